"""From Boltzmann weights to the chance of being right, by small logistic maps.

`confidence.json` holds the maps of each shipped model, as `make fit` writes them. A map for
evidence rescales the log odds of the plain one.
"""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assembler.folding.problem import Problem
from energy import Model
from energy.sequence import quadruplex_in
from energy.thermo.tables import Floats

HEAT = 2.0  # what survives this many kT is more often real
_LEAST = 1e-3  # a pair below this in both sums gets no confidence
_USUAL_LENGTH, _LONG, _LONGEST_FITTED = 75, 150, 400
_MAPPED = ("families", "alignment", "homologs", "probing")  # the strongest first
Maps = dict[str, list[float]]


class Shares(NamedTuple):
    """Pair probabilities, and that of any knot."""

    pairs: Floats
    knotted: float


def pair_features(
    sequence: str, plain: Shares, hot: Shares
) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """The pairs worth judging, as i and j, and a row of features for each."""
    i, j = np.nonzero(np.triu(np.maximum(plain.pairs, hot.pairs) >= _LEAST))
    own, around = hot.pairs[i, j], np.pad(hot.pairs, 2)
    near, far = (
        [around[i + 2 + step, j + 2 - step] for step in (-reach, reach)] for reach in (1, 2)
    )
    paired, bases = hot.pairs.sum(axis=1), np.array(list(sequence))
    # [a, b]: the weight of the pairs that start before a and end before b.
    before = np.pad(np.triu(hot.pairs).cumsum(axis=0).cumsum(axis=1), (1, 0))
    crossing = (
        before[i, j]
        - before[i, i + 1]
        + before[j, -1]
        - before[i + 1, -1]
        - before[j, j + 1]
        + before[i + 1, j + 1]
    )
    has_c, has_a = ((bases[i] == base) | (bases[j] == base) for base in "CA")
    columns = {
        "hot log odds": _log_odds(own),
        "log odds": _log_odds(plain.pairs[i, j]),
        "hot weight": own,
        "weight": plain.pairs[i, j],
        "weaker neighbour": np.minimum(*near),
        "stronger neighbour": np.maximum(*near),
        "weaker second neighbour": np.minimum(*far),
        "stronger second neighbour": np.maximum(*far),
        "rival partners": paired[i] + paired[j] - 2 * own,
        "crossed": np.minimum(1, crossing),
        "G-C": has_c,
        "G-U": ~has_c & ~has_a,
        "log span": np.log((j - i) / 20),
        "sharpness of the ensemble": np.sum(own**2) / max(_LEAST, own.sum()),
        "log length": _size(sequence)[0],
        "log length beyond 150 nt": _size(sequence)[1],
        "constant": 1,
    }
    return i, j, np.column_stack(np.broadcast_arrays(*columns.values())).astype(float)


def knot_features(sequence: str, plain: Shares, hot: Shares) -> Floats:
    shares = np.array([plain.knotted, hot.knotted])
    return np.array([*_log_odds(shares), *shares, *_size(sequence), 1])


def pair_confidence(
    sequence: str, plain: Shares, hot: Shares | None, maps: Maps, evidence: str | None
) -> Floats:
    i, j, features = pair_features(sequence, plain, hot or plain)
    matrix = np.zeros_like(plain.pairs)
    matrix[i, j] = matrix[j, i] = _chance(features, maps, "pairs", hot is None, evidence)
    # A base has one partner at most.
    excess = np.maximum(1, matrix.sum(axis=1))
    return np.asarray(matrix / np.maximum.outer(excess, excess))


def knot_confidence(
    sequence: str, plain: Shares, hot: Shares | None, maps: Maps, evidence: str | None
) -> float:
    return float(
        _chance(knot_features(sequence, plain, hot or plain), maps, "knot", hot is None, evidence)
    )


def maps_for(model: Model) -> Maps:
    return _shipped_maps()[_nearest(model)]


def map_name(problem: Problem) -> str | None:
    """The strongest kind of evidence that has a map."""
    kinds = {"probing" if name == "shape" else name for name in _sources(problem)}
    return next((kind for kind in _MAPPED if kind in kinds), None)


def _sources(problem: Problem) -> list[str]:
    """A kind for each source: so `probing` once a reagent, and a library only if it matches."""
    sources = problem.evidence.sources if problem.evidence else {}
    return ["shape"] * bool(problem.shape) + [
        name
        for name, own in sources.items()
        for _ in (own if name == "probing" else [own])
        if own.get("matches") != []
    ]


def caveats(problem: Problem, *, is_sampled: bool, is_whole: bool) -> list[str]:
    """Why the maps are rougher here than on the RNAs that they were checked on."""
    model, sources = problem.model, _sources(problem)
    reasons = {
        f"it was fitted for the {_nearest(model)} model as shipped, at 37 °C": model.name
        == "custom",
        "the weights are sampled by Monte Carlo": is_sampled,
        "the RNA is circular, but was folded as linear": problem.is_circular,
        "the RNA may form a quadruplex, which the model lacks": quadruplex_in(problem.strands),
        "it is not calibrated for two strands": problem.cut,
        "the ensemble has not converged": not is_whole,
        f"it was checked only up to {_LONG} nt": len(problem.sequence) > _LONG,
        "it takes the constraint or the cap on the genus as true": problem.constraint
        or problem.max_genus is not None,
        "it takes the limit on the span as true": problem.max_span,
        "it was not fitted with this evidence": len(sources) > 1 or set(sources) - set(_MAPPED),
    }
    return [reason for reason, applies in reasons.items() if applies]


def _chance(
    features: Floats, maps: Maps, what: str, is_sampled: bool, evidence: str | None
) -> Floats:
    odds = features @ np.array(maps[f"{what}.sampled" if is_sampled else what])
    slope, offset = maps.get(f"{what}.{evidence}", (1, 0))
    return np.asarray(1 / (1 + np.exp(-slope * odds - offset)))


def _log_odds(probability: Floats) -> Floats:
    clipped = np.clip(probability, _LEAST / 10, 1 - _LEAST / 10)
    return np.asarray(np.log(clipped / (1 - clipped)))


def _size(sequence: str) -> tuple[float, float]:
    length = np.clip(len(sequence), 20, _LONGEST_FITTED)
    return np.log(min(length, _LONG) / _USUAL_LENGTH), np.log(max(1, length / _LONG))


def _nearest(model: Model) -> str:
    return model.name if model.name != "custom" else "trained" if model.corrections else "turner"


@cache
def _shipped_maps() -> dict[str, Maps]:
    maps: dict[str, Maps] = json.loads(Path(__file__).with_suffix(".json").read_text("utf-8"))
    return maps
