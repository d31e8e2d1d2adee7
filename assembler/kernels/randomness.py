"""Seeded random numbers for kernels: xoroshiro128+, the same stream on every machine."""

import numpy as np
from numpy.typing import NDArray

from assembler.kernels.compiler import helper

RandomState = NDArray[np.uint64]

_BITS = 53
_SHIFTS = tuple(np.uint64(bits) for bits in (24, 40, 16, 37, 27, 64 - _BITS))


def random_state(*seeds: int) -> RandomState:
    return np.asarray(np.random.SeedSequence(seeds).generate_state(2, np.uint64), np.uint64)


@helper
def uniform(state: RandomState) -> float:
    """A number in [0, 1)."""
    first, second = state[0], state[1]
    # Dropping the low bits first keeps the sum from overflowing when run as plain Python.
    bits = np.int64(first >> _SHIFTS[5]) + np.int64(second >> _SHIFTS[5])
    second ^= first
    state[0] = (first << _SHIFTS[0] | first >> _SHIFTS[1]) ^ second ^ second << _SHIFTS[2]
    state[1] = second << _SHIFTS[3] | second >> _SHIFTS[4]
    return float(bits & (1 << _BITS) - 1) / (1 << _BITS)


@helper
def below(state: RandomState, count: int) -> int:
    """One of 0, …, count − 1."""
    return int(uniform(state) * count)
