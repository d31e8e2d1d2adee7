"""The exact method's ensemble: all nested structures, and the knots within a growing window."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice, takewhile

import numpy as np

from assembler.exact.fragments import NO_FRAGMENTS, Chains
from assembler.exact.graph import build_graph
from assembler.exact.knots import new_knots
from assembler.exact.solve import Solution, solve
from assembler.exact.stacks import link_stacks
from assembler.exact.window import search_window
from assembler.folding.confidence import HEAT, Shares
from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.folding.problem import Problem
from assembler.folding.results import Ensemble, WeightedStructure, structures_of
from assembler.weights import derivations
from assembler.weights.forest import Forest, grow_forest
from assembler.weights.sums import Sums, free_energy, pair_probabilities, sum_inside
from energy import InputError, Structure, classify
from energy.errors import warn
from energy.thermo.tables import in_hundredths, thermal_energy

FIRST_WINDOW, WINDOW_STEP = 4.0, 2.0
CONVERGED_GROWTH = 0.01
TOPOLOGY_SAMPLES = 2000


def exact_ensemble(problem: Problem, deadline: Deadline) -> Ensemble:
    window = problem.window
    solution = solve(problem, deadline)
    weights, converged = None, False
    try:
        for width in _windows(window if solution.molecule.max_genus else math.inf):
            before = weights.free_energy if weights else math.inf
            weights = weigh_window(problem, solution, width, deadline)
            growth = (before - weights.free_energy) / thermal_energy(problem.model)
            converged = width == math.inf or growth < math.log1p(CONVERGED_GROWTH)
            if converged and window is None:
                break
    except (OutOfBudget, MemoryError) as error:
        limit = error if isinstance(error, OutOfBudget) else "the end of memory"
        weights, converged = weights or _weigh_found(problem, solution), False
        weights.may_widen = False
        if solution.prediction.proven:
            warn(f"the ensemble reached {limit} before it converged")
    assert weights is not None
    pairs = pair_probabilities(weights.forest, weights.sums)
    return Ensemble(
        solution.prediction,
        converged,
        weights.free_energy,
        max(0.0, weights.window),
        pairs,
        weights,
    )


def _windows(window: float | None) -> Iterator[float]:
    """A given window is reached by way of a narrow one to fall back on, and one to compare with."""
    if window is None:
        return count(FIRST_WINDOW, WINDOW_STEP)
    steps = {min(FIRST_WINDOW, window - WINDOW_STEP), window - WINDOW_STEP, window}
    return iter(sorted(step for step in steps if step >= 0))


def weigh_window(
    problem: Problem, solution: Solution, window: float, deadline: Deadline
) -> "ForestWeights":
    if solution.stopped_by:
        raise OutOfBudget(solution.stopped_by)
    if solution.search is None:
        return _weigh_found(problem, solution)
    graph = build_graph(solution.molecule, solution.nested, window, deadline)
    chart, knots = search_window(solution.search, graph, in_hundredths(window), deadline)
    return ForestWeights(
        problem, grow_forest(solution.molecule, chart, knots, graph.library, graph.chains), window
    )


def _weigh_found(problem: Problem, solution: Solution) -> "ForestWeights":
    """Use only the knots that the search for the optimum met: all, if knots are ruled out."""
    molecule, search = solution.molecule, solution.search
    if search:
        forest = grow_forest(
            molecule, search.space.chart, search.knots, search.graph.library, search.graph.chains
        )
    else:
        chains = Chains(link_stacks(molecule), np.empty((0, 5), np.int32), np.empty(0, np.int64))
        forest = grow_forest(molecule, solution.nested, new_knots(), NO_FRAGMENTS, chains)
    return ForestWeights(problem, forest, -1.0 if molecule.max_genus else math.inf)


@dataclass
class ForestWeights:
    """A forest that holds every structure within `window` of the best, and many more."""

    problem: Problem
    forest: Forest
    window: float
    may_widen: bool = True

    @cached_property
    def sums(self) -> Sums:
        return sum_inside(self.forest, thermal_energy(self.problem.model))

    @cached_property
    def free_energy(self) -> float:
        return free_energy(self.sums, thermal_energy(self.problem.model))

    @cached_property
    def topologies(self) -> dict[str, tuple[float, float]]:
        """`nested` is exact. The rest is shared out by samples drawn among knotted structures."""
        nested, knotted = float(self.sums.nested[-1]), float(self.sums.knotted[-1])
        estimates = {"nested": (min(1.0, nested), 0.0)} if nested else {}
        if knotted:
            samples = derivations.draw(
                self.forest, self.sums, TOPOLOGY_SAMPLES, self.problem.seed, derivations.KNOTTED
            )
            labels: Counter[str] = Counter()
            for structure, times in Counter(structures_of(samples)).items():
                labels[classify(structure).label] += times
            for label, times in labels.items():
                # One more hit and one more miss keep the error above zero when all samples agree.
                share = (times + 1) / (TOPOLOGY_SAMPLES + 2)
                error = knotted * math.sqrt(share * (1 - share) / TOPOLOGY_SAMPLES)
                estimates[label] = min(1.0, knotted * times / TOPOLOGY_SAMPLES), error
        return estimates

    @property
    def knotted(self) -> float:
        return min(1.0, float(self.sums.knotted[-1]))

    def heated(self) -> Shares:
        sums = sum_inside(self.forest, HEAT * thermal_energy(self.problem.model))
        return Shares(pair_probabilities(self.forest, sums), float(sums.knotted[-1]))

    def probability(self, structure: Structure) -> float:
        problem = self.problem
        try:
            score = problem.evaluate(structure)
        except InputError:
            return 0.0
        return (
            self._weight_of(score.total) if score.admissible and problem.allows(structure) else 0.0
        )

    def sample(self, count: int, seed: int) -> list[Structure]:
        return structures_of(derivations.draw(self.forest, self.sums, count, seed))

    def structures(self, within: float, limit: int | None) -> list[WeightedStructure]:
        found = self._best(within, limit)
        if not self._is_complete(found, within, limit):
            try:
                found = self._widen_for(within, limit)
            except OutOfBudget as reason:
                warn(f"the list of structures may have gaps: it reached {reason}")
        return [
            WeightedStructure(structure, energy / 100, self._weight_of(energy / 100))
            for energy, structure in found
        ]

    def _best(self, within: float, limit: int | None) -> list[tuple[int, Structure]]:
        ceiling = self.sums.least[-1] + in_hundredths(within)
        ranked = derivations.ranked(self.forest, self.sums)
        return list(islice(takewhile(lambda entry: entry[0] <= ceiling, ranked), limit))

    def _is_complete(
        self, found: list[tuple[int, Structure]], within: float, limit: int | None
    ) -> bool:
        if limit == 0 or within <= self.window:
            return True
        return len(found) == limit and found[-1][0] - found[0][0] <= 100 * self.window

    def _widen_for(self, within: float, limit: int | None) -> list[tuple[int, Structure]]:
        """Search again, with a window no wider than `limit` structures need."""
        if not self.may_widen:
            raise OutOfBudget("the same limit as the ensemble")
        deadline = Deadline(self.problem.time_limit)
        solution, window = solve(self.problem, deadline), self.window
        while True:
            window = min(
                within, window + max(WINDOW_STEP, window / 4) if window < 50 and limit else within
            )
            wider = weigh_window(self.problem, solution, window, deadline)
            if wider._is_complete(found := wider._best(within, limit), within, limit):
                return found

    def _weight_of(self, energy: float) -> float:
        return math.exp(min(0.0, self.free_energy - energy) / thermal_energy(self.problem.model))
