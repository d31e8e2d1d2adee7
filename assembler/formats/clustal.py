"""Clustal alignments, also as MUSCLE, MAFFT and others head them.

Biopython's reader needs the marks of conservation in their exact columns, which editors trim.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from assembler.formats.drafts import Draft, is_comment, ungapped_record
from assembler.formats.record import Record
from energy import InputError
from energy.files import Line, LineError, Lines

_HEADER = re.compile(
    r"\s*(CLUSTAL\b|(MUSCLE|MAFFT|PROBCONS|MSAPROBS|Kalign|Biopython)\b.* alignment)", re.I
)
_ROW = re.compile(r"\s*(\S+)\s+(\S+)(\s+\d+)?\s*")


def recognises(head: list[str]) -> bool:
    return any(map(_HEADER.match, head[:10])) and not any(text.startswith(">") for text in head)


def parse(lines: Lines) -> Iterator[Draft]:
    rows: dict[str, list[Line]] = defaultdict(list)
    for number, text in lines:
        if _HEADER.match(text):
            yield from _drafts(rows)
            rows = defaultdict(list)
        elif not text.strip(" \t*:./") or is_comment(text):
            continue
        elif row := _ROW.fullmatch(text):
            rows[row[1]].append(Line(number, row[2]))
        else:
            raise LineError(
                number, f"{text.strip()[:60]!r} is not a name and its row of the alignment"
            )
    yield from _drafts(rows)


def _drafts(rows: dict[str, list[Line]]) -> Iterator[Draft]:
    widths = [sum(len(line.text) for line in pieces) for pieces in rows.values()]
    for (name, pieces), width in zip(rows.items(), widths, strict=True):
        yield Draft(
            pieces[0].number, name, partial(_build, pieces, width, widths), pieces, block=widths
        )


def _build(pieces: list[Line], width: int, widths: list[int], name: str) -> Record:
    if width != (other := widths[0] if width != widths[0] else widths[-1]):
        raise InputError(
            f"the row has {width} columns and another {other}, but they must be equally long; "
            "the file may be cut short, or two rows may share a name"
        )
    return ungapped_record(name, "".join(line.text for line in pieces), None)
