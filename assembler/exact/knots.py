"""The knots that a search keeps, each as its arms from 5′ to 3′."""

from typing import NamedTuple

import numpy as np

from assembler.exact.crossings import MAX_STEMS
from assembler.exact.fragments import Library
from assembler.exact.grammar import GAP, Chart, node
from assembler.folding.deadline import OutOfBudget
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper
from assembler.kernels.molecule import Energies, Indices, widen
from energy.thermo.tables import Integers

MAX_ARMS = 1 << 25  # with the forest made of them, about 1 GB


@by_address
class Knots(NamedTuple):
    node: Indices  # the KNOT node of the chart
    energy: Energies  # with the best chains and the best gaps
    first_arm: Indices  # one more than the knots
    arms: Indices  # twice the fragment, plus 1 for its 3′ arm
    total: Integers  # one element: how many knots there are


def new_knots() -> Knots:
    arrays = [np.zeros(size, np.int32) for size in (256, 256, 256, 1024)]
    return Knots._make([*arrays, np.zeros(1, np.int64)])


def with_room(knots: Knots) -> Knots:
    """Return the same knots, in larger arrays if they are full. A knot has at least 4 arms."""
    if has_room(knots):
        return knots
    if len(knots.arms) >= MAX_ARMS:
        raise OutOfBudget("the memory limit")
    doubled = [np.concatenate([array, np.empty_like(array)]) for array in knots[:-1]]
    return Knots._make([*doubled, knots.total])


def best_knot(knots: Knots, number: int) -> int:
    """The cheapest knot at a node of the chart, or −1 if it has none."""
    found = np.flatnonzero(knots.node[: knots.total[0]] == number)
    if not len(found):
        return -1
    return int(found[knots.energy[found].argmin()])


@helper
def has_room(knots: Knots) -> bool:
    return bool(knots.first_arm[knots.total[0]] + 2 * MAX_STEMS + 4 < len(knots.arms))


@helper
def gap_before(library: Library, chart: Chart, knots: Knots, place: int) -> int:
    """The GAP node between the arms at `place` − 1 and `place`."""
    left, right = knots.arms[place - 1], knots.arms[place]
    start = library.stop3[left >> 1] if left & 1 else library.stop5[left >> 1]
    stop = library.start3[right >> 1] if right & 1 else library.start5[right >> 1]
    return node(chart, GAP, widen(start), widen(stop))
