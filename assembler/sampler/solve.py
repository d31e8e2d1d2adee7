"""The Monte Carlo method, from a checked problem to its prediction."""

from dataclasses import dataclass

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


def sample_optimum(problem: Problem, deadline: Deadline, sweeps: int | None = None) -> Sampled:
    molecule = molecule_for(problem)
    pool = KnotPool(molecule)
    if molecule.max_genus:
        pool.search_windows(deadline)
    elif pool.best() is None:
        raise unmet_constraint(problem, lambda easier: _can_nest(easier, deadline))
    start = (
        pool.best()
        or KnotPool(molecule._replace(required_before=0 * molecule.required_before)).best()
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
    for structure in run.best:
        pool.add_knots_of(structure)
    best = pool.best()
    if best is None:
        raise TimeoutError("Monte Carlo ended before any structure met the constraint")
    if not run.finished:
        warn("Monte Carlo reached the time limit: this is the best structure so far")
    return Sampled(
        prediction_of(problem, *best, pool.nested_energy, proven=False), molecule, chances, run
    )


def _can_nest(problem: Problem, deadline: Deadline) -> bool:
    if not deadline.remaining:
        raise TimeoutError
    return KnotPool(molecule_for(problem)).best() is not None
