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


@contextmanager
def open_results(
    arguments: Namespace, table: Table, request: Request, source: Input
) -> Iterator[Output]:
    with _open(arguments, table, request, source) as output:
        if output.finished:
            say(f"resuming after {output.finished} records")
        try:
            yield output
        except KeyboardInterrupt:
            raise KeyboardInterrupt(_what_is_safe(arguments, source, output)) from None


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
    if not source.is_regular_file:
        refuse(
            arguments, ["resume"], "unless the input is a file, which can be checked for changes"
        )
    check_not_input(f"{path}.partial", [source.source])
    return open_resumable(
        path, table, Fingerprint(arguments, request, source), resume=arguments.resume
    )


def _what_is_safe(arguments: Namespace, source: Input, output: Output) -> str:
    if not output.succeeded:
        return "no record was finished"
    safe = f"{output.finished} records are safe in {arguments.output}.partial"
    if not os.path.exists(f"{os.path.realpath(arguments.output or '-')}.partial.journal"):
        is_page = output.table.format == "html" and arguments.output
        return safe if is_page else f"{output.finished} records are written"
    call = [*arguments.call[:2], *["--resume"] * (not arguments.resume), *arguments.call[2:]]
    return f"{safe}; go on with: {shlex.join(call)}" if source.is_regular_file else safe
