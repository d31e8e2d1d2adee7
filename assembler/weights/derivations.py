"""Structures out of a forest: drawn by their weights, or listed by their energies."""

import heapq
import math
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assembler.folding.deadline import Deadline
from assembler.kernels.compiler import helper, kernel
from assembler.kernels.molecule import widen
from assembler.kernels.randomness import RandomState, random_state, uniform
from assembler.weights.forest import IS_KNOT, Forest
from assembler.weights.sums import Sums
from energy import Structure
from energy.thermo.tables import Integers

ANY, KNOTTED, NESTED = range(3)  # what a sampled derivation is conditioned on
_SAMPLES_PER_CALL = 5000


def draw(
    forest: Forest,
    sums: Sums,
    number: int,
    seed: int,
    condition: int = ANY,
    *,
    knots_only: bool = False,
) -> NDArray[np.int16]:
    """Return one row a sample, with j at place i for each of its pairs and −1 elsewhere.

    `knots_only` stops wherever no further knot can lie, which leaves one pair of each stem.
    """
    samples = np.full((number, forest.width - 1), -1, np.int16)
    waiting, state = np.empty((4 * forest.width, 2), np.int64), random_state(seed)
    for start in range(0, number, _SAMPLES_PER_CALL):
        if start and not Deadline(math.inf).remaining:
            return samples[:start]
        _draw(
            forest,
            sums,
            condition,
            knots_only,
            state,
            waiting,
            samples[start : start + _SAMPLES_PER_CALL],
        )
    return samples


def ranked(
    forest: Forest, sums: Sums, ceiling: int, limit: int, cut: int | None
) -> Iterator[tuple[int, Structure]]:
    """Yield at most `limit` derivations of at most `ceiling`, the best first, each as it is read.

    A candidate is a derivation up to one node, and the rank of the edge to take there; best edges
    complete it. Each choice on the way makes one new candidate, with the next edge in its place.
    """

    @cache
    def options(node: int) -> tuple[Integers, Integers]:
        first, stop = forest.first_edge[node : node + 2]
        bounds = forest.first_tail[first : stop + 1]
        running = np.concatenate([[0], np.cumsum(sums.least[forest.tails[bounds[0] : bounds[-1]]])])
        excess = forest.energy[first:stop] + np.diff(running[bounds - bounds[0]]) - sums.least[node]
        order = np.argsort(excess, kind="stable")
        return first + order, excess[order]

    # `waiting` is a linked list, (node, rest), so candidates share it.
    age = count()
    candidates: list[tuple[int, int, int, Any, tuple[int, ...]]]
    candidates = [(int(sums.least[-1]), next(age), 0, (len(forest.pair) - 1, None), ())]
    pair_of = cache(lambda pair: divmod(pair, forest.width))
    for left in range(limit, 0, -1):
        if len(candidates) > left + max(1000, left // 2):
            candidates = heapq.nsmallest(left, candidates)
            ceiling = candidates[-1][0]
        if not candidates:
            return
        energy, _, rank, waiting, pairs = heapq.heappop(candidates)
        while waiting:
            edges, excess = options(waiting[0])
            if rank + 1 < len(edges):
                dearer = energy + int(excess[rank + 1] - excess[rank])
                if dearer <= ceiling:
                    heapq.heappush(candidates, (dearer, next(age), rank + 1, waiting, pairs))
            (node, waiting), edge, rank = waiting, edges[rank], 0
            if forest.pair[node] >= 0:
                pairs += (int(forest.pair[node]),)
            for tail in forest.tails[
                forest.first_tail[edge] : forest.first_tail[edge + 1]
            ].tolist():
                waiting = tail, waiting
        yield energy, Structure(forest.width - 1, map(pair_of, pairs), cut)


@kernel
def _draw(
    forest: Forest,
    sums: Sums,
    condition: int,
    knots_only: bool,
    state: RandomState,
    waiting: Integers,
    samples: NDArray[np.int16],
) -> None:
    for sample in range(len(samples)):
        waiting[0, 0], waiting[0, 1], size = len(forest.pair) - 1, condition, 1
        while size:
            size -= 1
            node, pair = waiting[size, 0], forest.pair[waiting[size, 0]]
            if pair >= 0:
                samples[sample, pair // forest.width] = pair % forest.width
            wanted = ANY if pair == IS_KNOT else waiting[size, 1]
            if knots_only and (wanted == NESTED or sums.knotted[node] == 0):
                continue
            if wanted == ANY:
                edge, first_knotted = _draw_edge(forest, sums, node, uniform(state)), -1
            else:
                edge, first_knotted = _draw_edge_given(forest, sums, node, wanted, uniform(state))
            for place in range(forest.first_tail[edge], forest.first_tail[edge + 1]):
                waiting[size, 0] = forest.tails[place]
                waiting[size, 1] = (
                    NESTED if place < first_knotted else KNOTTED if place == first_knotted else ANY
                )
                size += 1


@helper
def _draw_edge(forest: Forest, sums: Sums, node: int, chance: float) -> int:
    low = widen(forest.first_edge[node])
    high = forest.first_edge[node + 1] - 1
    while low < high:
        middle = (low + high) // 2
        if sums.share_so_far[middle] > chance:
            high = middle
        else:
            low = middle + 1
    return low


@helper
def _draw_edge_given(
    forest: Forest, sums: Sums, node: int, wanted: int, chance: float
) -> tuple[int, int]:
    """Choose an edge and the place of its first tail with a knot, which lies past all if NESTED."""
    left = chance * (sums.knotted[node] if wanted == KNOTTED else sums.nested[node])
    chosen = -1, -1
    for edge in range(widen(forest.first_edge[node]), widen(forest.first_edge[node + 1])):
        nested, stop = sums.share[edge], widen(forest.first_tail[edge + 1])
        for place in range(widen(forest.first_tail[edge]), stop + 1):
            if place < stop:
                weight = nested * sums.knotted[forest.tails[place]] * (wanted == KNOTTED)
                nested *= sums.nested[forest.tails[place]]
            else:
                weight = nested * (wanted == NESTED)
            if weight > 0:
                chosen, left = (edge, place), left - weight
                if left < 0:
                    return chosen
    return chosen
