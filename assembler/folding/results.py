"""What folding returns. Importing this needs no compiler."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from assembler.folding import confidence as trust
from assembler.folding.by_base import chances_of, entropies_of, unpaired_in
from assembler.folding.constraints import marks_for
from assembler.folding.problem import EXACT, MONTE_CARLO, Problem, check_options, check_problem
from assembler.folding.significance import knot_p_value
from energy import Model, Structure, Topology, classify
from energy.display import Shown
from energy.errors import check_integer, check_number
from energy.structures.structure import from_partners, structure_for
from energy.thermo.model import in_letters_of
from energy.thermo.tables import IMPOSSIBLE

MAX_SAMPLES, MOST_FOLDS = 1_000_000, 100


@dataclass(frozen=True)
class Prediction(Shown):
    """The best structure found. `proven` means that no admissible structure has a lower energy.

    `method` is `exact` or `monte-carlo`. `nested_energy` is that of the best structure without a
    knot, and no structure lies below `lower_bound`. If a `knot` was asked for, `above_optimum` is
    how far this structure lies above the best of all.
    """

    sequence: str
    structure: Structure
    energy: float
    method: str
    proven: bool
    model: Model
    _problem: Problem | None = field(default=None, compare=False)
    nested_energy: float | None = field(default=None, compare=False)  # the best without a knot
    lower_bound: float | None = field(default=None, compare=False)  # `energy` itself if proven
    above_optimum: float | None = field(default=None, compare=False)  # only with `knot=`

    @property
    def evidence(self) -> dict[str, Any]:
        """What went in beside the sequence, by keyword: rows used, bases with data and so on."""
        problem = self._problem
        sources = deepcopy(problem.evidence.sources) if problem and problem.evidence else {}
        if problem and problem.shape is not None:
            sources["shape"] = {"bases": sum(value >= 0 for value in problem.shape)}
        return sources

    @cached_property
    def evidence_energy(self) -> float:
        """The part of `energy` that comes from evidence, not from the model's physics."""
        return evidence_energy(self, self.structure)

    @cached_property
    def topology(self) -> Topology:
        """The knots of `structure`."""
        return classify(self.structure)

    @cached_property
    def knot_p_value(self) -> float | None:
        """The share of random sequences like this one that hold a knot as convincing as its best.

        It judges the sequence alone, whatever evidence made the knot. It is None without a knot,
        and for two strands.
        """
        if not self.topology.knots or self.structure.cut:
            return None
        return knot_p_value(self.sequence.replace("T", "U"), self.structure)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as one row of a table."""
        return {
            "sequence": self.sequence,
            "structure": str(self.structure),
            "energy": self.energy,
            "genus": self.topology.genus,
            "crossings": self.topology.crossings,
            "topology": self.topology.label,
            "proven": self.proven,
            "method": self.method,
            "model": self.model.name,
            "nested_energy": self.nested_energy,
            "lower_bound": self.lower_bound,
            "above_optimum": self.above_optimum,
            "evidence": ",".join(self.evidence),
            "evidence_energy": self.evidence_energy,
            "knot_p_value": self.knot_p_value,
        }

    def __repr__(self) -> str:
        return (
            f"<Prediction {self.structure} {self.energy:.2f} kcal/mol, {self.topology.label}, "
            f"{self.method}, {'proven' if self.proven else 'not proven'}>"
        )


@dataclass(frozen=True)
class WeightedStructure:
    """A `structure` of an ensemble, with its `energy` and its Boltzmann `probability`."""

    structure: Structure
    energy: float
    probability: float

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as one row of a table."""
        return vars(self) | {
            "structure": str(self.structure),
            "topology": classify(self.structure).label,
        }


@dataclass(frozen=True)
class Fold(WeightedStructure):
    """One of several structures that really differ.

    Its `probability` is the share of the ensemble that lies nearer to it than to the others.
    """


