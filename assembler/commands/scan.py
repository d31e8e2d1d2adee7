"""The flags of `genusfold scan`, and how it runs."""

import math
from argparse import ArgumentParser, Namespace
from functools import partial

from assembler.commands import flags
from assembler.formats.limits import Limit
from assembler.formats.record import Record, sequence_of
from assembler.formats.writing import one_line
from assembler.pictures.studies import hits_figure
from assembler.reports.tables import ROW_FORMATS, Table, provenance
from assembler.reports.text import as_lines
from assembler.running.evidence_files import with_reagent
from assembler.running.inputs import open_input, typed_sequence
from assembler.running.messages import progress
from assembler.running.plots import plot
from assembler.running.positions import bed_row, for_positions
from assembler.running.records import serve
from assembler.running.results_file import open_results
from assembler.running.workers import open_executor
from assembler.studies.scanning import (
    DEFAULT_STEP,
    DEFAULT_WIDTH,
    RANKS,
    Hit,
    Windows,
    scan_windows,
    span_of,
)
from energy import InputError
from energy.errors import check_integer

_COLUMNS = (
    "name",
    "start",
    "stop",
    "strand",
    "gain",
    "topology",
    "genus",
    "crossings",
    "proven",
    "sequence",
    "structure",
    "error",
    "score",
    "e_value",
    "slippery",
    "model",
)
_LIMIT = Limit(50_000_000)
_SHOWN = 20
_MANY_BASES = 1000


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="FILE|SEQUENCE")
    parser.add_argument(
        "--width",
        type=int,
        default=DEFAULT_WIDTH,
        metavar="N",
        help="of a window; default %(default)s",
    )
    parser.add_argument(
        "--step",
        type=int,
        default=DEFAULT_STEP,
        metavar="N",
        help="between windows; default %(default)s",
    )
    parser.add_argument(
        "--both-strands", action="store_true", help="also scan the reverse complement"
    )
    parser.add_argument(
        "--rank", choices=RANKS, help="default: score in the text report, else gain"
    )
    parser.add_argument(
        "--limit",
        type=int,
        metavar="N",
        help=f"show this many; default {_SHOWN} in the text report, else all",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the hits along the sequence")
    flags.add_evidence(parser, "probing")
    flags.add_output(parser, ("text", *ROW_FORMATS, "bed"))
    flags.add_workers(parser)
    flags.add_model(parser)
    flags.add_search(parser, whole_molecule=False)


def run(arguments: Namespace) -> bool:
    windows = Windows(arguments.width, arguments.step, arguments.both_strands)
    rank = arguments.rank or ("score" if arguments.format == "text" else "gain")
    limit = None if arguments.limit is None else check_integer("--limit", arguments.limit)
    source = open_input(
        arguments.input, _LIMIT, typed_sequence, arguments.input_format, ("structure",)
    )
    request = flags.request_from(arguments, source)
    bases = sum(len(entry.record.sequence or "") for entry in source.head if entry.record)
    with (
        open_results(arguments, Table(arguments.format, _COLUMNS), request, source) as output,
        open_executor(arguments, ensemble=False, is_much=bases >= _MANY_BASES) as executor,
    ):

        def render(record: Record, number: int) -> str:
            data, sequence = request.data_for(record), sequence_of(record)
            probing = data.pop("probing", None)
            for name in data:
                advice = "; name its reagent with --reagent" * (name == "shape")
                raise InputError(f"the record has a {name}, but scan cannot apply one{advice}")
            with progress(lambda: len(windows.places(len(sequence))), "window", math.inf) as tick:
                hits = scan_windows(
                    sequence, windows, request.options, executor, tick, rank, probing
                )
            figure = partial(hits_figure, hits, len(sequence), record.name)
            plot(arguments.plot, record.name, None if source.is_single else number, figure)
            if arguments.format == "text":
                return _describe(
                    record.name, len(sequence), hits, _SHOWN if limit is None else limit
                )
            return "".join(_render(output.table, record.name, hit) for hit in hits[:limit])

        entries = with_reagent(source, arguments.reagent) if arguments.reagent else source
        serve(for_positions(entries, arguments.format), render, output)
    return not output.failed


def _describe(name: str, length: int, hits: list[Hit], limit: int) -> str:
    lines = [f"{one_line(name)}: {length:,} nt, knots found: {len(hits)}"]
    if hits:
        lines.append(
            "E is how many knots this good such a sequence holds by chance; below 1 is notable."
        )
    for place, hit in enumerate(hits[:limit], 1):
        knot, notes = hit.knot, "" if hit.prediction.proven else ", not proven"
        notes += f", after the slippery {hit.slippery}" if hit.slippery else ""
        lines += [
            "",
            f"{place}. {hit.start + 1}-{hit.stop} ({hit.strand})  "
            f"score {hit.score:.2f}  E {hit.e_value:g}  "
            f"gain {hit.gain:.2f} kcal/mol  {knot.word}, genus "
            f"{knot.genus}, Nc {knot.crossings}{notes}",
            *map(str, span_of(hit)),
        ]
    if len(hits) > limit:
        lines += ["", f"and {len(hits) - limit} more; --limit or --format tsv shows them"]
    return as_lines(lines)


def _render(table: Table, name: str, hit: Hit) -> str:
    if table.format == "bed":
        return bed_row(name, hit.start, hit.stop, hit.knot.word, 100 * hit.gain, hit.strand)
    fields = {"name": name} | hit.to_dict() | {"start": hit.start + 1}
    return table.row(fields | provenance(hit.prediction.model))
