"""Lets the pass give up on a long span that no good structure has room for.

By itself the pass finds the best knot of every span, also of a span that cuts a long duplex in two
and so costs tens of kcal/mol around it. Nearly all of a hard search goes into such spans. So once
a search turns hard, the long spans through one base are put off until all others are done. The
least energy outside each of them is then known, but for other knots through that base, and a knot
is searched only below its ceiling: the best energy so far, plus a margin, less that outside.

The ceiling is a guess, yet it cannot lose the optimum. What it hides costs at least the ceiling,
and at least the bound, so a *stand-in* of that energy takes its place in the chart. No node of the
chart then costs more than it truly does. If the best derivation of the root holds no stand-in, it
is a real structure that nothing beats. If it holds one, the margin grows and the pass is repeated.

The first pass lowers the best energy so far with every knot that it finds. But a knot around a
stand-in then lowers the next ceilings, and so on. So if that pass fails, *trials* without stand-ins
look for a good real structure, which proves nothing, and later passes keep to its energy.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assembler.exact.assembly import ANY_KNOT, NO_KNOT, Space, overhead
from assembler.exact.grammar import KNOT, best, node
from assembler.exact.prices import stem_price
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper
from assembler.kernels.molecule import Energies, widen
from energy.thermo import formulas
from energy.thermo.tables import IMPOSSIBLE, INFINITE, Integers

_CEILING, _TARGET = range(2)


@by_address
class Scope(NamedTuple):
    """Which knots one pass looks for. The tables are by [start, stop]."""

    first: int  # the base at which it begins
    is_searched: NDArray[np.bool_]
    floor: Energies  # a knot below this is kept, whatever else the chart offers
    outside: Energies  # INFINITE where a span has no ceiling
    margin: Energies  # ANY_KNOT sets no ceiling
    least: Integers  # one element: the best energy so far
    lowered: Integers  # [_CEILING | _TARGET, stop]: what each target at this base is, and was
    easy_steps: Integers  # one element: those taken before the base `hard_from`
    hard_from: int = -1  # the pass breaks off once it has taken so many steps from this base on
    hard_steps: int = 0
    lowers_least: bool = True
    has_stand_ins: bool = True


def whole_scope(floor: Energies) -> Scope:
    width = len(floor)
    return Scope(
        width - 2,
        np.ones((width, width), bool),
        floor,
        np.full((width, width), INFINITE, np.int32),
        np.zeros((width, width), np.int32),
        np.full(1, INFINITE),
        np.empty((2, width), np.int64),
        np.zeros(1, np.int64),
    )


def margins(width: int, least: int, growth: int) -> Energies:
    """By [start, stop]. They grow with the room that a span leaves for a knot around it.

    What such a knot gains is missing from the span's outside energy. And the spans that leave the
    most room are short, so their search is cheap.
    """
    room = np.sqrt(np.outer(np.arange(width), np.arange(width)[::-1]))
    return np.asarray(least + growth * room, np.int32)


@helper
def is_hard(scope: Scope, start: int, steps: int) -> bool:
    """The later this is so, the fewer bases lie before the long spans, without any ceiling."""
    if start > scope.hard_from:
        scope.easy_steps[0] = steps
    return 0 <= start <= scope.hard_from and bool(steps - scope.easy_steps[0] >= scope.hard_steps)


@helper
def lower_targets(scope: Scope, targets: Energies, i: int) -> None:
    for j in range(i + 1, len(targets)):
        scope.lowered[_TARGET, j] = NO_KNOT
        if scope.outside[i, j] < IMPOSSIBLE and scope.least[0] < IMPOSSIBLE:
            ceiling = scope.least[0] + scope.margin[i, j] - scope.outside[i, j]
            if ceiling < targets[j] and scope.margin[i, j] < ANY_KNOT:
                scope.lowered[_CEILING, j], scope.lowered[_TARGET, j] = ceiling, targets[j]
                targets[j] = ceiling


@helper
def place_stand_ins(space: Space, scope: Scope, i: int) -> int:
    """Call once the bound covers base i. Return the first stop that got one, or the width."""
    chart, first = space.chart, space.chart.width
    for j in range(chart.width - 1, i, -1):
        found = best(chart, KNOT, i, j)
        if found < IMPOSSIBLE and scope.lowers_least:
            scope.least[0] = min(scope.least[0], found + scope.outside[i, j])
        hidden = max(scope.lowered[_CEILING, j], cheapest_knot(space, i, j))
        if scope.has_stand_ins and hidden < min(found, scope.lowered[_TARGET, j]):
            chart.best[node(chart, KNOT, i, j)], first = hidden, j
    return first


@helper
def cheapest_knot(space: Space, i: int, j: int) -> int:
    """What the bound says of the knots on [i, j)."""
    tables = space.molecule.tables
    # The overhead of a knot of one stem already holds that stem's price.
    least = overhead(space, 1, 0, 1, 1) - stem_price(tables)
    placed = formulas.span_term(tables, space.molecule.strand, i, j)
    return least + widen(space.openings.segment[i, j]) + placed
