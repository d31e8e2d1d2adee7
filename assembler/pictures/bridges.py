"""Strings bases and pieces on a curve between two bases: a loop, or a gap of a knot."""

from itertools import product
from typing import Any

import numpy as np

from assembler.pictures.pieces import (
    Ground,
    Piece,
    Places,
    away_from,
    distances_along,
    link,
    self_crossings,
    touch,
    united,
)

_SPACING, _TIGHTEST = 1.08, 0.93
_ALONG = np.linspace(0, 1, 65)
_BEZIER = np.array(
    [(1 - _ALONG) ** 3, 3 * _ALONG * (1 - _ALONG) ** 2, 3 * _ALONG**2 * (1 - _ALONG), _ALONG**3]
)
_HALF_TURNS = np.linspace(1e-3, np.pi - 1e-3, 2000)
_STRAIGHTNESS = -np.sin(_HALF_TURNS) / _HALF_TURNS  # negated, to rise
_ROOMS = (1, 1.12, 1.25, 1.4, 1.6, 1.85, 2.2, 2.7, 3.5)
_MOST_TRIED = 8
# Past these a band is better shown by outlines: in a gap's added length, and in one step.
_MOST_STRETCH, _LONGEST_STEP = 22, 11


def needed_length(items: list[Piece]) -> float:
    return _SPACING * (len(items) + 1) + sum(abs(item.last - item.first) for item in items)


def loop(
    base: int, start: complex, end: complex, items: list[Piece], ground: Ground
) -> Piece | None:
    """On the smallest circle to the left on which nothing collides."""
    widths = [abs(item.last - item.first) for item in items]
    # Round a wide piece the circle runs further than its width.
    least = max(
        needed_length(items) + sum(0.25 * width for width in widths if width > 4),
        2.7 * max(widths, default=0),
        2.2 * abs(end - start),
    )
    for room, mirror in product(_ROOMS[:6], (False, True)):
        variant = [
            item.moved(0, mirror=True) if mirror and item.is_knot else item for item in items
        ]
        is_new = not mirror or any(item.is_knot for item in items)
        if is_new and (
            found := _strung(base, _arc(start, end, room * least, 1), variant, 1, ground)
        ):
            return found
    return None


def gap(
    base: int,
    ends: tuple[complex, complex],
    ways: tuple[complex, complex],
    items: list[Piece],
    ground: Ground,
) -> tuple[Piece, float] | None:
    """The neatest clear curve, and how much it is stretched. The strands run in `ways`."""
    needed = needed_length(items)
    for is_round in True, False:
        costs, curves = _arcs(*ends, needed) if is_round else _curves(*ends, *ways, needed)
        is_inner = np.minimum(abs(curves - ends[0]), abs(curves - ends[1])) > 0.97
        is_clear = (ground.is_taken(curves) & is_inner).sum(axis=1) == 0
        is_clear &= abs(np.diff(curves)).sum(axis=1) <= needed + _MOST_STRETCH
        for k in [k for k in np.argsort(costs, kind="stable") if is_clear[k]][:_MOST_TRIED]:
            area = (curves[k].conj() * np.roll(curves[k], -1)).sum()
            outwards = 1 if area.imag < 0 else -1
            for side in (outwards, -outwards)[: 1 + any(len(item.bases) > 1 for item in items)]:
                if found := _strung(base, curves[k], items, side, ground):
                    return found, float(costs[k]) + 2 * (side != outwards)
    return None


def _arc(start: complex, end: complex, length: Any, side: Any) -> Places:
    """Or one for each row of lengths and sides."""
    half = np.interp(-abs(end - start) / length, _STRAIGHTNESS, _HALF_TURNS)
    turned = np.exp(-2j * side * half * _ALONG) - 1
    return np.asarray(start + (end - start) * turned / turned[..., -1:])


def _arcs(start: complex, end: complex, needed: float) -> tuple[Any, Places]:
    chord = abs(end - start)
    least = chord if chord > needed / _SPACING - 0.01 else needed
    rooms, sides = np.array(list(product((1.04, *_ROOMS), (1, -1)))).T
    # A long link is best seen as a bow; a straight one would pass for part of a helix.
    is_plain = (rooms == 1) & (chord > max(3, needed + 1))
    costs = np.maximum(0, rooms * least - needed) + 2 * is_plain
    return costs, _arc(start, end, least * rooms[:, None], sides[:, None])


