"""Where each base lies in the stem-and-loop drawing, in steps of the backbone.

The nested skeleton is laid out by ViennaRNA's RNApuzzler. An H-type knot in the exterior gets the
textbook form, and the parts of the exterior then follow one another from left to right:

          ╭─B═b─ 3′
       L1 │ B═b
          A═a ╮
       5′─A═a─╯ L3
"""

import threading
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from energy import Structure, topology
from energy.structures import diagram
from energy.structures.brackets import remove_crossings
from energy.structures.diagram import Pair
from energy.thermo.formulas import MIN_HAIRPIN
from energy.thermo.tables import Floats

BASE_SIZE = 0.8  # two bases overlap if they are closer than this
_PUZZLER_STEP, _PAIR_WIDTH = 25, 1.4
_LONGEST_BULGE, _LONGEST_JOINT = 12, 14
_NUDGES, _SLACKS = 15, (1.2, 1.5, 2.0)
_MOST_SKELETONS, _MOST_BANDS = 8, 20
_PLOT_TYPE = threading.Lock()  # ViennaRNA keeps it for the whole process


@dataclass(frozen=True)
class Layout:
    points: Floats
    rungs: frozenset[Pair]  # the pairs whose bases lie side by side

    def moved(self, first: int) -> frozenset[Pair]:
        return frozenset((i + first, j + first) for i, j in self.rungs)


def lay_out(structure: Structure) -> Layout:
    blocks, start, end = list[Layout](), 0, 0
    for part in topology.irreducible_parts(structure):
        end += len(part)
        if stacked := _stacked(part):
            blocks += (
                [_skeleton(_piece(structure, start, end - len(part)))]
                if end - len(part) > start
                else []
            )
            blocks, start = [*blocks, stacked], end
    blocks += [_skeleton(_piece(structure, start, end))] if start < end else []
    points, rungs = blocks[0].points, blocks[0].rungs
    for block in blocks[1:]:
        placed = block.points - block.points[0] + points[-1] + (1.1, 0)
        while _distances(points, placed).min() < 1:
            placed += (0.5, 0)
        points, rungs = np.concatenate([points, placed]), rungs | block.moved(len(points))
    return Layout(_eased(points), rungs)


def overlaps(points: Floats) -> int:
    return int(np.triu(_distances(points, points) < BASE_SIZE, 1).sum())


def _eased(points: Floats) -> Floats:
    """Nudge apart the bases that only just touch, as beside a tight bulge."""
    for _ in range(_NUDGES):
        distances = _distances(points, points) + np.eye(len(points))
        i, j = np.nonzero(distances < BASE_SIZE)
        if not len(i):
            break
        points = points.copy()
        np.add.at(
            points, i, 0.03 * (points[i] - points[j]) / np.maximum(1e-6, distances[i, j, None])
        )
    return points


def _distances(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.hypot(*(first[:, None] - second).T).T)


def _piece(structure: Structure, start: int, stop: int) -> Structure:
    return Structure(
        stop - start, [(i - start, j - start) for i, j in structure.pairs if start <= i < j < stop]
    )


def _skeleton(structure: Structure) -> Layout:
    """Of a few choices of what to nest, the one whose other pairs are fewest and nearest."""
    import networkx as nx

    # RNApuzzler crashes on a hairpin that is too tight.
    pairs = [(i, j) for i, j in structure.pairs if j - i > MIN_HAIRPIN]
    choices = [frozenset(remove_crossings(pairs))]
    bands = [band for knot in diagram.knots(pairs) for band in diagram.bands(knot)]
    if 0 < len(bands) <= _MOST_BANDS:
        apart = nx.empty_graph(len(bands))
        apart.add_edges_from(
            (a, b)
            for b in range(len(bands))
            for a in range(b)
            if not diagram.count_crossings(sorted([bands[a][0], bands[b][0]]))
        )
        uncrossed = frozenset(pairs).difference(*bands)
        nested = [
            uncrossed.union(*(bands[k] for k in kept))
            for kept in islice(nx.find_cliques(apart), 200)
        ]
        choices += sorted(nested, key=len, reverse=True)[:_MOST_SKELETONS]

    def cost(layout: Layout) -> float:
        points, others = layout.points, set(pairs) - layout.rungs
        return float(
            1000 * overlaps(points) + sum(4 + np.hypot(*(points[i] - points[j])) for i, j in others)
        )

    return min(
        (
            Layout(_eased(_puzzler(Structure(len(structure), kept))), kept)
            for kept in dict.fromkeys(choices)
        ),
        key=cost,
    )


