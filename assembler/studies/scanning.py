"""Knots in a long sequence, found by sliding the exact search along it."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any, cast

import numpy as np

from assembler.evidence.probing import base_energies
from assembler.folding.problem import DEFAULT_TIME_LIMIT, EXACT, MAX_LENGTH, Options, check_options
from assembler.folding.results import Prediction
from assembler.folding.significance import knot_features, scores_and_e_values
from assembler.request import Request
from assembler.studies.pools import WorkerDied, map_in_order
from energy import Knot, Structure
from energy.errors import check_choice, check_integer, collecting_warnings, warn
from energy.sequence import clean_sequence, one_strand, reverse_complement, warn_if_ambiguous
from energy.structures import diagram
from energy.thermo.limits_of_knots import warn_of_knots
from energy.thermo.model import ModelLike, in_letters_of, takes_a_model
from energy.thermo.tables import Floats

DEFAULT_WIDTH, DEFAULT_STEP = 120, 20
RANKS = ("gain", "score")
_HEPTAMER = re.compile(r".*(([ACGU])\2\2(AAA|UUU)[ACU])")
_UPSTREAM = 7 + 15  # the heptamer, and the longest spacer
_SAME_KNOT = 0.5  # of the smaller one's pairs; windows often cut a knot's ends differently


@dataclass(frozen=True)
class Hit:
    """A knot on bases `start` to `stop` − 1 of the given sequence, on strand `+` or `-`.

    `prediction` is that of the window, read 5′ to 3′ on its strand, and `knot` places the knot in
    it. `gain` is by how many kcal/mol the prediction beats the window's best nested structure.
    `score` is the knot's own, and `e_value` the number as good that such a sequence has by chance.
    `slippery` is a heptamer X XXY YYZ just upstream, as frameshift knots have, or None.
    """

    start: int
    stop: int
    strand: str
    gain: float
    prediction: Prediction
    knot: Knot
    score: float | None = field(default=None, compare=False)
    e_value: float | None = field(default=None, compare=False)
    slippery: str | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as one row of a table. `sequence` and `structure` are the knot's span."""
        sequence, structure = span_of(self)
        return {
            "start": self.start,
            "stop": self.stop,
            "strand": self.strand,
            "gain": self.gain,
            "topology": self.knot.word,
            "genus": self.knot.genus,
            "crossings": self.knot.crossings,
            "proven": self.prediction.proven,
            "sequence": sequence,
            "structure": str(structure),
            "score": self.score,
            "e_value": self.e_value,
            "slippery": self.slippery,
        }


def span_of(hit: Hit) -> tuple[str, Structure]:
    start, stop = hit.knot.start, hit.knot.stop
    pairs = [(i - start, j - start) for i, j in hit.prediction.structure.pairs if start <= i < stop]
    return hit.prediction.sequence[start:stop], Structure(stop - start, pairs)


@dataclass(frozen=True)
class Windows:
    width: int
    step: int
    both_strands: bool

    def __post_init__(self) -> None:
        check_integer(
            "step", self.step, 1, check_integer("width", self.width, 10, MAX_LENGTH[EXACT])
        )

    def places(self, length: int) -> list[tuple[int, str]]:
        """The start and strand of each window. The last one ends with the sequence."""
        last = max(0, length - self.width)
        return list(product((*range(0, last, self.step), last), "+-" if self.both_strands else "+"))


@dataclass(frozen=True)
class _Window:
    sequence: str  # on the + strand
    strand: str
    start: int
    probing: Floats | None  # the energy of each base, if it pairs


@takes_a_model
def scan(
    sequence: str,
    *,
    model: ModelLike = None,
    width: int = DEFAULT_WIDTH,
    step: int = DEFAULT_STEP,
    both_strands: bool = False,
    max_genus: int | None = None,
    max_span: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    executor: Executor | None = None,
    rank: str = "gain",
    probing: Mapping[str, Iterable[float]] | None = None,
) -> Iterator[Hit]:
    """Yield each distinct knot once, the highest `gain` or `score` first, as `rank` says.

    `time_limit` is for one window. `probing` is as for `predict`, and covers the + strand.
    """
    options = check_options(
        model=model, max_genus=max_genus, max_span=max_span, time_limit=time_limit
    )
    return iter(
        scan_windows(
            clean_sequence(one_strand(sequence, "scan")),
            Windows(width, step, both_strands),
            options,
            executor,
            lambda: None,
            check_choice("rank", rank, RANKS),
            probing,
        )
    )


