"""A secondary structure: a length and a set of pairs, which may cross."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import index

from energy.display import Shown
from energy.errors import InputError, check_integer, check_type
from energy.sequence import cut_in, with_break, without_break
from energy.structures.brackets import parse_brackets, remove_crossings, write_brackets, write_like
from energy.structures.diagram import Pair, helices, joins


@dataclass(frozen=True, init=False, repr=False)
class Structure(Shown):
    """Pairs of 0-based positions, sorted, each as (i, j) with i < j.

    Positions run on through two strands. `cut` is then the length of the first, and else None.

    >>> Structure.parse("[[.((]].))")
    Structure.parse('((.[[)).]]')
    >>> Structure(5, [(4, 0)]).pairs
    ((0, 4),)
    >>> Structure.parse("((.&))").cut
    3
    """

    _length: int
    pairs: tuple[Pair, ...]
    cut: int | None = None

    def __init__(self, length: int, pairs: Iterable[Pair] = (), cut: int | None = None) -> None:
        length = check_integer("length", length)
        if cut is not None:
            cut = check_integer("the first strand's length", cut, 1, length - 1)
        object.__setattr__(self, "cut", cut)
        try:
            given = [(index(i), index(j)) for i, j in pairs]
        except (TypeError, ValueError):
            raise InputError(f"pairs is {pairs!r:.60}, but must hold couples of integers") from None
        ordered = sorted((i, j) if i < j else (j, i) for i, j in given)
        paired: set[int] = set()
        for i, j in ordered:
            if i < 0 or j >= length:
                raise InputError(f"pair {i + 1}-{j + 1} lies outside positions 1 to {length}")
            if i == j:
                raise InputError(f"position {i + 1} pairs with itself")
            if i in paired or j in paired:
                raise InputError(f"position {(i if i in paired else j) + 1} is in two pairs")
            paired.update((i, j))
        object.__setattr__(self, "_length", length)
        object.__setattr__(self, "pairs", tuple(ordered))

    @classmethod
    def parse(cls, text: str) -> "Structure":
        """Read dot-bracket notation in any spelling."""
        text = check_type("structure", text, str).strip()
        marks = without_break(text)
        return cls(len(marks), parse_brackets(marks), cut_in(text))

    def __len__(self) -> int:
        return self._length

    def __str__(self) -> str:
        return with_break(write_brackets(self._length, self.pairs), self.cut)

    def __repr__(self) -> str:
        try:
            return f"Structure.parse({str(self)!r})"
        except InputError:
            return f"Structure({self._length}, {self.pairs}{f', {self.cut}' * bool(self.cut)})"


def as_structure(value: Structure | str, length: int | None = None) -> Structure:
    """Accept a structure or its dot-bracket text, for a sequence of `length` bases if given."""
    structure = Structure.parse(value) if isinstance(value, str) else value
    check_type("structure", structure, Structure)
    if length is not None and len(structure) != length:
        raise InputError(
            f"the structure has {len(structure)} positions and the sequence {length} bases, "
            "but they must be equally long"
        )
    return structure


def structure_for(sequence: str, value: Structure | str) -> Structure:
    """For a clean sequence. A structure without a break takes that of the sequence."""
    structure, cut = as_structure(value, len(without_break(sequence))), cut_in(sequence)
    if structure.cut not in (None, cut):
        raise InputError(
            f"the structure has a break after position {structure.cut}, but the sequence "
            + (f"after base {cut}" if cut else "is one strand")
        )
    return structure if structure.cut == cut else Structure(len(structure), structure.pairs, cut)


def spelt_like(structure: Structure, kinds: dict[Pair, int]) -> str:
    """Dot-bracket in which a pair keeps the kind of bracket that it had in other structures."""
    return with_break(write_like(len(structure), structure.pairs, kinds), structure.cut)


def swapped(structure: Structure) -> Structure:
    """The same pairs, with the second strand first."""
    length, cut = len(structure), structure.cut or 0
    pairs = [((i - cut) % length, (j - cut) % length) for i, j in structure.pairs]
    return Structure(length, pairs, structure.cut and length - cut)


def is_joined(structure: Structure) -> bool:
    return any(joins(pair, structure.cut) for pair in structure.pairs)


def remove_knots(structure: Structure | str) -> Structure:
    """Keep the largest nested set of pairs, for programs that take no knots.

    >>> str(remove_knots("((.[[[)).]]]"))
    '...(((...)))'
    """
    structure = as_structure(structure)
    return Structure(len(structure), remove_crossings(structure.pairs), structure.cut)


def partners(structure: Structure) -> list[int]:
    """Return the partner of each base, or −1."""
    partner = [-1] * len(structure)
    for i, j in structure.pairs:
        partner[i], partner[j] = j, i
    return partner


def from_partners(partner: list[int], cut: int | None = None) -> Structure:
    """Invert `partners`."""
    return Structure(len(partner), [(i, j) for i, j in enumerate(partner) if i < j], cut)


def pairs_within(structure: Structure, start: int, stop: int) -> Structure:
    return Structure(
        stop - start,
        [(i - start, j - start) for i, j in structure.pairs if start <= i and j < stop],
        structure.cut - start if structure.cut and start < structure.cut < stop else None,
    )


def without_lone_pairs(structure: Structure) -> Structure:
    runs = helices(structure.pairs, structure.cut)
    pairs = [pair for helix in runs if len(helix) > 1 for pair in helix]
    return Structure(len(structure), pairs, structure.cut)
