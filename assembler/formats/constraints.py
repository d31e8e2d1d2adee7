"""A file that holds one constraint, alone or below a title and its sequence, or as a `.con`."""

import os
import re

from assembler.folding.constraints import FreeBeyond
from assembler.formats.drafts import content_of
from assembler.formats.limits import Limit, Meter
from assembler.formats.lines import LOCARNA_LINE, is_plain_bases, without_energy
from energy import InputError, Structure

_LIMIT = Limit(1_000_000)
_SECTION = re.compile(r"(DS|SS|Mod|Pairs|FMN|Forbids|Microarray Constraints):", re.IGNORECASE)


def marks_in(text: str) -> str:
    """`text` is the marks themselves, unless it names a file."""
    looks_like_path = re.fullmatch(r".*/.*|[\w-]+\.(?!x+$)[a-z]{2,10}", text) and not set(
        text
    ) & set("(|[")
    if not (os.path.isfile(text) or looks_like_path):
        return text
    lines = content_of([line.text for line in Meter(_LIMIT).lines(text)])
    if lines and _SECTION.match(lines[0]):
        return _from_sections(text, " ".join(lines))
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


def _from_sections(source: str, text: str) -> FreeBeyond:
    """RNAstructure lists positions under headings, and ends each list with −1."""
    marks, pairs, parts = dict[int, str](), list[tuple[int, int]](), _SECTION.split(text)
    for heading, body in zip(parts[1::2], parts[2::2], strict=True):
        words, kind = [word for word in body.split() if word != "-1"], heading.lower()
        if not words or (kind.startswith("micro") and words == ["0"]):
            continue
        if kind not in ("ds", "ss", "pairs"):
            raise InputError(
                f"{source} has entries under {heading}, but only DS, SS and Pairs apply"
            )
        for word in (one for one in words if not re.fullmatch("[1-9][0-9]{0,5}", one)):
            raise InputError(f"{source}: {word[:20]!r} under {heading} is no position from 1 on")
        bases = [int(word) - 1 for word in words]
        if kind == "pairs" and len(bases) % 2:
            raise InputError(f"{source}: position {words[-1]} under {heading} has no partner")
        pairs += zip(bases[::2], bases[1::2], strict=True) if kind == "pairs" else ()
        mark = "x" if kind == "ss" else "|"
        for base in (base for base in bases if marks.setdefault(base, mark) != mark):
            raise InputError(f"{source}: position {base + 1} is to be both paired and unpaired")
    try:
        brackets = str(Structure(max(marks, default=-1) + 1, pairs))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return FreeBeyond(
        "".join(marks.get(k, ".") if own == "." else own for k, own in enumerate(brackets))
    )
