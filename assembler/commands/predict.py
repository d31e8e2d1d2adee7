"""genusfold predict: the best structure, its topology and the Boltzmann weights."""

import os
import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import islice

from assembler.commands import options
from assembler.commands.job import Job
from assembler.commands.picture_flags import PICTURE_FLAGS, add_looks, look_from
from assembler.folding.problem import DEFAULT_TIME_LIMIT, MAX_LENGTH, MONTE_CARLO
from assembler.folding.results import MAX_SAMPLES
from assembler.formats.limits import Limit
from assembler.formats.record import Entry
from assembler.formats.writing import heading
from assembler.reports.predictions import Report
from assembler.running.evidence_files import (
    FLAGS,
    add_evidence,
    evidence_files,
    row_as_input,
    sources_from,
    with_reagent,
)
from assembler.running.fingerprint import fingerprint
from assembler.running.inputs import MANY, Input, open_input, typed_sequence
from assembler.running.messages import progress, say
from assembler.running.outputs import (
    Output,
    check_not_input,
    open_output,
    open_page,
    open_resumable,
)
from assembler.running.plots import check_outputs
from assembler.running.records import serve
from assembler.running.workers import open_executor
from energy import InputError
from energy.errors import check_integer, check_number
from energy.structures.classification import check_word

_LIMIT = Limit(MAX_LENGTH[MONTE_CARLO], "; use scan, which finds knots in longer sequences")
_LATER_OPTIONS = (
    "input_format",
    "structure_as_constraint",
    "row",
    "knot",
    "by_topology",
    "no_energy",
    "offset",
    *PICTURE_FLAGS,
    *FLAGS,
)
_LISTING = ("within", "limit", "samples")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="SEQUENCE|FILE|-", nargs="?")
    parser.add_argument(
        "--row",
        metavar="NAME",
        help="with no input, fold this row of --alignment; default the first",
    )
    options.add_output(parser, ("text", "json", "tsv", "dbn", "ct", "bpseq", "stockholm", "html"))
    parser.add_argument(
        "--plot", metavar="FILE", help="also draw each result, as .svg, .png or .pdf"
    )
    parser.add_argument(
        "--resume", action="store_true", help="go on from the output's .partial file"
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
    options.add_workers(parser)
    group = parser.add_argument_group("weights")
    group.add_argument("--mfe-only", action="store_true", help="skip the weights")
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
        "--window",
        type=float,
        metavar="KCAL",
        help="count knots this close to the best; default: until converged",
    )
    add_evidence(parser)
    add_looks(parser)
    options.add_model(parser, shape=True)
    options.add_search(parser, whole_molecule=True)


def run(arguments: Namespace) -> bool:
    report, ensemble = _plan(arguments)
    folding = options.folding_options(arguments)
    if arguments.knot is not None:
        folding["knot"] = check_word(arguments.knot)
    check_outputs(arguments, draws_here=not arguments.scheduler)
    source = _open_input(arguments)
    sources = sources_from(arguments, source)
    job = Job(
        folding,
        sources,
        ensemble,
        report,
        arguments.plot,
        source.is_single,
        arguments.by_topology,
        look_from(arguments),
        source.is_single and sys.stderr.isatty(),
    )
    with (
        _open_output(arguments, source, job) as output,
        open_executor(arguments, ensemble=ensemble, is_much=len(source.head) == MANY) as executor,
    ):
        done = output.succeeded + output.failed
        if done:
            say(f"resuming after {done} records")
            if report.format == "tsv":
                # A table that an earlier release began keeps that release's columns.
                report = replace(report, begun_with=tuple(output.first_line().split("\t")))
                job = replace(job, report=report)
        time_limit = folding.get("time_limit", DEFAULT_TIME_LIMIT)
        with progress(
            lambda: (total := source.count()) and total - done, "record", time_limit
        ) as on_record:
            entries = islice(
                enumerate(_constrained(with_reagent(source, arguments.reagent), arguments), 1),
                done,
                None,
            )
            try:
                serve(entries, job, output, report.format, report.columns, executor, on_record)
            except KeyboardInterrupt:
                raise KeyboardInterrupt(_what_is_safe(arguments, source, output)) from None
    return not output.failed


def _what_is_safe(arguments: Namespace, source: Input, output: Output) -> str:
    count = output.succeeded + output.failed
    if not output.succeeded:
        return "no record was finished"
    if options.output_format(arguments) == "html" and arguments.output:
        return f"{count} records are safe in the page {arguments.output}.partial"
    if not os.path.exists(partial := f"{os.path.realpath(arguments.output or '-')}.partial"):
        return f"{count} records are written"
    if not source.is_regular_file:
        return f"{count} records are safe in {partial}"
    call = (
        arguments.call
        if arguments.resume
        else [*arguments.call[:2], "--resume", *arguments.call[2:]]
    )
    return f"{count} records are safe in {arguments.output}.partial; go on with: {shlex.join(call)}"


