"""A file that holds one constraint, alone or below a title and its sequence."""

import os
import re

from assembler.formats.drafts import content_of
from assembler.formats.limits import Limit, Meter
from assembler.formats.lines import LOCARNA_LINE, is_plain_bases, without_energy
from energy import InputError

_LIMIT = Limit(1_000_000)


def marks_in(text: str) -> str:
    """`text` is the marks themselves, unless it names a file."""
    looks_like_path = re.fullmatch(r".*/.*|[\w-]+\.(?!x+$)[a-z]{2,10}", text) and not set(
        text
    ) & set("(|[")
    if not (os.path.isfile(text) or looks_like_path):
        return text
    lines = content_of([line.text for line in Meter(_LIMIT).lines(text)])
    if (
        sum(line.startswith(">") and any(map(str.isalnum, line.replace("x", ""))) for line in lines)
        > 1
    ):
        raise InputError(
            f"{text} has several records, but --constraint takes one; fold that file itself"
        )
    marks = ""
    for line in lines[lines[0].startswith(">") :] if lines else ():
        if tagged := LOCARNA_LINE.fullmatch(line):
            marks += tagged[1] * (tagged[2] == "S")
        elif not is_plain_bases("".join(line.split())):
            marks += without_energy(line)
    if not marks:
        raise InputError(f"{text} has no line of marks: . x | or brackets")
    return marks
