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

With two strands, a stretch that holds the break is open, or has one item that joins the strands.
No shut stretch starts or stops at the break, so each derivation of one must leap over it.

    OPEN      like EXTERIOR, on any span, with nothing that joins
    SHUT      like GAP, up to a joining helix or knot, and then a GAP
    AROUND    the same up to a joining knot, which a joining pair encloses at the price of a gap
    GAP       if it holds the break: the rules of OPEN and of SHUT
    PAIRED    if it joins: stack PAIRED | loop HELIX | closing LOOP | OPEN | AROUND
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
from energy.thermo.tables import INFINITE, NO_CUT, Integers, Tables

# A node needs only nodes that start later, or that start with it and come earlier in this list.
NOTHING, PAIRED, HELIX, KNOT, PART, REST, LOOP, GAP, EXTERIOR, OPEN, SHUT, AROUND = range(12)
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
    kinds: int  # one strand needs fewer


def fold_nested(molecule: Molecule) -> Chart:
    """Fill a chart that has no knots."""
    chart = new_chart(molecule)
    fill_chart(molecule, chart, chart.width)
    return chart


def new_chart(molecule: Molecule) -> Chart:
    width = molecule.length + 1
    kinds = 1 + (EXTERIOR if molecule.strand.cut == NO_CUT else AROUND)
    most_rules = 4 * width + (formulas.MAX_INTERIOR_LOOP + 2) ** 2
    chart = Chart(
        np.full(width * kinds * width, INFINITE, np.int32),
        np.full((width, width), width),
        np.full((width, width), width),
        np.empty((most_rules, 3), np.int64),
        width,
        kinds,
    )
    chart.best[NOTHING] = 0
    return chart


def copy_of(chart: Chart) -> Chart:
    """A chart that can take other knots."""
    return chart._replace(best=chart.best.copy(), knot_stops=chart.knot_stops.copy())


def table_of(chart: Chart, values: Energies, kind: int) -> Energies:
    """A view by [start, stop] of values that are stored by node."""
    return values.reshape(chart.width, chart.kinds, chart.width)[:, kind]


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
            chart.best.reshape(chart.width, chart.kinds, -1)[:end, PAIRED : HELIX + 1] = INFINITE
        _fill_rows(molecule, chart, max(0, end - rows), end)
    return is_whole


@helper
def node(chart: Chart, kind: int, i: int, j: int) -> int:
    return (i * chart.kinds + kind) * chart.width + j


@helper
def split_node(chart: Chart, number: int) -> tuple[int, int, int]:
    """Invert `node`."""
    row = number // chart.width
    return row % chart.kinds, row // chart.kinds, number % chart.width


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
    for kind in range(PAIRED, chart.kinds):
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
    cut = molecule.strand.cut
    if kind == EXTERIOR:
        return j == molecule.length and not (molecule.must_join and i == cut)
    if kind > EXTERIOR:
        return kind == OPEN or i < cut < j < molecule.length
    return kind == GAP or (kind > KNOT and i != cut and j != cut)


@helper
def list_rules(molecule: Molecule, chart: Chart, kind: int, i: int, j: int) -> int:
    """Write the rules of a node that `exists` to `chart.rules`, and return their number."""
    if kind <= HELIX:
        return _pair_rules(molecule, chart, kind, i, j - 1)
    cut = molecule.strand.cut
    if kind == GAP and i <= cut <= j:
        count = _stretch_rules(molecule, chart, OPEN, i, j, 0)
        return _stretch_rules(molecule, chart, SHUT, i, j, count) if i < cut < j else count
    if kind != REST:
        return _stretch_rules(molecule, chart, kind, i, j, 0)
    count = _add(chart, 0, 0, node(chart, PART, i, j), NOTHING)
    if may_stay_unpaired(molecule, i, j) and not i < cut < j:
        count = _add(chart, count, molecule.tables.multiloop_base * (j - i), NOTHING, NOTHING)
    return count


