"""How much of Z lies beyond a window, judged from the forest in hand.

A knot's excess is by how much the best structure that has it lies above the optimum. The weight of
the knots falls about geometrically with their excess, so the last stretch of the window tells what
lies beyond it.
"""

import math

import numpy as np

from assembler.exact.grammar import Chart, root
from assembler.exact.knots import Knots
from assembler.kernels.molecule import Energies
from assembler.weights.forest import IS_KNOT, Forest
from assembler.weights.sums import Sums
from energy.thermo.tables import Floats, Integers

_STRETCH = 1.6  # in kT
# On the reference RNAs, what is missing is about half the last stretch's weight, and under twice.
_MOST_IN_LAST, _AIM, _DECAY = 0.006, 0.0055, 0.43
_STEPS = 0.5, 3.0  # kcal/mol


def knot_excess(chart: Chart, knots: Knots, outside: Energies) -> Integers:
    """In the order of the forest's edges: by falling start, then by node."""
    nodes, energy = knots.node[: knots.total[0]], knots.energy[: knots.total[0]]
    excess = energy.astype(np.int64) + outside[nodes] - chart.best[root(chart)]
    row = len(chart.best) // chart.width
    return np.asarray(excess[np.argsort(nodes - 2 * row * (nodes // row), kind="stable")])


def knot_shares(forest: Forest, sums: Sums, visits: Floats) -> Floats:
    """The probability of each knot."""
    nodes = np.flatnonzero(forest.pair == IS_KNOT)
    first, counts = (
        forest.first_edge[nodes],
        forest.first_edge[nodes + 1] - forest.first_edge[nodes],
    )
    edges = np.repeat(first - (counts.cumsum() - counts), counts) + np.arange(counts.sum())
    return np.asarray(sums.share[edges] * np.repeat(visits[nodes], counts))


def needed_window(excess: Integers, shares: Floats, window: float, thermal_energy: float) -> float:
    """The window to try next, or this one if it is wide enough."""
    stretch = _STRETCH * thermal_energy
    if window < 3 * stretch:
        return window + _STEPS[1]
    depth = ((100 * window - excess) / (100 * stretch)).clip(0).astype(int)
    last, before = np.bincount(depth, shares, 2)[:2]
    last += before / 10  # a few knots can leave one stretch empty by chance
    if last <= _MOST_IN_LAST:
        return window
    step = stretch * math.log(_AIM / last) / math.log(_DECAY)
    return window + math.ceil(4 * float(np.clip(step, *_STEPS))) / 4
