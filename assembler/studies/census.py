"""The crossing penalty that a census of knots implies."""

import math
from collections.abc import Mapping

GENUS_ONE_CROSSINGS = {"ABAB": 1, "ABACBC": 2, "ABCABC": 3, "ABCADBCD": 5}
_SEARCH_RANGE = 50.0


def crossing_penalty(counts: Mapping[str, int]) -> float | None:
    """The most likely mu_c / kT, if the four knots of genus 1 occur as exp(−mu_c · Nc / kT).

    That is the value at which the expected Nc equals the mean one. There is none if no such knot
    was counted, or only those of least or of most Nc.

    >>> round(crossing_penalty({"ABAB": 355, "ABACBC": 7, "ABCABC": 1}), 2)
    3.72
    """
    crossings = GENUS_ONE_CROSSINGS.values()
    total = sum(counts.get(word, 0) for word in GENUS_ONE_CROSSINGS)
    mean = sum(counts.get(word, 0) * count for word, count in GENUS_ONE_CROSSINGS.items()) / max(
        1, total
    )
    if not min(crossings) < mean < max(crossings):
        return None
    low, high = -_SEARCH_RANGE, _SEARCH_RANGE
    while high - low > 1e-9:
        middle = (low + high) / 2
        too_small = sum((count - mean) * math.exp(-middle * count) for count in crossings) > 0
        low, high = (middle, high) if too_small else (low, middle)
    return low
