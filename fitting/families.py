"""The weights of aligned and of unaligned homologs, fitted so that the right structure wins.

As for the model's own terms, rivals are collected in rounds, and a ramp loss is minimised.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import compress, repeat
from pathlib import Path

import numpy as np
from scipy import optimize

from assembler import compare, read
from assembler.evidence.family import FEATURES, pair_features
from assembler.evidence.related import family_of
from assembler.exact.solve import solve
from assembler.folding.deadline import Deadline
from assembler.folding.evidence import Evidence
from assembler.folding.problem import check_options, check_problem
from assembler.formats.alignments import read_alignment
from assembler.formats.record import sequence_of, structure_of
from energy import Model, Structure, evaluate
from energy.errors import collecting_warnings
from energy.thermo.tables import Floats
from fitting.objective import ramp_loss
from fitting.references import Reference

KINDS = ("alignment", "homologs")
# Where each fit starts, in the order of `FEATURES`, and how firmly it is held there. With the noise
# of realignment, 75 families are too few to free the weights of homologs: that lowers held-out F1.
_START = {
    "alignment": (0.0, 2.0, 1.5, 0.5, -1.5, -0.5, 1.0, 0.0),
    "homologs": (-0.3, 2.0, 1.5, 0.5, -1.5, -0.3, 0.45, 0.3),
}
_PRIOR = {"alignment": 0.05, "homologs": 8.0}
_ROUNDS, _TRIALS, _JITTER = 2, 8, 0.7
_REWARD, _MARGIN, _SOFTNESS = 80.0, 15.0, 3.0
_FEW_ROWS, _FEW_WEIGHT = 4, 0.3  # many users have only a few homologs
_PAUSES = 40


@dataclass(frozen=True)
class Case:
    reference: Reference
    rows: list[str]
    weight: float = 1.0


@dataclass(frozen=True)
class Rivals:
    """Of one case. `table` has a row for each structure: F1, own energy, then the features."""

    case: Case
    features: Floats
    table: dict[Structure, Floats]


def read_families(folder: Path) -> list[Case]:
    """`homologs/structures.dbn` has the structure of the first row of each `homologs/NAME.afa`."""
    path = folder / "homologs" / "structures.dbn"
    return [
        Case(
            Reference("homologs", record.name, sequence_of(record), structure_of(record)),
            list(read_alignment(path.with_name(f"{record.name}.afa")).rows),
        )
        for record in (read(path) if path.exists() else ())
    ]


def rows_for(kind: str, case: Case) -> list[str]:
    return case.rows if kind == "alignment" else [row.replace("-", "") for row in case.rows]


def collect(kind: str, cases: Sequence[Case], model: Model, executor: Executor) -> list[Rivals]:
    few = [replace(case, rows=case.rows[:_FEW_ROWS], weight=_FEW_WEIGHT) for case in cases]
    pools = list(executor.map(_begin, repeat(kind), [*cases, *few]))
    weights = np.array(_START[kind])
    for number in range(_ROUNDS):
        pools = list(executor.map(_extend, pools, repeat(model), repeat(weights), repeat(number)))
        weights = _fit(kind, pools)
    return pools


def fitted(kind: str, pools: Sequence[Rivals], held_out: Sequence[str] = ()) -> dict[str, float]:
    kept = list(compress(pools, (pool.case.reference.name not in held_out for pool in pools)))
    return {
        f"{kind}.{name}": round(float(value), 2)
        for name, value in zip(FEATURES, _fit(kind, kept), strict=True)
    }


def _begin(kind: str, case: Case) -> Rivals:
    with collecting_warnings():
        family, _ = family_of(kind, case.reference.sequence, rows_for(kind, case))
    return Rivals(case, pair_features(family).astype(np.float32), {})


def _extend(pool: Rivals, model: Model, weights: Floats, seed: int) -> Rivals:
    """Add the optima under shaken weights, and under a pull towards the reference."""
    reference, rng = pool.case.reference, np.random.default_rng([seed, pool.features.size])
    pull = np.full(pool.features.shape[1:], 0.5)
    pull[tuple(np.array(reference.structure.pairs, int).reshape(-1, 2).T)] = -0.5
    trials = [(weights + _JITTER * rng.normal(size=len(weights)), 0.0) for _ in range(_TRIALS - 4)]
    table = dict(pool.table)
    with collecting_warnings():
        problem = check_problem(reference.sequence, check_options(model=model))
        for shaken, strength in (
            *trials,
            (weights, 0),
            (weights / 3, 0),
            (weights, 0.7),
            (weights, 2),
        ):
            upper = np.triu(np.tensordot(shaken, pool.features, 1) + strength * pull)
            guided = replace(problem, evidence=Evidence(upper + upper.T, {}))
            found = solve(guided, Deadline(math.inf, _PAUSES)).prediction.structure
            if found not in table:
                i, j = np.array(found.pairs, int).reshape(-1, 2).T
                own = evaluate(reference.sequence, found, model=model).total
                table[found] = np.array(
                    [
                        compare(found, reference.structure).f1,
                        own,
                        *pool.features[:, i, j].sum(axis=1),
                    ]
                )
    return replace(pool, table=table)


def _fit(kind: str, pools: Sequence[Rivals]) -> Floats:
    table = np.array([row for pool in pools for row in pool.table.values()])
    shares = np.array([pool.case.weight for pool in pools])
    loss = ramp_loss(
        table[:, 1] + table[:, 2:] @ _START[kind],
        table[:, 2:],
        table[:, 0],
        [len(pool.table) for pool in pools],
        shares / shares.sum(),
        np.full(len(FEATURES), _PRIOR[kind]),
        _REWARD,
        _MARGIN,
        _SOFTNESS,
    )
    change = optimize.minimize(loss, np.zeros(len(FEATURES)), jac=True, method="L-BFGS-B").x
    return np.asarray(change + _START[kind])
