"""Constraint strings: `.` free, `x` unpaired, `|` paired, and brackets for forced pairs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from energy import Structure
from energy.errors import InputError, check_type
from energy.sequence import CANONICAL
from energy.structures.brackets import parse_brackets
from energy.structures.diagram import Pair
from energy.structures.structure import without_lone_pairs
from energy.thermo.formulas import MIN_HAIRPIN
from energy.thermo.tables import OTHER_PAIR, PAIR_TYPE, Integers, Strand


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


def allowed_pairing(
    sequence: str, strand: Strand, constraint: str | None, max_span: int | None = None
) -> Pairing:
    """Work out the possible pairs, and refuse a constraint that plainly cannot be met."""
    length = len(sequence)
    can_pair = possible_pairs(strand.codes[:length])
    if max_span:
        can_pair = np.tril(can_pair, min(max_span, length) - 1)
    required = np.zeros(length + 1, np.int64)
    forced = np.full(length, -1, np.int64)
    if constraint is not None:
        for i, j in forced_pairs(constraint, length):
            if max_span and j - i >= max_span:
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
    stacks = can_pair[:-1, 1:] & can_pair[1:, :-1]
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
    return [(i, j) for i, j in pairs if sequence[i] + sequence[j] not in CANONICAL]


def formable(sequence: str, structure: Structure) -> Structure:
    """Less the pairs that are not admissible as they stand: non-canonical, tight or lone."""
    odd = set(non_canonical(sequence, structure.pairs))
    kept = [(i, j) for i, j in structure.pairs if (i, j) not in odd and j - i > MIN_HAIRPIN]
    return without_lone_pairs(Structure(len(structure), kept))
