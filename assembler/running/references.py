"""Finds the reference that belongs to a record."""

from assembler.formats.record import Entry, Record
from assembler.running.inputs import Input
from energy import InputError


class References:
    """Matches by name, its first word or place. Files in the same order stream; others are held."""

    def __init__(self, source: Input) -> None:
        self._entries = enumerate(source, 1)
        self._only = source.head[0] if source.is_single else None
        self._by_place: dict[int, Entry] = {}
        self._by_name: dict[str, Entry] = {}
        self._by_word: dict[str, list[Entry]] = {}
        self._count = 0

    def match(self, record: Record, number: int) -> Record:
        if self._only:
            return self._only.require()
        for self._count, entry in self._entries:  # noqa: B020
            if self._count == number and entry.name == record.name:
                return entry.require()
            self._by_place[self._count] = entry
            self._by_name.setdefault(entry.name, entry)
            self._by_word.setdefault(_first_word(entry.name), []).append(entry)
        placed = self._by_place.get(number)
        alike = self._by_word.get(_first_word(record.name), [])
        found = (
            placed
            if placed and placed.name == record.name
            else self._by_name.get(record.name, alike[0] if len(alike) == 1 else placed)
        )
        if found is None:
            raise InputError(
                f"the reference has no record named {record.name!r}, and no record {number}"
            )
        return found.require()

    def count(self) -> int:
        return self._count + sum(1 for _ in self._entries)


def _first_word(name: str) -> str:
    return "".join(name.split()[:1])
