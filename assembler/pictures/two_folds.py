"""Two folds as arcs above and below one backbone, with the pairs that set them apart in colour."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from assembler.folding.results import Prediction
from assembler.formats.writing import one_line
from assembler.pictures.canvas import DARK_GREY, PALETTE, keep_text_plain, new_figure
from assembler.studies.mutagenesis import Mutant
from energy.structures.diagram import Pair

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHARED, _ROOM = "#B5B5B5", 0.16  # room for a row of letters, in units of the tallest arc


def two_folds_figure(
    rows: Sequence[str], numbers: Sequence[int | None], folds: dict[str, set[Pair]]
) -> "Figure":
    """`rows` are one sequence or two aligned ones; `folds` the upper and the lower, by caption."""
    from matplotlib.collections import LineCollection

    length, (upper, lower) = len(numbers), folds.values()
    figure = new_figure((width := float(np.clip(0.11 * length, 6.5, 18)), 4.4))
    axes = figure.add_axes((0.02, 0.02, 0.96, 0.96))
    gap, angle = _ROOM * (len(rows) + 1) / 2, np.linspace(0, np.pi, 49)
    axes.set(xlim=(-1, length), ylim=(-1.3 - gap, 1.3 + gap))
    axes.set_axis_off()
    widest = max((j - i for i, j in upper | lower), default=1)
    for (caption, pairs), side, colour in zip(folds.items(), (1, -1), PALETTE, strict=False):
        arcs = [
            np.column_stack(
                [
                    (i + j - (j - i) * np.cos(angle)) / 2,
                    side * (gap + (j - i) / widest * np.sin(angle)),
                ]
            )
            for i, j in sorted(pairs)
        ]
        colours = [_SHARED if pair in upper & lower else colour for pair in sorted(pairs)]
        axes.add_collection(LineCollection(arcs, colors=colours, linewidths=1.6))
        axes.text(
            -0.5, side * (gap + 1.17), one_line(caption)[:110], color=colour, va="center", size=10
        )
    size = min(11, 90 * width / length)
    for column, number in enumerate(numbers):
        is_changed = len({row[column] for row in rows}) > 1
        for line, row in enumerate(rows):
            height = _ROOM * (1 - 2 * line) if len(rows) > 1 else _ROOM / 2
            style: dict[str, Any] = {"weight": "bold", "color": PALETTE[line]} if is_changed else {}
            axes.text(
                column,
                height,
                row[column],
                ha="center",
                va="center",
                family="monospace",
                size=size,
                **style,
            )
        if number is not None and number % 10 == 0:
            height = 0 if len(rows) > 1 else -_ROOM / 2
            axes.text(
                column, height, str(number), ha="center", va="center", size=7, color=DARK_GREY
            )
    keep_text_plain(figure)
    return figure


def variant_figure(
    wild: Prediction, mutant: Mutant, origins: Sequence[int | None], offset: int
) -> "Figure":
    # A column for each base of the wild type and each inserted one, in order.
    columns: list[tuple[int | None, int | None]] = []
    done = 0
    for own, origin in (*enumerate(origins), (None, len(wild.sequence))):
        if origin is not None:
            columns += [(deleted, None) for deleted in range(done, origin)]
            done = origin + 1
        columns += [(origin, own)] * (own is not None)
    rows, folds = [], {}
    captions = (
        f"Wild type, {wild.energy:.2f} kcal/mol: in colour, the pairs that are lost",
        f"{mutant.name[:40]}, {mutant.energy:.2f} kcal/mol: in colour, the pairs that are gained",
    )
    both: tuple[Any, Any] = wild, mutant
    for bases, one, caption in zip(zip(*columns, strict=True), both, captions, strict=True):
        rows.append("".join("-" if base is None else one.sequence[base] for base in bases))
        folds[caption] = {(bases.index(i), bases.index(j)) for i, j in one.structure.pairs}
    numbers = [None if base is None else base + 1 + offset for base, _ in columns]
    return two_folds_figure(rows, numbers, folds)