class Weights(Protocol):
    """What a method knows of the ensemble, beyond the figures in `Ensemble`."""

    def probability(self, structure: Structure) -> float: ...
    def structures(self, within: float, limit: int | None) -> list[WeightedStructure]: ...
    def sample(self, count: int, seed: int) -> list[Structure]: ...
    def probability_of(self, constraint: str) -> float: ...
    def folds(self, best: Prediction, limit: int) -> list[Fold]: ...

    def heated(self) -> trust.Shares | None:
        """The same sums at `trust.HEAT` times kT, if the method can give them."""

    @property
    def knotted(self) -> float: ...

    @property
    def topologies(self) -> dict[str, tuple[float, float]]:
        """The probability of each label, and its standard error."""


@dataclass(frozen=True, eq=False)
class Ensemble(Shown):
    """Boltzmann weights over all admissible structures, knotted ones included.

    `mfe` is the best structure, and `free_energy` that of all structures together. Knots are
    listed up to `window` kcal/mol above the best, and `estimated` is the share of the weight that
    stands for those beyond. `converged` is false if the weights may still be off by 1% or more.
    Under Monte Carlo, probabilities are frequencies, and `free_energy` and `window` are None.
    """

    mfe: Prediction
    converged: bool
    free_energy: float | None
    window: float | None
    _pair_probabilities: NDArray[np.float64]
    _weights: Weights
    estimated: float = 0.0  # the share of Z that stands for the knots beyond the window

    @property
    def method(self) -> str:
        """That of the weights, which may be sampled around a proven optimum."""
        return MONTE_CARLO if self.free_energy is None else EXACT

    @property
    def pair_probabilities(self) -> NDArray[np.float64]:
        """A symmetric, read-only array with a row and a column for each base."""
        return _read_only(self._pair_probabilities)

    @property
    def unpaired_probabilities(self) -> NDArray[np.float64]:
        """For each base, the probability that it has no partner."""
        return unpaired_in(self._pair_probabilities)

    @property
    def entropies(self) -> NDArray[np.float64]:
        """For each base, the Shannon entropy in bits over its partners and its being unpaired."""
        return entropies_of(self._pair_probabilities)

    @property
    def confidence(self) -> NDArray[np.float64]:
        """Like `pair_probabilities`, the chance that each pair is in the real structure."""
        return _read_only(self._confidence[0])

    @property
    def knot_confidence(self) -> float:
        """The chance of a real knot, for a structured RNA: half of the references have one."""
        return self._confidence[1]

    @property
    def confidence_caveats(self) -> list[str]:
        """Why the confidence is rougher here than `docs/accuracy.md` says. Empty if it is not."""
        best = self.mfe
        return trust.caveats(
            problem_of(best),
            is_sampled=self.free_energy is None,
            is_whole=self.converged,
        )

    @cached_property
    def _confidence(self) -> tuple[NDArray[np.float64], float]:
        best, plain = self.mfe, trust.Shares(self._pair_probabilities, self._weights.knotted)
        inputs = (
            problem_of(best).sequence,
            plain,
            self._weights.heated(),
            trust.maps_for(best.model),
            trust.map_name(problem_of(best)),
        )
        # Where the exact sum holds no knot at all, a map of its share would only extrapolate.
        may_knot = plain.knotted or self.window != np.inf
        return trust.pair_confidence(*inputs), trust.knot_confidence(*inputs) if may_knot else 0.0

    @property
    def centroid(self) -> Structure:
        """The pairs with a probability above one half."""
        # Two rivals at one half each may both round up, and would then share a base.
        likely = np.argwhere(np.triu(self._pair_probabilities) > 0.5 + 1e-9)
        best = self.mfe.structure
        return Structure(len(best), [(i, j) for i, j in likely.tolist()], best.cut)

    @property
    def topologies(self) -> dict[str, float]:
        """The probability of each topology's label, the likeliest first."""
        return {label: estimate[0] for label, estimate in self._ranked_topologies()}

    @property
    def topology_errors(self) -> dict[str, float]:
        """The standard error that sampling leaves in each of `topologies`."""
        return {label: estimate[1] for label, estimate in self._ranked_topologies()}

    def probability(self, structure: Structure | str) -> float:
        """Zero for a structure that is inadmissible, or breaks the constraint or a cap."""
        return self._weights.probability(structure_for(self.mfe.sequence, structure))

    def probability_of(self, constraint: str) -> float:
        """The weight of all structures that obey a constraint, knots included, however small.

        It takes a second fold. Under Monte Carlo it is a share of the samples.
        """
        best = self.mfe.structure
        return self._weights.probability_of(marks_for(constraint, len(best), best.cut))

    def accessibility(self, start: int, stop: int) -> float:
        """The probability that bases `start` to `stop` − 1 are all unpaired."""
        length = len(self.mfe.structure)
        stop = check_integer("stop", stop, check_integer("start", start, 0, length - 1) + 1, length)
        return self.probability_of(("." * start).ljust(stop, "x").ljust(length, "."))

    def structures(self, within: float = 2.0, limit: int | None = 100) -> list[WeightedStructure]:
        """The best `limit` structures within `within` kcal/mol of the best, in order."""
        limit = None if limit is None else check_integer("limit", limit)
        return self._weights.structures(check_number("within", within, 0), limit)

    def folds(self, limit: int = 5) -> list[Fold]:
        """Structures that really differ: the optimum, and then its rivals by share and energy.

        The shares are those of 2,000 samples. A rival too far up to be sampled has none.
        """
        limit = check_integer("limit", limit, 0, MOST_FOLDS)
        return self._weights.folds(self.mfe, limit) if limit else []

    def sample(self, count: int, *, seed: int = 0) -> list[Structure]:
        """Draw structures by their probability."""
        return self._weights.sample(
            check_integer("count", count, 0, MAX_SAMPLES), check_integer("seed", seed)
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as one row of a table."""
        return self.mfe.to_dict() | {
            "probability": self.probability(self.mfe.structure),
            "free_energy": self.free_energy,
            "converged": self.converged,
            "centroid": str(self.centroid),
            "knot_probability": self._weights.knotted,
            "knot_confidence": self.knot_confidence,
            "mean_confidence": float(base_confidence(self).mean()),
        }

    def _ranked_topologies(self) -> list[tuple[str, tuple[float, float]]]:
        return sorted(self._weights.topologies.items(), key=lambda item: (-item[1][0], item[0]))

    def __repr__(self) -> str:
        free_energy = "" if self.free_energy is None else f"{self.free_energy:.2f} kcal/mol, "
        return (
            f"<Ensemble {free_energy}{'' if self.converged else 'not '}converged, mfe={self.mfe!r}>"
        )


def problem_of(best: Prediction) -> Problem:
    """What was asked. A prediction that was built by hand has the plainest problem."""
    return best._problem or check_problem(best.sequence, check_options(model=best.model))


def is_score(best: Prediction) -> bool:
    """Whether evidence or trained terms make its energy something else than a free energy."""
    return bool(best.model.corrections or best.evidence_energy)


def evidence_energy(best: Prediction, structure: Structure) -> float:
    terms = problem_of(best).evaluate(structure).terms if best.evidence else ()
    return round(sum(term.energy for term in terms if term.kind in ("evidence", "shape")), 2) + 0.0


def base_confidence(ensemble: Ensemble, structure: Structure | None = None) -> NDArray[np.float64]:
    """The chance that each base is as in a structure, by default the best."""
    return chances_of(structure or ensemble.mfe.structure, ensemble.confidence)


def _read_only(array: NDArray[np.float64]) -> NDArray[np.float64]:
    view = array.view()
    view.flags.writeable = False
    return view


def prediction_of(
    problem: Problem,
    structure: Structure,
    energy: int,
    nested: int,
    *,
    proven: bool,
    lower_bound: int = 0,
    optimum: int | None = None,
) -> Prediction:
    return Prediction(
        in_letters_of(problem.model, problem.strands),
        structure,
        int(energy) / 100,
        problem.method,
        proven,
        problem.model,
        problem,
        None if nested > IMPOSSIBLE else int(nested) / 100,
        int(energy if proven else lower_bound) / 100,
        None if optimum is None else int(energy - optimum) / 100,
    )


def structures_of(rows: Iterable[NDArray[np.int16]], cut: int | None = None) -> list[Structure]:
    """Turn rows of partners into structures, making each distinct one only once."""
    made: dict[bytes, Structure] = {}
    return [
        made.get(key := row.tobytes()) or made.setdefault(key, from_partners(row.tolist(), cut))
        for row in rows
    ]
