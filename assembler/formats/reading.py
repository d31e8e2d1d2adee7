"""Reading any supported file, whose format is told by its content."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from assembler.formats.connect import BPSEQ_ROW, CT_ROW, parse_bpseq, parse_ct
from assembler.formats.drafts import Draft, Line, LineError, Lines, is_comment
from assembler.formats.fasta import parse_plain
from assembler.formats.record import Entry, Record
from assembler.formats.stockholm import parse_stockholm
from assembler.formats.tables import find_header, guess_header, parse_json, parse_table
from energy import InputError
from energy.files import FilePath, source_name, text_lines

_LINES_TO_SNIFF = 200


def read(path: FilePath) -> Iterator[Record]:
    """Yield the records of a file, one at a time. `docs/files.md` lists the formats.

    A wrong record raises `InputError` when it is reached, with its file, line and cause.
    """
    return (entry.require() for entry in read_entries(path))


def read_entries(path: FilePath) -> Iterator[Entry]:
    """Like `read`, but go on past wrong records. Those without a name are named after the file."""
    source = source_name(path)
    number = 0
    try:
        for number, draft in enumerate(
            _parse(Line(*line) for line in enumerate(text_lines(path), 1)), 1
        ):
            stem = "sequence" if path == "-" else Path(path).name.split(".")[0]
            name = draft.name or (stem if number == 1 else f"{stem}_{number}")
            label = f"record {number}" + (f" ({draft.name})" if draft.name else "")
            try:
                entry = Entry(f"{source}, {label}", name, draft.build(name))
            except InputError as error:
                line = error.line if isinstance(error, LineError) else draft.line
                entry = Entry(
                    f"{source}, line {line}, {label}",
                    name,
                    None,
                    f"{source}, line {line}, {label}: {error}",
                )
            yield entry
    except csv.Error as error:
        raise InputError(
            f"{source}, after record {number}: the table is malformed: {error}"
        ) from None
    if not number:
        raise InputError(f"{source}: the file holds no sequence or structure")


def _parse(lines: Lines) -> Iterator[Draft]:
    """The first line that only one format could have decides. A CT header can look like BPSEQ."""
    head = list(islice(lines, _LINES_TO_SNIFF))
    everything = chain(head, lines)
    has_title = False
    for place, (_, text) in enumerate(head):
        if re.match(r"\s*#\s*STOCKHOLM", text):
            return parse_stockholm(islice(everything, place, None))
        if re.match(r'\s*\{\s*"', text):
            return parse_json(everything)
        if CT_ROW.fullmatch(text):
            return parse_ct(everything)
        if not has_title and find_header(text):
            return parse_table(head[place], islice(everything, place + 1, None))
        has_title |= text.lstrip().startswith(">")
    if any(BPSEQ_ROW.fullmatch(text) for _, text in head):
        return parse_bpseq(everything)
    if not has_title and (
        header := guess_header([text for _, text in head if text.strip() and not is_comment(text)])
    ):
        return parse_table(Line(0, header), everything)
    return parse_plain(everything)
