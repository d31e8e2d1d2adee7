"""Replica exchange: chains at several temperatures of the same energy, which trade structures."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assembler.folding.deadline import Deadline
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import kernel
from assembler.kernels.molecule import Molecule
from assembler.kernels.randomness import RandomState
from assembler.sampler.moves import Chances, accepts, effective_energy, move
from assembler.sampler.replica import new_replica
from assembler.sampler.scoring import ENERGY, PARTNER, UNMET, Scratch, new_scratch
from energy import Structure
from energy.structures.structure import from_partners
from energy.thermo.tables import IMPOSSIBLE, INFINITE, Integers

REPLICAS = 8
_MOST_SWEEPS, _MOST_MOVES = 2500, 1_400_000  # of each replica
_BURN_IN = 0.2
_SHORTEST_SWEEP = 200  # moves of each replica; a sweep is otherwise one move a base
_MOVES_PER_CALL = 20_000


@by_address
class Ladder(NamedTuple):
    replicas: Integers  # [replica, base, field]
    at_rung: Integers  # the replica at each temperature, the true one first
    thermal_energy: NDArray[np.float64]  # by rung, in 0.01 kcal/mol
    best: NDArray[np.int16]  # [replica]: the partners of its best state that met the constraint
    best_energy: Integers
    samples: NDArray[np.int16]  # [sweep]: the partners at the true temperature
    sample_energy: Integers  # impossibly high for a state that breaks a rule


@dataclass(frozen=True)
class Run:
    """`samples` follow the burn-in. `finished` is false if the time limit cut the run short."""

    best: list[Structure]
    samples: NDArray[np.int16]
    energies: Integers
    finished: bool


def run_exchange(
    molecule: Molecule,
    chances: Chances,
    start: Structure,
    thermal_energy: float,
    random: RandomState,
    deadline: Deadline,
    sweeps: int | None = None,
) -> Run:
    length, scratch = molecule.length, new_scratch(molecule.length)
    sweeps = sweeps or min(_MOST_SWEEPS, _MOST_MOVES // length)
    # Energy fluctuates as the root of the length, so rungs this close keep trading.
    spacing = min(1.2, 1 + 1.5 / math.sqrt(length))
    ladder = Ladder(
        np.stack([new_replica(molecule, scratch, start)] * REPLICAS),
        np.arange(REPLICAS),
        100 * thermal_energy * spacing ** np.arange(REPLICAS),
        np.empty((REPLICAS, length), np.int16),
        np.full(REPLICAS, INFINITE),
        np.empty((sweeps, length), np.int16),
        np.empty(sweeps, np.int64),
    )
    moves, done = moves_per_sweep(length), 0
    while done < sweeps and (deadline.remaining or not done):
        stop = min(sweeps, done + _MOVES_PER_CALL // (REPLICAS * moves))
        _sweep(molecule, chances, ladder, scratch, random, moves, done, stop)
        done = stop
    kept = np.arange(int(_BURN_IN * done), done)
    kept = kept[ladder.sample_energy[kept] < IMPOSSIBLE]
    best = [from_partners(row.tolist()) for row in ladder.best[ladder.best_energy < IMPOSSIBLE]]
    return Run(best, ladder.samples[kept], ladder.sample_energy[kept], done == sweeps)


def moves_per_sweep(length: int) -> int:
    return max(length, _SHORTEST_SWEEP)


@kernel
def _sweep(
    molecule: Molecule,
    chances: Chances,
    ladder: Ladder,
    scratch: Scratch,
    random: RandomState,
    moves: int,
    start: int,
    stop: int,
) -> None:
    at_rung, heat = ladder.at_rung, ladder.thermal_energy
    for sweep in range(start, stop):
        for rung in range(len(at_rung)):
            replica = at_rung[rung]
            rows = ladder.replicas[replica]
            for _ in range(moves):
                move(molecule, chances, rows, scratch, random, heat[rung])
                if rows[-1, ENERGY] < ladder.best_energy[replica] and not rows[-1, UNMET]:
                    ladder.best_energy[replica] = rows[-1, ENERGY]
                    for base in range(molecule.length):
                        ladder.best[replica, base] = rows[base, PARTNER]
        for rung in range(sweep % 2, len(at_rung) - 1, 2):
            cold, hot = at_rung[rung], at_rung[rung + 1]
            change = effective_energy(ladder.replicas[hot]) - effective_energy(
                ladder.replicas[cold]
            )
            if accepts(change, 1 / (1 / heat[rung] - 1 / heat[rung + 1]), 1.0, random):
                at_rung[rung], at_rung[rung + 1] = hot, cold
        rows = ladder.replicas[at_rung[0]]
        ladder.sample_energy[sweep] = INFINITE if rows[-1, UNMET] else rows[-1, ENERGY]
        for base in range(molecule.length):
            ladder.samples[sweep, base] = rows[base, PARTNER]
