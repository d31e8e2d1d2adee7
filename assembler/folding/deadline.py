"""The time limit of one sequence."""

import math
import time
from collections.abc import Callable


class OutOfBudget(Exception):
    """The time limit has come, or a table would outgrow the memory allowed."""


class Compilation:
    """The time that this process has spent compiling or loading kernels, which no limit counts."""

    seconds = 0.0
    announce: Callable[[], object] | None = None  # called once, if a kernel is not in the cache


class Deadline:
    """Starts counting when made. Kernels pause often, and their drivers then `check` this.

    `pauses` limits the work in a way that is the same on every machine.
    """

    def __init__(self, seconds: float, pauses: float = math.inf) -> None:
        self._end, self._pauses = _clock() + seconds, pauses

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - _clock())

    def check(self) -> None:
        self._pauses -= 1
        if self._pauses < 0 or not self.remaining:
            raise OutOfBudget("the time limit")


def _clock() -> float:
    return time.monotonic() - Compilation.seconds
