"""The forest: the grammar, the kept knots and all chains of their stems, spelt out as one graph.

A node is a choice among its edges. An edge costs an energy and leaves several nodes, its tails,
which all have lower numbers. A structure is one derivation from the last node.
"""

from typing import NamedTuple

import numpy as np

from assembler.exact import fragments, grammar
from assembler.exact.fragments import Chains, Library
from assembler.exact.grammar import ENERGY, FIRST, GAP, HELIX, KNOT, PAIRED, SECOND, Chart
from assembler.exact.knots import MAX_ARMS, Knots, gap_before
from assembler.exact.stacks import Stacks
from assembler.folding.deadline import OutOfBudget
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper, kernel
from assembler.kernels.molecule import Energies, Indices, Molecule, widen
from energy.thermo.tables import IMPOSSIBLE, Integers

NO_PAIR, IS_KNOT = -1, -2
_NODES, _EDGES, _TAILS, _OVERFLOW = range(4)
_ABSENT = -1


@by_address
class Forest(NamedTuple):
    pair: Indices  # by node: i · width + j if it forms that pair, else NO_PAIR or IS_KNOT
    first_edge: Indices  # one more than the nodes
    energy: Energies  # by edge
    first_tail: Indices  # one more than the edges
    tails: Indices
    sizes: Integers  # how many nodes, edges and tails there are
    width: int
    apart: int = _ABSENT  # in a homodimer, the node that only structures of two free strands use


@by_address
class _Stems(NamedTuple):
    """The fragments that the knots use, sorted by last stack."""

    fragment: Integers
    first: Indices
    last: Indices
    node: Indices  # by fragment of the library
    outer_pair: Indices  # by stack: a node that only forms its outer pair
    chain: Indices  # by stack: the node of the chains from there to the last stack in hand


def grow_forest(
    molecule: Molecule,
    chart: Chart,
    knots: Knots,
    library: Library,
    chains: Chains,
    outside: Energies | None = None,
    *,
    is_homodimer: bool,
) -> Forest:
    """Gaps with an impossible `outside` energy are in no knot, and are left out."""
    outside = np.zeros_like(chart.best) if outside is None else outside
    count = int(knots.total[0])
    arms = knots.arms[: knots.first_arm[count]]
    is_used = np.zeros(2 * len(library.energy), bool)
    is_used[arms] = True
    used = np.flatnonzero(is_used[::2])
    steps = chains.steps[chains.step_of[used]]
    order = np.argsort(steps[:, fragments.LAST_STACK], kind="stable")
    stack_count = len(chains.stacks.i)
    stems = _Stems(
        used[order],
        steps[order, fragments.FIRST_STACK],
        steps[order, fragments.LAST_STACK],
        *(
            np.full(size, _ABSENT, np.int32)
            for size in (len(library.energy), stack_count, stack_count)
        ),
    )
    # The search lists a node's knots in scattered order; the forest needs them together.
    by_node = np.argsort(knots.node[:count], kind="stable")
    first_knot = np.zeros(len(chart.best) + 1, np.int64)
    np.cumsum(np.bincount(knots.node[:count], minlength=len(chart.best)), out=first_knot[1:])
    spare = chart.width**3 * chart.kinds // 36 + 32 * len(used) + 256
    while spare < MAX_ARMS:
        edges = spare + count
        sizes = spare, spare, edges, edges, 2 * spare + 2 * len(arms)
        forest = Forest._make(
            [
                *(np.zeros(size, np.int32) for size in sizes),
                np.zeros(4, np.int64),
                chart.width,
                _ABSENT,
            ]
        )
        number = np.full(len(chart.best), _ABSENT, np.int32)
        _add_stems(forest, chains.stacks, stems)
        _add_chart(
            forest,
            molecule,
            chart,
            library,
            knots,
            by_node,
            first_knot,
            stems.node,
            outside,
            number,
        )
        if not forest.sizes[_OVERFLOW]:
            if is_homodimer:
                second = grammar.node(chart, grammar.EXTERIOR, molecule.strand.cut, molecule.length)
                forest = forest._replace(apart=int(number[second]))
            return _trimmed(forest, int(number[grammar.root(chart)]) + 1)
        spare *= 3
    raise OutOfBudget("the memory limit")


def _trimmed(forest: Forest, nodes: int) -> Forest:
    edges = forest.first_edge[nodes]
    return forest._replace(
        pair=forest.pair[:nodes],
        first_edge=forest.first_edge[: nodes + 1],
        energy=forest.energy[:edges],
        first_tail=forest.first_tail[: edges + 1],
        tails=forest.tails[: forest.first_tail[edges]],
    )


