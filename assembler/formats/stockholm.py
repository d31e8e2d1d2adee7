"""Stockholm alignments. Each sequence gets its own structure line, or else the consensus."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from assembler.formats.drafts import Draft, Line, LineError, Lines, refused, ungapped_record
from assembler.formats.record import Record
from energy import InputError, Structure

_CONSENSUS = " "  # no sequence can have this name


def parse_stockholm(lines: Lines) -> Iterator[Draft]:
    sequences: dict[str, list[Line]] = defaultdict(list)
    structures: dict[str, list[Line]] = defaultdict(list)
    number = 0
    for number, text in lines:
        words = text.split()
        if words == ["//"]:
            for name, pieces in sequences.items():
                structure = structures.get(name) or structures.get(_CONSENSUS)
                yield Draft(pieces[0].number, name, partial(_project, pieces, structure))
            sequences, structures = defaultdict(list), defaultdict(list)
        elif words[:2] == ["#=GC", "SS_cons"]:
            structures[_CONSENSUS].append(Line(number, "".join(words[2:])))
        elif words[:1] == ["#=GR"] and words[2:3] == ["SS"]:
            structures[words[1]].append(Line(number, "".join(words[3:])))
        elif words and not words[0].startswith("#"):
            sequences[words[0]].append(Line(number, "".join(words[1:])))
    if sequences:
        yield refused(number, "", "the alignment is cut short: a whole one ends with //")


def _project(sequence: list[Line], structure: list[Line] | None, name: str) -> Record:
    aligned = "".join(line.text for line in sequence)
    if structure is None:
        return ungapped_record(name, aligned, None)
    marks = "".join(line.text for line in structure)
    if len(marks) != len(aligned):
        raise InputError(
            f"the sequence has {len(aligned)} columns, but its structure line {len(marks)}"
        )
    try:
        # In WUSS the kinds of bracket show depth. They nest, so they pair up as they do elsewhere.
        consensus = Structure.parse(marks)
    except InputError as error:
        raise LineError(structure[0].number, str(error)) from None
    return ungapped_record(name, aligned, consensus)
