"""Headings, reactivities and reagents as the cells of a table spell them."""

import math
import re

from energy import InputError

_NO_DATA = {"na", "n/a", "#n/a", "nan", "-nan", "none", "null", "-", ""}
_NO_DATA_BELOW = -500  # programs write −999 or −500
_REAGENTS = {"DMS": "dms", "2A3": "2a3", "1M7": "1m7|1m6|nmia|nai|fai|bzcn|5nia"}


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
    return value if value > _NO_DATA_BELOW else math.nan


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
