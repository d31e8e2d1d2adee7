"""GenBank and EMBL entries. Features are not used.

Biopython only warns of an entry that is cut short, and fails on faults in the features.
"""

import re
from collections.abc import Iterator
from functools import partial

from assembler.formats.drafts import Draft, refused
from assembler.formats.record import Record, as_circular
from energy import InputError
from energy.files import Lines

_FIRST_LINE = {
    "genbank": re.compile(r"LOCUS\s+(\S+)\s(?:.*?\b(\d{1,12}) (?:bp|aa))?"),
    "embl": re.compile(r"ID   ([^\s;]+)[\s;](?:.*?\b(\d{1,12}) (?:BP|AA))?"),
}
_BEFORE_BASES = {"genbank": "ORIGIN", "embl": "SQ "}


def recognises(format: str, head: list[str]) -> bool:
    starts = [text for text in head[:30] if text.startswith(">") or _FIRST_LINE[format].match(text)]
    return bool(starts) and not starts[0].startswith(">")


def parse(format: str, lines: Lines) -> Iterator[Draft]:
    start, name, announced, version, is_ring = 0, "", 0, "", False
    bases: list[str] | None = None
    for number, text in lines:
        if first := _FIRST_LINE[format].match(text):
            if start:
                yield refused(start, name, "the entry is cut short: a whole one ends with //")
            start, name, announced, bases = number, first[1], int(first[2] or 0), None
            is_ring = re.search(r"(?i)\bcircular\b", text[first.end(1) :]) is not None
            version = f"{name}.{own[1]}" if (own := re.search(r"; SV (\d+);", text)) else ""
        elif own := re.match(r"(?:VERSION|SV)\s+(\S+)", text):
            version = own[1]
        elif start and text.strip() == "//":
            build = partial(_build, format, bases, announced, is_ring)
            yield Draft(start, name, build, version=version)
            start = 0
        elif start and text.startswith(_BEFORE_BASES[format]):
            bases = []
        elif start and bases is not None and text.strip():
            bases.append(text)
    if start:
        yield refused(start, name, "the entry is cut short: a whole one ends with //")


def _build(
    format: str, bases: list[str] | None, announced: int, is_ring: bool, name: str
) -> Record:
    if not bases:
        raise InputError(f"the entry has no bases below {_BEFORE_BASES[format].strip()}")
    record = Record(name, "\n".join(bases))
    if announced not in (0, length := len(record.sequence or "")):
        raise InputError(f"the entry announces {announced} bases, but {length} follow")
    return as_circular(record) if is_ring else record
