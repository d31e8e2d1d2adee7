"""The flags of `genusfold design`, and how it runs."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from assembler.commands import flags
from assembler.folding.problem import EXACT, MAX_LENGTH
from assembler.formats.limits import Limit
from assembler.formats.record import Entry, Record, structure_of
from assembler.formats.writing import render_result
from assembler.reports.tables import ROW_FORMATS, Table, provenance
from assembler.running.inputs import BESIDE_STRUCTURE, open_input, typed_structure
from assembler.running.messages import progress
from assembler.running.outputs import Output
from assembler.running.records import serve
from assembler.running.results_file import open_results
from assembler.running.workers import open_executor
from assembler.studies.designing import DEFAULT_GC, DEFAULT_TIME_LIMIT, Design, one_design
from assembler.studies.pools import map_in_order
from energy import InputError, Model
from energy.errors import check_integer, warn
from energy.sequence import BASES
from energy.thermo.limits_of_knots import warn_of_knots

_COLUMNS = ("name", "sequence", "structure", "solved", "probability", "energy", "error", "model")
_UNSOLVED = re.compile(r'_unsolved\n|"solved": false|[\t,]false[\t,]')
_MOST_DESIGNS, _TRIES_EACH = 10_000, 3


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="STRUCTURE|FILE")
    parser.add_argument("--template", metavar="LETTERS", help="an IUPAC letter for each base")
    parser.add_argument(
        "--gc",
        metavar="LOW-HIGH",
        help="percent of G+C; default {:.0f}-{:.0f}".format(*(100 * share for share in DEFAULT_GC)),
    )
    parser.add_argument("--count", type=int, default=1, metavar="N", help="this many that differ")
    parser.add_argument(
        "--time-limit",
        type=float,
        default=DEFAULT_TIME_LIMIT,
        metavar="SECONDS",
        help="for each design; default %(default)g",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    flags.add_output(parser, ("text", *ROW_FORMATS, "dbn"))
    flags.add_workers(parser)
    flags.add_model(parser)


def run(arguments: Namespace) -> bool:
    count, request = (
        check_integer("--count", arguments.count, 1, _MOST_DESIGNS),
        flags.request_from(arguments),
    )
    options, gc, unsolved = request.options, _gc(arguments.gc), list[int]()
    source = open_input(
        arguments.input,
        Limit(MAX_LENGTH[EXACT]),
        typed_structure,
        arguments.input_format,
        BESIDE_STRUCTURE,
    )
    with (
        open_results(arguments, Table(arguments.format, _COLUMNS), request, source) as output,
        open_executor(arguments, ensemble=True, is_much=count > 1) as executor,
    ):
        if output.finished and (before := _count_unsolved(output)):
            unsolved.append(before)
            warn(f"{before} designs of the earlier run are not solved")

        def render(record: Record, _: int) -> str:
            """Writes each design as it comes."""
            target, earlier = structure_of(record), output.earlier_pieces
            task = partial(
                one_design,
                target,
                record.sequence or arguments.template,
                options.time_limit,
                model=options.model,
                gc=gc,
            )
            seen = set(re.findall(rf"\b[ACGUT]{{{len(target)}}}\b", earlier))
            seed, failed = options.seed + output.pieces, len(_UNSOLVED.findall(earlier))
            with progress(lambda: count - output.pieces, "design", options.time_limit) as on_design:
                for _ in range(_TRIES_EACH):
                    seeds = range(seed, seed := seed + count - output.pieces)
                    for _, made, error in map_in_order(task, seeds, executor):
                        if made is None:
                            raise error or AssertionError
                        if made.sequence not in seen:
                            seen.add(made.sequence)
                            failed += not made.solved
                            name = f"{record.name}_design_{output.pieces + 1}"
                            output.add_piece(_render(output.table, name, made, options.model))
                            on_design()
            warn_of_knots(options.model, [target])
            if output.pieces < count:
                warn(f"only {output.pieces} different sequences were found")
            if failed:
                unsolved.append(failed)
                warn(
                    f"{failed} of {output.pieces} designs are not solved: their optimum is another "
                    f"structure"
                )
            return ""

        serve(_with_templates(source, arguments.template), render, output)
    return not (output.failed or unsolved)


def _count_unsolved(output: Output) -> int:
    """Among the finished records of a resumed run."""
    return len(_UNSOLVED.findall(output.so_far().removesuffix(output.earlier_pieces)))


def _with_templates(entries: Iterable[Entry], template: str | None) -> Iterator[Entry]:
    """A record keeps its sequence only if that is its template."""
    has_said = False
    for entry in entries:
        record = entry.record
        if (
            record
            and record.sequence
            and record.structure
            and (template or set(record.sequence) <= set(BASES))
        ):
            if not has_said:
                reason = "--template is given" if template else "it has no IUPAC wildcard such as N"
                warn(f"{entry.place}: its sequence is not used as a template, since {reason}")
            entry, has_said = (
                replace(entry, record=Record(record.name, None, record.structure)),
                True,
            )
        yield entry


def _gc(text: str | None) -> tuple[float, float]:
    if text is None:
        return DEFAULT_GC
    found = re.fullmatch(r"(\d+(?:\.\d+)?)%?[-:,](\d+(?:\.\d+)?)%?", text)
    if not found or not float(found[1]) <= float(found[2]) <= 100 or float(found[2]) <= 1:
        raise InputError(f"--gc is {text!r}, but must be a range in percent, such as 40-65")
    return float(found[1]) / 100, float(found[2]) / 100


def _render(table: Table, name: str, made: Design, model: Model) -> str:
    if table.format in ROW_FORMATS:
        fields = {"name": name, "structure": str(made.target)} | made.to_dict()
        return table.row(fields | {"probability": round(made.probability, 4)} | provenance(model))
    name += "_unsolved" * (not made.solved)
    strong = sum(map(made.sequence.count, "GC")) / len(made.sequence)
    verdict = "Solved: the target is the proven optimum" if made.solved else "Not solved"
    note = f"# {verdict}; model weight {made.probability:.1%}, {strong:.0%} G+C\n"
    return render_result(name, made.sequence, made.target, "dbn", made.energy) + note * (
        table.format == "text"
    )
