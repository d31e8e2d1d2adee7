"""`predict`, `boltzmann` and `compatibility_graph`.

Each checks its input before it imports the kernels, so that an error comes at once.
"""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.folding.problem import DEFAULT_TIME_LIMIT, EXACT, check_options, check_problem
from assembler.folding.results import Ensemble, Prediction
from energy import InputError
from energy.errors import check_number
from energy.thermo.model import ModelLike

if TYPE_CHECKING:
    import networkx as nx


def predict(
    sequence: str,
    *,
    model: ModelLike = None,
    max_genus: int | None = None,
    constraint: str | None = None,
    shape: Iterable[float] | None = None,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
) -> Prediction:
    """Find the structure of least energy, with knots of any topology.

    `max_genus` caps each knot's genus. `constraint` has `.` for a free base, `x` for an unpaired
    one, `|` for a paired one and brackets for forced pairs. `shape` has one reactivity a base.
    `method` is `exact` (up to 200 nt), `monte-carlo` (up to 1,000) or `auto`. After `time_limit`
    seconds the best structure so far is returned, unproven.

    >>> predict("GGCGCGGCACCGUCCGCGGAACAAACGG", model="paper")
    <Prediction ..(((((..[[[[)))))......]]]] -12.58 kcal/mol, ABAB, exact, proven>
    """
    options = check_options(
        model=model, max_genus=max_genus, method=method, time_limit=time_limit, seed=seed
    )
    problem = check_problem(sequence, constraint, shape, options)
    if problem.method == EXACT:
        from assembler.exact.solve import solve

        return solve(problem, Deadline(problem.time_limit)).prediction
    from assembler.sampler.solve import sample_optimum

    return sample_optimum(problem, Deadline(problem.time_limit)).prediction


def boltzmann(
    sequence: str,
    *,
    window: float | None = None,
    model: ModelLike = None,
    max_genus: int | None = None,
    constraint: str | None = None,
    shape: Iterable[float] | None = None,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
) -> Ensemble:
    """Weigh all structures. The options but `window` are those of `predict`.

    Nested structures are summed exactly, and knots if some structure within `window` kcal/mol of
    the best has them. By default the window widens until the sum settles; `math.inf` is exact.

    >>> ensemble = boltzmann("GGCGCGGCACCGUCCGCGGAACAAACGG", model="paper")
    >>> round(ensemble.probability(ensemble.mfe.structure), 2)
    0.96
    """
    options = check_options(
        model=model,
        max_genus=max_genus,
        method=method,
        time_limit=time_limit,
        seed=seed,
        window=window,
    )
    problem = check_problem(sequence, constraint, shape, options)
    if problem.method == EXACT:
        from assembler.weights.ensemble import exact_ensemble

        return exact_ensemble(problem)
    from assembler.sampler.ensemble import sampled_ensemble

    return sampled_ensemble(problem)


def compatibility_graph(
    sequence: str,
    *,
    model: ModelLike = None,
    constraint: str | None = None,
    shape: Iterable[float] | None = None,
    window: float = 0.0,
) -> "nx.Graph":
    """Return the read-only graph whose cliques the exact search assembles into knots.

    Its nodes are the stems that a structure within `window` kcal/mol of the best may need, each
    with its `pairs` and `energy`. An edge joins two that do not overlap, and says if it `crosses`.
    """
    problem = check_problem(sequence, constraint, shape, check_options(model=model, method=EXACT))
    window = check_number("window", window, 0)
    from assembler.exact.grammar import fold_nested
    from assembler.exact.graph import build_graph
    from assembler.kernels.molecule import molecule_for

    molecule = molecule_for(problem)
    try:
        return build_graph(molecule, fold_nested(molecule), window, Deadline(math.inf))
    except OutOfBudget as limit:
        raise InputError(f"window is {window}, but its graph passes {limit}") from None
