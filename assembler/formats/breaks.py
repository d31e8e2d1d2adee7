"""The blank or comma with which SimRNA and Rosetta part two strands.

Either is also mere layout, so it counts only where a sequence and its structure both have it.
"""

import re

from assembler.formats.lines import TRAILING_ENERGY, is_sequence, is_structure
from energy import InputError
from energy.files import Line, Lines
from energy.sequence import BREAK

_SEPARATOR = re.compile(r"[ \t]+|,")
_BLOCK = 10


def with_breaks(lines: Lines) -> Lines:
    """Write such a break as `&`, in the sequence and in each line of its structure."""
    held: Line | None = None  # it has separators, and waits for its neighbour
    known: list[int] = []  # the strands' lengths in the line before
    try:
        for line in lines:
            lengths = _lengths(line.text)
            if held:
                is_same = lengths == _lengths(held.text) and is_structure(
                    held.text
                ) != is_structure(line.text)
                known = lengths if is_same else []
                yield _joined(held) if is_same else _alone(held)
                held = None
            if lengths and lengths == known:
                yield _joined(line)
            elif lengths and (is_structure(line.text) or is_sequence(line.text)):
                held, known = line, []
            else:
                known = []
                yield line
    except InputError:  # the records before a fault are still whole
        yield from [_alone(held)] if held else ()
        raise
    yield from [_alone(held)] if held else ()


def _pieces(text: str) -> list[str]:
    return _SEPARATOR.split(TRAILING_ENERGY.sub("", text.strip()))


def _lengths(text: str) -> list[int]:
    """Of what may be strands. Titles, tagged or numbered lines and blocks of ten have none."""
    if not _SEPARATOR.search(text.strip()) or text.lstrip().startswith((">", ";")) or "#" in text:
        return []
    *lengths, last = map(len, pieces := _pieces(text))
    is_layout = len(lengths) > 1 and set(lengths) == {_BLOCK} and last <= _BLOCK
    has_digit = any(re.search(r"\d", piece) for piece in pieces)
    return [] if is_layout or has_digit or not lengths or not all(pieces) else [*lengths, last]


def _joined(line: Line) -> Line:
    return Line(line.number, BREAK.join(_pieces(line.text)))


def _alone(line: Line) -> Line:
    """SimRNA keeps a structure in a file of its own. There one blank can only be a break."""
    pieces = _pieces(line.text)
    is_parted = len(pieces) == 2 and "," not in line.text and len(pieces[0]) != _BLOCK
    return _joined(line) if is_parted and is_structure(line.text) else line
