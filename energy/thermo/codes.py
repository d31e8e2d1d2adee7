"""The small number that stands for each letter of a sequence or an alignment."""

import numpy as np
from numpy.typing import NDArray

from energy.sequence import AMBIGUOUS, GAPS

# By a letter's byte: 0 for an unknown base, 1 to 4 for the bases, the gap's code, or else -1.
GAP_CODE = 5
LETTER_CODES = np.full(256, -1, np.int8)
for _code, _letters in enumerate((AMBIGUOUS + "XI", "A", "C", "G", "UT", GAPS)):
    LETTER_CODES[list((_letters + _letters.lower()).encode())] = _code


def codes_of(letters: str) -> NDArray[np.int8]:
    """What is neither a base nor a gap counts as an unknown base."""
    return np.maximum(LETTER_CODES[np.frombuffer(letters.encode(), np.uint8)], np.int8(0))
