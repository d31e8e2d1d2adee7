"""The Monte Carlo method's ensemble: frequencies among the samples at the true temperature."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from assembler.folding.constraints import obeys
from assembler.folding.deadline import Deadline
from assembler.folding.problem import Problem
from assembler.folding.results import Ensemble, Fold, Prediction, WeightedStructure, structures_of
from assembler.kernels.randomness import random_state
from assembler.rivals.choice import SAMPLES, choose_folds
from assembler.sampler.exchange import run_exchange
from assembler.sampler.solve import Sampled
from energy import Structure, classify
from energy.errors import warn
from energy.structures.structure import partners
from energy.thermo.tables import Integers, in_hundredths, thermal_energy

AGREEMENT = 0.1  # the most by which two runs may differ on any pair's probability
_TOPOLOGY_SAMPLES, _BATCHES, _FEWEST_OBEYING = 1000, 10, 20


def sampled_ensemble(problem: Problem, first: Sampled, deadline: Deadline) -> Ensemble:
    """The second run starts from the open chain, since two from one start could stick alike."""
    open_chain = Structure(len(problem.sequence))
    second = run_exchange(
        first.molecule,
        first.chances,
        open_chain,
        thermal_energy(problem.model),
        random_state(problem.seed, 1),
        deadline,
    )
    runs = [first.run, second]
    converged = all(run.finished and len(run.samples) for run in runs) and bool(
        np.abs(_frequencies(first.run.samples) - _frequencies(second.samples)).max() <= AGREEMENT
    )
    if first.run.finished and not second.finished:
        warn("the ensemble reached the time limit before it converged")
    # A second run that disagrees has usually not finished folding, so it is left out.
    runs = runs if converged else runs[:1]
    if not len(first.run.samples):
        raise TimeoutError("Monte Carlo ended before a sample met the constraint")
    weights = SampledWeights(
        np.concatenate([run.samples for run in runs]),
        np.concatenate([run.energies for run in runs]),
        round(100 * first.prediction.energy),
    )
    return Ensemble(first.prediction, converged, None, None, _frequencies(weights.samples), weights)


def _frequencies(samples: NDArray[np.int16]) -> NDArray[np.float64]:
    length = samples.shape[1]
    cells = (np.arange(length) * length + samples)[samples >= 0]
    return np.bincount(cells, minlength=length * length).reshape(length, length) / len(samples)


@dataclass
class SampledWeights:
    samples: NDArray[np.int16]  # rows of partners, in the order drawn
    energies: Integers
    best_energy: int

    @cached_property
    def topologies(self) -> dict[str, tuple[float, float]]:
        """Successive samples are alike, so the errors come from the spread between batches."""
        structures = structures_of(self.samples[:: -(-len(self.samples) // _TOPOLOGY_SAMPLES)])
        label_of = {structure: classify(structure).label for structure in set(structures)}
        labels = np.array([label_of[structure] for structure in structures])
        batches = np.array_split(labels, min(_BATCHES, len(labels)))
        return {
            label: (
                float(np.mean(labels == label)),
                float(
                    np.std([np.mean(batch == label) for batch in batches])
                    / max(1, len(batches) - 1) ** 0.5
                ),
            )
            for label in label_of.values()
        }

    @property
    def knotted(self) -> float:
        return 1 - self.topologies.get("nested", (0.0, 0.0))[0]

    def heated(self) -> None:
        """Only the replica at the true temperature is recorded."""

    def probability(self, structure: Structure) -> float:
        return float((self.samples == partners(structure)).all(axis=1).mean())

    def probability_of(self, constraint: str) -> float:
        structures = structures_of(self.samples)
        obeying = {one for one in set(structures) if obeys(one, constraint)}
        if (count := sum(one in obeying for one in structures)) < _FEWEST_OBEYING:
            warn(
                f"only {count} of {len(structures):,} samples obey the constraint, so its "
                "probability is rough; the exact method gives small ones too"
            )
        return count / len(structures)

    def folds(self, best: Prediction, limit: int) -> list[Fold]:
        return choose_folds(best, self.samples[:: -(-len(self.samples) // SAMPLES)], limit)

    def sample(self, count: int, seed: int) -> list[Structure]:
        return structures_of(
            self.samples[np.random.default_rng(seed).integers(len(self.samples), size=count)]
        )

    def structures(self, within: float, limit: int | None) -> list[WeightedStructure]:
        near = self.energies <= self.best_energy + in_hundredths(within)
        rows, first, counts = np.unique(
            self.samples[near], axis=0, return_index=True, return_counts=True
        )
        energies = self.energies[near][first]
        order = np.argsort(energies, kind="stable")[:limit]
        return [
            WeightedStructure(structure, int(energies[k]) / 100, int(counts[k]) / len(self.samples))
            for structure, k in zip(structures_of(rows[order]), order, strict=True)
        ]
