"""The short ways of writing an alignment: lower case for insertions, dots for the first row."""

import re
from typing import NamedTuple

from energy import InputError
from energy.errors import warn

A2M, STOCKHOLM = "a2m", "stockholm"
_NO_MATCH = re.compile("[a-z.]+")


class Written(NamedTuple):
    """A record's row as its file has it."""

    text: str
    dialect: str | None
    alignment: int  # its place among those of the file


def has_insertions(source: str, rows: list[str], dialect: str | None) -> bool:
    """Whether lower case means an insertion. `dialect` is None unless the file settles it."""
    if dialect == STOCKHOLM or len(rows) < 2 or (dialect != A2M and len(set(map(len, rows))) == 1):
        return False
    counts = [len(_NO_MATCH.sub("", row)) for row in rows]
    odd = next((k for k, count in enumerate(counts) if count != counts[0]), None)
    if odd is not None and dialect == A2M:
        raise InputError(
            f"row {odd + 1} of {source} has {counts[odd]} columns apart from lower case and row 1 "
            f"has {counts[0]}, but in A2M and A3M they must be equally many"
        )
    return odd is None and counts[0] > 0


def without_dittos(source: str, rows: list[str], dialect: str | None) -> list[str]:
    if dialect or len(rows) < 2 or len(set(map(len, rows))) > 1:
        return rows
    others = "".join(rows[1:])
    if "." in rows[0] or others.count(".") <= sum(map(str.isalpha, others)):
        return rows
    warn(f"{source}: most of the rows' letters are dots, so a dot is read as the first row's base")
    return [
        "".join(top if own == "." else own for top, own in zip(rows[0], row, strict=True))
        for row in rows
    ]
