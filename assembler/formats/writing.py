"""Writing records as dot-bracket, CT, BPSEQ, TSV or JSON lines."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from assembler.formats.record import Record, data_of, sequence_of, structure_of
from assembler.formats.tables import protect_cell
from energy import InputError
from energy.errors import check_choice, check_type
from energy.files import FilePath, replacing
from energy.structures.structure import partners

FORMATS = ("dbn", "ct", "bpseq", "tsv", "json")
LEAST_SAMPLED = 0.0005
RECORD_COLUMNS = ("name", "sequence", "structure", "constraint")

_SUFFIXES = (
    {name: name for name in FORMATS}
    | dict.fromkeys(("db", "dot", "fa", "fasta"), "dbn")
    | {"jsonl": "json", "sto": "stockholm", "stk": "stockholm"}
)


def write(records: Iterable[Record], path: FilePath, format: str | None = None) -> None:
    """Write records in a format of `FORMATS`, by default the one that the suffix names.

    An existing file is replaced only once the new one is whole.
    """
    format = check_choice("format", format or format_of(path), FORMATS)
    with replacing(path) as stream:
        stream.write(heading(format, RECORD_COLUMNS).encode())
        for number, record in enumerate([records] if isinstance(records, Record) else records, 1):
            try:
                stream.write(
                    render_record(check_type("a record", record, Record), format).encode(
                        errors="replace"
                    )
                )
            except InputError as error:
                raise InputError(f"{path}, record {number}: {error}") from None


def format_of(path: FilePath) -> str | None:
    return _SUFFIXES.get(Path(path).suffix.lower().lstrip("."))


def heading(format: str, columns: Iterable[str]) -> str:
    return tsv_row(columns) if format == "tsv" else ""


def render_record(record: Record, format: str, energy: float | None = None) -> str:
    if format in ("tsv", "json"):
        structure = None if record.structure is None else str(record.structure)
        fields = dict(
            zip(
                RECORD_COLUMNS,
                (record.name, record.sequence, structure, record.constraint),
                strict=True,
            )
        )
        if format == "tsv":
            return tsv_row(fields.values())
        return json_line(
            {key: value for key, value in (fields | data_of(record)).items() if value is not None}
        )
    name = one_line(record.name)
    if format == "dbn":
        # The energy goes where RNAfold puts it.
        structure = f"{record.structure or ''}" + ("" if energy is None else f" ({energy:.2f})")
        return "".join(f"{line}\n" for line in (f">{name}", record.sequence, structure) if line)
    rows = list(enumerate(zip(sequence_of(record), partners(structure_of(record)), strict=True), 1))
    if format == "bpseq":
        return f"#Name: {name}\n" + "".join(
            f"{k} {base} {partner + 1}\n" for k, (base, partner) in rows
        )
    title = name if energy is None else f"ENERGY = {energy:.2f}  {name}"
    return f"{len(rows):5d}  {title}\n" + "".join(
        f"{k:5d} {base} {k - 1:7d} {(k + 1) % (len(rows) + 1):4d} {partner + 1:4d} {k:4d}\n"
        for k, (base, partner) in rows
    )


def one_line(text: str) -> str:
    """Replace control characters, which could forge a record or drive a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def percent(probability: float) -> str:
    return "<0.01%" if 0 < probability < 0.00005 else f"{probability:.2%}"


def weight(probability: float) -> str:
    """Sampling cannot tell a smaller weight from none."""
    if probability < LEAST_SAMPLED:
        return f"below {LEAST_SAMPLED:.2%}"
    return (
        f"above {1 - LEAST_SAMPLED:.2%}"
        if probability > 1 - LEAST_SAMPLED
        else percent(probability)
    )


def tsv_row(cells: Iterable[object]) -> str:
    row = io.StringIO()
    csv.writer(row, delimiter="\t", lineterminator="\n").writerow(map(_cell, cells))
    return row.getvalue()


def json_line(fields: Mapping[str, Any]) -> str:
    return json.dumps(_strict(fields), allow_nan=False) + "\n"


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return protect_cell(one_line(value)) if isinstance(value, str) else value


def _strict(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _strict(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(member) for member in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value
