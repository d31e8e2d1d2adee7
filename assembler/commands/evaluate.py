"""genusfold evaluate: the energy of given structures, term by term."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Any

from assembler.commands import options
from assembler.evidence.gathering import gather
from assembler.formats.limits import STRUCTURES
from assembler.formats.record import Record, sequence_of, structure_of
from assembler.formats.writing import heading, json_line, one_line, tsv_row
from assembler.reports.predictions import (
    provenance,
    topology_fields,
)
from assembler.reports.summary import describe_evidence, describe_topology
from assembler.running.evidence_files import (
    add_evidence,
    evidence_files,
    sources_from,
    with_reagent,
)
from assembler.running.inputs import open_input, typed_sequence
from assembler.running.outputs import check_not_input, open_output
from assembler.running.records import serve
from assembler.studies.screens import with_own_data
from energy import Evaluation, InputError, Model, Structure, Term, classify, evaluate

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
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="FILE|SEQUENCE")
    parser.add_argument(
        "structure",
        metavar="STRUCTURE",
        nargs="?",
        help="in dot-bracket notation, after a sequence",
    )
    options.add_output(parser, ("text", "json", "tsv"))
    options.add_model(parser, shape=True)
    add_evidence(parser)


def run(arguments: Namespace) -> bool:
    model, format = options.model_from(arguments), options.output_format(arguments)
    check_not_input(arguments.output, [*options.files_read(arguments), *evidence_files(arguments)])
    source = open_input(arguments.input, STRUCTURES, typed_sequence, arguments.input_format)
    sources = sources_from(arguments, source)
    typed = None if arguments.structure is None else Structure.parse(arguments.structure)

    def render(record: Record, _: int) -> str:
        if typed is not None and record.structure is not None:
            raise InputError(
                "a structure is given both by the record and as an argument, but only one can apply"
            )
        sequence, structure = sequence_of(record), structure_of(record) if typed is None else typed
        given = sources.keywords(record)
        data = with_own_data(
            replace(record, constraint=None, shape=None if "shape" in given else record.shape),
            given,
        )
        shape = data.pop("shape", None)
        evidence = gather(sequence, model, **data)
        used = evidence.sources if evidence else {}
        pair_energies = evidence.pair_energies if evidence else None
        score = evaluate(sequence, structure, model=model, shape=shape, pair_energies=pair_energies)
        return _render(record.name, sequence, structure, score, model, used, format)

    with open_output(arguments.output, heading(format, _COLUMNS)) as output:
        serve(
            enumerate(with_reagent(source, arguments.reagent), 1), render, output, format, _COLUMNS
        )
    return not output.failed


def _render(
    name: str,
    sequence: str,
    structure: Structure,
    score: Evaluation,
    model: Model,
    used: dict[str, Any],
    format: str,
) -> str:
    topology = classify(structure)
    if format == "text":
        lines = [
            f">{one_line(name)}",
            sequence,
            str(structure),
            f"{'term':16}{'positions':22}{'kcal/mol':>8}",
        ]
        lines += [
            f"{term.kind:16}{' '.join(map(str, _positions(term))):22}{term.energy:8.2f}"
            for term in score.terms
        ]
        lines += [f"{'total':38}{score.total:8.2f}", f"topology: {describe_topology(topology)}"]
        if used:
            lines.append(f"evidence: {describe_evidence(used)}")
        lines += [f"not admissible: {rule}" for rule in score.violations] or ["admissible"]
        return "".join(f"{line}\n" for line in lines)
    fields = {
        "name": name,
        "sequence": sequence,
        "structure": str(structure),
        "energy": score.total,
    }
    fields |= topology_fields(topology) | {"admissible": score.admissible}
    if format == "tsv":
        return tsv_row((*fields.values(), "; ".join(score.violations), None))
    terms = [
        {"kind": term.kind, "positions": _positions(term), "energy": term.energy}
        for term in score.terms
    ]
    return json_line(
        fields
        | {"violations": score.violations, "terms": terms, "evidence": used}
        | provenance(model)
    )


def _positions(term: Term) -> list[int]:
    return [position + 1 for position in term.positions]
