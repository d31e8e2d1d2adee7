"""The flags of `genusfold mutants`, and how it runs."""

import math
from argparse import ArgumentParser, Namespace
from functools import partial

from assembler.commands import flags
from assembler.folding.problem import EXACT, MAX_LENGTH
from assembler.formats.limits import Limit
from assembler.formats.record import Record, data_of, sequence_of
from assembler.formats.variants import variants_in
from assembler.pictures.studies import mutants_figure
from assembler.pictures.two_folds import variant_figure
from assembler.reports.tables import ROW_FORMATS, Table, provenance
from assembler.reports.text import as_lines
from assembler.reports.variants import describe_mutants, spell_pairs
from assembler.running.arguments import refuse
from assembler.running.inputs import MANY, open_input, typed_sequence
from assembler.running.messages import progress
from assembler.running.plots import plot
from assembler.running.records import serve
from assembler.running.results_file import open_results
from assembler.running.workers import open_executor
from assembler.studies.mutagenesis import Mutant, Study, spell_helix
from energy import InputError

_COLUMNS = (
    "name", "mutant", "energy_change", "probability", "topology", "energy", "proven", "converged",
    "helix", "role", "sequence", "structure", "error", "lost", "gained", "free_energy_change",
    "distance", "model",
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
    parser.add_argument(
        "--only",
        metavar="VARIANTS|FILE",
        help="fold only these, as in G12A,C11G+G27C; a variant may also be a whole sequence",
    )
    parser.add_argument(
        "--offset", type=int, metavar="N", help="add this to all positions, in --only too"
    )
    parser.add_argument(
        "--plot",
        metavar="FILE",
        help="draw the heat map, or the folds of the wild type and one variant",
    )
    flags.add_output(parser, ("text", *ROW_FORMATS))
    flags.add_workers(parser)
    flags.add_model(parser)
    flags.add_search(parser, whole_molecule=False)


def run(arguments: Namespace) -> bool:
    request, compensatory = flags.request_from(arguments), arguments.compensatory
    if compensatory:
        refuse(arguments, ["plot"], "with --compensatory, which folds only some mutants")
        refuse(arguments, ["only"], "with --compensatory, which chooses the mutants itself")
    only, offset = (
        None if arguments.only is None else variants_in(arguments.only),
        arguments.offset or 0,
    )
    if only and len(only) > 1:
        refuse(arguments, ["plot"], "on several variants; give --only one")
    source = open_input(
        arguments.input, Limit(MAX_LENGTH[EXACT]), typed_sequence, arguments.input_format
    )
    with (
        open_results(arguments, Table(arguments.format, _COLUMNS), request, source) as output,
        open_executor(arguments, ensemble=True, is_much=not only or len(only) >= MANY) as executor,
    ):

        def render(record: Record, number: int) -> str:
            for name in data_of(record):
                raise InputError(f"the record has a {name}, but that does not hold for its mutants")
            study = Study(
                sequence_of(record),
                arguments.structure or record.structure,
                request.options,
                offset,
            )
            variants = study.variants(only, compensatory=compensatory)
            with progress(lambda: len(variants), "mutant", math.inf) as on_mutant:
                found = study.run(variants, executor, on_mutant, compensatory=compensatory)
            figure = (
                partial(variant_figure, study.wild, found[0], variants[0].origins, offset)
                if only
                else partial(
                    mutants_figure, found, study.wild.sequence, study.target, record.name, offset
                )
            )
            plot(arguments.plot, record.name, None if source.is_single else number, figure)
            if arguments.format == "text":
                return as_lines(describe_mutants(record.name, study, found, are_chosen=bool(only)))
            shared = {"name": record.name} | provenance(request.options.model)
            return "".join(_row(output.table, shared, one, offset) for one in found)

        serve(source, render, output)
    return not output.failed


def _row(table: Table, shared: dict[str, object], mutant: Mutant, offset: int) -> str:
    """Pairs are in the user's numbers, as the names are."""
    fields = mutant.to_dict() | {"mutant": mutant.name, "probability": round(mutant.probability, 4)}
    fields["helix"] = mutant.helix and spell_helix(mutant.helix, offset)
    changed = {"lost": mutant.lost, "gained": mutant.gained}
    for key, pairs in changed.items():
        fields[key] = [
            [base if base is None else base + 1 + offset for base in pair] for pair in pairs
        ]
    cells = {key: spell_pairs(pairs, offset) for key, pairs in changed.items()}
    return table.row(fields | shared, **cells)
