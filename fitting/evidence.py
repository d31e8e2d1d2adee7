"""Fits the weights of evidence, and cross-validates them."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from assembler import Prediction, compare, predict
from energy import Model, classify
from energy.errors import collecting_warnings
from energy.thermo.tables import Floats
from fitting import families
from fitting.folds import assign_folds
from fitting.reagents import fitted_reagents, read_probed
from fitting.references import Reference, without_lone_pairs
from fitting.running import print_table

_FOLDS = 5
_LONGEST_PROBED = 200  # longer ones are fitted on, but take too long to fold again and again
_LOSS = 0.1
_KNOTS = {"ABAB": "H-type", "ABACBC": "kissing hairpins"}


@dataclass(frozen=True)
class Trial:
    """An RNA with its evidence, under weights that have not seen it."""

    kind: str
    reference: Reference
    model: Model
    data: dict[str, Any]
    pool: families.Pool | None = None
    weights: Floats | None = None

    @property
    def keywords(self) -> dict[str, Any]:
        energies = (
            self.pool.energies(self.weights) if self.pool and self.weights is not None else None
        )
        return self.data | {"model": self.model, "pair_energies": energies}


def read_pools(folder: Path, executor: Executor) -> dict[str, list[families.Pool]]:
    """What each kind of evidence says of each RNA, which is the same under every model."""
    cases = families.read_families(folder)
    return {
        kind: families.pools_for(kind, cases, executor)
        for kind in ("alignment", "homologs")
        if len(cases) >= _FOLDS
    }


def fit_evidence(
    folder: Path, pools: dict[str, list[families.Pool]], model: Model, executor: Executor
) -> tuple[Model, list[Trial]]:
    """The model with weights from all the data in the folder, and the held-out trials."""
    probed = read_probed(folder)
    weights, trials = fitted_reagents(probed), []

    def changed(changes: dict[str, float]) -> Model:
        return model.replace(evidence=dict(model.evidence) | changes)

    for kind, own in pools.items():
        own = families.collect(kind, own, model, executor)
        weights |= families.named(kind, families.fitted(kind, own))
        folds = assign_folds([pool.reference for pool in own], _FOLDS, 0)
        blind = {k: families.fitted(kind, list(compress(own, folds != k))) for k in set(folds)}
        trials += [
            Trial(kind, pool.reference, model, {}, replace(pool, rivals={}), blind[fold])
            for pool, fold in zip(own, folds, strict=True)
        ]
    for one in probed:
        if len(one.reference.sequence) <= _LONGEST_PROBED:
            unseen, reagent = (
                changed(fitted_reagents(probed, one.reference.name)),
                one.reference.set,
            )
            trials.append(
                Trial("probing", one.reference, unseen, {"probing": {reagent: one.values}})
            )
    return changed(weights), trials


def report_evidence(name: str, trials: Sequence[Trial], executor: Executor) -> None:
    plain = {one.reference.sequence: Trial("", one.reference, one.model, {}) for one in trials}
    alone = dict(zip(plain, executor.map(_fold, plain.values()), strict=True))
    groups = defaultdict(list)
    for trial, best in zip(trials, executor.map(_fold, trials), strict=True):
        groups[trial.kind, trial.reference.set].append(
            (trial.reference, alone[best.sequence], best)
        )
    rows, topologies = [], list[tuple[str, ...]]()
    for key, own in groups.items():
        f1 = np.array([[compare(best, row[0].structure).f1 for best in row[1:]] for row in own])
        losses, proven = (f1[:, 1] < f1[:, 0] - _LOSS).sum(), sum(row[2].proven for row in own)
        rows.append((*key, len(own), *(f"{mean:.3f}" for mean in f1.mean(axis=0)), losses, proven))
        if key[1] == families.CONSENSUS:
            topologies += [("none", *right_topologies([row[:2] for row in own]))] * (not topologies)
            topologies.append((key[0], *right_topologies([(row[0], row[2]) for row in own])))
    heading = "evidence", "set", "RNAs", "F1 without", "F1 with", f"lose over {_LOSS}", "proven"
    print_table(f"Evidence under {name}, cross-validated", heading, rows)
    print_table(
        f"Right topology under {name}",
        ("evidence", *_KNOTS.values(), "other knots", "nested"),
        topologies,
    )


def right_topologies(results: Sequence[tuple[Reference, Prediction]]) -> list[str]:
    tally = {label: [0, 0] for label in (*_KNOTS, "other", "nested")}
    for reference, best in results:
        label = classify(without_lone_pairs(reference.structure)).label
        counts = tally.get(label, tally["other"])
        counts[0] += label == best.topology.label
        counts[1] += 1
    return [f"{right} of {total}" for right, total in tally.values()]


def _fold(trial: Trial) -> Prediction:
    with collecting_warnings():
        return replace(predict(trial.reference.sequence, **trial.keywords), _problem=None)
