"""Where results go: standard output, a file that is replaced once it is whole, or a page."""

import errno
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from assembler.formats.writing import packing
from assembler.reports.page import page_end, page_top
from assembler.reports.tables import Table
from energy import InputError
from energy.files import replacing

PIECE = 2  # in the journal, beside 0 and 1 for a record


class Output:
    """Takes the text of one record after another, and counts them."""

    def __init__(self, stream: IO[bytes], table: Table, journal: IO[str] | None = None) -> None:
        self._stream, self.table, self._journal = stream, table, journal
        self.succeeded = self.failed = self.pieces = 0
        self.earlier_pieces = ""  # of the record that was under way when a resumed run stopped

    @property
    def finished(self) -> int:
        return self.succeeded + self.failed

    def so_far(self) -> str:
        """All that a resumed file holds."""
        end = self._stream.tell()
        self._stream.seek(0)
        return self._stream.read(end).decode(errors="replace")

    def write(self, text: str) -> None:
        self._stream.write(text.encode(errors="replace"))
        self._stream.flush()

    def add(self, text: str, *, succeeded: bool) -> None:
        self.write(text)
        self.succeeded += succeeded
        self.failed += not succeeded
        self.pieces, self.earlier_pieces = 0, ""
        self._note(int(succeeded))

    def add_piece(self, text: str) -> None:
        """Part of a record, which is worth keeping by itself."""
        self.write(text)
        self.pieces += 1
        self._note(PIECE)

    def _note(self, outcome: int) -> None:
        if self._journal:
            print(self._stream.tell(), outcome, file=self._journal, flush=True)


class _NothingToKeep(Exception):
    """No record succeeded, so an earlier output file stays as it is."""


def check_not_input(path: str | None, inputs: Iterable[str | None]) -> None:
    if not path or not os.path.isfile(path):
        return
    for source in inputs:
        try:
            same = source is not None and os.path.samestat(
                os.stat(path), os.fstat(0) if source == "-" else os.stat(source)
            )
        except (OSError, ValueError):
            continue
        if same:
            raise InputError(f"{path} is also an input, but an output must be another file")


def check_writable(path: str) -> None:
    """Fail now, not after the search."""
    try:
        if os.path.isdir(path):
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        if os.path.isfile(path) or not os.path.exists(path):
            tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
            with suppress(FileNotFoundError):
                os.stat(path)  # which refuses a name that is too long
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


@contextmanager
def open_output(path: str | None, table: Table) -> Iterator[Output]:
    try:
        with ExitStack() as opened:
            output = Output(
                sys.stdout.buffer
                if path in (None, "-")
                else opened.enter_context(
                    packing(str(path), opened.enter_context(replacing(str(path))))
                ),
                table,
            )
            output.write(table.heading)
            yield output
            if output.failed and not output.succeeded:
                raise _NothingToKeep
    except _NothingToKeep:
        pass


class _Sections(Output):
    """Keeps the first line of each record apart, for the overview that stands above them all."""

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream, Table("html"))
        self.rows: list[str] = []

    def add(self, text: str, *, succeeded: bool) -> None:
        row, _, rest = text.partition("\n")
        self.rows.append(row)
        super().add(rest, succeeded=succeeded)


@contextmanager
def open_page(path: str | None) -> Iterator[Output]:
    """After a fault or Ctrl-C, the records so far go to a page named PATH.partial."""
    if path not in (None, "-"):
        check_writable(str(path))
    with tempfile.TemporaryFile() as body:
        sections, target = _Sections(body), None if path in (None, "-") else f"{path}.partial"
        try:
            yield sections
            target = path
        finally:
            if sections.succeeded:
                with open_output(target, Table("text", (), page_top(sections.rows))) as page:
                    body.seek(0)
                    for line in body:
                        page.write(line.decode())
                    page.write(page_end())
