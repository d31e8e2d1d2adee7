"""What a picture shows, whatever its layout: bases, pairs, their colours and the legend."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from assembler.evidence.kinds import check_evidence, gather
from assembler.folding.by_base import chances_of, entropies_of, unpaired_in
from assembler.folding.evidence import Evidence
from assembler.folding.numbering import Numbering
from assembler.folding.results import Ensemble, Prediction, is_score, problem_of
from assembler.formats.record import Record
from assembler.formats.writing import one_line
from assembler.pictures.canvas import DARK_GREY, GREY, PALETTE
from assembler.studies.comparison import HasStructure, compare, structure_in
from energy import InputError, Model, Structure
from energy.errors import check_choice, check_integer, check_number, check_type
from energy.sequence import CANONICAL, clean_sequence, without_break
from energy.structures import diagram
from energy.structures.diagram import Pair
from energy.structures.structure import pairs_within
from energy.thermo.model import in_letters_of
from energy.thermo.tables import NO_DATA_BELOW, Floats, check_shape, for_name, values_for

OF_AN_ENSEMBLE = ("confidence", "unpaired", "entropy")
COLOURINGS = (*OF_AN_ENSEMBLE, "reactivity", "reactivity-classes", "helix", "covariation")
MAX_LENGTH = 10_000
Colouring = str | Iterable[float] | None
RIGHT, EXTRA, MISSED = PALETTE[0], PALETTE[1], GREY
_LEVELS = 5
_CLASSES = {
    "below 0.4": (0.4, (0.1, 0.1, 0.1)),
    "0.4 to 0.85": (0.85, (1.0, 0.62, 0.0)),
    "above 0.85": (math.inf, (0.82, 0.05, 0.05)),
}


@dataclass(frozen=True)
class Scene:
    """Positions count from the start of the region."""

    title: str
    sequence: str | None
    structure: Structure
    reference: Structure | None
    ensemble: Ensemble | None
    region: slice
    numbering: Numbering  # of the whole, not of the region
    values: Floats | None  # by base; NaN for no data
    scale: tuple[str, float, float]  # what the values are, and the ends of their colours
    by_helix: bool
    in_classes: bool
    labels: dict[str, list[Pair]]  # the helices to name, numbered as in the report

    def number(self, base: int) -> int:
        return self.numbering.number(self.region.start + base)

    @property
    def helices(self) -> list[list[Pair]]:
        return diagram.helices(self.structure.pairs, self.structure.cut)

    @property
    def bands(self) -> list[list[Pair]]:
        """Those of its knots."""
        knots = diagram.knots(self.structure.pairs)
        return [band for knot in knots for band in diagram.bands(knot, self.structure.cut)]

    @property
    def has_legend(self) -> bool:
        return bool(self.reference or self.by_helix or self.values is not None or self.others)

    @property
    def others(self) -> list[Pair]:
        return [pair for pair in self.structure.pairs if self.kind_of(pair) == "others"]

    def kind_of(self, pair: Pair) -> str:
        bases = "".join(self.sequence[base] for base in pair) if self.sequence else "GC"
        bases = bases.replace("T", "U")
        return "wobbles" if bases in ("GU", "UG") else "pairs" if bases in CANONICAL else "others"

    def write_bases(self, axes: Any, places: Any, *, are_named: bool = True, **style: Any) -> None:
        """Call it before any label: scripts find the bases of an SVG by their order or `id`."""
        colours = self.base_colours()
        for base, letter in enumerate(self.sequence or ""):
            name = (
                f"base-{self.numbering.offset + self.region.start + base + 1}"
                if are_named
                else None
            )
            axes.text(
                *places[base],
                letter,
                ha="center",
                color=ink_on(colours and colours[base]),
                gid=name,
                **style,
            )

    @property
    def probabilities(self) -> Floats | None:
        return self.ensemble.pair_probabilities[self.region, self.region] if self.ensemble else None

    @property
    def missed(self) -> list[Pair]:
        return (
            sorted(set(self.reference.pairs) - set(self.structure.pairs)) if self.reference else []
        )

    def pair_colours(self, groups: Iterable[list[Pair]]) -> dict[Pair, str]:
        """Each of `groups` gets a colour, unless a reference or `by_helix` says otherwise."""
        if self.reference:
            known = set(self.reference.pairs)
            return {pair: RIGHT if pair in known else EXTRA for pair in self.structure.pairs}
        groups = self.helices if self.by_helix else groups
        return dict.fromkeys(self.structure.pairs, GREY) | _coloured(groups)

    def base_colours(self) -> list[Any] | None:
        """None for a base without data, or for all if none is coloured."""
        from matplotlib.colors import to_rgb

        if self.values is not None:
            return [None if math.isnan(value) else self._shade(value) for value in self.values]
        if not self.by_helix:
            return None
        colours: list[Any] = [(0.93,) * 3] * len(self.structure)
        for (i, j), colour in _coloured(self.helices).items():
            colours[i] = colours[j] = tuple(0.55 + 0.45 * np.array(to_rgb(colour)))
        return colours

    def key(self) -> dict[str, Any]:
        """Some values, with the colours that they get."""
        if self.values is None:
            return {}
        levels = {f"{level:.3g}": level for level in np.linspace(*self.scale[1:], _LEVELS)}
        if self.in_classes:
            levels = {label: top - 0.01 for label, (top, _) in _CLASSES.items()}
        return {label: self._shade(level) for label, level in levels.items()}

    def add_legend(self, axes: Any, **place: Any) -> None:
        from matplotlib.lines import Line2D
        from matplotlib.patches import Patch

        handles: list[Any] = []
        name = self.scale[0]
        if self.values is not None:
            handles += [Patch(color=colour, label=label) for label, colour in self.key().items()]
            if np.isnan(self.values).any():
                handles.append(
                    Patch(facecolor="white", edgecolor=DARK_GREY, linestyle=":", label="no data")
                )
        if self.by_helix:
            for number, helix in enumerate(self.helices[: len(PALETTE)]):
                handles.append(
                    Patch(
                        color=PALETTE[number],
                        label=f"helix at {self.numbering.span(self.region.start + helix[0][0])}",
                    )
                )
        if self.reference:
            handles += [
                Line2D(
                    [], [], color=colour, linestyle="--" if colour == MISSED else "-", label=label
                )
                for colour, label in (
                    (RIGHT, "right"),
                    (EXTRA, "extra"),
                    (MISSED, "missed"),
                )
            ]
        if count := len(self.others):
            label = f"non-canonical pair ({count})"
            handles.append(
                Line2D([], [], color=DARK_GREY, marker="o", mfc="white", linestyle="", label=label)
            )
        if handles:
            axes.legend(
                handles=handles,
                title=name or None,
                frameon=False,
                fontsize=8,
                title_fontsize=8,
                ncols=4 if self.by_helix else len(handles),
                handlelength=1.1,
                columnspacing=0.7,
                handletextpad=0.4,
                **place,
            )

    def _shade(self, value: float) -> Any:
        if self.in_classes:
            return next(
                colour for top, colour in _CLASSES.values() if value < top or top == math.inf
            )
        _, low, high = self.scale
        return tuple(_colour_map()(float(np.clip((value - low) / (high - low), 0, 1)))[:3])


def ink_on(colour: Any) -> str:
    return "white" if colour and np.dot(colour, (0.3, 0.59, 0.11)) < 0.45 else "black"


def scene_of(
    result: HasStructure | Ensemble,
    name: str,
    reference: HasStructure | None,
    color: Colouring = None,
    region: tuple[int, int] | None = None,
    offset: int = 0,
    title: str | None = None,
    labels: bool = False,
    given_model: Model | None = None,
    rival: Structure | None = None,
) -> Scene:
    """A `rival` is shown in place of the result's own structure."""
    best = result.mfe if isinstance(result, Ensemble) else result
    structure, sequence = rival or structure_in(best), getattr(best, "sequence", None)
    sequence = in_letters_of(given_model, sequence) if given_model and sequence else sequence
    start, stop = _check_region(region, len(structure))
    shown = pairs_within(structure, start, stop)
    parts = [one_line(name)[:80]] if name else []
    if isinstance(best, Prediction):
        parts.append(
            ("score {:.2f}" if is_score(best) else "{:.2f} kcal/mol")
            .format(best.energy)
            .replace("-", "−")
            + ("" if best.proven else ", not proven")
        )
    if reference is not None:
        parts.append(f"F1 {compare(best, reference).f1:.2f}")
    if leaving := sum((start <= i < stop) != (start <= j < stop) for i, j in structure.pairs):
        parts.append(f"{leaving} pairs leave the region")
    color = for_name(color, name)
    by_helix = isinstance(color, str) and check_choice("color", color, COLOURINGS) == "helix"
    values, scale = (
        (None, ("", 0.0, 1.0)) if color is None or by_helix else _values(result, color, structure)
    )
    return Scene(
        ",  ".join(parts) if title is None else one_line(check_type("title", title, str)),
        sequence and without_break(sequence)[start:stop],
        shown,
        None if reference is None else pairs_within(structure_in(reference), start, stop),
        result if isinstance(result, Ensemble) else None,
        slice(start, stop),
        Numbering(check_integer("offset", offset, -(10**12)), structure.cut),
        None if values is None else values[start:stop],
        scale,
        by_helix,
        isinstance(color, str) and color == "reactivity-classes",
        {
            f"H{number}": own
            for number, helix in enumerate(
                diagram.helices(structure.pairs, structure.cut) if labels else (), 1
            )
            if (own := [(i - start, j - start) for i, j in helix if start <= i and j < stop])
        },
    )


