"""The maps from Boltzmann weights to confidence, and how well they hold on RNAs left out."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from assembler import boltzmann
from assembler.folding import confidence
from assembler.folding.confidence import Maps, Shares
from energy.errors import collecting_warnings
from energy.thermo.tables import Floats
from fitting.evidence import Trial
from fitting.folds import assign_folds
from fitting.logistic import fit_logistic
from fitting.references import LONG, Reference, is_knotted
from fitting.running import print_table

NO_EVIDENCE = "none"
_BINS = (0.1, 0.3, 0.5, 0.7, 0.9, 0.99)
_FOLDS = 5
# Pairs of one RNA are far from independent, so the few RNAs with evidence get a firm prior.
_PRIORS = {"pairs": (3.0, 60.0), "knot": (1.0, 4.0)}


@dataclass(frozen=True)
class Observed:
    kind: str
    reference: Reference
    plain: Shares
    hot: Shares

    @property
    def truth(self) -> Floats:
        real = np.zeros_like(self.plain.pairs)
        real[tuple(np.array(self.reference.structure.pairs, int).reshape(-1, 2).T)] = 1
        return real

    def rows(self, what: str, *, is_sampled: bool = False) -> tuple[Floats, Floats]:
        inputs = self.reference.sequence, self.plain, self.plain if is_sampled else self.hot
        if what == "knot":
            return confidence.knot_features(*inputs)[None], np.array(
                [is_knotted(self.reference.structure)], float
            )
        i, j, features = confidence.pair_features(*inputs)
        return features, self.truth[i, j]


def observe(trials: Sequence[Trial], executor: Executor) -> list[Observed]:
    return list(executor.map(_observe, trials, chunksize=4))


def _observe(trial: Trial) -> Observed:
    with collecting_warnings():
        ensemble = boltzmann(trial.reference.sequence, **trial.keywords)
    hot = ensemble._weights.heated()
    assert hot is not None
    return Observed(
        trial.kind,
        trial.reference,
        Shares(ensemble.pair_probabilities, ensemble._weights.knotted),
        hot,
    )


def fit_maps(observed: Sequence[Observed]) -> Maps:
    maps = {}
    for what, (prior, firm_prior) in _PRIORS.items():
        kinds = (NO_EVIDENCE, LONG) if what == "pairs" else (NO_EVIDENCE,)
        plain = [one for one in observed if one.kind in kinds]
        maps[what] = fit_logistic(*_stacked(plain, what), prior)
        maps[f"{what}.sampled"] = fit_logistic(*_stacked(plain, what, is_sampled=True), prior)
        for kind in sorted({one.kind for one in observed} - {NO_EVIDENCE, LONG}):
            features, real = _stacked([one for one in observed if one.kind == kind], what)
            odds = features @ maps[what]
            change = fit_logistic(
                np.column_stack([odds, np.ones_like(odds)]), real, firm_prior, odds
            )
            maps[f"{what}.{kind}"] = change + np.array([1, 0])
    return {name: weights.round(3).tolist() for name, weights in maps.items()}


def _stacked(
    observed: Sequence[Observed], what: str, *, is_sampled: bool = False
) -> tuple[Floats, Floats]:
    features, real = zip(*(one.rows(what, is_sampled=is_sampled) for one in observed), strict=True)
    return np.concatenate(features), np.concatenate(real)


def reliability(stated: Floats, real: Floats) -> Floats:
    """For each bin that has pairs: the mean statement, the share that is real, and the count."""
    bins = np.digitize(stated, _BINS)
    return np.array(
        [
            (stated[bins == k].mean(), real[bins == k].mean(), (bins == k).sum())
            for k in sorted(set(bins) - {0})
        ]
    )


def calibration_error(stated: Floats, real: Floats) -> float:
    means, shares, counts = reliability(stated, real).T
    return float(np.average(np.abs(means - shares), weights=counts))


def report_calibration(name: str, observed: Sequence[Observed]) -> dict[str, Floats]:
    """Print the cross-validated figures, and return the reliability curves without evidence."""
    folds = assign_folds([one.reference for one in observed], _FOLDS, 0)
    maps = {
        fold: fit_maps([one for one, own in zip(observed, folds, strict=True) if own != fold])
        for fold in set(folds)
    }
    rows, curves = [], {}
    for kind in dict.fromkeys(one.kind for one in observed if one.kind != LONG):
        pairs, knots = [], []
        for one, fold in zip(observed, folds, strict=True):
            if one.kind == kind:
                inputs = one.reference.sequence, one.plain, one.hot, maps[fold], kind
                upper = np.triu(np.maximum(one.plain.pairs, one.hot.pairs)) > 0.001
                pairs.append(
                    [
                        matrix[upper]
                        for matrix in (
                            confidence.pair_confidence(*inputs),
                            one.plain.pairs,
                            one.truth,
                        )
                    ]
                )
                knots.append(
                    (
                        confidence.knot_confidence(*inputs),
                        one.plain.knotted,
                        is_knotted(one.reference.structure),
                    )
                )
        stated, raw, real = np.concatenate(pairs, axis=1)
        brier = ((np.array(knots)[:, :2] - np.array(knots)[:, 2:]) ** 2).mean(axis=0)
        rows.append(
            (
                kind,
                len(knots),
                *(f"{calibration_error(values, real):.3f}" for values in (raw, stated)),
                f"{real[stated >= 0.9].mean():.1%}",
                f"{(stated >= 0.9).sum() / (stated >= 0.1).sum():.1%}",
                f"{brier[1]:.3f}",
                f"{brier[0]:.3f}",
            )
        )
        if kind == NO_EVIDENCE:
            curves = {
                f"{name}, Boltzmann weight": reliability(raw, real),
                f"{name}, confidence": reliability(stated, real),
            }
    heading = (
        "evidence",
        "RNAs",
        "error of weights",
        "error of confidence",
        "right at 0.9 or more",
        "their share",
        "Brier of knot weight",
        "Brier of knot_confidence",
    )
    print_table(f"Confidence under {name}, cross-validated", heading, rows)
    return curves


def plot_reliability(curves: dict[str, Floats], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.8, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], color="#BBBBBB", linewidth=1)
    for number, (label, curve) in enumerate(curves.items()):
        axes.plot(
            *curve.T[:2],
            "o-" if number % 2 else "s:",
            color=f"C{number // 2}",
            label=label,
            markersize=4,
        )
    axes.set(xlabel="stated for a pair", ylabel="share that is in the known structure")
    axes.legend(frameon=False, fontsize=9)
    figure.savefig(path, dpi=110)
