"""The report that people read. Its lines are comments below a record, so that it reads back."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from assembler.folding.deadline import Deadline, in_time
from assembler.folding.results import Ensemble, Prediction, WeightedStructure, base_confidence
from assembler.formats.writing import weight
from assembler.reports import summary
from energy import Structure, classify
from energy.sequence import BREAK, with_break
from energy.structures.brackets import kinds_in
from energy.structures.structure import spelt_like

_WIDEST = 120


def describe(
    result: Prediction | Ensemble,
    ranked: list[WeightedStructure],
    samples: list[Structure],
    offset: int,
) -> Iterator[str]:
    best, ensemble = summary.split(result)
    yield from summary.verdict(result)
    yield ""
    yield from _structures(result, ranked, samples, offset)
    for lines in (
        list(aligned(summary.helix_table(result, offset))),
        summary.lacking_lines(best, offset),
        list(aligned(summary.topology_table(ensemble))) if ensemble else [],
    ):
        yield from ("", *lines) if lines else ()
    yield ""
    if ensemble:
        yield summary.ensemble_state(ensemble)
    yield from summary.inputs(best, offset)
    if best.proven:
        yield summary.PROVEN if ensemble else summary.PROVEN.partition(";")[0] + "."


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
    result: Prediction | Ensemble,
    ranked: list[WeightedStructure],
    samples: list[Structure],
    offset: int,
) -> Iterator[str]:
    best, ensemble = summary.split(result)
    length, cut, kinds = len(best.sequence), best.structure.cut, kinds_in(str(best.structure))
    spelt = partial(spelt_like, kinds=kinds)

    def figures(
        structure: Structure, energy: float, note: str = "", known: float = 0
    ) -> tuple[str, str]:
        share = f"{weight(known or ensemble.probability(structure)):>12}  " if ensemble else ""
        return spelt(structure), f"{energy:8.2f}  {share}{note or classify(structure).label}"

    rows = [
        (" ".join(_ruler(len(own), offset) for own in best.sequence.split(BREAK)), ""),
        (best.sequence, "kcal/mol" + "  model weight" * bool(ensemble)),
    ]
    rows.append(figures(best.structure, best.energy))
    if ensemble:
        digits = "".join(str(min(9, int(10 * chance))) for chance in base_confidence(ensemble))
        rows.append((with_break(digits, cut), "confidence of each base, in tenths"))
    if constraint := summary.settings_of(best)["constraint"]:
        rows.append((with_break(constraint, cut), "constraint"))
    nested = summary.best_nested(best)
    rows += [
        figures(one.structure, one.energy, known=one.probability)
        for one in in_time(ranked, Deadline(math.inf), "structures")
        if one.structure not in (best.structure, nested)
    ]
    if nested is not None and best.nested_energy is not None:
        rows.append(figures(nested, best.nested_energy, "best nested"))
    if ensemble and ensemble.centroid != best.structure:
        rows.append((spelt(ensemble.centroid), "centroid: the pairs of weight over 50%"))
    rows += [
        (spelt(structure), "sample")
        for structure in in_time(samples, Deadline(math.inf), "samples")
    ]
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
