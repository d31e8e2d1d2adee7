"""Reading any supported file. Each format recognises its own files; the rest are refused."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path

from assembler.evidence.dialects import A2M, STOCKHOLM, Written
from assembler.formats import (
    bprna,
    clustal,
    columns,
    connect,
    fasta,
    fastq,
    flatfiles,
    rdat,
    rna_framework,
    seq,
    stockholm,
    tables,
    vienna,
)
from assembler.formats.drafts import GAPS_REMOVED, Draft, Format, is_comment, peek
from assembler.formats.foreign import refuse_foreign
from assembler.formats.limits import NO_LIMIT, Limit, Meter
from assembler.formats.lines import is_sequence, is_structure
from assembler.formats.profile import as_drafts
from assembler.formats.record import Entry, Record, length_of
from assembler.stockholm import Block
from energy import InputError
from energy.errors import check_choice, collecting_warnings, warn
from energy.files import FilePath, Line, LineError, source_name
from energy.sequence import strip_layout

# The surest signs come first. A CT header can look like a row of BPSEQ.
INPUT_FORMATS = {
    "stockholm": Format(stockholm.recognises, stockholm.parse, is_alignment=True),
    "clustal": Format(clustal.recognises, clustal.parse, is_alignment=True),
    **{
        name: Format(partial(flatfiles.recognises, name), partial(flatfiles.parse, name), 8)
        for name in ("genbank", "embl")
    },
    "rdat": Format(rdat.recognises, lambda lines: as_drafts(rdat.parse(lines)), is_alignment=True),
    "xml": Format(
        rna_framework.recognises, lambda lines: as_drafts(rna_framework.parse(lines)), 12, True
    ),
    "fastq": Format(fastq.recognises, fastq.parse),
    "json": Format(tables.recognises_json, tables.parse_json),
    "st": Format(bprna.recognises, bprna.parse, 40),
    "profile": Format(columns.recognises, lambda lines: as_drafts(columns.parse(lines)), 250),
    "ct": Format(connect.recognises_ct, connect.parse_ct, 90),
    "vienna": Format(vienna.recognises, vienna.parse),
    "table": Format(tables.recognises, tables.parse),
    "bpseq": Format(connect.recognises_bpseq, connect.parse_bpseq, 60),
    "seq": Format(seq.recognises, seq.parse),
    "fasta": Format(fasta.recognises, fasta.parse),
    "layers": Format(lambda _: False, fasta.parse_layers, 12),
}
INPUT_FORMATS |= dict.fromkeys(("dbn", "secstruct"), INPUT_FORMATS["fasta"]) | dict.fromkeys(
    ("csv", "tsv"), INPUT_FORMATS["table"]
)
_LINES_TO_SNIFF, _LONGEST_ROW = 200, 100_000


def read(path: FilePath, format: str | None = None) -> Iterator[Record]:
    """Yield the records of a file, one at a time. `docs/files.md` lists the formats.

    A wrong record raises `InputError` when it is reached, with its file, line and cause.
    """
    if format is not None:
        check_choice("format", format, INPUT_FORMATS)
    return _records(path, format)


def _records(path: FilePath, format: str | None) -> Iterator[Record]:
    """Each remembers its row, so that the records of an alignment can serve as one."""
    block, alignment = None, 0
    for number, draft in enumerate(read_drafts(path, format, NO_LIMIT), 1):
        record = entry_of(path, number, draft, NO_LIMIT).require()
        block, alignment = draft.block, alignment + (draft.block is not block)
        if draft.aligned and len(record.sequence or "") <= _LONGEST_ROW:
            text = strip_layout("\n".join(line.text for line in draft.aligned))
            vars(record)["_written"] = Written(text, dialect_of(path, block), alignment)
        yield record


def dialect_of(path: FilePath, block: object) -> str | None:
    if isinstance(block, Block):
        return STOCKHOLM
    return A2M if re.search(r"(?i)\.a[23]m(\.gz)?$", str(path)) else None


def read_entries(
    path: FilePath,
    format: str | None = None,
    limit: Limit = NO_LIMIT,
    unneeded: tuple[str, ...] = (),
) -> Iterator[Entry]:
    """Like `read`, but go on past wrong records. Those without a name are named after the file."""
    for number, draft in enumerate(read_drafts(path, format, limit), 1):
        yield entry_of(path, number, draft, limit, unneeded)


def entry_of(
    path: FilePath, number: int, draft: Draft, limit: Limit, unneeded: tuple[str, ...] = ()
) -> Entry:
    source = source_name(path)
    name = draft.name or (_stem(path) if number == 1 else f"{_stem(path)}_{number}")
    label = f"record {number}" + (f" ({draft.name})" if draft.name else "")
    try:
        with collecting_warnings() as warnings:
            record = _built(draft, name, unneeded)
            if draft.reagent and record.shape:
                record = replace(record, shape=None, probing={draft.reagent: record.shape})
        if (length := length_of(record)) > limit.bases:
            raise InputError(f"the record has {length:,} nt, but {limit}")
    except InputError as error:
        place = (
            f"{source}, line {error.line if isinstance(error, LineError) else draft.line}, {label}"
        )
        return Entry(place, name, None, f"{place}: {error}", cells=draft.cells)
    for warning in warnings:
        if warning != GAPS_REMOVED:
            warn(f"{source}, {label}: {warning}")
    return Entry(
        f"{source}, {label}",
        name,
        record,
        had_gaps=GAPS_REMOVED in warnings,
        version=draft.version,
        cells=draft.cells,
    )


def _built(draft: Draft, name: str, unneeded: tuple[str, ...]) -> Record:
    """A bad cell in a column that is not needed costs only that cell."""
    try:
        return draft.build(name)
    except InputError as error:
        for fields in (
            some for size in range(len(unneeded)) for some in combinations(unneeded, size + 1)
        ):
            with suppress(InputError):
                if draft.build_without and (record := draft.build_without(name, fields)):
                    warn(f"its {' and '.join(fields)} is left out, as it is not needed: {error}")
                    return record
        raise


def read_drafts(
    path: FilePath, format: str | None, limit: Limit, *, are_rows: bool = False
) -> Iterator[Draft]:
    source, meter, number = source_name(path), Meter(limit), 0
    try:
        head, lines = peek(meter.lines(path), _LINES_TO_SNIFF)
        chosen = INPUT_FORMATS[format] if format else _recognise(head)
        meter.expect(chosen)
        parse = fasta.parse_rows if are_rows and chosen.parse is fasta.parse else chosen.parse
        for number, draft in enumerate(_naming(source, parse(lines)), 1):  # noqa: B007
            meter.reset()
            yield draft
    except LineError as error:
        raise InputError(f"{source}, line {error.line}: {error}") from None
    except csv.Error as error:
        raise InputError(
            f"{source}, after record {number}: the table is malformed: {error}"
        ) from None
    if not number:
        raise InputError(f"{source}: the file holds no sequence or structure")


def _naming(source: str, drafts: Iterator[Draft]) -> Iterator[Draft]:
    """Put the file's name before a parser's warnings."""
    while True:
        with collecting_warnings() as warnings:
            draft = next(drafts, None)
        for warning in warnings:
            warn(f"{source}: {warning}")
        if draft is None:
            return
        yield draft


def _recognise(head: list[Line]) -> Format:
    texts = [line.text[:100_000] for line in head]
    refuse_foreign(texts)
    for format in INPUT_FORMATS.values():
        if format.recognises(texts):
            return format
    content = [line for line in head if line.text.strip() and not is_comment(line.text)]
    if not content:
        return INPUT_FORMATS["fasta"]
    odd = next(
        (line for line in content if not is_sequence(line.text) and not is_structure(line.text)),
        content[0],
    )
    raise LineError(
        odd.number,
        f"{odd.text.strip()[:60]!r} fits no known format; if the "
        "file is in one, name it with --input-format",
    )


def _stem(path: FilePath) -> str:
    return "sequence" if path == "-" else Path(re.sub(r"(?i)(?<=.)\.gz$", "", Path(path).name)).stem
