"""The weights of evidence: those shipped today, and those that stored files may still hold."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from energy.errors import InputError, check_number, warn

MODELS = Path(__file__).with_name("models")


def check_weights(weights: Any, *, is_trained: bool) -> tuple[tuple[str, float], ...]:
    shipped = shipped_weights(is_trained=is_trained)
    values = shipped | named_weights(weights)
    for name in values.keys() - shipped.keys():
        raise InputError(f"{name!r} is no weight of evidence; Model().evidence lists their names")
    return tuple(sorted((k, check_number(k, value, -50, 50)) for k, value in values.items()))


def named_weights(weights: Any) -> dict[str, Any]:
    try:
        return dict(weights)
    except (TypeError, ValueError):
        raise InputError(f"evidence is {weights!r:.60}, but must map names to weights") from None


def shipped_weights(*, is_trained: bool) -> dict[str, float]:
    return _table("trained" if is_trained else "turner", "evidence")


def as_released(weights: dict[str, float], *, is_trained: bool) -> dict[str, float]:
    """What a model with these weights held in release 0.2."""
    shipped, then = (
        shipped_weights(is_trained=is_trained),
        _table("released", "trained" if is_trained else "turner"),
    )
    return {
        name: old if weights[name] == shipped[name] else weights[name] for name, old in then.items()
    }


def as_stored(weights: Any, source: object, *, is_trained: bool) -> Any:
    """Release 0.2 is known by naming all its weights and no other. Those it shipped mean today's.

    No later file is ever changed: a weight that it names keeps its value.
    """
    then = _table("released", "trained" if is_trained else "turner")
    if not isinstance(weights, dict) or weights.keys() != then.keys():
        return weights
    shipped = shipped_weights(is_trained=is_trained)
    if replaced := [name for name, old in then.items() if weights[name] == old != shipped[name]]:
        warn(
            f"{source} is from release 0.2, so the weights that it left as shipped get today's "
            f"values: {', '.join(replaced)}; save it again to keep those for good"
        )
    return {name: value for name, value in weights.items() if value != then[name]}


@cache
def _table(file: str, name: str) -> dict[str, float]:
    return dict(tomllib.loads((MODELS / f"{file}.toml").read_text("utf-8"))[name])
