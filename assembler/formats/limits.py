"""Stops reading a record that is far too long, before it fills the memory."""

import sys
from typing import NamedTuple

from assembler.formats.drafts import Format
from energy import InputError
from energy.files import FilePath, Line, Lines, source_name, text_lines

# Room for what surrounds the bases, and for stepping over a long record to reach the next.
_SLACK, _ALIGNMENT_SLACK = 4_000_000, 50_000_000
_LINE_COST = 32  # in characters, so that very many short lines count too


class Limit(NamedTuple):
    """The most bases of one record, and what to do about a longer one."""

    bases: int
    advice: str = ""

    def __str__(self) -> str:
        return f"the limit is {self.bases:,} nt{self.advice}"


NO_LIMIT = Limit(sys.maxsize // 1000)
STRUCTURES = Limit(1_000_000)


class Meter:
    """Counts what has been read since the last record."""

    def __init__(self, limit: Limit) -> None:
        self._limit, self._used = limit, 0
        self._allowed = self._longest_line = _SLACK + 4 * limit.bases

    def expect(self, format: Format) -> None:
        slack = _ALIGNMENT_SLACK if format.is_alignment else _SLACK
        self._allowed = slack + format.characters_per_base * self._limit.bases

    def reset(self) -> None:
        self._used = 0

    def lines(self, path: FilePath) -> Lines:
        for number, text in enumerate(text_lines(path, self._longest_line), 1):
            self._used += len(text) + _LINE_COST
            if self._used > self._allowed or len(text) > self._longest_line - _SLACK // 2:
                raise InputError(
                    f"{source_name(path)}, line {number}: the record is too long, "
                    f"so reading stops here; {self._limit}"
                )
            yield Line(number, text)
