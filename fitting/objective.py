"""The values under which the likeliest candidates are also the most correct.

Each RNA adds a ramp loss: the free energy of its candidates when the correct ones are favoured,
less that when the wrong ones are. A Gaussian prior keeps values near those of the start.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse

from energy.thermo.model import KNOT_FIELDS, NOT_NEGATIVE
from energy.thermo.tables import Floats
from fitting.candidates import Candidates
from fitting.features import TERMS
from fitting.references import LONG, TRAINING, Reference, is_knotted

# The search slows steeply as a further stem gets cheaper, so these keep its price up.
_LOWEST = dict.fromkeys(NOT_NEGATIVE, 0.0) | {"extra_stem": 4.0, "mu_c": 1.0, "band_cut": 1.0}
_SET_WEIGHT = {LONG: 0.25, TRAINING: 1.5}  # other sets weigh 1 each


@dataclass(frozen=True)
class Settings:
    """Energies in kcal/mol."""

    corrects_loops: bool
    reward: float  # how far a perfect F1 favours a candidate, where the correct ones are favoured
    margin: float  # how far it disfavours one, where the wrong ones are
    missed_knot: float  # in F1
    knot_prior: float
    false_knot: float = 0.05
    loop_prior: float = 0.009
    softness: float = 0.5


SETTINGS = {
    "turner": Settings(
        corrects_loops=False, reward=2, margin=1, missed_knot=0.14, knot_prior=0.002
    ),
    "trained": Settings(
        corrects_loops=True, reward=4.5, margin=2, missed_knot=0.1, knot_prior=0.001
    ),
}


def fit_values(
    references: Sequence[Reference], pools: Sequence[Candidates], start: Floats, settings: Settings
) -> Floats:
    free = len(TERMS) if settings.corrects_loops else len(KNOT_FIELDS)
    counts = sparse.vstack([pool.counts for pool in pools], "csr")
    energy = np.concatenate([pool.fixed_energy for pool in pools]) + counts @ start
    counts = counts[:, :free]
    gain = np.concatenate([_gain(*both, settings) for both in zip(references, pools, strict=True)])
    sizes = [len(pool.f1) for pool in pools]
    members = Counter(reference.set for reference in references)
    weight = np.array(
        [_SET_WEIGHT.get(reference.set, 1) / members[reference.set] for reference in references]
    )
    weight /= weight.sum()
    prior = np.where(np.arange(free) < len(KNOT_FIELDS), settings.knot_prior, settings.loop_prior)

    loss = ramp_loss(
        energy,
        counts,
        gain,
        sizes,
        weight,
        prior,
        settings.reward,
        settings.margin,
        settings.softness,
    )
    bounds = [
        (_LOWEST.get(name, -20) - value, 20 - value)
        for name, value in zip(TERMS[:free], start, strict=False)
    ]
    change = optimize.minimize(
        loss, np.zeros(free), jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": 80}
    ).x
    return np.asarray(start + np.pad(change, (0, len(TERMS) - free)))


def ramp_loss(
    energy: Floats,
    counts: Any,
    gain: Floats,
    sizes: list[int],
    weight: Floats,
    prior: Floats,
    reward: float,
    margin: float,
    softness: float,
) -> Callable[[Floats], tuple[Floats, Floats]]:
    """The loss of a change of values, and its gradient. `sizes` groups the rows by RNA."""
    owner, first = np.repeat(np.arange(len(sizes)), sizes), np.cumsum(sizes) - sizes

    def free_energy(energies: Floats) -> tuple[Floats, Floats]:
        least = np.minimum.reduceat(energies, first)
        shares = np.exp((least[owner] - energies) / softness)
        totals = np.add.reduceat(shares, first)
        return weight @ (least - softness * np.log(totals)), shares * (weight / totals)[owner]

    def loss(change: Floats) -> tuple[Floats, Floats]:
        energies = energy + counts @ change
        right, right_shares = free_energy(energies - reward * gain)
        wrong, wrong_shares = free_energy(energies + margin * gain)
        return right - wrong + prior @ change**2, (
            right_shares - wrong_shares
        ) @ counts + 2 * prior * change

    return loss


def _gain(reference: Reference, pool: Candidates, settings: Settings) -> Floats:
    if is_knotted(reference.structure):
        return pool.f1 - settings.missed_knot * (1 - pool.knotted)
    return pool.f1 - settings.false_knot * pool.knotted
