"""Lets a caller see the best structure while the weights are still being summed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from assembler.folding.results import Prediction

_LISTENER: ContextVar[Callable[[Prediction], object] | None] = ContextVar("listener", default=None)


def announce(best: Prediction) -> None:
    if listener := _LISTENER.get():
        listener(best)


@contextmanager
def listening(listener: Callable[[Prediction], object] | None) -> Iterator[None]:
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)
