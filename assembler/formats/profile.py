"""One profile of reactivities, whatever file it came from."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from assembler.formats.drafts import Draft
from assembler.formats.record import Record
from energy import InputError
from energy.errors import warn

Rows = dict[int, tuple[int, str | None, float]]  # by 1-based position: line, base, value
_FEW_BASES, _FAR = 5, 0.15  # so many may be missing at the end, and such a share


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
    modifier: str = field(default="", repr=False)  # what the file says that it was treated with
    region: str = field(default="", repr=False)  # the bases of unbroken rows that start after 1
    fault: str = field(default="", repr=False)  # why it was not read, which only its record minds

    def __len__(self) -> int:
        return len(self.sequence) if self.sequence else max(self.rows, default=0)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return tuple(self)[index]
        return self.rows.get(range(len(self))[index] + 1, (0, None, math.nan))[2]

    def for_sequence(self, sequence: str) -> tuple[float, ...]:
        """The values for a sequence, checked against the file's own bases."""
        own = self.choose(sequence)
        if own.fault:
            raise InputError(own.fault)
        return own._aligned_to(sequence)

    def for_deigan(self) -> "Reactivities":
        """Of several lanes, that of SHAPE."""
        reagents = {one.reagent for one in (self, *self.others)}
        is_other = (
            len(reagents) > 1 or self.reagent == "DMS" or (self.modifier and not self.reagent)
        )
        return self.for_reagent("1M7") if is_other else self

    def for_reagent(self, reagent: str) -> "Reactivities":
        """Of a file's lanes, those of this reagent. One that is untreated is never taken."""
        lanes = self, *self.others
        if own := [one for one in lanes if one.reagent == reagent] or [
            one for one in lanes if not (one.reagent or one.modifier)
        ]:
            return _together(own)
        if len({one.reagent for one in lanes}) > 1 or not self.reagent:
            named = ", ".join(dict.fromkeys(one.modifier or str(one.reagent) for one in lanes))
            raise InputError(f"{self.source} holds data of {named}, but none of {reagent}")
        warn(f"{self.source} says that its reagent is {self.reagent}, but it is taken as {reagent}")
        return _together([replace(one, reagent=reagent) for one in lanes])

    def for_name(self, name: str) -> "Reactivities":
        """Where profiles have no bases, a record's name tells which is its own."""
        word = "".join(name.split()[:1])
        if self.sequence or not self.name:
            return self
        if own := [one for one in (self, *self.others) if one.name in (word, name)]:
            return _together(own)
        if word in ("", "sequence", "structure"):  # what was typed has no name
            return self
        raise InputError(
            f"{self.source} has no profile named {word!r}, and another transcript's is not used; "
            f"its first is {self.name!r}"
        )

    def choose(self, sequence: str) -> "Reactivities":
        """Among a file's profiles, that of this sequence."""
        if not self.others:
            return self
        if not self.sequence:
            raise InputError(
                f"{self.source} has {len(self.others) + 1} profiles without bases, but the "
                f"sequence needs a name that only one of them has; the first is {self.name!r}"
            )
        fitting = [one for one in (self, *self.others) if one.sequence == sequence]
        if not fitting:
            raise InputError(
                f"{self.source}: none of its {len(self.others) + 1} profiles has this sequence"
            )
        if len(fitting) > 1:
            warn(f"{self.source}: {len(fitting)} profiles have this sequence; the first is used")
        return fitting[0]

    def _aligned_to(self, sequence: str) -> tuple[float, ...]:
        values, shift = [math.nan] * len(sequence), self._shift_onto(sequence)
        for position, (line, base, value) in self.rows.items():
            place = f"{self.source}, line {line}: position {position}"
            if position - shift > len(sequence):
                raise InputError(f"{place} lies beyond the sequence's {len(sequence)} bases")
            _check_base(place, base, sequence[position - shift - 1])
            values[position - shift - 1] = value
        if self.is_whole and len(self) != len(sequence):
            raise InputError(
                f"{self.source} is for {len(self)} bases, but the sequence has {len(sequence)}; "
                "each base needs a value, or NaN for none"
            )
        if len(sequence) - (last := len(self) - shift) > max(_FEW_BASES, _FAR * len(sequence)):
            warn(
                f"{self.source} ends at position {last}, but the sequence has {len(sequence)} "
                f"bases; the rest get no data"
            )
        for position, bases in enumerate(zip(self.sequence or "", sequence, strict=False), 1):
            _check_base(f"{self.source}: position {position}", *bases)
        return tuple(values)

    def _shift_onto(self, sequence: str) -> int:
        """A region in the numbers of a longer RNA is found by its bases."""
        start = min(self.rows, default=1) - 1
        if not self.region or sequence.startswith(self.region, start):
            return 0
        found = sequence.find(self.region)
        return start - found if 0 <= found == sequence.rfind(self.region) else 0


def _together(profiles: list[Reactivities]) -> Reactivities:
    return replace(profiles[0], others=tuple(profiles[1:]))


def usable(profiles: Iterable[Reactivities]) -> list[Reactivities]:
    """Less the lanes that are untreated, or of a reagent without a term."""
    profiles = list(profiles)
    others = dict.fromkeys(one.modifier for one in profiles if one.modifier and not one.reagent)
    kept = [one for one in profiles if one.modifier not in others]
    if others and not kept:
        raise InputError(
            f"{profiles[0].source or 'the file'} holds data of {', '.join(others)}, but only "
            f"SHAPE, 2A3 and DMS have a term"
        )
    if others:
        warn(f"the lanes of {', '.join(others)} are left out: only SHAPE, 2A3 and DMS have a term")
    return kept


def _check_base(place: str, theirs: str | None, ours: str) -> None:
    if theirs and "N" not in (theirs, ours) and theirs != ours:
        raise InputError(f"{place} is {theirs} there, but {ours} in the sequence")


def as_drafts(profiles: Iterator[Reactivities]) -> Iterator[Draft]:
    """Profiles that carry their sequences are records too."""
    for profile in usable(profiles):
        line = min((row[0] for row in profile.rows.values()), default=1)
        yield Draft(line, profile.name, partial(_build, profile), reagent=profile.reagent)


def _build(profile: Reactivities, name: str) -> Record:
    if profile.region:
        start = min(profile.rows) - 1
        warn(
            f"its positions {start + 1}-{len(profile)} count from 1 here; --offset {start} shows "
            f"the file's"
        )
        return Record(name, profile.region, shape=profile[start:])
    if not profile.sequence:
        raise InputError(
            "these reactivities come without their whole sequence; give them with --probing"
        )
    return Record(name, profile.sequence, shape=tuple(profile))
