"""The dot plot: pair probabilities above the diagonal, and the best structure below."""

from typing import TYPE_CHECKING, Any

import numpy as np

from assembler.pictures.canvas import DARK_GREY, new_figure, points_per_unit
from assembler.pictures.scene import MISSED, Scene

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FAINTEST, _LONGEST_LETTERED = 0.001, 200
_CORNERS = np.array([(-1, -1), (-1, 1), (1, 1), (1, -1)]) / 2


def figure_of(scene: Scene, size: tuple[float, float] | None) -> "Figure":
    side = float(np.clip(0.09 * len(scene.structure), 5, 11))
    figure = new_figure(size or (side, side + 0.9))
    axes = figure.add_axes((0.02, 0.6 / (side + 0.9), 0.96, side / (side + 0.9) - 0.02))
    axes.set_axis_off()
    draw_in(axes, scene)
    axes.set_title(scene.title, loc="left", fontsize=11, y=1)
    scene.add_legend(axes, loc="upper center", bbox_to_anchor=(0.5, 0))
    return figure


def draw_in(axes: Any, scene: Scene) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    def squares(cells: Any, sides: Any, **style: Any) -> None:
        centres = np.reshape(cells, (-1, 1, 2))
        axes.add_collection(
            PolyCollection(list(centres + _CORNERS * np.reshape(sides, (-1, 1, 1))), **style)
        )

    length = len(scene.structure)
    margin, end = 2 + 0.07 * length, length - 0.5
    axes.set(xlim=(-margin, length), ylim=(length + 0.05 * length, -margin), aspect="equal")
    unit = points_per_unit(axes)
    for is_top in (True, False) if length <= _LONGEST_LETTERED else ():
        places = [(base, -1.2) if is_top else (-1.2, base) for base in range(length)]
        scene.write_bases(
            axes, places, are_named=is_top, va="center_baseline", size=min(10, 0.9 * unit)
        )
    step = next((step for step in (10, 20, 50, 100, 500) if step * unit > 28), 1000)
    marks = [base for base in range(length) if scene.number(base) % step == 0]
    grid = [line for k in marks for line in (((k, -0.5), (k, end)), ((-0.5, k), (end, k)))]
    axes.add_collection(LineCollection(grid, colors="#E4E4E4", linewidths=0.5, zorder=0))
    axes.plot(
        [-0.5, end, end, -0.5, -0.5, end],
        [-0.5, -0.5, end, end, -0.5, end],
        color=DARK_GREY,
        linewidth=0.6,
    )
    if cut := scene.structure.cut:
        lines = [((cut - 0.5, -2), (cut - 0.5, end)), ((-2, cut - 0.5), (end, cut - 0.5))]
        axes.add_collection(LineCollection(lines, colors="black", linewidths=0.8, gid="break"))
    for base in marks:
        axes.text(
            base, -2, str(scene.number(base)), ha="center", va="bottom", size=7, color=DARK_GREY
        )
        axes.text(
            -2,
            base,
            str(scene.number(base)),
            ha="right",
            va="center",
            size=7,
            color=DARK_GREY,
            rotation=90,
        )
    colours = scene.base_colours()
    if colours:
        squares(
            [spot for base in range(length) for spot in ((base, -1.2), (-1.2, base))],
            1,
            facecolors=[colour or "white" for colour in colours for _ in "xy"],
            linestyles=":",
            linewidths=0.5,
            edgecolors=["none" if colour else DARK_GREY for colour in colours for _ in "xy"],
        )
    colour_of = scene.pair_colours(scene.bands)
    squares(list(colour_of), 0.9, facecolors=list(colour_of.values()), gid="pairs")
    squares(scene.missed, 0.8, facecolors="none", edgecolors=MISSED, gid="missed")
    for name, helix in scene.labels.items():
        x, y = helix[len(helix) // 2]
        axes.text(x - 1, y - 1, name, ha="right", va="bottom", size=8, color=colour_of[x, y])
    if scene.others:
        axes.plot(*np.array(scene.others).T, "o", color="white", markersize=0.5 * unit)
    caption = "below: the structure"
    if (weights := scene.probabilities) is not None:
        i, j = np.nonzero(np.triu(weights) >= _FAINTEST)
        squares(
            np.column_stack([j, i]),
            0.9 * np.sqrt(weights[i, j]),
            facecolors="black",
            gid="probabilities",
        )
        caption = f"above: pair probability, as area;  {caption}"
    axes.text(-0.5, length, caption, va="top", size=8, color=DARK_GREY)
