"""The proven minimum."""

from dataclasses import dataclass

import numpy as np

from assembler.exact.assembly import NO_KNOT, Space, check_stems, new_assembly
from assembler.exact.bound import (
    new_bound,
    new_openings,
)
from assembler.exact.grammar import (
    GAP,
    KINDS,
    Chart,
    fill_chart,
)
from assembler.exact.graph import CompatibilityGraph
from assembler.exact.knots import Knots, best_knot, gap_before, new_knots, with_room
from assembler.exact.memory import with_memory
from assembler.exact.prices import Pieces, Tuning, new_pieces
from assembler.exact.spans import new_spans
from assembler.exact.sweep import prepare, sweep
from assembler.exact.traceback import trace_pairs
from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.kernels.molecule import Molecule
from energy.structures.diagram import Pair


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
    prepare(space, pieces, room)
    try:
        while not sweep(space, pieces, tuning, assembly, knots, spans, room, floor):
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
