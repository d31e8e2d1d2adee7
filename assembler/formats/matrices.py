"""A value for each pair: a square matrix, rows of `i j value`, or a dot plot."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from assembler.formats.cells import heading_key, split_cells
from assembler.formats.drafts import is_comment, peek
from assembler.formats.limits import Limit, Meter
from energy import InputError
from energy.errors import warn
from energy.files import FilePath, Lines, source_name
from energy.sequence import BASES, CANONICAL, without_break
from energy.thermo.tables import Floats

_LIMIT = Limit(10_000_000)  # room for every pair of the longest sequence
_LONGEST = 3000
_NEARLY_ALL, _BY_CHANCE = 0.9, 2
_BOX = re.compile(r"(?:.* hsb)?\s*(\d+)\s+(\d+)\s+(\d\S*)\s+ubox\s*")
_LOGARITHM = re.compile(r"-\s*log\s*10", re.IGNORECASE)
_HEADINGS = ("i",), ("j",), ("p", "prob", "probability", "energy", "value")


@dataclass(frozen=True)
class PairTable:
    source: str
    rows: list[tuple[int, list[float]]]  # with their line
    is_logarithmic: bool
    length: int | None  # if the file states it
    holds_probabilities: bool = False  # as the file says
    sequence: str = ""

    @property
    def might_hold_probabilities(self) -> bool:
        is_list = all(len(values) == 3 for _, values in self.rows)
        values = [value for _, row in self.rows for value in row[2 * is_list :]]
        return bool(values) and min(values) >= 0 and 0 < max(values) <= 1

    def for_sequence(self, sequence: str) -> Floats:
        """A symmetric matrix, or the file's own. Pairs without a row get 0."""
        length = len(sequence)
        if self.length not in (None, length):
            raise InputError(
                f"{self.source} is for {self.length} bases, but the sequence has {length}"
            )
        for position, (theirs, ours) in enumerate(zip(self.sequence, sequence, strict=False), 1):
            if theirs != ours and {theirs, ours} <= set(BASES):
                raise InputError(
                    f"{self.source}: position {position} is {theirs} there, but {ours} in the "
                    f"sequence"
                )
        if length > _LONGEST:
            raise InputError(
                f"the sequence has {length:,} nt, but {self.source} can be for at most {_LONGEST:,}"
            )
        widths = {len(values) for _, values in self.rows}
        if widths <= {3} and not (length == len(self.rows) == 3):
            self._refuse_counting_from_0(sequence)
            return self._from_pairs(length)
        rows = [values for _, values in self.rows]
        if len(rows) == length + 1 and rows[0][-length:] in _countings(length):
            rows = rows[1:]
        if {len(row) for row in rows} == {length + 1} and [row[0] for row in rows] in _countings(
            length
        ):
            rows = [row[1:] for row in rows]
        for (line, _), row in zip(self.rows[-len(rows) :], rows, strict=True):
            if len(row) != length or len(rows) != length:
                raise InputError(
                    f"{self.source}, line {line}: one of {len(rows)} "
                    f"rows has {len(row)} values, but "
                    f"{length} bases need a matrix of {length} by "
                    f"{length}, or rows of i, j and a value"
                )
        return np.array(rows)

    def _refuse_counting_from_0(self, sequence: str) -> None:
        """It shows as a position 0, or as pairs that can form only when moved by one."""
        pairs = [(int(i), int(j)) for _, (i, j, value) in self.rows if value and abs(i + j) < 1e9]

        def forming(first: int) -> int:
            return sum(
                sequence[i - first : i - first + 1] + sequence[j - first : j - first + 1]
                in CANONICAL
                for i, j in pairs
            )

        for line in (line for line, values in self.rows if 0 in values[:2]):
            raise InputError(
                f"{self.source}, line {line}: a position is 0, so they seem to count from 0, but "
                f"positions run from 1 to {len(sequence)}"
            )
        if forming(0) > forming(1) and forming(0) >= _NEARLY_ALL * len(pairs):
            message = (
                f"{self.source}: {forming(1)} of its {len(pairs)} pairs can form, and {forming(0)} "
                "if moved by one, so they seem to count from 0; positions must count from 1"
            )
            if forming(0) - forming(1) > _BY_CHANCE:
                raise InputError(message)
            warn(message)

    def _from_pairs(self, length: int) -> Floats:
        matrix, seen = np.zeros((length, length)), dict[tuple[int, int], float]()
        for line, (first, second, value) in self.rows:
            if not all(k.is_integer() and 1 <= k <= length for k in (first, second)):
                raise InputError(
                    f"{self.source}, line {line}: the pair is {first:g}-{second:g}, "
                    f"but positions run from 1 to {length}"
                )
            i, j = sorted((int(first) - 1, int(second) - 1))
            if seen.setdefault((i, j), value) is not value and abs(seen[i, j] - value) > 1e-4:
                raise InputError(
                    f"{self.source}, line {line}: pair {i + 1}-{j + 1} already has another value"
                )
            matrix[i, j] = matrix[j, i] = 10 ** -max(value, -1) if self.is_logarithmic else value
        return matrix


