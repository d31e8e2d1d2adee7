"""Dot-bracket notation: `()`, `[]`, `{}`, `<>`, then `Aa` to `Zz`."""

from collections.abc import Sequence
from string import ascii_lowercase, ascii_uppercase

from energy.errors import InputError
from energy.sequence import without_break
from energy.structures.diagram import Pair, bands, components, count_crossings

OPENING = "([{<" + ascii_uppercase
CLOSING = ")]}>" + ascii_lowercase
UNPAIRED = ".-,:_~"

_UNSUPPORTED = {
    "&": "parts two strands, where there can be no break",
    "+": "marks a G-quadruplex, which the model lacks, or a second strand, which takes &",
}
_OPENER = dict(zip(CLOSING, OPENING, strict=True))


def parse_brackets(text: str, unpaired: str = UNPAIRED) -> list[Pair]:
    """Return the pairs of any spelling. The characters of `unpaired` are no brackets."""
    waiting: dict[str, list[int]] = {bracket: [] for bracket in OPENING}
    pairs = []
    for position, character in enumerate(text):
        if character in unpaired:
            continue
        if character in waiting:
            waiting[character].append(position)
        elif character in _UNSUPPORTED:
            raise InputError(f"{character!r} at position {position + 1} {_UNSUPPORTED[character]}")
        elif character not in _OPENER:
            raise InputError(
                f"{character!r} at position {position + 1} is neither a bracket "
                f"nor one of {unpaired!r}"
            )
        elif not waiting[_OPENER[character]]:
            raise InputError(
                f"{character!r} at position {position + 1} closes no {_OPENER[character]!r}"
            )
        else:
            pairs.append((waiting[_OPENER[character]].pop(), position))
    if unclosed := [stack[0] for stack in waiting.values() if stack]:
        first = min(unclosed)
        raise InputError(f"{text[first]!r} at position {first + 1} is never closed")
    return pairs


def write_brackets(length: int, pairs: Sequence[Pair]) -> str:
    """Give `()` to the largest nested set of pairs, `[]` to the largest of the rest, …"""
    text = ["."] * length
    for opening, closing in zip(OPENING, CLOSING, strict=True):
        for i, j in remove_crossings(pairs):
            text[i], text[j] = opening, closing
        pairs = [(i, j) for i, j in pairs if text[i] == "."]
        if not pairs:
            return "".join(text)
    raise InputError(
        f"pair {pairs[0][0] + 1}-{pairs[0][1] + 1} needs more than the {len(OPENING)} kinds of "
        "bracket that exist; CT and BPSEQ can hold this structure"
    )


def remove_crossings(pairs: Sequence[Pair]) -> list[Pair]:
    """The largest nested set of pairs."""
    return [
        pair
        for component in components(pairs)
        for pair in (component if len(component) == 1 else _largest_nested_set(component))
    ]


def write_like(length: int, pairs: Sequence[Pair], kinds: dict[Pair, int]) -> str:
    """Let each band keep the bracket that `kinds` has for it, where it can, and note new ones."""
    if not count_crossings(pairs):  # other programs read all but () as unpaired
        return write_brackets(length, pairs)
    text, written = ["."] * length, [list[Pair]() for _ in OPENING]
    groups = sorted(bands(pairs), key=lambda band: (kinds.keys().isdisjoint(band), -len(band)))
    for band in groups:
        i, j = band[0]
        for kind in (*(kinds[pair] for pair in band if pair in kinds), *range(len(OPENING))):
            if not any(i < p < j < q or p < i < q < j for p, q in written[kind]):
                break
        else:
            return write_brackets(length, pairs)
        written[kind].append((i, j))
        for pair in band:
            text[pair[0]], text[pair[1]] = OPENING[kind], CLOSING[kind]
            kinds.setdefault(pair, kind)
    return "".join(text)


def kinds_in(text: str) -> dict[Pair, int]:
    """The kind of bracket of each pair."""
    text = without_break(text)
    return {(i, j): OPENING.index(text[i]) for i, j in parse_brackets(text)}


def _largest_nested_set(knot: list[Pair]) -> list[Pair]:
    """Choose whole bands, by dynamic programming over what each band encloses.

    A score is a count of pairs followed by one bit for each chosen band, the 5′-most band
    highest. So it settles ties and also records the choice.
    """
    groups = bands(knot)
    count = len(groups)
    ends = sorted((base, k) for k, group in enumerate(groups) for base in group[0])
    opened_at: dict[int, int] = {}
    band_score: dict[int, int] = {}

    def best_within(start: int, stop: int) -> int:
        best = [0]
        for place in range(start, stop):
            band = ends[place][1]
            if start <= opened_at[band] < place:
                best.append(max(best[-1], best[opened_at[band] - start] + band_score[band]))
            else:
                best.append(best[-1])
        return best[-1]

    for place, (_, band) in enumerate(ends):
        if opened_at.setdefault(band, place) < place:
            own = len(groups[band]) << count | 1 << (count - 1 - band)
            band_score[band] = own + best_within(opened_at[band] + 1, place)
    chosen = best_within(0, len(ends))
    return [
        pair for k, group in enumerate(groups) if chosen >> (count - 1 - k) & 1 for pair in group
    ]
