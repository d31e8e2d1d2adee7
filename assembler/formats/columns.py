"""Reactivities as a table with a row for each base, ShapeMapper's included, or as values alone."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from assembler.formats.cells import heading_key, is_value, reactivity, reagent_in, split_cells
from assembler.formats.drafts import is_comment
from assembler.formats.profile import Reactivities, Rows
from energy import InputError
from energy.errors import warn
from energy.files import Line, LineError, Lines

_POSITIONS = (
    "position",
    "pos",
    "nucleotide",
    "nt",
    "resnum",
    "residue",
    "seqpos",
    "number",
    "i",
    "n",
)
# The most finished kind first.
_VALUES = (
    "normprofile", "normalizedreactivity", "normalisedreactivity", "normreactivity", "normalized",
    "normalised", "reactivity", "reactivities", "hqprofile", "reactivityprofile",
)  # fmt: skip
_LIKELY_VALUE = re.compile(
    r"(?!.*(err|std|sd$|depth|count)).*(react|shape|dms|2a3|1m7|value|score)"
)
_ERROR = re.compile(r".*(err|std|sd$|se$)")
_TRANSCRIPTS = ("transcript", "transcriptid", "reference", "chrom", "rna", "gene", "name")
_LONGEST_ROW = 4
_SPARE_ROWS, _WIDEST_CELL = 200, 50
_COVERAGE = ("informative", "unambiguous", "covered", "coverage")  # SEISMIC-RNA's, below `Mutated`


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def recognises(head: list[str]) -> bool:
    """Whether rows of a base and a measured value follow, which make a record."""
    rows = [cells for text in head if not is_comment(text) and any(cells := split_cells(text))]
    has_base = [
        cells for cells in rows if sum(map(_is_base, cells)) == 1 and any(map(_is_whole, cells))
    ]
    is_measured = any(
        re.fullmatch(r"-?\d+[.,]\d+|nan|-999", cell) for cells in has_base for cell in cells
    ) or any("mutated" in map(heading_key, cells) for cells in rows[:3])
    has_words = any(len(cell) > 1 and not is_value(cell) for cells in has_base for cell in cells)
    is_ct = all(len(cells) > 4 and cells[2] == str(k) for k, cells in enumerate(has_base[:5]))
    return is_measured and not has_words and not is_ct and 2 * len(has_base) > len(rows)


def parse(lines: Lines, source: str = "", length: float = math.inf) -> Iterator[Reactivities]:
    texts = list(_filled(lines, length))
    data = [line for line in texts if not is_comment(line.text)]
    if _has_decimal_commas([line.text.strip() for line in data]):
        rows = [_Row(number, [text.strip()]) for number, text in data]
    else:
        rows = [_Row(number, split_cells(text)) for number, text in data]
    rows = [row for row in rows if any(row.cells) or len(row.cells) == 1]
    first = next((k for k, row in enumerate(rows) if _is_data(row.cells)), len(rows))
    # All that follows a usual header is data, however odd.
    first = next(
        (k + 1 for k, row in enumerate(rows[:first]) if _is_header(row.cells, rows[first:])), first
    )
    above, rows = rows[:first], rows[first:]
    if not rows:
        line, text = (data or texts or [Line(1, "")])[0]
        raise LineError(line, f"{text.strip()[:60]!r} is no row of reactivities, and none follows")
    for row in above:
        if any(re.fullmatch(r"-?\d+\.\d+", cell) for cell in row.cells):
            warn(f"line {row.line} of the reactivities holds a value, but is skipped as a heading")
    header = [heading_key(cell) for cell in above[-1].cells] if above else []
    if not above and (comments := [text for number, text in texts if number < rows[0].line]):
        named = [heading_key(cell) for cell in split_cells(comments[-1].lstrip("#; "))]
        header = named if len(named) == len(rows[0].cells) and set(named) & set(_VALUES) else []
    if _are_values_alone(rows):
        cells = [(row.line, cell) for row in rows for cell in _without_last_blank(row.cells)]
        found: Rows = {
            k: (line, None, _value(line, cell)) for k, (line, cell) in enumerate(cells, 1)
        }
        yield Reactivities(source, found, reagent=reagent_in(" ".join(header)), is_whole=True)
    else:
        yield from (
            replace(_read_table(own, header, source), name=name)
            for name, own in _by_transcript(rows, header).items()
        )


def _by_transcript(rows: list[_Row], header: list[str]) -> dict[str, list[_Row]]:
    """A table of one transcript serves a record of any name."""
    groups = defaultdict(list)
    for column in [header.index(name) for name in _TRANSCRIPTS if name in header][:1]:
        for row in rows:
            groups[row.cell(column)].append(row)
    return groups if 1 < len(groups) <= len(rows) / 2 else {"": rows}


def _filled(lines: Lines, length: float) -> Lines:
    """A file for a far longer RNA is refused before it is all read."""
    count = 0
    for line in lines:
        count += bool(line.text.strip(' \t,;"')) and not is_comment(line.text)
        if count > length + _SPARE_ROWS or len(line.text) > _WIDEST_CELL * (length + _SPARE_ROWS):
            raise LineError(
                line.number, f"the values go on far beyond the sequence's {length:,} bases"
            )
        if line.text.strip():
            yield line


def _read_table(rows: list[_Row], header: list[str], source: str) -> Reactivities:
    width = max(len(row.cells) for row in rows)
    if len(header) == width - 1 and all(len(row.cells) == width and row.cells[-1] for row in rows):
        header = ["", *header]  # R leaves its row names without a heading
    header = [*header, *[""] * width][:width]
    filled = [k for k in range(width) if any(row.cell(k) for row in rows)]
    base = next(
        (k for k in filled if 2 * sum(_is_base(row.cell(k)) for row in rows) > len(rows)), None
    )
    # A column of labels, such as the e1 of bpp2seq, holds no values.
    numeric = [
        k
        for k in filled
        if k != base
        and (
            header[k] or any(is_value(row.cell(k)) for row in rows) or k in filled[:1] + filled[-1:]
        )
    ]
    position, counters = _position_column(rows, header, numeric, has_base=base is not None)
    coverage = next((header.index(name) for name in _COVERAGE if name in header), None)
    if "mutated" not in header or set(header) & set(_VALUES):
        coverage = None
    value = (
        header.index("mutated")
        if coverage is not None
        else _value_column(
            rows[0].line, header, [k for k in numeric if k not in counters], base, width
        )
    )
    found: Rows = {}
    for order, row in enumerate(rows, 1):
        number = order if position is None else _position(row.line, row.cell(position))
        if number in found:
            raise LineError(row.line, f"position {number} comes twice, but may have only one row")
        letter = "" if base is None else row.cell(base).upper().replace("T", "U").replace("X", "N")
        reads = 1 if coverage is None else _value(row.line, row.cell(coverage))
        found[number] = (
            row.line,
            letter or None,
            _value(row.line, row.cell(value)) / (reads or math.nan),
        )
    first = min(found)
    letters = [found.get(k, (0, None, 0))[1] or "" for k in range(first, first + len(found))]
    bases = "".join(letters) if all(letters) else ""
    if first > 1:
        return Reactivities(source, found, reagent=reagent_in(header[value]), region=bases)
    is_whole = position is None or "normprofile" in header
    return Reactivities(source, found, bases or None, reagent_in(header[value]), is_whole=is_whole)


def _position_column(
    rows: list[_Row], header: list[str], numeric: list[int], *, has_base: bool
) -> tuple[int | None, set[int]]:
    """The column of positions, if any, and all columns that only count rows."""

    def counts_rows(column: int) -> bool:
        cells = [row.cell(column) for row in rows]
        return all(map(_is_whole, cells)) and all(float(a) < float(b) for a, b in pairwise(cells))

    named = [k for name in _POSITIONS for k in numeric if header[k] == name]
    if named:
        return named[0], {named[0], *(k for k in numeric[:1] if not header[k] and counts_rows(k))}
    if len(numeric) > 2 and len(rows) > 2 and counts_rows(numeric[0]) and counts_rows(numeric[1]):
        return numeric[1], set(numeric[:2])
    if not numeric or header[numeric[0]] in _VALUES or (has_base and len(numeric) == 1):
        return None, set()
    is_index = any(header) and header[numeric[0]] in ("", "index", "unnamed0")
    if is_index and [row.cell(numeric[0]) for row in rows] == [str(k) for k in range(len(rows))]:
        return None, {numeric[0]}
    return numeric[0], {numeric[0]}


def _value_column(
    line: int, header: list[str], free: list[int], base: int | None, width: int
) -> int:
    if named := [k for name in _VALUES for k in range(width) if header[k] == name]:
        return named[0]
    likely = [k for k in free if _LIKELY_VALUE.match(header[k])]
    rest = likely or [k for k in free if not _ERROR.match(header[k])]
    if not rest:
        raise LineError(line, "no reactivity found; a row holds a position and a value")
    if len(rest) > 1 and any(header):
        raise LineError(
            line,
            f"the columns {', '.join(repr(header[k]) for k in rest[:8])} could each hold the "
            "values; head the one to use 'reactivity'",
        )
    if width == _LONGEST_ROW and base == width - 1 and not any(header):
        return 1  # position, value, error, base
    if len(rest) > 1:
        warn(
            f"column {rest[0] + 1} is read as the reactivities; "
            "to choose another, head it 'reactivity'"
        )
    return rest[0]


def _has_decimal_commas(texts: list[str]) -> bool:
    """`0,67` alone on each line, which cannot be a position and a value."""
    parts = [text.partition(",") for text in texts if is_value(text)]
    wholes = [whole for whole, comma, _ in parts if comma]
    return len(parts) >= len(texts) - 1 and len(set(wholes)) < len(wholes)


def _is_header(cells: list[str], below: list[_Row]) -> bool:
    is_as_wide = bool(below) and 0 <= len(below[0].cells) - len(cells) <= 1
    return is_as_wide and any(heading_key(cell) in _VALUES for cell in cells)


def _is_data(cells: list[str]) -> bool:
    numbers = sum(bool(cell) and is_value(cell) for cell in cells)
    words = sum(not is_value(cell) and not _is_base(cell) for cell in cells)
    return cells == [""] or numbers > words or _is_whole(cells[0])


def _are_values_alone(rows: list[_Row]) -> bool:
    if all(len(_without_last_blank(row.cells)) == 1 for row in rows):
        return [row.cells[0] for row in rows] != [str(k + 1) for k in range(len(rows))]
    first = rows[0].cells
    return (
        len(rows) == 1 and all(map(is_value, first)) and (len(first) > 3 or not _is_whole(first[0]))
    )


def _without_last_blank(cells: list[str]) -> list[str]:
    return cells[:-1] if len(cells) > 1 and not cells[-1] else cells


def _is_base(cell: str) -> bool:
    return len(cell) == 1 and cell.isalpha()


def _is_whole(cell: str) -> bool:
    return bool(re.fullmatch(r"-?\d{1,9}(\.\d*)?([eE]\+?0*\d)?", cell)) and float(cell).is_integer()


def _position(line: int, cell: str) -> int:
    cell = cell.replace(",", ".")
    if not _is_whole(cell) or float(cell) < 1:
        raise LineError(line, f"{cell[:40]!r} is no position; positions are counted from 1")
    return int(float(cell))


def _value(line: int, cell: str) -> float:
    try:
        return reactivity(cell)
    except InputError as error:
        raise LineError(line, str(error)) from None