def _coloured(groups: Iterable[list[Pair]]) -> dict[Pair, str]:
    return {pair: PALETTE[k % len(PALETTE)] for k, group in enumerate(groups) for pair in group}


def _check_region(region: Any, length: int) -> tuple[int, int]:
    if region is None:
        start, stop = 0, length
    elif isinstance(region, tuple | list) and len(region) == 2:
        start = check_integer("the region's start", region[0], 0, length - 1)
        stop = check_integer("the region's stop", region[1], start + 1, length)
    else:
        raise InputError(f"region is {region!r:.60}, but must be a start and a stop, as in a slice")
    if not 0 < stop - start <= MAX_LENGTH:
        raise InputError(
            f"the structure has {stop - start:,} positions, but a picture takes 1 to {MAX_LENGTH:,}"
        )
    return start, stop


def _values(
    result: Any, color: Any, structure: Structure
) -> tuple[Floats, tuple[str, float, float]]:
    best = result.mfe if isinstance(result, Ensemble) else result
    if not isinstance(color, str):
        bases = without_break(getattr(best, "sequence", None) or "N" * len(structure))
        given = values_for(color, clean_sequence(bases))
        values = np.array(check_shape(given, len(structure), "color"))
        known = values[~np.isnan(values)] if not np.isnan(values).all() else np.zeros(1)
        return values, ("value", known.min(), known.max() if np.ptp(known) else known.min() + 1)
    if color in OF_AN_ENSEMBLE:
        if color == "confidence":
            return chances_of(structure, _matrix(result, "confidence", color)), (color, 0, 1)
        matrix = _matrix(result, "pair_probabilities", color)
        if color == "unpaired":
            return unpaired_in(matrix), ("probability of being unpaired", 0, 1)
        bits = entropies_of(matrix)
        return bits, ("entropy, bits", 0, max(1, math.ceil(bits.max())))
    evidence, shape = _data_of(best)
    if color.startswith("reactivity"):
        if evidence and evidence.reactivities is not None:
            return evidence.reactivities, ("normalised reactivity", 0, 1)
        if shape is None:
            raise InputError(f"color is {color!r}, but no reactivities went into this structure")
        return np.where(np.array(shape) > NO_DATA_BELOW, shape, np.nan), ("reactivity", 0, 1)
    if evidence is None or evidence.relatives is None:
        raise InputError("color is 'covariation', but that needs an alignment or homologs")
    values = np.full(len(structure), np.nan)
    for pair in structure.pairs:
        values[list(pair)] = evidence.covarying_rows(pair)
    return values, (
        "rows that change both bases and keep the pair",
        0,
        4 * max(1, math.ceil(np.nan_to_num(values).max() / 4)),
    )


