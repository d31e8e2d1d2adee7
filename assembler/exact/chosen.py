"""The best structure that has a knot of a given word.

It is one knot of that word, with the best that can lie around it. The pass of `window` knows what
lies around every span, but only through the knots within its window. Any other way around a gap
costs at least that window more than the best structure, which gives a second, hopeful estimate.
If no knot of the word does better by the hopeful estimate than the best by the real one, that one
is proven. Otherwise the window widens.

The optimum's fragments are enough throughout, since trimming a stem keeps every word.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from assembler.exact.assembly import ANY_KNOT, new_assembly
from assembler.exact.grammar import (
    GAP,
    HELIX,
    KNOT,
    NOTHING,
    fold_nested,
    root,
    split_node,
    table_of,
)
from assembler.exact.graph import build_graph
from assembler.exact.knots import Knots, best_knot
from assembler.exact.optimum import Search, StandIn, search_optimum, with_margin
from assembler.exact.outside import Outside
from assembler.exact.window import fresh_space, run_pass, search_window
from assembler.exact.words import new_word
from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.folding.problem import Problem
from assembler.folding.results import Prediction, prediction_of
from assembler.folding.strands import made_of, strands_of
from assembler.kernels.molecule import molecule_for
from energy import InputError, Structure
from energy.errors import warn
from energy.structures.classification import diagram_of
from energy.structures.diagram import Pair
from energy.structures.structure import swapped
from energy.thermo.model import in_letters_of
from energy.thermo.tables import IMPOSSIBLE

_STEP, _LONGEST_STEPPED = 200, 6000  # in 0.01 kcal/mol


class Chooser:
    """Does once what all words need."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._problem = problem
        molecule = molecule_for(problem)
        nested = fold_nested(molecule)
        try:
            graph = build_graph(molecule, nested, 0, deadline)
        except OutOfBudget as limit:
            raise TimeoutError(
                f"the search reached {limit} before it could look for a knot"
            ) from None
        self._search = search = search_optimum(molecule, nested, graph, deadline, every_span=True)
        if search.stopped_by:
            raise TimeoutError(
                f"the search reached {search.stopped_by} before it could look for a knot"
            )
        self._least, self._nested = (
            int(chart.best[root(chart)]) for chart in (search.space.chart, nested)
        )

    def best_with(self, word: str, deadline: Deadline) -> Prediction:
        best, proven = None, True
        try:
            for found in self._candidates(diagram_of(word), deadline):
                best = found if best is None or found[0] < best[0] else best
        except OutOfBudget as limit:
            if best is None:
                raise TimeoutError(
                    f"the search reached {limit} before it found a knot {word}"
                ) from None
            warn(f"the search reached {limit}: this is the best {word} so far, not a proven one")
            proven = False
        if best is None:
            raise InputError(
                f"no admissible structure of this sequence has a knot {word}, under these options"
            )
        structure = Structure(len(self._problem.sequence), best[1], self._problem.cut)
        return prediction_of(
            self._problem,
            structure,
            best[0],
            self._nested,
            proven=proven,
            lower_bound=self._least,
            optimum=self._least,
        )

    def _candidates(
        self, diagram: Structure, deadline: Deadline
    ) -> Iterator[tuple[int, list[Pair]]]:
        """Stand-ins only lower energies, so a search that traces none has its proof."""
        while True:
            try:
                yield from self._improvements(diagram, deadline)
                return
            except StandIn:
                margin = _widened(3 * self._search.margin // 2 + _STEP)
                self._search = with_margin(self._search, margin, deadline)

    def _improvements(
        self, diagram: Structure, deadline: Deadline
    ) -> Iterator[tuple[int, list[Pair]]]:
        search, word = self._search, new_word(diagram)
        if self._least > IMPOSSIBLE or word.genus > search.space.molecule.max_genus:
            return
        window, excess, lowest = 0, _STEP, IMPOSSIBLE
        _, others, outside = search_window(search, search.graph, window, deadline, keeps_ways=True)
        while True:
            deadline.check()
            space, hopeful = fresh_space(search, search.graph), self._hopeful(outside, window)
            assembly = new_assembly(space.chart.width, start=0, keeps_all=False, word=word)
            ceiling = min(self._least + excess, lowest - 1)
            found = run_pass(space, search, assembly, hopeful, ceiling, deadline)
            nodes, own = (
                found.node[: found.total[0]],
                found.energy[: found.total[0]].astype(np.int64),
            )
            real = own + outside.energy[nodes]
            if real.min(initial=lowest) < lowest:
                knot, lowest = int(real.argmin()), int(real.min())
                yield (
                    lowest,
                    search.pairs_of(found, knot)
                    + _around(search, others, outside, int(nodes[knot])),
                )
            if (own + hopeful.energy[nodes]).min(initial=lowest) < lowest:
                window = _widened(window)
                _, others, outside = search_window(
                    search, search.graph, window, deadline, keeps_ways=True
                )
                excess = max(excess, window)
            elif lowest - 1 <= ceiling or excess >= ANY_KNOT:
                return
            else:
                excess = _widened(excess)

    def _hopeful(self, outside: Outside, window: int) -> Outside:
        energy, chart = outside.energy.copy(), self._search.space.chart
        if window < ANY_KNOT:
            # A knot around a gap has an arm on either side of it.
            gaps, inside = (table_of(chart, table, GAP)[2:, :-2] for table in (energy, chart.best))
            np.minimum(gaps, self._least + window + 1 - inside, out=gaps, where=inside < IMPOSSIBLE)
        return Outside(energy, outside.way[:0])


class EitherOrder:
    """A knot that joins two strands may spell its word only once they are swapped."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._problem, self._choosers = problem, [Chooser(problem, deadline)]
        if problem.cut and not (problem.is_homodimer and _has_no_data(problem)):
            self._choosers.append(Chooser(made_of(problem, *strands_of(problem)[::-1]), deadline))

    def best_with(self, word: str, deadline: Deadline) -> Prediction:
        found, errors = [], list[Exception]()
        for done, chooser in enumerate(self._choosers):
            try:
                share = (
                    Deadline(deadline.remaining / 2) if done + 1 < len(self._choosers) else deadline
                )
                best = chooser.best_with(word, share)
                found.append(self._swapped_back(best) if done else best)
            except (InputError, TimeoutError) as error:
                errors.append(error)
        timeouts = [error for error in errors if isinstance(error, TimeoutError)]
        if not found:
            raise (timeouts or errors)[0]
        best = min(found, key=lambda one: one.energy)
        if not timeouts and all(one.proven for one in found):
            return best
        for timeout in timeouts:
            warn(f"with the strands in one of their orders, {timeout}")
        return replace(
            best, proven=False, lower_bound=round(best.energy - (best.above_optimum or 0), 2)
        )

    def _swapped_back(self, best: Prediction) -> Prediction:
        sequence = in_letters_of(best.model, self._problem.strands)
        return replace(
            best, sequence=sequence, structure=swapped(best.structure), _problem=self._problem
        )


def _has_no_data(problem: Problem) -> bool:
    return not (problem.constraint or problem.shape or problem.evidence)


def _widened(width: int) -> int:
    return width + max(_STEP, width // 8) if width < _LONGEST_STEPPED else min(ANY_KNOT, 4 * width)


def _around(search: Search, knots: Knots, outside: Outside, number: int) -> list[Pair]:
    """The pairs of the best structure outside a node."""
    chart, pairs = search.space.chart, []
    while number != root(chart):
        parent, sibling = outside.way[number].tolist()
        kind, i, j = split_node(chart, parent)
        if sibling < 0:
            pairs += search.pairs_of(knots, -1 - sibling, without_gap=number)
        elif sibling != NOTHING:
            pairs += _best_pairs(search, knots, sibling)
        pairs += [(i, j - 1)] * (kind <= HELIX)
        number = parent
    return pairs


def _best_pairs(search: Search, knots: Knots, number: int) -> list[Pair]:
    """The window's pass may have met a knot that the optimum had no use for."""
    chart = search.space.chart
    if split_node(chart, number)[0] == KNOT and number in knots.node[: knots.total[0]]:
        knot = best_knot(knots, number)
        if knots.energy[knot] < chart.best[number]:
            return search.pairs_of(knots, knot)
    return search.pairs(number)
