"""The rival structures of one RNA, among which a fit learns to prefer the right ones."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from assembler import compare
from assembler.exact.solve import solve, try_to_solve
from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.folding.problem import EXACT, Problem, check_options, check_problem
from assembler.folding.results import structures_of
from assembler.sampler.solve import sample_optimum
from assembler.weights import derivations
from assembler.weights.ensemble import weigh_window
from assembler.weights.sums import sum_inside
from energy import InputError, Model, Structure, evaluate
from energy.errors import collecting_warnings
from energy.structures import diagram
from energy.structures.structure import without_lone_pairs
from energy.thermo.tables import Floats, thermal_energy
from fitting.features import count_terms
from fitting.references import Reference, is_knotted

_SAMPLES = 10  # with knots, and as many without
_WINDOW, _HEAT = 3.0, 1.6
_PAUSES, _SWEEPS = 60, 100  # efforts are counted, not timed, so that a fit repeats


@dataclass(frozen=True)
class Candidates:
    """A row for each structure."""

    seen: frozenset[int]  # their hashes
    fixed_energy: Floats
    counts: sparse.csr_array
    f1: Floats
    knotted: Floats


def extend_candidates(
    reference: Reference, known: Candidates | None, model: Model, base: Model, seed: int
) -> Candidates:
    """Add what `model` now favours. The first call also adds structures like the reference."""
    with collecting_warnings():
        problem = check_problem(reference.sequence, check_options(model=model, seed=seed))
        found = _exact_rivals(problem) if _is_short(problem) else _sampled_rivals(problem)
        if known is None:
            found += _like_reference(problem, reference.structure)
    seen = known.seen if known else frozenset()
    new = [structure for structure in dict.fromkeys(found) if hash(structure) not in seen]
    if known and not new:
        return known
    energy, counts = count_terms(reference.sequence, new, base)
    f1 = np.array([compare(structure, reference.structure).f1 for structure in new])
    knotted, counts = (
        np.array([is_knotted(structure) for structure in new], float),
        sparse.csr_array(counts),
    )
    if known:
        energy, f1, knotted = map(
            np.append, (known.fixed_energy, known.f1, known.knotted), (energy, f1, knotted)
        )
        counts = sparse.vstack([known.counts, counts], "csr")
    return Candidates(seen | set(map(hash, new)), energy, counts, f1, knotted)


def _is_short(problem: Problem) -> bool:
    return problem.method == EXACT and not problem.may_sample


def _exact_rivals(problem: Problem) -> list[Structure]:
    solution = solve(problem, Deadline(math.inf, _PAUSES))
    found = [
        solution.prediction.structure,
        solve(replace(problem, max_genus=0), Deadline(math.inf)).prediction.structure,
    ]
    with suppress(OutOfBudget):
        forest = weigh_window(problem, solution, _WINDOW, Deadline(math.inf, _PAUSES)).forest
        sums = sum_inside(forest, _HEAT * thermal_energy(problem.model))
        for condition, share in (
            (derivations.NESTED, sums.nested[-1]),
            (derivations.KNOTTED, sums.knotted[-1]),
        ):
            if share:
                found += structures_of(
                    derivations.draw(forest, sums, _SAMPLES, problem.seed, condition)
                )
    return found


def _sampled_rivals(problem: Problem) -> list[Structure]:
    found = []
    for variant in problem, replace(problem, max_genus=0):
        sampled = sample_optimum(variant, Deadline(math.inf), _SWEEPS)
        found += [sampled.prediction.structure, *sampled.run.best]
    return found


def _like_reference(problem: Problem, reference: Structure) -> list[Structure]:
    """The reference's helices as they are, and with whatever else the model adds to them."""
    helices = without_lone_pairs(reference)
    found = []
    with suppress(InputError, TimeoutError):
        if evaluate(problem.sequence, helices, model=problem.model).admissible:
            found.append(helices)
        if _is_short(problem):
            # The middle pair of each helix leaves its ends free to meet the steric rule.
            middles = Structure(
                len(helices), [helix[len(helix) // 2] for helix in diagram.helices(helices.pairs)]
            )
            if solution := try_to_solve(
                replace(problem, constraint=str(middles)), Deadline(math.inf, _PAUSES)
            ):
                found.append(solution.prediction.structure)
    return found
