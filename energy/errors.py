"""The error for whatever a user can get wrong, the checks on plain values, and warnings."""

import math
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import TypeVar

T = TypeVar("T")

_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class InputError(ValueError):
    """A sequence, structure, option or file breaks a rule, which the message names."""


class OnceARun(str):
    """A warning that is about the call, so it is not repeated for each record."""


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a float if it is a real number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{name} is {value!r}, but must be a number")
    if not low <= float(value) <= high:
        raise InputError(f"{name} is {value}, but must be {_describe_range(low, high)}")
    return float(value)


def check_integer(name: str, value: object, low: int = 0, high: float = math.inf) -> int:
    """Return `value` as an int if it is a whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} is {value!r}, but must be a whole number")
    if not low <= int(value) <= high:
        raise InputError(f"{name} is {value}, but must be {_describe_range(low, high)}")
    return int(value)


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}, but must be one of: {', '.join(choices)}")
    return value


def check_type(name: str, value: object, kind: type[T]) -> T:
    """Return `value` if it is an instance of `kind`."""
    if not isinstance(value, kind):
        raise InputError(f"{name} is {value!r:.60}, but must be of type {kind.__name__}")
    return value


def warn(message: str) -> None:
    """Issue a `UserWarning`, unless this thread is collecting them."""
    collected = _COLLECTED.get()
    if collected is None:
        warnings.warn(message, stacklevel=4)
    else:
        collected.append(message)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Unlike `warnings.catch_warnings`, this is safe among threads."""
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)


def _describe_range(low: float, high: float) -> str:
    return f"at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
