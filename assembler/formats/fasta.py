"""FASTA and dot-bracket: a title, lines of sequence, then lines of structure.

Each part may be missing. A file without titles is taken only if its lines are bases or brackets.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain

from assembler.formats.breaks import with_breaks
from assembler.formats.drafts import (
    Draft,
    content_of,
    is_comment,
    name_in_comment,
    name_in_title,
    peek,
    ungapped_record,
)
from assembler.formats.lines import (
    LOCARNA_LINE,
    NUCLEOTIDES,
    ONLY_MARKS,
    is_constraint,
    is_lettered_structure,
    is_sequence,
    is_structure,
    without_energy,
)
from assembler.formats.record import Record
from energy import InputError, Structure
from energy.errors import warn
from energy.files import Line, LineError, Lines
from energy.sequence import strip_layout
from energy.structures.diagram import count_crossings

_USUAL_WIDTHS, _NARROWEST_ODD_WIDTH = (50, 60, 70, 80), 40
_MANY_LINES = 10
_ROW = re.compile(r"[-.~_A-Za-z]+")
_LOOKAHEAD, _MOST_HEADING_LINES = 2000, 10


@dataclass
class _Block:
    line: int
    name: str = ""
    is_titled: bool = False
    sequence: list[Line] = field(default_factory=list)
    structure: list[Line] = field(default_factory=list)
    constraint: str = ""
    columns: int = 0  # of the sequence so far
    marks: int = 0  # of the structure so far
    follows: bool = False  # whether it is a further structure under the last one
    is_inverted: bool = False  # whether its sequence stands below its structure

    def add_sequence(self, line: Line) -> None:
        self.sequence.append(line)
        self.columns += len(strip_layout(line.text))

    def add_structure(self, line: Line) -> None:
        self.structure.append(Line(line.number, without_energy(line.text)))
        self.marks += len(self.structure[-1].text)

    def whole(self) -> Iterator["_Block"]:
        if self.sequence or self.structure or self.is_titled:
            yield self

    @property
    def bases(self) -> str:
        return "\n".join(line.text for line in self.sequence)

    def parsed(self) -> Structure:
        try:
            return Structure.parse("".join(line.text for line in self.structure))
        except InputError as error:
            raise LineError(self.structure[0].number, str(error)) from None

    def build(self, name: str) -> Record:
        record = self._record(name)
        return replace(record, constraint=self.constraint) if self.constraint else record

    def _record(self, name: str) -> Record:
        if not self.structure:
            return ungapped_record(name, self.bases, None)
        marks = "".join(line.text for line in self.structure)
        if is_constraint(marks):
            return replace(ungapped_record(name, self.bases, None), constraint=marks)
        return ungapped_record(name, self.bases or None, self.parsed())


def recognises(head: list[str]) -> bool:
    content = content_of(head)
    first = next((k for k, text in enumerate(content) if _is_title(text) or _is_data(text)), None)
    if first is None or first > _MOST_HEADING_LINES:
        return False
    body = content[first:]
    return any(map(_is_title, body[:_MOST_HEADING_LINES])) or 2 * sum(map(_is_data, body)) >= len(
        body
    )


def parse(lines: Lines) -> Iterator[Draft]:
    previous, has_warned = None, False
    for block in _blocks(lines):
        if not has_warned and block.follows and previous and _are_layers(previous, block):
            has_warned = True
            warn(
                f"line {block.line} crosses the structure above and shares no base with it. "
                "Each line is read as a record; if they are layers of one structure, "
                "use --input-format layers"
            )
        previous = block
        yield Draft(block.line, block.name, block.build, block.sequence)


def parse_rows(lines: Lines) -> Iterator[Draft]:
    """As `parse`, but dots that fill a row up to the width of the first are no structure."""
    for block in _blocks(lines, are_rows=True):
        yield Draft(block.line, block.name, block.build, block.sequence)


def parse_layers(lines: Lines) -> Iterator[Draft]:
    """All the structure lines of a sequence are one structure, as SimRNA and RNApdbee write it."""
    layers: list[_Block] = []
    for block in chain(_blocks(lines), [_Block(0)]):
        if layers and not block.follows:
            yield Draft(layers[0].line, layers[0].name, partial(_stack, layers))
            layers = []
        layers.append(block)


def _stack(layers: list[_Block], name: str) -> Record:
    if len(layers) == 1:
        return layers[0].build(name)
    first = layers[0].parsed()
    for layer in layers:
        if layer.marks != layers[0].marks:
            raise LineError(
                layer.line,
                f"the layer has {layer.marks} positions, but the first {layers[0].marks}",
            )
    pairs = [pair for layer in layers for pair in layer.parsed().pairs]
    return ungapped_record(name, layers[0].bases or None, Structure(len(first), pairs, first.cut))


def _are_layers(upper: _Block, lower: _Block) -> bool:
    try:
        first, second = upper.parsed().pairs, lower.parsed().pairs
        both = Structure(upper.marks, first + second).pairs
    except InputError:
        return False
    apart = count_crossings(first) + count_crossings(second)
    return upper.marks == lower.marks and count_crossings(both) > apart


def _blocks(lines: Lines, *, are_rows: bool = False) -> Iterator[_Block]:
    head, lines = peek(with_breaks(lines), _LOOKAHEAD)
    titles = [line.number for line in head if _is_title(line.text)]
    if titles:
        # What stands above the first title is a heading, unless it is a record itself.
        kept = (line for line in lines if line.number >= titles[0] or not _skips_heading(line))
        return _parse_blocks(kept, wrapped=True, are_rows=are_rows)
    content = content_of([line.text for line in head])
    is_named = bool(content) and not _is_data(content[0])
    is_one_record = is_named and len(content) == 2 and not content[0].isupper()
    wrapped = is_one_record or any(map(is_structure, content)) or _is_wrapped(content)
    return _parse_blocks(lines, wrapped=wrapped)


def _skips_heading(line: Line) -> bool:
    if line.text.strip() and not is_comment(line.text):
        if _is_data(line.text):
            return False
        warn(f"line {line.number}, {line.text.strip()[:60]!r}, is skipped as a heading")
    return True


def _is_data(text: str) -> bool:
    return is_sequence(text) or is_structure(text)


def _is_title(text: str) -> bool:
    return text.lstrip().startswith(">")


def _is_wrapped(content: list[str]) -> bool:
    """Bare lines are one sequence if numbered, or of one width until a shorter last one."""
    lines = list(filter(is_sequence, content))
    if len(lines) < 2:
        return False
    if all(re.search(r"^\d+\s+\w+\s+\w|\s\w+\s+\d+$", text) for text in lines[:-1]):
        return True
    width, *others, last = (len(strip_layout(text)) for text in lines)
    is_likely = (
        width % 10 == 0 or width >= _NARROWEST_ODD_WIDTH if others else width in _USUAL_WIDTHS
    )
    if is_likely and last < width and set(others) <= {width}:
        warn(
            f"lines of {width} bases are read as one wrapped sequence; "
            "give each a > title if they are not"
        )
        return True
    if width in _USUAL_WIDTHS and {*others, last} == {width} and len(lines) > _MANY_LINES:
        warn(
            f"lines of {width} bases are read as a record each; "
            "if they are one sequence, put a > title above them"
        )
    return False


def _parse_blocks(lines: Lines, *, wrapped: bool, are_rows: bool = False) -> Iterator[_Block]:
    block, width = _Block(0), 0
    for line in lines:
        text = line.text.strip()
        # Inside a wrapped structure, a line may start with `>` or hold only letters.
        goes_on = 0 < block.marks < block.columns and _fits_structure(text, block)
        if not text:
            continue
        if block.sequence and (tagged := LOCARNA_LINE.fullmatch(text)):
            block.constraint += tagged[1] * (tagged[2] == "S")
            if tagged[2] == "FS":
                block.add_structure(Line(line.number, tagged[1]))
        elif goes_on:
            block.add_structure(line)
        elif are_rows and not block.structure and block.columns < width and _ROW.fullmatch(text):
            block.add_sequence(line)
        elif _is_title(text):
            width = width or block.columns
            yield from block.whole()
            block = _Block(line.number, name_in_title(text[1:]), is_titled=True)
        elif is_comment(text):
            if (name := name_in_comment(text)) and not (block.is_titled and not block.structure):
                yield from block.whole()
                block = _Block(line.number, name)
        elif _lies_below_structure(text, block):
            block.add_sequence(line)
            block.is_inverted = True
        elif _starts_marks(text, block):
            if block.is_inverted:
                yield from block.whole()
                block = _Block(line.number)
            elif block.structure and block.marks >= block.columns:
                # Another structure of the same sequence, or the next of a bare list.
                yield from block.whole()
                name = block.name if block.sequence else ""
                block = _Block(
                    line.number, name, sequence=block.sequence, columns=block.columns, follows=True
                )
            block.line = block.line or line.number
            block.add_structure(line)
        elif not block.line and not is_sequence(text) and len(text.split()) > 1:
            _skips_heading(line)
        else:
            is_name = (
                wrapped and not (block.is_titled and not block.structure) and not is_sequence(text)
            )
            if block.structure or (block.sequence and not wrapped):
                yield from block.whole()
                block = _Block(line.number)
            block.line = block.line or line.number
            if is_name and not block.sequence:
                block.name, block.is_titled = text, True
            else:
                block.add_sequence(line)
    yield from block.whole()


def _lies_below_structure(text: str, block: _Block) -> bool:
    """As Rosetta writes a sequence, and RNAinverse a template."""
    is_open = bool(block.structure) and not block.sequence and len(text) == block.marks
    return is_open and set(text.upper()) <= NUCLEOTIDES | {"&"}


def _fits_structure(text: str, block: _Block) -> bool:
    marks = without_energy(text)
    expected = min(len(block.structure[0].text), block.columns - block.marks)
    return (
        len(marks) == expected
        and len(block.sequence) > 1
        and ONLY_MARKS.fullmatch(marks) is not None
    )


def _starts_marks(text: str, block: _Block) -> bool:
    """Some lines can be told from bases only because they are as long as the sequence above."""
    if text.isalpha() and text.isupper():
        return False
    marks = without_energy(text)
    fits = not block.marks and len(marks) == block.columns
    return is_structure(text) or (fits and (is_constraint(marks) or is_lettered_structure(marks)))
