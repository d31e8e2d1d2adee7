"""The flags that bring evidence, and the keywords that they give each record."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from assembler.commands import options
from assembler.evidence.probing import check_reagent
from assembler.formats.alignments import Alignment, read_alignment
from assembler.formats.matrices import PairTable, read_pair_table
from assembler.formats.profile import Reactivities
from assembler.formats.reactivities import read_profile, warn_unless_normalised
from assembler.formats.record import Entry, Record, sequence_of
from assembler.running.inputs import Input
from assembler.running.messages import say
from energy import InputError
from energy.errors import warn

FLAGS = ("alignment", "homologs", "probing", "pair_energies", "pair_prior", "reagent")


def add_evidence(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("evidence")
    group.add_argument(
        "--alignment", metavar="FILE", help="a trusted alignment with the sequence as a row"
    )
    group.add_argument(
        "--homologs", metavar="FILE", help="related sequences, which are aligned here"
    )
    add_probing(group)
    group.add_argument(
        "--pair-energies", metavar="FILE", help="kcal/mol: a matrix, or rows of i j value"
    )
    group.add_argument("--pair-prior", metavar="FILE", help="another program's pair probabilities")


def add_probing(group: Any) -> None:
    group.add_argument(
        "--probing",
        metavar="REAGENT=FILE",
        action="append",
        help="reactivities of 1M7 (or SHAPE), 2A3 or DMS; repeatable",
    )
    group.add_argument("--reagent", help="of the reactivities in the input itself")


@dataclass(frozen=True)
class Sources:
    """The files' contents, read once for all records."""

    shape: Reactivities | None = None
    alignment: Alignment | None = None
    homologs: Alignment | None = None
    probing: dict[str, Reactivities] = field(default_factory=dict)
    tables: dict[str, PairTable] = field(default_factory=dict)

    def keywords(self, record: Record) -> dict[str, Any]:
        sequence = sequence_of(record)
        found: dict[str, Any] = {
            name: table.for_length(len(sequence)) for name, table in self.tables.items()
        }
        if self.shape:
            found["shape"] = self.shape.for_sequence(sequence)
        if self.alignment:
            found["alignment"] = self.alignment.rows
        if self.homologs:
            found["homologs"] = self.homologs.rows
        if self.probing:
            found["probing"] = {
                name: one.for_sequence(sequence) for name, one in self.probing.items()
            }
        return found


def sources_from(arguments: Namespace, source: Input) -> Sources:
    given, first = options.given(arguments, FLAGS), source.head[0].record
    if "reagent" in given:
        check_reagent(given["reagent"])
        if first and first.shape is None and first.probing is None:
            raise InputError(
                "--reagent has no effect: the input has no reactivities; use --probing REAGENT=FILE"
            )
    sources = Sources(
        options.reactivities_from(arguments, first, is_single=source.is_single),
        read_alignment(given["alignment"]) if "alignment" in given else None,
        read_alignment(given["homologs"]) if "homologs" in given else None,
        _profiles(given.get("probing", [])),
        {
            name: read_pair_table(given[name])
            for name in ("pair_energies", "pair_prior")
            if name in given
        },
    )
    if "pair_energies" in given and sources.tables["pair_energies"].is_logarithmic:
        raise InputError(f"{given['pair_energies']} holds probabilities; give it as --pair-prior")
    return sources


def row_as_input(path: str, name: str | None) -> Input:
    """The first row of an alignment, or the one with this name, first word or number."""
    names, rows = read_alignment(path)
    found = [0]
    if name is not None:
        found = [k for k, own in enumerate(names) if name in (own, *own.split()[:1])]
        found = found or [k for k in range(len(names)) if name == str(k + 1)]
    if not found:
        raise InputError(
            f"--row is {name!r}, but {path} has no such row; its first is {names[0]!r}"
        )
    record = Record(names[found[0]], rows[found[0]].replace("-", ""))
    return Input(path, False, [Entry("", record.name, record)], iter(()))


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
            say(
                f"warning: {entry.place} names no reagent, so its "
                "reactivities get the Deigan term of "
                "--shape; --reagent 1M7, 2A3 or DMS gives them a better one"
            )
            warn_unless_normalised(entry.place, record.shape)
        yield entry


def evidence_files(arguments: Namespace) -> list[str]:
    given = options.given(arguments, FLAGS[:-1])
    return [*(_split(text)[1] for text in given.pop("probing", [])), *given.values()]


def _profiles(texts: list[str]) -> dict[str, Reactivities]:
    profiles = {}
    for name, path in map(_split, texts):
        reagent, profile = name and check_reagent(name), read_profile(path)
        if not (reagent := reagent or profile.reagent):
            raise InputError(
                f"{path} does not name its reagent; write --probing 1M7={path}, or 2A3 or DMS"
            )
        # An RDAT file may hold one sequence under several reagents.
        if alike := [one for one in (profile, *profile.others) if one.reagent in (None, reagent)]:
            profile = replace(alike[0], others=tuple(alike[1:]))
        else:
            warn(f"{path} says that its reagent is {profile.reagent}, but it is taken as {reagent}")
        if reagent in profiles:
            raise InputError(f"--probing names {reagent} twice, but takes one profile a reagent")
        profiles[reagent] = profile
    return profiles


def _split(text: str) -> tuple[str | None, str]:
    name, equals, path = text.partition("=")
    return (name, os.path.expanduser(path)) if equals and not os.path.exists(text) else (None, text)
