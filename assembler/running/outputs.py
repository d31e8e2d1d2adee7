"""Where results go. A file grows as OUT.partial and is renamed when it is whole.

OUT.partial.journal starts with a fingerprint of the input and options, and has a line for each
finished record: the size of OUT.partial after it, and whether it succeeded.
"""

import errno
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from assembler.reports.page import page_end, page_top
from energy import InputError
from energy.files import replacing


class Output:
    """Takes the text of one record after another, and counts them."""

    def __init__(self, stream: IO[bytes], journal: IO[str] | None = None) -> None:
        self._stream, self._journal = stream, journal
        self.succeeded = self.failed = 0

    def write(self, text: str) -> None:
        self._stream.write(text.encode(errors="replace"))
        self._stream.flush()

    def first_line(self) -> str:
        """Of a file that is being resumed."""
        end = self._stream.tell()
        self._stream.seek(0)
        line = self._stream.readline().decode(errors="replace").rstrip("\n")
        self._stream.seek(end)
        return line

    def add(self, text: str, *, succeeded: bool) -> None:
        self.write(text)
        self.succeeded += succeeded
        self.failed += not succeeded
        if self._journal:
            print(self._stream.tell(), int(succeeded), file=self._journal, flush=True)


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
def open_output(path: str | None, heading: str) -> Iterator[Output]:
    try:
        with ExitStack() as opened:
            output = Output(
                sys.stdout.buffer
                if path in (None, "-")
                else opened.enter_context(replacing(str(path)))
            )
            output.write(heading)
            yield output
            if output.failed and not output.succeeded:
                raise _NothingToKeep
    except _NothingToKeep:
        pass


class _Sections(Output):
    """Keeps the first line of each record apart, for the overview that stands above them all."""

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream)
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
                with open_output(target, page_top(sections.rows)) as page:
                    body.seek(0)
                    for line in body:
                        page.write(line.decode())
                    page.write(page_end())


@contextmanager
def open_resumable(path: str, heading: str, fingerprint: str, *, resume: bool) -> Iterator[Output]:
    """Like `open_output`. On resuming, the output's counts start from the records already there."""
    target = Path(os.path.realpath(path))
    partial, journal = Path(f"{target}.partial"), Path(f"{target}.partial.journal")
    size, outcomes = _finished_so_far(partial, journal, fingerprint, resume=resume)
    with ExitStack() as opened:
        try:
            stream = opened.enter_context(open(partial, "r+b" if outcomes else "wb"))
            notes = opened.enter_context(open(journal, "r+" if outcomes else "w", newline="\n"))
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None
        output = Output(stream, notes)
        output.succeeded = sum(line.endswith("1") for line in outcomes)
        output.failed = len(outcomes) - output.succeeded
        stream.truncate(stream.seek(size))
        notes.write("".join(f"{line}\n" for line in (fingerprint, *outcomes)))
        notes.truncate()
        output.write("" if outcomes else heading)
        try:
            yield output
        finally:
            opened.close()  # Windows cannot remove an open file
            if not output.succeeded:
                partial.unlink()
                journal.unlink()
    if output.succeeded:
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
        journal.unlink()


def _finished_so_far(
    partial: Path, journal: Path, fingerprint: str, *, resume: bool
) -> tuple[int, list[str]]:
    if not (partial.exists() and journal.exists()):
        return 0, []
    # The last piece has no line end: it is empty, or was cut short by a kill.
    recorded, *outcomes = journal.read_text(errors="replace").split("\n")[:-1] or [""]
    size = partial.stat().st_size
    outcomes = [
        line
        for line in outcomes
        if (end := line.partition(" ")[0]).isdecimal() and int(end) <= size
    ]
    if not outcomes:
        return 0, []
    if not resume:
        raise InputError(
            f"{partial} holds {len(outcomes)} finished records; go on with --resume, or delete it"
        )
    if recorded != fingerprint:
        raise InputError(
            f"{partial} was made from other input or options; use the same ones, or delete it"
        )
    return int(outcomes[-1].partition(" ")[0]), outcomes
