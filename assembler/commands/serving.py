"""The loop of every command: one record after another, a failed one reported in its place."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

from assembler.commands.messages import say
from assembler.commands.outputs import Output
from assembler.formats.record import Entry, Record
from assembler.formats.writing import json_line, one_line, tsv_row
from assembler.studies.screens import map_in_order
from energy import InputError
from energy.errors import collecting_warnings

Render = Callable[[Record, int], str]  # takes a record and its number in the input


class Served(NamedTuple):
    text: str
    warnings: list[str]
    error: str | None


def serve(
    entries: Iterable[tuple[int, Entry]],
    render: Render,
    output: Output,
    format: str,
    columns: Sequence[str] = (),
    executor: Executor | None = None,
    on_record: Callable[[], object] = lambda: None,
) -> None:
    for (_, entry), served, crash in map_in_order(partial(_serve_one, render), entries, executor):
        if served is None:
            # Not the record's fault, so it must not be noted as finished.
            raise (
                OSError(f"{entry.place}: the worker was lost: {crash!r}")
                if executor
                else crash or AssertionError
            )
        for warning in served.warnings:
            say(f"warning: {_placed(entry, warning)}")
        if served.error is not None:
            say(f"error: {served.error}")
        text = (
            served.text
            if served.error is None
            else _failure(entry.name, served.error, format, columns)
        )
        output.add(text, succeeded=served.error is None)
        on_record()


def _serve_one(render: Render, numbered: tuple[int, Entry]) -> Served:
    number, entry = numbered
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


def _failure(name: str, error: str, format: str, columns: Sequence[str]) -> str:
    if format == "json":
        return json_line({"name": name, "error": error})
    if format == "tsv" and "error" in columns:
        return tsv_row({"name": name, "error": error}.get(column) for column in columns)
    return f"# failed: {one_line(error)}\n" if format == "text" else ""
