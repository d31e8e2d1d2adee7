"""`--plot`: checked before any search, and never allowed to cost a result."""

import os
import re
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from assembler.commands import options
from assembler.pictures.canvas import picture_format, save
from assembler.running.evidence_files import evidence_files
from assembler.running.outputs import check_not_input, check_writable
from energy import InputError
from energy.errors import warn

_LONGEST_NAME = 60


def check_outputs(arguments: Namespace, *, draws_here: bool = True) -> None:
    for path in arguments.output, arguments.plot:
        check_not_input(path, [*options.files_read(arguments), *evidence_files(arguments)])
    if arguments.plot:
        picture_format(arguments.plot)
        if draws_here:
            check_writable(arguments.plot)
        if arguments.output and os.path.realpath(arguments.plot) == os.path.realpath(
            arguments.output
        ):
            raise InputError(
                f"--plot and --output are both {arguments.plot}, but must be different files"
            )


def plot(path: str | None, name: str, number: int | None, make_figure: Callable[[], Any]) -> None:
    """`number` is None for an only record."""
    if path:
        try:
            save(make_figure(), path if number is None else picture_path(path, name, number))
        except Exception as error:  # whatever it is, the result is worth more
            warn(f"the picture failed: {error}")


def picture_path(template: str, name: str, number: int) -> str:
    """One file a record, beside `template`. The number keeps records of one name apart."""
    path = Path(template)
    harmless = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:_LONGEST_NAME]
    return str(path.with_name(f"{path.stem}-{number}-{harmless}{path.suffix}"))
