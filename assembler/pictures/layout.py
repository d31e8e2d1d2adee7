"""Where each base lies in the stem-and-loop drawing.

What holds no knot is laid out by ViennaRNA's RNApuzzler. A knot is a rigid piece of ladders, strung
into the loop or gap that it lies in. If one cannot be drawn so, its weakest band is taken out of
the drawing, to be shown by outlines and a line, and the rest is tried again.
"""

import threading
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from assembler.pictures import bridges
from assembler.pictures.knots import knot_piece, ladder
from assembler.pictures.pieces import (
    BASE_SIZE,
    Ground,
    Piece,
    Places,
    away_from,
    backbone_of,
    drawn,
    link,
    single,
    touch,
    united,
)
from energy import Structure
from energy.structures import diagram
from energy.structures.brackets import remove_crossings
from energy.structures.diagram import Pair
from energy.structures.structure import pairs_within, partners
from energy.thermo.formulas import MIN_HAIRPIN

_PUZZLER_STEP, _NUDGES = 25, 25
_LINKER = 6  # too long for a bulge, so no ladder runs across the break
_LONGEST_KNOT, _MOST_FAILURES = 160, 6
_PLOT_TYPE = threading.Lock()  # ViennaRNA keeps it for the whole process


@dataclass(frozen=True)
class Layout:
    places: Places
    rungs: frozenset[Pair]  # the pairs whose bases lie side by side
    backbone: list[Places]  # from each base to the next; one point at a break


class _Undrawable(Exception):
    """Has the pairs of the knot to blame."""


def lay_out(structure: Structure) -> Layout:
    """Two strands are laid out as one, with a linker that is then taken out."""
    if not (cut := structure.cut):
        return _one_strand(structure)
    kept = [*range(cut), *range(cut + _LINKER, len(structure) + _LINKER)]
    linked = Structure(len(structure) + _LINKER, [(kept[i], kept[j]) for i, j in structure.pairs])
    whole = _one_strand(linked)
    backbone = [whole.backbone[base] for base in kept[:-1]]
    backbone[cut - 1] = whole.places[cut - 1 : cut]
    rungs = frozenset((i, j) for i, j in structure.pairs if (kept[i], kept[j]) in whole.rungs)
    return Layout(whole.places[kept], rungs, backbone)


def _one_strand(structure: Structure) -> Layout:
    # RNApuzzler crashes on a hairpin that is too tight.
    pairs = [(i, j) for i, j in structure.pairs if j - i > MIN_HAIRPIN]
    failures, outlined = 0, set[Pair]()
    while True:
        try:
            for knot in diagram.knots(pairs):
                if (
                    max(j for _, j in knot) - knot[0][0] > _LONGEST_KNOT
                    or min(map(len, diagram.bands(knot))) < 2
                ):
                    failures -= 1  # no time was lost
                    raise _Undrawable(knot)
            whole = _Builder(Structure(len(structure), pairs), outlined).exterior()
            break
        except _Undrawable as failure:
            failures += 1
            loose = _weakest(failure.args[0])
            pairs = [pair for pair in pairs if pair not in loose]
            outlined |= loose if len(loose) > 1 else set()
            if failures > _MOST_FAILURES or len(diagram.bands(failure.args[0])) > 20:
                pairs = sorted(remove_crossings(pairs))
    return Layout(whole.places[whole.bases.argsort()], frozenset(whole.rungs), backbone_of(whole))


def _weakest(knot: list[Pair]) -> set[Pair]:
    """The smallest band that the largest nested set leaves out."""
    nested = set(remove_crossings(knot))
    return set(
        min(diagram.bands(knot), key=lambda band: (len(band) > 1, band[0] in nested, len(band)))
    )


