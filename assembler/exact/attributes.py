"""The data on the graph's nodes and edges, in forms that networkx can copy and export."""

from typing import Any, NoReturn


class Attributes(dict[str, Any]):
    """Read-only. Its copies are plain dictionaries."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("the compatibility graph is read-only; change a copy of it")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class _ExportedAsText(type):
    """GraphML has no tuples, and its writer looks a value's exact class up in a table.

    A class of this kind finds the entry of `str` there, and is then written as its text.
    """

    def __hash__(cls) -> int:
        return hash(str)

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is str


class Pairs(tuple[tuple[int, int], ...], metaclass=_ExportedAsText):
    """A tuple of pairs."""
