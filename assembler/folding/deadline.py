"""The time limit of one sequence."""

import time


class OutOfBudget(Exception):
    """The time limit has come, or a table would outgrow the memory allowed."""


class Compilation:
    """The time that this process has spent compiling or loading kernels, which no limit counts."""

    seconds = 0.0


class Deadline:
    """Starts counting when made. Kernels return often, and their drivers ask this."""

    def __init__(self, seconds: float) -> None:
        self._end = _clock() + seconds

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - _clock())

    def check(self) -> None:
        if not self.remaining:
            raise OutOfBudget("the time limit")


def _clock() -> float:
    return time.monotonic() - Compilation.seconds
