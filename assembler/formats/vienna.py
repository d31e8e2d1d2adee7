"""The output of RNAsubopt, `RNAfold -p` and `-p0`, and RNAalifold.

It is dot-bracket, among figures of the ensemble that say nothing about the record.
"""

import re
from collections.abc import Iterator

from assembler.formats import fasta
from assembler.formats.drafts import Draft
from energy.files import Line, Lines

_ENSEMBLE_LINE = re.compile(
    r"\s*(frequency of mfe|free energy of ensemble|ensemble diversity|minimum free energy ="
    r"|\d+ sequences; length of alignment|length = \d+\s*$)"
    r"|\s*[^\s>]+\s+(\[\s*-?\d+\.\d+\]|\{\s*-?\d+\.\d+ .*=.*\})\s*$"
)
# RNAsubopt puts the least energy and the range after the sequence, and the range after the title.
_SEQUENCE_AND_RANGE = re.compile(r"\s*([A-Za-z&]+)\s+(-\d+|-?\d+\.\d+)\s+\d+(\.\d+)?\s*")
_TITLE_AND_RANGE = re.compile(r"(>.*\S)\s+\[\d+\]\s*")
_ENERGY_AFTER_STRUCTURE = re.compile(r"\s*[.()&+]+\s+-?\d+\.\d+\s*")


def recognises(head: list[str]) -> bool:
    return any(map(_ENSEMBLE_LINE.match, head)) or (
        any(map(_SEQUENCE_AND_RANGE.fullmatch, head))
        and any(map(_ENERGY_AFTER_STRUCTURE.fullmatch, head))
    )


def parse(lines: Lines) -> Iterator[Draft]:
    return fasta.parse(_as_dot_bracket(lines))


def _as_dot_bracket(lines: Lines) -> Lines:
    for number, text in lines:
        if not _ENSEMBLE_LINE.match(text):
            found = _SEQUENCE_AND_RANGE.fullmatch(text) or _TITLE_AND_RANGE.fullmatch(text)
            yield Line(number, found[1] if found else text)
