"""The proven minimum: one pass from the 3′ end, with a knot search at every base.

When the pass reaches base i, every node that starts later is final. A knot on [i, j) is needed
only if it beats what the chart already offers there, in the exterior, a gap or a multiloop.
"""

from dataclasses import dataclass

import numpy as np

from assembler.exact import cliques
from assembler.exact.assembly import ANY_KNOT, NO_KNOT, Assembly, Space, check_stems, new_assembly
from assembler.exact.bound import (
    BLOCK,
    fill_openings,
    fill_tilings,
    list_fillers,
    new_bound,
    new_openings,
)
from assembler.exact.grammar import (
    EXTERIOR,
    GAP,
    KINDS,
    LOOP,
    PAIRED,
    PART,
    Chart,
    best,
    exists,
    fill_chart,
    fill_row,
    list_knot_stops,
)
from assembler.exact.graph import CompatibilityGraph
from assembler.exact.knots import Knots, best_knot, gap_before, new_knots, with_room
from assembler.exact.memory import with_memory
from assembler.exact.prices import Pieces, Tuning, new_pieces, price_arms
from assembler.exact.spans import Spans, new_spans, rule_out_spans
from assembler.exact.traceback import trace_pairs
from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.kernels.compiler import helper, kernel
from assembler.kernels.molecule import Energies, Molecule, may_stay_unpaired, widen
from energy.structures.diagram import Pair
from energy.thermo import formulas
from energy.thermo.tables import IMPOSSIBLE, Integers


@dataclass(frozen=True)
class Search:
    """What the pass leaves behind. `stopped_by` names the limit that cut it short, if one did."""

    graph: CompatibilityGraph
    space: Space
    pieces: Pieces
    knots: Knots
    steps: int
    stopped_by: str | None
    tuning: Tuning
    reached: int  # the knots that start after this base are all known

    def pairs(self, number: int) -> list[Pair]:
        """The pairs of the best derivation of a node."""
        return trace_pairs(self.space.molecule, self.space.chart, number, self.knot_pairs)

    def knot_pairs(self, number: int) -> list[Pair]:
        return self.pairs_of(self.knots, best_knot(self.knots, number))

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
) -> Search:
    """With `every_span`, also keep the knots that are best only for what lies before them."""
    library, width = graph.library, nested.width
    chart = nested._replace(best=nested.best.copy(), knot_stops=nested.knot_stops.copy())
    pieces, tuning = new_pieces(library, width)
    space = Space(molecule, library, chart, new_bound(pieces, width), new_openings(library, width))
    assembly = new_assembly(width, start=molecule.length - 1, keeps_all=False)
    knots, stopped_by = new_knots(), None
    room = np.full((width, width + 1), NO_KNOT)
    spans = new_spans(pieces, width)
    # A span folded as a gap without knots costs no less than it does in the exterior.
    floor = nested.best.reshape(width, KINDS, width)[: width * every_span, GAP].copy()
    _prepare(space, pieces, room)
    try:
        while not _run(space, pieces, tuning, assembly, knots, spans, room, floor):
            deadline.check()
            knots, assembly = with_room(knots), with_memory(assembly)
        check_stems(assembly)
    except OutOfBudget as limit:
        # The knots found so far still count, in structures that are otherwise nested.
        stopped_by = str(limit)
        fill_chart(molecule, chart, int(assembly.progress[0].start) + 1)
    progress = assembly.progress[0]
    reached = molecule.length - 1 if progress.overflowed else int(progress.start)
    return Search(graph, space, pieces, knots, int(progress.steps), stopped_by, tuning, reached)


@kernel
def _prepare(space: Space, pieces: Pieces, room: Integers) -> None:
    """Read from the knot-free chart the fillers that tuning starts with, and `room`.

    room[i, j] is the most that a multiloop's only content on [i, j) may cost, if its closing pair
    is to do better than it does without knots.
    """
    molecule, chart = space.molecule, space.chart
    base = molecule.tables.multiloop_base
    for i in range(molecule.length):
        list_fillers(molecule, chart, pieces, i)
        for j in range(molecule.length - 1, i if i > 0 else molecule.length, -1):
            if exists(molecule, PAIRED, i - 1, j + 1):
                closing = formulas.multiloop_closing(molecule.tables, molecule.strand, i - 1, j)
                room[i, j] = best(chart, PAIRED, i - 1, j + 1) - closing
            if may_stay_unpaired(molecule, i - 1, i):
                room[i, j] = max(room[i, j], room[i - 1, j] - base)
            if may_stay_unpaired(molecule, j, j + 1):
                room[i, j] = max(room[i, j], room[i, j + 1] - base)


