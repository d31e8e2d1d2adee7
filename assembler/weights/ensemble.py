"""The exact method's ensemble: all nested structures, and the knots within a growing window."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from assembler.exact.fragments import NO_FRAGMENTS, Chains, library_of
from assembler.exact.graph import build_graph, graph_of
from assembler.exact.knots import new_knots
from assembler.exact.optimum import with_margin
from assembler.exact.sieve import needed_fragments
from assembler.exact.solve import Solution, solve, try_to_solve
from assembler.exact.stacks import link_stacks
from assembler.exact.window import search_window
from assembler.folding.confidence import HEAT, Shares
from assembler.folding.constraints import both_constraints
from assembler.folding.deadline import Deadline, OutOfBudget, in_time
from assembler.folding.problem import Problem
from assembler.folding.results import Ensemble, Fold, Prediction, WeightedStructure, structures_of
from assembler.rivals.choice import SAMPLES, choose_folds
from assembler.weights import derivations, tail
from assembler.weights.forest import Forest, grow_forest
from assembler.weights.sums import (
    Sums,
    free_energy,
    pair_probabilities,
    sum_inside,
    sum_outside,
)
from assembler.weights.topologies import count_topologies
from energy import InputError, Structure
from energy.errors import collecting_warnings, warn
from energy.structures.structure import is_joined
from energy.thermo.tables import Floats, Integers, in_hundredths, thermal_energy

FIRST_WINDOW, WINDOW_STEP = 5.0, 2.0
_WORTH_SIEVING = 20_000  # the steps of a search about double with each kcal/mol of its window
_HARD, _USUAL_KT = 300_000, 0.62  # the optimum's steps from which a narrower window is tried first
MOST_LISTED = 100_000  # about 500 MB
TOPOLOGY_SAMPLES, _FEWEST_SAMPLES = 2000, 200


def exact_ensemble(problem: Problem, solution: Solution, deadline: Deadline) -> Ensemble:
    wanted = problem.window if solution.molecule.max_genus else math.inf
    weights, converged = None, False
    try:
        # A given window is reached by way of a narrow one, to fall back on.
        width = FIRST_WINDOW if wanted is None or wanted > FIRST_WINDOW + WINDOW_STEP else wanted
        if wanted is None:
            is_hard = solution.search is not None and solution.search.steps > _HARD
            width = (
                round(4 * (width - is_hard) * max(1, thermal_energy(problem.model) / _USUAL_KT)) / 4
            )
        while True:
            weights = weigh_window(problem, solution, width, deadline)
            if weights.window == math.inf:
                converged = True
                break
            if wanted is None:
                weights.estimate_tail()
                converged = (width := weights.needed_window()) == weights.window
            else:
                converged, width = weights.is_wide_enough(), wanted
            if width == weights.window:
                break
    except (OutOfBudget, MemoryError) as error:
        limit = error if isinstance(error, OutOfBudget) else "the end of memory"
        try:
            weights, converged = weights or _weigh_found(problem, solution), False
        except OutOfBudget as reason:
            raise MemoryError(
                f"the exact ensemble passes {reason}; use the monte-carlo method"
            ) from None
        weights.may_widen = False
        if solution.prediction.proven:
            warn(f"the ensemble reached {limit} before it converged")
    weights.excess = None
    pairs = pair_probabilities(weights.forest, weights.visits)
    return Ensemble(
        solution.prediction,
        converged,
        weights.free_energy,
        max(0.0, weights.window),
        pairs,
        weights,
        weights.estimated,
    )


def weigh_window(
    problem: Problem, solution: Solution, window: float, deadline: Deadline
) -> "ForestWeights":
    if solution.stopped_by:
        raise OutOfBudget(solution.stopped_by)
    if solution.search is None:
        return _weigh_found(problem, solution)
    # Stand-ins never lose a knot, but within the window they would let in needless ones.
    search = with_margin(solution.search, in_hundredths(window) + 1, deadline)
    graph = build_graph(solution.molecule, solution.nested, window, deadline)
    if search.steps * 2 ** min(window, 40) > _WORTH_SIEVING:
        is_needed = needed_fragments(search, graph.library, in_hundredths(window), deadline)
        chains = graph.chains._replace(step_of=graph.chains.step_of[is_needed])
        graph = graph_of(*library_of(chains, solution.nested.width))
    chart, knots, outside = search_window(search, graph, in_hundredths(window), deadline)
    forest = grow_forest(
        solution.molecule,
        chart,
        knots,
        graph.library,
        graph.chains,
        outside.energy,
        is_homodimer=problem.is_homodimer,
    )
    return ForestWeights(
        problem, forest, window, excess=tail.knot_excess(chart, knots, outside.energy)
    )


def _weigh_found(problem: Problem, solution: Solution) -> "ForestWeights":
    """Use only the knots that the search for the optimum met: all, if knots are ruled out."""
    molecule, search = solution.molecule, solution.search
    if search:
        forest = grow_forest(
            molecule,
            search.space.chart,
            search.knots,
            search.graph.library,
            search.graph.chains,
            is_homodimer=problem.is_homodimer,
        )
    else:
        chains = Chains(link_stacks(molecule), np.empty((0, 5), np.int32), np.empty(0, np.int64))
        forest = grow_forest(
            molecule,
            solution.nested,
            new_knots(),
            NO_FRAGMENTS,
            chains,
            is_homodimer=problem.is_homodimer,
        )
    return ForestWeights(problem, forest, -1.0 if molecule.max_genus else math.inf)


@dataclass
class ForestWeights:
    """A forest that holds every structure within `window` of the best, and many more."""

    problem: Problem
    forest: Forest
    window: float
    may_widen: bool = True
    excess: Integers | None = (
        None  # by knot in the forest's order: its best structure less the best
    )
    counts: Floats | None = None  # by knot: how many it stands for, if the tail is estimated

    @cached_property
    def sums(self) -> Sums:
        return sum_inside(self.forest, thermal_energy(self.problem.model), self.counts)

    @cached_property
    def visits(self) -> Floats:
        return sum_outside(self.forest, self.sums)

    def estimate_tail(self) -> None:
        """Before any sum is read."""
        assert self.excess is not None
        self.counts = tail.knot_counts(self.excess, self.window, thermal_energy(self.problem.model))

    def needed_window(self) -> float:
        return tail.needed_window(*self._knots())

    def is_wide_enough(self) -> bool:
        return tail.is_wide_enough(*self._knots())

    def _knots(self) -> tuple[Integers, Floats, float, float]:
        assert self.excess is not None
        shares = tail.knot_shares(self.forest, self.sums, self.visits)
        return self.excess, shares, self.window, thermal_energy(self.problem.model)

    @property
    def estimated(self) -> float:
        if self.counts is None:
            return 0.0
        return min(
            1.0,
            float(tail.knot_shares(self.forest, self.sums, self.visits) @ (1 - 1 / self.counts)),
        )

    @cached_property
    def free_energy(self) -> float:
        heat = thermal_energy(self.problem.model)
        return free_energy(self.sums, heat) + self.problem.is_homodimer * heat * math.log(2)

    @cached_property
    def topologies(self) -> dict[str, tuple[float, float]]:
        """`nested` is exact. The rest is shared out by samples drawn among knotted structures."""
        nested, knotted = float(self.sums.nested[-1]), float(self.sums.knotted[-1])
        estimates = {"nested": (min(1.0, nested), 0.0)} if nested else {}
        if knotted:
            # Where knots are rare, fewer samples leave no larger an error.
            count = int(np.clip(20 * knotted * TOPOLOGY_SAMPLES, _FEWEST_SAMPLES, TOPOLOGY_SAMPLES))
            samples = derivations.draw(
                self.forest,
                self.sums,
                count,
                self.problem.seed,
                derivations.KNOTTED,
                knots_only=True,
            )
            for label, times in count_topologies(samples, self.problem.cut).items():
                # One more hit and one more miss keep the error above zero when all samples agree.
                share = (times + 1) / (count + 2)
                error = knotted * math.sqrt(share * (1 - share) / count)
                estimates[label] = min(1.0, knotted * times / count), error
        return estimates

    @property
    def knotted(self) -> float:
        return min(1.0, float(self.sums.knotted[-1]))

    def heated(self) -> Shares:
        sums = sum_inside(self.forest, HEAT * thermal_energy(self.problem.model), self.counts)
        return Shares(
            pair_probabilities(self.forest, sum_outside(self.forest, sums)), float(sums.knotted[-1])
        )

    def probability(self, structure: Structure) -> float:
        problem = self.problem
        try:
            score = problem.evaluate(structure)
        except InputError:
            return 0.0
        return (
            self._weight_of(structure, score.total)
            if score.admissible and problem.allows(structure)
            else 0.0
        )

    def probability_of(self, constraint: str) -> float:
        """The constrained structures get a window of their own, above the best of them."""
        marks = both_constraints(constraint, self.problem.constraint or "." * len(constraint))
        if marks is None:
            return 0.0
        problem, deadline = (
            replace(self.problem, constraint=marks),
            Deadline(self.problem.time_limit),
        )
        try:
            solution = try_to_solve(problem, deadline)
        except InputError:  # it asks for a pair that cannot form
            return 0.0
        if solution is None:
            return 0.0
        with collecting_warnings():
            own = exact_ensemble(problem, solution, deadline)
        if not own.converged:
            warn("the sum over a constraint's structures has not converged, so it may be too low")
        assert own.free_energy is not None
        return math.exp(
            min(0.0, self.free_energy - own.free_energy) / thermal_energy(problem.model)
        )

    def folds(self, best: Prediction, limit: int) -> list[Fold]:
        return choose_folds(
            best, derivations.draw(self.forest, self.sums, SAMPLES, self.problem.seed), limit
        )

    def sample(self, count: int, seed: int) -> list[Structure]:
        rows = derivations.draw(self.forest, self.sums, count, seed)
        return structures_of(in_time(rows, Deadline(math.inf), "samples"), self.problem.cut)

    def structures(self, within: float, limit: int | None) -> list[WeightedStructure]:
        deadline = Deadline(self.problem.time_limit)
        most = MOST_LISTED + 1 if limit is None else min(limit, MOST_LISTED + 1)
        found = self._best(within, most, deadline)
        if not self._is_complete(found, within, most):
            try:
                found = self._widen_for(within, most, deadline)
            except OutOfBudget as reason:
                warn(f"the list of structures may have gaps: it reached {reason}")
        if len(found) > MOST_LISTED:
            warn(f"the list of structures stops at its limit of {MOST_LISTED:,}")
        return [
            WeightedStructure(structure, energy / 100, self._weight_of(structure, energy / 100))
            for energy, structure in found[:MOST_LISTED]
        ]

    def _best(self, within: float, limit: int, deadline: Deadline) -> list[tuple[int, Structure]]:
        ceiling = int(self.sums.least[-1]) + in_hundredths(within)
        # Some of the time is left for whoever writes the list out.
        ranked = derivations.ranked(self.forest, self.sums, ceiling, limit, self.problem.cut)
        return list(in_time(ranked, Deadline(deadline.remaining / 2), "structures"))

    def _is_complete(
        self, found: list[tuple[int, Structure]], within: float, limit: int | None
    ) -> bool:
        if limit == 0 or within <= self.window:
            return True
        return len(found) == limit and found[-1][0] - found[0][0] <= 100 * self.window

    def _widen_for(
        self, within: float, limit: int, deadline: Deadline
    ) -> list[tuple[int, Structure]]:
        """Search again, with a window no wider than `limit` structures need."""
        if not self.may_widen:
            raise OutOfBudget("the same limit as the ensemble")
        with collecting_warnings():
            solution, window = solve(self.problem, deadline), self.window
        while True:
            window = min(within, window + max(WINDOW_STEP, window / 4) if window < 50 else within)
            wider = weigh_window(self.problem, solution, window, deadline)
            if wider._is_complete(found := wider._best(within, limit, deadline), within, limit):
                return found

    def _weight_of(self, structure: Structure, energy: float) -> float:
        weight = math.exp(
            min(1.0, (self.free_energy - energy) / thermal_energy(self.problem.model))
        )
        return min(
            1.0, weight / 2 if self.problem.is_homodimer and is_joined(structure) else weight
        )
