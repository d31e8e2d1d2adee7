"""Stretches of bases, as flags name them."""

import re

from energy import InputError


def span_from(flag: str, text: str, offset: int) -> tuple[int, int]:
    """From the numbers shown, to a start and a stop as in a slice."""
    found = re.fullmatch(r"(-?\d+)(?:[-–:,]|\.\.)(-?\d+)", text)
    if not found or not offset < int(found[1]) <= int(found[2]):
        raise InputError(f"{flag} is {text!r}, but must be like 10-60, from base {offset + 1} on")
    return int(found[1]) - offset - 1, int(found[2]) - offset


def spans_from(flag: str, text: str, offset: int) -> list[tuple[int, int]]:
    """Several, parted by commas. A single number is one base."""
    words = (word.strip() for word in text.split(","))
    return [
        span_from(flag, f"{word}-{word}" if re.fullmatch(r"-?\d+", word) else word, offset)
        for word in words
    ]
