"""The report that people read. Its lines are comments below a record, so that it reads back."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from assembler.folding.deadline import Deadline, in_time
from assembler.folding.results import (
    Ensemble,
    Fold,
    Prediction,
    WeightedStructure,
    base_confidence,
    is_score,
)
from assembler.formats.writing import weight
from assembler.reports import sentences, summary
from assembler.reports.rivals import differences
from energy import Structure, classify
from energy.sequence import BREAK, with_break
from energy.structures.brackets import kinds_in
from energy.structures.structure import spelt_like

_WIDEST, _ONE_TOPOLOGY = 120, 0.95


class Listing(NamedTuple):
    """The structures to show beside the best one."""

    folds: list[Fold]
    ranked: list[WeightedStructure]
    samples: list[Structure]


def describe(
    result: Prediction | Ensemble, listing: Listing, offset: int, *, verbose: bool
) -> Iterator[str]:
    best, ensemble = summary.split(result)
    yield from (*sentences.verdict(result), *sentences.advice(result), "")
    yield from _structures(result, listing, offset, verbose=verbose)
    is_mixed = ensemble and (verbose or max(ensemble.topologies.values()) < _ONE_TOPOLOGY)
    for lines in (
        list(aligned(summary.helix_table(result, offset))),
        summary.lacking_lines(best, offset),
        list(_rivals(best, listing.folds, offset)),
        list(aligned(summary.topology_table(ensemble, errors_too=verbose)))
        if ensemble and is_mixed
        else [],
    ):
        yield from ("", *lines) if lines else ()
    yield ""
    yield from sentences.ensemble_state(ensemble, verbose=verbose) if ensemble else ()
    yield from sentences.inputs(best, offset)
    yield from [sentences.PROVEN] * best.proven


def _rivals(best: Prediction, folds: list[Fold], offset: int) -> Iterator[str]:
    if len(folds) < 2:
        return
    yield from differences(folds, offset)
    yield "A fold's share is the part of the model's ensemble that lies nearest to it."
    yield ""
    kinds = kinds_in(str(best.structure))
    upper, lower = (spelt_like(fold.structure, kinds) for fold in folds[:2])
    yield from _blocks([(upper, "fold 1"), (best.sequence, ""), (lower, "fold 2")])


def describe_by_topology(best: Prediction, found: dict[str, Prediction | str]) -> Iterator[str]:
    kinds = kinds_in(str(best.structure))
    yield from ("", "Best of each topology", f"{best.sequence}  kcal/mol   above")
    for word, one in found.items():
        if isinstance(one, str):
            yield f"{word}: {one}"
            continue
        marks = spelt_like(one.structure, kinds)
        label = summary.describe_topology(one.topology) + ("" if one.proven else ", not proven")
        yield f"{marks}  {one.energy:8.2f}  {one.energy - best.energy:6.2f}  {label}"


def aligned(table: Sequence[Sequence[str]]) -> Iterator[str]:
    """The first column to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for first, *others in table:
        yield "  ".join([first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]).rstrip()


def _structures(
    result: Prediction | Ensemble, listing: Listing, offset: int, *, verbose: bool
) -> Iterator[str]:
    (best, ensemble), (folds, ranked, samples) = summary.split(result), listing
    cut, spelt = best.structure.cut, partial(spelt_like, kinds=kinds_in(str(best.structure)))
    unit = f"{'score' if is_score(best) else 'kcal/mol':>8}"

    def figures(
        structure: Structure, energy: float, note: str = "", known: float = 0
    ) -> tuple[str, str]:
        share = f"{weight(known or ensemble.probability(structure)):>12}  " if ensemble else ""
        return spelt(structure), f"{energy:8.2f}  {share}{note or classify(structure).label}"

    ruler = " ".join(_ruler(len(own), offset) for own in best.sequence.split(BREAK))
    rivals = [
        (
            spelt(one.structure),
            f"{one.energy:8.2f}  {share_of(one):>8}  fold {k}, {classify(one.structure).label}",
        )
        for k, one in enumerate(folds, 1)
    ]
    rows = [
        (ruler, ""),
        (best.sequence, unit + ("     share" if folds else "  model weight" * bool(ensemble))),
    ]
    rows += rivals[:1] or [figures(best.structure, best.energy)]
    if ensemble:
        digits = "".join(str(min(9, int(10 * chance))) for chance in base_confidence(ensemble))
        rows.append((with_break(digits, cut), "confidence of each base, in tenths"))
    if constraint := summary.settings_of(best)["constraint"]:
        rows.append((with_break(constraint, cut), "constraint"))
    rows += rivals[1:]
    if not folds or ranked:
        rows += [("", ""), (best.sequence, f"{unit}  model weight")] * bool(folds)
        nested = summary.best_nested(best)
        rows += [
            figures(one.structure, one.energy, known=one.probability)
            for one in in_time(ranked, Deadline(math.inf), "structures")
            if folds or one.structure not in (best.structure, nested)
        ]
        if nested is not None and best.nested_energy is not None and not folds:
            rows.append(figures(nested, best.nested_energy, "best nested"))
    if ensemble and (verbose or not folds) and ensemble.centroid != best.structure:
        rows.append((spelt(ensemble.centroid), "centroid: the pairs of weight over 50%"))
    rows += [(spelt(one), "sample") for one in in_time(samples, Deadline(math.inf), "samples")]
    yield from _blocks(rows)


def share_of(fold: Fold) -> str:
    return f"{fold.probability:.0%}" if fold.probability >= 0.005 else "below 1%"


def _blocks(rows: list[tuple[str, str]]) -> Iterator[str]:
    """Long rows are wrapped, with their notes in the first block."""
    length = len(rows[0][0])
    width = length if length <= _WIDEST else 100
    for start in range(0, length, width):
        yield from [""] * (start > 0)
        yield from (
            f"{marks[start : start + width]}  {'' if start else note}" for marks, note in rows
        )


def _ruler(length: int, offset: int) -> str:
    """Each number ends above its base."""
    marks = ["." if (base + offset) % 5 else ":" for base in range(1, length + 1)]
    for base in range(1, length + 1):
        if (base + offset) % 10 == 0 and len(number := str(base + offset)) <= min(base, 9):
            marks[base - len(number) : base] = number
    return "".join(marks)


def as_lines(lines: Iterable[str]) -> str:
    return "".join(f"{line.rstrip()}\n" for line in lines)


def as_comments(lines: Iterable[str]) -> str:
    return as_lines(f"# {line}" for line in lines)
