"""The grammar of everything that does not cross, in which a knot is one more kind of branch.

A node is a kind and a span of bases [i, j). Each of its rules costs an energy and leaves at most
two smaller nodes. Every admissible structure has exactly one derivation, so minima, sums, samples
and ranked lists all follow from `list_rules`.

    PAIRED    (i, j − 1) continues a helix: stack PAIRED | hairpin | loop HELIX | closing LOOP
    HELIX     (i, j − 1) starts a helix: stack PAIRED
    KNOT      one knot from i to j − 1, which the branch and bound supplies
    PART      part of a multiloop, not empty: base PART | HELIX REST | KNOT REST
    REST      part of a multiloop: PART | only unpaired bases
    LOOP      a whole multiloop: base LOOP | HELIX PART | KNOT REST
    GAP       a gap of a knot: nothing | base GAP | HELIX GAP | KNOT GAP
    EXTERIOR  like GAP, for the spans that reach the 3′ end
"""

from typing import NamedTuple

import numpy as np

from assembler.folding.deadline import Deadline
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper, kernel
from assembler.kernels.molecule import (
    Energies,
    Molecule,
    clip,
    may_stay_unpaired,
    starts_stack,
    widen,
)
from energy.thermo import formulas
from energy.thermo.tables import INFINITE, Integers, Tables

# A node needs only nodes that start later, or that start with it and come earlier in this list.
NOTHING, PAIRED, HELIX, KNOT, PART, REST, LOOP, GAP, EXTERIOR = range(9)
KINDS = 9
ENERGY, FIRST, SECOND = range(3)
_CELLS_PER_CALL = 8_000_000  # few enough that Ctrl-C and the time limit are heard


@by_address
class Chart(NamedTuple):
    """The least energy of every node."""

    best: Energies  # by node; node 0 is NOTHING and costs nothing
    helix_stops: (
        Integers  # [i]: ascending j of the possible HELIX nodes, then a stop beyond the end
    )
    knot_stops: Integers  # [i]: the same for KNOT
    rules: Integers  # where `list_rules` writes: [rule, ENERGY | FIRST | SECOND]
    width: int  # length + 1


def fold_nested(molecule: Molecule) -> Chart:
    """Fill a chart that has no knots."""
    chart = new_chart(molecule)
    fill_chart(molecule, chart, chart.width)
    return chart


def new_chart(molecule: Molecule) -> Chart:
    width = molecule.length + 1
    most_rules = 2 * width + (formulas.MAX_INTERIOR_LOOP + 2) ** 2
    chart = Chart(
        np.full(width * KINDS * width, INFINITE, np.int32),
        np.full((width, width), width),
        np.full((width, width), width),
        np.empty((most_rules, 3), np.int64),
        width,
    )
    chart.best[NOTHING] = 0
    return chart


def copy_of(chart: Chart) -> Chart:
    """A chart that can take other knots."""
    return chart._replace(best=chart.best.copy(), knot_stops=chart.knot_stops.copy())


def table_of(chart: Chart, values: Energies, kind: int) -> Energies:
    """A view by [start, stop] of values that are stored by node."""
    return values.reshape(chart.width, KINDS, chart.width)[:, kind]


