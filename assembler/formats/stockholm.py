"""Stockholm alignments. Each sequence gets its own structure line, or else the consensus."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial

from assembler.formats.drafts import Draft, Line, LineError, Lines, peek, refused, ungapped_record
from assembler.formats.record import Record
from energy import InputError, Structure
from energy.errors import warn
from energy.structures.structure import partners

_CONSENSUS = " "  # no sequence can have this name
_HEADER = re.compile(r"\s*#\s*STOCKHOLM")
Layers = dict[str, list[Line]]  # by tag, such as SS_cons and SS_cons_1


def recognises(head: list[str]) -> bool:
    return any(map(_HEADER.match, head))


def parse(lines: Lines) -> Iterator[Draft]:
    head, lines = peek(lines, 200)
    first = next((line.number for line in head if _HEADER.match(line.text)), 0)
    sequences: dict[str, list[Line]] = defaultdict(list)
    structures: dict[str, Layers] = defaultdict(lambda: defaultdict(list))
    number = 0
    for number, text in lines:
        words = text.split()
        if number < first or not words:
            continue
        if words == ["//"]:
            consensus = cache(partial(_merge, structures[_CONSENSUS]))
            for name, pieces in sequences.items():
                structure = partial(_merge, structures[name]) if name in structures else consensus
                yield Draft(pieces[0].number, name, partial(_project, pieces, structure), pieces)
            sequences, structures = defaultdict(list), defaultdict(lambda: defaultdict(list))
        elif words[0] == "#=GC" and len(words) > 1 and words[1].startswith("SS_cons"):
            structures[_CONSENSUS][words[1]].append(Line(number, "".join(words[2:])))
        elif words[0] == "#=GR" and len(words) > 2 and re.fullmatch(r"SS(_\w+)?", words[2]):
            structures[words[1]][words[2]].append(Line(number, "".join(words[3:])))
        elif not words[0].startswith("#"):
            sequences[words[0]].append(Line(number, "".join(words[1:])))
    if sequences:
        yield refused(number, "", "the alignment is cut short: a whole one ends with //")


def _merge(layers: Layers) -> Structure | None:
    """In WUSS the kinds of bracket show depth. They nest, so they pair up as they do elsewhere."""
    merged = None
    for tag, pieces in sorted(layers.items()):
        try:
            layer = Structure.parse("".join(line.text for line in pieces))
        except InputError as error:
            raise LineError(pieces[0].number, str(error)) from None
        if merged is not None:
            if len(layer) != len(merged):
                raise LineError(
                    pieces[0].number,
                    f"{tag} has {len(layer)} columns, but the first structure line {len(merged)}",
                )
            partner = partners(merged)
            new = [(i, j) for i, j in layer.pairs if partner[i] < 0 and partner[j] < 0]
            if lost := sum(partner[i] != j for i, j in layer.pairs) - len(new):
                warn(f"{lost} pairs of {tag} are left out, since a base of each is already paired")
            layer = Structure(len(merged), [*merged.pairs, *new])
        merged = layer
    return merged


def _project(sequence: list[Line], structure: Callable[[], Structure | None], name: str) -> Record:
    aligned, columns = "".join(line.text for line in sequence), structure()
    if columns is not None and len(columns) != len(aligned):
        raise InputError(
            f"the sequence has {len(aligned)} columns, but its structure line {len(columns)}"
        )
    return ungapped_record(name, aligned, columns)
