"""A knot as upright ladders, joined by its gaps.

The stems fall into two sets that do not cross within a set. Those of one have their 3′ arm on the
right and the others on the left, which makes the drawing planar. Each stem is put beside an earlier
one, in line with it or after a turn, and the best few such arrangements get their gaps drawn.
"""

from collections.abc import Callable, Iterator
from itertools import islice, pairwise, product
from typing import NamedTuple

import numpy as np

from assembler.pictures import bridges
from assembler.pictures.pieces import (
    BASE_SIZE,
    PAIR_WIDTH,
    Ground,
    Piece,
    Places,
    along,
    backbone_of,
    drawn,
    self_crossings,
    touch,
    united,
)
from energy.structures import diagram
from energy.structures.diagram import Pair

_MOST_STEMS, _LONGEST_BULGE = 8, 5
_BEAM, _MOST_DRAWN, _ENOUGH = 30, 14, 4
_DETOUR, _STACKING, _NEAT, _LONG = 7.0, 9.0, 20.0, 12.0  # in steps of stretched backbone
_SHORT = 2.2  # a gap of this length still lets two helices stack
Contents = Callable[[int, int], list[Piece]]  # the pieces between two bases


class _Gap(NamedTuple):
    before: int
    after: int
    stems: tuple[int, int]
    signs: tuple[int, int]  # 1 for a 5′ arm, −1 for a 3′ arm
    items: list[Piece]
    needed: float
    is_taut: bool = False


class _Arrangement(NamedTuple):
    cost: float
    ladders: tuple[Piece, ...]
    ways: tuple[complex, ...]  # in which each 5′ arm runs


