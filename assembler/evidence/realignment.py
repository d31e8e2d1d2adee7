"""Lays unaligned homologs over the sequence, by their bases and by their likely pairs.

A pairwise aligner sees only bases, and goes wrong exactly where pairs covary. So it gives only a
hint to a sum over all alignments of each homolog with the sequence. Two bases match better if their
likely partners match too; a few rounds of that settle.
"""

import math
from typing import Any

import numpy as np

from assembler.evidence.all_alignments import Steps, match_chances
from assembler.evidence.family import Family, helix_energies, probabilities_of
from assembler.evidence.rows import Codes, has_data, identities, row_weights
from assembler.folding.deadline import Deadline
from energy.thermo.codes import GAP_CODE, codes_of
from energy.thermo.tables import Floats

# Log odds.
_SAME, _TRANSITION, _TRANSVERSION = 1.2, -0.2, -0.6
_OPEN, _EXTEND, _END_GAP = -3.5, -0.45, -0.15
_HINT, _SIDES, _PARTNERS, _HELICES, _PROFILE = 0.3, 1.0, 3.0, 0.1, 0.3
_ROUNDS = 6
_STRETCH, _UNSURE = 4, (0.3, 0.6)  # bases to either side; the mean chance of their best matches
_SCORE = np.full((GAP_CODE, GAP_CODE), _TRANSVERSION)
_SCORE[[1, 3, 2, 4], [3, 1, 4, 2]] = _TRANSITION
np.fill_diagonal(_SCORE, _SAME)
_SCORE[0], _SCORE[:, 0] = 0, 0


def realigned_family(sequence: str, homologs: list[str]) -> Family:
    members = [sequence, *homologs]
    hints = [np.eye(len(sequence)), *(_hint(sequence, homolog) for homolog in homologs)]
    codes = _laid_codes(members, hints)
    weights = row_weights(identities(codes, has_data(codes)))
    pairing = [_pairing(member) for member in members] if homologs else []
    bases = [np.eye(GAP_CODE)[codes_of(member)] for member in members]
    matches, rounds_left = hints, _ROUNDS if homologs else 0
    while rounds_left:
        rounds_left -= 1
        laid = list(zip(weights, matches, pairing, bases, strict=True))
        consensus = np.sum(
            [weight * match @ pairs @ match.T for weight, match, pairs, _ in laid], 0
        )
        profile = sum(weight * match @ own for weight, match, _, own in laid)
        profile = _PROFILE * profile + (1 - _PROFILE) * bases[0]
        scores = [
            profile @ _SCORE @ own.T + _HINT * hint + _structure_score(consensus, match, pairs)
            for hint, (_, match, pairs, own) in zip(hints, laid, strict=True)
        ]
        matches = [hints[0], *map(_posterior, scores[1:])]
        if not Deadline(math.inf).remaining:
            break
    codes = _laid_codes(members, matches)
    return Family(
        members, matches, weights, has_data(codes) * _sureness(matches), codes, rounds_left > 0
    )


def _hint(sequence: str, homolog: str) -> Floats:
    from Bio.Align import PairwiseAligner

    aligner: Any = PairwiseAligner(
        mode="global", match_score=5, mismatch_score=-4, open_gap_score=-14, extend_gap_score=-2
    )
    aligner.end_gap_score = -1
    own, other = aligner.align(sequence, homolog)[0].indices
    hint = np.zeros((len(sequence), len(homolog)))
    hint[own[(own >= 0) & (other >= 0)], other[(own >= 0) & (other >= 0)]] = 1
    return hint


def _laid_codes(members: list[str], matches: list[Floats]) -> Codes:
    return np.array(
        [
            np.where(match.sum(axis=1) > 0.5, codes_of(member)[match.argmax(axis=1)], GAP_CODE)
            for member, match in zip(members, matches, strict=True)
        ],
        np.int8,
    )


def _sureness(matches: list[Floats]) -> Floats:
    """[member, base]: 0 in a stretch whose bases could as well lie elsewhere."""
    best = np.pad([match.max(axis=1) for match in matches], ((0, 0), (_STRETCH, _STRETCH)), "edge")
    means = np.lib.stride_tricks.sliding_window_view(best, 2 * _STRETCH + 1, axis=1).mean(axis=2)
    return np.asarray(np.interp(means, _UNSURE, (0, 1)))


def _pairing(member: str) -> Floats:
    """Nested pair probabilities, and a little for every strong helix, which may be a knot's."""
    strength = np.clip(-helix_energies(member)[1] / 12, 0, 1) ** 3
    return np.asarray(probabilities_of(member) + _HELICES * strength)


def _structure_score(ours: Floats, match: Floats, theirs: Floats) -> Floats:
    def sides(pairs: Floats) -> Floats:
        opens, closes = np.minimum(1, pairs.sum(axis=1)), np.minimum(1, pairs.sum(axis=0))
        return np.asarray(
            np.sqrt(np.column_stack([opens, closes, np.maximum(0, 1 - opens - closes)]))
        )

    left, right = np.sqrt(ours), np.sqrt(theirs)
    partners = left @ match @ right.T + left.T @ match @ right
    return np.asarray(
        _SIDES * (sides(ours) @ sides(theirs).T - 0.7) + _PARTNERS * np.minimum(1, partners)
    )


def _posterior(scores: Floats) -> Floats:
    """With affine gaps and cheap overhangs."""
    costs = (np.full(scores.shape[1] - 1, cost) for cost in (0, _OPEN, _EXTEND, _OPEN, _EXTEND, 0))
    bases, positions = np.indices(scores.shape)
    starting = np.where(bases * positions == 0, _END_GAP * (bases + positions), -np.inf)
    return match_chances(scores, Steps._make([*costs, -np.inf]), starting)
