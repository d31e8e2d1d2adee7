"""genusfold design: a sequence whose proven optimum is a given structure."""

import re
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from typing import Any

from assembler.commands import options
from assembler.folding.problem import EXACT, MAX_LENGTH, check_options
from assembler.formats.limits import Limit
from assembler.formats.record import Record, structure_of
from assembler.formats.writing import heading, json_line, render_record, tsv_row
from assembler.reports.predictions import provenance
from assembler.running.inputs import open_input, typed_structure
from assembler.running.messages import progress
from assembler.running.outputs import check_not_input, open_output
from assembler.running.records import serve
from assembler.running.workers import open_executor
from assembler.studies.designing import DEFAULT_GC, DEFAULT_TIME_LIMIT, Design, design
from assembler.studies.pools import map_in_order
from energy import InputError, Structure
from energy.errors import check_integer, warn

_COLUMNS = ("name", "sequence", "structure", "solved", "probability", "energy", "error")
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
    options.add_output(parser, ("text", "json", "tsv", "dbn"))
    options.add_workers(parser)
    options.add_model(parser, shape=False)


@dataclass(frozen=True)
class _Task:
    target: Structure
    settings: dict[str, Any]

    def __call__(self, seed: int) -> Design:
        return design(self.target, seed=seed, **self.settings)


def run(arguments: Namespace) -> bool:
    format, count = (
        options.output_format(arguments),
        check_integer("--count", arguments.count, 1, _MOST_DESIGNS),
    )
    checked = check_options(**options.folding_options(arguments))
    settings = {
        "template": arguments.template,
        "time_limit": checked.time_limit,
        "model": checked.model,
        "gc": _gc(arguments.gc),
    }
    check_not_input(arguments.output, options.files_read(arguments))
    source = open_input(
        arguments.input, Limit(MAX_LENGTH[EXACT]), typed_structure, arguments.input_format
    )
    unsolved = []
    with (
        open_output(arguments.output, heading(format, _COLUMNS)) as output,
        open_executor(arguments, ensemble=True, is_much=count > 1) as executor,
    ):

        def render(record: Record, _: int) -> str:
            task, found, seed = (
                _Task(structure_of(record), settings),
                dict[str, Design](),
                checked.seed,
            )
            with progress(lambda: count, "design", checked.time_limit) as on_design:
                for _ in range(_TRIES_EACH):
                    seeds = range(seed, seed := seed + count - len(found))
                    for _, made, error in map_in_order(task, seeds, executor):
                        if made is None:
                            raise error or AssertionError
                        found.setdefault(made.sequence, made)
                        on_design()
            if len(found) < count:
                warn(f"only {len(found)} different sequences were found")
            if failed := sum(not made.solved for made in found.values()):
                unsolved.append(record.name)
                warn(
                    f"{failed} of {len(found)} designs are not solved: "
                    "their optimum is another structure"
                )
            return "".join(
                _render(f"{record.name}_design_{number}", made, format, provenance(checked.model))
                for number, made in enumerate(found.values(), 1)
            )

        serve(enumerate(source, 1), render, output, format, _COLUMNS)
    return not (output.failed or unsolved)


def _gc(text: str | None) -> tuple[float, float]:
    if text is None:
        return DEFAULT_GC
    found = re.fullmatch(r"(\d+(?:\.\d+)?)%?[-:,](\d+(?:\.\d+)?)%?", text)
    if not found or not float(found[1]) <= float(found[2]) <= 100 or float(found[2]) <= 1:
        raise InputError(f"--gc is {text!r}, but must be a range in percent, such as 40-65")
    return float(found[1]) / 100, float(found[2]) / 100


def _render(name: str, made: Design, format: str, origin: dict[str, Any]) -> str:
    fields = (
        {"name": name, "structure": str(made.target)}
        | made.to_dict()
        | {"probability": round(made.probability, 4)}
    )
    if format == "json":
        return json_line(fields | origin)
    if format == "tsv":
        return tsv_row(fields.get(column) for column in _COLUMNS)
    text = render_record(
        Record(name + "_unsolved" * (not made.solved), made.sequence, made.target),
        "dbn",
        made.energy,
    )
    strong = sum(map(made.sequence.count, "GC")) / len(made.sequence)
    verdict = "Solved: the target is the proven optimum" if made.solved else "Not solved"
    return text + f"# {verdict}; model weight {made.probability:.1%}, {strong:.0%} G+C\n" * (
        format == "text"
    )
