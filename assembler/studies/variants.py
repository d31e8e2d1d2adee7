"""Chosen variants of a sequence: named, as `C11G+G27C`, or written out and aligned to it."""

import re
from itertools import groupby
from typing import NamedTuple

from assembler.formats.record import Record, sequence_of
from energy import InputError
from energy.errors import check_type
from energy.sequence import clean_sequence, one_strand

Changes = tuple[tuple[int, str], ...]
_CHANGE = re.compile(r"([A-Z])(-?\d{1,12})([A-Z])|(-?\d{1,12})([A-Z])>([A-Z])")
_LEAST_SHARED = 0.5


class Variant(NamedTuple):
    name: str
    sequence: str
    changes: Changes  # its substitutions
    origins: tuple[int | None, ...]  # for each base, its position in the wild type
    is_spelt: bool = True  # whether its name is made of bases, not the user's own


def substituted(wild: str, changes: Changes, offset: int) -> Variant:
    bases = dict(changes)
    name = "+".join(f"{wild[k]}{k + 1 + offset}{base}" for k, base in changes) or "wild type"
    sequence = "".join(bases.get(k, base) for k, base in enumerate(wild))
    return Variant(name, sequence, changes, tuple(range(len(wild))))


def variant_of(wild: str, given: str | Record, offset: int) -> Variant:
    if isinstance(given, Record):
        return _aligned(wild, sequence_of(given), offset)._replace(name=given.name, is_spelt=False)
    words = re.split(r"\s*[+/;:,]\s*|\s+", check_type("a variant", given, str).strip().upper())
    if not any(re.search(r"[A-Z]-?\d|\d[A-Z]", word) for word in words):
        return _aligned(wild, given, offset)
    changes: dict[int, str] = {}
    for word in words:
        place, base = _change(wild, word, offset)
        if changes.setdefault(place, base) != base:
            raise InputError(f"{given} changes position {place + 1 + offset} twice")
    return substituted(wild, tuple(sorted(changes.items())), offset)


def _change(wild: str, word: str, offset: int) -> tuple[int, str]:
    found = _CHANGE.fullmatch(word)
    old, number, new = (
        (found[1] or found[5], found[2] or found[4], found[3] or found[6]) if found else "?0?"
    )
    if not set(old + new) <= set("ACGUTN"):
        raise InputError(
            f"the variant {word[:40]!r} is no change such as G12A or C11G+G27C; for an "
            "insertion or a deletion give the whole sequence"
        )
    place, old, new = int(number) - 1 - offset, old.replace("T", "U"), new.replace("T", "U")
    if not 0 <= place < len(wild):
        raise InputError(
            f"{word} names position {number}, but the sequence runs from {offset + 1} to "
            f"{offset + len(wild)}"
        )
    if wild[place] != old:
        raise InputError(f"{word} does not fit: the base at position {number} is {wild[place]}")
    if old == new:
        raise InputError(f"{word} changes nothing: the new base must differ from the old")
    return place, new


def _aligned(wild: str, text: str, offset: int) -> Variant:
    from Bio.Align import PairwiseAligner

    sequence = clean_sequence(one_strand(text, "mutants"))
    aligner = PairwiseAligner(
        mode="global", match_score=2, mismatch_score=-2, open_gap_score=-7, extend_gap_score=-1
    )
    columns = aligner.align(wild, sequence)[0].indices.T.tolist()
    changes = tuple(
        (i, sequence[k]) for i, k in columns if min(i, k) >= 0 and wild[i] != sequence[k]
    )
    same = sum(min(column) >= 0 for column in columns) - len(changes)
    if same < _LEAST_SHARED * min(len(wild), len(sequence)):
        raise InputError(
            f"the variant {sequence[:20]}… shares {same} bases with the wild type, "
            "but must share half"
        )
    words, last = [], offset
    for kind, run in groupby(columns, lambda column: (column[0] < 0, column[1] < 0)):
        own, theirs = zip(*run, strict=True)
        if kind[0]:
            words.append(f"{last}ins{sequence[theirs[0] : theirs[-1] + 1]}")
            continue
        first, last = own[0] + 1 + offset, own[-1] + 1 + offset
        if kind[1]:
            words.append(f"del{first}" + f"-{last}" * (last > first))
        words += [f"{wild[k]}{k + 1 + offset}{base}" for k, base in changes if k in own]
    origins = tuple(None if i < 0 else i for i, k in columns if k >= 0)
    return Variant("+".join(words) or "wild type", sequence, changes, origins)
