"""All the knots that some structure within a window of the optimum uses.

The search for the optimum has left the least energy inside every node. This pass runs the other
way, from the 5′ end, and finds the least energy outside it. When it reaches base i, all that can
surround a knot starting there is known, so the knot's target is exact.

The bound's tables are those of the optimum's smaller library. They still hold, since trimming
turns any knot into one of those fragments that is no dearer.
"""

import numpy as np

from assembler.exact import cliques
from assembler.exact.assembly import ANY_KNOT, NO_KNOT, Assembly, Space, new_assembly
from assembler.exact.bound import fill_openings, new_openings
from assembler.exact.grammar import (
    ENERGY,
    EXTERIOR,
    FIRST,
    KNOT,
    NOTHING,
    SECOND,
    Chart,
    exists,
    list_knot_stops,
    list_rules,
    node,
    root,
)
from assembler.exact.graph import CompatibilityGraph
from assembler.exact.knots import Knots, gap_before, new_knots, with_room
from assembler.exact.optimum import Search
from assembler.exact.prices import Pieces
from assembler.folding.deadline import Deadline
from assembler.kernels.compiler import helper, kernel
from assembler.kernels.molecule import Energies, Molecule, clip
from energy.thermo.tables import IMPOSSIBLE, INFINITE


def search_window(
    search: Search, graph: CompatibilityGraph, window: int, deadline: Deadline
) -> tuple[Chart, Knots]:
    """Search the graph of this window. Raises `OutOfBudget` if the list cannot be completed."""
    old = search.space
    chart = old.chart._replace(best=old.chart.best.copy(), knot_stops=old.chart.knot_stops.copy())
    space = old._replace(
        library=graph.library, chart=chart, openings=new_openings(graph.library, chart.width)
    )
    outside = np.full_like(chart.best, INFINITE)
    outside[root(chart)] = 0
    ceiling = int(chart.best[root(chart)]) + window
    assembly, knots = new_assembly(chart.width, start=0, keeps_all=True), new_knots()
    while not _run(space, search.pieces, assembly, knots, outside, ceiling):
        deadline.check()
        knots = with_room(knots)
    return chart, knots


@kernel
def _run(
    space: Space, pieces: Pieces, assembly: Assembly, knots: Knots, outside: Energies, ceiling: int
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
            for j in range(i + 1, chart.width + 1):
                chart.knot_stops[i, j - i - 1] = j
            _pass_inwards(molecule, chart, outside, i)
            for j in range(i, chart.width):
                around = outside[node(chart, KNOT, i, j)]
                assembly.target[j] = (
                    NO_KNOT if around > IMPOSSIBLE else min(ANY_KNOT, ceiling + 1 - around)
                )
            cliques.begin(space, assembly)
        first = knots.total[0]
        finished = cliques.advance(space, assembly, knots, pause)
        for knot in range(first, knots.total[0]):
            whole = outside[knots.node[knot]] + knots.energy[knot]
            for place in range(knots.first_arm[knot] + 1, knots.first_arm[knot + 1]):
                gap = gap_before(space.library, chart, knots, place)
                outside[gap] = min(outside[gap], whole - chart.best[gap])
        if not finished:
            return False
        if list_knot_stops(chart, i):
            _pass_inwards(molecule, chart, outside, i)
        progress.start += 1
    return True


@helper
def _pass_inwards(molecule: Molecule, chart: Chart, outside: Energies, i: int) -> None:
    """Hand the outside energies of the nodes that start at i on to the nodes in their rules."""
    for kind in range(EXTERIOR, NOTHING, -1):
        for j in range(i, chart.width):
            around = outside[node(chart, kind, i, j)]
            if around > IMPOSSIBLE or not exists(molecule, kind, i, j):
                continue
            for rule in range(list_rules(molecule, chart, kind, i, j)):
                energy = around + chart.rules[rule, ENERGY]
                first, second = chart.rules[rule, FIRST], chart.rules[rule, SECOND]
                outside[first] = min(outside[first], clip(energy + chart.best[second]))
                outside[second] = min(outside[second], clip(energy + chart.best[first]))
