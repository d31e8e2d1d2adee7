"""One line between the two strands of a helix that is not a ladder, around the bases."""

import heapq
import math

import numpy as np

from assembler.pictures.pieces import Places, along

CLEARANCE = 0.36  # from the middle of a base, which its letter fills
_CELL, _MARGIN, _HASTE = 0.2, 3.0, 1.6
# Within these distances a step costs so much more.
_NEAR_BASES, _NEAR_LINES = ((0.42, 400.0), (1.0, 3.0), (1.5, 0.4)), ((0.3, 5.0),)
_ROUNDING = 40


class Router:
    """Lines that are already drawn may be crossed, at a price."""

    def __init__(self, bases: Places, ink: Places) -> None:
        everything = np.append(bases, ink)
        self._bases = bases
        self._corner = complex(everything.real.min(), everything.imag.min()) - _MARGIN * (1 + 1j)
        far = everything - self._corner + _MARGIN * (1 + 1j)
        self._costs = np.ones((int(far.real.max() / _CELL), int(far.imag.max() / _CELL)))
        self._paint(bases, _NEAR_BASES)
        self._paint(ink, _NEAR_LINES)
        self._costs[[0, -1]] = self._costs[:, [0, -1]] = np.inf

    def route(self, first: Places, second: Places) -> Places:
        """From the edge of one strand's outline to that of the other, where they are most open."""
        path = self._search(
            *(self._beside(own, other.mean()) for own, other in ((first, second), (second, first)))
        )
        owners = [
            own[abs(own - end).argmin()] for own, end in ((first, path[0]), (second, path[-1]))
        ]
        rims = [
            base + 0.5 * (end - base) / abs(end - base)
            for base, end in zip(owners, path[[0, -1]], strict=True)
        ]
        path = self._rounded(along(self._taut(np.array([rims[0], *path, rims[1]])), 0.25))
        self._paint(path, ((0.5, 5.0),))
        return path

    def _paint(self, places: Places, rings: tuple[tuple[float, float], ...]) -> None:
        x, y = self._cells(places)
        for radius, cost in rings:
            reach = math.ceil(radius / _CELL) + 1
            across, up = (np.indices((2 * reach + 1,) * 2) - reach).reshape(2, 1, -1)
            xs, ys = x[:, None] + across, y[:, None] + up
            inside = abs(self._corner + _CELL * (xs + 1j * ys) - places[:, None]) < radius
            is_near = np.zeros(self._costs.shape, bool)
            is_near[
                xs[inside].clip(0, len(is_near) - 1), ys[inside].clip(0, is_near.shape[1] - 1)
            ] = True
            self._costs += cost * is_near

    def _cells(self, places: Places) -> tuple[np.ndarray, np.ndarray]:
        cells = (places - self._corner) / _CELL
        return np.rint(cells.real).astype(int), np.rint(cells.imag).astype(int)

    def _beside(self, strand: Places, other: complex) -> complex:
        spots = (strand[:, None] + 1.1 * np.exp(0.25j * np.pi * np.arange(8))).ravel()
        costs = (
            4 * self._costs[self._cells(spots)]
            + abs(spots - other)
            + 0.6 * abs(spots - strand.mean())
        )
        return complex(spots[costs.argmin()])

    def _search(self, start: complex, end: complex) -> Places:
        """A* on the grid."""
        height, costs = self._costs.shape[1], self._costs.ravel().tolist()
        x, y = self._cells(np.array([start, end]))
        (first, goal), (goal_x, goal_y) = (x * height + y).tolist(), (int(x[1]), int(y[1]))
        moves = [
            (a * height + b, math.hypot(a, b)) for a in (-1, 0, 1) for b in (-1, 0, 1) if a or b
        ]
        waiting, came_from, least = [(0.0, 0.0, first, first)], dict[int, int](), {first: 0.0}
        while goal not in came_from:
            _, cost, cell, parent = heapq.heappop(waiting)
            if cell in came_from:
                continue
            came_from[cell] = parent
            for move, length in moves:
                total = cost + length * costs[new := cell + move]
                if total < least.get(new, math.inf):
                    least[new], rest = (
                        total,
                        math.hypot(new // height - goal_x, new % height - goal_y),
                    )
                    heapq.heappush(waiting, (total + _HASTE * rest, total, new, cell))
        cells = [goal]
        while cells[-1] != first:
            cells.append(came_from[cells[-1]])
        across, up = np.divmod(cells[::-1], height)
        return np.asarray(self._corner + _CELL * (across + 1j * up))

    def _taut(self, path: Places) -> Places:
        """Cut each corner that costs no more to cut."""
        so_far = np.append(0, (abs(np.diff(path)) * self._costs[self._cells(path[1:])]).cumsum())
        kept = [0, 1]
        while (start := kept[-1]) < len(path) - 2:
            for end in (*range(len(path) - 2, start + 1, -3), start + 1):
                line = along(path[[start, end]], _CELL / 2)
                cost = self._costs[self._cells(line)].mean() * abs(line[-1] - line[0])
                if (
                    cost <= 1.02 * (so_far[end] - so_far[start])
                    and self._room(line).min() > CLEARANCE + 0.04
                ):
                    break
            kept.append(end)
        return path[[*kept, -1]]

    def _rounded(self, path: Places) -> Places:
        for _ in range(_ROUNDING):
            eased = (path[:-2] + path[2:] + path[1:-1]) / 3
            may_move = self._room(eased) >= np.minimum(0.75, self._room(path[1:-1]) - 1e-3)
            path[1:-1] = np.where(may_move, eased, path[1:-1])
        return path

    def _room(self, places: Places) -> np.ndarray:
        return np.asarray(abs(places[:, None] - self._bases).min(axis=1, initial=np.inf))
