"""For each pair of a query's base with a target's, a good duplex that ends there.

Query and target are one `Strand`, in that order. A duplex runs up the query and down the target,
and must hold a seed: a run of stacked pairs. What it costs to open its bases depends on both of
its ends, but each cell keeps only the start that is best so far. So this is no proof.

    duplex[PLAIN][i, j]  = best of: start here | duplex[PLAIN][p, q] + loop
    duplex[SEEDED][i, j] = best of: duplex[PLAIN][p, q] + seed | duplex[SEEDED][p, q] + loop
"""

from typing import NamedTuple

import numpy as np

from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper, kernel
from assembler.kernels.molecule import Energies, widen
from energy.structures.diagram import Pair
from energy.thermo import formulas
from energy.thermo.tables import IMPOSSIBLE, INFINITE, OTHER_PAIR, Integers, Strand, Tables

PLAIN, SEEDED = range(2)
# Of a cell: its duplex with and without the weighted opening, its first pair, and the pair before.
SCORE, HYBRID, FIRST_I, FIRST_J, BEFORE_I, BEFORE_J = range(6)
_AFTER_SEED = -2  # as BEFORE_I; at a first pair it is −1


@by_address
class Duplexes(NamedTuple):
    cells: Energies  # [PLAIN | SEEDED, base of the query, base of the target, field]
    opening: Integers  # [last base in the strand, number of bases], weighted
    seed: int  # pairs
    longest_loop: int  # bases on either side


def find_duplexes(
    tables: Tables, strand: Strand, opening: Integers, seed: int, longest_loop: int
) -> Duplexes:
    shape = 2, strand.cut, len(strand.probing) - strand.cut, BEFORE_J + 1
    found = Duplexes(np.full(shape, INFINITE, np.int32), opening, seed, longest_loop)
    for i in range(strand.cut):  # a row at a time, so that Ctrl-C is heard
        _fill_row(tables, strand, found, i)
    return found


def pairs_of(found: Duplexes, i: int, j: int) -> list[Pair]:
    """Of the seeded duplex that ends at these bases of the query and the target."""
    pairs, layer = [], SEEDED
    while i >= 0:
        p, q = found.cells[layer, i, j, BEFORE_I:].tolist()
        if p == _AFTER_SEED:
            pairs += [(i - k, j + k) for k in range(found.seed - 1)]
            i, j, layer = i - found.seed + 1, j + found.seed - 1, PLAIN
        else:
            pairs.append((i, j))
            i, j = p, q
    return pairs[::-1]


@kernel
def _fill_row(tables: Tables, strand: Strand, found: Duplexes, i: int) -> None:
    cut, cells, width = strand.cut, found.cells, found.cells.shape[2]
    for j in range(width):
        if formulas.pair_type(strand, i, cut + j) == OTHER_PAIR:
            continue
        # What the pair adds if the duplex ends with it.
        end = formulas.exterior_branch(tables, strand, cut + j, i)
        start = tables.duplex_start + formulas.exterior_branch(tables, strand, i, cut + j)
        _offer(found, cut, PLAIN, i, j, start, end, i, j, -1, -1)
        for p in range(max(0, i - 1 - found.longest_loop), i):
            for q in range(j + 1, min(width, j + 2 + found.longest_loop)):
                if cells[PLAIN, p, q, HYBRID] > IMPOSSIBLE:
                    continue
                loop = formulas.interior_loop(tables, strand, p, cut + q, i, cut + j)
                for layer in range(2):
                    _extend(found, cut, layer, layer, i, j, p, q, loop, end)
        p, q, seed = i, j, 0
        while (
            i - p + 1 < found.seed
            and p > 0
            and q + 1 < width
            and cells[PLAIN, p - 1, q + 1, HYBRID] < IMPOSSIBLE
        ):
            seed += formulas.interior_loop(tables, strand, p - 1, cut + q + 1, p, cut + q)
            p, q = p - 1, q + 1
        if i - p + 1 == found.seed:
            _extend(found, cut, PLAIN, SEEDED, i, j, p, q, seed, end)


@helper
def _extend(
    found: Duplexes,
    cut: int,
    source: int,
    layer: int,
    i: int,
    j: int,
    p: int,
    q: int,
    step: int,
    end: int,
) -> None:
    old = found.cells[source, p, q]
    if old[HYBRID] < IMPOSSIBLE:
        first_i, first_j = widen(old[FIRST_I]), widen(old[FIRST_J])
        before = p if source == layer else _AFTER_SEED
        _offer(found, cut, layer, i, j, old[HYBRID] + step, end, first_i, first_j, before, q)


@helper
def _offer(
    found: Duplexes,
    cut: int,
    layer: int,
    i: int,
    j: int,
    hybrid: int,
    end: int,
    first_i: int,
    first_j: int,
    p: int,
    q: int,
) -> None:
    in_query, in_target, cell = i - first_i + 1, first_j - j + 1, found.cells[layer, i, j]
    if max(in_query, in_target) < found.opening.shape[1]:
        score = hybrid + end + found.opening[i, in_query] + found.opening[cut + first_j, in_target]
        if score < cell[SCORE]:
            cell[SCORE], cell[HYBRID], cell[FIRST_I], cell[FIRST_J] = (
                score,
                hybrid,
                first_i,
                first_j,
            )
            cell[BEFORE_I], cell[BEFORE_J] = p, q
