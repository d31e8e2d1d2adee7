"""Finds the reference that belongs to a record."""

import re

from assembler.formats.record import Entry, Record
from assembler.running.inputs import Input
from energy import InputError

_LISTED = re.compile(r"_(rank|fold|sample|design)_\d+$")  # what our own lists add to a name


class References:
    """Matches by name, its first word or place. The file is read only as far as is needed."""

    def __init__(self, source: Input) -> None:
        self._entries = enumerate(source, 1)
        self._only = source.head[0] if source.is_single else None
        self._by_place: dict[int, Entry] = {}
        self._by_name: dict[str, Entry] = {}
        self._by_word: dict[str, list[Entry]] = {}
        self._met: set[int] = set()

    def match(self, record: Record, number: int) -> Record:
        if self._only:
            return self._only.require()
        for count, entry in (
            self._entries
            if number > len(self._by_place) or self._by_place[number].name != record.name
            else ()
        ):
            self._by_place[count] = entry
            self._by_name.setdefault(entry.name, entry)
            self._by_word.setdefault(_first_word(entry.name), []).append(entry)
            if count == number and entry.name == record.name:
                break
        placed, name = self._by_place.get(number), _LISTED.sub("", record.name)
        alike = self._by_word.get(_first_word(record.name)) or self._by_word.get(
            _first_word(name), []
        )
        found = (
            placed
            if placed and placed.name == record.name
            else self._by_name.get(record.name, alike[0] if len(alike) == 1 else placed)
        )
        if found is None:
            raise InputError(
                f"the reference has no record named {record.name!r}, and no record {number}"
            )
        self._met.add(id(found))
        return found.require()

    def unmet(self) -> int:
        unread = 0 if self._only else sum(1 for _ in self._entries)
        return len(self._by_place) + unread - len(self._met)


def _first_word(name: str) -> str:
    return "".join(name.split()[:1])
