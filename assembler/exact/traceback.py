"""From a filled chart back to the pairs that reach a node's minimum."""

from collections.abc import Callable

import numpy as np

from assembler.exact.grammar import (
    FIRST,
    KNOT,
    NOTHING,
    SECOND,
    Chart,
    list_rules,
    rule_energy,
    split_node,
)
from assembler.kernels.compiler import kernel
from assembler.kernels.molecule import Molecule
from energy.structures.diagram import Pair
from energy.thermo.tables import Integers


def trace_pairs(
    molecule: Molecule, chart: Chart, number: int, knot_pairs: Callable[[int], list[Pair]]
) -> list[Pair]:
    """Trace a possible node. `knot_pairs` gives all the pairs within a KNOT node."""
    found = np.empty(chart.width, np.int64)
    count = _trace(molecule, chart, number, np.empty(2 * chart.width + 2, np.int64), found)
    pairs = []
    for member in found[:count].tolist():
        kind, i, j = split_node(chart, member)
        pairs += knot_pairs(member) if kind == KNOT else [(i, j - 1)]
    return pairs


@kernel
def _trace(
    molecule: Molecule, chart: Chart, number: int, waiting: Integers, found: Integers
) -> int:
    """List the nodes that are pairs or knots. Ties go to the first rule."""
    waiting[0], size, count = number, 1, 0
    while size:
        size -= 1
        number = waiting[size]
        kind, i, j = split_node(chart, number)
        if NOTHING < kind <= KNOT:
            found[count] = number
            count += 1
        if kind != NOTHING and kind != KNOT:
            list_rules(molecule, chart, kind, i, j)
            rule = 0
            while rule_energy(chart, rule) != chart.best[number]:
                rule += 1
            waiting[size], waiting[size + 1] = chart.rules[rule, SECOND], chart.rules[rule, FIRST]
            size += 2
    return count
