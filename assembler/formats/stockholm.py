"""Stockholm alignments. Each sequence gets its own structure line, or else the consensus."""

from collections.abc import Callable, Iterator
from functools import cache, partial

from assembler.formats.drafts import Draft, peek, refused, ungapped_record
from assembler.formats.record import Record
from assembler.stockholm import CONSENSUS, HEADER, blocks, merge_layers
from energy import InputError, Structure
from energy.files import Line, Lines


def recognises(head: list[str]) -> bool:
    return any(map(HEADER.match, head))


def parse(lines: Lines) -> Iterator[Draft]:
    head, lines = peek(lines, 200)
    first = next((line.number for line in head if HEADER.match(line.text)), 0)
    for block in blocks(line for line in lines if line.number >= first):
        if not block.is_whole:
            yield refused(block.end, "", "the alignment is cut short: a whole one ends with //")
            continue
        consensus = cache(partial(merge_layers, block.structures[CONSENSUS]))
        for name, pieces in block.rows.items():
            own = block.structures.get(name)
            structure = partial(merge_layers, own) if own else consensus
            yield Draft(
                pieces[0].number, name, partial(_project, pieces, structure), pieces, block=block
            )


def _project(sequence: list[Line], structure: Callable[[], Structure | None], name: str) -> Record:
    aligned, columns = "".join(line.text for line in sequence), structure()
    if columns is not None and len(columns) != len(aligned):
        raise InputError(
            f"the sequence has {len(aligned)} columns, but its structure line {len(columns)}"
        )
    return ungapped_record(name, aligned, columns)
