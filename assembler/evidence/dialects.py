"""The short ways of writing an alignment: lower case for insertions, dots for the first row."""

import re

from energy import InputError
from energy.errors import warn

A2M, STOCKHOLM = "a2m", "stockholm"
_MATCH_COLUMN = re.compile("([^a-z])")


def spelt_out(source: str, rows: list[str], dialect: str | None) -> list[str]:
    """`dialect` is None unless the file's format or suffix settles it."""
    if dialect == STOCKHOLM or len(rows) < 2:
        return rows
    if dialect == A2M or len(set(map(len, rows))) > 1:
        return _with_insertions(source, rows, is_certain=dialect == A2M)
    others = "".join(rows[1:])
    if "." in rows[0] or others.count(".") <= sum(map(str.isalpha, others)):
        return rows
    warn(f"{source}: most of the rows' letters are dots, so a dot is read as the first row's base")
    return [
        "".join(top if own == "." else own for top, own in zip(rows[0], row, strict=True))
        for row in rows
    ]


def _with_insertions(source: str, rows: list[str], *, is_certain: bool) -> list[str]:
    """Each row is split into insertions and the match columns between them."""
    pieces = [_MATCH_COLUMN.split(row.replace(".", "")) for row in rows]
    counts = [len(row) // 2 for row in pieces]
    odd = next((k for k, count in enumerate(counts) if count != counts[0]), None)
    if odd is not None and is_certain:
        raise InputError(
            f"row {odd + 1} of {source} has {counts[odd]} columns apart from lower case and row 1 "
            f"has {counts[0]}, but in A2M and A3M they must be equally many"
        )
    if odd is not None or not counts[0]:
        return rows
    widths = [max(map(len, column)) for column in zip(*pieces, strict=True)]
    return [
        "".join(piece.ljust(width, "-") for piece, width in zip(row, widths, strict=True))
        for row in pieces
    ]
