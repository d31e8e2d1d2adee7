"""What every parser works with: numbered lines in, and drafts of records out."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from assembler.formats.record import Record
from energy import InputError, Structure
from energy.errors import warn
from energy.files import Line, LineError, Lines
from energy.sequence import GAPS, letters_of, without_break
from energy.structures.structure import structure_for

GAPS_REMOVED = "gaps are removed"  # not shown: it becomes `Entry.had_gaps`
SCORE_NOTE = "[a score, not a free energy]"  # after the name in a dot-bracket file
_LONGEST_PEEK = 500_000
_NUMBER = r"[-+−]?(?:\d+[.,]?\d*|inf)"
_ENERGY_LABEL = re.compile(
    rf"^\s*(?:energy|dg|(?-i:SCORE))\s*=\s*{_NUMBER}\s*(?:\[initially[^\]]*\])?", re.I
)


class Draft(NamedTuple):
    """A record that is yet to be checked, so that a wrong one costs only itself."""

    line: int
    name: str
    build: Callable[[str], Record]  # takes the name, which may have been made up
    aligned: Sequence[Line] = ()  # the sequence as written, gaps included
    reagent: str | None = None  # of the record's reactivities, if the file names it
    block: Any = None  # the same object for all rows of one alignment
    build_without: Callable[[str, tuple[str, ...]], Record] | None = None  # some of its columns
    version: str = ""  # its accession with its version, as genome tools name it
    cells: Mapping[str, Any] | None = None  # of its row, by heading, but for its name and sequence


class Format(NamedTuple):
    """`recognises` gets a file's first lines, and looks for a sign that only this format has."""

    recognises: Callable[[list[str]], bool]
    parse: Callable[[Lines], Iterator[Draft]]
    characters_per_base: int = 4
    is_alignment: bool = False  # whether no record is whole until all are


def refused(line: int, name: str, message: str) -> Draft:
    def build(_: str) -> Record:
        raise LineError(line, message)

    return Draft(line, name, build)


def peek(lines: Lines, count: int) -> tuple[list[Line], Lines]:
    """The first lines, and all lines. A fault among them waits until it is reached."""
    head: list[Line] = []
    size = 0
    try:
        for line in lines:
            head.append(line)
            if len(head) == count or (size := size + len(line.text)) > _LONGEST_PEEK:
                break
    except InputError as error:
        if not head:
            raise
        return head, chain(head, failing(error))
    return head, chain(head, lines)


def failing(error: InputError) -> Iterator[Any]:
    """Raise when read, so that what comes before a fault is served first."""
    yield from ()
    raise error


def content_of(head: list[str]) -> list[str]:
    """The lines that are neither blank nor comments, trimmed."""
    return [text.strip() for text in head if text.strip() and not is_comment(text)]


def is_comment(text: str) -> bool:
    return text.lstrip().startswith(("#", ";"))


def name_in_title(title: str) -> str:
    """Drop the energy that folding programs put before a name."""
    return _ENERGY_LABEL.sub("", title).strip().removesuffix(SCORE_NOTE).strip()


def name_in_comment(text: str) -> str | None:
    """Find a name in a line such as `#Name: x`, `# File x` or `Filename: x`."""
    found = re.match(r"\W*(?:name\s*:|file\s*name\s*:|file\s)(.+)", text, re.I)
    return found.group(1).strip() if found else None


def ungapped_record(name: str, sequence: str | None, structure: Structure | None) -> Record:
    """Remove alignment gaps, and with them the pairs that have a base in a gap."""
    if sequence is None:
        return Record(name, None, structure)
    columns = letters_of(sequence)
    if not any(gap in columns for gap in GAPS):
        return Record(name, columns, structure)
    warn(GAPS_REMOVED)
    letters = without_break(columns)
    kept = {
        column: base
        for base, column in enumerate(k for k, c in enumerate(letters) if c not in GAPS)
    }
    if structure is not None and len(structure) != len(kept):
        pairs = structure_for(columns, structure).pairs
        structure = Structure(
            len(kept), [(kept[i], kept[j]) for i, j in pairs if i in kept and j in kept]
        )
    return Record(name, "".join(mark for mark in columns if mark not in GAPS), structure)
