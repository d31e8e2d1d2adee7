"""The loop of every command: one record after another, a failed one reported in its place."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from itertools import islice
from typing import NamedTuple

from assembler.formats.record import Entry, Record
from assembler.running.messages import say
from assembler.running.outputs import Output
from assembler.studies.pools import WorkerDied, map_in_order
from energy import InputError
from energy.errors import OnceARun, collecting_warnings

Render = Callable[[Record, int], str]  # takes a record and its number in the input
Numbered = tuple[int, Entry]

_LARGEST_BATCH, _RECORDS_PER_GROWTH = 6, 32


class Served(NamedTuple):
    text: str
    warnings: list[str]
    error: str | None


def serve(
    entries: Iterable[Entry],
    render: Render,
    output: Output,
    executor: Executor | None = None,
    on_record: Callable[[], object] = lambda: None,
) -> None:
    """The records that a resumed output already holds are skipped."""
    waiting = islice(enumerate(entries, 1), output.finished, None)
    said: set[str] = set()
    batches = _batches(waiting, _LARGEST_BATCH if executor else 1)
    for batch, results, crash in map_in_order(partial(_serve_batch, render), batches, executor):
        if isinstance(crash, WorkerDied):
            results = [
                _serve_alone(render, numbered, executor, len(batch) > 1) for numbered in batch
            ]
        if results is None:
            # Not the records' fault, so they must not be noted as finished.
            lost = OSError(f"{batch[0][1].place}: the worker failed: {crash!r}")
            raise lost if executor and not isinstance(crash, InputError) else crash or lost
        for (_, entry), (text, warnings, error) in zip(batch, results, strict=True):
            for warning in warnings:
                if not isinstance(warning, OnceARun):
                    say(f"warning: {_placed(entry, warning)}")
                elif warning not in said:
                    said.add(warning)
                    say(f"warning: {warning}")
            if error is not None:
                say(f"error: {error}")
                text = output.table._replace(given=entry.cells).failure(entry.name, error)
            output.add(text, succeeded=error is None)
            on_record()


def _batches(entries: Iterator[Numbered], largest: int) -> Iterator[list[Numbered]]:
    """Batches grow with the input: few records are spread evenly, and many cost few messages."""
    batch: list[Numbered] = []
    try:
        for count, numbered in enumerate(entries):
            batch.append(numbered)
            if len(batch) >= min(largest, count // _RECORDS_PER_GROWTH):
                yield batch
                batch = []
    except InputError:
        yield from filter(None, [batch])
        raise
    yield from filter(None, [batch])


def _serve_alone(
    render: Render, numbered: Numbered, executor: Executor | None, is_unsure: bool
) -> Served:
    """Of a batch that killed its worker, only the record that does so by itself fails."""
    if is_unsure:
        ((_, results, _),) = map_in_order(partial(_serve_batch, render), [[numbered]], executor)
        if results:
            return results[0]
    return Served("", [], _placed(numbered[1], str(WorkerDied())))


def _serve_batch(render: Render, batch: list[Numbered]) -> list[Served]:
    return [_serve_one(render, *numbered) for numbered in batch]


def _serve_one(render: Render, number: int, entry: Entry) -> Served:
    if entry.record is None:
        return Served("", [], entry.error)
    with collecting_warnings() as warnings:
        try:
            return Served(render(entry.record, number), warnings, None)
        except (InputError, TimeoutError, MemoryError) as error:
            if isinstance(error, InputError) and not entry.place:
                raise  # typed input is part of the call
            return Served("", warnings, _placed(entry, str(error) or "out of memory"))


def _placed(entry: Entry, message: str) -> str:
    return f"{entry.place}: {message}" if entry.place else message
