"""A file that can be resumed. It grows as OUT.partial, and is renamed when it is whole.

OUT.partial.journal starts with the call's fingerprint, and has a line for each finished record:
the size of OUT.partial after it, and whether it succeeded. A design, which is a piece of a
record, has a line too.
"""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from assembler.formats.cells import split_cells
from assembler.formats.writing import DELIMITERS, packing
from assembler.reports.tables import Table
from assembler.running.fingerprint import Fingerprint
from assembler.running.outputs import PIECE, Output
from energy import InputError
from energy.files import replacing


@contextmanager
def open_resumable(
    path: str, table: Table, fingerprint: Fingerprint, *, resume: bool
) -> Iterator[Output]:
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
        if outcomes and table.format in DELIMITERS:
            # A table that an earlier release began keeps that release's columns.
            heading = stream.readline().decode(errors="replace").rstrip("\n")
            table = table._replace(columns=tuple(split_cells(heading)))
        output = Output(stream, table, notes)
        ends, kinds = ([int(line.split()[k]) for line in outcomes] for k in (0, 1))
        output.succeeded, output.failed = kinds.count(1), kinds.count(0)
        last = max((k for k, kind in enumerate(kinds) if kind != PIECE), default=-1)
        output.pieces, start = len(kinds) - last - 1, stream.seek(ends[last] if last >= 0 else 0)
        output.earlier_pieces = stream.read(size - start).decode() if output.pieces else ""
        stream.truncate(stream.seek(size))
        notes.write("".join(f"{line}\n" for line in (fingerprint.line, *outcomes)))
        notes.truncate()
        try:
            notes.flush()
            output.write("" if outcomes else table.heading)
            yield output
        finally:
            with suppress(OSError):  # all was flushed as it came, or has already failed
                opened.close()  # Windows cannot remove an open file
            if not (output.succeeded or output.pieces):
                partial.unlink()
                journal.unlink()
    if not output.succeeded:
        return
    if path.lower().endswith(".gz"):
        with replacing(path) as whole, packing(path, whole) as packed, partial.open("rb") as plain:
            shutil.copyfileobj(plain, packed)
        partial.unlink()
    else:
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    journal.unlink()


def _finished_so_far(
    partial: Path, journal: Path, fingerprint: Fingerprint, *, resume: bool
) -> tuple[int, list[str]]:
    if not (partial.exists() and journal.exists()):
        return 0, []
    # The last piece has no line end: it is empty, or was cut short by a kill.
    recorded, *outcomes = journal.read_text(errors="replace").split("\n")[:-1] or [""]
    size = partial.stat().st_size
    outcomes = [
        line
        for line in outcomes
        if (found := re.fullmatch(r"(\d+) [012]", line)) and int(found[1]) <= size
    ]
    if not outcomes:
        return 0, []
    if not resume:
        raise InputError(
            f"{partial} holds {len(outcomes)} finished records; go on with --resume, or delete it"
        )
    fingerprint.check(recorded, partial, len(outcomes))
    return int(outcomes[-1].partition(" ")[0]), outcomes
