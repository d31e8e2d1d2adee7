"""Folds for cross-validation that keep similar sequences, and Rfam families, together."""

import re
from collections import Counter
from collections.abc import Sequence

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fitting.references import Reference

WORD = 8
SIMILAR = 0.3  # the share of the shorter sequence's words; about 85% identity


def related_groups(references: Sequence[Reference]) -> list[list[int]]:
    """Group by single linkage, so that no similar couple lies in two groups."""
    numbers: dict[str, int] = {}
    cells = {
        (row, numbers.setdefault(reference.sequence[start : start + WORD], len(numbers)))
        for row, reference in enumerate(references)
        for start in range(max(1, len(reference.sequence) - WORD + 1))
    }
    words = sparse.csr_array((np.ones(len(cells)), tuple(np.array(sorted(cells)).T)))
    shared, sizes = (words @ words.T).tocoo(), words.sum(axis=1)
    similar = shared.data >= SIMILAR * np.minimum(sizes[shared.row], sizes[shared.col])
    graph = nx.Graph(zip(shared.row[similar].tolist(), shared.col[similar].tolist(), strict=True))
    first_of_family: dict[str, int] = {}
    for row, reference in enumerate(references):
        if family := re.match(r"RF\d{5}", reference.name):
            graph.add_edge(row, first_of_family.setdefault(family[0], row))
    return sorted(sorted(group) for group in nx.connected_components(graph))


def assign_folds(references: Sequence[Reference], count: int, seed: int) -> NDArray[np.int64]:
    """Give each group, the largest first, to the fold that has least of its sets so far."""
    groups = related_groups(references)
    shuffled = [groups[k] for k in np.random.default_rng(seed).permutation(len(groups))]
    totals = Counter(reference.set for reference in references)
    held: list[Counter[str]] = [Counter() for _ in range(count)]
    folds = np.empty(len(references), np.int64)
    for group in sorted(shuffled, key=len, reverse=True):
        sets = [references[member].set for member in group]
        fold = int(
            np.argmin([sum(counts[name] / totals[name] ** 2 for name in sets) for counts in held])
        )
        held[fold].update(sets)
        folds[group] = fold
    return folds
