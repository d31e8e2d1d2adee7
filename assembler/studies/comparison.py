"""How well a predicted structure agrees with a reference."""

from collections.abc import Set
from dataclasses import dataclass

from assembler.folding.results import Prediction
from assembler.formats.record import Record, structure_of
from energy import InputError, Structure, classify
from energy.sequence import without_break
from energy.structures.diagram import Pair, knots
from energy.structures.structure import as_structure

HasStructure = Structure | str | Prediction | Record


@dataclass(frozen=True)
class Scores:
    """Counts of exact pairs, and their ratios. Two empty sets agree fully."""

    shared: int
    predicted: int
    reference: int

    @property
    def sensitivity(self) -> float:
        """The share of the reference's pairs that were predicted."""
        return self._ratio(self.reference)

    @property
    def precision(self) -> float:
        """The share of the predicted pairs that the reference has."""
        return self._ratio(self.predicted)

    @property
    def f1(self) -> float:
        """The harmonic mean of sensitivity and precision."""
        return self._ratio((self.predicted + self.reference) / 2)

    def _ratio(self, total: float) -> float:
        return self.shared / total if total else float(self.predicted == self.reference)


@dataclass(frozen=True)
class Comparison(Scores):
    """The scores of all pairs; `crossing` has those of the pairs that cross another."""

    crossing: Scores
    same_topology: bool

    def to_dict(self) -> dict[str, float]:
        """Plain values, as one row of a table."""
        return {
            prefix + ratio: getattr(scores, ratio)
            for prefix, scores in (("", self), ("crossing_", self.crossing))
            for ratio in ("sensitivity", "precision", "f1")
        } | {"same_topology": self.same_topology}


def compare(predicted: HasStructure, reference: HasStructure) -> Comparison:
    """Compare two structures of one sequence.

    >>> scores = compare("((..[[))..]]", "((....))....")
    >>> scores.sensitivity, scores.precision, scores.crossing.f1, scores.same_topology
    (1.0, 0.5, 0.0, False)
    """
    ours, theirs = structure_in(predicted), structure_in(reference)
    if len(ours) != len(theirs):
        raise InputError(
            f"the prediction has {len(ours)} positions and the "
            f"reference {len(theirs)}, but they must be equally long"
        )
    if ours.cut != theirs.cut and None not in (ours.cut, theirs.cut):
        raise InputError(
            f"the first strand has {ours.cut} bases in the prediction and {theirs.cut} in the "
            "reference, but they must be the same strands, in the same order"
        )
    ours, theirs = (
        Structure(len(one), one.pairs, ours.cut or theirs.cut) for one in (ours, theirs)
    )
    sequences = (
        without_break(getattr(one, "sequence", None) or "") for one in (predicted, reference)
    )
    for position, bases in enumerate(zip(*sequences, strict=False), 1):
        if bases[0] != bases[1] and "N" not in bases:
            raise InputError(
                f"position {position} is {bases[0]} in the "
                f"prediction and {bases[1]} in the reference, "
                "but they must be the same RNA; mutants --only compares variants"
            )
    return Comparison(
        *_count(set(ours.pairs), set(theirs.pairs)),
        Scores(*_count(_crossing_pairs(ours), _crossing_pairs(theirs))),
        classify(ours).label == classify(theirs).label,
    )


def structure_in(value: HasStructure) -> Structure:
    if isinstance(value, Prediction):
        return value.structure
    return structure_of(value) if isinstance(value, Record) else as_structure(value)


def _crossing_pairs(structure: Structure) -> set[Pair]:
    return {pair for knot in knots(structure.pairs) for pair in knot}


def _count(predicted: Set[Pair], reference: Set[Pair]) -> tuple[int, int, int]:
    return len(predicted & reference), len(predicted), len(reference)
