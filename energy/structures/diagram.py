"""Knots, bands and crossings of a sorted list of pairs (i, j) with i < j."""

from bisect import bisect_left, insort
from collections.abc import Sequence

Pair = tuple[int, int]


def components(pairs: Sequence[Pair]) -> list[list[Pair]]:
    """Group the pairs into connected components of their crossing graph, by first base.

    Components with open pairs nest like brackets. A closing pair crosses every component
    opened after its own that is still open, so one pass with a stack merges them.
    """
    opening = dict(pairs)
    closing = {j: i for i, j in pairs}
    finished: list[list[Pair]] = []
    waiting: list[Pair] = []  # the pairs of the open components, in order
    stack: list[tuple[int, int]] = []  # per open component: place in `waiting`, last base
    for base in sorted([*opening, *closing]):
        if base in opening:
            stack.append((len(waiting), opening[base]))
            waiting.append((base, opening[base]))
            continue
        start, last = stack.pop()
        while waiting[start][0] > closing[base]:
            start, outer_last = stack.pop()
            last = max(last, outer_last)
        if last == base:
            finished.append(waiting[start:])
            del waiting[start:]
        else:
            stack.append((start, last))
    return sorted(finished)


def knots(pairs: Sequence[Pair]) -> list[list[Pair]]:
    """Return the components of two or more pairs."""
    return [component for component in components(pairs) if len(component) > 1]


def without_free_bases(pairs: Sequence[Pair]) -> list[Pair]:
    """Renumber the paired bases 0, 1, 2, …"""
    rank = {base: k for k, base in enumerate(sorted(base for pair in pairs for base in pair))}
    return [(rank[i], rank[j]) for i, j in pairs]


def joins(pair: Pair, cut: int | None) -> bool:
    """Whether a pair, or a span's first and last base, lie on different strands."""
    return cut is not None and pair[0] < cut <= pair[1]


def helices(pairs: Sequence[Pair], cut: int | None = None) -> list[list[Pair]]:
    """Group the pairs into runs (i, j), (i + 1, j − 1), …, which end at a break between strands."""
    runs: list[list[Pair]] = []
    for i, j in pairs:
        if runs and runs[-1][-1] == (i - 1, j + 1) and cut not in (i, j + 1):
            runs[-1].append((i, j))
        else:
            runs.append([(i, j)])
    return runs


def bands(pairs: Sequence[Pair], cut: int | None = None) -> list[list[Pair]]:
    """Group the pairs that run parallel, with no break or base of the other pairs between them."""
    remaining, runs = iter(pairs), helices(without_free_bases(pairs), bases_before(pairs, cut))
    return [[next(remaining) for _ in run] for run in runs]


def bases_before(pairs: Sequence[Pair], cut: int | None) -> int | None:
    """Where the break lies once the free bases are gone."""
    return None if cut is None else sum(base < cut for pair in pairs for base in pair)


def count_crossings(pairs: Sequence[Pair]) -> int:
    """Count the couples (i, j), (k, l) with i < k < j < l."""
    ends: list[int] = []
    crossings = 0
    for i, j in pairs:
        crossings += bisect_left(ends, j) - bisect_left(ends, i)
        insort(ends, j)
    return crossings
