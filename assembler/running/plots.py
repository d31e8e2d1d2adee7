"""`--plot`: a picture a record, which is never allowed to cost a result."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from assembler.pictures.canvas import DPI, save
from energy.errors import warn

_LONGEST_NAME = 60


def plot(
    path: str | None,
    name: str,
    number: int | None,
    make_figure: Callable[[], Any],
    dpi: float = DPI,
) -> None:
    """`number` is None for an only record."""
    if path:
        try:
            save(make_figure(), picture_path(path, name, number), dpi)
        except Exception as error:  # whatever it is, the result is worth more
            warn(f"the picture failed: {error}")


def picture_path(template: str, name: str, number: int | None) -> str:
    """One file a record, beside `template`. The number keeps records of one name apart."""
    if number is None:
        return template
    path = Path(template)
    harmless = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:_LONGEST_NAME]
    return str(path.with_name(f"{path.stem}-{number}-{harmless}{path.suffix}"))
