"""The flags of `genusfold compare`, and how it runs."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from dataclasses import astuple
from typing import Any

from assembler.commands import flags
from assembler.formats.limits import STRUCTURES
from assembler.formats.record import Record
from assembler.formats.writing import one_line
from assembler.reports.tables import ROW_FORMATS, Table
from assembler.running.inputs import BESIDE_STRUCTURE, open_input, typed_structure
from assembler.running.messages import say
from assembler.running.outputs import open_output
from assembler.running.records import serve
from assembler.running.references import References
from assembler.studies.comparison import Scores, compare

_RATIOS = ("sensitivity", "precision", "f1")
_COLUMNS = ("name", *_RATIOS, *(f"crossing_{ratio}" for ratio in _RATIOS), "same_topology", "error")
_TEXT_HEADING = (
    "     all pairs       crossing pairs     same\n sens.  "
    "prec.     F1  sens.  prec.     F1  topology  name\n"
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("predicted", metavar="PREDICTED", help="a file or a structure")
    parser.add_argument(
        "reference",
        metavar="REFERENCE",
        help="the same; records are matched by name, else by place",
    )
    flags.add_output(parser, ("text", *ROW_FORMATS))


def run(arguments: Namespace) -> bool:
    source = open_input(
        arguments.predicted, STRUCTURES, typed_structure, arguments.input_format, BESIDE_STRUCTURE
    )
    references = References(
        open_input(arguments.reference, STRUCTURES, typed_structure, None, BESIDE_STRUCTURE)
    )
    table = Table(arguments.format, _COLUMNS, _TEXT_HEADING)
    totals: Counter[Any] = Counter()

    def render(record: Record, number: int) -> str:
        scores = compare(record, references.match(record, number))
        totals.update(_ratios(scores) | dict(enumerate(astuple(scores.crossing))))
        totals["same"] += scores.same_topology
        fields = {"name": record.name} | _ratios(scores)
        return _render(table, fields, scores.crossing, scores.same_topology)

    with open_output(arguments.output, table) as output:
        serve(source, render, output)
        if count := output.succeeded:
            # Most records have no crossing pairs, so those are pooled where the rest is averaged.
            means = {ratio: totals[ratio] / count for ratio in _RATIOS}
            pooled = Scores(totals[0], totals[1], totals[2])
            fields = {"name": "overall"} | means | {"records": count}
            output.write(_render(table, fields, pooled, totals["same"] / count))
    if unmatched := references.unmet():
        say(f"warning: {unmatched} reference records have no prediction, and are left out")
    return not output.failed


def _ratios(scores: Scores) -> dict[str, Any]:
    return {ratio: getattr(scores, ratio) for ratio in _RATIOS}


def _render(table: Table, fields: dict[str, Any], crossing: Scores, same: bool | float) -> str:
    ratios = [*(fields[ratio] for ratio in _RATIOS), *_ratios(crossing).values()]
    if table.format != "text":
        rounded = {name: round(ratio, 4) for name, ratio in zip(_COLUMNS[1:], ratios, strict=False)}
        return table.row(fields | {"crossing": _ratios(crossing), "same_topology": same}, **rounded)
    cells = [f"{ratio:6.3f}" for ratio in ratios]
    if not crossing.predicted and not crossing.reference:
        cells[3:] = [f"{'-':>6}"] * 3
    verdict = ("yes" if same else "no") if isinstance(same, bool) else f"{same:.0%}"
    return f"{' '.join(cells)}  {verdict:8}  {one_line(fields['name'])}\n"
