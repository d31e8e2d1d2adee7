"""Checking aligned rows and homologs, and choosing a diverse few among many."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assembler.evidence.dialects import Written, has_insertions, without_dittos
from assembler.evidence.insertions import Unpadded, padded_if_small, without_gaps
from energy import InputError
from energy.errors import check_type, collecting_warnings, warn
from energy.sequence import BASES, GAPS, clean_sequence
from energy.thermo.codes import GAP_CODE, codes_of
from energy.thermo.tables import Floats, values_for

Codes = NDArray[np.int8]
UNKNOWN = 0  # beside the bases 1 to 4, so that `PAIR_TYPE` reads them
MOST_CONSIDERED = 1000

_IS_CLEAN = re.compile("[ACGUN-]*")
_GAP = re.compile(f"[{re.escape(GAPS)}]")
_ALIKE = 0.8
_LONG_GAP = 6  # bases; a relative that lacks so many lacks the whole element


def rows_for(name: str, given: Any, sequence: str) -> Sequence[str]:
    """Records that were read from a file get their gaps back."""
    rows = values_for(given, sequence)
    if isinstance(rows, Unpadded | str | bytes) or not isinstance(rows, Iterable):
        return rows if isinstance(rows, Unpadded) else check_rows(name, rows)
    rows = list(rows.values() if isinstance(rows, Mapping) else rows)
    written = [_written(row) for row in rows]
    if name == "alignment" and len({one.alignment for one in written if one}) > 1:
        holding = (
            one for one, row in zip(written, rows, strict=True) if one and row.sequence == sequence
        )
        if (own := next(holding, None)) is None:
            raise InputError("the rows are of several alignments, but the sequence is in none")
        return check_rows(
            name, [one.text for one in written if one and one[1:] == own[1:]], own.dialect
        )
    texts = [one.text if one else row for one, row in zip(written, rows, strict=True)]
    return check_rows(name, texts, next((one.dialect for one in written if one), None))


def _written(row: Any) -> Written | None:
    """None too if the record's sequence has since been replaced."""
    written: Written | None = getattr(row, "_written", None)
    with collecting_warnings():
        is_same = written and clean_sequence(_GAP.sub("", written.text)) == row.sequence
    return written if is_same else None


def check_rows(name: str, rows: Any, dialect: str | None = None) -> Sequence[str]:
    """Return upper-case RNA with `-` for gaps, from texts or records."""
    if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
        raise InputError(f"{name} is {rows!r:.60}, but must be a list of sequences")
    texts = [
        "".join(check_type(f"row {number} of {name}", getattr(row, "sequence", row), str).split())
        for number, row in enumerate(rows, 1)
    ]
    is_unpadded = has_insertions(name, texts, dialect)
    texts = [text.replace(".", "") for text in texts] if is_unpadded else texts
    cleaned, notes = [], list[str]()
    for number, given in enumerate(
        texts if is_unpadded else without_dittos(name, texts, dialect), 1
    ):
        place = f"row {number} of {name}"
        text = _GAP.sub("-", given).upper().replace("T", "U")
        if not _IS_CLEAN.fullmatch(text):
            try:
                with collecting_warnings() as warnings:
                    bases = iter(clean_sequence(text.replace("-", "")))
                text = "".join(mark if mark == "-" else next(bases, "") for mark in text)
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
            notes += [f"{place}: {warning}" for warning in warnings]
        if is_unpadded and not given.isupper():
            both = zip(given, text, strict=False)
            text = "".join(new.lower() if old.islower() else new for old, new in both)
        cleaned.append(text)
    if not cleaned:
        raise InputError(f"{name} is empty, but needs at least one sequence")
    for note in notes[:1]:
        warn(note)
    return padded_if_small(Unpadded(cleaned)) if is_unpadded else tuple(cleaned)


def own_row(rows: Sequence[str], sequence: str) -> int:
    """The first row of an alignment that is the sequence."""
    for number, row in enumerate(() if isinstance(rows, Unpadded) else rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(
                f"row {number} of the alignment has {len(row)} "
                f"columns and row 1 has {len(rows[0])}, "
                "but they must be equally long; give unaligned sequences as homologs"
            )
    for number, bases in enumerate(without_gaps(rows)):
        if bases == sequence:
            return number
    raise InputError(
        f"none of the alignment's {len(rows)} rows is the sequence once its gaps are gone; "
        "add that row, or give the rows as homologs"
    )


def codes_at(rows: Sequence[str], columns: NDArray[np.intp]) -> Codes:
    """[row, column]"""
    if isinstance(rows, Unpadded):
        return np.array([codes_of(row) for row in rows.at(columns)])
    return np.array([codes_of(row)[columns] for row in rows])


def spread_out(rows: list[str]) -> list[str]:
    """Distinct rows; of very many, an even sample, which bounds all later work."""
    distinct = list(dict.fromkeys(rows))
    places = np.linspace(0, len(distinct) - 1, min(len(distinct), MOST_CONSIDERED))
    return [distinct[round(place)] for place in places]


def decode(codes: Codes) -> str:
    return np.frombuffer(f"N{BASES}-".encode(), np.uint8)[codes].tobytes().decode()


def has_data(codes: Codes) -> Floats:
    """[row, base of the first]: 0 at N, in a long gap or one at an end, and where all have gaps."""
    is_gap = (codes == GAP_CODE) | (codes == UNKNOWN)
    places, length = np.arange(codes.shape[1]), codes.shape[1]
    before = np.maximum.accumulate(np.where(is_gap, -_LONG_GAP - 1, places), axis=1)
    after = np.minimum.accumulate(np.where(is_gap, length + _LONG_GAP, places)[:, ::-1], axis=1)[
        :, ::-1
    ]
    data = (after - before <= _LONG_GAP) & (codes != UNKNOWN) & ~is_gap[1:].all(axis=0)
    data[0] = True
    return np.asarray(data, np.float64)


def identities(codes: Codes, data: Floats) -> Floats:
    """For each two aligned rows, the share of equal columns among those where both have data."""
    known = data.astype(np.float32)
    planes = np.concatenate([(codes == code) * known for code in range(1, GAP_CODE + 1)], axis=1)
    alike = planes @ planes.T / np.maximum(1, known @ known.T)
    np.fill_diagonal(alike, 1)
    return np.asarray(alike, np.float64)


def diverse_rows(codes: Codes, most: int) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Row 0 and the least alike of those that differ from it, with their weights and data."""
    data = has_data(codes)
    telling = np.flatnonzero(
        ((codes != codes[0]) * data).any(axis=1) | (np.arange(len(codes)) == 0)
    )
    alike = identities(codes[telling], data[telling])
    chosen = most_diverse(alike, most)
    return telling[chosen], row_weights(alike[np.ix_(chosen, chosen)]), data[telling[chosen]]


def most_diverse(alike: Floats, count: int) -> list[int]:
    """Row 0, then always the row least like those chosen."""
    chosen, nearest = [0], alike[0].copy()
    nearest[0] = np.inf
    while len(chosen) < min(count, len(alike)):
        chosen.append(int(nearest.argmin()))
        nearest = np.maximum(nearest, alike[chosen[-1]])
        nearest[chosen[-1]] = np.inf
    return chosen


def row_weights(alike: Floats) -> Floats:
    """Near copies share one vote."""
    weights = 1 / (alike >= _ALIKE).sum(axis=1)
    return np.asarray(weights / weights.sum())
