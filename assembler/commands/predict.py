"""The flags of `genusfold predict`, and how it runs."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from assembler.commands import flags
from assembler.commands.picture_flags import PICTURE_FLAGS, add_looks, look_from
from assembler.folding.constraints import formable
from assembler.folding.deadline import one_limit
from assembler.folding.problem import MAX_LENGTH, MONTE_CARLO
from assembler.folding.progress import listening
from assembler.folding.results import Prediction
from assembler.formats.limits import STRUCTURES, Limit
from assembler.formats.record import Entry, Record, sequence_of, with_cells
from assembler.pictures.canvas import DPI
from assembler.pictures.drawing import draw_named
from assembler.pictures.scene import OF_AN_ENSEMBLE
from assembler.reports.openness import stretch_columns
from assembler.reports.predictions import BASE_COLUMNS, COLUMNS, PAIR_COLUMNS, USUAL_FOLDS, Report
from assembler.reports.sentences import verdict
from assembler.reports.tables import ROW_FORMATS, Table
from assembler.request import Request
from assembler.running.arguments import given, refuse
from assembler.running.evidence_files import row_as_input, with_pinned_libraries, with_reagent
from assembler.running.inputs import Input, open_input, typed_sequence
from assembler.running.messages import say
from assembler.running.parts import part_of
from assembler.running.plots import plot
from assembler.running.ranges import span_from, spans_from
from assembler.running.records import Render
from assembler.running.screen import run_screen
from energy import InputError
from energy.errors import warn
from energy.sequence import without_break

_LIMIT = Limit(
    MAX_LENGTH[MONTE_CARLO], "; use scan, which finds knots in longer sequences, or --part"
)
_REPORTS = ("text", "json", "html")  # which hold the listed structures within one record
_LISTING = ("within", "limit", "samples", "folds")
_TABLES = {"pair_probabilities": PAIR_COLUMNS, "per_base": BASE_COLUMNS}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="SEQUENCE|FILE|-", nargs="?")
    parser.add_argument(
        "--row",
        metavar="NAME",
        help="with no input, fold this row of --alignment; default the first",
    )
    flags.add_output(
        parser,
        ("text", *ROW_FORMATS, "dbn", "ct", "bpseq", "layers", "secstruct", "stockholm", "html"),
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="also draw each result, as .svg, .png or .pdf"
    )
    parser.add_argument(
        "--part", metavar="FIRST-LAST", help="fold only these bases, such as those between primers"
    )
    parser.add_argument(
        "--structure-as-constraint",
        action="store_true",
        help="force the pairs of each record's own structure",
    )
    parser.add_argument(
        "--no-energy",
        action="store_true",
        help="leave it out of dbn and ct, for programs that refuse it",
    )
    parser.add_argument(
        "--keep-columns",
        action="store_true",
        help="copy the other columns of an input table into tsv, csv or json",
    )
    parser.add_argument(
        "--verbose",
        action="store_true",
        help="also report the ensemble's free energy, window, sampling errors and centroid",
    )
    choice = parser.add_argument_group("topology").add_mutually_exclusive_group()
    choice.add_argument(
        "--knot",
        metavar="WORD",
        help="the best structure with this knot, such as ABACBC, H-type, kissing or HDV",
    )
    choice.add_argument(
        "--by-topology",
        action="store_true",
        help="also the best nested structure, and the best with each simple knot",
    )
    flags.add_workers(parser)
    group = parser.add_argument_group("weights")
    group.add_argument("--mfe-only", action="store_true", help="skip the weights")
    group.add_argument(
        "--folds",
        type=int,
        metavar="N",
        help="list this many folds that really differ; the report of a single record shows 5",
    )
    group.add_argument(
        "--within",
        type=float,
        metavar="KCAL",
        help="list structures this close to the best; default 2",
    )
    group.add_argument(
        "--limit",
        type=int,
        metavar="N",
        help="list at most this many; default 5. In tsv, dbn, ct and bpseq, each is a record",
    )
    group.add_argument(
        "--samples", type=int, metavar="N", help="also draw this many structures by their weight"
    )
    group.add_argument(
        "--pair-probabilities",
        action="store_true",
        help="show their table; in tsv, instead of the summary",
    )
    group.add_argument(
        "--per-base",
        action="store_true",
        help="show each base's partner, confidence, probability of being unpaired and entropy",
    )
    group.add_argument(
        "--accessibility",
        metavar="RANGES",
        help="how likely each stretch, as in 27-35,50-60, is to be wholly unpaired",
    )
    group.add_argument(
        "--window",
        type=float,
        metavar="KCAL",
        help="count knots this close to the best; default: as far as an estimate of the rest needs",
    )
    flags.add_evidence(parser)
    add_looks(parser)
    parser.add_argument(
        "--no-reference",
        action="store_true",
        help="leave the record's own structure out of pictures",
    )
    flags.add_model(parser)
    flags.add_search(parser, whole_molecule=True)


def run(arguments: Namespace) -> bool:
    format, ensemble = arguments.format, _needs_weights(arguments)
    listing = given(
        arguments,
        (*_LISTING, *_TABLES, "seed", "no_energy", "by_topology", "no_reference", "verbose"),
    )
    is_ranked, source = bool(listing.keys() & {"within", "limit"}), _open_input(arguments)
    if source.is_single and format in ("text", "html") and not is_ranked:
        listing = {"folds": USUAL_FOLDS} | listing
    part = arguments.part and slice(*span_from("--part", arguments.part, arguments.offset or 0))
    stretches = _stretches(arguments, part)
    columns = (*COLUMNS, *(column for name in stretches for column in stretch_columns(name)))
    table = Table(format, next((_TABLES[name] for name in given(arguments, _TABLES)), columns))
    if arguments.keep_columns:
        if not any(entry.cells is not None for entry in source.head):
            raise InputError(
                "--keep-columns needs a table as input, such as CSV, TSV or JSON lines"
            )
        table = table.keeping(
            dict.fromkeys(name for one in source.head for name in one.cells or ())
        )
    report = Report(
        table,
        look_from(arguments, part.start if part else 0),
        part,
        lists_ranked=is_ranked and format not in _REPORTS,
        shows_ranked=is_ranked or not (listing.get("folds") or format == "html"),
        stretches=stretches,
        **listing,
    )
    request = flags.request_from(arguments, source, ensemble=ensemble)
    entries = _constrained(
        with_reagent(with_pinned_libraries(source), arguments.reagent), arguments
    )
    entries = with_cells(entries) if arguments.keep_columns else entries

    def job_for(own: Table) -> Render:
        return partial(_fold, request, replace(report, table=own), arguments.plot, source.is_single)

    return run_screen(arguments, table, request, source, entries, job_for)


def _stretches(arguments: Namespace, part: slice | None) -> dict[str, tuple[int, int]]:
    """Those of --accessibility, by their name in the numbers shown."""
    if arguments.accessibility is None:
        return {}
    offset, first = arguments.offset or 0, part.start if part else 0
    spans = spans_from("--accessibility", arguments.accessibility, offset + first)
    return {f"{a + offset + first + 1}-{b + offset + first}": (a, b) for a, b in spans}


def _fold(
    request: Request,
    report: Report,
    picture: str | None,
    is_single: bool,
    record: Record,
    number: int,
) -> str:
    """In this process or on a worker."""
    if record._cells:
        report = replace(report, table=report.table._replace(given=record._cells))
    if not isinstance(colours := report.look.get("color", ""), str):
        values = colours.for_name(record.name).for_sequence(without_break(sequence_of(record)))
        report = replace(report, look=report.look | {"color": values[report.part or slice(None)]})
    if part := report.part:
        record, request = part_of(record, request, part)
    with one_limit(request.options.time_limit):
        with listening(_show_early if is_single and sys.stderr.isatty() else None):
            result = request.fold(record)
        text = report.render(record, number, result, request.data.get("alignment"))
    figure = partial(
        draw_named, result, record.name, None, report.reference_of(record), **report.look
    )
    plot(picture, record.name, None if is_single else number, figure, report.look.get("dpi", DPI))
    return text


def _show_early(best: Prediction) -> None:
    say(f"{verdict(best)[0]} The weights follow.", best.sequence, str(best.structure))


def _open_input(arguments: Namespace) -> Input:
    if arguments.input:
        refuse(arguments, ["row"], "when an input is given")
    if arguments.input or (arguments.input == "" and not arguments.alignment):
        limit, unneeded = (
            STRUCTURES if arguments.part else _LIMIT,
            () if arguments.structure_as_constraint else ("structure",),
        )
        return open_input(arguments.input, limit, typed_sequence, arguments.input_format, unneeded)
    if arguments.alignment is None:
        raise InputError("there is nothing to fold: give a sequence, a file or --alignment")
    return row_as_input(arguments.alignment, arguments.row)


def _constrained(entries: Iterable[Entry], arguments: Namespace) -> Iterator[Entry]:
    has_said = False
    for entry in entries:
        if (record := entry.record) and record.structure is not None and record.constraint is None:
            if arguments.structure_as_constraint:
                kept = formable(record.sequence or "N" * len(record.structure), record.structure)
                if lost := sorted(set(record.structure.pairs) - set(kept.pairs)):
                    named = ", ".join(f"{i + 1}-{j + 1}" for i, j in lost[:10])
                    warn(
                        f"{entry.place}: {len(lost)} lone or non-canonical pairs are not forced: "
                        f"{named}"
                    )
                entry = replace(entry, record=replace(record, constraint=str(kept)))
            elif record.structure.pairs and record.sequence and not has_said:
                has_said = True
                say(
                    f"note: {entry.place} has a structure, which is not taken as a constraint; "
                    "--structure-as-constraint makes it one"
                )
        yield entry


def _needs_weights(arguments: Namespace) -> bool:
    """Also refuse the flags that would be ignored."""
    format, weights = arguments.format, (*_LISTING, *_TABLES, "window", "accessibility")
    draws, has_figures = (
        bool(arguments.plot) or format == "html",
        format in (*_REPORTS, *ROW_FORMATS),
    )
    is_chosen = arguments.knot is not None or (arguments.by_topology and format not in _REPORTS)
    is_shown = has_figures or draws or bool(given(arguments, _LISTING))
    has_one_list = format == "stockholm" or (
        format not in _REPORTS and bool(given(arguments, _TABLES))
    )
    for applies, names, reason in (
        (not draws, (*PICTURE_FLAGS, "no_reference"), "without --plot or a web page"),
        (
            not draws and format != "text",
            ["offset"],
            f"in {format} format, whose positions count from 1",
        ),
        (format == "html", ("samples", *_TABLES, "by_topology"), "on a web page"),
        (format not in ("dbn", "ct"), ["no_energy"], f"in {format} format; use dbn or ct"),
        (format not in ("text", "html"), ["verbose"], f"in {format} format; use text"),
        (format not in ROW_FORMATS, ["keep_columns"], f"in {format} format; use tsv, csv or json"),
        (format == "stockholm", ["by_topology"], "in stockholm format"),
        (is_chosen, weights, "on a chosen topology"),
        (arguments.mfe_only, weights, "with --mfe-only"),
        (
            not has_figures,
            (*_TABLES, "accessibility"),
            f"in {format} format; use text, json or tsv",
        ),
        (
            format not in _REPORTS and arguments.pair_probabilities,
            ["per_base"],
            "with --pair-probabilities in one table; use text or json",
        ),
        (has_one_list, ["accessibility"], "in a table of pairs or bases; use text or json"),
        (has_one_list, _LISTING, f"in this {format} output; use text, json or dbn"),
        (not is_shown, ["window"], f"in {format} format; use text, json or tsv"),
    ):
        refuse(arguments, names if applies else (), reason)
    if arguments.color in OF_AN_ENSEMBLE and (arguments.mfe_only or arguments.knot):
        raise InputError(
            f"--color is {arguments.color}, but that needs the weights, which are skipped"
        )
    return is_shown and not (arguments.mfe_only or is_chosen)