@kernel
def _run(
    space: Space,
    pieces: Pieces,
    tuning: Tuning,
    assembly: Assembly,
    knots: Knots,
    spans: Spans,
    room: Integers,
    floor: Energies,
) -> bool:
    """Go on with the pass, and say whether it is over."""
    molecule, chart, progress = space.molecule, space.chart, assembly.progress[0]
    pause = cliques.pause_at(assembly)
    while progress.start >= 0:
        i = progress.start
        if progress.depth < 0:
            _refill(molecule, chart, i)
            _set_targets(space, assembly.target, room, floor, i)
            rule_out_spans(space, pieces, spans, assembly.target, i)
            cliques.begin(space, assembly)
        if not cliques.advance(space, assembly, knots, pause):
            return False
        if list_knot_stops(chart, i):
            fill_row(molecule, chart, i, chart.knot_stops[i, 0])
        extend_bound(space, pieces, tuning, i, progress.steps)
        progress.start -= 1
        # Tuning is not free on a large library, so it brings the next pause nearer.
        pause -= len(space.library.energy) // 300
    return True


@helper
def _refill(molecule: Molecule, chart: Chart, i: int) -> None:
    """Only the nodes that can hold a knot found so far differ from the knot-free chart."""
    first_stop = chart.width
    for start in range(i + 1, molecule.length):
        first_stop = min(first_stop, chart.knot_stops[start, 0])
    fill_row(molecule, chart, i, first_stop)


@helper
def _set_targets(space: Space, targets: Energies, room: Integers, floor: Energies, i: int) -> None:
    molecule, chart, tables = space.molecule, space.chart, space.molecule.tables
    suffix = best(chart, EXTERIOR, i, molecule.length)
    cut = 0  # forced pairs with exactly one base in [i, j)
    for j in range(i + 1, chart.width):
        partner = molecule.forced_partner[j - 1]
        if partner >= 0:
            cut += -1 if i <= partner < j else 1
        in_loop = min(best(chart, LOOP, i, j), room[i, j])
        if room[i, j] > -IMPOSSIBLE or molecule.required_before[-1]:
            in_loop = max(in_loop, best(chart, PART, i, j))
        target = max(
            _to_beat(suffix, best(chart, EXTERIOR, j, molecule.length)),
            _to_beat(best(chart, GAP, i, j), tables.knot_in_knot),
            _to_beat(in_loop, tables.knot_in_loop),
        )
        if len(floor):
            target = max(target, _to_beat(widen(floor[i, j]), 0))
        targets[j] = NO_KNOT if cut else target
    targets[i] = NO_KNOT


@helper
def _to_beat(alternative: int, surcharge: int) -> int:
    if surcharge > IMPOSSIBLE:
        return NO_KNOT
    return ANY_KNOT if alternative > IMPOSSIBLE else alternative - surcharge


@helper
def extend_bound(space: Space, pieces: Pieces, tuning: Tuning, i: int, steps: int) -> None:
    """Make the bound's tables cover the segments that start at i."""
    molecule, library, bound, block = space.molecule, space.library, space.bound, i // BLOCK
    list_fillers(molecule, space.chart, pieces, i)
    last = i
    if i == molecule.length - 1 or i % BLOCK == BLOCK - 1:
        price_arms(molecule, library, pieces, tuning, block * BLOCK, steps)
        for arm in range(len(pieces.price3)):
            bound.price3[block, arm] = pieces.price3[arm]
        last = molecule.length
    for start in range(last, i - 1, -1):
        fill_tilings(molecule, library, pieces, bound, block, start)
    fill_openings(molecule, library, pieces, bound, space.openings, i)
