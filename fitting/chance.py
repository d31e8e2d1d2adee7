"""The law behind `knot_p_value`, from the folds of random sequences, and its check."""

from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import optimize

from assembler import predict
from assembler.folding.significance import LOWEST_SCORE, features_of_knots, rarity_features
from energy import Model
from energy.errors import collecting_warnings
from energy.thermo.tables import Floats
from fitting.folds import related_groups
from fitting.knots import collect, fit_score
from fitting.references import is_knotted, short_references
from fitting.running import print_table

_SAMPLE, _LENGTHS, _EACH_CLASS, _FOLDS = 12_000, (20, 170), 1000, 5
_THRESHOLDS = np.arange(LOWEST_SCORE, 2.1, 0.5)


class Folded(NamedTuple):
    sequence: str
    features: Floats | None  # of its knots

    def best(self, score: Floats) -> float:
        return -np.inf if self.features is None else float((self.features @ score).max())


def random_folds(executor: Executor) -> list[Folded]:
    """Of all lengths and of uneven compositions."""
    rng, sequences = np.random.default_rng(1), []
    for _ in range(_SAMPLE):
        length, gc = round(np.exp(rng.uniform(*np.log(_LENGTHS)))), rng.uniform(0.25, 0.75)
        sequences.append(
            _random(rng, length, rng.dirichlet(40 * np.array([gc, gc, 1 - gc, 1 - gc])))
        )
    return list(executor.map(_fold, sequences, chunksize=50))


def fit_rarity(folds: Sequence[Folded], score: Floats) -> Floats:
    """For each threshold, whether a fold has a knot above it; knots are taken to be Poisson."""
    rows = np.concatenate([rarity_features(_THRESHOLDS, one.sequence) for one in folds])
    is_above = np.concatenate([one.best(score) >= _THRESHOLDS for one in folds])

    def loss(weights: Floats) -> tuple[float, Floats]:
        rate = np.exp(np.clip(rows @ weights, -30, 3))
        logs = np.where(is_above, np.log(-np.expm1(-rate)), -rate)
        return -logs.sum(), -np.where(is_above, rate / np.expm1(rate), -rate) @ rows

    start = np.append(-3.0, np.zeros(rows.shape[1] - 1))
    return np.asarray(optimize.minimize(loss, start, jac=True, method="L-BFGS-B").x.round(3))


def print_chance(folder: Path, _: dict[str, Model], executor: Executor) -> None:
    rng = np.random.default_rng(2)
    rows = []
    for length, gc in product((40, 80, 140), (0.35, 0.5, 0.65)):
        shares = np.array([gc, gc, 1 - gc, 1 - gc]) / 2
        sequences = [_random(rng, length, shares) for _ in range(_EACH_CLASS)]
        found = np.array(list(executor.map(_p_value, sequences, chunksize=50)))
        rows.append((length, f"{gc:.0%}", *(f"{(found < p).mean():.1%}" for p in (2, 0.05, 0.01))))
    print_table("Random sequences", ("nt", "G+C", "knotted", "p under 0.05", "under 0.01"), rows)

    references = short_references(folder)
    knotted = [one for one in references if is_knotted(one.structure)]
    scanned, background, passed = collect(references, executor), random_folds(executor), 0
    groups = related_groups(knotted)
    for fold in range(_FOLDS):
        own = {knotted[k] for group in groups[fold::_FOLDS] for k in group}
        score = fit_score([one for one in scanned if one.planted not in own])
        rarity = fit_rarity(background, score)
        for one in (_fold(reference.sequence) for reference in own):
            logs = (
                rarity_features(np.array([max(LOWEST_SCORE, one.best(score))]), one.sequence)
                @ rarity
            )
            passed += one.features is not None and -np.expm1(-np.exp(logs[0])) < 0.05
    print(f"\nOf {len(knotted)} knotted references, {passed} have p under 0.05, cross-validated.")


def _random(rng: np.random.Generator, length: int, shares: Floats) -> str:
    return "".join(rng.choice(list("GCAU"), length, p=shares))


def _fold(sequence: str) -> Folded:
    with collecting_warnings():
        best = predict(sequence)
    return Folded(
        sequence, features_of_knots(sequence, best.structure) if best.topology.knots else None
    )


def _p_value(sequence: str) -> float:
    with collecting_warnings():
        return predict(sequence).knot_p_value or np.inf
