"""The inside and outside passes over a forest.

Inside, each node adds up the Boltzmann weights of all that it can become; the last node's sum is Z.
Outside, probability flows back down, and what passes through a pair is that pair's probability.

A node's weight is taken relative to its own best derivation. It then lies between 1 and the
number of its derivations, so nothing overflows at any temperature or length.
"""

import math
from typing import NamedTuple

import numpy as np

from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import kernel
from assembler.weights.forest import IS_KNOT, Forest
from energy.thermo.tables import INFINITE, Floats, Integers

_TABULATED = 3000  # Boltzmann factors, by energy in 0.01 kcal/mol


@by_address
class Sums(NamedTuple):
    least: Integers  # by node: the energy of its best derivation
    weight: Floats  # by node
    nested: Floats  # by node: the share of its weight that has no knot
    knotted: Floats  # the rest, summed apart so that either may be tiny
    share: Floats  # by edge: its part of its node's weight
    share_so_far: Floats  # the running sum within the node


def sum_inside(forest: Forest, thermal_energy: float, counts: Floats | None = None) -> Sums:
    """`counts` says, in the order of their edges, how many knots each one stands for."""
    nodes, edges = len(forest.pair), len(forest.energy)
    sums = Sums._make([np.empty(nodes, np.int64), *map(np.zeros, [nodes] * 3 + [edges] * 2)])
    sums.share[:] = 1
    if counts is not None:
        sums.share[knot_edges(forest)[0]] = counts
    if forest.apart >= 0:
        # Joined copies of one strand count half: here the rest counts double, and Z is halved.
        sums.share[forest.first_edge[forest.apart] : forest.first_edge[forest.apart + 1]] *= 2
    _inside(
        forest, sums, 100 * thermal_energy, np.exp(np.arange(_TABULATED) / -(100 * thermal_energy))
    )
    return sums


def knot_edges(forest: Forest) -> tuple[Integers, Integers]:
    """The edge of each knot, and its node."""
    nodes = np.flatnonzero(forest.pair == IS_KNOT)
    first, sizes = forest.first_edge[nodes], forest.first_edge[nodes + 1] - forest.first_edge[nodes]
    edges = np.repeat(first - (sizes.cumsum() - sizes), sizes) + np.arange(sizes.sum())
    return edges, np.repeat(nodes, sizes)


def free_energy(sums: Sums, thermal_energy: float) -> float:
    return float(sums.least[-1] / 100 - thermal_energy * math.log(sums.weight[-1]))


def sum_outside(forest: Forest, sums: Sums) -> Floats:
    """By node, the probability that a derivation passes through it."""
    visits = np.zeros(len(forest.pair))
    visits[-1] = 1
    _outside(forest, sums, visits)
    return visits


def pair_probabilities(forest: Forest, visits: Floats) -> Floats:
    forms_pair = forest.pair >= 0
    upper = np.bincount(forest.pair[forms_pair], visits[forms_pair], forest.width**2)
    upper = upper.reshape(forest.width, forest.width)[:-1, :-1]
    return np.asarray(upper + upper.T, np.float64)


@kernel
def _inside(forest: Forest, sums: Sums, thermal_energy: float, factors: Floats) -> None:
    for node in range(len(forest.pair)):
        edges = range(forest.first_edge[node], forest.first_edge[node + 1])
        least = INFINITE
        for edge in edges:
            energy, weight = forest.energy[edge] + 0, sums.share[edge]
            for tail in forest.tails[forest.first_tail[edge] : forest.first_tail[edge + 1]]:
                energy += sums.least[tail]
                weight *= sums.weight[tail]
            least = min(least, energy)
            sums.share[edge], sums.share_so_far[edge] = weight, energy
        total = 0.0
        for edge in edges:
            excess = int(sums.share_so_far[edge]) - least
            sums.share[edge] *= (
                factors[excess] if excess < len(factors) else math.exp(-excess / thermal_energy)
            )
            total += sums.share[edge]
        sums.least[node], sums.weight[node] = least, total
        so_far = 0.0
        for edge in edges:
            sums.share[edge] /= total
            so_far += sums.share[edge]
            sums.share_so_far[edge] = so_far
            nested = sums.share[edge]
            for tail in forest.tails[forest.first_tail[edge] : forest.first_tail[edge + 1]]:
                sums.knotted[node] += nested * sums.knotted[tail]
                nested *= sums.nested[tail]
            sums.nested[node] += nested
        if forest.pair[node] == IS_KNOT:
            sums.nested[node], sums.knotted[node] = 0.0, 1.0


@kernel
def _outside(forest: Forest, sums: Sums, visits: Floats) -> None:
    """Let the probability that a derivation visits each node flow down from the root."""
    for node in range(len(forest.pair) - 1, -1, -1):
        for edge in range(forest.first_edge[node], forest.first_edge[node + 1]):
            for tail in forest.tails[forest.first_tail[edge] : forest.first_tail[edge + 1]]:
                visits[tail] += visits[node] * sums.share[edge]
