"""Reading a file of reactivities, whose format is told by its content."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from assembler.formats import columns, rdat, rna_framework, tracks
from assembler.formats.drafts import peek
from assembler.formats.foreign import refuse_foreign
from assembler.formats.limits import Limit, Meter, check_size
from assembler.formats.profile import Reactivities, usable
from energy import InputError
from energy.errors import warn
from energy.files import FilePath, LineError, source_name

_LIMIT = Limit(25_000_000)
_FEWEST_TO_JUDGE = 10
_USUAL_HIGH = 0.15, 10.0  # the range of the 90th percentile of normalised values


def read_reactivities(path: FilePath) -> Reactivities:
    """Read one value a base, for `shape=` or `probing=`. `docs/files.md` lists the formats."""
    profile = read_profile(path)
    try:
        first, *others = usable([profile, *profile.others])
        profile = replace(first, others=tuple(others))
    except InputError as error:  # they may still colour a picture
        warn(str(error))
    warn_unless_normalised(profile.source, (row[2] for row in profile.rows.values()))
    return profile


def for_deigan(profile: Reactivities) -> Reactivities:
    profile = profile.for_deigan()
    warn_unless_normalised(profile.source, (row[2] for row in profile.rows.values()))
    return profile


def read_profile(path: FilePath, length: int = _LIMIT.bases) -> Reactivities:
    """Reading stops once one profile has passed `length` bases."""
    source = source_name(path)
    check_size(path, "a file of reactivities")
    head, lines = peek(Meter(_LIMIT).lines(path), 20)
    texts = [line.text for line in head]
    own = (module.parse for module in (rdat, rna_framework) if module.recognises(texts))
    parse = next(
        own, partial(tracks.parse if tracks.recognises(texts) else columns.parse, length=length)
    )
    try:
        refuse_foreign(texts)
        profiles = list(parse(lines, source))
    except LineError as error:
        raise InputError(f"{source}, line {error.line}: {error}") from None
    if profiles and all(profile.fault for profile in profiles):
        raise InputError(profiles[0].fault)
    if all(math.isnan(row[2]) for one in profiles for row in one.rows.values()):
        raise InputError(f"{source}: no reactivity found; every position has no data")
    return replace(profiles[0], others=tuple(profiles[1:]))


def warn_unless_normalised(place: str, values: Iterable[float]) -> None:
    known = sorted(value for value in values if value == value)
    if len(known) < _FEWEST_TO_JUDGE or known[0] == known[-1]:
        return
    high = known[len(known) * 9 // 10]
    if not _USUAL_HIGH[0] <= high <= _USUAL_HIGH[1] and (high > 1 or known[-1] < 0.5):
        warn(
            f"{place}: the values look like {'counts' if high > 1 else 'raw mutation rates'}, not "
            f"normalised reactivities: their 90th percentile is {high:g}, where about 1 is usual. "
            "--shape takes them as they are; --probing normalises them"
        )
