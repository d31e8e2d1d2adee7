"""What a family of related sequences says of each pair, as a few features.

Each relative is laid over the sequence by a matrix of the chances that two bases correspond: ones
and zeros for a given alignment. A feature is the family's mean less the sequence's own value, so a
family of mere copies says nothing.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from assembler.evidence.rows import (
    GAP,
    Codes,
    encode,
    identities,
    most_diverse,
    own_row,
    row_weights,
    spread_out,
)
from energy.thermo.formulas import MIN_HAIRPIN
from energy.thermo.tables import OTHER_PAIR, PAIR_TYPE, Floats
from energy.thermo.vienna import nested_pair_probabilities, read_loop_tables

FEATURES = (
    "pair",  # 1, or less if the family hardly varies
    "mismatch",  # the share of rows whose two bases cannot pair
    "one_gap",
    "two_gaps",
    "covariation",  # by how many bases two rows that both pair differ
    "neighbours",  # covariation less mismatch, of the pairs that would stack on this one
    "stacking",  # the energy of those stacks, in each row's own sequence
    "support",  # the root of its probability when each row folds alone, without knots
)
_MOST_ROWS, _MOST_FOLDED = 60, 24
_FOLDING_BUDGET = 3e8  # in cubed lengths: a few seconds
_FULL_DIVERGENCE = 0.2
_STRONGEST_HELIX = -12.0
probabilities_of = lru_cache(maxsize=_MOST_FOLDED)(nested_pair_probabilities)
_PAIRS = np.argwhere(PAIR_TYPE != OTHER_PAIR)


@dataclass(frozen=True)
class Family:
    """The first member is the sequence itself."""

    members: list[str]
    matches: list[Floats]  # [base of the sequence, base of the member]
    weights: Floats
    codes: Codes  # [row, base of the sequence], for the report


def most_folded(length: int) -> int:
    return int(np.clip(_FOLDING_BUDGET // length**3, 3, _MOST_FOLDED))


def aligned_family(sequence: str, rows: list[str]) -> Family:
    own = rows[number := own_row(rows, sequence)]
    columns = np.flatnonzero(encode(own) != GAP)
    everyone = np.array(
        [encode(row)[columns] for row in (own, *rows[:number], *rows[number + 1 :])]
    )
    rows = [row for row in spread_out([own, *rows]) if (encode(row)[columns] != GAP).any()]
    alike = identities(np.array([encode(row)[columns] for row in rows]))
    chosen = most_diverse(alike, _MOST_ROWS if len(sequence) <= 400 else _MOST_FOLDED)
    members, matches = [], []
    for row in (rows[k][columns[0] : columns[-1] + 1] for k in chosen):
        members.append(row.replace("-", "")[: 3 * len(sequence)])
        places = np.flatnonzero(encode(row) != GAP)[: len(members[-1])] + columns[0]
        matches.append(np.equal.outer(columns, places).astype(float))
    return Family(members, matches, row_weights(alike[np.ix_(chosen, chosen)]), everyone)


def pair_features(family: Family) -> Floats:
    """[feature, i, j], for i < j."""
    weights, own = family.weights, encode(family.members[0])
    profiles = np.array(
        [
            match @ np.eye(GAP)[encode(member)]
            for member, match in zip(family.members, family.matches, strict=True)
        ]
    )

    def both(left: Floats, right: Floats) -> Floats:
        return np.asarray((left.T * weights) @ right)

    def change(matrices: list[Floats]) -> Floats:
        shares = weights[: len(matrices)] / weights[: len(matrices)].sum()
        laid = zip(shares, family.matches, matrices, strict=False)
        return np.asarray(
            sum(share * match @ matrix @ match.T for share, match, matrix in laid) - matrices[0]
        )

    gaps, known = 1 - profiles.sum(axis=2), profiles[:, :, 1:].sum(axis=2)
    kinds = np.array([both(profiles[:, :, a], profiles[:, :, b]) for a, b in _PAIRS])
    distance = (_PAIRS[:, None] != _PAIRS).sum(axis=2)
    covariation = (kinds * np.tensordot(distance, kinds, 1)).sum(axis=0)
    mismatch = both(known, known) - kinds.sum(axis=0)
    can_pair = PAIR_TYPE[own][:, own] != OTHER_PAIR
    divergence = 1 - weights @ profiles[:, np.arange(len(own)), own].mean(axis=1)
    folded = family.members[: most_folded(max(map(len, family.members)))]
    features = (
        np.full_like(mismatch, min(1, divergence / _FULL_DIVERGENCE)),
        mismatch,
        both(gaps, 1 - gaps) + both(1 - gaps, gaps),
        both(gaps, gaps),
        covariation,
        _of_neighbours((covariation - mismatch) * can_pair),
        change([helix_energies(member)[0] for member in family.members]),
        change([np.sqrt(probabilities_of(member)) for member in folded]),
    )
    return np.asarray(np.triu(np.array(features) * can_pair, MIN_HAIRPIN + 1))


def helix_energies(member: str) -> tuple[Floats, Floats]:
    """For each pair, the mean of its two stacks, and the sum over its longest helix."""
    codes = encode(member)
    kinds = PAIR_TYPE[codes][:, codes]
    can_pair = np.triu(kinds != OTHER_PAIR, MIN_HAIRPIN + 1)
    table = read_loop_tables("Turner2004", 37.0)["stack"] / 100
    inwards, outwards = np.zeros((2, *kinds.shape))
    inwards[:-1, 1:] = (
        table[kinds[:-1, 1:], kinds.T[1:, :-1]] * can_pair[:-1, 1:] * can_pair[1:, :-1]
    )
    outwards[1:, :-1] = inwards[:-1, 1:]
    stacking = (inwards + outwards) / 2
    for i in range(1, len(codes)):
        outwards[i, :-1] += outwards[i - 1, 1:] * (outwards[i, :-1] != 0)
        inwards[-i - 1, 1:] += inwards[-i, :-1] * (inwards[-i - 1, 1:] != 0)
    return stacking, np.maximum(inwards + outwards, _STRONGEST_HELIX)


def _of_neighbours(values: Floats) -> Floats:
    padded = np.pad(values, 1)
    return np.asarray((padded[:-2, 2:] + padded[2:, :-2]) / 2)