def knot_piece(
    pairs: list[Pair], paired: set[int], contents: Contents, *, is_enclosed: bool
) -> Piece | None:
    import networkx as nx

    stems = [stem for band in diagram.bands(pairs) for stem in _cut(band, paired)]
    graph = nx.Graph(
        (a, b)
        for b, later in enumerate(stems)
        for a in range(b)
        if later[0][0] < stems[a][0][1] < later[0][1]
    )
    if len(stems) > _MOST_STEMS or not nx.is_bipartite(graph):
        return None
    sets = nx.bipartite.color(graph)
    # Short gaps leave the least choice, so the stems that they join are placed first.
    order, gaps = [0], _gaps(stems, contents)
    while leading := [gap for gap in gaps if sum(k in order for k in gap.stems) == 1]:
        order += [k for k in min(leading, key=lambda gap: gap.needed).stems if k not in order]
    shapes = [ladder(stems[k], 1 if sets[k] == sets[0] else -1) for k in order]
    gaps = _gaps([stems[k] for k in order], contents)
    found: list[tuple[float, Piece]] = []
    # A long gap that is shut in by others has no room to bow, so next it is pulled straight.
    for taut in False, True:
        gaps = [
            gap._replace(is_taut=taut and sum(len(item.bases) for item in gap.items) > _LONG)
            for gap in gaps
        ]
        beam = [_Arrangement(0, (shapes[0],), (1j,))]
        for shape in shapes[1:]:
            grown = (new for old in beam for new in _extended(old, shape, gaps))
            beam = sorted(grown, key=lambda one: one.cost)[: _BEAM // max(1, len(shapes) - 2)]
        drawings = (
            one for arrangement in beam[:_MOST_DRAWN] for one in _with_gaps(arrangement, gaps)
        )
        for cost, piece in islice(drawings, _ENOUGH):
            found.append((cost + is_enclosed * _awkwardness(piece), piece))
        if found and min(cost for cost, _ in found) < _NEAT:
            break
    return min(found, key=lambda both: both[0])[1]._replace(is_knot=True) if found else None


def _awkwardness(knot: Piece) -> float:
    """In a loop it should stand on the line between its ends, and not be tilted by it.

    Nor should anything of it lie on that line beyond its ends, where the loop goes on.
    """
    chord = knot.last - knot.first
    seen = (knot.ink - knot.first) * abs(chord) / chord
    is_beyond = abs(seen.real - abs(chord) / 2) > abs(chord) / 2 + 0.5
    is_in_the_way = (is_beyond & (abs(seen.imag) < BASE_SIZE)).any()
    depth, tilt = min(seen.imag.max(), -seen.imag.min()), min(abs(chord.real), abs(chord.imag))
    return float(1.5 * depth + tilt + _NEAT * is_in_the_way)


def ladder(stem: list[Pair], side: int = 1) -> Piece:
    """It rises from its outer pair: the 5′ arm at 0, the 3′ arm to the right (1) or the left."""
    left, right = [0j], [complex(PAIR_WIDTH)]
    for (i, j), (p, q) in pairwise(stem):
        rise = 1j * max(1, 0.45 + 0.62 * max(p - i, j - q))
        left += _bulge(left[-1], rise, p - i, -1)
        right += _bulge(right[-1], rise, j - q, 1)
    arms = drawn(stem[0][0], np.array(left), ()), drawn(stem[-1][1], np.array(right[::-1]), ())
    whole = united(arms)
    rungs = [along(np.array([whole.at(i), whole.at(j)])) for i, j in stem]
    whole = whole._replace(ink=np.concatenate([whole.ink, *rungs]), rungs=tuple(stem))
    return whole if side > 0 else whole.moved(0, -1, mirror=True)


def _bulge(start: complex, rise: complex, steps: int, side: int) -> list[complex]:
    """On a bow just wide enough for its bases."""
    for width in np.arange(0.45, 6, 0.05):
        shares = np.linspace(0, 1, steps + 1)
        bow = start + rise * shares + side * width * np.sin(np.pi * shares) ** 0.7 * (shares < 1)
        if steps == 1 or np.median(abs(np.diff(bow))) > 0.98:
            break
    bow = along(bow, 0.05) if steps > 1 else bow
    return list(map(complex, np.interp(shares[1:], np.linspace(0, 1, len(bow)), bow)))


def _cut(band: list[Pair], paired: set[int]) -> list[list[Pair]]:
    stems = [[band[0]]]
    for (i, j), (p, q) in pairwise(band):
        if max(p - i, j - q) - 1 > _LONGEST_BULGE or not paired.isdisjoint(
            [*range(i + 1, p), *range(q + 1, j)]
        ):
            stems.append([])
        stems[-1].append((p, q))
    return stems


def _gaps(stems: list[list[Pair]], contents: Contents) -> list[_Gap]:
    arms = sorted(
        arm
        for k, stem in enumerate(stems)
        for arm in ((stem[0][0], stem[-1][0], k, 1), (stem[-1][1], stem[0][1], k, -1))
    )
    gaps = []
    for (_, before, first, leaving), (after, _, second, arriving) in pairwise(arms):
        items = contents(before + 1, after)
        needed = bridges.needed_length(items)
        gaps.append(_Gap(before, after, (first, second), (leaving, arriving), items, needed))
    return gaps


def _extended(old: _Arrangement, shape: Piece, gaps: list[_Gap]) -> Iterator[_Arrangement]:
    new, seen, ink = len(old.ladders), set(), np.concatenate([one.ink for one in old.ladders])
    spread = max(_span(gap) for gap in gaps)
    joining = [gap for gap in gaps if max(gap.stems) == new]
    for gap in (gap for gap in joining if min(gap.stems) < new):
        own = gap.stems.index(new)
        other, bases = gap.stems[1 - own], (gap.before, gap.after)
        # From the placed stem, the way in which its strand leads into the gap.
        onward = old.ways[other] * gap.signs[1 - own] * (1 if own else -1)
        for offset, turn in _steps(gap, spread):
            way = onward * turn * gap.signs[own] * (1 if own else -1)
            turned = shape.moved(0, way / 1j)
            placed = turned.moved(
                old.ladders[other].at(bases[1 - own]) + offset * onward - turned.at(bases[own])
            )
            key = way, np.round(placed.first, 1)
            if key not in seen and not touch(placed.ink, ink):
                seen.add(key)
                grown = _Arrangement(old.cost, (*old.ladders, placed), (*old.ways, way))
                everything = np.append(ink, placed.ink)
                yield grown._replace(
                    cost=old.cost + sum(_estimate(grown, one, everything) for one in joining)
                )


def _span(gap: _Gap) -> float:
    """The least room between the ends of a gap that is pulled straight."""
    has_helix = any(len(item.bases) > 1 for item in gap.items)
    return gap.is_taut * (0.55 * gap.needed + 3 * has_helix)


def _steps(gap: _Gap, spread: float) -> Iterator[tuple[complex, int]]:
    """Where a gap may end, seen along its strand, and whether the strand then goes on or back."""
    count = len(gap.items)
    straight = count + 1 if gap.needed < 1.1 * (count + 1) else gap.needed
    widest = max((abs(item.last - item.first) for item in gap.items), default=0)
    for length in {straight, max(min(straight, 2 + widest), straight / 2.2)}:
        yield length, 1
    widths = {3, spread + 1, spread + 5} if spread else {1.5, 3, max(4.5, straight / 2.5)}
    for width, side in product(widths, (1j, -1j)):
        for ahead in (0, -2, 2) if count else (0,):
            yield width * side + ahead, -1


def _ends(
    arrangement: _Arrangement, gap: _Gap
) -> tuple[tuple[complex, complex], tuple[complex, complex]]:
    (first, second), ladders, ways = gap.stems, arrangement.ladders, arrangement.ways
    places = ladders[first].at(gap.before), ladders[second].at(gap.after)
    return places, (ways[first] * gap.signs[0], ways[second] * gap.signs[1])


def _stacking(arrangement: _Arrangement, gap: _Gap) -> float:
    (start, end), (leaving, arriving) = _ends(arrangement, gap)
    is_in_line = abs(leaving - arriving) < 0.1 and abs(np.angle((end - start) / leaving)) < 0.01
    return (
        _STACKING * is_in_line * (abs(end - start) <= gap.needed) * _SHORT / max(_SHORT, gap.needed)
    )


def _estimate(arrangement: _Arrangement, gap: _Gap, ink: Places) -> float:
    (start, end), (leaving, arriving) = _ends(arrangement, gap)
    near, far = start + leaving / 2, end - arriving / 2
    count = int(abs(far - near) / 0.6)
    middle = near + (far - near) / max(1, count) * np.arange(1, count)
    is_blocked = count > 1 and abs(middle[:, None] - ink).min() < 0.45
    length = abs(end - start) + _DETOUR * is_blocked * (1 + 2 * gap.is_taut)
    slack = 6 * max(0, _span(gap) - abs(end - start))
    return float(max(0, length - gap.needed) + 0.15 * length + slack - _stacking(arrangement, gap))


def _with_gaps(arrangement: _Arrangement, gaps: list[_Gap]) -> list[tuple[float, Piece]]:
    """One drawing and its cost, or none. Both ends of the strand must be able to lead away."""
    core = united(arrangement.ladders)
    last = next(
        k for k, one in enumerate(arrangement.ladders) if one.bases.max() == core.bases.max()
    )
    tails = (core.first, -1j), (core.last, -arrangement.ways[last])
    stubs = [place + way * np.array([0.5, 1.1]) for place, way in tails]
    ground, pieces, cost = Ground(np.concatenate([core.ink, *stubs])), [core], 0.0
    for gap in sorted(
        gaps, key=lambda gap: gap.needed + abs(np.subtract(*_ends(arrangement, gap)[0]))
    ):
        if not (found := bridges.gap(gap.before, *_ends(arrangement, gap), gap.items, ground)):
            return []
        ground.add(found[0].ink)
        pieces.append(found[0])
        cost += found[1] - _stacking(arrangement, gap)
    for place, way in tails:
        rays = place + way * (
            1.1 + np.exp(1j * np.linspace(-1.6, 1.6, 9))[:, None] * np.arange(1.1, 30, 0.5)
        )
        if ground.is_taken(rays).any(axis=1).all():
            return []
    whole = united(pieces)
    # The ground does not guard the first step of a gap, which may turn back over a letter.
    for base, path in whole.bends:
        others = whole.places[(whole.bases != base) & (whole.bases != base + 1)]
        if abs(along(path, 0.2)[:, None] - others).min() < BASE_SIZE / 2:
            return []
    return [] if self_crossings(backbone_of(whole)) else [(cost, whole)]
