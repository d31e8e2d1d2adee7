"""`--part`: some bases of a record, with their share of all that is known of it."""

from dataclasses import replace
from typing import Any

from assembler.evidence.kinds import EVIDENCE_KINDS, check_evidence
from assembler.folding.constraints import forced_pairs
from assembler.formats.alignments import Alignment, Alignments
from assembler.formats.record import Record, sequence_of
from assembler.request import Request
from energy import InputError
from energy.sequence import one_strand
from energy.structures.structure import pairs_within


def part_of(record: Record, request: Request, part: slice) -> tuple[Record, Request]:
    """The record then carries no evidence: the request has it all."""
    sequence, data = one_strand(sequence_of(record), "--part"), request.data_for(record)
    if part.stop > len(sequence):
        raise InputError(
            f"--part ends at base {part.stop:,}, but the sequence has {len(sequence):,}"
        )
    cut = {
        name: _cut(EVIDENCE_KINDS[name].form, value, part, sequence, data[name])
        for name, value in check_evidence(sequence, data).items()
    }
    if marks := data.get("constraint"):
        cut["constraint"] = (
            marks
            if len(marks) == len(sequence[part])
            else _cut_constraint(marks, part, len(sequence))
        )
    structure = record.structure and pairs_within(record.structure, part.start, part.stop)
    return Record(record.name, sequence[part], structure, _had_t=record._had_t), replace(
        request, data=cut
    )


def _cut(form: str, value: Any, part: slice, sequence: str, given: Any) -> Any:
    if form == "profile":
        return value[part]
    if form == "profiles":
        return {reagent: values[part] for reagent, values in value.items()}
    if form in ("energies", "probabilities"):
        return value[part, part]
    if form != "alignment":
        return value
    names = tuple(f"row_{k}" for k in range(1, len(value) + 1))
    whole = given.choose(sequence) if isinstance(given, Alignments) else Alignment(names, value)
    return Alignments("the alignment", (whole.cut(sequence, part),))


def _cut_constraint(marks: str, part: slice, length: int) -> str:
    for i, j in forced_pairs(marks, length):
        if (part.start <= i < part.stop) != (part.start <= j < part.stop):
            raise InputError(
                f"the constraint pairs bases {i + 1} and {j + 1}, but --part has only one of them"
            )
    return marks[part]
