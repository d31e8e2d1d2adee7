"""Asking a parsed call what its user set."""

from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from energy import InputError


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def given(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """The options among `names` that the user set."""
    values = {name: getattr(arguments, name, None) for name in names}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


def refuse(arguments: Namespace, names: Iterable[str], reason: str) -> None:
    for name in given(arguments, names):
        raise InputError(f"{flag(name)} has no effect {reason}")
