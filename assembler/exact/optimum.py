"""The proven minimum: one pass of `sweep`, or if that turns hard, the passes of `ceilings`."""

from copy import copy
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

import numpy as np

from assembler.exact.assembly import ANY_KNOT, NO_KNOT, Space, check_stems, new_assembly
from assembler.exact.bound import (
    new_bound,
    new_openings,
)
from assembler.exact.ceilings import Scope, is_hard, margins, whole_scope
from assembler.exact.grammar import (
    GAP,
    NOTHING,
    Chart,
    copy_of,
    fill_chart,
    root,
    table_of,
)
from assembler.exact.graph import CompatibilityGraph
from assembler.exact.knots import Knots, best_knot, gap_before, new_knots, with_room
from assembler.exact.memory import with_memory
from assembler.exact.outside import outside_of_knots, room_in_joining_pairs
from assembler.exact.prices import Pieces, Tuning, for_a_wide_search, new_pieces
from assembler.exact.spans import Spans, new_spans
from assembler.exact.sweep import prepare, sweep
from assembler.exact.traceback import trace_pairs
from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.kernels.molecule import Molecule
from energy.structures.diagram import Pair
from energy.thermo.tables import IMPOSSIBLE, NO_CUT, Integers

_HARD_STEPS = 20_000
_LONG_SPAN, _WIDE = 36, 100
_PRICED_OUT = 1_000_000
_energy = attrgetter("energy")
_MOST_TRIALS, _LONG_FILLER = 3, 60
# For each pass, what is added to all margins and how they grow, in 0.01 kcal/mol.
_WIDENINGS = (0, 15), (1, 15), (300, 20), (600, 40), (ANY_KNOT, 0)


class StandIn(Exception):
    """A derivation holds a stand-in for knots that were not searched."""


@dataclass(frozen=True)
class Search:
    """What the passes leave behind. `stopped_by` names any limit that cut them short."""

    graph: CompatibilityGraph
    space: Space
    pieces: Pieces
    tuning: Tuning
    room: Integers
    knots: Knots
    bounding: Chart  # none of its nodes that start after `reached` costs more than it truly does
    reached: int
    steps: int = 0
    stopped_by: str | None = None
    put_off: "tuple[Search, Scope, Spans] | None" = None  # where the long spans' pass starts from
    margin: int = 0
    known: "Search | None" = None  # the best earlier pass that is free of stand-ins

    @property
    def energy(self) -> int:
        return int(self.space.chart.best[root(self.space.chart)])

    def is_real(self, number: int) -> bool:
        """Whether the best derivation of a node, if it has one, is free of stand-ins."""
        try:
            if self.space.chart.best[number] < IMPOSSIBLE:
                self.pairs(number)
        except StandIn:
            return False
        return True

    def pairs(self, number: int) -> list[Pair]:
        """The pairs of the best derivation of a node."""
        return trace_pairs(self.space.molecule, self.space.chart, number, self.knot_pairs)

    def knot_pairs(self, number: int) -> list[Pair]:
        knot = best_knot(self.knots, number)
        if knot < 0 or self.knots.energy[knot] > self.space.chart.best[number]:
            raise StandIn
        return self.pairs_of(self.knots, knot)

    def pairs_of(self, knots: Knots, knot: int, without_gap: int = -1) -> list[Pair]:
        """The pairs of a knot made of this search's fragments, with its gaps at their best."""
        pairs = []
        for place in range(knots.first_arm[knot] + 1, knots.first_arm[knot + 1]):
            gap = int(gap_before(self.space.library, self.space.chart, knots, place))
            pairs += self.pairs(gap) if gap != without_gap else []
            if knots.arms[place] & 1:
                pairs += self.graph.nodes[knots.arms[place] >> 1]["pairs"]
        return pairs


