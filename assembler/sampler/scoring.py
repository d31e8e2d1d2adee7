"""The energy of one loop or one knot of a replica.

A replica is an array with a row for each base. A group is an uncrossed pair or a knot; the row of
its first base holds its own energy, which covers its loop or its gaps but not the groups in them.
A broken rule adds INFINITE or STERIC_CLASH, so sums stay exact on the way through such a state.
"""

from typing import NamedTuple

import numpy as np

from assembler.exact.grammar import EXTERIOR, GAP, LOOP, branch_energy, context_energies
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper
from assembler.kernels.molecule import Molecule
from energy.thermo import formulas
from energy.thermo.tables import DEEP, INFINITE, SHALLOW, Integers

PARTNER, GROUP, STOP, ENERGY, GENUS, CROSSINGS = range(6)
FIELDS = 6
# One more row holds the totals, and in this field the bases that a constraint wants paired in vain.
UNMET = STOP
STERIC_CLASH = 1 << 50


@by_address
class Scratch(NamedTuple):
    touched: Integers  # the bases of the groups that a change touches
    waiting: Integers  # the bases of groups that are still open
    open_groups: Integers  # as (place in `waiting`, last base)
    mate: Integers  # by place in a knot: the place of the partner
    rank: Integers  # by base: its place in its knot
    undo: Integers  # saved rows, each with its index in the last column; row 0 counts them


def new_scratch(length: int) -> Scratch:
    shapes = length, length, (length, 2), length, length, (4 * length + 16, FIELDS + 1)
    return Scratch._make(np.zeros(shape, np.int64) for shape in shapes)


@helper
def stretch_energy(molecule: Molecule, rows: Integers, context: int, start: int, stop: int) -> int:
    """What the bases, branches and knots directly on [start, stop) cost in a loop or gap."""
    base_energy, knot_energy = context_energies(molecule.tables, context)
    energy = 0
    while start < stop:
        if rows[start, PARTNER] < 0:
            energy, start = energy + base_energy, start + 1
            continue
        end = rows[start, STOP]
        energy += (
            branch_energy(molecule, context, start, end - 1)
            if is_uncrossed(rows, start)
            else knot_energy
        )
        start = end
    return energy


@helper
def is_uncrossed(rows: Integers, group: int) -> bool:
    return bool(rows[group, PARTNER] == rows[group, STOP] - 1)


@helper
def loop_energy(molecule: Molecule, rows: Integers, i: int) -> int:
    """The loop that the uncrossed pair at i closes."""
    tables, strand = molecule.tables, molecule.strand
    j: int = rows[i, PARTNER]
    p, q = i + 1, j - 1
    while rows[p, PARTNER] < 0:
        p += 1
    if p == j:
        return formulas.hairpin_loop(tables, strand, i, j)
    while rows[q, PARTNER] < 0:
        q -= 1
    if rows[p, PARTNER] == q:
        too_large = (p - i - 1) + (j - q - 1) > formulas.MAX_INTERIOR_LOOP
        return formulas.link(tables, strand, i, j, p, q) + INFINITE * too_large
    return formulas.multiloop_closing(tables, strand, i, j) + stretch_energy(
        molecule, rows, LOOP, i + 1, j
    )


@helper
def surroundings_energy(
    molecule: Molecule, rows: Integers, parent: int, start: int, stop: int
) -> int:
    """What the enclosing group, or the exterior, pays that depends on [start, stop)."""
    if parent >= 0 and is_uncrossed(rows, parent):
        return loop_energy(molecule, rows, parent)
    return stretch_energy(molecule, rows, GAP if parent >= 0 else EXTERIOR, start, stop)


@helper
def score_knot(
    molecule: Molecule, rows: Integers, scratch: Scratch, bases: Integers
) -> tuple[int, int, int]:
    """The energy, genus and Nc of the knot that has these bases, in order."""
    mate, count = scratch.mate, len(bases)
    for place in range(count):
        scratch.rank[bases[place]] = place
    for place in range(count):
        mate[place] = scratch.rank[rows[bases[place], PARTNER]]
    energy, stems = _arms_and_gaps(molecule, rows, bases, mate)
    bands = crossings = 0
    leaders = scratch.rank  # no longer needed by base
    for place in range(count):
        if place < mate[place] and (place == 0 or mate[place - 1] != mate[place] + 1):
            for band in range(bands):
                crossings += place < leaders[band] < mate[place]
            leaders[bands] = mate[place]
            bands += 1
    cycles = 0
    for first in range(count):
        cycles += mate[first] >= 0
        place = first
        while mate[place] >= 0:
            following = mate[place] + 1 if mate[place] + 1 < count else 0
            mate[place], place = -1, following
    genus = (count // 2 - cycles + 1) // 2
    span = bases[count - 1] + 1 - bases[0]
    energy += sum(formulas.knot_terms(molecule.tables, genus, crossings, stems, bands, span))
    return energy + INFINITE * (genus > molecule.max_genus), genus, crossings


@helper
def _arms_and_gaps(
    molecule: Molecule, rows: Integers, bases: Integers, mate: Integers
) -> tuple[int, int]:
    tables, strand = molecule.tables, molecule.strand
    energy = formulas.stem_start(tables, strand, bases[0], bases[mate[0]])
    stems, arm_start = 1, 0
    for place in range(len(bases) - 1):
        i, j, p, q = bases[place], bases[mate[place]], bases[place + 1], bases[mate[place + 1]]
        # So few bases can hold no helix, which is the other reason to cut a band.
        if (
            mate[place + 1] == mate[place] - 1
            and (p - i - 1) + (j - q - 1) <= formulas.MAX_STEM_LOOP
        ):
            if i < j:
                energy += formulas.stem_step(tables, strand, i, j, p, q)
            continue
        energy += stretch_energy(molecule, rows, GAP, i + 1, p)
        if i < j:
            energy += formulas.stem_end(tables, strand, i, j)
        if p < q:
            energy += formulas.stem_start(tables, strand, p, q)
            stems += 1
        if formulas.is_flush(i < j, p < q, p - i - 1):
            energy += tables.flush
        if mate[place + 1] == arm_start - 1:
            groove, before, arm = (
                DEEP if i < j else SHALLOW,
                bases[arm_start] - q - 1,
                i + 1 - bases[arm_start],
            )
            energy += formulas.groove_strain(tables, groove, before, arm, p - i - 1)
            energy += STERIC_CLASH * (
                not formulas.strand_fits(tables, groove, before, arm, p - i - 1)
            )
        arm_start = place + 1
    return energy, stems
