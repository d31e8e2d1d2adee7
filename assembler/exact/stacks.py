"""The ways in which a stem can grow, as a graph of stacks.

A stack (i, j) is the two pairs (i, j) and (i + 1, j − 1). A link leads inwards to the next stack
of a stem: along the helix, or over a small loop. So a stem is a path, and each stem only one.
"""

from typing import NamedTuple

import numpy as np

from assembler.folding.constraints import possible_stacks
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import kernel
from assembler.kernels.molecule import Molecule, may_stay_unpaired
from energy.thermo import formulas
from energy.thermo.tables import IMPOSSIBLE, Integers

_MOST_LINKS = (formulas.MAX_STEM_LOOP + 1) * (formulas.MAX_STEM_LOOP + 2) // 2


@by_address
class Stacks(NamedTuple):
    """Stacks are numbered by (i, j), so every link leads to a higher number."""

    i: Integers
    j: Integers
    opening: Integers  # the energy of a stem that has only just begun with this stack
    ending: Integers  # what it costs to end a stem here
    first_link: Integers  # one more than the stacks
    link_target: Integers
    link_energy: Integers  # the loop, if any, and the target stack


def link_stacks(molecule: Molecule) -> Stacks:
    can_pair = molecule.can_pair
    i, j = np.nonzero(possible_stacks(can_pair, molecule.strand.cut))
    count = len(i)
    number = np.full(can_pair.shape, -1)
    number[i, j + 1] = np.arange(count)
    sizes = count, count, count + 1, count * _MOST_LINKS, count * _MOST_LINKS
    stacks = Stacks(i.copy(), j + 1, *(np.empty(size, np.int64) for size in sizes))
    _fill_links(molecule, stacks, number)
    return stacks


@kernel
def _fill_links(molecule: Molecule, stacks: Stacks, number: Integers) -> None:
    tables, strand = molecule.tables, molecule.strand
    stacks.first_link[0] = links = 0
    for stack in range(len(stacks.i)):
        i, j = stacks.i[stack] + 1, stacks.j[stack] - 1
        stacks.opening[stack] = formulas.stem_start(tables, strand, i - 1, j + 1)
        stacks.opening[stack] += formulas.stem_step(tables, strand, i - 1, j + 1, i, j)
        stacks.ending[stack] = formulas.stem_end(tables, strand, i, j)
        for p in range(i + 1, min(j, i + 2 + formulas.MAX_STEM_LOOP)):
            room = formulas.MAX_STEM_LOOP - (p - i - 1)
            for q in range(max(p + 1, j - 1 - room), j):
                along = p == i + 1 and q == j - 1
                target = number[i, j] if along else number[p, q]
                if target < 0 or not (
                    may_stay_unpaired(molecule, i + 1, p) and may_stay_unpaired(molecule, q + 1, j)
                ):
                    continue
                if formulas.joins(strand, i, j) != formulas.joins(strand, p, q):
                    continue
                energy = formulas.stem_step(tables, strand, i, j, p, q)
                if not along:
                    energy += formulas.stem_step(tables, strand, p, q, p + 1, q - 1)
                if energy < IMPOSSIBLE:
                    stacks.link_target[links], stacks.link_energy[links] = target, energy
                    links += 1
        stacks.first_link[stack + 1] = links