def _curves(
    start: complex, end: complex, leaving: complex, arriving: complex, needed: float
) -> tuple[Any, Places]:
    turns, size = (1, 1j, -1j, np.exp(0.9j), np.exp(-0.9j)), max(abs(end - start), needed, 4)
    pulls = [size * share for share in (0.3, 0.6, 1.1, 1.8)]
    controls = [
        (start, start + leaving * first * out, end - arriving * second * back, end)
        for first, second, out, back in product(turns, turns, pulls, pulls)
    ]
    curves = np.array(controls) @ _BEZIER
    steps = np.diff(curves)
    lengths, bending = abs(steps).sum(axis=1), np.angle(steps[:, 1:] * steps[:, :-1].conj())
    sharpness = (bending**2 / (abs(steps[:, 1:]) + 1e-9)).sum(axis=1)
    is_long_enough = lengths >= needed
    costs = 2 + lengths - needed + 2 * sharpness
    return costs[is_long_enough], curves[is_long_enough]


def _strung(
    base: int, curve: Places, items: list[Piece], side: int, ground: Ground
) -> Piece | None:
    """The pieces rise to the left (1) or the right (−1). `base` is the one before them."""
    way = distances_along(curve)
    widths = np.array([abs(item.last - item.first) for item in items])
    # Spare length goes beside the large pieces, where it is needed.
    bulk = np.pad([np.sqrt(len(item.bases)) - 1 for item in items], 1)
    shares, portions = 0.6 + bulk[:-1] + bulk[1:], widths.copy()
    for _ in range(4 if widths.any() else 1):
        steps = np.empty(2 * len(items) + 1)
        spare = way[-1] - portions.sum() - len(shares)
        steps[::2], steps[1::2] = 1 + spare * shares / shares.sum(), portions
        stops = np.append(0, steps.cumsum())
        feet = np.interp(stops, way, curve)
        portions *= (widths / abs(feet[2:-1:2] - feet[1:-1:2]).clip(1e-9)).clip(1, 1.3)
    placed = []
    for item, left, right in zip(items, feet[1:-1:2], feet[2:-1:2], strict=True):
        own = item.moved(-(item.first + item.last) / 2, 1).moved(0, mirror=side < 0)
        turn = np.exp(1j * (np.angle(right - left) - np.angle(own.last - own.first)))
        placed.append(own.moved((left + right) / 2, turn))
    starts, ends = (
        [curve[0], *(one.last for one in placed)],
        [*(one.first for one in placed), curve[-1]],
    )
    if spare < -0.1 or abs(np.subtract(starts, ends)).min() < _TIGHTEST:
        return None
    links, paths = [], []
    for k, (start, end) in enumerate(zip(starts, ends, strict=True)):
        between = curve[(way > stops[2 * k] + 0.3) & (way < stops[2 * k + 1] - 0.3)]
        before = int(placed[k - 1].bases.max()) if k else base
        paths.append(np.array([start, *(between if steps[2 * k] > 1.6 else ()), end]))
        links.append(link(before, paths[-1]))
    whole = united([*placed, *links])
    if ground.is_taken(away_from(whole.ink, curve[0], curve[-1])).any() or _collide(
        placed, links, curve
    ):
        return None
    is_stretched = max(distances_along(path)[-1] for path in paths) > _LONGEST_STEP
    return None if is_stretched or self_crossings(paths) else whole


def _collide(placed: list[Piece], links: list[Piece], curve: Places) -> bool:
    lone = np.concatenate([curve[[0, -1]], *(one.places for one in placed if len(one.bases) == 1)])
    if (abs(lone[:, None] - lone) < _TIGHTEST - 0.1).sum() > len(lone):
        return True
    lines = np.concatenate([one.ink for one in links])
    large = [one for one in placed if len(one.bases) > 1]
    return any(
        touch(
            one.ink,
            np.concatenate(
                [lone, away_from(lines, one.first, one.last), *(other.ink for other in large[:k])]
            ),
        )
        for k, one in enumerate(large)
    )