def _matrix(result: Any, name: str, color: str) -> Floats:
    """That of an ensemble, or the one that a record's line of JSON has stored."""
    if isinstance(result, Ensemble):
        return np.asarray(getattr(result, name))
    stored = (getattr(result, "_cells", None) or {}).get("ensemble")
    if not isinstance(stored, dict) or name not in stored:
        raise InputError(
            f"color is {color!r}, but that needs an ensemble or its JSON, not one structure"
        )
    matrix = np.zeros((length := len(result.structure), length))
    try:
        for i, j, value in stored[name]:
            first, second = (check_integer("a position", one, 1, length) - 1 for one in (i, j))
            matrix[first, second] = matrix[second, first] = check_number("a chance", value, 0, 1)
    except (TypeError, ValueError) as error:
        raise InputError(f"ensemble.{name} must list i, j and a chance: {error}") from None
    return matrix


def _data_of(best: Any) -> tuple[Evidence | None, tuple[float, ...] | None]:
    if isinstance(best, Prediction):
        return problem_of(best).evidence, problem_of(best).shape
    if isinstance(best, Record) and best.sequence:
        return gather(best.sequence, Model(), check_evidence(best.sequence, vars(best))), best.shape
    return None, getattr(best, "shape", None)


@cache
def _colour_map() -> Any:
    """matplotlib builds a new one for each lookup, which is too slow to do for each base."""
    from matplotlib import colormaps

    return colormaps["viridis_r"]
