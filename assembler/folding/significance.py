"""How much a knot looks like a real one, and how many as good arise by chance.

`significance.json` has the weights, as `make fit` writes them. The score always uses the default
model without evidence, so that one law of chance holds for it.
"""

import json
from collections import Counter
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from energy import Structure
from energy.sequence import BASES
from energy.structures import diagram
from energy.structures.structure import pairs_within
from energy.thermo.evaluation import score_structure
from energy.thermo.model import as_model
from energy.thermo.tables import OTHER_PAIR, PAIR_TYPE, Floats
from energy.thermo.vienna import DEFAULT_SALT, nested_energy, read_loop_tables

SCORES = np.arange(-12, 16, 0.25)  # the bins of the law of chance
LOWEST_SCORE, _RAREST = -9.0, 1e-4  # what the sample behind the p-value can tell
_GC_RANGE = 0.2, 0.75  # beyond what was fitted, the law is not extrapolated


def knot_features(sequence: str, structure: Structure) -> Floats:
    """Of a knot on its own span, with whatever lies inside it."""
    nested, length = nested_energy(sequence), len(sequence)
    energy = score_structure(sequence, structure, as_model(None)).total
    knot = diagram.components(structure.pairs)[0]
    bands = diagram.bands(knot)
    paired = {base for pair in structure.pairs for base in pair}
    free = [base for k, base in enumerate(sequence) if k not in paired]
    arms = sorted(base for band in bands for base in (*band[0], *band[-1]))
    density, gc = 10 * energy / length, 5 * sum(map(sequence.count, "GC")) / length - 2.5
    features = (
        density,
        gc,
        1,
        density * gc / 2,  # G and C make any fold stable
        np.clip(nested - energy, -5, 15) / 3,
        5 * np.mean([sequence[i] + sequence[j] in ("GU", "UG") for i, j in structure.pairs]),
        3 * np.log(length / 50),
        min(10, len(bands[1])) / 3,
        len(diagram.helices(knot)) - 2,
        5 * (free.count("A") - free.count("G")) / (len(free) + 5),
        np.log(arms[2] - arms[1]),  # the first loop
        np.log(arms[4] - arms[3]),  # the joint between the stems
    )
    return np.array(features, float)


def in_background(features: Floats, gc: float) -> Floats:
    """Widen rows of `knot_features`: the richer a sequence is in G+C, the less stability means."""
    richness = 5 * (gc - 0.5)
    return np.column_stack(
        [features, richness * features[:, :3], np.full(len(features), richness**2)]
    )


def make_up(sequence: str) -> tuple[float, float]:
    """The share of G and C, and how readily the sequence's dinucleotides stack on one another."""
    counts = Counter(pairwise(sequence))
    steps = np.array([[counts[a, b] for b in BASES] for a in BASES]) + 2.0
    steps /= steps.sum()
    kinds, table = PAIR_TYPE[1:5, 1:5], read_loop_tables("Turner2004", 37.0, DEFAULT_SALT)["stack"]
    # [i, p, q, j] for the stack of (i, j) on (p, q).
    outer, inner = kinds[:, None, None, :], kinds.T[None, :, :, None]
    weights = (
        np.exp(-table[outer, inner].clip(-500, 500) / 200)
        * (outer != OTHER_PAIR)
        * (inner != OTHER_PAIR)
    )
    stacking = np.einsum("ip,qj,ipqj", steps, steps, weights)
    gc = (steps[1:3].sum() + steps[:, 1:3].sum()) / 2  # the same for both strands
    return float(np.clip(gc, *_GC_RANGE)), float(np.log(stacking))


def chance_features(gc: float, stacking: float) -> Floats:
    """A row for each of `SCORES`. The log of the knots per base in that bin is linear in them."""
    score, gc, stacking = SCORES / 4, 5 * (gc - 0.5), 2 * (stacking + 1)
    columns = (
        1,
        score,
        score**2,
        np.maximum(0, score) ** 2,
        gc,
        gc**2,
        gc * score,
        stacking,
        stacking * score,
    )
    return np.column_stack(np.broadcast_arrays(*columns))


def scores_and_e_values(
    features: list[Floats], sequence: str, strands: int
) -> list[tuple[float, float]]:
    """A score is the log odds of a real knot against one by chance in such a sequence."""
    if not features:
        return []
    gc, stacking = make_up(sequence)
    rows = in_background(np.array(features), gc)
    scores = [round(float(score), 2) for score in rows @ _fitted()["score"]]
    rates = np.exp(chance_features(gc, stacking) @ _fitted()["chance"])
    expected = strands * sum(map(sequence.count, BASES)) * rates[::-1].cumsum()[::-1]
    chances = np.exp(np.interp(scores, SCORES, np.log(expected)))
    return [(score, float(f"{chance:.2g}")) for score, chance in zip(scores, chances, strict=True)]


def features_of_knots(sequence: str, structure: Structure) -> Floats:
    """A row for each knot of a whole fold, as `in_background` gives it."""
    spans = ((knot[0][0], max(j for _, j in knot) + 1) for knot in diagram.knots(structure.pairs))
    rows = [knot_features(sequence[a:b], pairs_within(structure, a, b)) for a, b in spans]
    gc = (sum(map(sequence.count, "GC")) + 16) / (sum(map(sequence.count, BASES)) + 32)
    return in_background(np.array(rows), float(np.clip(gc, *_GC_RANGE)))


def rarity_features(scores: Floats, sequence: str) -> Floats:
    """A row for each score. The log of the number of knots as good is linear in them.

    It is that of the fold of a random sequence of this length and composition.
    """
    a, c, g, u = (counts := np.array([sequence.count(base) for base in BASES]) + 1.0) / counts.sum()
    gc, size = 5 * (np.clip(g + c, *_GC_RANGE) - 0.5), np.log(np.clip(counts.sum(), 20, None) / 80)
    short = min(0, size)  # a long sequence has knots in proportion, but a short one has no room
    # Both rise with the score, and level off where every knot is as good.
    score, high = (np.logaddexp(0, 0.75 * np.asarray(scores) + shift) / 3 for shift in (3, 0))
    shares = 10 * (g * c - 0.0625), 10 * (a * u - 0.0625), 4 * (a - u), 4 * (g - c)
    columns = (
        1,
        score,
        high,
        size,
        short,
        short**2,
        short * score,
        gc,
        gc**2,
        gc * score,
        gc * short,
        gc**2 * score,
        min(size, 1) * score,
    )
    return np.column_stack(np.broadcast_arrays(*columns, *shares))


def knot_p_value(sequence: str, structure: Structure) -> float:
    """Of a knotted fold: the share of random sequences whose fold has a knot as convincing."""
    best = (features_of_knots(sequence, structure) @ _fitted()["score"]).max()
    # Below the fitted range every knot is more convincing, so the share cannot grow.
    rarity = rarity_features(np.array([max(best, LOWEST_SCORE)]), sequence) @ _fitted()["rarity"]
    return float(f"{max(_RAREST, -np.expm1(-np.exp(min(rarity[0], 5)))):.2g}")


@cache
def _fitted() -> dict[str, Floats]:
    weights = json.loads(Path(__file__).with_suffix(".json").read_text("utf-8"))
    return {name: np.array(values) for name, values in weights.items()}
