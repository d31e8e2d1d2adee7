"""The least energy outside each node of a chart."""

from typing import NamedTuple

import numpy as np

from assembler.exact.grammar import (
    ENERGY,
    EXTERIOR,
    FIRST,
    HELIX,
    KNOT,
    PAIRED,
    REST,
    SECOND,
    Chart,
    context_energies,
    exists,
    kind_after_knot,
    list_rules,
    node,
    root,
    table_of,
)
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


def outside_of_knots(molecule: Molecule, chart: Chart, first_stops: Integers) -> Energies:
    """By [start, stop], for the spans from each start's first stop on, and in no other knot.

    The first stops may not fall, so that whatever encloses such a span is one too.
    """
    outside = Outside(np.full_like(chart.best, INFINITE), np.zeros((0, 2), np.int32))
    outside.energy[root(chart)] = 0
    _fill(molecule, chart, outside, first_stops)
    return table_of(chart, outside.energy, KNOT).copy()


@kernel
def _fill(molecule: Molecule, chart: Chart, outside: Outside, first_stops: Integers) -> None:
    for i in range(len(first_stops)):
        pass_inwards(molecule, chart, outside, i, first_stops[i], PAIRED, INFINITE)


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
    for kind in range(EXTERIOR, lowest - 1, -1):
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
                around += context_energies(molecule.tables, kind)[1]
                for stop in range(max(i + 1, first_stop), j + 1):
                    rest = node(chart, kind_after_knot(kind), stop, j)
                    offer(
                        outside,
                        node(chart, KNOT, i, stop),
                        clip(around + chart.best[rest]),
                        parent,
                        rest,
                    )


@helper
def offer(outside: Outside, number: int, energy: int, parent: int, sibling: int) -> None:
    if energy < outside.energy[number]:
        outside.energy[number] = energy
        if len(outside.way):
            outside.way[number, 0], outside.way[number, 1] = parent, sibling
