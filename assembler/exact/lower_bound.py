"""An energy that no structure can beat, for answers that are not proven."""

from contextlib import suppress

import numpy as np

from assembler.exact.assembly import Space
from assembler.exact.ceilings import cheapest_knot
from assembler.exact.grammar import KNOT, copy_of, fill_row, node, root
from assembler.exact.optimum import Search
from assembler.exact.prices import Pieces, Tuning
from assembler.exact.sweep import extend_bound, renew_row
from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.kernels.compiler import kernel
from assembler.kernels.molecule import Molecule, clip
from energy.thermo.tables import INFINITE, NO_CUT, PAIR_TYPE
from energy.thermo.vienna import LONGEST_TABULATED

_GRACE = 0.5  # seconds past the time limit


def lower_bound(molecule: Molecule, search: Search | None, deadline: Deadline) -> int:
    """Finish the pass with the bound in place of the search. That uses up the search's tables."""
    coarse, deadline = _pair_by_pair(molecule), Deadline(deadline.remaining, grace=_GRACE)
    if search is None:
        return coarse
    chart = copy_of(search.bounding)
    space = search.space._replace(chart=chart)
    with suppress(OutOfBudget):
        for start in range(search.reached, -1, -1):
            deadline.check()
            _relax(space, search.pieces, search.tuning, start, start == search.reached)
        return max(coarse, int(chart.best[root(chart)]))
    return coarse


@kernel
def _relax(space: Space, pieces: Pieces, tuning: Tuning, i: int, is_first: bool) -> None:
    """Let each knot that starts at i cost only its cheapest tiling."""
    chart = space.chart
    fill_row(space.molecule, chart, i, i)
    extend_bound(space, pieces, tuning, i, 0, is_first)
    for j in range(i + 1, chart.width):
        chart.best[node(chart, KNOT, i, j)] = clip(cheapest_knot(space, i, j))
    renew_row(space, pieces, i, i)


def _pair_by_pair(molecule: Molecule) -> int:
    """Each base takes half of the best that any pair of it could gain, whatever the others do.

    A pair stacks on the next, or ends its helix. It then stands for all that a helix can gain
    besides: the loop that it closes, its place as a branch, and its share of a knot.
    """
    tables, strand, length = molecule.tables, molecule.strand, molecule.length

    def gain(*values: object) -> int:
        return min(0, *(int(np.min(value)) for value in values))  # type: ignore[call-overload]

    mismatch = gain(tables.mismatch_interior, tables.mismatch_1xn, tables.mismatch_2x3)
    long_salt = -np.ptp(tables.salt_by_links[LONGEST_TABULATED:])
    loop = gain(
        tables.hairpin.min() + long_salt + gain(tables.mismatch_hairpin, tables.loop_end),
        tables.special_hairpin + strand.special.min(),
        tables.bulge.min() + gain(tables.stack, 2 * tables.loop_end),
        tables.interior.min() + gain(tables.asymmetry) + 2 * mismatch,
        tables.interior_1x1, tables.interior_1x2, tables.interior_2x2,
        tables.multiloop_closing + gain(tables.multiloop_stem),
        tables.exterior_stem if strand.cut != NO_CUT else 0,
    )  # fmt: skip
    in_knot = (
        2 * gain(tables.stem_end)
        + gain(tables.knot_in_knot, tables.knot_in_loop)
        + sum(
            map(
                gain,
                (
                    tables.flush,
                    tables.stem_loop,
                    tables.band_cut,
                    tables.extra_stem,
                    min(tables.knot_start, tables.knot_between if strand.cut != NO_CUT else 0),
                ),
            )
        )
    )
    ending = loop + gain(tables.exterior_stem, tables.multiloop_stem, in_knot)
    kinds = PAIR_TYPE[strand.codes[:length]][:, strand.codes[:length]]
    probing = np.add.outer(strand.probing, strand.probing)
    stacks = tables.stack[kinds[:-1, 1:], kinds.T[1:, :-1]] + probing[:-1, 1:] + probing[1:, :-1]
    pairs = np.full((length, length), ending)
    pairs[:-1, 1:] = np.minimum(ending, np.where(molecule.can_pair[1:, :-1], stacks, INFINITE))
    pairs += gain(tables.stem_gc, tables.stem_au, tables.stem_gu)
    pairs += strand.pair_energies if len(strand.pair_energies) else 0
    pairs = np.where(molecule.can_pair, pairs, 0)
    best = np.minimum(2 * gain(tables.multiloop_base), np.minimum(pairs, pairs.T).min(axis=1))
    return int(best.sum() // 2) + gain(tables.duplex_start)
