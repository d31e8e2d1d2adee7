"""Headings, reactivities and reagents as the cells of a table spell them."""

import csv
import math
import re

from assembler.evidence.probing import KIN_OF_1M7
from energy import InputError
from energy.thermo.tables import NO_DATA_BELOW

_NO_DATA = {"na", "n/a", "#n/a", "nan", "-nan", "none", "null", "-", ""}
_REAGENTS = {"DMS": "dms", "2A3": "2a3", "1M7": "|".join(("1M7", *KIN_OF_1M7)).lower()}


def split_cells(text: str, delimiter: str | None = None) -> list[str]:
    """Unless told, a comma parts cells only where nothing else does: it may be a decimal comma."""
    text = text.strip(" ")
    has_commas = re.match(r'("[^"]*"|[^\s,]*),', text) and not re.match(r"-?\d+,\d+ +[^\s,]", text)
    delimiter = delimiter or next(
        (mark for mark in "\t;|" if mark in text), "," if has_commas else None
    )
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    cells = next(csv.reader([text], delimiter=delimiter), []) if delimiter else text.split()
    return [cell.strip(" \"'[]") for cell in cells] or [""]


def heading_key(cell: str) -> str:
    return re.sub(r"[^a-z0-9]", "", cell.lower())


def reactivity(cell: str) -> float:
    """NaN for no data."""
    if cell.strip().lower() in _NO_DATA:
        return math.nan
    try:
        value = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.inf
    if math.isinf(value):
        raise InputError(f"{cell[:40]!r} is no reactivity; write a number, or -999 for no data")
    return value if value > NO_DATA_BELOW else math.nan


def is_value(cell: str) -> bool:
    try:
        reactivity(cell)
    except InputError:
        return False
    return True


def numbers_in(cell: str) -> list[str]:
    """The values of a cell such as `[0.1, 0.7, NaN]`, or none if it is no such list."""
    cell = cell.strip("[]() ")
    values = cell.split(";") if ";" in cell else re.split(r"\s*[,|]\s*|\s+", cell)
    return values if len(values) > 2 and all(map(is_value, values)) else []


def reagent_in(text: str) -> str | None:
    """The reagent that a heading or an annotation names. 1M7 stands for its kin."""
    named = [
        reagent
        for reagent, names in _REAGENTS.items()
        if re.search(f"(?<![a-z])({names})(?![a-z])|^({names})(map|react)", text.lower())
    ]
    return named[0] if len(named) == 1 else None


def reagent_named(text: str) -> str | None:
    """Where a reagent is asked for, SHAPE is one. As a heading it only means reactivities."""
    return reagent_in(text) or ("1M7" if heading_key(text) == "shape" else None)
