"""Point mutants of a sequence, and the compensatory mutations that test its helices."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from assembler.folding.problem import DEFAULT_TIME_LIMIT, Options, check_options
from assembler.folding.results import Ensemble, Prediction, problem_of
from assembler.request import Request
from assembler.studies.pools import map_in_order
from energy import InputError, Structure, classify
from energy.errors import collecting_warnings, warn
from energy.sequence import BASES, CANONICAL, one_strand
from energy.structures import diagram
from energy.structures.diagram import Pair
from energy.structures.structure import structure_for
from energy.thermo.model import ModelLike, in_letters_of, takes_a_model

Changes = tuple[tuple[int, str], ...]
_ROLES = ("breaks 5' side", "breaks 3' side", "restores")


@dataclass(frozen=True)
class Mutant:
    """`name` is like `G12C`, and `changes` has each 0-based position with its new base.

    `structure` and `energy` are the mutant's optimum, and `energy_change` is from the wild type's.
    `probability` is what it keeps of the knot or the given structure; in a compensatory set, of
    the pairs in `helix`, which it breaks or restores as `role` says.
    """

    name: str
    changes: Changes
    sequence: str
    structure: Structure
    energy: float
    energy_change: float
    probability: float
    topology: str
    proven: bool
    converged: bool
    helix: tuple[Pair, ...] | None = None
    role: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as one row of a table."""
        fields = {name: value for name, value in vars(self).items() if name != "changes"}
        return fields | {
            "structure": str(self.structure),
            "helix": self.helix and _spell(self.helix),
        }


@takes_a_model
def mutants(
    sequence: str,
    structure: Structure | str | None = None,
    *,
    compensatory: bool = False,
    model: ModelLike = None,
    max_genus: int | None = None,
    max_span: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    executor: Executor | None = None,
) -> list[Mutant]:
    """Fold every single substitution, in order. `time_limit` is for one of them.

    `probability` is that of the wild type's knot: the median pair of its weakest band. With a
    `structure`, or without a knot, it is the mean over all pairs. `compensatory` gives three
    mutants for each helix instead: one on either side that breaks it, and both, which restore it.
    """
    study = Study(
        sequence,
        structure,
        check_options(model=model, max_genus=max_genus, max_span=max_span, time_limit=time_limit),
    )
    return study.run(executor, lambda: None, compensatory=compensatory)


class Study:
    def __init__(self, sequence: str, structure: Structure | str | None, options: Options) -> None:
        self._request = Request(options, ensemble=True)
        self.wild = wild = cast(Prediction, Request(options).fold(one_strand(sequence, "mutants")))
        self._sequence = problem_of(wild).sequence
        self.target = (
            wild.structure if structure is None else structure_for(wild.sequence, structure)
        )
        knots = diagram.knots(self.target.pairs) if structure is None else []
        self._bands = [band for knot in knots for band in diagram.bands(knot)]
        self.followed = "the knot" if knots else "these pairs"
        if structure is not None and not self.target.pairs:
            raise InputError("the structure has no pair, but needs one whose probability to follow")

    def changes(self, *, compensatory: bool) -> list[Changes]:
        sequence = self._sequence
        if not compensatory:
            return [((k, base),) for k, old in enumerate(sequence) for base in BASES if base != old]
        doubles = [double for pair in self.target.pairs for double in self._swaps(pair)]
        return list(
            dict.fromkeys(one for double in doubles for one in (double[:1], double[1:], double))
        )

    def run(
        self, executor: Executor | None, on_mutant: Callable[[], object], *, compensatory: bool
    ) -> list[Mutant]:
        folded = {}
        for changes, found, error in map_in_order(
            self.fold, self.changes(compensatory=compensatory), executor
        ):
            if found is None:
                raise error or AssertionError
            folded[changes] = found
            on_mutant()
        if unsure := sum(not (mutant.proven and mutant.converged) for mutant, _ in folded.values()):
            warn(f"{unsure} mutants are not proven, or their weights have not converged")
        if not compensatory:
            return [mutant for mutant, _ in folded.values()]
        return [
            one
            for helix in diagram.helices(self.target.pairs)
            for one in self._test_of(helix, folded)
        ]

    def fold(self, changes: Changes) -> tuple[Mutant, dict[Pair, float]]:
        """A mutant, and the probability in it of each of the target's pairs."""
        old, bases = self._sequence, dict(changes)
        with collecting_warnings():  # the study warns once for all
            ensemble = cast(
                Ensemble,
                self._request.fold("".join(bases.get(k, base) for k, base in enumerate(old))),
            )
        best, kept = (
            ensemble.mfe,
            {pair: min(1.0, ensemble.pair_probabilities[pair]) for pair in self.target.pairs},
        )
        weakest = min(
            (sorted(kept[pair] for pair in band)[len(band) // 2] for band in self._bands),
            default=None,
        )
        spelt = partial(in_letters_of, best.model)
        mutant = Mutant(
            spelt("+".join(f"{old[k]}{k + 1}{base}" for k, base in changes)) or "wild type",
            tuple((k, spelt(base)) for k, base in changes),
            best.sequence,
            best.structure,
            best.energy,
            round(best.energy - self.wild.energy, 2),
            float(sum(kept.values()) / max(1, len(kept)) if weakest is None else weakest),
            classify(best.structure).label,
            best.proven,
            ensemble.converged,
        )
        return mutant, kept

    def _swaps(self, pair: Pair) -> Iterator[Changes]:
        """The other pairs for which changing either base alone leaves a mismatch."""
        i, j = pair
        left, right = self._sequence[i], self._sequence[j]
        for new in CANONICAL:
            if (
                new[0] != left
                and new[1] != right
                and not {new[0] + right, left + new[1]} & set(CANONICAL)
            ):
                yield (i, new[0]), (j, new[1])

    def _test_of(
        self, helix: list[Pair], folded: dict[Changes, tuple[Mutant, dict[Pair, float]]]
    ) -> list[Mutant]:
        """The swap whose halves break the helix most, and which together restore it best."""

        def kept(changes: Changes) -> float:
            return float(np.mean([folded[changes][1][pair] for pair in helix]))

        doubles = [double for pair in helix for double in self._swaps(pair)]
        if not doubles:
            warn(f"helix {_spell(tuple(helix))} has no pair to swap")
            return []
        best = max(
            doubles, key=lambda double: 2 * kept(double) - kept(double[:1]) - kept(double[1:])
        )
        return [
            replace(folded[changes][0], probability=kept(changes), helix=tuple(helix), role=role)
            for changes, role in zip((best[:1], best[1:], best), _ROLES, strict=True)
        ]


def _spell(helix: tuple[Pair, ...]) -> str:
    (i, j), (p, q) = helix[0], helix[-1]
    return f"{i + 1}-{p + 1}/{q + 1}-{j + 1}"
