"""The topology of a structure: its knots, each with a word, a genus and Nc."""

import re
from dataclasses import dataclass, field
from string import ascii_uppercase

from energy import topology
from energy.errors import InputError
from energy.structures import diagram
from energy.structures.structure import Structure, as_structure, swapped

MAX_LENGTH = 1_000_000

_COMMON_NAMES = {"ABAB": "H-type", "ABACBC": "kissing hairpins", "ABCDCADB": "HDV-like"}
_SPELLINGS = {
    "ABAB": "h(type)?(pseudoknot|knot)?",
    "ABACBC": "k(type)?|kissing(hairpins?|loops?)?",
    "ABCDCADB": "hdv(like|fold|ribozyme)?",
    "ABCABC": "l(type)?",
    "ABCADBCD": "m(type)?",
}


@dataclass(frozen=True)
class Knot:
    """One knot on bases `start` to `stop` − 1. `crossings` is its Nc."""

    word: str
    genus: int
    crossings: int
    start: int
    stop: int

    @property
    def name(self) -> str | None:
        """The common name, for the few shapes that have one."""
        return _COMMON_NAMES.get(self.word)


@dataclass(frozen=True)
class Topology:
    """The knots of a structure, ordered by first base."""

    knots: tuple[Knot, ...]
    _is_unordered: bool = field(default=False, repr=False, compare=False)  # as two strands are

    @property
    def genus(self) -> int:
        """The sum over its knots."""
        return sum(knot.genus for knot in self.knots)

    @property
    def crossings(self) -> int:
        """Nc, the renormalized crossing number."""
        return sum(knot.crossings for knot in self.knots)

    @property
    def label(self) -> str:
        """The words joined by `+`, or `nested`."""
        words = [knot.word for knot in self.knots]
        return "+".join(sorted(words) if self._is_unordered else words) or "nested"


def classify(structure: Structure | str) -> Topology:
    """Find the knots of a structure.

    >>> classify(Structure.parse("..((.[[))..]]")).knots
    (Knot(word='ABAB', genus=1, crossings=1, start=2, stop=13),)
    """
    structure = as_structure(structure)
    if len(structure) > MAX_LENGTH:
        raise InputError(
            f"the structure has {len(structure):,} positions, but the limit is {MAX_LENGTH:,}"
        )
    knots = (describe_knot(knot, structure.cut) for knot in diagram.knots(structure.pairs))
    return Topology(tuple(knots), structure.cut is not None)


def describe_knot(pairs: list[diagram.Pair], cut: int | None = None) -> Knot:
    """Classify the pairs of one knot.

    One that joins two strands has a word for either order of them. It gets the one that has a
    common name, or else the first in the alphabet.
    """
    start, stop = pairs[0][0], max(j for _, j in pairs) + 1
    is_joining = diagram.joins((start, stop - 1), cut)
    arcs = topology.primitive(Structure(stop, pairs, cut if is_joining else None))
    words = map(_spell, (arcs, swapped(arcs)) if is_joining else (arcs,))
    word = min(words, key=lambda word: (word not in _SPELLINGS, word))
    return Knot(word, topology.genus(arcs), topology.crossing_number(arcs), start, stop)


def _spell(arcs: Structure) -> str:
    word = [""] * len(arcs)
    for band, (i, j) in enumerate(arcs.pairs):
        word[i] = word[j] = band_letter(band)
    return "".join(word)


def check_word(knot: object) -> str:
    """Return the word of a knot, from any lettering of it or from its common name."""
    key = re.sub(r"[^a-z0-9]", "", knot.lower()) if isinstance(knot, str) else ""
    if named := next(
        (word for word, names in _SPELLINGS.items() if re.fullmatch(names, key)), None
    ):
        return named
    if key.isalpha() and all(key.count(letter) == 2 for letter in key):
        found = classify(diagram_of(key)).knots
        if len(found) == 1 and len(found[0].word) == len(key):
            return found[0].word
    raise InputError(
        f"knot is {knot!r:.60}, but must be one of {', '.join(_COMMON_NAMES.values())}, or a word "
        "such as ABACBC: each letter twice, all joined by crossings, and no two running parallel"
    )


def diagram_of(word: str) -> Structure:
    return Structure(len(word), {(word.index(letter), word.rindex(letter)) for letter in word})


def band_letter(band: int) -> str:
    """Name the bands A to Z, then A2 to Z2, and so on."""
    lap, letter = divmod(band, len(ascii_uppercase))
    return ascii_uppercase[letter] + (str(lap + 1) if lap else "")
