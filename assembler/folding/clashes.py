"""Says which positions of a constraint clash, once no structure has met it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from assembler.folding.constraints import forced_pairs
from assembler.folding.problem import Problem
from energy import InputError


def unmet_constraint(problem: Problem, can_be_met: Callable[[Problem], bool]) -> InputError:
    """Drop parts of the constraint while the rest still cannot be met, and name the rest."""
    constraint = problem.constraint or ""
    demands: list[tuple[int, ...]] = [*forced_pairs(constraint, len(constraint))]
    demands += [(base,) for base, mark in enumerate(constraint) if mark in "x|"]
    demands.sort()

    def still_clash(kept: list[tuple[int, ...]]) -> bool:
        bases = {base for demand in kept for base in demand}
        easier = "".join(mark if base in bases else "." for base, mark in enumerate(constraint))
        try:
            return not can_be_met(replace(problem, constraint=easier))
        except InputError:
            return True

    # At the time limit, what is left still clashes, though it may not all be needed.
    with suppress(TimeoutError):
        size = len(demands)
        while size := size // 2:
            for start in reversed(range(0, len(demands), size)):
                if still_clash(kept := demands[:start] + demands[start + size :]):
                    demands = kept
    named = ", ".join(
        f"pair {demand[0] + 1}-{demand[1] + 1}"
        if len(demand) == 2
        else f"position {demand[0] + 1} {'unpaired' if constraint[demand[0]] == 'x' else 'paired'}"
        for demand in demands
    )
    caps = {"max_genus": problem.max_genus, "max_span": problem.max_span}
    cap = "".join(f" with {name} {value}" for name, value in caps.items() if value is not None)
    return InputError(f"no admissible structure{cap} meets the constraint; these clash: {named}")
