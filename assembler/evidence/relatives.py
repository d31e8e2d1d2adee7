"""Which of the given homologs are related to the sequence, on which strand, and where."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from assembler.evidence.insertions import without_gaps
from assembler.evidence.rows import MOST_CONSIDERED, most_diverse, spread_out
from energy.errors import warn
from energy.sequence import reverse_complement
from energy.thermo.codes import codes_of

# In standard deviations above the local score of shuffled homologs.
_RELATED, _RELATED_TO_ANOTHER, _CLEARLY = 2.5, 5.0, 4.0
_SHUFFLES = 60
_CELLS_PER_SECOND, _MOST_SECONDS = 5e7, 4  # of all comparisons with the sequence
_LONGEST_SEARCHED = 50_000
_OVERHANG, _MARGIN = 1.5, 0.1  # a homolog this much longer is cut to its match, and a margin
_WORD = 4


@dataclass(frozen=True)
class Relatives:
    chosen: list[str]
    unrelated: int
    reversed: int
    is_hurried: bool = False  # whether the time limit left fewer to choose from


def find_relatives(sequence: str, homologs: Sequence[str], most: int, seconds: float) -> Relatives:
    """At most `most`, as unlike one another as they can be."""
    aligner = _aligner()
    given = [bases for row in without_gaps(homologs) if (bases := row.strip("N"))]
    candidates = [row for row in spread_out(given) if row != sequence]
    if too_long := sum(len(row) > _LONGEST_SEARCHED for row in candidates):
        warn(f"{too_long} homologs are ignored: they have more than {_LONGEST_SEARCHED:,} nt")
        candidates = [row for row in candidates if len(row) <= _LONGEST_SEARCHED]
    if not candidates:
        return Relatives([], 0, 0)
    cells = len(sequence) * sum(map(len, candidates))
    usual, step = (
        min(MOST_CONSIDERED, len(candidates), int(np.ceil(cells / _CELLS_PER_SECOND / allowed)))
        for allowed in (_MOST_SECONDS, min(seconds, _MOST_SECONDS))
    )
    candidates = candidates[::step]
    chance = _Chance(aligner, sequence, candidates)
    related, doubtful, turned = list[str](), list[str](), 0
    for row in candidates:
        forward, backward = (
            chance.surprise(sequence, one) for one in (row, reverse_complement(row))
        )
        # A hairpin resembles its own reverse complement, so that must match far better.
        if backward > max(_CLEARLY, forward + _RELATED):
            row, forward, turned = reverse_complement(row), backward, turned + 1
        (related if forward >= _RELATED else doubtful).append(_cropped(aligner, sequence, row))
    anchors = _diverse(sequence, related, most)
    rescued = [
        row
        for row in doubtful[: 4 * most]
        if any(chance.surprise(anchor, row) >= _RELATED_TO_ANOTHER for anchor in anchors)
    ]
    if unrelated := len(doubtful) - len(rescued):
        warn(
            f"{unrelated} of {len(candidates)} homologs are ignored: "
            "they are too unlike the sequence to help"
        )
    if turned:
        warn(f"{turned} homologs match on the other strand, so their reverse complement is used")
    return Relatives(_diverse(sequence, related + rescued, most), unrelated, turned, step > usual)


class _Chance:
    """How well unrelated sequences of the same make-up match."""

    def __init__(self, aligner: Any, sequence: str, homologs: list[str]) -> None:
        rng, self._aligner = np.random.default_rng(0), aligner
        shuffled = (
            "".join(rng.choice(list(homologs[k % len(homologs)]), len(sequence)))
            for k in range(_SHUFFLES)
        )
        scores = [aligner.score(sequence, one) for one in shuffled]
        self._mean, self._spread = np.mean(scores), max(1.0, float(np.std(scores)))
        self._cells = len(sequence) ** 2

    def surprise(self, first: str, second: str) -> float:
        # The best local score follows Gumbel's law, whose mean rises with the log of the area.
        room = np.log(len(first) * len(second) / self._cells) * np.sqrt(6) / np.pi
        return float((self._aligner.score(first, second) - self._mean) / self._spread - room)


def _aligner() -> Any:
    from Bio.Align import PairwiseAligner

    return PairwiseAligner(
        mode="local", match_score=5, mismatch_score=-4, open_gap_score=-12, extend_gap_score=-2
    )


def _cropped(aligner: Any, sequence: str, row: str) -> str:
    if len(row) <= _OVERHANG * len(sequence) or not aligner.score(sequence, row):
        return row[: 2 * len(sequence)]
    own, other = aligner.align(sequence, row)[0].coordinates
    margin = round(_MARGIN * len(sequence))
    start, stop = other[0] - own[0] - margin, other[-1] + len(sequence) - own[-1] + margin
    return row[max(0, start) : stop][: 2 * len(sequence)]


def _diverse(sequence: str, rows: list[str], most: int) -> list[str]:
    rows = list(dict.fromkeys([sequence, *rows]))
    words = np.zeros((len(rows), 5**_WORD))
    for counts, row in zip(words, rows, strict=True):
        np.add.at(counts, np.convolve(codes_of(row), 5 ** np.arange(_WORD), "valid"), 1)
    words /= np.linalg.norm(words, axis=1, keepdims=True)
    return [rows[k] for k in most_diverse(words @ words.T, most + 1)[1:]]
