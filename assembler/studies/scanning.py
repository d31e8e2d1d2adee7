"""Knots in a long sequence, found by sliding the exact search along it."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import product

from assembler.api import predict
from assembler.folding.problem import DEFAULT_TIME_LIMIT, EXACT, MAX_LENGTH, Options, check_options
from assembler.folding.results import Prediction
from assembler.studies.pools import WorkerDied, map_in_order
from energy import Knot
from energy.errors import check_integer, collecting_warnings, warn
from energy.sequence import clean_sequence, reverse_complement, warn_if_ambiguous
from energy.structures import diagram
from energy.thermo.model import ModelLike

DEFAULT_WIDTH, DEFAULT_STEP = 120, 20
_SAME_KNOT = 0.5  # of the smaller one's pairs; windows often cut a knot's ends differently


@dataclass(frozen=True)
class Hit:
    """A knot on bases `start` to `stop` − 1 of the given sequence, on strand `+` or `-`.

    `prediction` is that of the window, read 5′ to 3′ on its strand, and `knot` places the knot in
    it. `gain` is by how many kcal/mol the prediction beats the window's best nested structure.
    """

    start: int
    stop: int
    strand: str
    gain: float
    prediction: Prediction
    knot: Knot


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


def scan(
    sequence: str,
    *,
    model: ModelLike = None,
    width: int = DEFAULT_WIDTH,
    step: int = DEFAULT_STEP,
    both_strands: bool = False,
    max_genus: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    executor: Executor | None = None,
) -> Iterator[Hit]:
    """Yield each distinct knot once, the highest gain first. `time_limit` is for one window."""
    options = check_options(model=model, max_genus=max_genus, time_limit=time_limit)
    return iter(
        scan_windows(
            clean_sequence(sequence),
            Windows(width, step, both_strands),
            options,
            executor,
            lambda: None,
        )
    )


def scan_windows(
    sequence: str,
    windows: Windows,
    options: Options,
    executor: Executor | None,
    on_window: Callable[[], object],
) -> list[Hit]:
    warn_if_ambiguous(sequence)
    tasks = (
        _Window(sequence[start : start + windows.width], strand, start)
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
    return _distinct(sorted(hits, key=lambda hit: (-hit.gain, hit.start, hit.stop, hit.strand)))


def _fold_window(options: Options, window: _Window) -> tuple[list[Hit], bool]:
    bases = window.sequence if window.strand == "+" else reverse_complement(window.sequence)
    fold = partial(predict, bases, model=options.model, method=EXACT, time_limit=options.time_limit)
    with collecting_warnings():  # the scan warns once for all its windows
        best = fold(max_genus=options.max_genus)
        gain = round(fold(max_genus=0).energy - best.energy, 2) if best.topology.knots else 0.0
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
