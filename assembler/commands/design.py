"""genusfold design: a sequence whose proven optimum is a given structure."""

import re
from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

from assembler.commands import flags
from assembler.folding.problem import EXACT, MAX_LENGTH
from assembler.formats.limits import Limit
from assembler.formats.record import Record, structure_of
from assembler.formats.writing import render_record
from assembler.reports.tables import ROW_FORMATS, Table, provenance
from assembler.running.inputs import BESIDE_STRUCTURE, open_input, typed_structure
from assembler.running.messages import progress
from assembler.running.outputs import open_output
from assembler.running.records import serve
from assembler.running.workers import open_executor
from assembler.studies.designing import DEFAULT_GC, DEFAULT_TIME_LIMIT, Design, design
from assembler.studies.pools import map_in_order
from energy import InputError, Model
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
    flags.add_output(parser, ("text", *ROW_FORMATS, "dbn"))
    flags.add_workers(parser)
    flags.add_model(parser)


def run(arguments: Namespace) -> bool:
    count, options = (
        check_integer("--count", arguments.count, 1, _MOST_DESIGNS),
        flags.request_from(arguments).options,
    )
    settings: dict[str, Any] = {"model": options.model, "gc": _gc(arguments.gc)}
    source = open_input(
        arguments.input,
        Limit(MAX_LENGTH[EXACT]),
        typed_structure,
        arguments.input_format,
        BESIDE_STRUCTURE,
    )
    unsolved = []
    with (
        open_output(arguments.output, Table(arguments.format, _COLUMNS)) as output,
        open_executor(arguments, ensemble=True, is_much=count > 1) as executor,
    ):

        def render(record: Record, _: int) -> str:
            task = partial(
                design, structure_of(record), arguments.template, options.time_limit, **settings
            )
            found, seed = dict[str, Design](), options.seed
            with progress(lambda: count, "design", options.time_limit) as on_design:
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
                _render(output.table, f"{record.name}_design_{number}", made, options.model)
                for number, made in enumerate(found.values(), 1)
            )

        serve(source, render, output)
    return not (output.failed or unsolved)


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
    record = Record(name + "_unsolved" * (not made.solved), made.sequence, made.target)
    strong = sum(map(made.sequence.count, "GC")) / len(made.sequence)
    verdict = "Solved: the target is the proven optimum" if made.solved else "Not solved"
    note = f"# {verdict}; model weight {made.probability:.1%}, {strong:.0%} G+C\n"
    return render_record(record, "dbn", made.energy) + note * (table.format == "text")
