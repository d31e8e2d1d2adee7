"""The weights of related sequences, fitted so that the right structure wins.

As for the model's own terms, rivals are collected in rounds, and a ramp loss is minimised. The last
weight of each kind is the cap on a pair's energy.
"""

import math
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse

from assembler import compare, read
from assembler.evidence import known_families
from assembler.evidence.family import FEATURES, SHARE_AGAINST, capped_energies
from assembler.evidence.related import features_of
from assembler.exact.solve import solve
from assembler.folding.deadline import Deadline
from assembler.folding.evidence import Evidence
from assembler.folding.problem import EXACT, check_options, check_problem
from assembler.formats.alignments import read_alignment
from assembler.formats.record import sequence_of, structure_of
from energy import Model, Structure, evaluate
from energy.errors import collecting_warnings
from energy.thermo.tables import Floats, Integers
from fitting.objective import ramp_loss
from fitting.references import Reference


class Terms(NamedTuple):
    names: tuple[str, ...]
    start: tuple[float, ...]
    prior: float  # how firmly the fit is held at its start


TERMS = {
    "alignment": Terms((*FEATURES, "cap"), (0.0, 2.0, 1.5, 0.5, -1.5, -0.5, 1.0, 0.0, 0.8), 0.03),
    "homologs": Terms((*FEATURES, "cap"), (-0.3, 2.0, 1.5, 0.5, -1.5, -0.3, 0.45, 0.3, 0.8), 0.03),
    "families": Terms(
        (*known_families.FEATURES, "cap"),
        (0.0, 1.5, 1.0, 0.3, -1.0, -0.3, -1.0, -0.5, -3.0, 0.3, 0.8),
        0.03,
    ),
}
# A consensus omits real pairs, and many users have only a few rows.
CONSENSUS, FEW = "consensus", "few rows"
_SET_WEIGHT, _FEW_ROWS = {CONSENSUS: 0.5, "rfam": 0.3, FEW: 0.15}, 4
_ROUNDS, _SHAKES, _JITTER = 2, 3, 0.6
_REWARD, _MARGIN, _SOFTNESS = 40.0, 8.0, 1.5
_PAUSES = 25
_HIGHEST_CAP = 1.0  # kcal/mol; beyond it, an RNA's own helices are lost


@dataclass(frozen=True)
class Case:
    reference: Reference  # its name starts with its family, which the folds keep together
    rows: list[str]


@dataclass(frozen=True)
class Pool:
    """What the evidence says of one RNA, and its rival structures."""

    reference: Reference
    cells: Integers  # the pairs of which anything is said, as i · length + j
    features: Floats  # [feature, cell]
    rivals: dict[Structure, tuple[float, float]] = field(default_factory=dict)  # F1, own energy

    def energies(self, weights: Floats) -> Floats:
        upper = np.zeros((len(self.reference.sequence),) * 2)
        upper.flat[self.cells] = capped_energies(self.features, weights[:-1], weights[-1])
        return upper + upper.T


def pool_of(reference: Reference, features: Floats) -> Pool:
    cells = np.flatnonzero(features.any(axis=0))
    return Pool(reference, cells, features.reshape(len(features), -1)[:, cells].astype(np.float32))


def read_families(folder: Path) -> list[Case]:
    """Each file has the structure of the first row of each `NAME.afa` beside it."""
    files = {
        "whole": "aligned/whole.dbn",
        "part": "aligned/part.dbn",
        CONSENSUS: "homologs/structures.dbn",
    }
    cases = []
    for name, path in ((name, folder / file) for name, file in files.items()):
        for record in read(path) if path.exists() else ():
            words = record.name.split()
            reference = Reference(
                name, f"{words[-1]} {words[0]}", sequence_of(record), structure_of(record)
            )
            rows = read_alignment(path.with_name(f"{words[0]}.afa")).for_sequence(
                reference.sequence
            )
            cases.append(Case(reference, list(rows)))
    return cases


def pools_for(kind: str, cases: Sequence[Case], executor: Executor) -> list[Pool]:
    """These serve every model."""
    few = [
        Case(replace(case.reference, set=FEW), case.rows[:_FEW_ROWS])
        for case in cases
        if case.reference.set == "whole"
    ]
    return list(executor.map(_begin, repeat(kind), [*cases, *few]))


