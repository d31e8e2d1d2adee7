"""Evidence that comes as a value for each pair: energies, or another program's probabilities."""

from typing import Any

import numpy as np

from assembler.folding.evidence import Evidence
from energy import Model
from energy.thermo.tables import (
    Floats,
    check_matrix,
    check_pair_energies,
    thermal_energy,
    values_for,
)

_LEAST_CHANCE = 0.01  # another program is never taken to be surer than this


def check_energies(matrix: Any, sequence: str) -> Floats:
    return check_pair_energies(values_for(matrix, sequence), len(sequence))


def check_prior(matrix: Any, sequence: str) -> Floats:
    return check_matrix("pair_prior", values_for(matrix, sequence), len(sequence), 0, 1)


def weigh_energies(energies: Floats, _: str, __: Model) -> Evidence:
    return Evidence(energies, {"pairs": int(np.count_nonzero(energies)) // 2})


def weigh_prior(prior: Floats, _: str, model: Model) -> Evidence:
    odds = (prior + _LEAST_CHANCE) / (1 - prior + _LEAST_CHANCE)
    scale = dict(model.evidence)["prior.scale"] * thermal_energy(model)
    return Evidence(-scale * np.log(odds), {"pairs": int(np.count_nonzero(prior)) // 2})
