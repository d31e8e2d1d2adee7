"""Constraint strings: `.` free, `x` unpaired, `|` paired, and brackets for forced pairs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from energy import Structure
from energy.errors import InputError, check_type
from energy.sequence import CANONICAL, cut_in, without_break
from energy.structures.brackets import parse_brackets
from energy.structures.diagram import Pair, joins
from energy.structures.structure import partners, without_lone_pairs
from energy.thermo.formulas import MIN_HAIRPIN
from energy.thermo.tables import NO_CUT, OTHER_PAIR, PAIR_TYPE, Integers, Strand


class Pairing(NamedTuple):
    """What the sequence and its constraint allow."""

    can_pair: NDArray[np.bool_]  # [i, j] with i < j; only pairs that can be part of a helix
    required_before: Integers  # [b]: how many bases before b may not stay unpaired
    forced_partner: Integers  # [b], or −1


class FreeBeyond(str):
    """Marks that were given by position, so that they end at the last base named."""

    def for_length(self, length: int) -> str:
        if len(self) > length:
            raise InputError(
                f"the constraint names position {len(self)}, but the sequence has {length} bases"
            )
        return self.ljust(length, ".")


def possible_pairs(codes: NDArray[np.signedinteger]) -> NDArray[np.bool_]:
    """[i, j] with i < j: whether the bases match, and are far enough apart for a hairpin."""
    return np.asarray(np.triu((PAIR_TYPE != OTHER_PAIR)[codes][:, codes], MIN_HAIRPIN + 1))


def possible_stacks(can_pair: NDArray[np.bool_], cut: int) -> NDArray[np.bool_]:
    """[i, j − 1]: whether (i, j) can stack on (i + 1, j − 1)."""
    stacks = can_pair[:-1, 1:] & can_pair[1:, :-1]
    if cut != NO_CUT:
        stacks[cut - 1] = stacks[:, cut - 1] = False
    return stacks


def allowed_pairing(
    sequence: str, strand: Strand, constraint: str | None, max_span: int | None = None
) -> Pairing:
    """Work out the possible pairs, and refuse a constraint that plainly cannot be met."""
    length = len(sequence)
    can_pair = possible_pairs(strand.codes[:length])
    if max_span:
        can_pair = np.tril(can_pair, min(max_span, length) - 1)
    if (cut := strand.cut) != NO_CUT:
        kinds = PAIR_TYPE[strand.codes[:cut]][:, strand.codes[cut:length]]
        can_pair[:cut, cut:] = kinds != OTHER_PAIR
    required = np.zeros(length + 1, np.int64)
    forced = np.full(length, -1, np.int64)
    if constraint is not None:
        for i, j in forced_pairs(constraint, length):
            if max_span and j - i >= max_span and not i < cut <= j:
                raise InputError(
                    f"the constraint pairs positions {i + 1} and {j + 1}, which span "
                    f"{j - i + 1} bases, but max_span is {max_span}"
                )
            if not can_pair[i, j]:
                raise InputError(
                    f"the constraint pairs positions {i + 1} "
                    f"and {j + 1} ({sequence[i]}-{sequence[j]}), "
                    f"but a pair is A-U, G-C or G-U and encloses at least {MIN_HAIRPIN} bases"
                )
            forced[[i, j]] = j, i
        marks = np.array(list(constraint))
        closed = (marks == "x") | (forced >= 0)
        can_pair &= ~(closed[:, None] | closed) | (forced[:, None] == np.arange(length))
        required[1:] = (marks == "|") | (forced >= 0)
    stacks = possible_stacks(can_pair, cut)
    can_pair[:] = False
    can_pair[:-1, 1:] = stacks
    can_pair[1:, :-1] |= stacks
    if constraint is not None:
        for base in np.flatnonzero(required[1:] & ~(can_pair | can_pair.T).any(axis=0)):
            partner = f" with position {forced[base] + 1}" if forced[base] >= 0 else ""
            raise InputError(
                f"the constraint pairs position {base + 1}{partner}, "
                "but no helix of at least 2 pairs can hold it"
            )
    return Pairing(can_pair, np.cumsum(required), forced)


def marks_for(constraint: str, length: int, cut: int | None) -> str:
    """Check a constraint, and return it without its break, which it may leave out."""
    own = cut_in(check_type("constraint", constraint, str))
    if own not in (None, cut):
        raise InputError(
            f"the constraint has a break after position {own}, but the sequence "
            + (f"after base {cut}" if cut else "is one strand")
        )
    forced_pairs(marks := without_break(constraint), length)
    return marks


def both_constraints(first: str, second: str) -> str | None:
    """What obeys both of two checked constraints, or None if they contradict each other."""
    try:
        pairs = {*forced_pairs(first, len(first)), *forced_pairs(second, len(second))}
        brackets = str(Structure(len(first), pairs))
    except InputError:
        return None
    marks = []
    for bracket, *given in zip(brackets, first, second, strict=True):
        demands = set(given) - {"."}
        if "x" in demands and len(demands) > 1:
            return None
        marks.append(bracket if bracket != "." else min(demands, default="."))
    return "".join(marks)


def obeys(structure: Structure, constraint: str) -> bool:
    return set(forced_pairs(constraint, len(structure))) <= set(structure.pairs) and not any(
        mark == ("|" if other < 0 else "x")
        for mark, other in zip(constraint, partners(structure), strict=True)
    )


def forced_pairs(constraint: str, length: int) -> list[tuple[int, int]]:
    """Check the notation of a constraint, and return its pairs."""
    if len(check_type("constraint", constraint, str)) != length:
        raise InputError(
            f"the constraint has {len(constraint)} positions and the sequence {length} bases, "
            "but they must be equally long"
        )
    try:
        return parse_brackets(constraint, unpaired=".x|")
    except InputError as error:
        raise InputError(f"in the constraint, {error}") from None


def non_canonical(sequence: str, pairs: Iterable[Pair]) -> list[Pair]:
    bases = without_break(sequence)
    return [(i, j) for i, j in pairs if bases[i] + bases[j] not in CANONICAL]


def formable(sequence: str, structure: Structure) -> Structure:
    """Less the pairs that are not admissible as they stand: non-canonical, tight or lone."""
    odd = set(non_canonical(sequence, structure.pairs))
    roomy = (
        (i, j) for i, j in structure.pairs if j - i > MIN_HAIRPIN or joins((i, j), structure.cut)
    )
    return without_lone_pairs(Structure(len(structure), set(roomy) - odd, structure.cut))
