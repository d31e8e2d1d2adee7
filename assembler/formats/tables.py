"""Tables with a sequence column: CSV and TSV as spreadsheets save them, and JSON lines."""

import csv
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from assembler.formats.drafts import Draft, Line, Lines, is_comment, refused, ungapped_record
from assembler.formats.lines import is_sequence, is_structure
from assembler.formats.record import Record
from energy import InputError, Structure

# For each field, the headings that mean it, the most telling first.
_HEADINGS = {
    "sequence": ("sequence", "seq", "rnasequence", "rnaseq", "sequences", "sequence53", "rna"),
    "structure": ("structure", "dotbracket", "secondarystructure", "dbn", "ss"),
    "name": (
        "name",
        "id",
        "identifier",
        "seqid",
        "sequenceid",
        "sequencename",
        "accession",
        "title",
        "label",
        "gene",
    ),
    "constraint": ("constraint",),
    "error": ("error",),
}
_HEADLESS = ("name", "sequence"), ("sequence", "structure"), ("name", "sequence", "structure")
_DELIMITERS = "\t,;|"
_FORMULA = re.compile(r"'*\s*(?![-+]$)[-=+@]")
_LONGEST_CELL = 2**31 - 1


def protect_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def find_header(text: str) -> tuple[str, dict[str, int]] | None:
    """If this line heads a table, return the delimiter and the column of each field."""
    if text.lstrip().startswith(">") or len(text) > 10_000:
        return None
    for delimiter in sorted(_DELIMITERS, key=text.count, reverse=True):
        cells = [
            re.sub(r"[^a-z0-9]", "", cell.lower())
            for cell in next(csv.reader([text], delimiter=delimiter), [])
        ]
        columns = {
            key: cells.index(found[0])
            for key, headings in _HEADINGS.items()
            if (found := [heading for heading in headings if heading in cells])
        }
        # A single word is as likely a title or a comment, unless it is the plain heading.
        is_plain = len(cells) > 1 or text.strip(' "').lower() == "sequence"
        if (
            columns.keys() & {"sequence", "structure"}
            and is_plain
            and not (is_comment(text) and len(columns) < 2)
        ):
            return delimiter, columns
    return None


def guess_header(rows: list[str]) -> str | None:
    """Make up the heading of rows that hold two or all of a name, a sequence and a structure."""
    for delimiter in "\t,; ":
        kinds = [
            tuple(
                _kind_of(cell.strip(), delimiter)
                for cell in row.strip().split(delimiter)
                if cell.strip()
            )
            for row in rows
        ]
        if kinds and kinds[0] in _HEADLESS and kinds.count(kinds[0]) > len(kinds) / 2:
            return delimiter.join(kinds[0])
    return None


def _kind_of(cell: str, delimiter: str) -> str:
    if is_structure(cell):
        return "structure"
    # Blanks also part the groups of a sequence, and the numbers that count its bases.
    is_group = delimiter == " " and (cell.isdigit() or is_sequence(cell))
    return (
        "sequence"
        if is_group or (is_sequence(cell) and cell.isalpha() and len(cell) > 3)
        else "name"
    )


def parse_table(header: Line, lines: Lines) -> Iterator[Draft]:
    """Read the rows below a `header` that was found or guessed."""
    delimiter, columns = find_header(header.text) or (
        " ",
        {key: k for k, key in enumerate(header.text.split())},
    )
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    texts = (f"{line.text}\n" for line in chain([header], lines))
    rows = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
    headings = next(rows)
    last = header.number
    for row in rows:
        number, last = last + 1, header.number + rows.line_num - 1
        filled = [cell for cell in row if cell.strip()]
        if not filled or row == headings or (len(filled) == 1 and is_comment(row[0])):
            continue
        cells = {
            key: _unprotect(row[column].strip())
            for key, column in columns.items()
            if column < len(row)
        }
        if any(cell.strip() for cell in row[len(headings) :]):
            message = (
                f"the row has {len(row)} cells and the header {len(headings)}; "
                f"quote a cell that holds {delimiter!r}"
            )
            yield refused(number, cells.get("name", ""), message)
        else:
            yield Draft(number, cells.get("name", ""), partial(_build, cells))


def parse_json(lines: Iterable[Line]) -> Iterator[Draft]:
    for number, text in lines:
        if not text.strip() or is_comment(text):
            continue
        try:
            fields = json.loads(text)
        except (ValueError, RecursionError) as error:
            yield refused(number, "", f"the line is not one JSON object: {error}")
            continue
        if isinstance(fields, dict):
            yield Draft(number, str(fields.get("name") or ""), partial(_build, fields))
        else:
            yield refused(number, "", "the line is not a JSON object")


def _unprotect(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _build(fields: Mapping[str, Any], name: str) -> Record:
    sequence, marks = fields.get("sequence"), fields.get("structure")
    if fields.get("error") and not (sequence or marks):
        raise InputError(f"the record had failed when it was written: {fields['error']}")
    if not isinstance(sequence, str | None):
        raise InputError(f"sequence is {sequence!r:.60}, but must be text")
    record = ungapped_record(
        name, sequence or (None if marks else ""), Structure.parse(marks) if marks else None
    )
    return replace(record, constraint=fields.get("constraint") or None, shape=fields.get("shape"))
