"""The flags of `genusfold sites`, and how it runs."""

from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from functools import partial

from assembler.commands import flags
from assembler.formats.limits import Limit
from assembler.formats.record import Record, sequence_of
from assembler.formats.writing import one_line
from assembler.reports.duplexes import describe_sites
from assembler.reports.tables import ROW_FORMATS, Table, provenance
from assembler.reports.text import as_lines
from assembler.running.arguments import flag, given
from assembler.running.inputs import only_record, open_input, typed_sequence
from assembler.running.positions import bed_row, for_positions
from assembler.running.ranges import span_from
from assembler.running.screen import run_screen
from assembler.studies.binding_sites import LONGEST_QUERY, LONGEST_TARGET, Site, checked, find_sites
from energy import Model, Structure
from energy.errors import check_integer
from energy.sequence import one_strand
from energy.thermo.model import FIELDS, in_letters_of

_COLUMNS = (
    "name", "query", "rank", "target_start", "target_stop", "query_start", "query_stop", "energy",
    "hybrid_energy", "opening_energy", "sequence", "structure", "model", "error",
)  # fmt: skip
_MOST_SITES = 1000


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("query", metavar="QUERY", help="the small RNA, or a file of one")
    parser.add_argument("input", metavar="TARGETS", help="a sequence, or a file of any number")
    parser.add_argument(
        "--limit",
        type=int,
        default=5,
        metavar="N",
        help="sites on each target; default %(default)s",
    )
    parser.add_argument(
        "--target-range",
        metavar="FIRST-LAST",
        help="search only these bases of each target; the rest still counts in its folding",
    )
    flags.add_output(parser, ("text", *ROW_FORMATS, "bed"))
    flags.add_workers(parser)
    flags.add_model(parser)


def run(arguments: Namespace) -> bool:
    query, text = (
        only_record(arguments.query, Limit(LONGEST_QUERY), "the query"),
        arguments.target_range,
    )
    checked(one_strand(sequence_of(query), "sites"), "A")
    source = open_input(
        arguments.input,
        Limit(LONGEST_TARGET),
        typed_sequence,
        arguments.input_format,
        ("structure",),
    )
    request, named = flags.request_from(arguments), given(arguments, ("model", *FIELDS))
    job = _Job(
        query,
        check_integer("--limit", arguments.limit, 1, _MOST_SITES),
        request.options.model,
        None if text is None else range(*span_from("--target-range", text, 0)),
        [word for name, value in named.items() for word in (flag(name), str(value))],
    )
    table, entries = Table(arguments.format, _COLUMNS), for_positions(source, arguments.format)
    return run_screen(
        arguments, table, request, source, entries, lambda own: partial(job.render, own)
    )


@dataclass(frozen=True)
class _Job:
    query: Record
    limit: int
    model: Model
    part: range | None
    model_flags: list[str]

    def render(self, table: Table, record: Record, _: int) -> str:
        query, target = checked(self.query, record)
        found = find_sites(query, target, self.limit, self.model, self.part)
        if table.format == "text":
            head = f"{one_line(self.query.name)} on {one_line(record.name)} ({len(target):,} nt)"
            lines = describe_sites(found, query, target, self.model, self.model_flags)
            return as_lines([head, "", *lines, ""])
        if table.format == "bed":
            places = (
                (site.pairs[-1][1], site.pairs[0][1] + 1, -10 * site.energy) for site in found
            )
            return "".join(
                bed_row(record.name, a, b, self.query.name, score, "+") for a, b, score in places
            )
        shared = {"name": record.name, "query": self.query.name}
        rows = [{"rank": k} | self._fields(site, query, target) for k, site in enumerate(found, 1)]
        # A target without a site keeps its row, so that a screen shows that it was searched.
        return "".join(table.row(shared | row | provenance(self.model)) for row in rows or [{}])

    def _fields(self, site: Site, query: str, target: str) -> dict[str, object]:
        """Positions count from 1. The sequence and structure are those of the site alone."""
        place = site.to_dict()
        own, other = (
            slice(place[f"{name}_start"], place[f"{name}_stop"]) for name in ("query", "target")
        )
        cut, bases = len(query[own]), f"{query[own]}&{target[other]}"
        pairs = [(i - own.start, cut + j - other.start) for i, j in site.pairs]
        return place | {
            "query_start": own.start + 1,
            "target_start": other.start + 1,
            "pairs": [(i + 1, j + 1) for i, j in site.pairs],
            "sequence": in_letters_of(self.model, bases),
            "structure": str(Structure(len(bases) - 1, pairs, cut)),
        }
