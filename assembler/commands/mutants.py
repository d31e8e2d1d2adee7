"""genusfold mutants: what each point mutation does to a knot, and which ones would prove it."""

import math
from argparse import ArgumentParser, Namespace
from functools import partial

from assembler.commands import flags
from assembler.folding.problem import EXACT, MAX_LENGTH
from assembler.formats.limits import Limit
from assembler.formats.record import Record, data_of, sequence_of
from assembler.formats.writing import one_line
from assembler.pictures.studies import mutants_figure
from assembler.reports.tables import ROW_FORMATS, Table, provenance
from assembler.reports.text import aligned, as_lines
from assembler.running.arguments import refuse
from assembler.running.inputs import open_input, typed_sequence
from assembler.running.messages import progress
from assembler.running.plots import plot
from assembler.running.records import serve
from assembler.running.results_file import open_results
from assembler.running.workers import open_executor
from assembler.studies.mutagenesis import Mutant, Study
from energy import InputError

_COLUMNS = (
    "name", "mutant", "energy_change", "probability", "topology", "energy", "proven", "converged",
    "helix", "role", "sequence", "structure", "error",
)  # fmt: skip


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="SEQUENCE|FILE")
    parser.add_argument(
        "--structure", help="follow these pairs; default: the record's own, else the predicted knot"
    )
    parser.add_argument(
        "--compensatory",
        action="store_true",
        help="for each helix, two mutants that break it and the double that restores it",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the heat map")
    flags.add_output(parser, ("text", *ROW_FORMATS))
    flags.add_workers(parser)
    flags.add_model(parser)
    flags.add_search(parser, whole_molecule=False)


def run(arguments: Namespace) -> bool:
    request, compensatory = flags.request_from(arguments), arguments.compensatory
    if compensatory:
        refuse(arguments, ["plot"], "with --compensatory, which folds only some mutants")
    source = open_input(
        arguments.input, Limit(MAX_LENGTH[EXACT]), typed_sequence, arguments.input_format
    )
    with (
        open_results(arguments, Table(arguments.format, _COLUMNS), request, source) as output,
        open_executor(arguments, ensemble=True, is_much=True) as executor,
    ):

        def render(record: Record, number: int) -> str:
            for name in data_of(record):
                raise InputError(f"the record has a {name}, but that does not hold for its mutants")
            study = Study(
                sequence_of(record), arguments.structure or record.structure, request.options
            )
            count = len(study.changes(compensatory=compensatory))
            with progress(lambda: count, "mutant", math.inf) as on_mutant:
                found = study.run(executor, on_mutant, compensatory=compensatory)
            figure = partial(mutants_figure, found, study.wild.sequence, study.target, record.name)
            plot(arguments.plot, record.name, None if source.is_single else number, figure)
            if arguments.format == "text":
                return _describe(record.name, study, found)
            shared = {"name": record.name} | provenance(request.options.model)
            rows = (
                one.to_dict() | {"mutant": one.name, "probability": round(one.probability, 4)}
                for one in found
            )
            return "".join(output.table.row(row | shared) for row in rows)

        serve(source, render, output)
    return not output.failed


def _describe(name: str, study: Study, found: list[Mutant]) -> str:
    wild = study.fold(())[0]
    is_set = any(one.role for one in found)
    rows = [("Mutant", *("helix", "role") * is_set, "kcal/mol", "kept", "topology")]
    for one in found if is_set else [wild, *found]:
        roles = (one.to_dict()["helix"], str(one.role)) * is_set
        rows.append(
            (one.name, *roles, f"{one.energy_change:+.2f}", f"{one.probability:.0%}", one.topology)
        )
    lines = [
        f"{one_line(name)}: {wild.energy:.2f} kcal/mol, {wild.topology}",
        wild.sequence,
        str(study.target),
        "kcal/mol is the change in the optimum; kept is the model's "
        f"weight of {'the helix' if is_set else study.followed}.",
        "",
        *aligned(rows),
    ]
    return as_lines(lines)