def fill_chart(
    molecule: Molecule, chart: Chart, stop: int, deadline: Deadline | None = None
) -> bool:
    """Fill the nodes that start before `stop`, with the knots that the chart holds.

    Past a deadline, no helix starts at the bases that are left, and the answer is False.
    """
    rows, is_whole = max(1, _CELLS_PER_CALL // chart.width**2), True
    for end in range(stop, 0, -rows):
        if is_whole and deadline and not deadline.remaining:
            molecule, is_whole = molecule._replace(can_pair=molecule.can_pair.copy()), False
            molecule.can_pair[:end] = False
            chart.helix_stops[:end] = chart.width
            chart.best.reshape(chart.width, KINDS, -1)[:end, PAIRED : HELIX + 1] = INFINITE
        _fill_rows(molecule, chart, max(0, end - rows), end)
    return is_whole


@helper
def node(chart: Chart, kind: int, i: int, j: int) -> int:
    return (i * KINDS + kind) * chart.width + j


@helper
def split_node(chart: Chart, number: int) -> tuple[int, int, int]:
    """Invert `node`."""
    row = number // chart.width
    return row % KINDS, row // KINDS, number % chart.width


@helper
def root(chart: Chart) -> int:
    return node(chart, EXTERIOR, 0, chart.width - 1)


@helper
def best(chart: Chart, kind: int, i: int, j: int) -> int:
    return widen(chart.best[node(chart, kind, i, j)])


@helper
def rule_energy(chart: Chart, rule: int) -> int:
    """The least energy that a rule just listed can reach."""
    rules = chart.rules
    return clip(
        rules[rule, ENERGY] + chart.best[rules[rule, FIRST]] + chart.best[rules[rule, SECOND]]
    )


@kernel
def _fill_rows(molecule: Molecule, chart: Chart, start: int, stop: int) -> None:
    for i in range(stop - 1, start - 1, -1):
        count = 0
        for j in range(i + 1, molecule.length):
            if starts_stack(molecule, i, j):
                chart.helix_stops[i, count] = j + 1
                count += 1
        list_knot_stops(chart, i)
        fill_row(molecule, chart, i, i)


@helper
def list_knot_stops(chart: Chart, i: int) -> int:
    """Offer the rules the knots that start at i, and return the number of their stops."""
    count = 0
    for j in range(i, chart.width):
        if best(chart, KNOT, i, j) < INFINITE:
            chart.knot_stops[i, count] = j
            count += 1
    chart.knot_stops[i, count] = chart.width
    return count


@helper
def fill_row(molecule: Molecule, chart: Chart, i: int, first_stop: int) -> None:
    """Fill the nodes that start at i and stop at `first_stop` or later."""
    for kind in range(PAIRED, KINDS):
        for j in range(first_stop, chart.width):
            if exists(molecule, kind, i, j):
                least = INFINITE
                for rule in range(list_rules(molecule, chart, kind, i, j)):
                    least = min(least, rule_energy(chart, rule))
                chart.best[node(chart, kind, i, j)] = least


@helper
def exists(molecule: Molecule, kind: int, i: int, j: int) -> bool:
    """Whether a node can have rules. KNOT has none."""
    if kind == PAIRED:
        return 0 < i < j < molecule.length and starts_stack(molecule, i - 1, j)
    if kind == HELIX:
        return i + 1 < j and starts_stack(molecule, i, j - 1)
    return j == molecule.length if kind == EXTERIOR else kind > KNOT


@helper
def list_rules(molecule: Molecule, chart: Chart, kind: int, i: int, j: int) -> int:
    """Write the rules of a node that `exists` to `chart.rules`, and return their number."""
    if kind <= HELIX:
        return _pair_rules(molecule, chart, kind, i, j - 1)
    if kind != REST:
        return _stretch_rules(molecule, chart, kind, i, j)
    count = _add(chart, 0, 0, node(chart, PART, i, j), NOTHING)
    if may_stay_unpaired(molecule, i, j):
        count = _add(chart, count, molecule.tables.multiloop_base * (j - i), NOTHING, NOTHING)
    return count


@helper
def _pair_rules(molecule: Molecule, chart: Chart, kind: int, i: int, j: int) -> int:
    tables, strand = molecule.tables, molecule.strand
    count = 0
    if may_stay_unpaired(molecule, i + 1, j) and kind == PAIRED:
        count = _add(chart, count, formulas.hairpin_loop(tables, strand, i, j), NOTHING, NOTHING)
    if molecule.can_pair[i + 1, j - 1]:
        stack = formulas.link(tables, strand, i, j, i + 1, j - 1)
        count = _add(chart, count, stack, node(chart, PAIRED, i + 1, j), NOTHING)
    if kind == HELIX:
        return count
    for p in range(i + 1, min(j, i + 2 + formulas.MAX_INTERIOR_LOOP)):
        if not may_stay_unpaired(molecule, i + 1, p):
            break
        for stop in chart.helix_stops[p]:
            if stop > j:
                break
            size = (p - i - 1) + (j - stop)
            if 0 < size <= formulas.MAX_INTERIOR_LOOP and may_stay_unpaired(molecule, stop, j):
                loop = formulas.link(tables, strand, i, j, p, stop - 1)
                count = _add(chart, count, loop, node(chart, HELIX, p, stop), NOTHING)
    closing = formulas.multiloop_closing(tables, strand, i, j)
    return _add(chart, count, closing, node(chart, LOOP, i + 1, j), NOTHING)


@helper
def _stretch_rules(molecule: Molecule, chart: Chart, kind: int, i: int, j: int) -> int:
    """The rules of PART, LOOP, GAP and EXTERIOR: what base i begins, and what follows it."""
    if i == j:
        return _add(chart, 0, 0, NOTHING, NOTHING) if kind >= GAP else 0
    base, knot = context_energies(molecule.tables, kind)
    after_knot = kind_after_knot(kind)
    after_helix = PART if kind == LOOP else after_knot
    count = 0
    if may_stay_unpaired(molecule, i, i + 1):
        count = _add(chart, count, base, node(chart, kind, i + 1, j), NOTHING)
    for stop in chart.helix_stops[i]:
        if stop > j:
            break
        branch = branch_energy(molecule, kind, i, stop - 1)
        count = _add(
            chart, count, branch, node(chart, HELIX, i, stop), node(chart, after_helix, stop, j)
        )
    for stop in chart.knot_stops[i]:
        if stop > j:
            break
        count = _add(
            chart, count, knot, node(chart, KNOT, i, stop), node(chart, after_knot, stop, j)
        )
    return count


@helper
def kind_after_knot(kind: int) -> int:
    return kind if kind >= GAP else REST


@helper
def context_energies(tables: Tables, kind: int) -> tuple[int, int]:
    """What an unpaired base and a knot cost in the exterior, a gap or a multiloop."""
    if kind == EXTERIOR:
        return 0, 0
    if kind == GAP:
        return tables.gap_base, tables.knot_in_knot
    return tables.multiloop_base, tables.knot_in_loop


@helper
def branch_energy(molecule: Molecule, kind: int, i: int, j: int) -> int:
    evidence = formulas.pair_energy(molecule.strand, i, j)
    if kind == EXTERIOR:
        return evidence + formulas.exterior_branch(molecule.tables, molecule.strand, i, j)
    if kind == GAP:
        return evidence + formulas.gap_branch(molecule.tables, molecule.strand, i, j)
    return evidence + formulas.multiloop_branch(molecule.tables, molecule.strand, i, j)


@helper
def _add(chart: Chart, count: int, energy: int, first: int, second: int) -> int:
    chart.rules[count, ENERGY] = energy
    chart.rules[count, FIRST] = first
    chart.rules[count, SECOND] = second
    return count + 1
