"""Opens the output of a long command, so that an interruption loses no finished record."""

import os
import shlex
from argparse import Namespace
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from assembler.reports.tables import Table
from assembler.request import Request
from assembler.running.arguments import refuse
from assembler.running.fingerprint import Fingerprint
from assembler.running.inputs import Input
from assembler.running.journal import open_resumable
from assembler.running.messages import say
from assembler.running.outputs import Output, check_not_input, open_output, open_page
from energy.files import WriteError


@contextmanager
def open_results(
    arguments: Namespace, table: Table, request: Request, source: Input
) -> Iterator[Output]:
    output = None
    try:
        with _open(arguments, table, request, source) as output:
            if output.finished or output.pieces:
                say(f"resuming after {_count(output)}")
            yield output
    except KeyboardInterrupt:
        raise KeyboardInterrupt(_what_is_safe(arguments, source, output)) from None
    except (BrokenPipeError, TimeoutError):
        raise
    except (OSError, WriteError) as error:
        reason = getattr(error, "strerror", None)
        said = (
            f"{arguments.output or 'standard output'}: cannot be written: {reason}"
            if reason
            else error
        )
        raise OSError(f"{said}; {_what_is_safe(arguments, source, output)}") from None


def _count(output: Output) -> str:
    counts = {"records": output.finished, "designs": output.pieces}
    return " and ".join(f"{count} {what}" for what, count in counts.items() if count)


def _open(
    arguments: Namespace, table: Table, request: Request, source: Input
) -> AbstractContextManager[Output]:
    path = arguments.output
    if table.format == "html":
        refuse(arguments, ["resume"], "on a web page; write json or tsv")
        return open_page(path)
    if path in (None, "-") or (os.path.exists(path) and not os.path.isfile(path)):
        refuse(arguments, ["resume"], "without an output file; give the same -o FILE as before")
        return open_output(path, table)
    if not source.can_be_checked:
        refuse(arguments, ["resume"], "on piped input, which cannot be checked for changes")
    check_not_input(f"{path}.partial", [source.source])
    return open_resumable(
        path, table, Fingerprint(arguments, request, source), resume=arguments.resume
    )


def _what_is_safe(arguments: Namespace, source: Input, output: Output | None) -> str:
    if output is None or not (output.succeeded or output.pieces):
        return "no record was finished"
    safe = f"{_count(output)} are safe in {arguments.output}.partial"
    if not os.path.exists(f"{os.path.realpath(arguments.output or '-')}.partial.journal"):
        is_page = output.table.format == "html" and arguments.output
        return safe if is_page else f"{_count(output)} are written"
    call = [*arguments.call[:2], *["--resume"] * (not arguments.resume), *arguments.call[2:]]
    return f"{safe}; go on with: {shlex.join(call)}" if source.can_be_checked else safe