def scan_windows(
    sequence: str,
    windows: Windows,
    options: Options,
    executor: Executor | None,
    on_window: Callable[[], object],
    rank: str,
    probing: Mapping[str, Iterable[float]] | None,
) -> list[Hit]:
    warn_if_ambiguous(one_strand(sequence, "scan"))
    by_base = None if probing is None else base_energies(probing, sequence, options.model)[0]
    tasks = (
        _Window(
            sequence[start : start + windows.width],
            strand,
            start,
            None if by_base is None or strand == "-" else by_base[start : start + windows.width],
        )
        for start, strand in windows.places(len(sequence))
    )
    hits, unproven = list[Hit](), 0
    for window, found, error in map_in_order(partial(_fold_window, options), tasks, executor):
        if isinstance(error, WorkerDied):
            warn(f"the window at {window.start + 1} ({window.strand}) is left out: {error}")
            continue
        if found is None:
            raise error or AssertionError
        hits += found[0]
        unproven += not found[1]
        on_window()
    if unproven:
        warn(f"{unproven} windows reached a limit before their best structure was proven")
    warn_of_knots(options.model, (hit.prediction.structure for hit in hits))
    hits = _distinct(sorted(hits, key=lambda hit: (-hit.gain, hit.start, hit.stop, hit.strand)))
    features = [
        _features(span) if row is None else row
        for span, row, _ in map_in_order(_features, map(span_of, hits), executor)
    ]
    judged = scores_and_e_values(features, sequence, 1 + windows.both_strands)
    hits = [
        replace(hit, score=score, e_value=chance, slippery=_slippery(sequence, hit))
        for hit, (score, chance) in zip(hits, judged, strict=True)
    ]
    return sorted(hits, key=lambda hit: -getattr(hit, rank))


def _features(span: tuple[str, Structure]) -> Floats:
    return knot_features(clean_sequence(span[0]), span[1])


def _slippery(sequence: str, hit: Hit) -> str | None:
    upstream = (
        sequence[max(0, hit.start - _UPSTREAM) : hit.start]
        if hit.strand == "+"
        else reverse_complement(sequence[hit.stop : hit.stop + _UPSTREAM])
    )
    found = _HEPTAMER.match(upstream)
    return in_letters_of(hit.prediction.model, found[1]) if found else None


def _fold_window(options: Options, window: _Window) -> tuple[list[Hit], bool]:
    bases = window.sequence if window.strand == "+" else reverse_complement(window.sequence)
    probing = None if window.probing is None else np.add.outer(window.probing, window.probing)
    with collecting_warnings():  # the scan warns once for all its windows
        request = Request(replace(options, method=EXACT), {"pair_energies": probing})
        best = cast(Prediction, request.fold(bases))
    gain = round((best.nested_energy or 0.0) - best.energy, 2)
    if probing is not None:
        best = replace(best, _problem=None)  # a matrix for each hit would fill the memory
    hits = []
    for knot in best.topology.knots:
        start = window.start + (
            knot.start if window.strand == "+" else len(window.sequence) - knot.stop
        )
        hits.append(Hit(start, start + knot.stop - knot.start, window.strand, gain, best, knot))
    return hits, best.proven


def _distinct(ranked: list[Hit]) -> list[Hit]:
    """Drop a hit if a better one has its strand, its word and half of its pairs."""
    kept: list[Hit] = []
    owners: dict[tuple[str, str, diagram.Pair], list[set[diagram.Pair]]] = {}
    for hit in ranked:
        (knot,) = (
            pairs
            for pairs in diagram.knots(hit.prediction.structure.pairs)
            if pairs[0][0] == hit.knot.start
        )
        shift = (hit.start if hit.strand == "+" else -hit.stop) - hit.knot.start
        pairs = {(i + shift, j + shift) for i, j in knot}
        keys = [(hit.strand, hit.knot.word, pair) for pair in pairs]
        rivals = (rival for key in keys for rival in owners.get(key, ()))
        if all(len(pairs & rival) < _SAME_KNOT * min(len(pairs), len(rival)) for rival in rivals):
            kept.append(hit)
            for key in keys:
                owners.setdefault(key, []).append(pairs)
    return kept
