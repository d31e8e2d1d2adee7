"""Which method answers a problem. Above 200 nt, `auto` tries a proof and then Monte Carlo."""

from contextlib import suppress
from dataclasses import replace

from assembler.exact.chosen import EitherOrder
from assembler.exact.solve import Solution, solve
from assembler.folding.deadline import Deadline
from assembler.folding.problem import EXACT, MONTE_CARLO, Problem
from assembler.folding.progress import announce
from assembler.folding.results import Ensemble, Prediction
from assembler.sampler.ensemble import sampled_ensemble
from assembler.sampler.solve import sample_around, sample_optimum
from assembler.weights.ensemble import exact_ensemble
from energy.errors import collecting_warnings

# Efforts are counted in pauses, so that an answer does not depend on the machine. Some seconds
# are held back for Monte Carlo.
_PROOF_PAUSES, _ENSEMBLE_PAUSES = 2500, 600
_SAMPLING_SECONDS = 15


def best_of(problem: Problem, deadline: Deadline, knot: str | None = None) -> Prediction:
    if knot:
        return EitherOrder(problem, deadline).best_with(knot, deadline)
    if problem.method == EXACT and not problem.may_sample:
        return solve(problem, deadline).prediction
    attempt = _attempt(problem, deadline)
    found = attempt.prediction if attempt else None
    if found and found.proven:
        return found
    return sample_optimum(replace(problem, method=MONTE_CARLO), deadline, found=found).prediction


def ensemble_of(problem: Problem, deadline: Deadline) -> Ensemble:
    if problem.method == EXACT and (not problem.may_sample or problem.window is not None):
        solution = solve(problem, deadline)
        announce(solution.prediction)
        return exact_ensemble(problem, solution, deadline)
    attempt = _attempt(problem, deadline)
    if attempt is None or not attempt.prediction.proven:
        found = attempt.prediction if attempt else None
        first = sample_optimum(replace(problem, method=MONTE_CARLO), deadline, found=found)
        announce(first.prediction)
        return sampled_ensemble(problem, first, deadline)
    announce(attempt.prediction)
    with collecting_warnings(), suppress(MemoryError):
        exact = exact_ensemble(problem, attempt, _part_of(deadline, _ENSEMBLE_PAUSES))
        if exact.converged:
            return exact
    return sampled_ensemble(problem, sample_around(problem, attempt.prediction, deadline), deadline)


def _attempt(problem: Problem, deadline: Deadline) -> Solution | None:
    if problem.method == EXACT:
        with collecting_warnings(), suppress(TimeoutError):
            return solve(problem, _part_of(deadline, _PROOF_PAUSES))
    return None


def _part_of(deadline: Deadline, pauses: int) -> Deadline:
    return Deadline(max(deadline.remaining - _SAMPLING_SECONDS, deadline.remaining / 4), pauses)
