"""The time limit of one sequence."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from energy.errors import warn

Item = TypeVar("Item")
_LAST_MOMENT = ContextVar("last_moment", default=math.inf)
_ALWAYS_LISTED = 100


class OutOfBudget(Exception):
    """The time limit has come, or a table would outgrow the memory allowed."""


class Compilation:
    """The time that this process has spent compiling or loading kernels, which no limit counts."""

    seconds = 0.0
    announce: Callable[[], object] | None = None  # called once, if a kernel is not in the cache


class Deadline:
    """Starts counting when made. Kernels pause often, and their drivers then `check` this.

    `pauses` limits the work in a way that is the same on every machine. `grace` is for the little
    that is still worth doing once the time is up.
    """

    def __init__(self, seconds: float, pauses: float = math.inf, *, grace: float = 0) -> None:
        self._end, self._pauses = min(_clock() + seconds, _LAST_MOMENT.get()) + grace, pauses

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - _clock())

    def check(self) -> None:
        self._pauses -= 1
        if self._pauses < 0 or not self.remaining:
            raise OutOfBudget("the time limit")


@contextmanager
def one_limit(seconds: float) -> Iterator[None]:
    """No deadline made in this block ends later than this one."""
    token = _LAST_MOMENT.set(Deadline(seconds)._end)
    try:
        yield
    finally:
        _LAST_MOMENT.reset(token)


def in_time(items: Iterable[Item], deadline: Deadline, what: str) -> Iterator[Item]:
    """Stop a long list at the deadline, with a warning."""
    for count, item in enumerate(items):
        if count >= _ALWAYS_LISTED and not deadline.remaining:
            warn(f"the list of {what} stops after {count:,}: it reached the time limit")
            return
        yield item


def _clock() -> float:
    return time.monotonic() - Compilation.seconds
