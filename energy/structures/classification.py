"""The topology of a structure: its knots, each with a word, a genus and Nc."""

import re
from dataclasses import dataclass
from string import ascii_uppercase

from energy import topology
from energy.errors import InputError
from energy.structures import diagram
from energy.structures.structure import Structure, as_structure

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

    @property
    def genus(self) -> int:
        return sum(knot.genus for knot in self.knots)

    @property
    def crossings(self) -> int:
        """Nc, the renormalized crossing number."""
        return sum(knot.crossings for knot in self.knots)

    @property
    def label(self) -> str:
        """The words joined by `+`, or `nested`."""
        return "+".join(knot.word for knot in self.knots) or "nested"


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
    return Topology(tuple(describe_knot(knot) for knot in diagram.knots(structure.pairs)))


def describe_knot(pairs: list[diagram.Pair]) -> Knot:
    """Classify the pairs of one knot."""
    stop = max(j for _, j in pairs) + 1
    arcs = topology.primitive(Structure(stop, pairs))
    word = [""] * len(arcs)
    for band, (i, j) in enumerate(arcs.pairs):
        word[i] = word[j] = band_letter(band)
    return Knot(
        "".join(word), topology.genus(arcs), topology.crossing_number(arcs), pairs[0][0], stop
    )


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
