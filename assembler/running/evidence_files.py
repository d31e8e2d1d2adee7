"""The files that the flags of evidence name, read once for all records."""

import os
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from assembler.evidence.kinds import EVIDENCE_KINDS
from assembler.evidence.known_families import check_path
from assembler.evidence.probing import check_reagent
from assembler.formats.alignments import read_alignment
from assembler.formats.matrices import PairTable, read_pair_table
from assembler.formats.profile import Reactivities, usable
from assembler.formats.reactivities import (
    for_deigan,
    read_profile,
    warn_unless_normalised,
)
from assembler.formats.record import Entry, Record, length_of, library_pinner, sequence_of
from assembler.formats.tables import recognises_json
from assembler.library.download import fetched
from assembler.running.arguments import given, refuse
from assembler.running.inputs import Input
from energy import InputError
from energy.errors import collecting_warnings, warn
from energy.files import text_lines
from energy.sequence import without_break


def read_evidence(arguments: Namespace, source: Input, beside: Record | None) -> dict[str, Any]:
    first, named = source.head[0].record, given(arguments, EVIDENCE_KINDS)
    for reagent in given(arguments, ["reagent"]).values():
        check_reagent(reagent)
        if first and first.shape is None and first.probing is None:
            raise InputError(
                "--reagent has no effect: the input has no reactivities; use --probing REAGENT=FILE"
            )
    if "shape" not in named and (
        first is None or first.shape is None or given(arguments, ["reagent"])
    ):
        refuse(arguments, ("shape_slope", "shape_intercept"), "without --shape")
    longest = source.longest + (length_of(beside) if beside else 0)
    found = {
        name: source.evidence.get(name) or READERS[EVIDENCE_KINDS[name].form](path, longest)
        for name, path in named.items()
    }
    if "shape" in found and first and source.is_single and not beside:
        with collecting_warnings():  # the record will say them
            found["shape"].for_name(first.name).for_sequence(without_break(sequence_of(first)))
    return found


def row_as_input(path: str, name: str | None) -> Input:
    """One row of a file, with the alignment that it is in."""
    everything = read_alignment(path)
    alignment, row = everything.find(name)
    record = Record(alignment.names[row], alignment.rows[row].replace("-", ""))
    own = {"alignment": everything._replace(members=(alignment,))}
    return Input(path, False, [Entry("", record.name, record)], iter(()), evidence=own)


def with_reagent(entries: Iterable[Entry], reagent: str | None) -> Iterator[Entry]:
    """Apply --reagent to the records' own reactivities, or say once what they are taken for."""
    has_said = False
    for entry in entries:
        record = entry.record
        if record and reagent and (record.shape or record.probing):
            named = check_reagent(reagent)
            if record.probing and named not in record.probing:
                error = (
                    f"{entry.place}: --reagent is {reagent}, but the "
                    f"file says {', '.join(record.probing)}"
                )
                entry = replace(entry, record=None, error=error)
            elif record.shape:
                probing = {**(record.probing or {}), named: record.shape}
                entry = replace(entry, record=replace(record, shape=None, probing=probing))
        elif record and record.shape and not has_said:
            has_said = True
            warn(
                f"{entry.place} names no reagent, so its "
                "reactivities get the Deigan term of "
                "--shape; --reagent 1M7, 2A3 or DMS gives them a better one"
            )
            warn_unless_normalised(entry.place, record.shape)
        yield entry


def with_pinned_libraries(entries: Iterable[Entry]) -> Iterator[Entry]:
    pinned = library_pinner()
    return (replace(entry, record=pinned(entry.record)) for entry in entries)


def libraries_of(arguments: Namespace, source: Input | None = None) -> list[str]:
    """The files that --families and the records name."""
    named = dict.fromkeys(given(arguments, ["families"]).values())
    with collecting_warnings(), suppress(InputError):  # reading the records reports these
        if source and source.is_regular_file and _mentions_families(source.source):
            named |= {entry.record.families: None for entry in source.again() if entry.record}
    return [fetched(check_path(path)) for path in named if path]


def _mentions_families(path: str) -> bool:
    head = list(islice(text_lines(path, 1000), 20))
    return recognises_json(head) and any('"families"' in line for line in text_lines(path))


def evidence_files(arguments: Namespace) -> dict[str, list[str]]:
    return {
        name: [_split(text)[1] for text in value] if isinstance(value, list) else [value]
        for name, value in given(arguments, EVIDENCE_KINDS).items()
    }


def _energies(path: str, length: int) -> PairTable:
    if (table := read_pair_table(path, length)).holds_probabilities:
        raise InputError(f"{path} holds probabilities; give it as --pair-prior")
    if table.might_hold_probabilities:
        warn(
            f"{path} has only values from 0 to 1, which are read as penalties in kcal/mol; "
            "if they are probabilities, give it as --pair-prior"
        )
    return table


def _profiles(texts: list[str], length: int) -> dict[str, Reactivities]:
    profiles = {}
    for name, path in map(_split, texts):
        reagent, profile = name and check_reagent(name), read_profile(path, length)
        if (
            not reagent
            and len(named := {one.reagent for one in usable([profile, *profile.others])}) == 1
        ):
            reagent = named.pop()
        if not reagent:
            raise InputError(
                f"{path} does not name one reagent; write --probing 1M7={path}, or 2A3 or DMS"
            )
        if reagent in profiles:
            raise InputError(f"--probing names {reagent} twice, but takes one profile a reagent")
        profiles[reagent] = profile.for_reagent(reagent)
    return profiles


def _split(text: str) -> tuple[str | None, str]:
    name, equals, path = text.partition("=")
    return (name, os.path.expanduser(path)) if equals and not os.path.exists(text) else (None, text)


# Each takes a flag's value and the most bases that a record can have.
READERS: dict[str, Callable[[Any, int], Any]] = {
    "energies": _energies,
    "probabilities": read_pair_table,
    "profile": lambda path, length: for_deigan(read_profile(path, length)),
    "profiles": _profiles,
    "alignment": lambda path, _: read_alignment(path),
    "sequences": lambda path, _: read_alignment(path),
    "path": lambda path, _: path,
}
