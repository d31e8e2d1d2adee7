"""The stem-and-loop drawing, with each crossing pair as a curve of its own."""

from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from assembler.pictures.canvas import DARK_GREY, new_figure, points_per_unit
from assembler.pictures.layout import BASE_SIZE, Layout, lay_out
from assembler.pictures.scene import MISSED, Scene, ink_on
from energy import InputError
from energy.structures import diagram
from energy.structures.diagram import Pair
from energy.thermo.tables import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_LENGTH = 2000
_MARGIN, _INCHES_PER_STEP, _WIDEST, _NARROWEST = 2.2, 0.22, 16, 5
_ALONG = np.linspace(0, 1, 48)[:, None]
_BEZIER = np.hstack(
    [(1 - _ALONG) ** 3, 3 * _ALONG * (1 - _ALONG) ** 2, 3 * _ALONG**2 * (1 - _ALONG), _ALONG**3]
)


class Drawing:
    """Worked out first, since the figure's size follows from it."""

    def __init__(self, scene: Scene) -> None:
        if len(scene.structure) > MAX_LENGTH:
            raise InputError(
                f"the structure has {len(scene.structure):,} positions, but the loops layout takes "
                f"{MAX_LENGTH:,}; draw a region, or arcs"
            )
        self.scene, self.layout = scene, lay_out(scene.structure)
        points, rungs = self.layout.points, self.layout.rungs
        self.crossing = diagram.helices(
            [pair for pair in scene.structure.pairs if pair not in rungs]
        )
        self.lines = {pair: points[list(pair)] for pair in rungs}
        for helix in self.crossing + diagram.helices(scene.missed):
            self.lines |= _route(self.layout, helix)
        everything = np.concatenate([points, *self.lines.values()])
        self.low, self.high = everything.min(axis=0) - _MARGIN, everything.max(axis=0) + _MARGIN

    def draw_in(self, axes: Any) -> None:
        from matplotlib.collections import EllipseCollection, LineCollection

        scene, points = self.scene, self.layout.points
        axes.set(xlim=(self.low[0], self.high[0]), ylim=(self.low[1], self.high[1]), aspect="equal")
        unit = points_per_unit(axes)
        axes.plot(*points.T, color="#B0B0B0", linewidth=0.07 * unit, zorder=1)
        stacked = [
            band
            for knot in diagram.knots(scene.structure.pairs)
            if self.layout.rungs.issuperset(knot)
            for band in diagram.bands(knot)
        ]
        colour_of = scene.pair_colours([*stacked, *self.crossing])
        widths = [(0.16 if pair in self.layout.rungs else 0.09) * unit for pair in colour_of]
        lines = [self.lines[pair] for pair in colour_of]
        axes.add_collection(
            LineCollection(lines, colors=list(colour_of.values()), linewidths=widths, gid="pairs")
        )
        if missed := [self.lines[pair] for pair in scene.missed]:
            axes.add_collection(
                LineCollection(
                    missed, colors=MISSED, linewidths=0.08 * unit, linestyles="--", gid="missed"
                )
            )
        colours = scene.base_colours()
        fills = (
            [colour or "white" for colour in colours]
            if colours
            else "white"
            if scene.sequence
            else "#DDDDDD"
        )
        discs = EllipseCollection(
            BASE_SIZE,
            BASE_SIZE,
            0,
            units="xy",
            offsets=points,
            offset_transform=axes.transData,
            facecolors=fills,
            edgecolors=["none" if colour else DARK_GREY for colour in colours or [True]],
            linestyles=":",
            linewidths=0.05 * unit,
            zorder=3,
            gid="bases",
        )
        axes.add_collection(discs, autolim=False)
        for base, letter in enumerate(scene.sequence or ""):
            axes.text(
                *points[base],
                letter,
                ha="center",
                va="center_baseline",
                size=0.62 * unit,
                zorder=4,
                color=ink_on(colours and colours[base]),
            )
        self._label(axes, unit)

    def _label(self, axes: Any, unit: float) -> None:
        """Each label goes where there is most room."""
        points, first = self.layout.points, self.scene.first_number
        rungs = [line.mean(axis=0) for line in self.lines.values() if len(line) == 2]
        taken = np.concatenate([points, (points[1:] + points[:-1]) / 2, np.reshape(rungs, (-1, 2))])
        curves = np.concatenate([points, *self.lines.values()])
        angles = np.arange(24) * np.pi / 12
        ways = np.column_stack([np.cos(angles), np.sin(angles)])
        numbers = [
            (base, str(first + base)) for base in range(len(points)) if (first + base) % 10 == 0
        ]
        for base, text in [(0, "5′"), (len(points) - 1, "3′"), *numbers]:
            half = np.array([0.16 * len(text), 0.2])
            spots = points[base] + ways * (half + 0.95)
            room, free = (
                np.hypot(*np.maximum(0, np.abs(spots[:, None] - near) - half).T).min(axis=0)
                for near in (taken, curves)
            )
            crowd = (1 / (0.3 + np.hypot(*(spots[:, None] - taken).T) ** 2)).sum(axis=0)
            way = np.argmax(np.minimum(room, 0.8) + 0.4 * np.minimum(free, 0.4) - 0.05 * crowd)
            is_end = text.endswith("′")
            axes.text(
                *spots[way],
                text,
                ha="center",
                va="center_baseline",
                size=(0.7 if is_end else 0.5) * unit,
                color="black" if is_end else DARK_GREY,
                zorder=4,
            )
            axes.plot(
                *(points[base] + ways[way] * [[0.42], [0.72]]).T,
                color=DARK_GREY,
                linewidth=0.04 * unit,
            )
            taken = np.concatenate([taken, spots[way] + half * [[-1, 0], [0, 0], [1, 0]]])


