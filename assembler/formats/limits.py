"""Stops reading a record that is far too long, before it fills the memory."""

import gzip
import os
import sys
import zlib
from contextlib import suppress
from typing import NamedTuple

from assembler.formats.drafts import Format
from energy import InputError
from energy.files import FilePath, Line, Lines, source_name, text_lines

# Room for what surrounds the bases, and for stepping over a long record to reach the next.
_SLACK, _ALIGNMENT_SLACK = 4_000_000, 50_000_000
_MOST_HELD, _MOST_ROWS = 100_000_000, 200_000
_LINE_COST = 32  # in characters, so that very many short lines count too


class Limit(NamedTuple):
    """The most bases of one record, and what to do about a longer one."""

    bases: int
    advice: str = ""

    def __str__(self) -> str:
        return f"the limit is {self.bases:,} nt{self.advice}"


NO_LIMIT = Limit(sys.maxsize // 1000)
STRUCTURES = Limit(1_000_000)


def check_size(path: FilePath, what: str) -> None:
    """Refuse at once a file that is held whole, and is too large for that once it is unpacked."""
    size = titles = 0
    if not os.path.isfile(path):
        return
    with suppress(OSError, EOFError, zlib.error), open(path, "rb") as raw:  # reading reports these
        stream = gzip.open(raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw  # noqa: SIM115
        while size <= _MOST_HELD and (chunk := stream.read(1 << 20)):
            size, titles = size + len(chunk), titles + chunk.count(b"\n>")
    if size > _MOST_HELD or titles >= _MOST_ROWS:
        most = f"{_MOST_HELD:,} bytes of text" if size > _MOST_HELD else f"{_MOST_ROWS:,} rows"
        raise InputError(f"{path} holds more than {most}, which is the limit for {what}")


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
