"""One named RNA, as files hold it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from assembler.evidence.dialects import Written
from assembler.evidence.kinds import EVIDENCE_KINDS, check_evidence
from assembler.evidence.known_families import prepare
from assembler.folding.constraints import marks_for
from energy import InputError, Structure
from energy.errors import check_type, warn
from energy.sequence import clean_strands, cut_in, has_t, without_break
from energy.structures.structure import as_structure, structure_for
from energy.thermo.tables import for_name


@dataclass(frozen=True)
class Record:
    """A sequence, with what is known of it. A structure may also come without a sequence.

    >>> Record("hairpin", "gggaaaccc", "(((...)))").sequence
    'GGGAAACCC'
    """

    name: str
    sequence: str | None
    structure: Structure | None = None
    constraint: str | None = None
    shape: tuple[float, ...] | None = field(default=None, repr=False)
    _: KW_ONLY
    alignment: tuple[str, ...] | None = field(default=None, repr=False)
    homologs: tuple[str, ...] | None = field(default=None, repr=False)
    probing: Mapping[str, tuple[float, ...]] | None = field(default=None, repr=False, hash=False)
    pair_energies: tuple[tuple[float, ...], ...] | None = field(default=None, repr=False)
    pair_prior: tuple[tuple[float, ...], ...] | None = field(default=None, repr=False)
    families: str | None = field(default=None, repr=False)
    _had_t: bool = field(default=False, repr=False, compare=False)  # which is now U
    _is_circular: bool = field(default=False, repr=False, compare=False)
    _written: Written | None = field(default=None, repr=False, compare=False)
    _cells: Mapping[str, Any] | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        check_type("name", self.name, str)
        length = cut = None
        if self.sequence is not None:
            sequence = clean_strands(self.sequence)
            object.__setattr__(self, "_had_t", self._had_t or has_t(self.sequence))
            object.__setattr__(self, "sequence", sequence)
            length, cut = len(without_break(sequence)), cut_in(sequence)
        if (structure := self.structure) is not None:
            structure = (
                structure_for(self.sequence, structure)
                if self.sequence
                else as_structure(structure)
            )
            object.__setattr__(self, "structure", structure)
            length, cut = len(structure), structure.cut
        if not length:
            raise InputError("the record is empty, but needs a sequence or a structure")
        if self.constraint is not None:
            marks_for(self.constraint, length, cut)
        given = for_name(data_of(self), self.name)
        for name, value in check_evidence(self.sequence or "N" * length, given).items():
            frozen = map(tuple, value.tolist()) if isinstance(value, np.ndarray) else value
            object.__setattr__(
                self, name, tuple(frozen) if isinstance(frozen, map | list) else frozen
            )


DATA_FIELDS = tuple(name for name in ("constraint", *EVIDENCE_KINDS) if hasattr(Record, name))


def data_of(record: Record) -> dict[str, Any]:
    """The keywords of `predict` that a record carries."""
    return {name: value for name in DATA_FIELDS if (value := getattr(record, name)) is not None}


@dataclass(frozen=True)
class Entry:
    """A record of a file, or what is wrong with it. `place` says where it is, for messages."""

    place: str
    name: str
    record: Record | None
    error: str | None = None
    had_gaps: bool = False
    version: str = ""
    cells: Mapping[str, Any] | None = None

    def require(self) -> Record:
        if self.record is None:
            raise InputError(self.error)
        return self.record


def as_circular(record: Record) -> Record:
    warn("it is circular, but the model has only linear strands, so it is opened before base 1")
    return replace(record, _is_circular=True)


def library_pinner() -> Callable[[Any], Any]:
    """Gives the records of one run that name a library the content that the first one met."""
    pin_once = cache(prepare)

    def pinned(record: Any) -> Any:
        path = (
            record.get("families")
            if isinstance(record, dict)
            else getattr(record, "families", None)
        )
        with suppress(InputError):  # the record will fail in its place
            if isinstance(path, str):
                change: dict[str, Any] = {"families": pin_once(path)}
                return record | change if isinstance(record, dict) else replace(record, **change)
        return record

    return pinned


def length_of(record: Record) -> int:
    return len(without_break(record.sequence)) if record.sequence else len(record.structure or "")


def sequence_of(record: Record) -> str:
    if record.sequence is None:
        raise InputError("the record has no sequence, but one is needed here")
    return record.sequence


def structure_of(record: Record) -> Structure:
    if record.structure is None:
        raise InputError("the record has no structure, but one is needed here")
    return record.structure


def with_cells(entries: Iterable[Entry]) -> Iterator[Entry]:
    """Let each record carry the other cells of its row."""
    for entry in entries:
        record = entry.record and replace(entry.record, _cells=entry.cells)
        yield replace(entry, record=record)