@helper
def _pair_rules(molecule: Molecule, chart: Chart, kind: int, i: int, j: int) -> int:
    tables, strand = molecule.tables, molecule.strand
    count, is_joining = 0, formulas.joins(strand, i, j)
    if kind == PAIRED and is_joining:
        ends = formulas.exterior_branch(tables, strand, j, i)
        count = _add(chart, count, ends, node(chart, OPEN, i + 1, j), NOTHING)
        count = _add(chart, count, ends + tables.gap_branch, node(chart, AROUND, i + 1, j), NOTHING)
    elif kind == PAIRED and may_stay_unpaired(molecule, i + 1, j):
        count = _add(chart, count, formulas.hairpin_loop(tables, strand, i, j), NOTHING, NOTHING)
    if starts_stack(molecule, i, j):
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
            if is_joining and not formulas.joins(strand, p, stop - 1):
                continue
            size = (p - i - 1) + (j - stop)
            if 0 < size <= formulas.MAX_INTERIOR_LOOP and may_stay_unpaired(molecule, stop, j):
                loop = formulas.link(tables, strand, i, j, p, stop - 1)
                count = _add(chart, count, loop, node(chart, HELIX, p, stop), NOTHING)
    closing = formulas.multiloop_closing(tables, strand, i, j)
    return _add(chart, count, closing, node(chart, LOOP, i + 1, j), NOTHING)


@helper
def _stretch_rules(molecule: Molecule, chart: Chart, kind: int, i: int, j: int, count: int) -> int:
    """Add the rules of a stretch: what base i begins, and what follows it."""
    if i == j:
        return _add(chart, count, 0, NOTHING, NOTHING) if kind >= GAP else count
    if may_stay_unpaired(molecule, i, i + 1):
        base = context_energies(molecule.tables, kind)[0]
        count = _add(chart, count, base, node(chart, kind, i + 1, j), NOTHING)
    for stop in chart.helix_stops[i]:
        if stop > j:
            break
        energy, rest = (
            branch_energy(molecule, kind, i, stop - 1),
            PART if kind == LOOP else _after(kind),
        )
        if formulas.joins(molecule.strand, i, stop - 1):
            if kind in (OPEN, AROUND):
                continue
            energy += molecule.tables.duplex_start * (kind == EXTERIOR)
            rest = GAP if kind == SHUT else rest
        count = _add(chart, count, energy, node(chart, HELIX, i, stop), node(chart, rest, stop, j))
    for stop in chart.knot_stops[i]:
        if stop > j:
            break
        energy, rest = knot_context(molecule, kind, i, stop)
        if rest != NOTHING:
            count = _add(
                chart, count, energy, node(chart, KNOT, i, stop), node(chart, rest, stop, j)
            )
    return count


@helper
def knot_context(molecule: Molecule, kind: int, i: int, stop: int) -> tuple[int, int]:
    """What a knot pays for lying in a stretch, and the kind of what follows, or NOTHING."""
    tables = molecule.tables
    if not formulas.joins(molecule.strand, i, stop - 1):
        return context_energies(tables, kind)[1], _after(kind)
    if kind == EXTERIOR:
        return tables.duplex_start, EXTERIOR
    return tables.knot_in_knot if kind == SHUT else 0, GAP if kind >= SHUT else NOTHING


@helper
def _after(kind: int) -> int:
    return kind if kind >= GAP else REST


@helper
def context_energies(tables: Tables, kind: int) -> tuple[int, int]:
    """What an unpaired base and a knot cost in the exterior, a gap or a multiloop."""
    if kind in (EXTERIOR, OPEN):
        return 0, 0
    if kind >= GAP:
        return tables.gap_base, tables.knot_in_knot
    return tables.multiloop_base, tables.knot_in_loop


@helper
def branch_energy(molecule: Molecule, kind: int, i: int, j: int) -> int:
    evidence = formulas.pair_energy(molecule.strand, i, j)
    if kind in (EXTERIOR, OPEN):
        return evidence + formulas.exterior_branch(molecule.tables, molecule.strand, i, j)
    if kind >= GAP:
        return evidence + formulas.gap_branch(molecule.tables, molecule.strand, i, j)
    return evidence + formulas.multiloop_branch(molecule.tables, molecule.strand, i, j)


@helper
def _add(chart: Chart, count: int, energy: int, first: int, second: int) -> int:
    chart.rules[count, ENERGY] = energy
    chart.rules[count, FIRST] = first
    chart.rules[count, SECOND] = second
    return count + 1