def _open_input(arguments: Namespace) -> Input:
    if arguments.input:
        options.refuse(arguments, ["row"], "when an input is given")
    if arguments.input or (arguments.input == "" and not arguments.alignment):
        return open_input(arguments.input, _LIMIT, typed_sequence, arguments.input_format)
    if arguments.alignment is None:
        raise InputError("there is nothing to fold: give a sequence, a file or --alignment")
    return row_as_input(arguments.alignment, arguments.row)


def _constrained(entries: Iterable[Entry], arguments: Namespace) -> Iterator[Entry]:
    has_said = False
    for entry in entries:
        if (record := entry.record) and record.structure is not None and record.constraint is None:
            if arguments.structure_as_constraint:
                entry = replace(entry, record=replace(record, constraint=str(record.structure)))
            elif record.structure.pairs and record.sequence and not has_said:
                has_said = True
                say(
                    f"note: {entry.place} has a structure, which is not taken as a constraint; "
                    "--structure-as-constraint makes it one"
                )
        yield entry


def _plan(arguments: Namespace) -> tuple[Report, bool]:
    """Say what to report and whether that takes an ensemble, and refuse what would be ignored."""
    format = options.output_format(arguments)
    shows_weights = format in ("text", "json", "tsv", "html")
    if not arguments.plot and format != "html":
        options.refuse(arguments, PICTURE_FLAGS, "without --plot or a web page")
        if format != "text":
            options.refuse(
                arguments, ["offset"], f"in {format} format, whose positions count from 1"
            )
    if format == "html":
        options.refuse(arguments, ("samples", "pair_probabilities", "by_topology"), "on a web page")
    if arguments.color == "confidence" and (arguments.mfe_only or arguments.knot):
        raise InputError("--color is confidence, but that needs the weights, which are skipped")
    if format not in ("dbn", "ct"):
        options.refuse(arguments, ["no_energy"], f"in {format} format; use dbn or ct")
    if format == "stockholm":
        options.refuse(arguments, ["by_topology"], "in stockholm format")
    if is_best_only := arguments.knot is not None or (
        arguments.by_topology and format not in ("text", "json")
    ):
        options.refuse(
            arguments, (*_LISTING, "pair_probabilities", "window"), "on a chosen topology"
        )
    if arguments.mfe_only:
        options.refuse(arguments, (*_LISTING, "pair_probabilities", "window"), "with --mfe-only")
    if format == "stockholm" or (format == "tsv" and arguments.pair_probabilities):
        options.refuse(arguments, _LISTING, f"in this {format} output; use text, json or dbn")
    is_listing = format not in ("text", "json", "html") and bool(options.given(arguments, _LISTING))
    if not shows_weights:
        unseen = (
            ("pair_probabilities",)
            if arguments.plot or is_listing
            else ("pair_probabilities", "window")
        )
        options.refuse(arguments, unseen, f"in {format} format; use text, json or tsv")
    report = Report(
        format,
        **options.given(
            arguments, (*_LISTING, "pair_probabilities", "seed", "no_energy", "offset")
        ),
        lists_ranked=is_listing and bool(options.given(arguments, ("within", "limit"))),
    )
    check_number("--within", report.within, 0)
    check_integer("--limit", report.limit)
    check_integer("--samples", report.samples, 0, MAX_SAMPLES)
    return report, not (arguments.mfe_only or is_best_only) and (
        shows_weights or is_listing or bool(arguments.plot)
    )


def _open_output(arguments: Namespace, source: Input, job: Job) -> AbstractContextManager[Output]:
    path, top = arguments.output, heading(job.report.format, job.report.columns)
    if job.report.format == "html":
        options.refuse(arguments, ["resume"], "on a web page; write json or tsv")
        return open_page(path)
    if path in (None, "-") or (os.path.exists(path) and not os.path.isfile(path)):
        options.refuse(
            arguments, ["resume"], "without an output file; give the same -o FILE as before"
        )
        return open_output(path, top)
    if not source.is_regular_file:
        options.refuse(
            arguments, ["resume"], "unless the input is a file, which can be checked for changes"
        )
    check_not_input(f"{path}.partial", [source.source])
    later = options.given(arguments, _LATER_OPTIONS)
    if later.keys() & set(FLAGS):
        later["weights"] = job.options["model"].evidence
    later |= {"lists_ranked": True} if job.report.lists_ranked else {}
    call = fingerprint(
        arguments,
        job.options["model"],
        job.sources.shape,
        job.report,
        ensemble=job.ensemble,
        is_single=job.is_single,
        later=later,
        files=[
            *[source.source] * source.is_regular_file,
            *filter(os.path.isfile, evidence_files(arguments)),
        ],
    )
    return open_resumable(path, top, call, resume=arguments.resume)
