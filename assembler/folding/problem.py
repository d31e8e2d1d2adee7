"""The one place where a sequence and the options for folding it are checked."""

from collections.abc import Iterable
from dataclasses import dataclass

from assembler.folding.constraints import forced_pairs
from energy import InputError, Model, Structure, classify
from energy.errors import check_choice, check_integer, check_number
from energy.sequence import clean_sequence, warn_if_ambiguous
from energy.structures.structure import partners
from energy.thermo.model import as_model
from energy.thermo.tables import check_shape

EXACT, MONTE_CARLO = "exact", "monte-carlo"
METHODS = ("auto", EXACT, MONTE_CARLO)
MAX_LENGTH = {EXACT: 200, MONTE_CARLO: 1000}
DEFAULT_TIME_LIMIT = 60.0


@dataclass(frozen=True)
class Problem:
    sequence: str
    model: Model
    max_genus: int | None
    constraint: str | None
    shape: tuple[float, ...] | None
    method: str
    time_limit: float
    seed: int

    def allows(self, structure: Structure) -> bool:
        """Whether a structure meets the constraint and the cap on the genus."""
        if self.max_genus is not None and any(
            knot.genus > self.max_genus for knot in classify(structure).knots
        ):
            return False
        if self.constraint is None:
            return True
        return set(forced_pairs(self.constraint, len(structure))) <= set(structure.pairs) and not any(
            mark == ("|" if other < 0 else "x")
            for mark, other in zip(self.constraint, partners(structure), strict=True)
        )


def check_problem(
    sequence: str,
    model: Model | None,
    max_genus: int | None,
    constraint: str | None,
    shape: Iterable[float] | None,
    method: str,
    time_limit: float,
    seed: int,
) -> Problem:
    sequence = clean_sequence(sequence)
    if constraint is not None:
        forced_pairs(constraint, len(sequence))
    problem = Problem(
        sequence,
        as_model(model),
        None if max_genus is None else check_integer("max_genus", max_genus),
        constraint,
        None if shape is None else check_shape(shape, len(sequence)),
        _choose_method(check_choice("method", method, METHODS), len(sequence)),
        check_number("time_limit", time_limit, 0),
        check_integer("seed", seed),
    )
    warn_if_ambiguous(sequence)
    return problem


def _choose_method(method: str, length: int) -> str:
    if method == "auto":
        method = EXACT if length <= MAX_LENGTH[EXACT] else MONTE_CARLO
    if length > MAX_LENGTH[method]:
        other = "use the monte-carlo method or " if length <= MAX_LENGTH[MONTE_CARLO] else "use "
        raise InputError(
            f"the sequence has {length:,} nt, but the {method} method takes at most "
            f"{MAX_LENGTH[method]:,}; {other}scan, which finds knots in a sequence of any length"
        )
    return method
