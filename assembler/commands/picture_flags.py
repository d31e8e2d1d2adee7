"""The flags that say how a picture looks."""

import os
import re
from argparse import ArgumentParser, Namespace
from typing import Any

from assembler.formats.reactivities import read_profile
from assembler.pictures.canvas import DPI
from assembler.pictures.drawing import LAYOUTS, check_dpi, check_size
from assembler.pictures.scene import COLOURINGS
from assembler.running.arguments import given
from assembler.running.ranges import span_from
from energy import InputError

PICTURE_FLAGS = ("layout", "color", "region", "size", "title", "labels", "dpi")


def add_looks(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("pictures")
    group.add_argument("--layout", choices=LAYOUTS, help="default arcs")
    group.add_argument(
        "--color",
        metavar="WHAT|FILE",
        help=f"{', '.join(COLOURINGS)}, or a file of one value a base",
    )
    group.add_argument(
        "--region", metavar="FIRST-LAST", help="draw only these bases, as they are numbered"
    )
    group.add_argument(
        "--offset",
        type=int,
        metavar="N",
        help="add this to the positions in pictures and the text report",
    )
    group.add_argument("--size", metavar="WIDTHxHEIGHT", help="in inches")
    group.add_argument("--title", metavar="TEXT", help="in place of the usual one; '' for none")
    group.add_argument(
        "--labels", action="store_true", help="number the helices as the report does"
    )
    group.add_argument("--dpi", type=float, metavar="N", help=f"of a PNG; default {DPI}")


def look_from(arguments: Namespace, skipped: int = 0) -> dict[str, Any]:
    """The keywords of `draw`, for what follows the first `skipped` bases."""
    look = given(arguments, (*PICTURE_FLAGS, "offset"))
    if skipped:
        look["offset"] = look.get("offset", 0) + skipped
    if look.get("color", COLOURINGS[0]) not in COLOURINGS:
        if not os.path.exists(look["color"]):
            raise InputError(
                f"--color is {look['color']!r}, but must be a "
                f"file or one of: {', '.join(COLOURINGS)}"
            )
        look["color"] = read_profile(look["color"])
    if "region" in look:
        look["region"] = span_from("--region", look["region"], look.get("offset", 0))
    if "size" in look:
        found = re.fullmatch(r"(\d+(?:\.\d+)?)[x×,](\d+(?:\.\d+)?)", look["size"])
        look["size"] = check_size((float(found[1]), float(found[2])) if found else look["size"])
    check_dpi(look.get("dpi", DPI))
    return look
