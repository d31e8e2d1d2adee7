"""`predict`, `boltzmann` and `compatibility_graph`. Each hands all its keywords to a request."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, cast

from numpy.typing import ArrayLike

from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.folding.problem import (
    DEFAULT_TIME_LIMIT,
    EXACT,
)
from assembler.folding.results import Ensemble, Prediction
from assembler.formats.record import Record
from assembler.request import Request, check_request
from energy import InputError
from energy.errors import check_number
from energy.files import FilePath
from energy.thermo.model import ModelLike, takes_a_model

if TYPE_CHECKING:
    import networkx as nx


@takes_a_model
def predict(
    sequence: str | Record,
    *,
    model: ModelLike = None,
    max_genus: int | None = None,
    max_span: int | None = None,
    constraint: str | None = None,
    shape: Iterable[float] | None = None,
    alignment: Iterable[str] | None = None,
    homologs: Iterable[str] | None = None,
    probing: Mapping[str, Iterable[float]] | None = None,
    pair_energies: ArrayLike | None = None,
    pair_prior: ArrayLike | None = None,
    families: FilePath | None = None,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    knot: str | None = None,
) -> Prediction:
    """Find the structure of least energy, with knots of any topology.

    Two strands are written `A&B`. `model` is a `Model`, the name of a shipped one, or a file.
    `max_genus` caps each knot's genus, and `max_span` the bases that a pair spans, both ends
    counted. `constraint` has `.` for a free base, `x` for an unpaired one, `|` for a paired one and
    brackets for forced pairs. `shape` has one reactivity a base.
    `method` is `exact` (up to 500 nt), `monte-carlo` (up to 1,000) or `auto`. After `time_limit`
    seconds the best structure so far is returned, unproven.

    `knot` asks for the best structure with a knot of this word or common name.

    Evidence adds an energy to each pair: `alignment` (aligned rows, one of them the sequence),
    `homologs` (unaligned), `probing` (reactivities by reagent: 1M7, 2A3 or DMS), `pair_energies`
    (a matrix in kcal/mol), `pair_prior` (a matrix of another program's probabilities) and
    `families` (a Stockholm file to look the RNA up in, or `rfam`, which downloads Rfam once).

    >>> predict("GGCGCGGCACCGUCCGCGGAACAAACGG", model="paper")
    <Prediction ..(((((..[[[[)))))......]]]] -12.58 kcal/mol, ABAB, exact, proven>
    """
    return cast(Prediction, _request(locals()).fold(sequence))


@takes_a_model
def boltzmann(
    sequence: str | Record,
    *,
    window: float | None = None,
    model: ModelLike = None,
    max_genus: int | None = None,
    max_span: int | None = None,
    constraint: str | None = None,
    shape: Iterable[float] | None = None,
    alignment: Iterable[str] | None = None,
    homologs: Iterable[str] | None = None,
    probing: Mapping[str, Iterable[float]] | None = None,
    pair_energies: ArrayLike | None = None,
    pair_prior: ArrayLike | None = None,
    families: FilePath | None = None,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
) -> Ensemble:
    """Weigh all structures. The options but `window` are those of `predict`.

    Nested structures are summed exactly, and knots if some structure within `window` kcal/mol of
    the best has them. By default the knots beyond a narrow window are estimated. A given window
    has no estimate, and `math.inf` is exact.

    >>> ensemble = boltzmann("GGCGCGGCACCGUCCGCGGAACAAACGG", model="paper")
    >>> round(ensemble.probability(ensemble.mfe.structure), 2)
    0.96
    """
    return cast(Ensemble, _request(locals(), ensemble=True).fold(sequence))


@takes_a_model
def compatibility_graph(
    sequence: str | Record,
    *,
    model: ModelLike = None,
    max_span: int | None = None,
    constraint: str | None = None,
    shape: Iterable[float] | None = None,
    alignment: Iterable[str] | None = None,
    homologs: Iterable[str] | None = None,
    probing: Mapping[str, Iterable[float]] | None = None,
    pair_energies: ArrayLike | None = None,
    pair_prior: ArrayLike | None = None,
    families: FilePath | None = None,
    window: float = 0.0,
) -> "nx.Graph":
    """Return the read-only graph whose cliques the exact search assembles into knots.

    Its nodes are the stems that a structure within `window` kcal/mol of the best may need, each
    with its `pairs` and `energy`. An edge joins two that do not overlap, and says if it `crosses`.
    """
    problem = _request(locals() | {"method": EXACT}, ensemble=True).problem(sequence)
    window = check_number("window", window, 0)
    from assembler.exact.grammar import fold_nested
    from assembler.exact.graph import build_graph
    from assembler.kernels.molecule import molecule_for

    molecule = molecule_for(problem)
    try:
        return build_graph(molecule, fold_nested(molecule), window, Deadline(math.inf))
    except OutOfBudget as limit:
        raise InputError(f"window is {window}, but its graph passes {limit}") from None


def _request(arguments: dict[str, Any], *, ensemble: bool = False) -> Request:
    keywords = {name: value for name, value in arguments.items() if name != "sequence"}
    return check_request(keywords, ensemble=ensemble)
