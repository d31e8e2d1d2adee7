"""A command's input, which is a file, standard input, or text typed in its place."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from assembler.formats.reading import read_entries
from assembler.formats.record import Entry, Record
from energy import InputError

MANY = 8  # records, from which it pays to start processes


@dataclass
class Input:
    """`head` holds the first `MANY` entries. Iterating gives all of them, once."""

    source: str
    is_typed: bool
    head: list[Entry]
    _rest: Iterator[Entry]

    def __iter__(self) -> Iterator[Entry]:
        return chain(self.head, self._rest)

    @property
    def is_single(self) -> bool:
        return len(self.head) == 1

    @property
    def is_regular_file(self) -> bool:
        return not self.is_typed and self.source != "-" and os.path.isfile(self.source)

    def count(self) -> int | None:
        """The number of entries, if it can be had without using them up."""
        if len(self.head) < MANY:
            return len(self.head)
        try:
            return sum(1 for _ in read_entries(self.source)) if self.is_regular_file else None
        except InputError:
            return None


def typed_sequence(text: str) -> Record:
    return Record("sequence", text)


def typed_structure(text: str) -> Record:
    return Record("structure", None, text)  # type: ignore[arg-type]


def open_input(source: str, typed: Callable[[str], Record] | None = None) -> Input:
    """Read a file if one has this name. Otherwise `typed`, if given, makes the record."""
    looks_like_path = re.fullmatch(r"[^()\[\]]*(/.*|\w\.[A-Za-z]\w{0,5})", source, re.DOTALL)
    if typed is None or source == "-" or os.path.exists(source) or looks_like_path:
        entries = read_entries(source)
        head: list[Entry] = []
        try:
            head.extend(islice(entries, MANY))
        except InputError as error:
            if not head:
                raise
            entries = _failing(error)
        return Input(source, False, head, entries)
    try:
        record = typed(source)
    except InputError as error:
        may_be_name = re.fullmatch(r"[\w.-]{1,60}", source) and not source.isupper()
        raise InputError(
            f"{error}; there is no such file as {source!r} either" if may_be_name else error
        ) from None
    return Input(source, True, [Entry("", record.name, record)], iter(()))


def _failing(error: InputError) -> Iterator[Entry]:
    """Let the records before a fault be served first."""
    yield from ()
    raise error
