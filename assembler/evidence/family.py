"""What a family of related sequences says of each pair, as a few features.

Each relative is laid over the sequence by a matrix of the chances that two bases correspond: ones
and zeros for a given alignment. A feature is the family's mean less the sequence's own value, so a
family of mere copies says nothing. The mean is over the rows that have data at both bases.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from assembler.evidence.insertions import as_written
from assembler.evidence.rows import Codes, codes_at, decode, diverse_rows, own_row, spread_out
from assembler.folding.constraints import possible_pairs
from energy.thermo.codes import GAP_CODE, codes_of
from energy.thermo.tables import OTHER_PAIR, PAIR_TYPE, Floats
from energy.thermo.vienna import DEFAULT_SALT, nested_pair_probabilities, read_loop_tables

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
SHARE_AGAINST = 0.3
_MOST_FOLDED = 24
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
    data: Floats  # [member, base of the sequence]: 1 where it has data, 0 where it has none
    codes: Codes  # [row, base of the sequence], for the report
    is_hurried: bool = False  # whether the time limit cut its alignment short


def most_folded(length: int) -> int:
    return int(np.clip(_FOLDING_BUDGET // length**3, 3, _MOST_FOLDED))


def aligned_family(sequence: str, rows: Sequence[str], most: int) -> Family:
    number, texts = own_row(rows, sequence), as_written(rows)
    columns = np.flatnonzero(codes_of(rows[number]) != GAP_CODE)
    everyone = codes_at(rows, columns)
    place = {text: k for k, text in enumerate(texts)}
    considered = [place[text] for text in spread_out([texts[number], *texts])]
    codes, everyone = (
        everyone[considered],
        np.vstack([everyone[number], np.delete(everyone, number, 0)]),
    )
    chosen, weights, data = diverse_rows(codes, most)
    members, matches = [], []
    for k, has_data in zip(chosen, data, strict=True):
        # Where a row has no data it folds as the sequence does.
        row = codes_of(rows[considered[k]])
        row[columns] = np.where(has_data, codes[k], codes[0])
        places = (np.flatnonzero(row[columns[0] : columns[-1] + 1] != GAP_CODE) + columns[0])[
            : 3 * len(sequence)
        ]
        members.append(decode(row[places]))
        matches.append(np.equal.outer(columns, places).astype(np.float32))
    return Family(members, matches, weights, data, everyone)


def column_features(profiles: Floats, weights: Floats, data: Floats) -> Floats:
    """The first six `FEATURES`. `profiles` is [row, base of the sequence, code], gaps left out."""
    own, votes = profiles[0].argmax(axis=1), _votes(weights, data)

    def both(left: Floats, right: Floats) -> Floats:
        return np.asarray(((left * data).T * weights) @ (right * data) / votes)

    gaps, known = 1 - profiles.sum(axis=2), profiles[:, :, 1:].sum(axis=2)
    kinds = np.array([both(profiles[:, :, a], profiles[:, :, b]) for a, b in _PAIRS])
    distance = (_PAIRS[:, None] != _PAIRS).sum(axis=2)
    covariation = (kinds * np.tensordot(distance, kinds, 1)).sum(axis=0)
    mismatch = both(known, known) - kinds.sum(axis=0)
    differs = (1 - profiles[:, np.arange(len(own)), own]) * data
    divergence = differs.sum(axis=1, keepdims=True) / data.sum(axis=1, keepdims=True).clip(1)
    return np.array(
        [
            np.minimum(1, both(divergence, np.ones(1)) / _FULL_DIVERGENCE),
            mismatch,
            both(gaps, 1 - gaps) + both(1 - gaps, gaps),
            both(gaps, gaps),
            covariation,
            of_neighbours((covariation - mismatch) * possible_pairs(own))
            * (votes > weights[0] + 1e-6),
        ]
    )


def pair_features(family: Family, most: int) -> Floats:
    """[feature, i, j], for i < j. At most `most` members are folded."""
    laid = list(zip(family.members, family.matches, strict=True))
    profiles = np.array([match @ np.eye(GAP_CODE)[codes_of(member)] for member, match in laid])

    def change(of: Callable[[str], Floats], count: int) -> Floats:
        own, weights, data = of(laid[0][0]), family.weights[:count], family.data[:count]
        total = np.zeros_like(own)
        for (member, match), weight, has in zip(laid[1:], weights[1:], data[1:], strict=False):
            total += (
                weight
                * np.outer(has, has)
                * (match @ of(member).astype(np.float32) @ match.T - own)
            )
        return total / _votes(weights, data)

    stacking = change(lambda member: helix_energies(member)[0], len(laid))
    support = (
        change(lambda member: np.sqrt(probabilities_of(member)), most) if most > 1 else 0 * stacking
    )
    features = np.array(
        [*column_features(profiles, family.weights, family.data), stacking, support]
    )
    return np.asarray(features * possible_pairs(codes_of(family.members[0])))


def capped_energies(features: Floats, weights: Floats, cap: float) -> Floats:
    """A pair that the family does not share is often real, so it pays a part, and at most `cap`."""
    energies = np.tensordot(weights, features, 1)
    return np.asarray(np.minimum(cap, np.minimum(energies, SHARE_AGAINST * energies)))


def _votes(weights: Floats, data: Floats) -> Floats:
    """[i, j]: the weight of the rows that have data at both."""
    return np.asarray(((data.T * weights) @ data).clip(1e-9))


def helix_energies(member: str) -> tuple[Floats, Floats]:
    """For each pair, the mean of its two stacks, and the sum over its longest helix."""
    codes = codes_of(member)
    kinds = PAIR_TYPE[codes][:, codes]
    can_pair = possible_pairs(codes)
    table = read_loop_tables("Turner2004", 37.0, DEFAULT_SALT)["stack"] / 100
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


def of_neighbours(values: Floats) -> Floats:
    padded = np.pad(values, 1)
    return np.asarray((padded[:-2, 2:] + padded[2:, :-2]) / 2)
