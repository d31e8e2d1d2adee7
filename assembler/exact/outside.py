"""The least energy outside each node of a chart."""

from typing import NamedTuple

import numpy as np

from assembler.exact.assembly import ANY_KNOT, Space
from assembler.exact.grammar import (
    ENERGY,
    FIRST,
    GAP,
    HELIX,
    KNOT,
    NOTHING,
    OPEN,
    PAIRED,
    REST,
    SECOND,
    SHUT,
    Chart,
    exists,
    knot_context,
    list_rules,
    node,
    root,
    table_of,
)
from assembler.exact.knots import Knots, gap_before
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper, kernel
from assembler.kernels.molecule import Energies, Indices, Molecule, clip, widen
from energy.thermo.tables import IMPOSSIBLE, INFINITE, Integers


@by_address
class Outside(NamedTuple):
    """The least energy around every node of the chart."""

    energy: Energies
    # [node]: the parent and the sibling that give it; for a gap, its knot as −1 − the knot's place
    # in the list. Empty unless asked for.
    way: Indices
    is_whole: bool = True  # or known only for the nodes of structures within the ceiling


def outside_of_knots(space: Space, knots: Knots, first_stops: Integers) -> Energies:
    """By [start, stop], for the spans from each start's first stop on, in no knots but these.

    The first stops may not fall, so that whatever encloses such a span is one too.
    """
    outside = _unknown(space.chart)
    outside.energy[root(space.chart)] = 0
    order = np.argsort(knots.node[: knots.total[0]], kind="stable")
    _fill(space, outside, first_stops, knots, order)
    return table_of(space.chart, outside.energy, KNOT).copy()


def room_in_joining_pairs(space: Space, knots: Knots, first_stops: Integers) -> Energies:
    """The most that a joining knot may cost, if a pair directly around it is to gain by it.

    The chart must hold all knots that do not join.
    """
    chart, outside = space.chart, _unknown(space.chart)
    pairs = table_of(chart, chart.best, PAIRED)
    # A pair that cannot form without such a knot gains by any.
    table_of(chart, outside.energy, PAIRED)[:] = -np.minimum(pairs, ANY_KNOT)
    _fill(space, outside, first_stops, knots, np.empty(0, np.int64))
    return -table_of(chart, outside.energy, KNOT)


def _unknown(chart: Chart) -> Outside:
    return Outside(np.full_like(chart.best, INFINITE), np.zeros((0, 2), np.int32))


@kernel
def _fill(
    space: Space, outside: Outside, first_stops: Integers, knots: Knots, order: Integers
) -> None:
    chart, done = space.chart, 0
    for i in range(len(first_stops)):
        pass_inwards(space.molecule, chart, outside, i, first_stops[i], PAIRED, INFINITE)
        while done < len(order) and knots.node[order[done]] < node(chart, NOTHING, i + 1, 0):
            offer_gaps(space, outside, knots, order[done])
            done += 1


@helper
def offer_gaps(space: Space, outside: Outside, knots: Knots, knot: int) -> None:
    whole = outside.energy[knots.node[knot]] + knots.energy[knot]
    for place in range(knots.first_arm[knot] + 1, knots.first_arm[knot + 1]):
        gap = gap_before(space.library, space.chart, knots, place)
        offer(outside, gap, clip(whole - space.chart.best[gap]), widen(knots.node[knot]), -1 - knot)


@helper
def pass_inwards(
    molecule: Molecule,
    chart: Chart,
    outside: Outside,
    i: int,
    first_stop: int,
    lowest: int,
    ceiling: int,
) -> None:
    """Hand the outside energies of the nodes that start at i on to the nodes in their rules.

    Before the search at i, a knot may stop anywhere. After it, only the kinds that hold one change.
    A pair's least energy is exact, so nothing inside one that passes the ceiling is in the window.
    """
    for kind in range(chart.kinds - 1, lowest - 1, -1):
        for j in range(first_stop, chart.width):
            parent = node(chart, kind, i, j)
            around = widen(outside.energy[parent])
            if around > IMPOSSIBLE or not exists(molecule, kind, i, j):
                continue
            if kind <= HELIX and not outside.is_whole and around + chart.best[parent] > ceiling:
                continue
            for rule in range(list_rules(molecule, chart, kind, i, j)):
                energy = around + chart.rules[rule, ENERGY]
                first, second = chart.rules[rule, FIRST], chart.rules[rule, SECOND]
                offer(outside, first, clip(energy + chart.best[second]), parent, second)
                offer(outside, second, clip(energy + chart.best[first]), parent, first)
            if lowest == PAIRED and kind > KNOT and kind != REST:
                cut = molecule.strand.cut
                holds_break = kind == GAP and i <= cut <= j
                for own in OPEN if holds_break else kind, SHUT:
                    for stop in range(max(i + 1, first_stop), j + 1):
                        energy, after = knot_context(molecule, own, i, stop)
                        if after != NOTHING:
                            rest = node(chart, after, stop, j)
                            total = clip(around + energy + chart.best[rest])
                            offer(outside, node(chart, KNOT, i, stop), total, parent, rest)
                    if not (holds_break and i < cut < j):
                        break


@helper
def offer(outside: Outside, number: int, energy: int, parent: int, sibling: int) -> None:
    if energy < outside.energy[number]:
        outside.energy[number] = energy
        if len(outside.way):
            outside.way[number, 0], outside.way[number, 1] = parent, sibling
