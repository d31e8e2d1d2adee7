"""The stem-and-loop drawing. A helix is a ladder, or else two outlined strands and one line."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from assembler.pictures.canvas import DARK_GREY, new_figure, points_per_unit
from assembler.pictures.layout import lay_out
from assembler.pictures.pieces import BASE_SIZE, Places, along
from assembler.pictures.routes import Router
from assembler.pictures.scene import MISSED, Scene
from energy import InputError
from energy.structures import diagram
from energy.structures.diagram import Pair

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_LENGTH = 2000
_MARGIN, _INCHES_PER_STEP, _WIDEST, _NARROWEST = 2.6, 0.22, 16, 5
_WAYS = np.exp(np.arange(24) * np.pi / 12 * 1j)
_MOST_ROUTED = 40  # lines; in a worse tangle the others are straight


class Label(NamedTuple):
    text: str
    bases: list[int]
    place: complex
    size: float
    colour: str
    tick: Places | None  # from its base; a helix has none


class Drawing:
    """Worked out first, since the figure's size follows from it."""

    def __init__(self, scene: Scene) -> None:
        if len(scene.structure) > MAX_LENGTH:
            raise InputError(
                f"the structure has {len(scene.structure):,} positions, but the loops layout takes "
                f"{MAX_LENGTH:,}; draw a region, or arcs"
            )
        self.scene, self.layout = scene, lay_out(scene.structure)
        places, pairs, cut = self.layout.places, scene.structure.pairs, scene.structure.cut
        self.rungs = {pair: places[list(pair)] for pair in sorted(self.layout.rungs)}
        self.outlined = _groups([pair for pair in pairs if pair not in self.rungs], cut)
        # A missed pair between neighbours is as short as a rung.
        self.missed = [
            places[list(pair)]
            for pair in scene.missed
            if abs(np.subtract(*places[list(pair)])) < 1.9
        ]
        far = _groups(
            [pair for pair in scene.missed if abs(np.subtract(*places[list(pair)])) >= 1.9], cut
        )
        self.ink = np.concatenate(
            [places, *(along(line, 0.25) for line in (*self.layout.backbone, *self.rungs.values()))]
        )
        router = Router(places, self.ink) if self.outlined or far else None
        lines = [
            router.route(*(places[side] for side in np.array(group).T))
            if router and k < _MOST_ROUTED
            else places[list(group[0])]
            for k, group in enumerate(self.outlined + far)
        ]
        self.joins, self.missed_groups = lines[: len(self.outlined)], far
        self.missed += lines[len(self.outlined) :]
        self.ink = np.concatenate([self.ink, *lines])
        self.low, self.high = (
            _xy(self.ink).min(axis=0) - _MARGIN,
            _xy(self.ink).max(axis=0) + _MARGIN,
        )

    def draw_in(self, axes: Any) -> None:
        from matplotlib.collections import EllipseCollection, LineCollection

        scene, places = self.scene, self.layout.places
        axes.set(xlim=(self.low[0], self.high[0]), ylim=(self.low[1], self.high[1]), aspect="equal")
        unit = points_per_unit(axes)

        def lines(gid: str, paths: list[Places], colours: Any, width: float, **style: Any) -> None:
            if paths:
                own = LineCollection(
                    list(map(_xy, paths)), colors=colours, linewidths=width * unit, gid=gid, **style
                )
                axes.add_collection(own, autolim=False)

        def discs(gid: str, centres: Any, size: float, **style: Any) -> None:
            if len(centres):
                own = EllipseCollection(
                    size,
                    size,
                    0,
                    units="xy",
                    offsets=_xy(centres),
                    offset_transform=axes.transData,
                    gid=gid,
                    **style,
                )
                axes.add_collection(own, autolim=False)

        colour_of = self.pair_colours()
        joined = [colour_of[group[len(group) // 2]] for group in self.outlined]
        strands = [strand for group in self.outlined for strand in self.strands(group)]
        round_ends = {"capstyle": "round", "joinstyle": "round"}
        missed = [strand for group in self.missed_groups for strand in self.strands(group)]
        lines("missed-strands", missed, "#E2E2E2", 1.25, zorder=0.3, **round_ends)
        lines(
            "outlines",
            strands,
            [colour for colour in joined for _ in "53"],
            1.1,
            zorder=0.5,
            **round_ends,
        )
        lines("within-outlines", strands, "white", 0.92, zorder=0.6, **round_ends)
        lines("joins", self.joins, joined, 0.11, **round_ends)
        lines(
            "backbone",
            [path for path in self.layout.backbone if len(path) > 1],
            "#B0B0B0",
            0.07,
            zorder=1,
        )
        lines("missed", self.missed, MISSED, 0.08, linestyles="--")
        kinds = {
            kind: [pair for pair in self.rungs if scene.kind_of(pair) == kind]
            for kind in ("pairs", "wobbles", "others")
        }
        marks = {
            kind: ([self.rungs[pair] for pair in own], [colour_of[pair] for pair in own])
            for kind, own in kinds.items()
        }
        lines("pairs", *marks["pairs"], 0.14)
        for kind, (rungs, colours) in list(marks.items())[1:]:
            fills = colours if kind == "wobbles" else "white"
            discs(
                kind,
                [rung.mean() for rung in rungs],
                0.3,
                facecolors=fills,
                edgecolors=colours,
                linewidths=0.06 * unit,
            )
        colours = scene.base_colours() or []
        fills = [colour or "white" for colour in colours] or (
            "white" if scene.sequence else "#DDDDDD"
        )
        edges = ["none" if colour else DARK_GREY for colour in colours] or "none"
        discs(
            "bases",
            places,
            BASE_SIZE,
            facecolors=fills,
            edgecolors=edges,
            linestyles=":",
            linewidths=0.05 * unit,
            zorder=3,
        )
        scene.write_bases(axes, _xy(places), size=0.62 * unit, va="center_baseline", zorder=4)
        for label in self.labels():
            axes.text(
                *_xy(label.place),
                label.text,
                ha="center",
                va="center_baseline",
                size=label.size * unit,
                color=label.colour,
                zorder=4,
                weight="bold" if label.tick is None else None,
            )
            if label.tick is not None:
                axes.plot(*_xy(label.tick).T, color=DARK_GREY, linewidth=0.04 * unit)

    def pair_colours(self) -> dict[Pair, str]:
        knots, cut = diagram.knots(sorted(self.rungs)), self.scene.structure.cut
        bands = [band for knot in knots for band in diagram.bands(knot, cut)]
        return self.scene.pair_colours([*bands, *self.outlined])

    def strands(self, group: list[Pair]) -> list[Places]:
        """A lone base is a very short line, whose round ends make a ring."""
        ends = (group[0][0], group[-1][0]), (group[-1][1], group[0][1])
        return [
            np.concatenate(
                [
                    self.layout.places[[first]] + 1e-3,
                    *self.layout.backbone[first:last],
                    self.layout.places[[last]],
                ]
            )
            for first, last in ends
        ]

    def labels(self) -> Iterator[Label]:
        """Each label goes where there is most room."""
        colour_of = self.pair_colours()
        places, number, taken = self.layout.places, self.scene.number, self.ink
        cut, last = self.scene.structure.cut, len(places) - 1
        ends = (
            {"A 5′": 0, "A 3′": cut - 1, "B 5′": cut, "B 3′": last}
            if cut
            else {"5′": 0, "3′": last}
        )
        labels = [([base], text, 0.7, "black") for text, base in ends.items()]
        for name, helix in self.scene.labels.items():
            labels.append(
                ([base for pair in helix for base in pair], name, 0.62, colour_of[helix[0]])
            )
        labels += [
            ([base], str(number(base)), 0.5, DARK_GREY)
            for base in range(len(places))
            if number(base) % 10 == 0
        ]
        for bases, text, size, colour in labels:
            half, own = size * np.array([0.32 * len(text), 0.4]), places[bases]
            reach = (half[0] + 0.95) * _WAYS.real + 1j * (half[1] + 0.95) * _WAYS.imag
            spots = (own[:, None] + reach).ravel()
            near = taken[abs(taken - own[:, None]).min(axis=0) < 5]
            room = np.hypot(*np.maximum(0, abs(_xy(spots[:, None] - near)) - half).T).min(axis=0)
            crowd = (1 / (0.3 + abs(spots[:, None] - near) ** 2)).sum(axis=1)
            best = np.argmax(np.minimum(room, 0.8) - 0.01 * crowd - 0.03 * abs(spots - own.mean()))
            tick = own + _WAYS[best] * np.array([0.42, 0.72]) if len(bases) == 1 else None
            yield Label(text, bases, complex(spots[best]), size, colour, tick)
            taken = np.append(taken, spots[best] + half[0] * np.array([-1, 0, 1]))


def draw_in(axes: Any, scene: Scene) -> None:
    Drawing(scene).draw_in(axes)


def _xy(places: Any) -> Any:
    return np.stack([np.real(places), np.imag(places)], axis=-1)


def _groups(pairs: list[Pair], cut: int | None) -> list[list[Pair]]:
    """Helices, those that only a small bulge parts taken together."""
    groups: list[list[Pair]] = []
    for i, j in pairs:
        p, q = groups[-1][-1] if groups else (i, j)
        if not (
            0 < i - p <= 3
            and 0 < q - j <= 3
            and diagram.joins((p, q), cut) == diagram.joins((i, j), cut)
        ):
            groups.append([])
        groups[-1].append((i, j))
    return groups


def figure_of(scene: Scene, size: tuple[float, float] | None) -> "Figure":
    drawing = Drawing(scene)
    extent = drawing.high - drawing.low
    width, height = extent * min(_INCHES_PER_STEP, _WIDEST / extent.max())
    above = 0.35 * bool(scene.title)
    below = 0.6 * scene.has_legend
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
