"""The one place where a sequence and the options for folding it are checked."""

from dataclasses import dataclass, field, replace

from assembler.folding.constraints import marks_for, obeys
from assembler.folding.evidence import Evidence
from energy import Evaluation, InputError, Model, Structure, classify
from energy.errors import check_choice, check_integer, check_number, warn
from energy.sequence import (
    clean_strands,
    cut_in,
    quadruplex_in,
    warn_if_ambiguous,
    with_break,
    without_break,
)
from energy.structures.diagram import joins
from energy.structures.structure import is_joined
from energy.thermo.evaluation import score_structure
from energy.thermo.model import ModelLike, as_model
from energy.thermo.tables import Floats

EXACT, MONTE_CARLO = "exact", "monte-carlo"
METHODS = ("auto", EXACT, MONTE_CARLO)
MAX_LENGTH = {EXACT: 500, MONTE_CARLO: 1000}
_ALWAYS_EXACT, _LONGEST_TRIED = 200, 450
DEFAULT_TIME_LIMIT = 60.0


@dataclass(frozen=True)
class Options:
    """What does not depend on the sequence."""

    model: Model
    max_genus: int | None
    method: str
    time_limit: float
    seed: int
    window: float | None
    max_span: int | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Problem(Options):
    sequence: str
    constraint: str | None
    shape: tuple[float, ...] | None = None
    evidence: Evidence | None = None
    may_sample: bool = False  # whether Monte Carlo takes over from a search that is too hard
    had_t: bool = False
    is_circular: bool = False  # as its file says; it is folded as if linear
    cut: int | None = None  # of two strands; `sequence` and `constraint` hold no break
    must_join: bool = False

    @property
    def strands(self) -> str:
        return with_break(self.sequence, self.cut)

    @property
    def is_homodimer(self) -> bool:
        return self.cut is not None and self.sequence[: self.cut] == self.sequence[self.cut :]

    @property
    def pair_energies(self) -> Floats | None:
        return self.evidence.pair_energies if self.evidence else None

    def evaluate(self, structure: Structure) -> Evaluation:
        return score_structure(self.sequence, structure, self.model, self.shape, self.pair_energies)

    def allows(self, structure: Structure) -> bool:
        """Whether a structure meets the constraint, and the caps on the genus and the span."""
        spans = (j - i + 1 for i, j in structure.pairs if not joins((i, j), self.cut))
        if self.max_span and max(spans, default=0) > self.max_span:
            return False
        if self.must_join and not is_joined(structure):
            return False
        if self.max_genus is not None and any(
            knot.genus > self.max_genus for knot in classify(structure).knots
        ):
            return False
        return self.constraint is None or obeys(structure, self.constraint)


def check_options(
    *,
    model: ModelLike = None,
    max_genus: int | None = None,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    window: float | None = None,
    max_span: int | None = None,
) -> Options:
    return Options(
        as_model(model),
        None if max_genus is None else check_integer("max_genus", max_genus),
        check_choice("method", method, METHODS),
        check_number("time_limit", time_limit, 0),
        check_integer("seed", seed),
        None if window is None else check_number("window", window, 0),
        max_span=None if max_span is None else check_integer("max_span", max_span, 1),
    )


def check_problem(sequence: str, options: Options, constraint: str | None = None) -> Problem:
    strands = clean_strands(sequence)
    sequence, cut = without_break(strands), cut_in(strands)
    method = _method_for_two(options.method, len(sequence)) if cut else options.method
    may_sample, method = method == "auto", _choose_method(method, len(sequence))
    if method == MONTE_CARLO and options.window is not None:
        raise InputError(f"window is {options.window}, but the monte-carlo method has no window")
    if constraint is not None:
        constraint = marks_for(constraint, len(sequence), cut)
        if "<" in constraint and not set(constraint) & set("([{"):
            warn(
                "< and > in the constraint are read as brackets that pair with each other; to "
                "ViennaRNA they mean paired downstream and upstream, for which | comes nearest"
            )
    if span := quadruplex_in(strands):
        warn(
            f"bases {span[0] + 1}-{span[1]} hold four runs of G, and may form a quadruplex, "
            "which the model lacks"
        )
    warn_if_ambiguous(sequence)
    return Problem(
        **vars(replace(options, method=method)),
        sequence=sequence,
        constraint=constraint,
        may_sample=may_sample and method == EXACT and len(sequence) > _ALWAYS_EXACT,
        cut=cut,
    )


def _method_for_two(method: str, length: int) -> str:
    if method == MONTE_CARLO:
        raise InputError("'&' joins two strands, but the monte-carlo method takes only one strand")
    if length > MAX_LENGTH[EXACT]:
        raise InputError(
            f"the two strands have {length:,} nt in all, but the limit is {MAX_LENGTH[EXACT]}; "
            "sites finds where a small RNA binds a longer target"
        )
    return EXACT


def _choose_method(method: str, length: int) -> str:
    if method == "auto":
        method = EXACT if length <= _LONGEST_TRIED else MONTE_CARLO
    if length > MAX_LENGTH[method]:
        other = "use the monte-carlo method or " if length <= MAX_LENGTH[MONTE_CARLO] else "use "
        raise InputError(
            f"the sequence has {length:,} nt, but the {method} method takes at most "
            f"{MAX_LENGTH[method]:,}; {other}scan, which finds knots in a sequence of any length"
        )
    return method
