"""Writing records as dot-bracket, CT, BPSEQ, TSV, CSV or JSON lines."""

import csv
import gzip
import io
import json
import math
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import IO, Any

from assembler.evidence.insertions import Unpadded
from assembler.folding import results
from assembler.formats.drafts import SCORE_NOTE
from assembler.formats.record import Record, data_of, sequence_of, structure_of
from assembler.formats.tables import protect_cell
from energy import InputError, Structure
from energy.errors import check_choice, warn
from energy.files import FilePath, replacing
from energy.sequence import BREAK, without_break
from energy.structures.brackets import remove_crossings
from energy.structures.structure import partners

FORMATS = ("dbn", "ct", "bpseq", "tsv", "json", "csv", "layers", "secstruct")
DELIMITERS = {"tsv": "\t", "csv": ","}
LEAST_SAMPLED = 0.0005
RECORD_COLUMNS = ("name", "sequence", "structure", "constraint")

_SUFFIXES = (
    dict.fromkeys(("db", "dot", "fa", "fasta"), "dbn")
    | {"jsonl": "json", "ndjson": "json", "sto": "stockholm", "stk": "stockholm", "htm": "html"}
    | {name: name for name in (*FORMATS[:6], "stockholm", "html", "bed")}
)
_NOT_WRITTEN = (
    "svg png pdf jpg jpeg gif tif tiff ps eps xls xlsx ods doc docx rtf parquet xml yaml yml toml "
    "zip bz2 xz zst aln afa a2m a3m gb gbk embl fastq fq rdat st gff gff3 gtf bedgraph pdb cif"
)


def write(records: Any, path: FilePath, format: str | None = None) -> None:
    """Write records or results in a format of `FORMATS`, by default the one that the suffix names.

    A mapping gives them their names. An existing file is replaced only once the new one is whole.
    """
    format = check_choice("format", format or format_of(path), FORMATS)
    is_one = (
        not isinstance(records, Iterable) or isinstance(records, str) or hasattr(records, "error")
    )
    named = (
        records.items()
        if isinstance(records, Mapping)
        else enumerate([records] if is_one else records, 1)
    )
    with replacing(path) as stream, packing(path, stream) as packed:
        packed.write(heading(format, RECORD_COLUMNS).encode())
        for name, item in named:
            try:
                packed.write(_render_item(item, str(name), format).encode(errors="replace"))
            except InputError as error:
                raise InputError(f"{path}, record {name}: {error}") from None


def _render_item(item: Any, name: str, format: str) -> str:
    """Of a record, an outcome, an ensemble, a prediction, a mutant or a design."""
    if isinstance(item, Record):
        return render_record(item, format)
    name = getattr(item, "name", name)
    if getattr(item, "error", None):
        warn(f"record {name} is not written, since it failed: {item.error}")
        return ""
    item = getattr(item, "result", item)
    item = getattr(item, "mfe", item)
    if not (hasattr(item, "sequence") and hasattr(item, "energy")):
        raise InputError(f"it is {item!r:.60}, but must be a Record or a result with a sequence")
    structure = getattr(item, "target", None) or item.structure
    is_score = isinstance(item, results.Prediction) and results.is_score(item)
    return render_result(name, item.sequence, structure, format, item.energy, is_score=is_score)


def format_of(path: FilePath) -> str | None:
    """The format that a suffix names, before any `.gz`. It may be one that is never written."""
    suffix = Path(str(path).lower().removesuffix(".gz")).suffix.lstrip(".")
    return _SUFFIXES.get(suffix, suffix if suffix in _NOT_WRITTEN.split() else None)


def packing(path: FilePath, stream: IO[bytes]) -> AbstractContextManager[Any]:
    is_gzip = str(path).lower().endswith(".gz")
    return gzip.GzipFile("", "wb", 6, stream, mtime=0) if is_gzip else nullcontext(stream)


def heading(format: str, columns: Iterable[str]) -> str:
    return table_row(columns, format) if format in DELIMITERS else ""


def render_result(
    name: str,
    sequence: str,
    structure: Structure,
    format: str,
    energy: float | None,
    *,
    is_score: bool = False,
) -> str:
    """The sequence keeps its letters, so DNA stays DNA."""
    return render_record(
        Record(name, sequence, structure), format, energy, sequence, is_score=is_score
    )


def render_record(
    record: Record,
    format: str,
    energy: float | None = None,
    letters: str | None = None,
    *,
    is_score: bool = False,
) -> str:
    sequence = letters or record.sequence
    if format in (*DELIMITERS, "json"):
        structure = None if record.structure is None else str(record.structure)
        fields = dict(
            zip(
                RECORD_COLUMNS,
                (record.name, sequence, structure, record.constraint),
                strict=True,
            )
        )
        if format in DELIMITERS:
            return table_row(fields.values(), format)
        return json_line(
            {key: value for key, value in (fields | data_of(record)).items() if value is not None}
        )
    name = one_line(record.name)
    if format in ("layers", "secstruct"):
        return _for_modelling(record, format)
    if format == "dbn":
        name += f" {SCORE_NOTE}" * (is_score and energy is not None)
        # The energy goes where RNAfold puts it.
        structure = f"{record.structure or ''}" + ("" if energy is None else f" ({energy:.2f})")
        return "".join(f"{line}\n" for line in (f">{name}", sequence, structure) if line)
    bases, own = without_break(sequence or sequence_of(record)), structure_of(record)
    rows = list(enumerate(zip(bases, partners(own), strict=True), 1))
    if format == "bpseq":
        refuse_break(record, format)
        return f"#Name: {name}\n" + "".join(
            f"{k} {base} {partner + 1}\n" for k, (base, partner) in rows
        )
    title = (
        name if energy is None else f"{'SCORE' if is_score else 'ENERGY'} = {energy:.2f}  {name}"
    )
    lines, cut = [f"{len(rows):5d}  {title}\n"], own.cut or len(rows)
    for k, (base, partner) in rows:
        before, after = (k - 1) * (k != cut + 1), (k + 1) * (k not in (cut, len(rows)))
        lines.append(
            f"{k:5d} {base} {before:7d} {after:4d} {partner + 1:4d} {k - cut * (k > cut):4d}\n"
        )
    return "".join(lines)


def _for_modelling(record: Record, format: str) -> str:
    """SimRNA takes a line for each nested set of pairs, and Rosetta a structure above its bases."""
    structure = structure_of(record)
    if format == "secstruct":
        return f"{structure}\n{sequence_of(record).lower()}\n".replace(BREAK, ",")
    layers, pairs = list[Structure](), structure.pairs
    while pairs or not layers:
        layers.append(Structure(len(structure), remove_crossings(pairs), structure.cut))
        pairs = tuple(pair for pair in pairs if pair not in layers[-1].pairs)
    return "".join(f"{layer}\n" for layer in layers).replace(BREAK, " ")


def refuse_break(record: Record, format: str) -> None:
    if structure_of(record).cut:
        raise InputError(
            f"it has two strands, but {format} cannot keep the break; use ct, dbn, json or a table"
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


def table_row(cells: Iterable[object], format: str) -> str:
    row = io.StringIO()
    csv.writer(row, delimiter=DELIMITERS[format], lineterminator="\n").writerow(map(_cell, cells))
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
    if isinstance(value, list | tuple | Unpadded):
        return [_strict(member) for member in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value
