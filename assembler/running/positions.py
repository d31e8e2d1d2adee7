"""Results that are places in a long sequence, and BED, their format."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from assembler.formats.record import Entry
from assembler.formats.writing import one_line
from energy.errors import warn

_HIGHEST_SCORE = 1000


def for_positions(entries: Iterable[Entry], format: str) -> Iterator[Entry]:
    for entry in entries:
        if entry.had_gaps:
            warn(
                f"{entry.place}: its gaps are removed, so positions "
                "count bases, not the file's columns"
            )
        if format == "bed" and entry.record and entry.version:
            entry = replace(entry, record=replace(entry.record, name=entry.version))
        yield entry


def bed_row(record: str, start: int, stop: int, name: str, score: float, strand: str) -> str:
    chromosome, name = ((one_line(text).split() or ["sequence"])[0] for text in (record, name))
    shown = min(_HIGHEST_SCORE, max(0, round(score)))
    return f"{chromosome}\t{start}\t{stop}\t{name}\t{shown}\t{strand}\n"
