"""Tables with a sequence column: CSV and TSV as spreadsheets save them, and JSON lines."""

import csv
import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any

from assembler.formats.cells import (
    heading_key,
    numbers_in,
    reactivity,
    reagent_in,
    reagent_named,
    split_cells,
)
from assembler.formats.drafts import Draft, content_of, is_comment, peek, refused, ungapped_record
from assembler.formats.lines import is_plain_bases, is_sequence, is_structure
from assembler.formats.record import DATA_FIELDS, Record, length_of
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
_MOST_TITLES = 5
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
    below = [line.text for line in head[place:]]
    return _parse_table(Line(place, header), below, islice(lines, place, None))


def _header_in(head: list[str]) -> tuple[int, str] | None:
    """The number of the header's line, or 0 if it is made up, and its text."""
    for number, text in enumerate(head, 1):
        if text.lstrip().startswith(">"):
            return None
        if find_header(text):
            return number, text
    header = guess_header(content_of(head))
    if header:
        return 0, header
    above = enumerate(head[:_MOST_TITLES], 1)
    return next(
        ((k, text) for k, text in above if not is_comment(text) and find_header(text, head[k:])),
        None,
    )


def find_header(text: str, below: Sequence[str] = ()) -> tuple[str, dict[str, int]] | None:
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
        marked = _columns_of_brackets(cells, below, delimiter) - {columns.get("constraint")}
        if len(marked) == 1 and not any(map(_is_brackets, split_cells(text, delimiter))):
            columns.setdefault("structure", *marked)
        if (
            columns
            and len(names := [k for k, cell in enumerate(cells) if cell.endswith("name")]) == 1
        ):
            columns.setdefault("name", *names)
        # A single word is as likely a title or a comment, unless it is the plain heading.
        is_plain = len(cells) > 1 or text.strip(' "').lower() == "sequence"
        if (
            columns.keys() & {"sequence", "structure"}
            and is_plain
            and not (is_comment(text) and len(columns) < 2)
        ):
            return delimiter, columns
    return None


def _columns_of_brackets(headings: list[str], below: Sequence[str], delimiter: str) -> set[int]:
    rows = [
        row for text in below[:20] if any(row := next(csv.reader([text], delimiter=delimiter), []))
    ]
    marks = Counter(
        k
        for row in rows
        if len(row) >= len(headings) > 1
        for k, cell in enumerate(row)
        if _is_brackets(cell)
    )
    return {
        k
        for k, count in marks.items()
        if 2 * count > len(rows) and k < len(headings) and headings[k] not in _KNOWN_EXTRAS
    }


def _is_brackets(cell: str) -> bool:
    return (
        len(cell := cell.strip()) > 3
        and set(cell) <= set(".()[]{}<>AaBbCcDd&")
        and bool(set(cell) & set(".("))
    )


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


def _parse_table(header: Line, below: list[str], lines: Lines) -> Iterator[Draft]:
    """Read the rows below a `header` that was found or guessed."""
    delimiter, columns = find_header(header.text, below) or (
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
    kept = {
        k: name if name and headings.count(name) == 1 else f"{name or 'column'}_{k + 1}"
        for k, name in enumerate(headings)
        if k not in (columns.get("name"), columns.get("sequence"))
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
        heading = keys[columns["shape"]] if "shape" in columns else ""
        reagent = reagent_named(cells["reagent"]) if cells.get("reagent") else reagent_in(heading)
        if any(cell.strip() for cell in row[len(headings) :]):
            message = (
                f"the row has {len(row)} cells and the header {len(headings)}; "
                f"quote a cell that holds {delimiter!r}"
            )
            yield refused(number, cells.get("name", ""), message)
        else:
            build = partial(_build_row, cells, values)
            others = {name: _unprotect(row[k]) if k < len(row) else "" for k, name in kept.items()}
            yield Draft(
                number,
                cells.get("name", ""),
                build,
                reagent=reagent,
                build_without=build,
                cells=others,
            )


def _content_of_cell(cell: str) -> str | None:
    if "(" in cell and set(cell) <= set(".()[]{}<>&"):
        return "structures"
    if len(cell) >= 15 and is_plain_bases(cell):
        return "sequences"
    return "reactivities" if len(numbers_in(cell)) >= 10 else None


def _build_row(
    cells: Mapping[str, str], values: list[str], name: str, without: Collection[str] = ()
) -> Record:
    record = _build(
        {key: cell for key, cell in cells.items() if key not in ("shape", *without)}, name
    )
    values = [] if "shape" in without else list(values)
    # A table with a column for each position is as wide as its longest sequence.
    while len(values) > length_of(record) and not values[-1].strip():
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
            yield Draft(
                number,
                str(fields.get("name") or ""),
                partial(_build, fields),
                cells={key: fields[key] for key in fields if key not in ("name", "sequence")},
            )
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
