"""The hits of a scan along their sequence, and the heat map of a sequence's mutants."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from assembler.formats.writing import one_line
from assembler.pictures.canvas import GREY, PALETTE, keep_text_plain, new_figure
from assembler.studies.mutagenesis import Mutant
from assembler.studies.scanning import Hit
from energy import Structure
from energy.sequence import BASES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LABELLED = 5
_HARM = "Reds_r"  # a harmless change stays pale


def hits_figure(hits: Sequence[Hit], length: int, name: str) -> "Figure":
    figure = new_figure((10, 3.6))
    axes = figure.add_axes((0.07, 0.15, 0.91, 0.74))
    ranked = sorted(hits, key=lambda hit: -(hit.score or 0))
    kinds = {
        "knot": (GREY, "o", [hit for hit in ranked if hit.strand == "+"]),
        "on the − strand": (PALETTE[5], "v", [hit for hit in ranked if hit.strand == "-"]),
        "E at most 1": (PALETTE[0], "o", [hit for hit in ranked if (hit.e_value or 0) <= 1]),
        "after a slippery heptamer": (PALETTE[1], "x", [hit for hit in ranked if hit.slippery]),
    }
    for label, (colour, marker, own) in kinds.items():
        if own:
            places = [(hit.start + 1 + hit.stop) / 2 for hit in own]
            axes.plot(
                places,
                [hit.score or 0 for hit in own],
                marker,
                color=colour,
                markersize=7 if marker == "x" else 3.5,
                label=label,
            )
    for hit in ranked[:_LABELLED]:
        place = (hit.start + 1 + hit.stop) / 2, hit.score or 0
        axes.annotate(
            f"{hit.start + 1}", place, (0, 5), textcoords="offset points", ha="center", size=7
        )
    axes.set(xlim=(1, max(2, length)), xlabel="position, nt", ylabel="score")
    axes.margins(y=0.1)
    axes.set_title(one_line(name)[:40], loc="left", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    if hits:
        axes.legend(frameon=False, fontsize=8, ncols=4, loc="lower right", bbox_to_anchor=(1, 1))
    keep_text_plain(figure)
    return figure


def mutants_figure(
    found: Sequence[Mutant], sequence: str, structure: Structure, name: str, offset: int = 0
) -> "Figure":
    """A column for each base and a row for what it becomes. The wild type's cells stay white."""
    length = len(sequence)
    bases = "ACGT" if any("T" in one.sequence for one in found) else BASES
    figure = new_figure((max(6, 0.13 * length + 2), 4))
    figure.set_layout_engine("constrained")
    tables = np.full((2, len(bases), length), np.nan)
    for mutant in found:
        ((position, base),) = mutant.changes
        tables[:, bases.index(base), position] = mutant.probability, mutant.energy_change
    widest = max(1.0, float(np.abs(np.nan_to_num(tables[1])).max()))
    panels = (
        ("probability kept", _HARM, 0, 1),
        ("energy change, kcal/mol", "PuOr_r", -widest, widest),
    )
    for axes, table, (label, colours, low, high) in zip(
        figure.subplots(2), tables, panels, strict=True
    ):
        image = axes.imshow(
            table, colours, aspect="auto", interpolation="none", vmin=low, vmax=high
        )
        axes.plot(range(length), [bases.find(base) for base in sequence], "k.", markersize=2)
        figure.colorbar(image, pad=0.01, aspect=12).set_label(label, size=8)
        ticks = range((9 - offset) % 10, length, 10)
        axes.set_xticks(ticks, [str(tick + 1 + offset) for tick in ticks], size=7)
        axes.tick_params("x", pad=22)
        for row, text in enumerate((sequence, str(structure))):
            for column, letter in enumerate(text):
                axes.annotate(
                    letter,
                    (column, 3.5),
                    (0, -3 - 9 * row),
                    textcoords="offset points",
                    ha="center",
                    va="top",
                    size=7,
                    family="monospace",
                    zorder=1,
                )
        axes.set_yticks(range(len(bases)), bases, size=8)
        axes.set(ylabel="changed to", ylim=(len(bases) - 0.5, -0.5))
        axes.tick_params(length=0)
    figure.axes[0].set_title(one_line(name)[:80], loc="left", fontsize=11)
    keep_text_plain(figure)
    return figure