def _countings(length: int) -> list[list[int]]:
    """The labels that R and pandas put before rows and above columns."""
    return [list(range(start, start + length)) for start in (0, 1)]


def read_pair_table(path: FilePath, longest: int = _LONGEST) -> PairTable:
    """Reading stops at the first row that is too much for `longest` bases."""
    source, rows = source_name(path), list[tuple[int, list[float]]]()
    is_logarithmic, are_chances, length, columns = False, False, None, list[int]()
    head, lines = peek(Meter(_LIMIT).lines(path), 1)
    if head and head[0].text.startswith("%!PS"):
        return _dot_plot(source, lines)
    for line, text in lines:
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
        fields = split_cells(text)
        cells = [word for field in fields for word in field.split()]
        if not cells or is_comment(text):
            continue
        if columns:
            cells = [fields[k] if k < len(fields) else "" for k in columns]
        values = _numbers(cells)
        if values is None:
            if rows or columns or not _is_heading(cells):
                raise InputError(
                    f"{source}, line {line}: {text.strip()[:60]!r} is not a row of numbers"
                )
            is_logarithmic |= bool(_LOGARITHM.search(text))
            columns = _named_columns(text)
            are_chances |= is_logarithmic or bool(
                columns and heading_key(fields[columns[2]]).startswith("p")
            )
        elif len(values) == 1 and not rows and values[0].is_integer() and values[0] > 1:
            length = int(values[0])
        elif (
            len(values) > max(3, longest + 1)
            or len(rows) > longest**2
            or (len(values) == 3 and longest > 3 and max(values[:2]) > longest)
        ):
            raise InputError(
                f"{source}, line {line}: the row lies beyond the sequence: positions run from 1 to "
                f"{longest}"
            )
        else:
            rows.append((line, values))
    if not rows and length is None:
        raise InputError(f"{source}: the file holds no matrix, and no rows of i, j and a value")
    return PairTable(source, rows, is_logarithmic, length, are_chances)


def _dot_plot(source: str, lines: Lines) -> PairTable:
    """RNAfold's PostScript, whose upper boxes have the roots of probabilities as their sides."""
    rows, top = [], ""
    for line, text in lines:
        if (box := _BOX.fullmatch(text)) and (values := _numbers(list(box.groups()))):
            rows.append((line, [*values[:2], min(1.0, values[2] ** 2)]))
        elif not rows and len(top) < 100_000:
            top += text.strip().rstrip("\\")
    if not (found := re.search(r"/sequence\s*\{\s*\(([^)]*)\)", top)) or not (
        rows or "Dot Plot" in top
    ):
        raise InputError(
            f"{source} is PostScript, but no dot plot; RNAfold -p writes one as NAME_dp.ps"
        )
    sequence = without_break(found[1]).upper().replace("T", "U")
    return PairTable(source, rows, False, len(sequence), True, sequence)


def _numbers(cells: list[str]) -> list[float] | None:
    try:
        return [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return None


def _is_heading(cells: list[str]) -> bool:
    """A first row with one bad cell must not pass for a title."""
    values = [value for cell in cells for value in _numbers([cell]) or ()]
    are_labels = len(values) > 3 and values in _countings(len(cells) - 1)
    return not _numbers(cells[:1]) and (are_labels or 2 * len(values) <= len(cells))


def _named_columns(heading: str) -> list[int]:
    """The places of i, j and the value, if the heading names each once."""
    names = [heading_key(field) for field in split_cells(heading)]
    places = [[k for k, name in enumerate(names) if name in own] for own in _HEADINGS]
    return [own[0] for own in places] if all(len(own) == 1 for own in places) else []
