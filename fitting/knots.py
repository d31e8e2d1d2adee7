"""The score of a scan's hits, from known knots against random sequence, and its law of chance."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from assembler import Hit, scan
from assembler.folding.significance import (
    SCORES,
    chance_features,
    in_background,
    knot_features,
    make_up,
)
from assembler.studies.scanning import span_of
from energy.errors import collecting_warnings
from energy.sequence import BASES
from energy.structures import diagram
from energy.thermo.tables import Floats
from fitting.folds import related_groups
from fitting.logistic import fit_logistic
from fitting.references import LONG, TRAINING, Reference, is_knotted

# The frameshift knots of coronaviruses, on which the scan is judged.
_KEPT_APART, _THEIR_START = "RF00507", ("UUUAAAC", "GGGGU")
_BACKGROUNDS, _BACKGROUND_LENGTH, _FLANK = 48, 4000, 60
_GC, _COPIES = (0.28, 0.7), 5
_LONGEST_PLANTED = 120
_PRIOR, _LOWEST_FITTED = 3.0, -1.0


@dataclass(frozen=True)
class Scanned:
    """The features of the hits in one background, or of the one that finds a planted knot."""

    sequence: str
    features: Floats
    planted: Reference | None = None


def known_knots(references: Sequence[Reference]) -> list[Reference]:
    knotted = [
        one
        for one in references
        if one.set not in (LONG, TRAINING)
        and len(one.sequence) <= _LONGEST_PLANTED
        and is_knotted(one.structure)
    ]
    groups = [[knotted[k] for k in group] for group in related_groups(knotted)]
    return [one for group in groups if not any(map(_is_kept_apart, group)) for one in group]


def _is_kept_apart(reference: Reference) -> bool:
    return reference.name.startswith(_KEPT_APART) or all(
        word in reference.sequence for word in _THEIR_START
    )


def random_background(rng: np.random.Generator, length: int, gc: float, bias: float = 0.2) -> str:
    """A Markov chain, whose dinucleotides are as uneven as `bias` says."""
    odds = np.array([1 - gc, gc, gc, 1 - gc]) * np.exp(
        bias * (rng.normal(size=(4, 4)) + rng.normal(size=4))
    )
    running, codes = (odds / odds.sum(axis=1, keepdims=True)).cumsum(axis=1), [0]
    for chance in rng.random(length):
        codes.append(min(3, int(np.searchsorted(running[codes[-1]], chance))))
    return "".join(BASES[code] for code in codes[1:])


def finds(hit: Hit, reference: Reference, start: int) -> bool:
    """Whether a hit has half of the crossing pairs of a knot that was planted at `start`."""
    real = {
        (i + start, j + start) for knot in diagram.knots(reference.structure.pairs) for i, j in knot
    }
    found = {(i + hit.start, j + hit.start) for i, j in span_of(hit)[1].pairs}
    return 2 * len(real & found) >= len(real)


def collect(references: Sequence[Reference], executor: Executor) -> list[Scanned]:
    planted = list(executor.map(_scan_planted, known_knots(references), chunksize=4))
    return planted + list(executor.map(_scan_background, range(_BACKGROUNDS)))


def _scan_background(seed: int) -> Scanned:
    sequence = random_background(
        np.random.default_rng(seed),
        _BACKGROUND_LENGTH,
        _GC[0] + (_GC[1] - _GC[0]) * seed / _BACKGROUNDS,
    )
    with collecting_warnings():
        return Scanned(sequence, np.array([knot_features(*span_of(hit)) for hit in scan(sequence)]))


def _scan_planted(reference: Reference) -> Scanned:
    rng = np.random.default_rng(list(reference.sequence.encode()))
    flanks = random_background(rng, 2 * _FLANK, rng.uniform(0.35, 0.6))
    sequence = flanks[:_FLANK] + reference.sequence + flanks[_FLANK:]
    with collecting_warnings():
        found = [hit for hit in scan(sequence) if finds(hit, reference, _FLANK)]
    return Scanned(
        sequence, np.array([knot_features(*span_of(hit)) for hit in found[:1]]), reference
    )


def _backgrounds(scanned: Sequence[Scanned]) -> list[Scanned]:
    return [one for one in scanned if one.planted is None and len(one.features)]


def _rows(background: Scanned) -> Floats:
    return in_background(background.features, make_up(background.sequence)[0])


def fit_score(scanned: Sequence[Scanned]) -> Floats:
    """A real knot may lie in any background, so each counts in several."""
    known = np.array([row for one in scanned if one.planted for row in one.features])
    real = np.concatenate([in_background(known, gc) for gc in np.linspace(*_GC, _COPIES)])
    features = np.concatenate([real, *map(_rows, _backgrounds(scanned))])
    is_real = (np.arange(len(features)) < len(real)).astype(float)
    return fit_logistic(features, is_real, _PRIOR, np.log(is_real.mean() / (1 - is_real.mean())))


def fit_significance(scanned: Sequence[Scanned]) -> dict[str, list[float]]:
    """The law of chance is a Poisson regression on the counts in each bin of the score."""
    score = fit_score(scanned).round(3)
    backgrounds = _backgrounds(scanned)
    edges = np.append(SCORES, np.inf)
    counts = np.concatenate([np.histogram(_rows(one) @ score, edges)[0] for one in backgrounds])
    rows = np.concatenate([chance_features(*make_up(one.sequence)) for one in backgrounds])
    # The upper tail is what matters, so the bulk far below it counts for less.
    shares = np.tile(np.where(SCORES < _LOWEST_FITTED, 0.1, 1), len(backgrounds))

    def loss(weights: Floats) -> tuple[float, Floats]:
        logs = np.minimum(30, rows @ weights + np.log(_BACKGROUND_LENGTH))
        return shares @ (np.exp(logs) - counts * logs), (shares * (np.exp(logs) - counts)) @ rows

    start = np.append(-8.0, np.zeros(rows.shape[1] - 1))
    chance = optimize.minimize(loss, start, jac=True, method="L-BFGS-B").x
    return {"score": score.tolist(), "chance": chance.round(3).tolist()}
