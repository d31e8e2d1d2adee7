"""Fits the weights of evidence, and cross-validates them."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from assembler import Prediction, compare, predict
from energy import Model, classify
from energy.errors import collecting_warnings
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
    """An RNA with its evidence, and a model whose weights have not seen it."""

    kind: str
    reference: Reference
    model: Model
    data: dict[str, Any]


def fit_evidence(folder: Path, model: Model, executor: Executor) -> tuple[Model, list[Trial]]:
    """The model with weights from all the data in the folder, and the held-out trials."""
    cases, probed = families.read_families(folder), read_probed(folder)
    weights, trials = dict(model.evidence) | fitted_reagents(probed), []

    def changed(changes: dict[str, float]) -> Model:
        return model.replace(evidence=dict(model.evidence) | changes)

    for kind in families.KINDS if len(cases) >= _FOLDS else ():
        pools = families.collect(kind, cases, model, executor)
        weights |= families.fitted(kind, pools)
        folds = assign_folds([case.reference for case in cases], _FOLDS, 0)
        for fold in sorted(set(folds)):
            held = [case for case, own in zip(cases, folds, strict=True) if own == fold]
            blind = changed(families.fitted(kind, pools, [case.reference.name for case in held]))
            trials += [
                Trial(kind, case.reference, blind, {kind: families.rows_for(kind, case)})
                for case in held
            ]
    for one in probed:
        if len(one.reference.sequence) <= _LONGEST_PROBED:
            blind, reagent = changed(fitted_reagents(probed, one.reference.name)), one.reference.set
            trials.append(Trial(reagent, one.reference, blind, {"probing": {reagent: one.values}}))
    return changed(weights), trials


def report_evidence(name: str, trials: Sequence[Trial], executor: Executor) -> None:
    results = list(zip(trials, executor.map(_fold, trials), strict=True))
    rows, topologies = [], list[tuple[str, ...]]()
    for kind in dict.fromkeys(trial.kind for trial in trials):
        own = [(trial.reference, *found) for trial, found in results if trial.kind == kind]
        f1 = np.array([[compare(best, row[0].structure).f1 for best in row[1:3]] for row in own])
        rows.append(
            (
                kind,
                len(own),
                *(f"{mean:.3f}" for mean in f1.mean(axis=0)),
                (f1[:, 1] < f1[:, 0] - _LOSS).sum(),
                sum(row[2].proven for row in own),
                f"{np.median([row[3] for row in own]):.2f}",
            )
        )
        if kind in families.KINDS:
            if not topologies:
                topologies.append(("no evidence", *right_topologies([row[:2] for row in own])))
            topologies.append((kind, *right_topologies([(row[0], row[2]) for row in own])))
    heading = (
        "evidence",
        "RNAs",
        "F1 without",
        "F1 with",
        f"lose over {_LOSS}",
        "proven",
        "median s",
    )
    print_table(f"Evidence under {name}, cross-validated", heading, rows)
    print_table(
        f"Right topology under {name}", ("", *_KNOTS.values(), "other knots", "nested"), topologies
    )


def right_topologies(results: Sequence[tuple[Reference, Prediction]]) -> list[str]:
    tally = {label: [0, 0] for label in (*_KNOTS, "other", "nested")}
    for reference, best in results:
        label = classify(without_lone_pairs(reference.structure)).label
        counts = tally.get(label, tally["other"])
        counts[0] += label == best.topology.label
        counts[1] += 1
    return [f"{right} of {total}" for right, total in tally.values()]


def _fold(trial: Trial) -> tuple[Prediction, Prediction, float]:
    with collecting_warnings():
        alone, start = predict(trial.reference.sequence, model=trial.model), perf_counter()
        return (
            alone,
            predict(trial.reference.sequence, model=trial.model, **trial.data),
            perf_counter() - start,
        )
