"""Arc diagrams with one colour a band, beside the primitive diagram."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from assembler.folding.results import Ensemble
from assembler.formats.writing import weight
from assembler.pictures.canvas import DARK_GREY, PALETTE, new_figure
from assembler.pictures.scene import MISSED, RIGHT, Scene
from energy import Structure, classify
from energy.structures import diagram
from energy.structures.classification import band_letter
from energy.structures.diagram import Pair
from energy.thermo.tables import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PROBABILITY = (0.15, 0.15, 0.15)
_INCHES_PER_BASE, _WIDTHS, _SIDE_WIDTH, _HALF_HEIGHT = 0.085, (4.8, 18.0), 2.3, 1.7
_LONGEST_LETTERED = 600
_FAINTEST, _MOST_TOPOLOGIES, _LONGEST_LABEL = 0.01, 5, 22
_LEGEND_HEIGHT, _BASES_HEIGHT = 0.55, 0.25


def figure_of(scene: Scene, size: tuple[float, float] | None) -> "Figure":
    length = len(scene.structure)
    rows = [
        "structure",
        "bases",
        *["reference"] * bool(scene.reference),
        *["weights"] * bool(scene.ensemble),
    ]
    rows += ["legend"] * scene.has_legend
    width = float(np.clip(_INCHES_PER_BASE * length, *_WIDTHS))
    heights = [
        {"bases": 0.42, "legend": _LEGEND_HEIGHT}.get(row, max(_HALF_HEIGHT, width / 5))
        for row in rows
    ]
    figure = new_figure(size or (width + _SIDE_WIDTH + 0.5, sum(heights) + 0.5))
    grid = figure.add_gridspec(
        len(rows),
        2,
        width_ratios=[width, _SIDE_WIDTH],
        height_ratios=heights,
        hspace=0,
        wspace=0.6 / (width + _SIDE_WIDTH),
        left=0.1 / width,
        right=1 - 0.1 / width,
        bottom=0.1 / sum(heights),
        top=1 - 0.35 / sum(heights),
    )
    main, side = (
        {row: figure.add_subplot(grid[k, column]) for k, row in enumerate(rows)}
        for column in (0, 1)
    )
    for axes in (*main.values(), *side.values()):
        axes.set_axis_off()
    for axes in main.values():
        axes.set_xlim(-1, length)
    main["structure"].set_title(scene.title, loc="left", fontsize=11)
    line_width = min(2.0, 15 * width / length)
    main["bases"].set_zorder(-1)  # which puts their letters first in the file
    _draw_bases(main["bases"], scene, 0, 1)
    _draw_structure(main["structure"], scene, line_width)
    _draw_primitive(
        side["structure"],
        scene.structure,
        up=True,
        is_plain=bool(scene.reference or scene.by_helix),
    )
    if scene.reference:
        _draw_reference(main["reference"], scene, line_width, 0)
        _draw_primitive(side["reference"], scene.reference, up=False, is_plain=True)
        main["reference"].set_ylim(1.3, 0)
        _caption(main["reference"], "reference", 0.08)
    if scene.ensemble and scene.probabilities is not None:
        _draw_probabilities(main["weights"], scene.probabilities, line_width)
        _draw_topologies(side["weights"], scene.ensemble)
    if "legend" in rows:
        scene.add_legend(main["legend"], loc="center")
    return figure


def draw_in(axes: Any, scene: Scene) -> None:
    """The structure, its bases and any reference, without the side panels."""
    axes.set_xlim(-1, len(scene.structure))
    line_width = min(2.0, 0.2 * _points_per_base(axes, scene))
    _draw_bases(axes, scene, -_BASES_HEIGHT, _BASES_HEIGHT)
    _draw_structure(axes, scene, line_width)
    if scene.reference:
        _draw_reference(axes, scene, line_width, -_BASES_HEIGHT)
    axes.set_ylim(-_BASES_HEIGHT - 1.05 * bool(scene.reference), 1.05)


def _draw_structure(axes: Any, scene: Scene, line_width: float) -> None:
    pairs = scene.structure.pairs
    colour_of = scene.pair_colours(scene.bands)
    _draw_arcs(axes, pairs, [colour_of[pair] for pair in pairs], line_width, up=True)
    widest = max((j - i for i, j in pairs), default=1)
    for i, j in pairs:
        if (kind := scene.kind_of((i, j))) != "pairs":
            colour = colour_of[i, j]
            fill = colour if kind == "wobbles" else "white"
            axes.plot(
                (i + j) / 2,
                (j - i) / widest,
                "o",
                color=colour,
                mfc=fill,
                markersize=2.2 * line_width,
                scaley=False,
            )
    for name, helix in scene.labels.items():
        i, j = helix[len(helix) // 2]
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        axes.text(
            (i + j) / 2,
            (j - i) / widest,
            name,
            ha="center",
            va="center",
            size=8,
            color=colour_of[i, j],
            bbox=box,
        )


def _draw_reference(axes: Any, scene: Scene, line_width: float, below: float) -> None:
    assert scene.reference
    missed, pairs = set(scene.missed), scene.reference.pairs
    arcs = _draw_arcs(
        axes,
        pairs,
        [MISSED if pair in missed else RIGHT for pair in pairs],
        line_width,
        up=False,
        below=below,
    )
    arcs.set(gid="reference", linestyle=["--" if pair in missed else "-" for pair in pairs] or "-")


def _points_per_base(axes: Any, scene: Scene) -> float:
    return float(72 * axes.bbox.width / axes.figure.dpi / (len(scene.structure) + 1))


def _draw_bases(axes: Any, scene: Scene, bottom: float, height: float) -> None:
    length, points, cut = len(scene.structure), _points_per_base(axes, scene), scene.structure.cut
    colours = scene.base_colours()
    if colours:
        axes.bar(
            range(length),
            0.5 * height,
            1,
            bottom + 0.48 * height,
            linewidth=0.5,
            linestyle=":",
            color=[colour or "white" for colour in colours],
            edgecolor=["none" if colour else DARK_GREY for colour in colours],
        )
    if scene.sequence and length <= _LONGEST_LETTERED:
        places = [(base, bottom + 0.72 * height) for base in range(length)]
        scene.write_bases(
            axes, places, va="center", family="monospace", size=min(11, 1.35 * points)
        )
    else:
        for start, stop in pairwise((0, cut, length) if cut else (0, length)):
            axes.plot([start, stop - 1], [bottom + 0.9 * height] * 2, color="black", linewidth=1)
    if cut:
        axes.plot([cut - 0.5] * 2, [bottom + 0.42 * height, bottom + height], "k", gid="break")
    step = next(step for step in (10, 20, 50, 100, 500, 1000) if step * points > 40 or step == 1000)
    for position in range(length):
        start = cut if cut and position >= cut else 0
        is_clear = (position - start) * points > 5 * len(str(scene.number(start)))
        is_clear &= not cut or not 0 < (cut - position) * points < 14
        if position == start or (scene.number(position) % step == 0 and is_clear):
            axes.text(
                position,
                bottom + 0.27 * height,
                "AB"[position > 0] + f":{scene.number(position)}"
                if cut and position == start
                else str(scene.number(position)),
                ha="center",
                va="center",
                size=7,
                color=DARK_GREY,
            )
    axes.set_ylim(0, 1)


def _draw_primitive(side: Any, structure: Structure, *, up: bool, is_plain: bool) -> None:
    arcs: list[Pair] = []
    letters: list[str] = []
    for knot in diagram.knots(structure.pairs):
        bands = diagram.bands(knot, structure.cut)
        arcs += [
            (i + 2 * len(arcs), j + 2 * len(arcs))
            for i, j in diagram.without_free_bases([band[0] for band in bands])
        ]
        letters += [band_letter(number) for number in range(len(bands))]
    topology = classify(structure)
    side.set_xlim(-1, max(1, 2 * len(arcs)))
    colours = [
        DARK_GREY if is_plain else PALETTE[number % len(PALETTE)] for number in range(len(arcs))
    ]
    _draw_arcs(
        side, arcs, colours, min(2.5, 30 / max(1, len(arcs))), up=up, headroom=1.9, footroom=0.3
    )
    for arc, letter, colour in zip(arcs, letters, colours, strict=True):
        for end in arc:
            side.text(
                end,
                -0.13,
                letter,
                ha="center",
                va="center",
                color=colour,
                size=min(10, 85 / len(arcs)),
            )
    summary = f"{_shorten(topology.label)}\ngenus {topology.genus}, Nc {topology.crossings}"
    side.text(
        0.5,
        0.8 if up else 0.2,
        summary,
        ha="center",
        va="center",
        size=10,
        transform=side.transAxes,
    )


def _draw_arcs(
    axes: Any,
    pairs: Sequence[Pair],
    colours: Sequence[Any],
    line_width: float,
    *,
    up: bool,
    headroom: float = 1.05,
    footroom: float = 0.0,
    below: float = 0.0,
) -> Any:
    """With `below`, the arcs hang from that height in axes that they share."""
    from matplotlib.collections import LineCollection

    angle = np.linspace(0, np.pi, 65)
    widest = max((j - i for i, j in pairs), default=1)
    arcs = [
        np.column_stack([(i + j - (j - i) * np.cos(angle)) / 2, (j - i) / widest * np.sin(angle)])
        for i, j in pairs
    ]
    arcs = [arc * (1, -1) + (0, below) for arc in arcs] if below else arcs
    drawn = axes.add_collection(
        LineCollection(arcs, colors=colours, linewidths=line_width), autolim=False
    )
    axes.set_ylim((-footroom, headroom) if up else (headroom, -footroom))
    return drawn


def _draw_probabilities(axes: Any, probabilities: Floats, line_width: float) -> None:
    pairs = [(int(i), int(j)) for i, j in np.argwhere(np.triu(probabilities) >= _FAINTEST)]
    colours = [(*_PROBABILITY, min(1.0, probabilities[pair])) for pair in pairs]
    _draw_arcs(axes, pairs, colours, line_width, up=False, headroom=1.25)
    _caption(axes, "pair probability")
    for place, probability in enumerate((0.1, 0.5, 1.0)):
        axes.annotate(
            f"━ {probability:g}",
            (0, 0),
            (78 + 32 * place, 0),
            "axes fraction",
            "offset points",
            va="bottom",
            size=8,
            color=(*_PROBABILITY, max(0.1, probability)),
        )


def _draw_topologies(axes: Any, ensemble: Ensemble) -> None:
    shown = list(ensemble.topologies.items())[:_MOST_TOPOLOGIES]
    for place, (label, probability) in enumerate(shown):
        axes.barh(place + 0.3, probability, height=0.28, color=DARK_GREY)
        axes.text(0, place + 0.1, _shorten(label), va="bottom", size=8)
        axes.text(1, place + 0.1, weight(probability), ha="right", va="bottom", size=8)
    axes.set(xlim=(0, 1), ylim=(_MOST_TOPOLOGIES + 0.3, -0.6))
    _caption(axes, "topology weights" + ("" if ensemble.converged else ", not converged"))


def _caption(axes: Any, text: str, height: float = 0) -> None:
    axes.text(0, height, text, va="bottom", size=9, color=DARK_GREY, transform=axes.transAxes)


def _shorten(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
