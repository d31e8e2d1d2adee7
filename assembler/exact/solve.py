"""The exact method, from a checked problem to its prediction."""

from dataclasses import dataclass

from assembler.exact.grammar import Chart, fold_nested, root
from assembler.exact.graph import build_graph
from assembler.exact.lower_bound import lower_bound
from assembler.exact.optimum import Search, search_optimum
from assembler.exact.traceback import trace_pairs
from assembler.folding.clashes import unmet_constraint
from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.folding.problem import Problem
from assembler.folding.results import Prediction, prediction_of
from assembler.kernels.molecule import Molecule, molecule_for
from energy import Structure
from energy.errors import warn
from energy.thermo.tables import IMPOSSIBLE


@dataclass(frozen=True)
class Solution:
    """`search` is None if knots are ruled out, or if a limit came before the search began."""

    prediction: Prediction
    molecule: Molecule
    nested: Chart
    search: Search | None
    stopped_by: str | None


def solve(problem: Problem, deadline: Deadline) -> Solution:
    solution = try_to_solve(problem, deadline)
    if solution is None:
        raise unmet_constraint(problem, lambda easier: try_to_solve(easier, deadline) is not None)
    if solution.stopped_by:
        warn(
            f"the search reached {solution.stopped_by}: "
            "this is the best structure so far, not a proven one"
        )
    return solution


def try_to_solve(problem: Problem, deadline: Deadline, *, bounds: bool = True) -> Solution | None:
    """Return None if it is proven that no structure meets the constraint.

    Without `bounds`, an unproven answer gets only the lower bound that costs no time.
    """
    molecule = molecule_for(problem)
    chart = nested = fold_nested(molecule)
    search, stopped_by = None, None
    if molecule.max_genus > 0:
        try:
            graph = build_graph(molecule, nested, 0, deadline)
        except OutOfBudget as limit:
            stopped_by = str(limit)
        else:
            search = search_optimum(molecule, nested, graph, deadline)
            chart, stopped_by = search.space.chart, search.stopped_by
    energy = chart.best[root(chart)]
    if energy > IMPOSSIBLE:
        if stopped_by:
            raise TimeoutError(
                f"the search reached {stopped_by} before any structure met the constraint"
            )
        return None
    pairs = (
        search.pairs(root(chart))
        if search
        else trace_pairs(molecule, chart, root(chart), lambda _: [])
    )
    bound = lower_bound(molecule, search if bounds else None, deadline) if stopped_by else 0
    prediction = prediction_of(
        problem,
        Structure(molecule.length, pairs, problem.cut),
        energy,
        nested.best[root(nested)],
        proven=not stopped_by,
        lower_bound=bound,
    )
    return Solution(prediction, molecule, nested, search, stopped_by)
