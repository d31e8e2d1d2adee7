"""Lays a sequence over the columns of a family, by its HMM and by its consensus pairs.

An HMM judges each column alone, and so misplaces helices whose bases vary. In each further round a
base also gains where it would pair as the family does with whatever lies in the partner column.
"""

import numpy as np

from assembler.evidence.all_alignments import Steps, match_chances
from assembler.evidence.rows import Codes
from assembler.library.seeds import Columns
from energy.thermo.codes import GAP_CODE
from energy.thermo.tables import OTHER_PAIR, PAIR_TYPE, Floats

_ROUNDS = 3
_JUMP, _LOCAL, _AT_AN_END = -11.0, -9.0, -3.0  # log odds
_PRIOR_ROWS, _MISMATCH_PRIOR = 3.0, 0.04
_MARGIN = 50  # columns, beyond those that the rest of the sequence could fill


def window_of(family: Columns, matched: range, length: int) -> Columns:
    """Of a large family, only the columns near the match."""
    start, stop = max(0, matched.start - length - _MARGIN), matched.stop + length + _MARGIN
    partner = family.partner[start:stop]
    return Columns(
        family.codes[:, start:stop],
        np.where((start <= partner) & (partner < stop), partner - start, -1),
        family.emissions[start:stop],
        family.transitions[start : stop - 1],
    )


def place(codes: Codes, family: Columns) -> Floats:
    """[base, column]: the chance that the base lies in that column."""
    alone = np.log(np.column_stack([np.ones(len(family.emissions)), 4 * family.emissions])).T[codes]
    mm, mi, md, im, ii, dm, dd = np.log(family.transitions.T.clip(1e-6), dtype=float)
    steps, starting = Steps(mm, mi + im, ii, md, dd, dm, _JUMP), np.full(alone.shape, _LOCAL)
    starting[0], starting[:, 0], starting[0, 0] = _AT_AN_END, _AT_AN_END, 0
    chances, together = match_chances(alone, steps, starting), _pair_odds(family)
    for _ in range(_ROUNDS):
        opposite = (chances.T @ np.eye(GAP_CODE)[codes])[
            family.partner
        ]  # [column, base at its partner]
        gain = np.log1p(np.einsum("kab,kb->ak", together - 1, opposite).clip(-0.95))
        chances = match_chances(alone + gain[codes], steps, starting)
    return chances


def _pair_odds(family: Columns) -> Floats:
    """[column, its base, its partner's]: how much likelier the two are together than apart."""
    rows = np.eye(GAP_CODE + 1)[family.codes][:, :, 1:GAP_CODE]
    apart = family.emissions[:, :, None] * family.emissions[family.partner][:, None]
    prior = apart * np.where(PAIR_TYPE[1:GAP_CODE, 1:GAP_CODE] == OTHER_PAIR, _MISMATCH_PRIOR, 1)
    counts = np.einsum("rka,rkb->kab", rows, rows[:, family.partner])
    counts += _PRIOR_ROWS * prior / prior.sum(axis=(1, 2), keepdims=True)
    odds = (
        counts
        * counts.sum(axis=(1, 2), keepdims=True)
        / (counts.sum(axis=2, keepdims=True) * counts.sum(axis=1, keepdims=True))
    )
    odds[family.partner < 0] = 1
    return np.pad(odds, ((0, 0), (1, 0), (1, 0)), constant_values=1)
