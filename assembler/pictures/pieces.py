"""Rigid parts of a stem-and-loop drawing. Places are complex numbers, in steps of the backbone."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from energy.structures.diagram import Pair

Places = NDArray[np.complex128]
BASE_SIZE = 0.8  # two bases overlap if they are closer than this
PAIR_WIDTH = 1.5
_INK_STEP, _CELL, _CELLS = 0.5, 0.1, 2048
_DISC = np.argwhere(np.hypot(*np.indices((19, 19)) - 9) * _CELL <= BASE_SIZE + 0.03) - 9


class Piece(NamedTuple):
    """Between its first and last base it rises to the left, unless it is a knot."""

    bases: NDArray[np.intp]
    places: Places
    ink: Places  # points all along its lines
    rungs: tuple[Pair, ...] = ()
    bends: tuple[tuple[int, Places], ...] = ()  # the backbone after a base, where it is a curve
    is_knot: bool = False

    @property
    def first(self) -> complex:
        return complex(self.places[self.bases.argmin()])

    @property
    def last(self) -> complex:
        return complex(self.places[self.bases.argmax()])

    def at(self, base: int) -> complex:
        return complex(self.places[self.bases == base][0])

    def moved(self, shift: complex, turn: complex = 1, *, mirror: bool = False) -> "Piece":
        """Mirrored in the real axis, then turned about 0, then shifted."""

        def move(places: Places) -> Places:
            return (places.conj() if mirror else places) * turn + shift

        bends = tuple((base, move(path)) for base, path in self.bends)
        return self._replace(places=move(self.places), ink=move(self.ink), bends=bends)


def single(base: int) -> Piece:
    return Piece(np.array([base]), np.zeros(1, complex), np.zeros(1, complex))


def link(base: int, path: Any) -> Piece:
    """The backbone from a base to the next."""
    path = np.asarray(path, complex)
    return Piece(
        np.empty(0, np.intp),
        np.empty(0, complex),
        along(path),
        (),
        ((base, path),) * (len(path) > 2),
    )


def drawn(start: int, places: Any, rungs: Iterable[Pair]) -> Piece:
    """Successive bases, joined by straight lines."""
    rungs = tuple(rungs)
    lines = [along(places), *(along(places[[i - start, j - start]]) for i, j in rungs)]
    return Piece(
        np.arange(start, start + len(places)), places, np.concatenate([places, *lines]), rungs
    )


def united(pieces: Iterable[Piece]) -> Piece:
    bases, places, ink, rungs, bends, _ = zip(*pieces, strict=True)
    return Piece(
        np.concatenate(bases),
        np.concatenate(places),
        np.concatenate(ink),
        sum(rungs, ()),
        sum(bends, ()),
    )


def distances_along(path: Places) -> NDArray[np.float64]:
    return np.concatenate([[0], abs(path[1:] - path[:-1]).cumsum()])


def along(path: Places, step: float = _INK_STEP) -> Places:
    if len(path) == 1:
        return path
    way = distances_along(path)
    count = int(way[-1] / step) + 1
    return np.asarray(np.interp(np.arange(count + 1) * (way[-1] / count), way, path))


def away_from(places: Places, *ends: complex) -> Places:
    """Those that are not next to where two pieces are meant to meet."""
    return np.asarray(places[abs(places[:, None] - ends).min(axis=1) > 0.97])


def touch(first: Places, second: Places) -> bool:
    if not len(first):
        return False
    centre = first.mean()
    near = second[abs(second - centre) < abs(first - centre).max() + BASE_SIZE]
    return bool((abs(first[:, None] - near) < BASE_SIZE + 0.02).any())


class Ground:
    """Where ink lies already. It wraps around, which only a huge drawing would notice."""

    def __init__(self, ink: Places) -> None:
        self._taken = np.zeros((_CELLS, _CELLS), bool)
        self.add(ink)

    def add(self, ink: Places) -> None:
        x, y = _cells(ink)
        self._taken[(x[:, None] + _DISC[:, 0]) % _CELLS, (y[:, None] + _DISC[:, 1]) % _CELLS] = True

    def is_taken(self, places: Places) -> NDArray[np.bool_]:
        return np.asarray(self._taken[_cells(places)])


def _cells(places: Places) -> tuple[Any, Any]:
    x, y = (np.rint(part / _CELL).astype(int) % _CELLS for part in (places.real, places.imag))
    return x, y


def self_crossings(paths: Iterable[Places]) -> int:
    """How often the straight parts of these lines cut each other. Ends that meet do not count."""
    parts = np.array([part for path in paths for part in pairwise(path)]).reshape(-1, 2)
    start, way = parts[:, :1], parts[:, 1:] - parts[:, :1]
    sides = [((end - start) * way.conj()).imag for end in parts.T]
    straddles = sides[0] * sides[1] < -1e-9
    return int((straddles & straddles.T).sum()) // 2


def backbone_of(piece: Piece) -> list[Places]:
    """From each base to the next."""
    places, bends = piece.places[piece.bases.argsort()], dict(piece.bends)
    first = int(piece.bases.min())
    return [bends.get(first + k, places[k : k + 2]) for k in range(len(places) - 1)]
