"""A problem as kernels see it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assembler.folding.constraints import allowed_pairing
from assembler.folding.problem import Problem
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper
from energy.thermo.tables import (
    IMPOSSIBLE,
    INFINITE,
    Integers,
    Strand,
    Tables,
    strand_for,
    tables_for,
)

Energies = NDArray[np.int32]
Indices = NDArray[np.int32]


@by_address
class Molecule(NamedTuple):
    tables: Tables
    strand: Strand
    can_pair: NDArray[np.bool_]
    required_before: Integers
    forced_partner: Integers
    length: int
    max_genus: int
    must_join: bool = False  # whether two strands may not stay apart


def molecule_for(problem: Problem) -> Molecule:
    tables = tables_for(problem.model)
    strand = strand_for(
        problem.sequence, problem.model, problem.shape, problem.pair_energies, problem.cut
    )
    pairing = allowed_pairing(problem.sequence, strand, problem.constraint, problem.max_span)
    length = len(problem.sequence)
    max_genus = length if problem.max_genus is None else min(length, problem.max_genus)
    if problem.model.mu_g + problem.model.mu_c + problem.model.knot_start > IMPOSSIBLE:
        max_genus = 0
    return Molecule(tables, strand, *pairing, length, max_genus, problem.must_join)


@helper
def may_stay_unpaired(molecule: Molecule, start: int, stop: int) -> bool:
    return bool(molecule.required_before[start] == molecule.required_before[stop])


@helper
def starts_stack(molecule: Molecule, i: int, j: int) -> bool:
    """Whether both (i, j) and (i + 1, j − 1) can form, with no break between them."""
    cut = molecule.strand.cut
    return bool(molecule.can_pair[i, j] and molecule.can_pair[i + 1, j - 1] and i + 1 != cut != j)


@helper
def widen(value: np.int32) -> int:
    """Make a table's entry 64 bits wide, so that sums cannot overflow and helpers compile once."""
    wide: int = np.int64(value)  # type: ignore[assignment]
    return wide


@helper
def clip(energy: int) -> int:
    """Make every sum with an infinite part exactly infinite."""
    return INFINITE if energy > IMPOSSIBLE else energy
