"""FASTA, dot-bracket in its dialects, bare sequences or structures, and RNAstructure's `.seq`.

They are one family: an optional title, lines of sequence, then optional lines of structure.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice, takewhile

from assembler.formats.drafts import (
    Draft,
    Line,
    LineError,
    Lines,
    is_comment,
    name_in_comment,
    name_in_title,
    refused,
    ungapped_record,
)
from assembler.formats.lines import (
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
from energy.sequence import strip_layout

_ENSEMBLE_LINE = re.compile(
    r"\s*frequency of mfe|.*\s(\[\s*-?\d+\.\d+\]|\{\s*-?\d+\.\d+ \w+=.*\})\s*$"
)
_USUAL_WIDTHS, _NARROWEST_ODD_WIDTH = (50, 60, 70, 80), 40
_LOOKAHEAD = 2000


@dataclass
class _Block:
    line: int
    name: str = ""
    is_titled: bool = False
    sequence: list[Line] = field(default_factory=list)
    structure: list[Line] = field(default_factory=list)
    columns: int = 0  # of the sequence so far
    marks: int = 0  # of the structure so far

    def add_sequence(self, line: Line) -> None:
        self.sequence.append(line)
        self.columns += len(strip_layout(line.text))

    def add_structure(self, line: Line) -> None:
        self.structure.append(Line(line.number, without_energy(line.text)))
        self.marks += len(self.structure[-1].text)

    def drafts(self) -> Iterator[Draft]:
        if self.sequence or self.structure or self.is_titled:
            yield Draft(self.line, self.name, self._build)

    def _build(self, name: str) -> Record:
        sequence = "\n".join(line.text for line in self.sequence)
        if not self.structure:
            return ungapped_record(name, sequence, None)
        marks = "".join(line.text for line in self.structure)
        if is_constraint(marks):
            return replace(ungapped_record(name, sequence, None), constraint=marks)
        try:
            structure = Structure.parse(marks)
        except InputError as error:
            raise LineError(self.structure[0].number, str(error)) from None
        return ungapped_record(name, sequence or None, structure)


def parse_plain(lines: Lines) -> Iterator[Draft]:
    head = list(islice(lines, _LOOKAHEAD))
    if any(_is_title(line.text) for line in head):
        # What stands above the first title is a heading, unless it is a record itself.
        above = list(takewhile(lambda line: not _is_title(line.text), head))
        head = [line for line in above if is_sequence(line.text) or is_structure(line.text)] + head[
            len(above) :
        ]
        return _parse_blocks(chain(head, lines), wrapped=True)
    content = [
        line.text.strip() for line in head if line.text.strip() and not is_comment(line.text)
    ]
    is_named = bool(content) and not is_sequence(content[0]) and not is_structure(content[0])
    has_heading = is_named or any(line.text.startswith(";") for line in head)
    if has_heading and any(map(_ends_seq, content[is_named:])):
        return _parse_seq(chain(head, lines))
    is_one_record = is_named and len(content) == 2 and not content[0].isupper()
    wrapped = is_one_record or any(map(is_structure, content)) or _is_wrapped(content)
    return _parse_blocks(chain(head, lines), wrapped=wrapped)


def _is_title(text: str) -> bool:
    return text.lstrip().startswith(">")


def _ends_seq(text: str) -> bool:
    return text == "1" or (bool(re.fullmatch(r"[A-Za-z\s]*1", text)) and is_sequence(text))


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
    return False


def _parse_blocks(lines: Lines, *, wrapped: bool) -> Iterator[Draft]:
    block = _Block(0)
    for line in lines:
        text = line.text.strip()
        # Inside a wrapped structure, a line may start with `>` or hold only letters.
        goes_on = 0 < block.marks < block.columns and _fits_structure(text, block)
        if not text or _ENSEMBLE_LINE.match(text):
            continue
        if goes_on:
            block.add_structure(line)
        elif _is_title(text):
            yield from block.drafts()
            block = _Block(line.number, name_in_title(text[1:]), is_titled=True)
        elif is_comment(text):
            if (name := name_in_comment(text)) and not (block.is_titled and not block.structure):
                yield from block.drafts()
                block = _Block(line.number, name)
        elif _starts_marks(text, block):
            if block.structure and block.marks >= block.columns:
                # Another structure of the same sequence, or the next of a bare list.
                yield from block.drafts()
                name = block.name if block.sequence else ""
                block = _Block(line.number, name, sequence=block.sequence, columns=block.columns)
            block.line = block.line or line.number
            block.add_structure(line)
        elif not block.line and not is_sequence(text) and len(text.split()) > 1:
            continue  # a heading
        else:
            is_name = (
                wrapped and not (block.is_titled and not block.structure) and not is_sequence(text)
            )
            if block.structure or (block.sequence and not wrapped):
                yield from block.drafts()
                block = _Block(line.number)
            block.line = block.line or line.number
            if is_name and not block.sequence:
                block.name, block.is_titled = text, True
            else:
                block.add_sequence(line)
    yield from block.drafts()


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
    marks = without_energy(text)
    fits = not block.marks and len(marks) == block.columns
    return is_structure(text) or (fits and (is_constraint(marks) or is_lettered_structure(marks)))


def _parse_seq(lines: Lines) -> Iterator[Draft]:
    """Comments, one title line, then bases up to a `1`."""
    block = None
    for line in lines:
        text = line.text.strip()
        if not text or is_comment(text):
            continue
        if block is None:
            # The title may be blank, and then the bases come at once.
            is_title = not (len(text) >= 10 and is_sequence(text) and text.rstrip("1").isalpha())
            block = _Block(line.number, text if is_title else "", is_titled=True)
            if is_title:
                continue
        block.add_sequence(line)
        if text.endswith("1"):
            yield from block.drafts()
            block = None
    if block:
        yield refused(
            block.line, block.name, "the sequence is cut short: in a .seq file it ends with 1"
        )
