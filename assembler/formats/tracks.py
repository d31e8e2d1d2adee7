"""Reactivities of named transcripts, without their bases: icSHAPE's rows, and bedGraph."""

import re
from collections import defaultdict
from collections.abc import Iterator

from assembler.formats.cells import heading_key, is_value, reactivity, split_cells
from assembler.formats.drafts import is_comment
from assembler.formats.profile import Reactivities, Rows
from energy import InputError
from energy.files import LineError, Lines

_SETTINGS = re.compile(r"\s*(track|browser)\b")
_LONGEST_SNIFFED = 2_000_000
_NO_INTERVAL = ("cov", "depth", "read", "count", "informative")  # in place of an interval's end
_MOST_FILLED = 1_000_000  # positions that intervals cover beyond their first


def recognises(head: list[str]) -> bool:
    rows = [cells for text in head if len(text) < _LONGEST_SNIFFED and (cells := _cells(text))]
    if not rows or re.fullmatch("(?i)[ACGUT]", rows[-1][0]):
        return False
    if len(rows[0]) == 4 and heading_key(rows[0][2]).startswith(_NO_INTERVAL):
        return False
    # A table of positions would count up in its first column.
    data = (
        rows[1:]
        if len(rows) > 1 and not (_is_interval(rows[0]) or _is_transcript(rows[0]))
        else rows
    )
    is_named = not is_value(data[0][0]) or (len(data) > 1 and data[0][0] == data[1][0])
    return is_named and (_is_transcript(data[0]) or all(map(_is_interval, data[:3])))


def parse(lines: Lines, source: str, length: int) -> Iterator[Reactivities]:
    tracks: dict[str, Rows] = defaultdict(dict)
    too_long, has_begun, filled = dict[str, str](), False, 0
    for number, text in lines:
        if text.partition("\t")[0] in too_long or not (cells := _cells(text)):
            continue
        name, is_row = cells[0], _is_interval(cells) or _is_transcript(cells)
        if not is_row and has_begun:
            raise LineError(
                number,
                f"{text.strip()[:60]!r} is neither a name, start, stop and value, nor a name, "
                "length, abundance and that many values",
            )
        has_begun = True
        if not is_row or name in too_long:
            continue
        start, stop = (int(cells[1]), int(cells[2])) if _is_interval(cells) else (0, int(cells[1]))
        if stop > length:  # it may be another record's
            too_long[name] = (
                f"{source}, line {number}: {name} reaches position {stop:,}, "
                f"but the sequence has {length:,} bases"
            )
            tracks.pop(name, None)
            continue
        if (filled := filled + _is_interval(cells) * (stop - start - 1)) > _MOST_FILLED:
            raise LineError(
                number,
                f"with {start:,}-{stop:,}, intervals of several bases cover {filled:,} positions, "
                f"but the limit is {_MOST_FILLED:,}",
            )
        try:
            values = [reactivity(cell) for cell in cells[3:]]
        except InputError as error:
            raise LineError(number, str(error)) from None
        rows: Rows = {
            k + 1: (number, None, values[k - start if len(values) > 1 else 0])
            for k in range(start, stop)
        }
        if not _is_interval(cells):
            yield Reactivities(source, rows, name=name, is_whole=True)
            tracks[name] = {}
        elif twice := rows.keys() & tracks[name].keys():
            raise LineError(
                number, f"position {min(twice)} of {name} comes twice, but may have only one value"
            )
        else:
            tracks[name] |= rows
    yield from (Reactivities(source, rows, name=name) for name, rows in tracks.items() if rows)
    yield from (Reactivities(source, {}, name=name, fault=why) for name, why in too_long.items())


def _cells(text: str) -> list[str]:
    cells = [] if is_comment(text) or _SETTINGS.match(text) else split_cells(text)
    while cells and not cells[-1] and not _is_transcript(cells) and not _is_interval(cells):
        cells.pop()
    return cells


def _is_interval(cells: list[str]) -> bool:
    return (
        len(cells) == 4
        and cells[1].isdecimal()
        and cells[2].isdecimal()
        and int(cells[1]) < int(cells[2])
    )


def _is_transcript(cells: list[str]) -> bool:
    return len(cells) > 4 and cells[1].isdecimal() and len(cells) == int(cells[1]) + 3
