"""A pool of knots, and the exact best structure that nested folding can build around them.

The exact search of short windows fills the pool before sampling, which gives the start. The knots
of the replicas' best states join it afterwards, which polishes the result.
"""

from contextlib import suppress

import numpy as np

from assembler.exact.grammar import KNOT, fill_chart, fold_nested, new_chart, node, root, split_node
from assembler.exact.graph import build_graph
from assembler.exact.optimum import search_optimum
from assembler.exact.traceback import trace_pairs
from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.kernels.molecule import Molecule
from assembler.sampler.replica import new_replica
from assembler.sampler.scoring import ENERGY, new_scratch
from energy import Structure
from energy.structures import diagram
from energy.structures.diagram import Pair
from energy.thermo.tables import BEYOND_END, IMPOSSIBLE, INFINITE, Strand

_GRACE = 0.5  # seconds past the time limit
_WINDOW, _STEP = 120, 40
_PAUSES_PER_WINDOW = 12  # the effort is counted, not timed, so that a seed gives one result


class KnotPool:
    def __init__(self, molecule: Molecule, deadline: Deadline | None = None) -> None:
        self._molecule, self._chart = molecule, new_chart(molecule)
        self._deadline = deadline and Deadline(deadline.remaining, grace=_GRACE)
        self.is_whole = fill_chart(molecule, self._chart, self._chart.width, self._deadline)
        self.nested_energy = int(self._chart.best[root(self._chart)]) if self.is_whole else INFINITE
        self._is_filled = True
        self._pairs_of: dict[int, list[Pair]] = {}
        self._best = self._trace()

    def search_windows(self, deadline: Deadline) -> None:
        length = self._molecule.length
        for start in range(0, max(1, length - _WINDOW + _STEP), _STEP):
            with suppress(OutOfBudget):
                deadline.check()
                self._search(
                    start,
                    min(length, start + _WINDOW),
                    Deadline(deadline.remaining, _PAUSES_PER_WINDOW),
                )

    def add_knots_of(self, structure: Structure) -> None:
        rows = new_replica(self._molecule, new_scratch(len(structure)), structure)
        groups = diagram.components(structure.pairs)
        for knot in (group for group in groups if len(group) > 1):
            start, stop = knot[0][0], max(j for _, j in knot) + 1
            inside = [group for group in groups if start <= group[0][0] < stop]
            energy = sum(int(rows[group[0][0], ENERGY]) for group in inside)
            self._offer(start, stop, energy, [pair for group in inside for pair in group])

    def best(self) -> tuple[Structure, int] | None:
        """The best structure whose knots are all in the pool, if one meets the constraint."""
        if not self._is_filled:
            self.is_whole &= fill_chart(
                self._molecule, self._chart, self._chart.width, self._deadline
            )
            self._is_filled = True
            if (found := self._trace()) and (
                self.is_whole or not self._best or found[1] < self._best[1]
            ):
                self._best = found
        return self._best

    def _trace(self) -> tuple[Structure, int] | None:
        molecule, chart = self._molecule, self._chart
        if chart.best[root(chart)] > IMPOSSIBLE:
            return None
        pairs = trace_pairs(molecule, chart, root(chart), self._pairs_of.__getitem__)
        return Structure(molecule.length, pairs), int(chart.best[root(chart)])

    def _search(self, start: int, stop: int, budget: Deadline) -> None:
        part = _part_of(self._molecule, start, stop)
        nested = fold_nested(part)
        graph = build_graph(part, nested, 0, budget)
        search = search_optimum(part, nested, graph, budget, may_put_off=False)
        for number in np.unique(search.knots.node[: search.knots.total[0]]).tolist():
            _, first, last = split_node(nested, number)
            pairs = [(i + start, j + start) for i, j in search.knot_pairs(number)]
            self._offer(first + start, last + start, int(search.space.chart.best[number]), pairs)

    def _offer(self, start: int, stop: int, energy: int, pairs: list[Pair]) -> None:
        number = node(self._chart, KNOT, start, stop)
        if energy < self._chart.best[number]:
            self._chart.best[number], self._pairs_of[number], self._is_filled = energy, pairs, False


def _part_of(molecule: Molecule, start: int, stop: int) -> Molecule:
    strand, forced = molecule.strand, molecule.forced_partner[start:stop]
    # A forced partner outside the window is put just beyond it, where no knot can reach.
    is_inside = (start <= forced) & (forced < stop)
    return molecule._replace(
        strand=Strand(
            np.append(strand.codes[start:stop], BEYOND_END),
            strand.probing[start:stop],
            strand.special[start:stop],
            strand.pair_energies[start:stop, start:stop].copy(),
        ),
        can_pair=molecule.can_pair[start:stop, start:stop].copy(),
        required_before=molecule.required_before[start : stop + 1]
        - molecule.required_before[start],
        forced_partner=np.where(is_inside, forced - start, np.where(forced < 0, -1, stop - start)),
        length=stop - start,
    )
