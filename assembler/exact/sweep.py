"""One pass from the 3′ end, with a knot search at every base.

When the pass reaches base i, every node that starts later is final. A knot on [i, j) is needed
only if it beats what the chart already offers there, in the exterior, a gap or a multiloop.
"""

from assembler.exact import cliques
from assembler.exact.assembly import ANY_KNOT, NO_KNOT, Assembly, Space
from assembler.exact.bound import (
    BLOCK,
    fill_openings,
    fill_tilings,
    list_fillers,
)
from assembler.exact.ceilings import Scope, is_hard, lower_targets, place_stand_ins
from assembler.exact.grammar import (
    EXTERIOR,
    GAP,
    LOOP,
    OPEN,
    PAIRED,
    PART,
    SHUT,
    Chart,
    best,
    exists,
    fill_row,
    list_knot_stops,
)
from assembler.exact.knots import Knots
from assembler.exact.prices import Pieces, Tuning, price_arms
from assembler.exact.spans import Spans, rule_out_spans
from assembler.kernels.compiler import helper, kernel
from assembler.kernels.molecule import Energies, Molecule, may_stay_unpaired, widen
from energy.thermo import formulas
from energy.thermo.tables import IMPOSSIBLE, NO_CUT, Integers


@kernel
def prepare(space: Space, pieces: Pieces, room: Integers) -> None:
    """Read from the knot-free chart the fillers that tuning starts with, and `room`.

    room[i, j] is the most that a multiloop's only content on [i, j) may cost, if its closing pair
    is to do better than it does without knots.
    """
    molecule, chart = space.molecule, space.chart
    base = molecule.tables.multiloop_base
    for i in range(molecule.length):
        list_fillers(molecule, chart, pieces, i)
        for j in range(molecule.length - 1, i if i > 0 else molecule.length, -1):
            if exists(molecule, PAIRED, i - 1, j + 1):
                closing = formulas.multiloop_closing(molecule.tables, molecule.strand, i - 1, j)
                room[i, j] = best(chart, PAIRED, i - 1, j + 1) - closing
            if may_stay_unpaired(molecule, i - 1, i):
                room[i, j] = max(room[i, j], room[i - 1, j] - base)
            if may_stay_unpaired(molecule, j, j + 1):
                room[i, j] = max(room[i, j], room[i, j + 1] - base)


@kernel
def sweep(
    space: Space,
    pieces: Pieces,
    tuning: Tuning,
    assembly: Assembly,
    knots: Knots,
    spans: Spans,
    room: Integers,
    scope: Scope,
) -> bool:
    """Go on with the pass, and say whether it is over."""
    molecule, chart, progress = space.molecule, space.chart, assembly.progress[0]
    pause = cliques.pause_at(assembly)
    while progress.start >= 0:
        i = progress.start
        if progress.depth < 0:
            if is_hard(scope, i, progress.steps):
                return False
            _refill(molecule, chart, i)
            _set_targets(space, assembly.target, room, scope, i)
            rule_out_spans(space, pieces, spans, assembly.target, i)
            lower_targets(scope, assembly.target, i)
            cliques.begin(space, assembly)
        if not cliques.advance(space, assembly, knots, pause):
            return False
        if list_knot_stops(chart, i):
            fill_row(molecule, chart, i, chart.knot_stops[i, 0])
        extend_bound(space, pieces, tuning, i, progress.steps, i == scope.first)
        first_stop = place_stand_ins(space, scope, i)
        if first_stop < chart.width:
            renew_row(space, pieces, i, first_stop)
        progress.start -= 1
        # Tuning is not free on a large library, so it brings the next pause nearer.
        pause -= len(space.library.energy) // 300
    return True


@helper
def _refill(molecule: Molecule, chart: Chart, i: int) -> None:
    """Only the nodes that can hold a knot found so far differ from the knot-free chart."""
    first_stop = chart.width
    for start in range(i + 1, molecule.length):
        first_stop = min(first_stop, chart.knot_stops[start, 0])
    fill_row(molecule, chart, i, first_stop)


@helper
def _set_targets(space: Space, targets: Energies, room: Integers, scope: Scope, i: int) -> None:
    molecule, chart, tables = space.molecule, space.chart, space.molecule.tables
    suffix = best(chart, EXTERIOR, i, molecule.length)
    parted, cut = 0, molecule.strand.cut  # forced pairs with exactly one base in [i, j)
    for j in range(i + 1, chart.width):
        partner = molecule.forced_partner[j - 1]
        if partner >= 0:
            parted += -1 if i <= partner < j else 1
        target, is_joining = _to_beat(widen(scope.floor[i, j]), 0), i < cut < j
        if cut != NO_CUT and not is_joining and j < molecule.length:
            # In the open, whatever lies before or after it.
            target = max(target, _to_beat(best(chart, OPEN, i, j), 0))
        elif exists(molecule, EXTERIOR, i, molecule.length):
            after = best(chart, EXTERIOR, j, molecule.length) + is_joining * tables.duplex_start
            target = max(target, _to_beat(suffix, after))
        if not is_joining:
            target = max(target, _to_beat(best(chart, GAP, i, j), tables.knot_in_knot))
        elif j < molecule.length:
            target = max(target, _to_beat(best(chart, SHUT, i, j), tables.knot_in_knot))
        if not i <= cut <= j:
            in_loop = min(best(chart, LOOP, i, j), room[i, j])
            if room[i, j] > -IMPOSSIBLE or molecule.required_before[-1]:
                in_loop = max(in_loop, best(chart, PART, i, j))
            target = max(target, _to_beat(in_loop, tables.knot_in_loop))
        targets[j] = target if scope.is_searched[i, j] and not parted else NO_KNOT
    targets[i] = NO_KNOT


@helper
def _to_beat(alternative: int, surcharge: int) -> int:
    if surcharge > IMPOSSIBLE:
        return NO_KNOT
    return ANY_KNOT if alternative > IMPOSSIBLE else alternative - surcharge


@helper
def extend_bound(
    space: Space, pieces: Pieces, tuning: Tuning, i: int, steps: int, is_first: bool
) -> None:
    """Make the bound's tables cover the segments that start at i.

    The first base of a pass may lie within a block, whose prices are then set anew.
    """
    molecule, library, bound, block = space.molecule, space.library, space.bound, i // BLOCK
    list_fillers(molecule, space.chart, pieces, i)
    last = i
    if is_first or i % BLOCK == BLOCK - 1:
        price_arms(molecule, library, pieces, tuning, block * BLOCK, steps)
        for arm in range(len(pieces.price3)):
            bound.price3[block, arm] = pieces.price3[arm]
        last = molecule.length
    for start in range(last, i - 1, -1):
        fill_tilings(molecule, library, pieces, bound, block, start)
    for start in range(i, min(last + 1, molecule.length, (block + 1) * BLOCK)):
        fill_openings(molecule, library, pieces, bound, space.openings, start)


@helper
def renew_row(space: Space, pieces: Pieces, i: int, first_stop: int) -> None:
    """Let the chart and the bound see knots that were put at i after the bound was extended."""
    list_knot_stops(space.chart, i)
    fill_row(space.molecule, space.chart, i, first_stop)
    list_fillers(space.molecule, space.chart, pieces, i)
    fill_tilings(space.molecule, space.library, pieces, space.bound, i // BLOCK, i)
