"""Chooses among rival folds, and gives each sample of the ensemble to the nearest."""

import math
from collections.abc import Iterable
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from assembler.folding.deadline import Deadline
from assembler.folding.problem import Problem
from assembler.folding.results import Fold, Prediction, problem_of, structures_of
from assembler.rivals.candidates import Refolder
from energy import Structure
from energy.errors import warn
from energy.structures import diagram
from energy.thermo.tables import Floats

SAMPLES = 2000
_ALIKE = 0.75  # the F1 from which two structures are one fold
_HEAVY = 0.05  # the share from which unlike samples are worth a fold of their own
Rows = NDArray[np.int16]  # a row for each structure, with j at place i for each pair (i, j)


def choose_folds(best: Prediction, samples: Rows, limit: int) -> list[Fold]:
    problem, kept = problem_of(best), [best.structure]
    refolder = Refolder(problem, deadline := Deadline(problem.time_limit))
    samples = np.where(samples > np.arange(samples.shape[1]), samples, -1)

    def is_new(one: Structure) -> bool:
        return bool(_likeness(_rows(kept), one).max() < _ALIKE)

    def take(found: Iterable[Structure], most: int) -> None:
        for one in islice(found, max(0, min(most, limit - len(kept)))):
            kept.append(one)

    def halves_of(one: Structure) -> Iterable[Structure]:
        """They are like the knot by their nature, so only their likeness to the others counts."""
        for half in refolder.halves(one) if diagram.knots(one.pairs) else ():
            if (
                _likeness(_rows(kept), half)[
                    [k for k, own in enumerate(kept) if not diagram.knots(own.pairs)]
                ].max(initial=0)
                < _ALIKE
            ):
                yield half

    take(halves_of(best.structure), 2)
    take(_heavy(problem, samples, kept), limit // 2)
    take(refolder.rivals(best.structure, is_new, knots=True), max(1, limit // 4))
    take(refolder.rivals(best.structure, is_new, knots=False), limit)
    if len(kept) < limit and not deadline.remaining:
        warn(f"the list of folds stops after {len(kept)}: it reached the time limit")
    distances = [_distances(samples, one) for one in kept]
    shares = np.bincount(np.argmin(distances, axis=0), minlength=len(kept)) / len(samples)
    first, *others = (
        Fold(one, problem.evaluate(one).total, float(share))
        for one, share in zip(kept, shares, strict=True)
    )
    return [first, *sorted(others, key=lambda fold: (-fold.probability, fold.energy))]


def _heavy(problem: Problem, samples: Rows, kept: list[Structure]) -> Iterable[Structure]:
    """The best of each large group of samples that is unlike all kept so far."""
    while True:
        unlike = samples[np.max([_likeness(samples, one) for one in kept], axis=0) < _ALIKE]
        if len(unlike) < _HEAVY * len(samples):
            return
        some = structures_of(unlike[:: math.ceil(len(unlike) / 24)], problem.cut)
        near = np.array([_likeness(unlike, one) >= _ALIKE for one in some])
        if near.sum(axis=1).max() < _HEAVY * len(samples):
            return
        group = structures_of(unlike[near[near.sum(axis=1).argmax()]][:12], problem.cut)
        yield min(group, key=lambda one: problem.evaluate(one).total)


def _rows(structures: list[Structure]) -> Rows:
    rows = np.full((len(structures), len(structures[0])), -1, np.int16)
    for row, one in zip(rows, structures, strict=True):
        for i, j in one.pairs:
            row[i] = j
    return rows


def _shared_and_total(rows: Rows, structure: Structure) -> tuple[Floats, Floats]:
    i, j = np.array(structure.pairs, int).reshape(-1, 2).T
    return (rows[:, i] == j).sum(axis=1), (rows >= 0).sum(axis=1) + len(i)


def _likeness(rows: Rows, structure: Structure) -> Floats:
    shared, total = _shared_and_total(rows, structure)
    return np.where(total > 0, 2 * shared / np.maximum(1, total), 1)


def _distances(rows: Rows, structure: Structure) -> Floats:
    """The number of pairs that only one of the two has."""
    shared, total = _shared_and_total(rows, structure)
    return total - 2 * shared
