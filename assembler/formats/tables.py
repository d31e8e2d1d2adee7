"""Tables with a sequence column: CSV and TSV as spreadsheets save them, and JSON lines."""

import csv
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any

from assembler.formats.cells import heading_key, numbers_in, reactivity, reagent_in, split_cells
from assembler.formats.drafts import Draft, content_of, is_comment, peek, refused, ungapped_record
from assembler.formats.lines import is_plain_bases, is_sequence, is_structure
from assembler.formats.record import DATA_FIELDS, Record
from energy import InputError, Structure
from energy.errors import warn
from energy.files import Line, LineError, Lines

# For each field, the headings that mean it, the most telling first.
_HEADINGS = {
    "sequence": (
        "sequence",
        "seq",
        "rnasequence",
        "rnaseq",
        "sequences",
        "sequence53",
        "rna",
        "nucleotidesequence",
        "dnasequence",
        "nucleotides",
        "bases",
        "oligo",
    ),
    "structure": (
        "structure",
        "dotbracket",
        "secondarystructure",
        "dbn",
        "ss",
        "struct",
        "structures",
        "dotbracketnotation",
        "dotbracketstructure",
        "2dstructure",
        "secstruct",
        "fold",
        "mfestructure",
        "predictedstructure",
        "targetstructure",
    ),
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
        "rnaname",
        "rnaid",
        "targetid",
        "sample",
        "construct",
        "designname",
    ),
    "constraint": ("constraint",),
    "error": ("error",),
    "shape": (
        "shape",
        "reactivity",
        "reactivities",
        "shapereactivity",
        "shapereactivities",
        "dms",
        "2a3",
        "1m7",
    ),
    "reagent": ("reagent", "modifier", "experimenttype"),
}
# For a field with no usual heading: the one heading that has this in it.
_LIKELY = {
    "sequence": re.compile(r"(?!.*(id|name|len|length|type|count)$).*sequence"),
    "structure": re.compile(r"(?!.*(id|name|energy|type|score)$).*(structure|dotbracket)"),
}
_KNOWN_EXTRAS = ("centroid",)  # of our own tables
_NUMBERED_REACTIVITY = re.compile(r"reactivity\d+")
_HEADLESS = ("name", "sequence"), ("sequence", "structure"), ("name", "sequence", "structure")
_DELIMITERS = "\t,;|"
_FORMULA = re.compile(r"'*\s*(?![-+]$)[-=+@]")
_LONGEST_CELL = 2**31 - 1


def protect_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def recognises(head: list[str]) -> bool:
    return _header_in(head) is not None


def recognises_json(head: list[str]) -> bool:
    return any(re.match(r'\{\s*"', text) for text in content_of(head)[:3])


def parse(lines: Lines) -> Iterator[Draft]:
    head, lines = peek(lines, 200)
    found = _header_in([line.text for line in head])
    if found is None:
        raise LineError(1, "the table has no column headed sequence or structure")
    place, header = found
    return _parse_table(Line(place, header), islice(lines, place, None))


def _header_in(head: list[str]) -> tuple[int, str] | None:
    """The number of the header's line, or 0 if it is made up, and its text."""
    for number, text in enumerate(head, 1):
        if text.lstrip().startswith(">"):
            return None
        if find_header(text):
            return number, text
    header = guess_header(content_of(head))
    return (0, header) if header else None


