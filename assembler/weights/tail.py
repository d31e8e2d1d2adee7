"""How much of Z lies beyond a window, judged from the forest in hand.

A knot's excess is by how much the best structure that has it lies above the optimum. The weight of
the knots falls about geometrically with their excess, so the last stretch of the window tells what
lies beyond it. By default each knot of that stretch also stands for its part of that tail.
"""

import math

import numpy as np

from assembler.exact.grammar import Chart, root
from assembler.exact.knots import Knots
from assembler.kernels.molecule import Energies
from assembler.weights.forest import Forest
from assembler.weights.sums import Sums, knot_edges
from energy.thermo.tables import Floats, Integers

_STRETCH = 1.6  # in kT
# On the reference RNAs, what is missing is about half the last stretch's weight, and under twice.
_MOST_IN_LAST = 0.006
_TAIL_PER_LAST, _DECAY = 0.9, 0.5
# By window in stretches, the most weight that the last may hold if the tail is to be good to 1% of
# Z. A narrow window has few knots, so that one heavy knot may lie just beyond it.
_TRUSTED = (4, 5, 6), (0.004, 0.02, 0.045)
_MANY_KNOTS = 400  # beyond which the weights fall more evenly
_STEP = 0.25  # kcal/mol


def knot_excess(chart: Chart, knots: Knots, outside: Energies) -> Integers:
    """In the order of the forest's edges: by falling start, then by node."""
    nodes, energy = knots.node[: knots.total[0]], knots.energy[: knots.total[0]]
    excess = energy.astype(np.int64) + outside[nodes] - chart.best[root(chart)]
    row = len(chart.best) // chart.width
    return np.asarray(excess[np.argsort(nodes - 2 * row * (nodes // row), kind="stable")])


def knot_shares(forest: Forest, sums: Sums, visits: Floats) -> Floats:
    """The probability of each knot."""
    edges, nodes = knot_edges(forest)
    return np.asarray(sums.share[edges] * visits[nodes])


def is_wide_enough(excess: Integers, shares: Floats, window: float, thermal_energy: float) -> bool:
    """Whether under 1% of Z is missing, with no estimate."""
    depth = _depth(excess, window, thermal_energy)
    last, before = np.bincount(depth, shares, 2)[:2]
    # A few knots can leave one stretch empty by chance.
    return window >= 3 * _STRETCH * thermal_energy and bool(last + before / 10 <= _MOST_IN_LAST)


def knot_counts(excess: Integers, window: float, thermal_energy: float) -> Floats:
    """How many knots each one stands for."""
    return np.where(_depth(excess, window, thermal_energy) == 0, 1 + _TAIL_PER_LAST, 1.0)


def needed_window(excess: Integers, shares: Floats, window: float, thermal_energy: float) -> float:
    """The window to try next, or this one if its tail can be trusted. `shares` include the tail."""
    stretch, needed = _STRETCH * thermal_energy, window
    last, before = np.bincount(_depth(excess, window, thermal_energy), shares, 2)[:2]
    last = max(last / (1 + _TAIL_PER_LAST), before / 5)
    evenness = float(np.clip(math.sqrt(len(excess) / _MANY_KNOTS), 1, 2))
    while last > evenness * np.interp(needed / stretch, *_TRUSTED, left=0):
        needed, last = needed + _STEP, last * _DECAY ** (_STEP / stretch)
    return needed if needed == window else needed + _STEP


def _depth(excess: Integers, window: float, thermal_energy: float) -> Integers:
    """In which stretch each knot lies, counted from the window's edge."""
    return np.asarray(
        ((100 * window - excess) / (100 * _STRETCH * thermal_energy)).clip(0), np.int64
    )
