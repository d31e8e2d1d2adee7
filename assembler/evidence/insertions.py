"""Aligned rows with lower case for insertions, which are padded only when one is asked for.

Padding every row to every other row's insertions would take their number times the whole file.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

_MATCH_COLUMN, _INSERTION = re.compile("([^a-z])"), re.compile("[a-z]+")
_ALWAYS_PADDED = 5_000_000  # characters


class Unpadded(Sequence[str]):
    """Its items are the padded rows, in upper case. All rows have equally many match columns."""

    def __init__(self, rows: list[str]) -> None:
        self.rows = rows

    @cached_property
    def _widths(self) -> list[int]:
        """Of each insertion and each match column, in turn."""
        widths = [k % 2 for k in range(len(_MATCH_COLUMN.split(self.rows[0])))]
        for row in self.rows:
            inserted = 0
            for found in _INSERTION.finditer(row):
                place, inserted = 2 * (found.start() - inserted), inserted + len(found[0])
                widths[place] = max(widths[place], len(found[0]))
        return widths

    @property
    def size(self) -> int:
        return len(self.rows) * sum(self._widths)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> Any:
        pieces = _MATCH_COLUMN.split(self.rows[index])
        padded = (
            piece.ljust(width, "-") for piece, width in zip(pieces, self._widths, strict=True)
        )
        return "".join(padded).upper()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Unpadded) and self.rows == other.rows

    def __hash__(self) -> int:
        return hash(tuple(self.rows))

    def at(self, columns: Any) -> Iterator[str]:
        """Each row's letters in these ascending columns."""
        starts = np.cumsum([0, *self._widths])
        pieces = np.searchsorted(starts, columns, "right") - 1
        wanted = list(zip(pieces.tolist(), (columns - starts[pieces]).tolist(), strict=True))
        for own in map(_MATCH_COLUMN.split, self.rows):
            yield "".join(own[piece][place : place + 1] or "-" for piece, place in wanted).upper()

    def cut(self, start: int, stop: int) -> "Unpadded":
        starts = list(accumulate(self._widths, initial=0))
        return Unpadded(
            [
                "".join(
                    piece[max(0, start - first) : max(0, stop - first)]
                    for piece, first in zip(_MATCH_COLUMN.split(row), starts, strict=False)
                )
                for row in self.rows
            ]
        )


def padded_if_small(rows: Unpadded) -> Sequence[str]:
    return tuple(rows) if rows.size <= _ALWAYS_PADDED else rows


def as_written(rows: Sequence[str]) -> Sequence[str]:
    """Texts that are equal where the rows are, and that cost no padding."""
    return rows.rows if isinstance(rows, Unpadded) else rows


def without_gaps(rows: Sequence[str]) -> Iterator[str]:
    return (row.replace("-", "").upper() for row in as_written(rows))
