"""The variants of `--only`: typed, in a list of one a line, or as the records of a file."""

import os
import re

from assembler.formats.cells import heading_key, split_cells
from assembler.formats.drafts import content_of
from assembler.formats.limits import Limit, Meter
from assembler.formats.reading import read_entries
from assembler.formats.record import Record
from energy import InputError

_LIMIT = Limit(1000)
_HEADINGS = ("variant", "variants", "mutant", "mutants", "mutation", "mutations")


def variants_in(text: str) -> list[str | Record]:
    if not (os.path.isfile(text) or re.search(r"\.[a-z]{2,5}$", text)):
        return _some(text, re.split(r"[,\s]+", re.sub(r"\s*\+\s*", "+", text)))
    lines = content_of([line.text for line in Meter(_LIMIT).lines(text)])
    if any(line.startswith(">") for line in lines):
        return [entry.require() for entry in read_entries(text, None, _LIMIT)]
    for place, line in enumerate(lines):
        keys = [heading_key(cell) for cell in split_cells(line)]
        for column in (keys.index(key) for key in _HEADINGS if key in keys):
            delimiter = next((mark for mark in "\t;," if mark in line), "\t")
            rows = (split_cells(row, delimiter) for row in lines[place + 1 :])
            return _some(text, ["".join(row[column : column + 1]) for row in rows])
    return _some(text, [cell for line in lines for cell in split_cells(line, ",")])


def _some(source: str, words: list[str]) -> list[str | Record]:
    if not any(words):
        raise InputError(f"--only is {source!r}, but names no variant such as G12A")
    return [word for word in words if word]
