"""How many bases a strand needs to span a groove of an A-form helix.

The helix is ideal: the phosphates of its strands lie on two spirals of one radius, which are
offset in angle and in height.
"""

import numpy as np
from numpy.typing import NDArray

RELAXED_LINK = 4.0  # Å along the groove for each backbone link of a strand under no strain

_RADIUS = 9.9  # Å
_RISE = 2.7  # Å per pair
_TWIST = 2 * np.pi / 11.2
_ANGLE_OFFSET = np.radians(93)
_HEIGHT_OFFSET = 15.2  # Å
_LONGEST_ARM = 63  # longer arms count as this long


def strand_lengths(link: float) -> NDArray[np.int64]:
    """The fewest bases, by [groove, arm length], that span a groove with links of `link` Å.

    The deep groove is narrowest across about seven pairs. A shorter helix can bend or fray, so
    no arm is asked for more than a longer one is. The search relies on that order.
    """
    pairs = np.arange(_LONGEST_ARM + 1)
    side = np.array([[1], [-1]])  # deep, shallow
    chord = 2 * _RADIUS * np.sin((pairs * _TWIST + side * _ANGLE_OFFSET) / 2)
    distance = np.hypot(chord, pairs * _RISE - side * _HEIGHT_OFFSET)
    distance = np.minimum.accumulate(distance[:, ::-1], axis=1)[:, ::-1]
    links = np.ceil(distance / link).astype(np.int64)
    return np.ascontiguousarray(np.maximum(links - 1, 0))