def draw_in(axes: Any, scene: Scene) -> None:
    Drawing(scene).draw_in(axes)


def figure_of(scene: Scene, size: tuple[float, float] | None) -> "Figure":
    drawing = Drawing(scene)
    extent = drawing.high - drawing.low
    width, height = extent * min(_INCHES_PER_STEP, _WIDEST / extent.max())
    above = 0.35 * bool(scene.title)
    below = 0.6 * bool(scene.reference or scene.by_helix or scene.values is not None)
    size = size or (max(width, _NARROWEST, 0.09 * len(scene.title)), height + above + below)
    figure = new_figure(size)
    below, above = (min(0.25, inches / size[1]) for inches in (below, above))
    axes = figure.add_axes((0, below, 1, 1 - below - above))
    axes.set_axis_off()
    drawing.draw_in(axes)
    figure.text(0.1 / size[0], 1 - above / 2, scene.title, va="center", size=11)
    scene.add_legend(
        axes, loc="lower center", bbox_to_anchor=(0.5, 0), bbox_transform=figure.transFigure
    )
    return figure


def _route(layout: Layout, helix: list[Pair]) -> dict[Pair, Floats]:
    """Curves of one shape for all pairs, chosen to be short and to meet few bases."""
    points = layout.points
    padded = np.concatenate([points[:1] - (1, 0), points, points[-1:] + np.array([1, 0])])
    tangents = padded[2:] - padded[:-2]
    normals = tangents[:, ::-1] * (-1, 1) / np.maximum(1e-6, np.hypot(*tangents.T))[:, None]
    i, j = np.array(helix).T
    spans = np.hypot(*(points[i] - points[j]).T)[:, None]
    across = (points[j] - points[i]).mean(axis=0)[::-1] * (-1, 1)
    least, best = np.inf, np.empty(0)
    for out_i, out_j, reach, bow in product(
        (1, -1), (1, -1), (0.15, 0.4, 0.7), (0, 0.3, -0.3, 0.7, -0.7)
    ):
        pulls = [
            points[end] + side * normals[end] * (1 + reach * spans) + bow * across
            for end, side in ((i, out_i), (j, out_j))
        ]
        curves = _BEZIER @ np.stack([points[i], *pulls, points[j]], axis=1)
        steps = np.hypot(*np.diff(curves, axis=1).T).T
        distances = np.linalg.norm(curves[:, 1:, None] - points, axis=3)
        distances[np.arange(len(helix)), :, i] = distances[np.arange(len(helix)), :, j] = np.inf
        cost = steps.sum() + 12 * (steps * (distances.min(axis=2) < 0.75 * BASE_SIZE)).sum()
        if cost < least:
            least, best = cost, curves
    return dict(zip(helix, best, strict=True))
