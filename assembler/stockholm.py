"""The syntax of Stockholm, which both records and libraries of families are read from."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from energy import InputError, Structure
from energy.errors import warn
from energy.files import Line, LineError, Lines
from energy.structures.structure import partners

HEADER = re.compile(r"\s*#\s*STOCKHOLM")
CONSENSUS = " "  # no sequence can have this name
Layers = dict[str, list[Line]]  # by tag, such as SS_cons and SS_cons_1


@dataclass(eq=False)
class Block:
    """One alignment. A row comes in pieces, one for each of its lines."""

    rows: dict[str, list[Line]] = field(default_factory=lambda: defaultdict(list))
    structures: dict[str, Layers] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(list))
    )
    notes: dict[str, str] = field(default_factory=dict)  # the first of each #=GF tag
    reference: str = ""  # #=GC RF
    end: int = 0  # its last line
    is_whole: bool = False


def blocks(lines: Lines) -> Iterator[Block]:
    block = Block()
    for number, text in lines:
        if not (words := text.split()):
            continue
        block.end, tag = number, words[0]
        if words == ["//"]:
            block.is_whole = True
            yield block
            block = Block()
        elif not tag.startswith("#"):
            block.rows[tag].append(Line(number, "".join(words[1:])))
        elif tag == "#=GF" and len(words) > 2:
            block.notes.setdefault(words[1], " ".join(words[2:]))
        elif words[:2] == ["#=GC", "RF"]:
            block.reference += "".join(words[2:])
        elif tag == "#=GC" and len(words) > 1 and words[1].startswith("SS_cons"):
            block.structures[CONSENSUS][words[1]].append(Line(number, "".join(words[2:])))
        elif tag == "#=GR" and len(words) > 2 and re.fullmatch(r"SS(_\w+)?", words[2]):
            block.structures[words[1]][words[2]].append(Line(number, "".join(words[3:])))
        elif block.rows and HEADER.match(text):
            yield block
            block = Block()
    if block.rows:
        yield block


def merge_layers(layers: Layers) -> Structure | None:
    """In WUSS the kinds of bracket show depth. They nest, so they pair up as they do elsewhere."""
    merged = None
    for tag, pieces in sorted(layers.items()):
        if re.search(r"(?i)(?<![a-z])alt(ernat\w*)?(?![a-z])", tag):
            warn(f"{tag} is a rival fold, so its pairs are left out")
            continue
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
