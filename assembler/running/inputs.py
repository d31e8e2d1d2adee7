"""A command's input, which is a file, standard input, or text typed in its place."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice
from typing import Any

from assembler.formats.drafts import failing
from assembler.formats.limits import NO_LIMIT, Limit
from assembler.formats.lines import is_plain_bases
from assembler.formats.reading import read_entries
from assembler.formats.record import Entry, Record
from energy import InputError, Structure
from energy.errors import collecting_warnings

BESIDE_STRUCTURE = ("constraint", "shape", "sequence")
MANY = 8  # records, from which it pays to start processes


@dataclass
class Input:
    """`head` holds the first `MANY` entries. Iterating gives all of them, once."""

    source: str
    is_typed: bool
    head: list[Entry]
    _rest: Iterator[Entry]
    again: Callable[[], Iterator[Entry]] = lambda: iter(())
    evidence: dict[str, Any] = field(default_factory=dict)  # that was read along with it
    limit: int = NO_LIMIT.bases

    def __iter__(self) -> Iterator[Entry]:
        return chain(self.head, self._rest)

    @property
    def is_single(self) -> bool:
        return len(self.head) == 1

    @property
    def is_regular_file(self) -> bool:
        return not self.is_typed and self.source != "-" and os.path.isfile(self.source)

    @property
    def can_be_checked(self) -> bool:
        return self.is_typed or self.is_regular_file

    @property
    def longest(self) -> int:
        """No record has more bases."""
        lengths = [len(entry.record.sequence or "") for entry in self.head if entry.record]
        return max(lengths) if lengths and len(self.head) < MANY else self.limit

    def count(self) -> int | None:
        """The number of entries, if it can be had without using them up."""
        if len(self.head) < MANY:
            return len(self.head)
        try:
            with collecting_warnings():
                return sum(1 for _ in self.again()) if self.is_regular_file else None
        except InputError:
            return None


def typed_sequence(text: str) -> Record:
    return Record("sequence", text)


def typed_structure(text: str) -> Record:
    return Record("structure", None, text)  # type: ignore[arg-type]


def _is_word(text: str) -> bool:
    """Such as `data`, all of whose letters are IUPAC codes."""
    return len(text) < 10 and text.isalpha() and not text.isupper() and not is_plain_bases(text)


def open_input(
    source: str,
    limit: Limit,
    typed: Callable[[str], Record] | None = None,
    format: str | None = None,
    unneeded: tuple[str, ...] = (),
) -> Input:
    """Read a file if one has this name. Otherwise `typed`, if given, makes the record."""
    looks_like_path = re.fullmatch(r"[^()\[\]]*(/.*|\w\.[A-Za-z]\w{0,5})", source, re.DOTALL)
    if typed is None or source == "-" or os.path.exists(source) or looks_like_path:
        read = partial(read_entries, source, format, limit, unneeded)
        entries = read()
        head: list[Entry] = []
        try:
            head.extend(islice(entries, MANY))
        except InputError as error:
            if not head:
                raise
            entries = failing(error)
        return Input(source, False, head, entries, read, limit=limit.bases)
    if format is not None:
        raise InputError(f"--input-format is {format}, but there is no such file as {source!r:.60}")
    try:
        if typed is typed_sequence and _is_word(source):
            raise InputError(
                f"{source!r} looks like a word; write it in capitals if it is a sequence"
            )
        record = typed(source)
    except InputError as error:
        may_be_name = re.fullmatch(r"[\w.-]{1,60}", source) and not source.isupper()
        raise InputError(
            f"{error}; there is no such file as {source!r} either" if may_be_name else error
        ) from None
    return Input(source, True, [Entry("", record.name, record)], iter(()))


def only_record(source: str, limit: Limit, what: str) -> Record:
    found = open_input(source, limit, typed_sequence, None, ("structure",))
    if not found.is_single:
        raise InputError(f"{source} has several records, but {what} must be one sequence")
    return found.head[0].require()


def with_typed_structure(record: Record, marks: str | None) -> Record:
    if marks is not None and record.structure is not None:
        raise InputError(
            "a structure is given both by the record and as an argument, but only one can apply"
        )
    return record if marks is None else replace(record, structure=Structure.parse(marks))
