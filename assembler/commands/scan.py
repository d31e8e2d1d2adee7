"""genusfold scan: the knots of a sequence of any length, ranked by their gain."""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator

from assembler.commands import options
from assembler.commands.inputs import open_input, typed_sequence
from assembler.commands.messages import progress
from assembler.commands.outputs import check_not_input, open_output
from assembler.commands.reports import provenance
from assembler.commands.serving import serve
from assembler.commands.workers import open_executor
from assembler.folding.problem import check_options
from assembler.formats.limits import Limit
from assembler.formats.record import Entry, Record, data_of, sequence_of
from assembler.formats.writing import heading, json_line, one_line, tsv_row
from assembler.studies.scanning import DEFAULT_STEP, DEFAULT_WIDTH, Hit, Windows, scan_windows
from energy import InputError, Structure
from energy.errors import warn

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
)
_LIMIT = Limit(50_000_000)
_MANY_BASES = 1000
_HIGHEST_BED_SCORE = 1000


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
    options.add_output(parser, ("text", "json", "tsv", "bed"))
    options.add_workers(parser)
    options.add_model(parser, shape=False)
    options.add_search(parser, whole_molecule=False)


def run(arguments: Namespace) -> bool:
    format, folding = (
        options.output_format(arguments),
        check_options(**options.folding_options(arguments)),
    )
    windows = Windows(arguments.width, arguments.step, arguments.both_strands)
    check_not_input(arguments.output, options.files_read(arguments))
    source = open_input(arguments.input, _LIMIT, typed_sequence, arguments.input_format)
    bases = sum(len(entry.record.sequence or "") for entry in source.head if entry.record)
    with (
        open_output(arguments.output, heading(format, _COLUMNS)) as output,
        open_executor(arguments, ensemble=False, is_much=bases >= _MANY_BASES) as executor,
    ):

        def render(record: Record, _: int) -> str:
            for name in data_of(record):
                raise InputError(f"the record has a {name}, but scan cannot apply one")
            sequence = sequence_of(record)
            with progress(
                lambda: len(windows.places(len(sequence))), "window", math.inf
            ) as on_window:
                hits = scan_windows(sequence, windows, folding, executor, on_window)
            title = (
                f"{one_line(record.name)}: {len(sequence):,} nt, knots found: {len(hits)}\n"
                if format == "text"
                else ""
            )
            return title + "".join(_render(record.name, hit, format) for hit in hits)

        serve(enumerate(_noting_gaps(source), 1), render, output, format, _COLUMNS)
    return not output.failed


def _noting_gaps(entries: Iterable[Entry]) -> Iterator[Entry]:
    for entry in entries:
        if entry.had_gaps:
            warn(
                f"{entry.place}: its gaps are removed, so positions "
                "count bases, not the file's columns"
            )
        yield entry


def _render(name: str, hit: Hit, format: str) -> str:
    knot, window = hit.knot, hit.prediction
    if format == "bed":
        chromosome = (one_line(name).split() or ["sequence"])[0]
        score = min(_HIGHEST_BED_SCORE, round(100 * hit.gain))
        return f"{chromosome}\t{hit.start}\t{hit.stop}\t{knot.word}\t{score}\t{hit.strand}\n"
    sequence = window.sequence[knot.start : knot.stop]
    pairs = [
        (i - knot.start, j - knot.start)
        for i, j in window.structure.pairs
        if knot.start <= i < knot.stop
    ]
    structure = str(Structure(len(sequence), pairs))
    if format == "text":
        summary = (
            f"{hit.start + 1}-{hit.stop} ({hit.strand})  gain {hit.gain:.2f} "
            f"kcal/mol  {knot.word}, genus {knot.genus}, Nc {knot.crossings}"
        )
        return f"\n{summary}{'' if window.proven else ', not proven'}\n{sequence}\n{structure}\n"
    row = (
        name,
        hit.start + 1,
        hit.stop,
        hit.strand,
        hit.gain,
        knot.word,
        knot.genus,
        knot.crossings,
        window.proven,
        sequence,
        structure,
    )
    return (
        tsv_row((*row, None))
        if format == "tsv"
        else json_line(dict(zip(_COLUMNS, row, strict=False)) | provenance(window.model))
    )
