"""The topologies of many samples. Each is first shrunk to its primitive knots, which are few."""

from collections import Counter
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from assembler.kernels.compiler import helper, kernel
from energy import classify
from energy.structures.structure import from_partners
from energy.thermo.tables import Integers

Rows = NDArray[np.int16]


def count_topologies(samples: Rows, cut: int | None = None) -> Counter[str]:
    """A row has j at place i for each of its pairs, and −1 elsewhere. The rows are used up."""
    if cut is not None:  # shrinking would lose the break
        return Counter(_label(row, cut) for row in map(bytes, samples))
    sizes = np.empty(len(samples), np.int64)
    _shrink(samples, sizes, np.empty(samples.shape[1], np.int64))
    labels: Counter[str] = Counter()
    for row, times in Counter(map(bytes, samples[:, : sizes.max()].copy())).items():
        labels[_label(row)] += times
    return labels


@lru_cache(maxsize=4096)
def _label(row: bytes, cut: int | None = None) -> str:
    return classify(from_partners(np.frombuffer(row, np.int16).tolist(), cut)).label


@kernel
def _shrink(samples: Rows, sizes: Integers, rank: Integers) -> None:
    for sample in range(len(samples)):
        partner = samples[sample]
        for i in range(len(partner)):
            if partner[i] > i:
                partner[partner[i]] = i
        size = _close_up(partner, len(partner), rank)
        for i in range(size):
            j, is_crossed = partner[i], False
            for inside in range(i + 1, j):
                is_crossed |= partner[inside] >= 0 and not i < partner[inside] < j
            if j > i and not is_crossed:
                partner[i] = partner[j] = -1
        size = _close_up(partner, size, rank)
        for i in range(size - 1, 0, -1):
            j = partner[i]
            if j > i and partner[i - 1] == j + 1:
                partner[i] = partner[j] = -1
        sizes[sample] = _close_up(partner, size, rank)


@helper
def _close_up(partner: Rows, size: int, rank: Integers) -> int:
    """Drop the unpaired places, and return how many are left."""
    count = 0
    for place in range(size):
        rank[place] = count
        count += partner[place] >= 0
    for place in range(size):
        other, partner[place] = partner[place], -1
        if other >= 0:
            partner[rank[place]] = rank[other]
    return count
