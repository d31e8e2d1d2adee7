"""A file that can be resumed. It grows as OUT.partial, and is renamed when it is whole.

OUT.partial.journal starts with the call's fingerprint, and has a line for each finished record:
the size of OUT.partial after it, and whether it succeeded.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from assembler.formats.cells import split_cells
from assembler.reports.tables import Table
from assembler.running.fingerprint import Fingerprint
from assembler.running.outputs import Output
from energy import InputError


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
        if outcomes and table.format == "tsv":
            # A table that an earlier release began keeps that release's columns.
            heading = stream.readline().decode(errors="replace").rstrip("\n")
            table = table._replace(columns=tuple(split_cells(heading)))
        output = Output(stream, table, notes)
        output.succeeded = sum(line.endswith("1") for line in outcomes)
        output.failed = len(outcomes) - output.succeeded
        stream.truncate(stream.seek(size))
        notes.write("".join(f"{line}\n" for line in (fingerprint.line, *outcomes)))
        notes.truncate()
        output.write("" if outcomes else table.heading)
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
        if (end := line.partition(" ")[0]).isdecimal() and int(end) <= size
    ]
    if not outcomes:
        return 0, []
    if not resume:
        raise InputError(
            f"{partial} holds {len(outcomes)} finished records; go on with --resume, or delete it"
        )
    fingerprint.check(recorded, partial, len(outcomes))
    return int(outcomes[-1].partition(" ")[0]), outcomes