@kernel
def _add_stems(forest: Forest, stacks: Stacks, stems: _Stems) -> None:
    """Give each fragment a node that sums over every chain between its first and last stack."""
    for stack in range(len(stacks.i)):
        _end_edge(forest, 0)
        stems.outer_pair[stack] = _end_node(
            forest, stacks.i[stack] * forest.width + stacks.j[stack]
        )
    start = 0
    while start < len(stems.last):
        last, stop, lowest = stems.last[start], start, stems.first[start]
        while stop < len(stems.last) and stems.last[stop] == last:
            lowest = min(lowest, stems.first[stop])
            stop += 1
        for stack in range(last, lowest - 1, -1):
            i, j = stacks.i[stack] + 1, stacks.j[stack] - 1
            if stack == last:
                _end_edge(forest, stacks.ending[stack])
            for link in range(stacks.first_link[stack], stacks.first_link[stack + 1]):
                target = stacks.link_target[link]
                if target <= last and stems.chain[target] != _ABSENT:
                    _add_tail(forest, stems.chain[target])
                    if stacks.i[target] != i:
                        _add_tail(forest, stems.outer_pair[target])
                    _end_edge(forest, stacks.link_energy[link])
            stems.chain[stack] = _end_node(forest, i * forest.width + j)
        for stem in range(start, stop):
            first = stems.first[stem]
            _add_tail(forest, stems.chain[first])
            _end_edge(forest, stacks.opening[first])
            stems.node[stems.fragment[stem]] = _end_node(
                forest, stacks.i[first] * forest.width + stacks.j[first]
            )
        start = stop


@kernel
def _add_chart(
    forest: Forest,
    molecule: Molecule,
    chart: Chart,
    library: Library,
    knots: Knots,
    by_node: Integers,
    first_knot: Integers,
    stem_node: Indices,
    outside: Energies,
    number: Indices,
) -> None:
    """Add every node of the chart that has a derivation. `number` receives their new numbers."""
    for i in range(molecule.length, -1, -1):
        for kind in range(PAIRED, chart.kinds):
            for j in range(i, chart.width):
                old = grammar.node(chart, kind, i, j)
                # The outside pass stops before the empty spans at the 3′ end.
                if kind == GAP and outside[old] > IMPOSSIBLE and i < molecule.length:
                    continue
                for knot in by_node[first_knot[old] : first_knot[old + 1]]:
                    _add_knot(forest, chart, library, knots, knot, stem_node, number)
                if grammar.exists(molecule, kind, i, j):
                    for rule in range(grammar.list_rules(molecule, chart, kind, i, j)):
                        _add_rule(forest, chart.rules[rule], number)
                pair = i * forest.width + j - 1 if kind <= HELIX else NO_PAIR
                number[old] = _end_node(forest, IS_KNOT if kind == KNOT else pair)


@helper
def _add_rule(forest: Forest, rule: Integers, number: Indices) -> None:
    first, second = rule[FIRST], rule[SECOND]
    if (
        rule[ENERGY] > IMPOSSIBLE
        or (first and number[first] < 0)
        or (second and number[second] < 0)
    ):
        return
    if first:
        _add_tail(forest, number[first])
    if second:
        _add_tail(forest, number[second])
    _end_edge(forest, rule[ENERGY])


@helper
def _add_knot(
    forest: Forest,
    chart: Chart,
    library: Library,
    knots: Knots,
    knot: int,
    stem_node: Indices,
    number: Indices,
) -> None:
    """The edge costs what is left of the knot's energy without its best chains and gaps."""
    energy = widen(knots.energy[knot])
    for place in range(knots.first_arm[knot] + 1, knots.first_arm[knot + 1]):
        gap = gap_before(library, chart, knots, place)
        _add_tail(forest, number[gap])
        energy -= chart.best[gap]
        if knots.arms[place] & 1:
            _add_tail(forest, stem_node[knots.arms[place] >> 1])
            energy -= library.energy[knots.arms[place] >> 1]
    _end_edge(forest, energy)


@helper
def _add_tail(forest: Forest, tail: np.int32) -> None:
    forest.tails[forest.sizes[_TAILS]] = tail
    _count(forest, _TAILS, len(forest.tails))


@helper
def _end_edge(forest: Forest, energy: int) -> None:
    """Make an edge of the tails added since the last one."""
    forest.energy[forest.sizes[_EDGES]] = energy
    _count(forest, _EDGES, len(forest.energy))
    forest.first_tail[forest.sizes[_EDGES]] = forest.sizes[_TAILS]


@helper
def _end_node(forest: Forest, pair: int) -> int:
    """Make a node of the edges added since the last one, if there are any."""
    node: int = forest.sizes[_NODES]
    if forest.first_edge[node] == forest.sizes[_EDGES]:
        return _ABSENT
    forest.pair[node] = pair
    _count(forest, _NODES, len(forest.pair))
    forest.first_edge[forest.sizes[_NODES]] = forest.sizes[_EDGES]
    return node


@helper
def _count(forest: Forest, what: int, capacity: int) -> None:
    """A full array keeps overwriting its last place, and `grow_forest` starts again."""
    if forest.sizes[what] + 1 < capacity:
        forest.sizes[what] += 1
    else:
        forest.sizes[_OVERFLOW] = 1
