"""From a filled chart back to the structure that reaches its minimum."""

import numpy as np

from assembler.exact.fragments import NO_FRAGMENTS, Chains, Library
from assembler.exact.grammar import (
    FIRST, HELIX, KNOT, NOTHING, SECOND, Chart, list_rules, root, rule_energy, split_node,
)
from assembler.exact.knots import Knots, gap_before, new_knots
from assembler.folding.compiler import kernel
from assembler.folding.molecule import Molecule
from energy import Structure
from energy.thermo.tables import Integers

_PAIR, _FRAGMENT = range(2)


def best_structure(
    molecule: Molecule, chart: Chart, found: tuple[Knots, Library, Chains] | None = None
) -> Structure:
    """Trace a chart whose root is possible. `found` explains its knots, if it has any."""
    knots, library, chains = found or (new_knots(), NO_FRAGMENTS, None)
    chosen = np.full((2, chart.width), -1)
    _trace(molecule, chart, knots, library, np.empty(2 * chart.width, np.int64), chosen)
    partner, fragments = chosen.tolist()
    pairs = [(i, j) for i, j in enumerate(partner) if j >= 0]
    if chains is not None:
        pairs += [pair for fragment in fragments if fragment >= 0 for pair in chains.pairs(fragment)]
    return Structure(molecule.length, pairs)


@kernel
def _trace(
    molecule: Molecule, chart: Chart, knots: Knots, library: Library, waiting: Integers, chosen: Integers
) -> None:
    """Mark, at its first base, each uncrossed pair and each fragment. Ties go to the first rule."""
    waiting[0], count = root(chart), 1
    while count:
        count -= 1
        number = waiting[count]
        kind, i, j = split_node(chart, number)
        if kind == KNOT:
            knot = knots.total[0] - 1
            while knots.node[knot] != number:
                knot -= 1
            for place in range(knots.first_arm[knot] + 1, knots.first_arm[knot + 1]):
                fragment = knots.arms[place] >> 1
                chosen[_FRAGMENT, library.start5[fragment]] = fragment
                waiting[count] = gap_before(library, chart, knots, place)
                count += 1
        elif kind != NOTHING:
            if kind <= HELIX:
                chosen[_PAIR, i] = j - 1
            list_rules(molecule, chart, kind, i, j)
            rule = 0
            while rule_energy(chart, rule) != chart.best[number]:
                rule += 1
            waiting[count], waiting[count + 1] = chart.rules[rule, SECOND], chart.rules[rule, FIRST]
            count += 2
