"""All the knots that some structure within a window of the optimum uses.

The search for the optimum has left the least energy inside every node. This pass runs the other
way, from the 5′ end, and finds the least energy outside it. When it reaches base i, all that can
surround a knot starting there is known, so the knot's target is exact.

The bound's tables are those of the optimum's smaller library. They still hold, since trimming
turns any knot into one of those fragments that is no dearer.
"""

import numpy as np

from assembler.exact import cliques
from assembler.exact.assembly import ANY_KNOT, NO_KNOT, Assembly, Space, check_stems, new_assembly
from assembler.exact.bound import fill_openings, new_openings
from assembler.exact.grammar import (
    KNOT,
    PAIRED,
    PART,
    Chart,
    copy_of,
    list_knot_stops,
    node,
    root,
)
from assembler.exact.graph import CompatibilityGraph
from assembler.exact.knots import Knots, new_knots, with_room
from assembler.exact.memory import with_memory
from assembler.exact.optimum import Search
from assembler.exact.outside import Outside, offer_gaps, pass_inwards
from assembler.exact.prices import Pieces
from assembler.folding.deadline import Deadline
from assembler.kernels.compiler import kernel
from energy.thermo.tables import IMPOSSIBLE, INFINITE


def search_window(
    search: Search,
    graph: CompatibilityGraph,
    window: int,
    deadline: Deadline,
    *,
    keeps_ways: bool = False,
) -> tuple[Chart, Knots, Outside]:
    """Search the graph of this window. Raises `OutOfBudget` if the list cannot be completed."""
    space = fresh_space(search, graph)
    chart = space.chart
    outside = Outside(
        np.full_like(chart.best, INFINITE),
        np.zeros((len(chart.best) * keeps_ways, 2), np.int32),
        keeps_ways,
    )
    outside.energy[root(chart)] = 0
    ceiling = int(chart.best[root(chart)]) + window
    assembly = new_assembly(chart.width, start=0, keeps_all=True)
    return chart, run_pass(space, search, assembly, outside, ceiling, deadline), outside


def fresh_space(search: Search, graph: CompatibilityGraph) -> Space:
    old = search.space
    chart = copy_of(old.chart)
    return old._replace(
        library=graph.library, chart=chart, openings=new_openings(graph.library, chart.width)
    )


def run_pass(
    space: Space,
    search: Search,
    assembly: Assembly,
    outside: Outside,
    ceiling: int,
    deadline: Deadline,
) -> Knots:
    """Find the knots that a structure of at most `ceiling` uses."""
    knots, pieces = new_knots(), search.pieces
    while not _run(space, pieces, assembly, knots, outside, ceiling):
        deadline.check()
        knots, assembly = with_room(knots), with_memory(assembly)
    check_stems(assembly)
    return knots


@kernel
def _run(
    space: Space, pieces: Pieces, assembly: Assembly, knots: Knots, outside: Outside, ceiling: int
) -> bool:
    """Go on with the pass, and say whether it is over."""
    molecule, chart, progress = space.molecule, space.chart, assembly.progress[0]
    pause = cliques.pause_at(assembly)
    if progress.start == 0 and progress.depth < 0:
        for start in range(molecule.length):
            fill_openings(molecule, space.library, pieces, space.bound, space.openings, start)
    while progress.start < molecule.length:
        i = progress.start
        if progress.depth < 0:
            pass_inwards(molecule, chart, outside, i, i, PAIRED, ceiling)
            for j in range(i, chart.width):
                around = outside.energy[node(chart, KNOT, i, j)]
                assembly.target[j] = (
                    NO_KNOT if around > IMPOSSIBLE else min(ANY_KNOT, ceiling + 1 - around)
                )
            cliques.begin(space, assembly)
        first = knots.total[0]
        finished = cliques.advance(space, assembly, knots, pause)
        for knot in range(first, knots.total[0] if progress.keeps_all else 0):
            offer_gaps(space, outside, knots, knot)
        if not finished:
            return False
        if list_knot_stops(chart, i) and progress.keeps_all:
            pass_inwards(molecule, chart, outside, i, i, PART, ceiling)
        progress.start += 1
    return True
