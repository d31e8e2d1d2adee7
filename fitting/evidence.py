"""Fits the weights of evidence, and cross-validates them."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from assembler import Prediction, compare, predict
from assembler.folding.problem import DEFAULT_TIME_LIMIT
from energy import Model, classify
from energy.errors import collecting_warnings
from energy.structures.structure import without_lone_pairs
from energy.thermo.tables import Floats
from fitting import families, library
from fitting.folds import assign_folds
from fitting.reagents import fitted_reagents, read_probed
from fitting.references import LONG, Reference
from fitting.running import print_table

_FOLDS = 5
_LONGEST_PROBED = 200  # longer ones are fitted on, but take too long to fold again and again
_LOSS, _LONG_SECONDS = 0.1, 12
DISTANT = "families, none over 80% identical"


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
    def is_helped(self) -> bool:
        return self.pool is None or len(self.pool.cells) > 0

    @property
    def keywords(self) -> dict[str, Any]:
        energies = (
            self.pool.energies(self.weights) if self.pool and self.weights is not None else None
        )
        return self.data | {"model": self.model, "pair_energies": energies}


class Pools(NamedTuple):
    """What each kind of evidence says of each RNA, which is the same under every model."""

    by_kind: dict[str, list[families.Pool]]
    distant: list[families.Pool]  # as those of `families`, without the rows near each RNA


def read_pools(folder: Path, references: Sequence[Reference], executor: Executor) -> Pools:
    cases, pools = families.read_families(folder), Pools({}, [])
    for kind in ("alignment", "homologs") if len(cases) >= _FOLDS else ():
        pools.by_kind[kind] = families.pools_for(kind, cases, executor)
    if (path := folder / library.FILE).exists():
        pools.by_kind["families"], pools.distant[:] = library.library_pools(
            path, references, executor
        )
        matched = library.shuffled_matches(path, references)
        print(f"\n{matched} of {len(references)} shuffled references match a family")
    return pools


def fit_evidence(
    folder: Path, pools: Pools, model: Model, executor: Executor
) -> tuple[Model, list[Trial]]:
    """The model with weights from all the data in the folder, and the held-out trials."""
    probed = read_probed(folder)
    weights, trials = fitted_reagents(probed), []

    def changed(changes: dict[str, float]) -> Model:
        return model.replace(evidence=dict(model.evidence) | changes)

    for kind, own in pools.by_kind.items():
        folds = assign_folds([pool.reference for pool in own], _FOLDS, 0)
        taught = np.array([len(pool.cells) > 0 and pool.reference.set != LONG for pool in own])
        collected = families.collect(kind, list(compress(own, taught)), model, executor)
        weights |= families.named(kind, families.fitted(kind, collected))
        blind = {
            k: families.fitted(kind, list(compress(collected, folds[taught] != k)))
            for k in set(folds)
        }
        for label, judged in (kind, own), (DISTANT, pools.distant * (kind == "families")):
            trials += [
                Trial(label, pool.reference, model, {}, pool, blind[fold])
                for pool, fold in zip(judged, folds, strict=False)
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
    groups, knotted = defaultdict(list), defaultdict(list)
    helped = executor.map(_fold, [trial for trial in trials if trial.is_helped])
    for trial in trials:
        before = alone[trial.reference.sequence]
        best = next(helped) if trial.is_helped else before
        groups[trial.kind, trial.reference.set].append((trial, before, best))
        if trial.reference.set == families.CONSENSUS or (
            trial.kind.startswith("families") and trial.reference.set != LONG
        ):
            knotted[f"without {trial.kind}"].append((trial.reference, before))
            knotted[trial.kind].append((trial.reference, best))
    rows = []
    for key, own in groups.items():
        f1 = np.array(
            [[compare(best, row[0].reference.structure).f1 for best in row[1:]] for row in own]
        )
        losses, proven = (f1[:, 1] < f1[:, 0] - _LOSS).sum(), sum(row[2].proven for row in own)
        helped_count = sum(row[0].is_helped for row in own)
        rows.append(
            (
                *key,
                len(own),
                helped_count,
                *(f"{mean:.3f}" for mean in f1.mean(axis=0)),
                losses,
                proven,
            )
        )
    heading = (
        "evidence",
        "set",
        "RNAs",
        "with any",
        "F1 without",
        "F1 with",
        f"lose over {_LOSS}",
        "proven",
    )
    print_table(f"Evidence under {name}, cross-validated", heading, rows)
    print_table(
        f"Right topology under {name}",
        ("evidence", "H-type knots", "kissing or more complex", "nested"),
        ((label, *right_topologies(own)) for label, own in knotted.items()),
    )


def right_topologies(results: Sequence[tuple[Reference, Prediction]]) -> list[str]:
    tally = [[0, 0] for _ in range(3)]
    for reference, best in results:
        label = classify(without_lone_pairs(reference.structure)).label
        counts = tally[2 if label == "nested" else label != "ABAB"]
        counts[0] += label == best.topology.label
        counts[1] += 1
    return [f"{right} of {total}" for right, total in tally]


def _fold(trial: Trial) -> Prediction:
    with collecting_warnings():
        seconds = _LONG_SECONDS if trial.reference.set == LONG else DEFAULT_TIME_LIMIT
        best = predict(trial.reference.sequence, time_limit=seconds, **trial.keywords)
    return replace(best, _problem=None)
