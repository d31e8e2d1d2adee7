"""bpRNA's `.st`: dot-bracket, then lines that only describe that structure again."""

import re
from collections.abc import Iterator
from itertools import pairwise

from assembler.formats import fasta
from assembler.formats.drafts import Draft, content_of, is_comment
from energy.files import Lines

_ELEMENT = re.compile(r"([SHBIMXE]|PK|NCBP|segment)\d[\d.]*\s")
_LINES_OF_RECORD = 2


def recognises(head: list[str]) -> bool:
    return any(
        re.fullmatch("[SHBIMXE]+", kinds)
        and re.fullmatch("[NK]+", knots)
        and len(kinds) == len(knots)
        for kinds, knots in pairwise(content_of(head)[2:4])
    )


def parse(lines: Lines) -> Iterator[Draft]:
    return fasta.parse(_as_dot_bracket(lines))


def _as_dot_bracket(lines: Lines) -> Lines:
    seen = 0
    for line in lines:
        text = line.text.strip()
        if is_comment(text):
            seen = 0
            yield line
        elif text:
            seen += 1
            repeats = re.fullmatch("[SHBIMXE]+|[NK]+", text) or _ELEMENT.match(text)
            if seen <= _LINES_OF_RECORD or not repeats:
                yield line
