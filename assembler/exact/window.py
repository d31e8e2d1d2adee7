"""All the knots that some structure within a window of the optimum uses.

The search for the optimum has left the least energy inside every node. This pass runs the other
way, from the 5′ end, and finds the least energy outside it. When it reaches base i, all that can
surround a knot starting there is known, so the knot's target is exact.

The bound's tables are those of the optimum's smaller library. They still hold, since trimming
turns any knot into one of those fragments that is no dearer.
"""

from typing import NamedTuple

import numpy as np

from assembler.exact import cliques
from assembler.exact.assembly import ANY_KNOT, NO_KNOT, Assembly, Space, check_stems, new_assembly
from assembler.exact.bound import fill_openings, new_openings
from assembler.exact.grammar import (
    ENERGY,
    EXTERIOR,
    FIRST,
    HELIX,
    KNOT,
    PAIRED,
    PART,
    REST,
    SECOND,
    Chart,
    context_energies,
    exists,
    kind_after_knot,
    list_knot_stops,
    list_rules,
    node,
    root,
)
from assembler.exact.graph import CompatibilityGraph
from assembler.exact.knots import Knots, gap_before, new_knots, with_room
from assembler.exact.memory import with_memory
from assembler.exact.optimum import Search
from assembler.exact.prices import Pieces
from assembler.folding.deadline import Deadline
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper, kernel
from assembler.kernels.molecule import Energies, Indices, Molecule, clip, widen
from energy.thermo.tables import IMPOSSIBLE, INFINITE


@by_address
class Outside(NamedTuple):
    """The least energy around every node of the chart."""

    energy: Energies
    # [node]: the parent and the sibling that give it; for a gap, its knot as −1 − the knot's place
    # in the list. Empty unless asked for.
    way: Indices
    is_whole: bool = True  # or known only for the nodes of structures within the ceiling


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
    chart = old.chart._replace(best=old.chart.best.copy(), knot_stops=old.chart.knot_stops.copy())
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
            _pass_inwards(molecule, chart, outside, i, PAIRED, ceiling)
            for j in range(i, chart.width):
                around = outside.energy[node(chart, KNOT, i, j)]
                assembly.target[j] = (
                    NO_KNOT if around > IMPOSSIBLE else min(ANY_KNOT, ceiling + 1 - around)
                )
            cliques.begin(space, assembly)
        first = knots.total[0]
        finished = cliques.advance(space, assembly, knots, pause)
        for knot in range(first, knots.total[0] if progress.keeps_all else 0):
            whole = outside.energy[knots.node[knot]] + knots.energy[knot]
            for place in range(knots.first_arm[knot] + 1, knots.first_arm[knot + 1]):
                gap = gap_before(space.library, chart, knots, place)
                _offer(outside, gap, whole - chart.best[gap], widen(knots.node[knot]), -1 - knot)
        if not finished:
            return False
        if list_knot_stops(chart, i) and progress.keeps_all:
            _pass_inwards(molecule, chart, outside, i, PART, ceiling)
        progress.start += 1
    return True


@helper
def _pass_inwards(
    molecule: Molecule, chart: Chart, outside: Outside, i: int, lowest: int, ceiling: int
) -> None:
    """Hand the outside energies of the nodes that start at i on to the nodes in their rules.

    Before the search at i, a knot may stop anywhere. After it, only the kinds that hold one change.
    A pair's least energy is exact, so nothing inside one that passes the ceiling is in the window.
    """
    for kind in range(EXTERIOR, lowest - 1, -1):
        for j in range(i, chart.width):
            parent = node(chart, kind, i, j)
            around = widen(outside.energy[parent])
            if around > IMPOSSIBLE or not exists(molecule, kind, i, j):
                continue
            if kind <= HELIX and not outside.is_whole and around + chart.best[parent] > ceiling:
                continue
            for rule in range(list_rules(molecule, chart, kind, i, j)):
                energy = around + chart.rules[rule, ENERGY]
                first, second = chart.rules[rule, FIRST], chart.rules[rule, SECOND]
                _offer(outside, first, clip(energy + chart.best[second]), parent, second)
                _offer(outside, second, clip(energy + chart.best[first]), parent, first)
            if lowest == PAIRED and kind > KNOT and kind != REST:
                around += context_energies(molecule.tables, kind)[1]
                for stop in range(i + 1, j + 1):
                    rest = node(chart, kind_after_knot(kind), stop, j)
                    _offer(
                        outside,
                        node(chart, KNOT, i, stop),
                        clip(around + chart.best[rest]),
                        parent,
                        rest,
                    )


@helper
def _offer(outside: Outside, number: int, energy: int, parent: int, sibling: int) -> None:
    if energy < outside.energy[number]:
        outside.energy[number] = energy
        if len(outside.way):
            outside.way[number, 0], outside.way[number, 1] = parent, sibling
