"""The flags of `genusfold evaluate`, and how it runs."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Any

from assembler.commands import flags
from assembler.evidence.kinds import check_evidence, gather
from assembler.evidence.known_families import moved_matches
from assembler.folding.numbering import Numbering
from assembler.formats.limits import STRUCTURES
from assembler.formats.record import Record, sequence_of, structure_of
from assembler.formats.writing import one_line
from assembler.reports.summary import describe_evidence, describe_topology
from assembler.reports.tables import ROW_FORMATS, Table, provenance, topology_fields
from assembler.reports.text import as_lines
from assembler.request import Request
from assembler.running.evidence_files import with_reagent
from assembler.running.inputs import open_input, typed_sequence, with_typed_structure
from assembler.running.outputs import open_output
from assembler.running.records import serve
from energy import Structure, Term, classify, evaluate
from energy.thermo.model import in_letters_of

_COLUMNS = (
    "name",
    "sequence",
    "structure",
    "energy",
    "genus",
    "crossings",
    "topology",
    "admissible",
    "violations",
    "error",
    "model",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="FILE|SEQUENCE")
    parser.add_argument(
        "structure",
        metavar="STRUCTURE",
        nargs="?",
        help="in dot-bracket notation, after a sequence",
    )
    flags.add_output(parser, ("text", *ROW_FORMATS))
    flags.add_model(parser)
    flags.add_evidence(parser)


def run(arguments: Namespace) -> bool:
    source = open_input(
        arguments.input, STRUCTURES, typed_sequence, arguments.input_format, ("constraint",)
    )
    request, table = flags.request_from(arguments, source), Table(arguments.format, _COLUMNS)

    def render(record: Record, _: int) -> str:
        record = with_typed_structure(record, arguments.structure)
        own = replace(record, shape=None) if "shape" in request.data else record
        return _render(table, request, own, structure_of(record))

    with open_output(arguments.output, table) as output:
        serve(with_reagent(source, arguments.reagent), render, output)
    return not output.failed


def _render(table: Table, request: Request, record: Record, structure: Structure) -> str:
    sequence, model = sequence_of(record), request.options.model
    data = check_evidence(sequence, request.data_for(record))
    evidence = gather(sequence, model, data)
    used, energies = (evidence.sources, evidence.pair_energies) if evidence else ({}, None)
    score = evaluate(
        sequence, structure, model=model, shape=data.get("shape"), pair_energies=energies
    )
    topology, sequence = classify(structure), in_letters_of(model, sequence)
    if table.format == "text":
        place = Numbering(0, structure.cut).span
        lines = [f">{one_line(record.name)}", sequence, str(structure)]
        lines.append(f"{'term':16}{'positions':22}{'kcal/mol':>8}")
        lines += [
            f"{term.kind:16}{' '.join(map(place, term.positions)):22}{term.energy:8.2f}"
            for term in score.terms
        ]
        lines += [f"{'total':38}{score.total:8.2f}", f"topology: {describe_topology(topology)}"]
        lines += [f"evidence: {describe_evidence(used)}"] * bool(used)
        lines += [f"not admissible: {rule}" for rule in score.violations] or ["admissible"]
        return as_lines(lines)
    fields: dict[str, Any] = {
        "name": record.name,
        "sequence": sequence,
        "structure": str(structure),
    }
    fields |= {"energy": score.total} | topology_fields(topology)
    fields |= {"admissible": score.admissible, "violations": score.violations}
    fields["terms"] = [vars(term) | {"positions": _positions(term)} for term in score.terms]
    return table.row(
        fields | {"evidence": moved_matches(used, 1, 0)} | provenance(model),
        violations="; ".join(score.violations),
    )


def _positions(term: Term) -> list[int]:
    return [position + 1 for position in term.positions]
