"""One job for each record, with workers, progress and a file that can be resumed."""

from argparse import Namespace
from collections.abc import Callable, Iterable

from assembler.formats.record import Entry
from assembler.reports.tables import Table
from assembler.request import Request
from assembler.running.inputs import MANY, Input
from assembler.running.messages import progress
from assembler.running.records import Render, serve
from assembler.running.results_file import open_results
from assembler.running.workers import open_executor


def run_screen(
    arguments: Namespace,
    table: Table,
    request: Request,
    source: Input,
    entries: Iterable[Entry],
    job_for: Callable[[Table], Render],
) -> bool:
    """`job_for` takes the table in use, which on resuming has the columns that it began with."""
    with (
        open_results(arguments, table, request, source) as output,
        open_executor(
            arguments, ensemble=request.ensemble, is_much=len(source.head) == MANY
        ) as executor,
        progress(
            lambda: (total := source.count()) and total - output.finished,
            "record",
            request.options.time_limit,
        ) as on_record,
    ):
        serve(entries, job_for(output.table), output, executor, on_record)
    return not output.failed
