"""The flags of `genusfold classify`, and how it runs."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from functools import partial
from itertools import chain
from typing import Any

from assembler.commands import flags
from assembler.folding.numbering import Numbering
from assembler.formats.limits import STRUCTURES
from assembler.formats.record import Record, structure_of
from assembler.formats.writing import one_line
from assembler.reports.summary import describe_topology
from assembler.reports.tables import ROW_FORMATS, Table, topology_fields
from assembler.reports.text import as_lines
from assembler.running.inputs import BESIDE_STRUCTURE, open_input, typed_structure
from assembler.running.outputs import open_output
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
    flags.add_output(parser, ("text", *ROW_FORMATS))


def run(arguments: Namespace) -> bool:
    entries = chain.from_iterable(
        open_input(source, STRUCTURES, typed_structure, arguments.input_format, BESIDE_STRUCTURE)
        for source in arguments.inputs
    )
    table, census = (
        Table(arguments.format, _CENSUS_COLUMNS if arguments.census else _COLUMNS),
        _Census(),
    )
    with open_output(arguments.output, table) as output:
        if arguments.census:
            output.table = Table("")  # a failed record has no row in a census
        serve(entries, census.count if arguments.census else partial(_render, table), output)
        output.write(census.render(table, output.succeeded) if arguments.census else "")
    return not output.failed


def _render(table: Table, record: Record, _: int) -> str:
    structure = structure_of(record)
    topology = classify(structure)
    if table.format == "text":
        size = f"{len(structure)} nt, {len(structure.pairs)} pairs"
        lines = [
            f"  {Numbering(0, structure.cut).span(knot.start, knot.stop - 1)}  {knot.word}  "
            f"genus {knot.genus}  Nc {knot.crossings}  {knot.name or ''}"
            for knot in topology.knots
        ]
        return as_lines([f"{one_line(record.name)}: {size}, {describe_topology(topology)}", *lines])
    fields = {"name": record.name, "length": len(structure), "pairs": len(structure.pairs)}
    knots = [
        {"start": one.start + 1, "stop": one.stop} | _shape_fields(one) for one in topology.knots
    ]
    spans = " ".join(f"{knot.word}:{knot.start + 1}-{knot.stop}" for knot in topology.knots)
    return table.row(fields | topology_fields(topology) | {"knots": knots}, knots=spans)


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

    def render(self, table: Table, structures: int) -> str:
        rows = [
            _shape_fields(self._examples[word]) | {"count": count}
            for word, count in self._counts.most_common()
        ]
        if table.format not in ("text", "json"):
            return "".join(map(table.row, rows))
        penalty = crossing_penalty(self._counts)
        mu_c = None if penalty is None else penalty * thermal_energy(Model())
        if table.format == "json":
            totals = {"structures": structures, "nested": self._nested}
            return table.row(totals | {"knots": rows, "mu_c_over_kt": penalty, "mu_c": mu_c})
        lines = [
            f"{structures} structures, {self._nested} of them nested",
            "count  genus   Nc  knot",
        ]
        lines += [
            f"{row['count']:5}  {row['genus']:5}  {row['crossings']:3}  "
            f"{row['word']}  {row['common_name'] or ''}"
            for row in rows
        ]
        if penalty is None:
            lines.append("mu_c cannot be estimated: that takes genus-1 knots of more than one kind")
        else:
            lines.append(
                f"mu_c/kT = {penalty:.2f} from the genus-1 counts, or {mu_c:.2f} kcal/mol at 37 °C"
            )
        return as_lines(lines)
