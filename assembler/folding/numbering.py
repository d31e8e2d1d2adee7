"""The numbers that people see. Each of two strands counts from its own first base."""

from typing import NamedTuple


class Numbering(NamedTuple):
    offset: int = 0
    cut: int | None = None

    def number(self, base: int) -> int:
        return base + 1 + self.offset - (self.cut if self.cut and base >= self.cut else 0)

    def span(self, first: int, last: int | None = None) -> str:
        """Such as `3-7`, or `B:3-7` on the second strand."""
        if last is None:
            return f"{self._strand(first)}{self.number(first)}"
        other = self._strand(last) * (self._strand(last) != self._strand(first))
        return f"{self.span(first)}-{other}{self.number(last)}"

    def _strand(self, base: int) -> str:
        return "" if self.cut is None else "B:" if base >= self.cut else "A:"
