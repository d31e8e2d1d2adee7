"""The helices of a family's consensus that a fold lacks, and why."""

from contextlib import suppress
from typing import NamedTuple

from assembler.folding.constraints import formable
from assembler.folding.problem import Problem
from assembler.folding.results import Prediction, problem_of
from energy import InputError, Structure
from energy.structures import diagram
from energy.structures.diagram import Pair
from energy.structures.structure import without_lone_pairs


class Lacking(NamedTuple):
    """Positions count from 1. `forbidden` is None if the model only finds it too dear."""

    five_prime: tuple[int, int]
    three_prime: tuple[int, int]
    pairs: int
    forbidden: str | None


def lacking_helices(best: Prediction, offset: int = 0) -> list[Lacking]:
    problem, held, first = problem_of(best), set(best.structure.pairs), offset + 1
    consensus = problem.evidence and problem.evidence.consensus
    return [
        Lacking(
            (helix[0][0] + first, helix[-1][0] + first),
            (helix[-1][1] + first, helix[0][1] + first),
            len(helix),
            _rule_against(problem, best.structure, helix),
        )
        for helix in diagram.helices(consensus or ())
        if held.isdisjoint(helix)
    ]


def _rule_against(problem: Problem, fold: Structure, helix: list[Pair]) -> str | None:
    """Judged in the fold, less the pairs that are in the helix's way."""
    if len(helix) == 1:
        return "a lone pair"
    if not (formed := formable(problem.sequence, Structure(len(fold), helix)).pairs):
        kinds = ", ".join(f"{problem.sequence[i]}-{problem.sequence[j]}" for i, j in helix)
        return f"no two of its pairs ({kinds}) can stack here"
    taken = {base for pair in formed for base in pair}
    trial = without_lone_pairs(
        Structure(len(fold), [*formed, *(pair for pair in fold.pairs if taken.isdisjoint(pair))])
    )
    if not problem.allows(trial):
        return "it breaks the constraint or a limit that was set"
    with suppress(InputError):
        for rule in problem.evaluate(trial).violations:
            return (
                "a strand is too short to span it (steric rule)"
                if "steric" in rule
                else "it leaves too large a loop"
            )
    return None