def search_optimum(
    molecule: Molecule,
    nested: Chart,
    graph: CompatibilityGraph,
    deadline: Deadline,
    *,
    every_span: bool = False,
    may_put_off: bool = True,
) -> Search:
    """With `every_span`, also keep the knots that are best only for what lies before them.

    Without `may_put_off` there is one pass, and no stand-in.
    """
    library, width = graph.library, nested.width
    pieces, tuning = new_pieces(library, width)
    bound, openings = new_bound(pieces, width), new_openings(library, width)
    space = Space(molecule, library, copy_of(nested), bound, openings)
    room, spans = np.full((width, width + 1), NO_KNOT), new_spans(pieces, width)
    prepare(space, pieces, room)
    # A span folded as a gap without knots costs no less than it does in the exterior.
    as_gap = table_of(nested, nested.best, GAP).copy()
    scope = whole_scope(as_gap if every_span else np.full_like(as_gap, NO_KNOT))
    search = Search(graph, space, pieces, tuning, room, new_knots(), space.chart, scope.first)
    cut = molecule.strand.cut
    if cut != NO_CUT:
        first = scope._replace(hard_from=cut - 1)  # the spans that join are always put off
    else:
        first = scope._replace(hard_from=width // 2 if may_put_off else -1, hard_steps=_HARD_STEPS)
    search = _run(search, first, spans, deadline)
    if search.stopped_by or (base := search.reached) < 0:
        return search

    first_stops = np.maximum(np.arange(base + 1) + min(_LONG_SPAN, width // 2), base + 1)
    if cut != NO_CUT:
        first_stops[:] = cut + 1
    is_long = np.zeros_like(scope.is_searched)
    is_long[: base + 1] = np.arange(width) >= first_stops[:, None]
    # What follows a span that stops before this base is not final yet, so it sets no target.
    floor = scope.floor.copy()
    if cut == NO_CUT:
        floor[:, : base + 1] = as_gap[:, : base + 1]
    short = scope._replace(first=base, is_searched=~is_long, floor=floor)
    # Short knots hold no long fragment or branch, and their bound is far tighter without those.
    energy = np.where(is_long[library.start5, library.stop3], _PRICED_OUT, library.energy)
    without_long = replace(
        search,
        space=space._replace(library=library._replace(energy=energy)),
        tuning=_copy(tuning),
    )
    without_long.tuning.filler_limit[: base + 1] = first_stops
    search = _run(without_long, short, _copy(spans), deadline)
    search = replace(search, space=space, tuning=tuning, reached=base)
    if search.stopped_by:
        return search
    if cut != NO_CUT:
        floor = np.maximum(scope.floor, room_in_joining_pairs(space, search.knots, first_stops))
        scope = scope._replace(floor=floor)
    long = scope._replace(first=base, is_searched=is_long)
    return _settled(replace(search, put_off=(search, long, spans)), 1, deadline)


def with_margin(search: Search, margin: int, deadline: Deadline) -> Search:
    """Search the long spans again, if their ceilings left less than this margin."""
    if search.put_off is None or margin <= search.margin:
        return search
    wider = _settled(search, margin, deadline)
    if wider.stopped_by:
        raise OutOfBudget(wider.stopped_by)
    return wider


def _settled(search: Search, margin: int, deadline: Deadline) -> Search:
    """Search the long spans until the root is real."""
    # Between two long strands knots lie around one another, so the first pass mostly fails.
    if search.space.molecule.strand.cut == NO_CUT or search.steps < _HARD_STEPS:
        search = _search_long_spans(search, margin, deadline, is_first=True)
        if search.stopped_by or search.is_real(root(search.space.chart)):
            return search
    for _ in range(_MOST_TRIALS):  # each sees the room that the knots of the last have made
        search = _search_long_spans(search, 1, deadline, is_trial=True)
        if search.stopped_by:
            return search
        if search.known and search.energy >= search.known.energy:
            break
    for extra, growth in _WIDENINGS:
        search = _search_long_spans(search, min(ANY_KNOT, margin + extra), deadline, growth)
        if search.stopped_by or search.is_real(root(search.space.chart)):
            break
    return search


def _search_long_spans(
    search: Search,
    margin: int,
    deadline: Deadline,
    growth: int = 0,
    *,
    is_first: bool = False,
    is_trial: bool = False,
) -> Search:
    assert search.put_off is not None
    short, scope, spans = search.put_off
    chart, is_real = copy_of(short.space.chart), search.is_real(root(short.space.chart))
    latest = search if is_real else _without_stand_ins(search, short)
    known = replace(min(latest, search.known or latest, key=_energy), known=None)
    # Knots that were found around a stand-in show that its outside can be lower.
    first_stops = np.where(
        scope.is_searched.any(axis=1), scope.is_searched.argmax(axis=1), chart.width
    )
    outside = outside_of_knots(search.space, search.knots, first_stops[: scope.first + 1])
    scope = scope._replace(
        outside=np.minimum(scope.outside, outside),
        margin=margins(chart.width, margin, growth),
        least=np.full(1, known.energy),
        lowers_least=is_first or is_trial,
        has_stand_ins=not is_trial,
    )
    tuning = _copy(short.tuning)
    if margin > _WIDE or not is_first:
        tuning = for_a_wide_search(tuning, search.steps, _LONG_SPAN if is_first else _LONG_FILLER)
    again = replace(
        search,
        space=short.space._replace(chart=chart),
        knots=_copy(short.knots),
        tuning=tuning,
        bounding=chart,
        put_off=(short, scope, spans),
        margin=margin,
        known=known,
    )
    again = _run(again, scope, _copy(spans), deadline)
    if not again.stopped_by:
        return again
    if is_trial:  # its chart lacks the knots that its ceilings hid, so it bounds nothing
        again = replace(again, bounding=short.bounding, reached=short.reached)
    best = min(again if is_trial else _without_stand_ins(again, short), known, key=_energy)
    return replace(again, space=best.space, knots=best.knots)


def _run(search: Search, scope: Scope, spans: Spans, deadline: Deadline) -> Search:
    """One pass, which breaks off if it turns hard."""
    space, pieces, tuning = search.space, search.pieces, search.tuning
    assembly = new_assembly(space.chart.width, start=scope.first, keeps_all=False)
    knots, progress, stopped_by = search.knots, assembly.progress[0], None
    tuning.searched[0] = 0
    try:
        while not sweep(space, pieces, tuning, assembly, knots, spans, search.room, scope):
            deadline.check()
            knots = with_room(knots)
            if is_hard(scope, progress.start, progress.steps):
                break
            assembly = with_memory(assembly)
        check_stems(assembly)
    except OutOfBudget as limit:
        # The knots found so far still count, in structures that are otherwise nested.
        stopped_by = str(limit)
        fill_chart(space.molecule, space.chart, int(progress.start) + 1)
    return replace(
        search,
        knots=knots,
        steps=search.steps + int(progress.steps),
        stopped_by=stopped_by,
        reached=space.molecule.length - 1 if progress.overflowed else int(progress.start),
    )


def _without_stand_ins(search: Search, short: Search) -> Search:
    """Keep the long knots whose gaps are as they were before the long spans were searched."""
    chart, knots, hopeful = copy_of(short.space.chart), _copy(search.knots), search.space.chart
    for knot in range(short.knots.total[0], knots.total[0]):
        places = range(knots.first_arm[knot] + 1, knots.first_arm[knot + 1])
        gaps = [gap_before(search.space.library, chart, knots, place) for place in places]
        if (chart.best[gaps] != hopeful.best[gaps]).any():
            knots.node[knot] = NOTHING
        else:
            chart.best[knots.node[knot]] = min(chart.best[knots.node[knot]], knots.energy[knot])
    fill_chart(search.space.molecule, chart, short.reached + 1)
    return replace(search, space=search.space._replace(chart=chart), knots=knots)


def _copy(arrays: Any) -> Any:
    return arrays._make(map(copy, arrays))
