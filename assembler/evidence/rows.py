"""Checking aligned rows and homologs, and choosing a diverse few among many."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from energy import InputError
from energy.errors import check_type, collecting_warnings, warn
from energy.sequence import BASES, GAPS, clean_sequence
from energy.thermo.tables import Floats

Codes = NDArray[np.int8]
UNKNOWN, GAP = 0, 5  # beside the bases 1 to 4, so that `PAIR_TYPE` reads them
MOST_CONSIDERED = 1000

_CODE = np.zeros(256, np.int8)
_CODE[list(f"{BASES}-".encode())] = range(1, 6)
_IS_CLEAN = re.compile("[ACGUN-]*")
_GAP = re.compile(f"[{re.escape(GAPS)}]")
_ALIKE = 0.8


def check_rows(name: str, rows: Any) -> list[str]:
    """Return upper-case RNA with `-` for gaps, from texts, records, or names mapped to texts."""
    if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
        raise InputError(f"{name} is {rows!r:.60}, but must be a list of sequences")
    cleaned, notes = [], list[str]()
    for number, row in enumerate(rows.values() if isinstance(rows, Mapping) else rows, 1):
        place = f"row {number} of {name}"
        text = check_type(place, getattr(row, "sequence", row), str)
        text = _GAP.sub("-", "".join(text.split())).upper().replace("T", "U")
        if not _IS_CLEAN.fullmatch(text):
            try:
                with collecting_warnings() as warnings:
                    bases = iter(clean_sequence(text.replace("-", "")))
                text = "".join(mark if mark == "-" else next(bases, "") for mark in text)
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
            notes += [f"{place}: {warning}" for warning in warnings]
        cleaned.append(text)
    if not cleaned:
        raise InputError(f"{name} is empty, but needs at least one sequence")
    for note in notes[:1]:
        warn(note)
    return cleaned


def own_row(rows: list[str], sequence: str) -> int:
    """The first row of an alignment that is the sequence."""
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(
                f"row {number} of the alignment has {len(row)} "
                f"columns and row 1 has {len(rows[0])}, "
                "but they must be equally long; give unaligned sequences as homologs"
            )
    for number, row in enumerate(rows):
        if row.replace("-", "") == sequence:
            return number
    raise InputError(
        f"none of the alignment's {len(rows)} rows is the sequence once its gaps are gone; "
        "add that row, or give the rows as homologs"
    )


def encode(row: str) -> Codes:
    return _CODE[np.frombuffer(row.encode(), np.uint8)]


def spread_out(rows: list[str]) -> list[str]:
    """Distinct rows; of very many, an even sample, which bounds all later work."""
    distinct = list(dict.fromkeys(rows))
    places = np.linspace(0, len(distinct) - 1, min(len(distinct), MOST_CONSIDERED))
    return [distinct[round(place)] for place in places]


def identities(codes: Codes) -> Floats:
    """For each two aligned rows, the share of equal bases among the longer one's."""
    planes = np.concatenate([codes == base for base in range(1, 5)], axis=1).astype(np.float32)
    sizes = planes.sum(axis=1)
    alike = planes @ planes.T / np.maximum(1, np.maximum.outer(sizes, sizes))
    np.fill_diagonal(alike, 1)
    return np.asarray(alike, np.float64)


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
