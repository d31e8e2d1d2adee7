"""A figure for each base, from a symmetric matrix of the chances of pairs."""

import numpy as np

from energy import Structure
from energy.structures.structure import partners
from energy.thermo.tables import Floats


def unpaired_in(matrix: Floats) -> Floats:
    return np.asarray((1 - matrix.sum(axis=1)).clip(0, 1))


def entropies_of(matrix: Floats) -> Floats:
    shares = np.column_stack([matrix, unpaired_in(matrix)])
    bits = -np.log2(shares, out=np.zeros_like(shares), where=shares > 0)
    return np.asarray((shares * bits).sum(axis=1).clip(0) + 0.0)


def chances_of(structure: Structure, matrix: Floats) -> Floats:
    """That each base is as in the structure."""
    partner = np.array(partners(structure))
    paired = matrix[np.arange(len(partner)), partner]
    return np.asarray(np.where(partner < 0, unpaired_in(matrix), paired).clip(0, 1))
