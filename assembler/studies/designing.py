"""A sequence whose proven optimum, over all topologies, is a given structure.

A random walk changes the bases that the optimum gets wrong, until the target is the optimum. It
then changes those that the ensemble gets wrong, to raise the target's probability.
"""

import math
import random
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from assembler.api import boltzmann, predict
from assembler.folding.deadline import Deadline
from assembler.folding.problem import EXACT, MAX_LENGTH, check_options
from assembler.studies.design_space import Letters
from energy import InputError, Model, Structure, evaluate
from energy.errors import collecting_warnings
from energy.structures.structure import as_structure, partners
from energy.thermo.evaluation import score_structure
from energy.thermo.limits_of_knots import warn_of_knots
from energy.thermo.model import ModelLike, as_model, in_letters_of, takes_a_model
from energy.thermo.tables import Floats

DEFAULT_GC, DEFAULT_TIME_LIMIT = (0.4, 0.65), 10.0
_WANTED_PROBABILITY = 0.9
_STARTS, _PATIENCE = 4, 600  # sequences to pick a start from; steps without progress before another
_HEAT = 0.15  # kcal/mol: how far uphill the walk goes at ease
_PER_WRONG_BASE = 0.02  # kcal/mol
_ANY_BASE = 0.04  # the weight of changing a base that is right
_LAST_LOOK = 0.1  # of the time, to weigh the best sequence if none solves


@dataclass(frozen=True)
class Design:
    """`solved` means that `predict` proves `target` to be the best structure of `sequence`."""

    sequence: str
    target: Structure
    solved: bool
    probability: float
    energy: float  # of the target

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as one row of a table."""
        return vars(self) | {"target": str(self.target)}


class _Trial(NamedTuple):
    cost: float
    sequence: str
    solved: bool
    wrong: Floats  # by base


@takes_a_model
def design(
    target: Structure | str,
    template: str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    *,
    model: ModelLike = None,
    gc: tuple[float, float] = DEFAULT_GC,
) -> Design:
    """Find a sequence that folds into `target`, then raise its probability to 0.9 if time allows.

    `template` has an IUPAC letter for each base. The share of G and C stays within `gc`, and no
    five like bases follow one another unless the template says so.
    """
    made = one_design(target, template, time_limit, seed, model=model, gc=gc)
    warn_of_knots(as_model(model), [made.target])
    return made


def one_design(
    target: Structure | str,
    template: str | None,
    time_limit: float,
    seed: int,
    *,
    model: ModelLike,
    gc: tuple[float, float],
) -> Design:
    """For a worker, whose caller warns once for all."""
    options = check_options(model=model, time_limit=time_limit, seed=seed)
    walk = Walk(as_structure(target), template, gc, options.model, options.seed)
    return walk.run(Deadline(options.time_limit))


class Walk:
    def __init__(
        self, target: Structure, template: str | None, gc: Any, model: Model, seed: int
    ) -> None:
        _check_target(target, model)
        self._target, self._model, self._rng = target, model, random.Random(seed)
        self._letters, self._partner = (
            Letters(target, template, gc, self._rng),
            np.array(partners(target)),
        )

    def run(self, deadline: Deadline, wanted: float = _WANTED_PROBABILITY) -> Design:
        with collecting_warnings():  # trials that are cut short simply lose
            best = self._solve(Deadline((1 - _LAST_LOOK) * deadline.remaining))
            best = self._weigh(best.sequence, deadline.remaining)._replace(solved=best.solved)
            while best.solved and -best.cost < wanted and deadline.remaining:
                sequence = self._next(best)
                if self._fold(sequence, deadline).solved:
                    weighed = self._weigh(sequence, deadline.remaining)
                    best = weighed if weighed.solved and weighed.cost < best.cost else best
        energy = score_structure(best.sequence, self._target, self._model).total
        return Design(
            in_letters_of(self._model, best.sequence), self._target, best.solved, -best.cost, energy
        )

    def _solve(self, deadline: Deadline) -> _Trial:
        best = current = self._start(deadline)
        lowest, idle = current.cost, 0
        while not best.solved and deadline.remaining:
            trial = self._fold(self._next(current), deadline)
            if trial.solved or trial.cost - current.cost <= -_HEAT * math.log(
                1 - self._rng.random()
            ):
                current = trial
            lowest, idle = (current.cost, 0) if current.cost < lowest else (lowest, idle + 1)
            best = current if current.solved or current.cost < best.cost else best
            if idle > _PATIENCE:
                current = self._start(deadline)
                lowest, idle = current.cost, 0
        return best

    def _start(self, deadline: Deadline) -> _Trial:
        trials = [self._fold(self._letters.fresh(), deadline) for _ in range(_STARTS)]
        return min(trials, key=lambda trial: (not trial.solved, trial.cost))

    def _next(self, trial: _Trial) -> str:
        # The neighbours of a wrong base matter too: they dangle on it, or would extend its helix.
        near = np.convolve(np.pad(trial.wrong, 1), [0.3, 1, 0.3], "valid")
        weights = near / max(near.max(), 1e-9) + _ANY_BASE
        return self._letters.mutated(
            trial.sequence, weights.tolist(), self._rng.choice((1, 1, 2, 3))
        )

    def _fold(self, sequence: str, deadline: Deadline) -> _Trial:
        best = predict(sequence, model=self._model, method=EXACT, time_limit=deadline.remaining)
        wrong = (np.array(partners(best.structure)) != self._partner).astype(float)
        gap = evaluate(sequence, self._target, model=self._model).total - best.energy
        cost = gap + _PER_WRONG_BASE * wrong.sum() if best.proven else math.inf
        return _Trial(cost, sequence, best.proven and not wrong.any(), wrong)

    def _weigh(self, sequence: str, seconds: float) -> _Trial:
        """Its cost is minus the target's probability."""
        ensemble = boltzmann(sequence, model=self._model, method=EXACT, time_limit=seconds)
        pairs, partner = ensemble.pair_probabilities, self._partner
        wrong = np.where(
            partner < 0, pairs.sum(axis=1), 1 - pairs[np.arange(len(partner)), partner]
        )
        solved = ensemble.converged and ensemble.mfe.structure == self._target
        return _Trial(-ensemble.probability(self._target), sequence, solved, wrong.clip(0))


def _check_target(target: Structure, model: Model) -> None:
    if target.cut:
        raise InputError("'&' joins two strands, but design takes only one strand")
    if not 0 < len(target) <= MAX_LENGTH[EXACT]:
        raise InputError(
            f"the target has {len(target):,} positions, but a design takes 1 to {MAX_LENGTH[EXACT]}"
        )
    ideal = "".join(
        "A" if other < 0 else "G" if other > k else "C" for k, other in enumerate(partners(target))
    )
    score = score_structure(ideal, target, model)
    for rule in score.violations or ["the model forbids one of its knots"] * (
        score.total == math.inf
    ):
        raise InputError(f"no sequence can take this target: {rule}")