def _puzzler(nested: Structure) -> Floats:
    import RNA

    with _PLOT_TYPE:
        before, RNA.cvar.rna_plot_type = RNA.cvar.rna_plot_type, RNA.PLOT_TYPE_PUZZLER
        try:
            found = RNA.get_xy_coordinates(f".{nested}.")
        finally:
            RNA.cvar.rna_plot_type = before
    points = [(found.get(k + 1).X, found.get(k + 1).Y) for k in range(len(nested))]
    return np.asarray(np.array(points) / _PUZZLER_STEP)


def _stacked(part: Structure) -> Layout | None:
    """The textbook form, if the part is an H-type knot that fits it."""
    bands = diagram.bands(diagram.components(part.pairs)[0]) if part.pairs else []
    if len(bands) != 2:
        return None
    first, second = bands
    points, rungs = np.zeros((len(part), 2)), frozenset(first + second)
    joint = range(second[-1][0] + 1, first[-1][1])
    paired = {base for pair in part.pairs for base in pair}
    bulges = [
        range(a + 1, b)
        for band in bands
        for (i, j), (p, q) in pairwise(band)
        for a, b in ((i, p), (q, j))
    ]
    if len(joint) > _LONGEST_JOINT or any(len(bulge) > _LONGEST_BULGE for bulge in bulges):
        return None
    if any(paired.intersection(bases) for bases in (joint, *bulges)):
        return None
    top = _ladder(points, first, 0, 0, 1)
    points[joint] = np.array([(_PAIR_WIDTH, top + k) for k in range(len(joint), 0, -1)]).reshape(
        -1, 2
    )
    depth = _ladder(points.copy(), second, 0, 0, 1)
    _ladder(points, second, _PAIR_WIDTH, top + len(joint) + 1 + depth, -1)
    for slack in _SLACKS:
        rungs |= _loop(points, part, first[-1][0], second[0][0], 1, slack)
        rungs |= _loop(points, part, first[0][1], second[-1][1], -1, slack)
        if not overlaps(eased := _eased(points)):
            return Layout(eased, rungs)
    return None


def _ladder(points: Floats, band: list[Pair], x: float, y: float, direction: int) -> float:
    """Place a stem from its outer pair on, 5′ side on the left; return the inner pair's y."""
    points[list(band[0])] = (x, y), (x + _PAIR_WIDTH, y)
    for (i, j), (p, q) in pairwise(band):
        y += direction * max(1, 0.85 * max(p - i, j - q))
        points[[p, q]] = (x, y), (x + _PAIR_WIDTH, y)
        for a, b, side in (i, p, -1), (q, j, 1):
            along = np.arange(1, b - a)[:, None] / (b - a)
            points[a + 1 : b] = (
                points[a]
                + along * (points[b] - points[a])
                + np.sin(np.pi * along) * (0.6 * side, 0)
            )
    return y


def _loop(
    points: Floats, part: Structure, start: int, stop: int, side: int, slack: float
) -> frozenset[Pair]:
    """Spread what lies between two bases on an arc to the left (1) or the right (−1)."""
    items = [_skeleton(item) for item in topology.irreducible_parts(_piece(part, start + 1, stop))]
    widths = [float(np.hypot(*(item.points[-1] - item.points[0]))) for item in items]
    origin, end = complex(*points[start]), complex(*points[stop])
    needed = len(items) + 1 + sum(widths)
    length = max(needed * slack / _SLACKS[0], slack * abs(end - origin))
    turns = np.linspace(0.01, np.pi, 400)
    half_turn = turns[np.argmin(np.abs(np.sin(turns) / turns - abs(end - origin) / length))]

    def on_arc(distance: float) -> complex:
        turned = np.exp(-2j * side * half_turn * np.array([distance / length, 1])) - 1
        return complex(origin + (end - origin) * turned[0] / turned[1])

    gap, along, base, rungs = (
        (length - sum(widths)) / (len(items) + 1),
        0.0,
        start + 1,
        frozenset[Pair](),
    )
    for item, width in zip(items, widths, strict=True):
        along += gap
        own = (item.points - item.points[0]) @ (1, 1j)
        if width:
            own = own / own[-1]
            own = (own if side > 0 else own.conj()) * (on_arc(along + width) - on_arc(along))
        points[base : base + len(own)] = np.column_stack(
            [(own + on_arc(along)).real, (own + on_arc(along)).imag]
        )
        along, base, rungs = along + width, base + len(own), rungs | item.moved(base)
    return rungs
