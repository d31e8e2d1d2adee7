"""`predict`, `boltzmann` and `compatibility_graph`.

Each checks its input before it imports the kernels, so that an error comes at once.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from assembler.evidence.gathering import KEYWORDS, gather
from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.folding.problem import (
    DEFAULT_TIME_LIMIT,
    EXACT,
    MONTE_CARLO,
    Problem,
    check_options,
    check_problem,
)
from assembler.folding.results import Ensemble, Prediction
from energy import InputError
from energy.errors import check_number
from energy.structures.classification import check_word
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
    alignment: Iterable[str] | None = None,
    homologs: Iterable[str] | None = None,
    probing: Mapping[str, Iterable[float]] | None = None,
    pair_energies: ArrayLike | None = None,
    pair_prior: ArrayLike | None = None,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    knot: str | None = None,
) -> Prediction:
    """Find the structure of least energy, with knots of any topology.

    `max_genus` caps each knot's genus. `constraint` has `.` for a free base, `x` for an unpaired
    one, `|` for a paired one and brackets for forced pairs. `shape` has one reactivity a base.
    `method` is `exact` (up to 500 nt), `monte-carlo` (up to 1,000) or `auto`. After `time_limit`
    seconds the best structure so far is returned, unproven.

    `knot` asks for the best structure with a knot of this word or common name.

    Evidence adds an energy to each pair: `alignment` (aligned rows, one of them the sequence),
    `homologs` (unaligned), `probing` (reactivities by reagent: 1M7, 2A3 or DMS), `pair_energies`
    (a matrix in kcal/mol) and `pair_prior` (a matrix of another program's probabilities).

    >>> predict("GGCGCGGCACCGUCCGCGGAACAAACGG", model="paper")
    <Prediction ..(((((..[[[[)))))......]]]] -12.58 kcal/mol, ABAB, exact, proven>
    """
    word = None if knot is None else check_word(knot)
    if word and method == MONTE_CARLO:
        raise InputError(f"knot is {knot!r}, but the monte-carlo method cannot keep to a topology")
    method = EXACT if word and method == "auto" else method
    options = check_options(
        model=model, max_genus=max_genus, method=method, time_limit=time_limit, seed=seed
    )
    deadline = Deadline(options.time_limit)
    problem = _with_evidence(
        check_problem(sequence, constraint, shape, options),
        alignment,
        homologs,
        probing,
        pair_energies,
        pair_prior,
    )
    if word is None:
        from assembler.methods import best_of

        return best_of(problem, deadline)
    from assembler.exact.chosen import Chooser

    return Chooser(problem, deadline).best_with(word, deadline)


def boltzmann(
    sequence: str,
    *,
    window: float | None = None,
    model: ModelLike = None,
    max_genus: int | None = None,
    constraint: str | None = None,
    shape: Iterable[float] | None = None,
    alignment: Iterable[str] | None = None,
    homologs: Iterable[str] | None = None,
    probing: Mapping[str, Iterable[float]] | None = None,
    pair_energies: ArrayLike | None = None,
    pair_prior: ArrayLike | None = None,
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
    deadline = Deadline(options.time_limit)
    problem = _with_evidence(
        check_problem(sequence, constraint, shape, options),
        alignment,
        homologs,
        probing,
        pair_energies,
        pair_prior,
    )
    from assembler.methods import ensemble_of

    return ensemble_of(problem, deadline)


def compatibility_graph(
    sequence: str,
    *,
    model: ModelLike = None,
    constraint: str | None = None,
    shape: Iterable[float] | None = None,
    alignment: Iterable[str] | None = None,
    homologs: Iterable[str] | None = None,
    probing: Mapping[str, Iterable[float]] | None = None,
    pair_energies: ArrayLike | None = None,
    pair_prior: ArrayLike | None = None,
    window: float = 0.0,
) -> "nx.Graph":
    """Return the read-only graph whose cliques the exact search assembles into knots.

    Its nodes are the stems that a structure within `window` kcal/mol of the best may need, each
    with its `pairs` and `energy`. An edge joins two that do not overlap, and says if it `crosses`.
    """
    problem = check_problem(sequence, constraint, shape, check_options(model=model, method=EXACT))
    window = check_number("window", window, 0)
    problem = _with_evidence(problem, alignment, homologs, probing, pair_energies, pair_prior)
    from assembler.exact.grammar import fold_nested
    from assembler.exact.graph import build_graph
    from assembler.kernels.molecule import molecule_for

    molecule = molecule_for(problem)
    try:
        return build_graph(molecule, fold_nested(molecule), window, Deadline(math.inf))
    except OutOfBudget as limit:
        raise InputError(f"window is {window}, but its graph passes {limit}") from None


def _with_evidence(problem: Problem, *sources: object) -> Problem:
    given = dict(zip(KEYWORDS, sources, strict=True))
    return replace(problem, evidence=gather(problem.sequence, problem.model, **given))
