"""RDAT, of the RNA Mapping Database. Its structures are designs or models, and are not read."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from assembler.formats.cells import reactivity, reagent_named
from assembler.formats.profile import Reactivities, Rows
from energy import InputError
from energy.errors import warn
from energy.files import Line, LineError, Lines
from energy.sequence import clean_sequence

_TAG = re.compile(r"\s*([A-Z_]+)(?::\s*(\d{1,9}))?\s+(.*)")
_ROW_NUMBER = re.compile(r"(\d{1,9})\s+(.*)")
_SUBSTITUTION = re.compile(r"([ACGUT])(-?\d{1,9})([ACGUT])")
_SYNONYMS = {"DATA": "REACTIVITY", "AREA_PEAK": "REACTIVITY", "DATA_ANNOTATION": "ANNOTATION_DATA"}
_MOST_VALUES = 3_000_000  # about 600 MB
Fields = dict[str, dict[int, Line]]  # by tag, then by the number of the profile; 0 is for all


def recognises(head: list[str]) -> bool:
    tags = {found[1] for text in head[:20] if (found := _TAG.match(text))}
    return "RDAT_VERSION" in tags or {"VERSION", "SEQUENCE"} <= tags


def parse(lines: Lines, source: str = "") -> Iterator[Reactivities]:
    fields: Fields = defaultdict(dict)
    held, constructs = 0, [fields]
    for number, text in lines:
        if found := _TAG.match(text):
            if _SYNONYMS.get(found[1], found[1]) == "REACTIVITY":
                held += max(len(found[3].split()), len(_text(fields, "SEQUENCE", 0)))
            if held > _MOST_VALUES:
                raise LineError(
                    number, f"the file passes {_MOST_VALUES:,} values, the limit for RDAT; split it"
                )
            tag, profile, rest = _SYNONYMS.get(found[1], found[1]), int(found[2] or 0), found[3]
            if not profile and (old := _ROW_NUMBER.match(rest)) and _is_numbered(tag, rest, fields):
                profile, rest = int(old[1]), old[2]
            if tag == "NAME" and fields["REACTIVITY"]:
                fields = defaultdict(dict)
                constructs.append(fields)
            earlier = fields[tag].get(profile) if tag.startswith("ANNOTATION") else None
            fields[tag][profile] = Line(number, f"{earlier.text if earlier else ''} {rest}".strip())
    for fields in constructs:
        yield from _profiles(fields, source)


def _is_numbered(tag: str, rest: str, fields: Fields) -> bool:
    """Up to version 0.22 a blank parts the tag from the number of its row."""
    bases = len(_text(fields, "SEQPOS", 0).split() or _text(fields, "SEQUENCE", 0))
    return tag == "ANNOTATION_DATA" or (tag == "REACTIVITY" and len(rest.split()) == bases + 1)


def _text(fields: Fields, tag: str, profile: int) -> str:
    return (fields[tag].get(profile) or fields[tag].get(0) or Line(0, "")).text


class _UnknownMutant(InputError):
    """A row whose sequence cannot be told, which must not cost the others."""


def _profiles(fields: Fields, source: str) -> Iterator[Reactivities]:
    found, unknown = [], list[LineError]()
    for profile, (line, _) in fields["REACTIVITY"].items():
        words = [
            word
            for tag in ("ANNOTATION", "ANNOTATION_DATA")
            for word in _text(fields, tag, profile).split()
        ]
        kind = next(
            (word[9:].upper() for word in words[::-1] if word.lower().startswith("datatype:")), ""
        )
        try:
            if not kind or (kind.startswith("REACTIVITY") and "ERR" not in kind):
                found.append(_profile(fields, profile, words, source))
            elif len(fields["REACTIVITY"]) == 1:
                raise InputError(f"the only row holds {kind}, not reactivities")
        except _UnknownMutant as error:
            unknown.append(LineError(line, str(error)))
        except ValueError as error:
            raise LineError(line, str(error)) from None
    if unknown and not found:
        raise unknown[0]
    if unknown:
        warn(f"{len(unknown)} rows are left out, the first at line {unknown[0].line}: {unknown[0]}")
    yield from found


def _mutated(bases: list[str], words: list[str], offset: int) -> None:
    for word in (word for word in words if word.startswith("mutation:")):
        for name in re.split("[:;,+/]", word[9:].upper()):
            if change := _SUBSTITUTION.fullmatch(name):
                place = int(change[2]) - offset - 1
                old, new = (change[k].replace("T", "U") for k in (1, 3))
                if not 0 <= place < len(bases) or bases[place] not in (old, new):
                    raise _UnknownMutant(f"{word} does not fit the sequence")
                bases[place] = new
            elif name not in ("WT", ""):
                raise _UnknownMutant(f"{word!r} is no list of substitutions, such as G12C")


def _profile(fields: Fields, profile: int, words: list[str], source: str) -> Reactivities:
    text = partial(_text, fields, profile=profile)
    notes = dict(word.partition(":")[::2] for word in words)
    offset = int(text("OFFSET") or 0)
    bases = list(clean_sequence(notes.get("sequence") or text("SEQUENCE")))
    if "sequence" not in notes:
        _mutated(bases, words, offset)
        place = "".join(text("MUTPOS").split()[max(0, profile - 1) :][:1])
        if "mutation" not in notes and re.fullmatch(r"-?\d+", place):
            raise _UnknownMutant(f"MUTPOS has a mutation at {place}, but not its base")
    line, values = fields["REACTIVITY"][profile].number, text("REACTIVITY").split()
    numbers = [int(word.lstrip("ACGUTXNacgutxn")) - offset for word in text("SEQPOS").split()]
    numbers = numbers or list(range(1, len(bases) + 1))
    if len(numbers) != len(values):
        raise InputError(f"there are {len(values)} values, but {len(numbers)} positions")
    rows: Rows = {
        k: (line, None, reactivity(cell)) for k, cell in zip(numbers, values, strict=True)
    }
    if outside := [k for k in rows if not 1 <= k <= len(bases)]:
        raise InputError(f"SEQPOS has {outside[0] + offset}, which lies outside the sequence")
    name = text("NAME") + (f"_{profile}" if len(fields["REACTIVITY"]) > 1 else "")
    modifier = notes.get("modifier", "")
    return Reactivities(
        source, rows, "".join(bases), reagent_named(modifier), name, True, modifier=modifier
    )
