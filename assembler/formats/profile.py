"""One profile of reactivities, whatever file it came from."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from assembler.formats.drafts import Draft
from assembler.formats.record import Record
from energy import InputError
from energy.errors import warn

Rows = dict[int, tuple[int, str | None, float]]  # by 1-based position: line, base, value


@dataclass(frozen=True)
class Reactivities(Sequence[float]):
    """One value a base, NaN for no data. `sequence` and `reagent` are the file's, or None."""

    source: str
    rows: Rows = field(repr=False)
    sequence: str | None = None
    reagent: str | None = None
    name: str = ""
    is_whole: bool = field(default=False, repr=False)  # whether it must cover every base
    others: tuple["Reactivities", ...] = field(
        default=(), repr=False
    )  # the file's further profiles

    def __len__(self) -> int:
        return len(self.sequence) if self.sequence else max(self.rows, default=0)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return tuple(self)[index]
        return self.rows.get(range(len(self))[index] + 1, (0, None, math.nan))[2]

    def for_sequence(self, sequence: str) -> tuple[float, ...]:
        """The values for a sequence, checked against the file's own bases."""
        return self.choose(sequence)._aligned_to(sequence)

    def choose(self, sequence: str) -> "Reactivities":
        """Among a file's profiles, that of this sequence."""
        if not self.others:
            return self
        fitting = [one for one in (self, *self.others) if one.sequence == sequence]
        if not fitting:
            raise InputError(
                f"{self.source}: none of its {len(self.others) + 1} profiles has this sequence"
            )
        if len(fitting) > 1:
            warn(f"{self.source}: {len(fitting)} profiles have this sequence; the first is used")
        return fitting[0]

    def _aligned_to(self, sequence: str) -> tuple[float, ...]:
        values = [math.nan] * len(sequence)
        for position, (line, base, value) in self.rows.items():
            place = f"{self.source}, line {line}: position {position}"
            if position > len(sequence):
                raise InputError(f"{place} lies beyond the sequence's {len(sequence)} bases")
            _check_base(place, base, sequence[position - 1])
            values[position - 1] = value
        if self.is_whole and len(self) != len(sequence):
            raise InputError(
                f"{self.source} is for {len(self)} bases, but the sequence has {len(sequence)}; "
                "each base needs a value, or NaN for none"
            )
        for position, bases in enumerate(zip(self.sequence or "", sequence, strict=False), 1):
            _check_base(f"{self.source}: position {position}", *bases)
        return tuple(values)


def _check_base(place: str, theirs: str | None, ours: str) -> None:
    if theirs and "N" not in (theirs, ours) and theirs != ours:
        raise InputError(f"{place} is {theirs} there, but {ours} in the sequence")


def as_drafts(profiles: Iterator[Reactivities]) -> Iterator[Draft]:
    """Profiles that carry their sequences are records too."""
    for profile in profiles:
        line = min((row[0] for row in profile.rows.values()), default=1)
        yield Draft(line, profile.name, partial(_build, profile), reagent=profile.reagent)


def _build(profile: Reactivities, name: str) -> Record:
    if not profile.sequence:
        raise InputError(
            "these reactivities come without their whole sequence; give them with --probing"
        )
    return Record(name, profile.sequence, shape=tuple(profile))
