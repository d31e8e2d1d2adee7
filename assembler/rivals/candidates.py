"""Rival folds, however far above the best: fold again with the pairs found so far made dearer."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from assembler.exact.solve import try_to_solve
from assembler.folding.deadline import Deadline
from assembler.folding.evidence import Evidence
from assembler.folding.problem import EXACT, MAX_LENGTH, Problem
from energy import Structure
from energy.structures import diagram

_FIRST_STEP = 0.3  # kcal/mol a pair
_GROWTH, _MOST_TRIES = 1.5, 5  # of the step, while it finds nothing new
_BARRED = 3.0
_EFFORT = 12  # in pauses of the search; a rival needs no proof


class Refolder:
    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._problem, self._deadline = replace(problem, method=EXACT), deadline
        self._may_knot = len(problem.sequence) <= MAX_LENGTH[EXACT] and problem.max_genus != 0

    def rivals(
        self, start: Structure, is_new: Callable[[Structure], bool], *, knots: bool
    ) -> Iterator[Structure]:
        """Goes on until a few tries in a row find nothing new."""
        penalties, last, tries = np.zeros((len(start),) * 2), start, 0
        while tries < _MOST_TRIES and (self._may_knot or not knots):
            for i, j in last.pairs:
                penalties[i, j] += _FIRST_STEP * _GROWTH**tries
            if (found := self.fold(penalties, knots=knots)) is None:
                return
            last, tries = found, tries + 1
            if is_new(found):
                tries = 0
                yield found

    def halves(self, knotted: Structure) -> Iterator[Structure]:
        """The best fold without knots, and the best without the knot's pairs that this one has."""
        penalties = np.zeros((len(knotted),) * 2)
        crossing = {pair for knot in diagram.knots(knotted.pairs) for pair in knot}
        if (first := self.fold(penalties, knots=False)) is None:
            return
        yield first
        if shared := crossing.intersection(first.pairs):
            penalties[tuple(np.array(sorted(shared)).T)] = _BARRED
            second = self.fold(penalties, knots=False)
            if second and 2 * len((crossing - shared).intersection(second.pairs)) >= len(
                crossing - shared
            ):
                yield second

    def fold(self, penalties: np.ndarray, *, knots: bool) -> Structure | None:
        """None past the time limit, or if the constraint needs a knot."""
        problem = self._problem
        if not self._deadline.remaining:
            return None
        own = 0 if problem.pair_energies is None else problem.pair_energies
        evidence = Evidence(np.clip(penalties + penalties.T + own, -1000, 1000), {})
        changed = replace(problem, evidence=evidence, max_genus=problem.max_genus if knots else 0)
        try:
            solution = try_to_solve(
                changed, Deadline(self._deadline.remaining, _EFFORT), bounds=False
            )
        except TimeoutError:
            return None
        return solution.prediction.structure if solution else None
