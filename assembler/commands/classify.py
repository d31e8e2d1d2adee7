"""genusfold classify: the knots of given structures, with their genus and Nc."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from itertools import chain
from typing import Any

from assembler.commands import options
from assembler.formats.limits import STRUCTURES
from assembler.formats.record import Record, structure_of
from assembler.formats.writing import heading, json_line, one_line, tsv_row
from assembler.reports.predictions import topology_fields
from assembler.reports.summary import describe_topology
from assembler.running.inputs import open_input, typed_structure
from assembler.running.outputs import check_not_input, open_output
from assembler.running.records import serve
from assembler.studies.census import crossing_penalty
from energy import Knot, Model, classify
from energy.thermo.tables import thermal_energy

_COLUMNS = ("name", "length", "pairs", "genus", "crossings", "topology", "knots", "error")
_CENSUS_COLUMNS = ("word", "genus", "crossings", "common_name", "count")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("inputs", metavar="FILE|STRUCTURE", nargs="+")
    parser.add_argument(
        "--census", action="store_true", help="count the knots of each topology, and estimate mu_c"
    )
    options.add_output(parser, ("text", "json", "tsv"))


def run(arguments: Namespace) -> bool:
    format = options.output_format(arguments)
    check_not_input(arguments.output, arguments.inputs)
    entries = enumerate(
        chain.from_iterable(
            open_input(source, STRUCTURES, typed_structure, arguments.input_format)
            for source in arguments.inputs
        ),
        1,
    )
    if not arguments.census:
        with open_output(arguments.output, heading(format, _COLUMNS)) as output:
            serve(entries, lambda record, _: _render(record, format), output, format, _COLUMNS)
        return not output.failed
    census = _Census()
    with open_output(arguments.output, heading(format, _CENSUS_COLUMNS)) as output:
        serve(entries, census.count, output, "")
        output.write(census.render(format, output.succeeded))
    return not output.failed


def _render(record: Record, format: str) -> str:
    structure = structure_of(record)
    topology = classify(structure)
    if format == "text":
        lines = [
            f"{one_line(record.name)}: {len(structure)} nt, "
            f"{len(structure.pairs)} pairs, {describe_topology(topology)}"
        ]
        lines += [
            (
                f"  {knot.start + 1}-{knot.stop}  {knot.word}  genus "
                f"{knot.genus}  Nc {knot.crossings}  {knot.name or ''}"
            ).rstrip()
            for knot in topology.knots
        ]
        return "".join(f"{line}\n" for line in lines)
    fields = {
        "name": record.name,
        "length": len(structure),
        "pairs": len(structure.pairs),
    } | topology_fields(topology)
    if format == "tsv":
        spans = " ".join(f"{knot.word}:{knot.start + 1}-{knot.stop}" for knot in topology.knots)
        return tsv_row((*fields.values(), spans, None))
    knots = [
        {"start": knot.start + 1, "stop": knot.stop} | _shape_fields(knot)
        for knot in topology.knots
    ]
    return json_line(fields | {"knots": knots})


def _shape_fields(knot: Knot) -> dict[str, Any]:
    return {
        "word": knot.word,
        "genus": knot.genus,
        "crossings": knot.crossings,
        "common_name": knot.name,
    }


class _Census:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, Knot] = {}
        self._nested = 0

    def count(self, record: Record, _: int) -> str:
        knots = classify(structure_of(record)).knots
        self._nested += not knots
        self._counts.update(knot.word for knot in knots)
        self._examples |= {knot.word: knot for knot in knots}
        return ""

    def render(self, format: str, structures: int) -> str:
        rows = [
            _shape_fields(self._examples[word]) | {"count": count}
            for word, count in self._counts.most_common()
        ]
        if format == "tsv":
            return "".join(tsv_row(row.values()) for row in rows)
        penalty = crossing_penalty(self._counts)
        mu_c = None if penalty is None else penalty * thermal_energy(Model())
        if format == "json":
            totals = {"structures": structures, "nested": self._nested}
            return json_line(totals | {"knots": rows, "mu_c_over_kt": penalty, "mu_c": mu_c})
        lines = [
            f"{structures} structures, {self._nested} of them nested",
            "count  genus   Nc  knot",
        ]
        lines += [
            (
                f"{row['count']:5}  {row['genus']:5}  {row['crossings']:3}  "
                f"{row['word']}  {row['common_name'] or ''}"
            ).rstrip()
            for row in rows
        ]
        if penalty is None:
            lines.append("mu_c cannot be estimated: that takes genus-1 knots of more than one kind")
        else:
            lines.append(
                f"mu_c/kT = {penalty:.2f} from the genus-1 counts, or {mu_c:.2f} kcal/mol at 37 °C"
            )
        return "".join(f"{line}\n" for line in lines)
