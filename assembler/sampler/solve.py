"""The Monte Carlo method, from a checked problem to its prediction."""

from dataclasses import dataclass

from assembler.exact.lower_bound import lower_bound
from assembler.folding.clashes import unmet_constraint
from assembler.folding.deadline import Deadline
from assembler.folding.problem import Problem
from assembler.folding.results import Prediction, prediction_of
from assembler.kernels.molecule import Molecule, molecule_for
from assembler.kernels.randomness import random_state
from assembler.sampler.exchange import Run, run_exchange
from assembler.sampler.moves import Chances, partner_chances
from assembler.sampler.pool import KnotPool
from energy import Structure
from energy.errors import warn
from energy.thermo.tables import thermal_energy


@dataclass(frozen=True)
class Sampled:
    prediction: Prediction
    molecule: Molecule
    chances: Chances
    run: Run


def sample_optimum(
    problem: Problem, deadline: Deadline, sweeps: int | None = None, found: Prediction | None = None
) -> Sampled:
    """`found` is from an unfinished proof. It joins only the polish, so it can do no harm."""
    molecule = molecule_for(problem)
    pool = KnotPool(molecule, deadline)
    if molecule.max_genus:
        pool.search_windows(deadline)
    elif pool.best() is None and pool.is_whole:
        raise unmet_constraint(problem, lambda easier: _can_nest(easier, deadline))
    start = (
        pool.best()
        or KnotPool(
            molecule._replace(required_before=0 * molecule.required_before), deadline
        ).best()
    )
    chances = partner_chances(molecule)
    run = run_exchange(
        molecule,
        chances,
        start[0] if start else Structure(molecule.length),
        thermal_energy(problem.model),
        random_state(problem.seed, 0),
        deadline,
        sweeps,
    )
    for structure in (*run.best, *([found.structure] if found else [])):
        pool.add_knots_of(structure)
    best = pool.best()
    if not pool.is_whole:
        scored = [
            (one, round(100 * problem.evaluate(one).total))
            for one in run.best
            if problem.allows(one)
        ]
        best = min(filter(None, [best, *scored]), key=lambda entry: entry[1], default=None)
    if best is None:
        raise TimeoutError("Monte Carlo ended before any structure met the constraint")
    if not (run.finished and pool.is_whole):
        warn("Monte Carlo reached the time limit: this is the best structure so far")
    bound = (
        round(100 * found.lower_bound)
        if found and found.lower_bound
        else lower_bound(molecule, None, deadline)
    )
    return Sampled(
        prediction_of(problem, *best, pool.nested_energy, proven=False, lower_bound=bound),
        molecule,
        chances,
        run,
    )


def sample_around(problem: Problem, best: Prediction, deadline: Deadline) -> Sampled:
    """Run from an optimum that is already proven."""
    molecule = molecule_for(problem)
    chances, random = partner_chances(molecule), random_state(problem.seed, 0)
    run = run_exchange(
        molecule, chances, best.structure, thermal_energy(problem.model), random, deadline
    )
    return Sampled(best, molecule, chances, run)


def _can_nest(problem: Problem, deadline: Deadline) -> bool:
    if not deadline.remaining:
        raise TimeoutError
    return KnotPool(molecule_for(problem)).best() is not None
