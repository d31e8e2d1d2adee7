"""Sequences as people type them, and the one form that the program works on."""

import re

from energy.errors import InputError, check_type, warn

BASES = "ACGU"
AMBIGUOUS = "NRYSWKMBDHV"

_END_LABELS = re.compile(r"\A\s*5\s*['′’`]\s*[-–]?|[-–]?\s*3\s*['′’`]\s*\Z")
_LAYOUT = re.compile(r"[\s0-9\u200b\ufeff]+")
_FOREIGN = re.compile(f"[^{BASES}T{AMBIGUOUS}]", re.IGNORECASE | re.ASCII)
_AMBIGUOUS = re.compile(f"[{AMBIGUOUS}]")


def clean_sequence(text: str) -> str:
    """Return upper-case RNA, without end labels, blanks or line numbers.

    >>> clean_sequence("5'-ggct 10 nacc-3'")
    'GGCUNACC'
    """
    letters = strip_layout(check_type("sequence", text, str))
    if not letters:
        raise InputError("the sequence is empty, but needs at least one base")
    if foreign := _FOREIGN.search(letters):
        place = f"{foreign.group()!r} at position {foreign.start() + 1}"
        if foreign.group() == "&":
            raise InputError(f"{place} joins several strands, but only one strand can be folded")
        raise InputError(f"{place} is not a nucleotide (A, C, G, U, T or an IUPAC code)")
    return letters.upper().replace("T", "U")


def strip_layout(text: str) -> str:
    """Remove what people put around and between the bases."""
    return _LAYOUT.sub("", _END_LABELS.sub("", text))


def warn_if_ambiguous(sequence: str) -> None:
    """Say once that the IUPAC codes of a clean sequence cannot pair."""
    if first := _AMBIGUOUS.search(sequence):
        count = len(_AMBIGUOUS.findall(sequence))
        warn(
            f"ambiguous bases stay unpaired: {count} in all, "
            f"the first {first.group()!r} at position {first.start() + 1}"
        )


def reverse_complement(sequence: str) -> str:
    """Return the other strand of a clean sequence, 5′ to 3′."""
    return sequence.translate(str.maketrans("ACGURYKMBVDH", "UGCAYRMKVBHD"))[::-1]
