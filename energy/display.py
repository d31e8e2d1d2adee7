"""How a notebook shows a result. Pictures lie far above, so they are supplied from there."""

from collections.abc import Callable
from typing import Any

renderers: list[Callable[[Any], str | None]] = []


class Shown:
    def _repr_html_(self) -> str | None:
        if not renderers:  # a program that imports only `energy`
            from importlib.metadata import entry_points

            renderers.extend(entry.load() for entry in entry_points(group="genusfold.display"))
        return renderers[0](self) if renderers else None