def find_header(text: str) -> tuple[str, dict[str, int]] | None:
    """If this line heads a table, return the delimiter and the column of each field."""
    if text.lstrip().startswith(">") or len(text) > 10_000:
        return None
    for delimiter in sorted(_DELIMITERS, key=text.count, reverse=True):
        cells = [heading_key(cell) for cell in split_cells(text, delimiter)]
        columns = {
            key: cells.index(found[0])
            for key, headings in _HEADINGS.items()
            if (found := [heading for heading in headings if heading in cells])
        }
        for key, pattern in _LIKELY.items():
            likely = [k for k, cell in enumerate(cells) if pattern.match(cell) and len(cell) < 30]
            if columns and key not in columns and len(likely) == 1:
                columns[key] = likely[0]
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
        table = [[cell.strip() for cell in row.split(delimiter) if cell.strip()] for row in rows]
        kinds = [tuple(_kind_of(cell, delimiter) for cell in cells) for cells in table]
        is_named = [_starts_with_name(cells, delimiter) for cells in table]
        if any(is_named):
            # Among rows with names, a first cell such as `cat` is a name too.
            kinds = [("name", *row[1:]) if row[:2] == ("sequence",) * 2 else row for row in kinds]
        if kinds and kinds[0] in _HEADLESS and kinds.count(kinds[0]) > len(kinds) / 2:
            return delimiter.join(kinds[0])
    return None


def _starts_with_name(cells: list[str], delimiter: str) -> bool:
    """The groups of one sequence are of one case, and only the last may be shorter."""
    if len(cells) < 2 or not is_sequence(cells[1]) or (delimiter == " " and cells[0].isdigit()):
        return False
    first, second = cells[:2]
    is_odd = not is_plain_bases(first) or first.isupper() != second.isupper()
    return not is_sequence(first) or (is_odd and len(first) < len(second))


def _kind_of(cell: str, delimiter: str) -> str:
    if is_structure(cell):
        return "structure"
    # Blanks also part the groups of a sequence, and the numbers that count its bases.
    is_group = delimiter == " " and (cell.isdigit() or is_sequence(cell))
    is_bases = is_sequence(cell) and len(cell) > (3 if cell.isalpha() else 15)
    return "sequence" if is_group or is_bases else "name"


def _parse_table(header: Line, lines: Lines) -> Iterator[Draft]:
    """Read the rows below a `header` that was found or guessed."""
    delimiter, columns = find_header(header.text) or (
        " ",
        {key: k for k, key in enumerate(header.text.split())},
    )
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    texts = (f"{line.text}\n" for line in chain([header], lines))
    rows = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
    headings = next(rows)
    keys = [heading_key(heading) for heading in headings]
    numbered = [k for k, key in enumerate(keys) if _NUMBERED_REACTIVITY.fullmatch(key)]
    unused = {k for k, key in enumerate(keys) if key not in _KNOWN_EXTRAS} - {
        *columns.values(),
        *numbered,
    }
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
        for column in sorted(unused):
            if column < len(row) and (content := _content_of_cell(row[column].strip())):
                unused.remove(column)
                warn(f"column {headings[column]!r} looks like {content}, but is not used")
        values = [row[k] for k in numbered if k < len(row)] or numbers_in(cells.get("shape", ""))
        reagent = reagent_in(
            cells.get("reagent") or (keys[columns["shape"]] if "shape" in columns else "")
        )
        if any(cell.strip() for cell in row[len(headings) :]):
            message = (
                f"the row has {len(row)} cells and the header {len(headings)}; "
                f"quote a cell that holds {delimiter!r}"
            )
            yield refused(number, cells.get("name", ""), message)
        else:
            yield Draft(
                number, cells.get("name", ""), partial(_build_row, cells, values), reagent=reagent
            )


def _content_of_cell(cell: str) -> str | None:
    if "(" in cell and set(cell) <= set(".()[]{}<>"):
        return "structures"
    if len(cell) >= 15 and is_plain_bases(cell):
        return "sequences"
    return "reactivities" if len(numbers_in(cell)) >= 10 else None


def _build_row(cells: Mapping[str, str], values: list[str], name: str) -> Record:
    record = _build({**cells, "shape": None}, name)
    # A table with a column for each position is as wide as its longest sequence.
    while len(values) > len(record.sequence or "") and not values[-1].strip():
        values.pop()
    if not any(map(str.strip, values)):
        return record
    return replace(record, shape=tuple(map(reactivity, values)))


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
    data = {name: fields[name] for name in DATA_FIELDS if fields.get(name) not in (None, "")}
    return replace(record, **data) if data else record