def collect(kind: str, pools: Sequence[Pool], model: Model, executor: Executor) -> list[Pool]:
    weights = np.array(TERMS[kind].start)
    for number in range(_ROUNDS):
        pools = list(executor.map(_extend, pools, repeat(model), repeat(weights), repeat(number)))
        weights = fitted(kind, pools)
    return list(pools)


def fitted(kind: str, pools: Sequence[Pool]) -> Floats:
    start, prior = np.array(TERMS[kind].start), TERMS[kind].prior
    f1, own = np.array([row for pool in pools for row in pool.rivals.values()]).T
    holds, features = zip(*map(_pairs_held, pools), strict=True)
    table = np.concatenate(features, axis=1).astype(float)
    # A large family counts for more than a small one, but not in proportion.
    families = [(pool.reference.set, pool.reference.name.split()[0]) for pool in pools]
    sizes = Counter(families)
    shares = np.array([_SET_WEIGHT.get(key[0], 1) / math.sqrt(sizes[key]) for key in families])
    by_pair = ramp_loss(
        own, sparse.block_diag(holds, "csr"), f1, [len(pool.rivals) for pool in pools],
        shares / shares.sum(), np.zeros(table.shape[1]), _REWARD, _MARGIN, _SOFTNESS,
    )  # fmt: skip

    def loss(weights: Floats) -> tuple[Floats, Floats]:
        energies = capped_energies(table, weights[:-1], weights[-1])
        value, slopes = by_pair(energies)
        is_capped = energies >= weights[-1]
        gradient = np.append(
            table @ (slopes * ~is_capped * np.where(energies > 0, SHARE_AGAINST, 1)),
            slopes @ is_capped,
        )
        return value + prior * ((weights - start) ** 2).sum(), gradient + 2 * prior * (
            weights - start
        )

    bounds = [(-20, 20)] * (len(start) - 1) + [(0, _HIGHEST_CAP)]
    return np.asarray(
        optimize.minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x.round(2)
    )


def named(kind: str, weights: Floats) -> dict[str, float]:
    return {
        f"{kind}.{name}": float(value)
        for name, value in zip(TERMS[kind].names, weights, strict=True)
    }


def _begin(kind: str, case: Case) -> Pool:
    with collecting_warnings():
        return pool_of(case.reference, features_of(kind, case.reference.sequence, case.rows)[0])


def _pairs_held(pool: Pool) -> tuple[Any, Floats]:
    """[rival, cell] for the cells that some rival has, and the features of those."""
    length = len(pool.reference.sequence)
    held = np.array(
        [np.isin(pool.cells, [i * length + j for i, j in one.pairs]) for one in pool.rivals]
    )
    return sparse.csr_array(held[:, held.any(axis=0)] * 1.0), pool.features[:, held.any(axis=0)]


def _extend(pool: Pool, model: Model, weights: Floats, seed: int) -> Pool:
    """Add the optima under shaken weights, and under a pull towards the reference."""
    reference, rng = pool.reference, np.random.default_rng([seed, pool.features.size])
    pull = np.full((len(reference.sequence),) * 2, 0.5)
    for i, j in reference.structure.pairs:
        pull[i, j] = pull[j, i] = -0.5
    shaken = weights + _JITTER * rng.normal(size=(_SHAKES, len(weights)))
    shaken[:, -1] = abs(shaken[:, -1])
    usual, rivals = pool.energies(weights), dict(pool.rivals)
    with collecting_warnings():
        problem = check_problem(reference.sequence, check_options(model=model, method=EXACT))
        for energies in (
            *map(pool.energies, shaken),
            usual,
            usual * seed / 2,
            usual + (0.7, 2)[seed % 2] * pull,
        ):
            guided = replace(problem, evidence=Evidence(energies, {}))
            found = solve(guided, Deadline(math.inf, _PAUSES)).prediction.structure
            if found not in rivals:
                rivals[found] = (
                    compare(found, reference.structure).f1,
                    evaluate(reference.sequence, found, model=model).total,
                )
    return replace(pool, rivals=rivals)
