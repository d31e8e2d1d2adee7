"""SHAPE files: `position value`, `position base value`, or `position value error base`."""

import math
import re
from dataclasses import dataclass

from assembler.formats.drafts import is_comment
from energy import InputError
from energy.files import FilePath, source_name, text_lines

_NO_DATA = {"na", "n/a", "nan", "none", "null", ""}


@dataclass(frozen=True)
class Reactivities:
    source: str
    rows: dict[int, tuple[int, str | None, float]]  # by 1-based position: line, base, value

    def for_sequence(self, sequence: str) -> tuple[float, ...]:
        """One value a base, NaN where the file has no row or no data."""
        values = [math.nan] * len(sequence)
        for position, (line, base, value) in self.rows.items():
            place = f"{self.source}, line {line}: position {position}"
            if position > len(sequence):
                raise InputError(f"{place} lies beyond the sequence's {len(sequence)} bases")
            if (
                base
                and "N" not in (base, sequence[position - 1])
                and base != sequence[position - 1]
            ):
                raise InputError(
                    f"{place} is {base} there, but {sequence[position - 1]} in the sequence"
                )
            values[position - 1] = value
        return tuple(values)


def read_reactivities(path: FilePath) -> Reactivities:
    rows: dict[int, tuple[int, str | None, float]] = {}
    for line, text in enumerate(text_lines(path), 1):
        place = f"{source_name(path)}, line {line}"
        cells = _cells(text)
        if is_comment(text) or not any(cells) or not (rows or re.fullmatch(r"-?\d+", cells[0])):
            continue
        if not re.fullmatch(r"0*[1-9]\d{0,8}", cells[0]):
            raise InputError(
                f"{place}: {cells[0]!r} is no position; a row starts with one, counted from 1"
            )
        if int(cells[0]) in rows:
            raise InputError(f"{place}: position {cells[0]} comes twice, but may have only one row")
        bases = [cell for cell in cells[1:] if len(cell) == 1 and cell.isalpha()]
        value = next((cell for cell in cells[1:] if cell not in bases), "")
        base = bases[0].upper().replace("T", "U") if bases else None
        rows[int(cells[0])] = line, base, _reactivity(value, place)
    if all(math.isnan(value) for _, _, value in rows.values()):
        raise InputError(
            f"{source_name(path)}: no reactivity found; a row holds a position and a value"
        )
    return Reactivities(source_name(path), rows)


def _cells(text: str) -> list[str]:
    """A comma parts cells only where nothing else does, and is otherwise a decimal comma."""
    text = text.replace('"', "").strip(" ")
    delimiter = next(
        (mark for mark in "\t;" if mark in text), "," if re.match(r"\w+,", text) else None
    )
    return [cell.strip() for cell in text.split(delimiter)] or [""]


def _reactivity(cell: str, place: str) -> float:
    if cell.lower() in _NO_DATA:
        return math.nan
    try:
        value = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.inf
    if math.isinf(value):
        raise InputError(f"{place}: {cell!r} is no reactivity; write a number, or -999 for no data")
    return value if value >= 0 else math.nan
