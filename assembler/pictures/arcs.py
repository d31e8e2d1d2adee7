"""Arc diagrams with one colour a band, beside the primitive diagram. Needs matplotlib only here."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from assembler.folding.results import Ensemble, Prediction
from assembler.formats.record import Record
from assembler.formats.writing import one_line, percent
from assembler.studies.comparison import HasStructure, compare, structure_in
from energy import InputError, Structure, classify
from energy.errors import check_choice
from energy.files import FilePath, replacing
from energy.structures import diagram
from energy.structures.classification import band_letter
from energy.structures.diagram import Pair

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_FORMATS = ("svg", "png", "pdf")
MAX_LENGTH = 10_000

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
_BAND_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_UNCROSSED, _PROBABILITY = "#8C8C8C", (0.15, 0.15, 0.15)
_INCHES_PER_BASE, _WIDTHS, _SIDE_WIDTH, _HALF_HEIGHT = 0.085, (4.8, 18.0), 2.3, 1.7
_LONGEST_LETTERED = 600
_FAINTEST, _MOST_TOPOLOGIES, _LONGEST_LABEL = 0.01, 5, 22


def draw(
    result: HasStructure | Ensemble,
    path: FilePath | None = None,
    *,
    reference: HasStructure | None = None,
) -> "Figure":
    """Draw a record, prediction or ensemble, with `reference` below; save it to any `path`."""
    return draw_named(result, result.name if isinstance(result, Record) else "", path, reference)


def picture_format(path: FilePath) -> str:
    return check_choice(
        f"the suffix of {path}", Path(path).suffix.lower().lstrip("."), PICTURE_FORMATS
    )


def draw_named(
    result: HasStructure | Ensemble,
    name: str,
    path: FilePath | None,
    reference: HasStructure | None,
) -> "Figure":
    format = None if path is None else picture_format(path)
    best = result.mfe if isinstance(result, Ensemble) else result
    structure = structure_in(best)
    if not 0 < len(structure) <= MAX_LENGTH:
        raise InputError(
            f"the structure has {len(structure):,} positions, "
            f"but a picture takes 1 to {MAX_LENGTH:,}"
        )
    title = [one_line(name)[:80]] if name else []
    if isinstance(best, Prediction):
        title.append(
            f"{best.energy:.2f} kcal/mol".replace("-", "−")
            + ("" if best.proven else ", not proven")
        )
    rows = ["structure", "bases"]
    if reference is not None:
        title.append(f"F1 {compare(best, reference).f1:.2f}")
        rows.append("reference")
    if isinstance(result, Ensemble):
        rows.append("weights")

    from matplotlib import rc_context
    from matplotlib.figure import Figure

    width = float(np.clip(_INCHES_PER_BASE * len(structure), *_WIDTHS))
    heights = [0.42 if row == "bases" else max(_HALF_HEIGHT, width / 5) for row in rows]
    figure = Figure(figsize=(width + _SIDE_WIDTH + 0.5, sum(heights) + 0.5))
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
        axes.set_xlim(-1, len(structure))
    main["structure"].set_title("   ".join(title), loc="left", fontsize=11, parse_math=False)
    line_width = min(2.0, 15 * width / len(structure))
    _draw_bases(
        main["bases"], getattr(best, "sequence", None), len(structure), 72 * width / len(structure)
    )
    _draw_structure(main["structure"], side["structure"], structure, line_width, up=True)
    if reference is not None:
        _draw_structure(
            main["reference"], side["reference"], structure_in(reference), line_width, up=False
        )
        _caption(main["reference"], "reference")
    if isinstance(result, Ensemble):
        _draw_probabilities(main["weights"], result, line_width)
        _draw_topologies(side["weights"], result)
    if path is not None:
        with (
            rc_context({"svg.fonttype": "none", "svg.hashsalt": "genusfold", "pdf.fonttype": 42}),
            replacing(path) as stream,
        ):
            figure.savefig(
                stream, format=format, dpi=200, metadata={"Date": None} if format == "svg" else None
            )
    return figure


def _draw_bases(axes: Any, sequence: str | None, length: int, points_per_base: float) -> None:
    if sequence and length <= _LONGEST_LETTERED:
        for position, base in enumerate(sequence):
            axes.text(
                position,
                0.72,
                base,
                ha="center",
                va="center",
                family="monospace",
                size=min(11, 1.35 * points_per_base),
            )
    else:
        axes.plot([0, length - 1], [0.9, 0.9], color="black", linewidth=1)
    step = next(
        step for step in (10, 20, 50, 100, 500, 1000) if step * points_per_base > 40 or step == 1000
    )
    for number in (1, *range(step, length + 1, step)):
        axes.text(number - 1, 0.27, str(number), ha="center", va="center", size=7, color="#555555")
    axes.set_ylim(0, 1)


def _draw_structure(
    axes: Any, side: Any, structure: Structure, line_width: float, *, up: bool
) -> None:
    colour_of: dict[Pair, str] = {}
    arcs: list[Pair] = []
    letters: list[str] = []
    for knot in diagram.knots(structure.pairs):
        bands = diagram.bands(knot)
        for number, band in enumerate(bands, len(arcs)):
            colour_of |= dict.fromkeys(band, _BAND_COLOURS[number % len(_BAND_COLOURS)])
        arcs += [
            (i + 2 * len(arcs), j + 2 * len(arcs))
            for i, j in diagram.without_free_bases([band[0] for band in bands])
        ]
        letters += [band_letter(number) for number in range(len(bands))]
    colours = [colour_of.get(pair, _UNCROSSED) for pair in structure.pairs]
    _draw_arcs(axes, structure.pairs, colours, line_width, up=up)

    topology = classify(structure)
    side.set_xlim(-1, max(1, 2 * len(arcs)))
    colours = [_BAND_COLOURS[number % len(_BAND_COLOURS)] for number in range(len(arcs))]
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
) -> None:
    from matplotlib.collections import LineCollection

    angle = np.linspace(0, np.pi, 65)
    widest = max((j - i for i, j in pairs), default=1)
    arcs = [
        np.column_stack([(i + j - (j - i) * np.cos(angle)) / 2, (j - i) / widest * np.sin(angle)])
        for i, j in pairs
    ]
    axes.add_collection(LineCollection(arcs, colors=colours, linewidths=line_width), autolim=False)
    axes.set_ylim((-footroom, headroom) if up else (headroom, -footroom))


def _draw_probabilities(axes: Any, ensemble: Ensemble, line_width: float) -> None:
    probabilities = ensemble.pair_probabilities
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
        axes.barh(place + 0.3, probability, height=0.28, color="#555555")
        axes.text(0, place + 0.1, _shorten(label), va="bottom", size=8)
        axes.text(1, place + 0.1, percent(probability), ha="right", va="bottom", size=8)
    axes.set(xlim=(0, 1), ylim=(_MOST_TOPOLOGIES + 0.3, -0.6))
    _caption(axes, "topology weights" + ("" if ensemble.converged else ", not converged"))


def _caption(axes: Any, text: str) -> None:
    axes.text(0, 0, text, va="bottom", size=9, color="#555555", transform=axes.transAxes)


def _shorten(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
