"""RDAT, of the RNA Mapping Database. Its structures are designs or models, and are not read."""

import re
from collections import defaultdict
from collections.abc import Iterator

from assembler.formats.cells import reactivity, reagent_in
from assembler.formats.profile import Reactivities, Rows
from energy import InputError
from energy.files import Line, LineError, Lines
from energy.sequence import clean_sequence

_TAG = re.compile(r"\s*([A-Z_]+)(?::(\d{1,9}))?\s+(.*)")
_SYNONYMS = {"DATA": "REACTIVITY", "AREA_PEAK": "REACTIVITY", "DATA_ANNOTATION": "ANNOTATION_DATA"}
Fields = dict[str, dict[int, Line]]  # by tag, then by the number of the profile; 0 is for all


def recognises(head: list[str]) -> bool:
    return any(text.lstrip().startswith("RDAT_VERSION") for text in head[:20])


def parse(lines: Lines, source: str = "") -> Iterator[Reactivities]:
    fields: Fields = defaultdict(dict)
    for number, text in lines:
        if found := _TAG.match(text):
            tag, profile = _SYNONYMS.get(found[1], found[1]), int(found[2] or 0)
            if tag == "NAME" and fields["REACTIVITY"]:
                yield from _profiles(fields, source)
                fields = defaultdict(dict)
            earlier = fields[tag].get(profile) if tag.startswith("ANNOTATION") else None
            fields[tag][profile] = Line(
                number, f"{earlier.text if earlier else ''} {found[3]}".strip()
            )
    yield from _profiles(fields, source)


def _profiles(fields: Fields, source: str) -> Iterator[Reactivities]:
    for profile, (line, _) in fields["REACTIVITY"].items():
        try:
            yield _profile(fields, profile, source)
        except ValueError as error:
            raise LineError(line, str(error)) from None


def _profile(fields: Fields, profile: int, source: str) -> Reactivities:
    def text(tag: str) -> str:
        return (fields[tag].get(profile) or fields[tag].get(0) or Line(0, "")).text

    words = f"{text('ANNOTATION')} {text('ANNOTATION_DATA')}".split()
    notes = dict(word.partition(":")[::2] for word in words)
    offset = int(text("OFFSET") or 0)
    bases = list(clean_sequence(notes.get("sequence") or text("SEQUENCE")))
    for word in words:
        if change := re.fullmatch(r"mutation:([ACGUT])(-?\d{1,9})([ACGUT])", word):
            place = int(change[2]) - offset - 1
            if not 0 <= place < len(bases) or bases[place] != change[1].replace("T", "U"):
                raise InputError(f"{word} does not fit the sequence")
            bases[place] = change[3].replace("T", "U")
        elif (
            word.startswith("mutation:")
            and word.upper() != "MUTATION:WT"
            and "sequence" not in notes
        ):
            raise InputError(f"{word!r} is not one substitution, such as G12C")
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
    return Reactivities(
        source, rows, "".join(bases), reagent_in(notes.get("modifier", "")), name, True
    )