class _Builder:
    def __init__(self, structure: Structure, outlined: set[Pair]) -> None:
        self._outlined = outlined
        self._structure, self._partner = structure, partners(structure)
        self._components = {group[0][0]: group for group in diagram.components(structure.pairs)}
        self._paired = {base for pair in structure.pairs for base in pair}
        self._contents = cache(self._pieces_between)

    def exterior(self) -> Piece:
        """Knots stay upright, and what lies between them runs from left to right."""
        parts, start = [], 0
        for first, stop in self._parts(0, len(self._partner)):
            if self._knots_in(first, stop):
                parts += [self._nested(start, first)] if start < first else []
                parts.append(self._piece(first, stop))
                start = stop
        parts += [self._nested(start, len(self._partner))] if start < len(self._partner) else []
        whole = parts.pop(0)
        if parts and not self._knots_in(0, len(whole.bases)):
            whole = self._joined(parts.pop(0), whole)
        for part in parts:
            whole = self._joined(whole, part)
        return whole

    def _parts(self, start: int, stop: int) -> list[tuple[int, int]]:
        parts = []
        while start < stop:
            end = max((j for _, j in self._components.get(start, ())), default=start) + 1
            parts.append((start, end))
            start = end
        return parts

    def _knots_in(self, start: int, stop: int) -> list[list[Pair]]:
        return [
            group
            for first, group in self._components.items()
            if start <= first < stop and len(group) > 1
        ]

    def _pieces_between(self, start: int, stop: int) -> list[Piece]:
        return [self._piece(*part) for part in self._parts(start, stop)]

    def _piece(self, start: int, stop: int) -> Piece:
        if stop == start + 1:
            return single(start)
        if not (knots := self._knots_in(start, stop)):
            return self._nested(start, stop)
        if knots[0][0][0] == start:
            is_enclosed = any(self._partner[base] >= stop for base in range(start))
            is_partial = any(start <= base < stop for pair in self._outlined for base in pair)
            if is_partial and len(diagram.bands(knots[0])) > 2:
                raise _Undrawable(knots[0])  # so many ladders beside outlines are a tangle
            found = knot_piece(knots[0], self._paired, self._contents, is_enclosed=is_enclosed)
        else:
            helix = [(start, stop - 1)]
            while (
                len(self._components.get(i := helix[-1][0] + 1, ())) == 1
                and self._partner[i] == helix[-1][1] - 1
            ):
                helix.append((i, self._partner[i]))
            (i, j), stem = helix[-1], ladder(helix)
            ring = bridges.loop(
                i, stem.at(i), stem.at(j), self._contents(i + 1, j), Ground(stem.ink)
            )
            found = ring and united([stem, ring])
            knots.sort(key=lambda knot: knot[0][0] - max(j for _, j in knot))  # blame the longest
        if not found:
            raise _Undrawable(knots[0])
        return found

    def _nested(self, start: int, stop: int) -> Piece:
        own = pairs_within(self._structure, start, stop)
        return drawn(start, _eased(_puzzler(own)), ((i + start, j + start) for i, j in own.pairs))

    def _joined(self, fixed: Piece, free: Piece) -> Piece:
        """Turn and shift `free` so that it follows, or comes before, by the shortest link."""
        sign = 1 if free.bases.min() > fixed.bases.min() else -1
        start, own = (fixed.last, free.first) if sign > 0 else (fixed.first, free.last)
        free, base = free.moved(-own), int(min(fixed.bases.max(), free.bases.max()))
        ways = sign * np.exp(0.25j * np.pi * np.array([0, 2, -2, 1, -1, 3, -3, 4]))
        for distance, way, mirror in product((1.1, 2, 3, 5, 8, 12, 20, 40), ways, (False, True)):
            end = start + distance * way
            placed = free.moved(end, 1 if free.is_knot else way * sign, mirror=mirror)
            line = link(base, (start, end)[::sign])
            if not (
                touch(away_from(line.ink, start), fixed.ink)
                or touch(away_from(line.ink, end), placed.ink)
                or touch(placed.ink, fixed.ink)
            ):
                return united([fixed, placed, line])
        raise _Undrawable(self._knots_in(0, int(max(fixed.bases.max(), free.bases.max())))[-1])


def _eased(places: Places) -> Places:
    """Nudge apart the bases that only just touch, as beside a tight bulge."""
    for _ in range(_NUDGES):
        i, j = np.nonzero(abs(places[:, None] - places) + np.eye(len(places)) < BASE_SIZE + 0.01)
        if not len(i):
            break
        np.add.at(places, i, 0.03 * np.exp(1j * np.angle(places[i] - places[j])))
    return places


def _puzzler(nested: Structure) -> Places:
    import RNA

    with _PLOT_TYPE:
        before, RNA.cvar.rna_plot_type = RNA.cvar.rna_plot_type, RNA.PLOT_TYPE_PUZZLER
        try:
            found = RNA.get_xy_coordinates(f".{nested}.")
        finally:
            RNA.cvar.rna_plot_type = before
    places = [complex(found.get(k + 1).X, found.get(k + 1).Y) for k in range(len(nested))]
    return np.asarray(np.array(places) / _PUZZLER_STEP)
