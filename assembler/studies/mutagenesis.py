"""Point mutants of a sequence, and the compensatory mutations that test its helices."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from assembler.folding.problem import DEFAULT_TIME_LIMIT, Options, check_options
from assembler.folding.results import Ensemble, problem_of
from assembler.formats.record import Record
from assembler.request import Request
from assembler.studies.pools import map_in_order
from assembler.studies.variants import Changes, Variant, substituted, variant_of
from energy import InputError, Structure, classify
from energy.errors import check_integer, collecting_warnings, warn
from energy.sequence import BASES, CANONICAL, one_strand
from energy.structures import diagram
from energy.structures.diagram import Pair
from energy.structures.structure import structure_for
from energy.thermo.model import ModelLike, in_letters_of, takes_a_model
from energy.thermo.tables import Floats

WildPair = tuple[int | None, int | None]
_ROLES = ("breaks 5' side", "breaks 3' side", "restores")


@dataclass(frozen=True)
class Mutant:
    """`name` is like `G12C`, and `changes` has each 0-based position with its new base.

    `structure` and `energy` are the mutant's optimum, and `energy_change` is from the wild type's.
    `probability` is what it keeps of the knot or the given structure; in a compensatory set, of
    the pairs in `helix`, which it breaks or restores as `role` says.

    `lost` and `gained` are the pairs by which its optimum differs from the wild type's, in the wild
    type's positions; an inserted base is None. `free_energy_change` is that of the ensemble.
    `distance` is how far its pair probabilities lie from the wild type's: the share of a base's
    probability that goes to other partners or to none, averaged over the bases.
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
    lost: tuple[Pair, ...] = ()
    gained: tuple[WildPair, ...] = ()
    free_energy_change: float | None = None  # None if the weights are sampled
    distance: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as one row of a table."""
        fields = {name: value for name, value in vars(self).items() if name != "changes"}
        return fields | {
            "structure": str(self.structure),
            "helix": self.helix and spell_helix(self.helix),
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
    only: Iterable[str | Record] | None = None,
    offset: int = 0,
) -> list[Mutant]:
    """Fold every single substitution, in order. `time_limit` is for one of them.

    `only` folds these variants instead. Each is a name such as `G12A` or `C11G+G27C`, or a whole
    sequence, which may have insertions and deletions. `offset` is added to the numbers in names.
    `compensatory` gives three mutants for each helix: one on either side that breaks it, and both
    together, which restore it.

    A mutant's `probability` says how well it keeps the wild type's knot. Each band of the knot gets
    the median probability of its pairs, and the knot that of its weakest band. With a `structure`,
    or without a knot, it is the mean over all pairs.

    >>> changed, = mutants("GGCGCGGCACCGUCCGCGGAACAAACGG", only=["C11G+G27C"])
    >>> changed.topology, changed.lost
    ('ABAB', ())
    """
    study = Study(
        sequence,
        structure,
        check_options(model=model, max_genus=max_genus, max_span=max_span, time_limit=time_limit),
        offset,
    )
    variants = study.variants(only, compensatory=compensatory)
    return study.run(variants, executor, lambda: None, compensatory=compensatory)


class Study:
    def __init__(
        self, sequence: str, structure: Structure | str | None, options: Options, offset: int
    ) -> None:
        self.offset = check_integer("offset", offset, -(10**12))
        self._request = Request(options, ensemble=True)
        ensemble = cast(Ensemble, self._request.fold(one_strand(sequence, "mutants")))
        self.wild = wild = ensemble.mfe
        self._wild_pairs, self._wild_free_energy = ensemble.pair_probabilities, ensemble.free_energy
        self._sequence = problem_of(wild).sequence
        self.target = (
            wild.structure if structure is None else structure_for(wild.sequence, structure)
        )
        knots = diagram.knots(self.target.pairs) if structure is None else []
        self._bands = [band for knot in knots for band in diagram.bands(knot)]
        self.followed = "the knot" if knots else "these pairs"
        if structure is not None and not self.target.pairs:
            raise InputError("the structure has no pair, but needs one whose probability to follow")

    def variants(self, only: Iterable[str | Record] | None, *, compensatory: bool) -> list[Variant]:
        if only is None:
            found = self._changes(compensatory=compensatory)
            return [substituted(self._sequence, changes, self.offset) for changes in found]
        if compensatory:
            raise InputError(
                "only and compensatory both choose the mutants, but only one can apply"
            )
        if not isinstance(only, Iterable):
            raise InputError(f"only is {only!r:.60}, but must be a list of variants")
        given = [only] if isinstance(only, str) else only
        return [variant_of(self._sequence, one, self.offset) for one in given]

    def _changes(self, *, compensatory: bool) -> list[Changes]:
        sequence = self._sequence
        if not compensatory:
            return [((k, base),) for k, old in enumerate(sequence) for base in BASES if base != old]
        doubles = [double for pair in self.target.pairs for double in self._swaps(pair)]
        return list(
            dict.fromkeys(one for double in doubles for one in (double[:1], double[1:], double))
        )

    def run(
        self,
        variants: list[Variant],
        executor: Executor | None,
        on_mutant: Callable[[], object],
        *,
        compensatory: bool,
    ) -> list[Mutant]:
        folded = []
        for _, found, error in map_in_order(self.fold, variants, executor):
            if found is None:
                raise error or AssertionError
            folded.append(found)
            on_mutant()
        if unsure := sum(not (mutant.proven and mutant.converged) for mutant, _ in folded):
            warn(f"{unsure} mutants are not proven, or their weights have not converged")
        if not compensatory:
            return [mutant for mutant, _ in folded]
        by_changes = {one.changes: own for one, own in zip(variants, folded, strict=True)}
        return [
            one
            for helix in diagram.helices(self.target.pairs)
            for one in self._test_of(helix, by_changes)
        ]

    def fold(self, variant: Variant | None = None) -> tuple[Mutant, dict[Pair, float]]:
        """A mutant or the wild type, and the probability in it of each of the target's pairs."""
        variant = variant or substituted(self._sequence, (), self.offset)
        with collecting_warnings():  # the study warns once for all
            ensemble = cast(Ensemble, self._request.fold(variant.sequence))
        best, weights = ensemble.mfe, self._laid_over(variant, ensemble.pair_probabilities)
        kept = {pair: min(1.0, weights[pair]) for pair in self.target.pairs}
        weakest = min(
            (sorted(kept[pair] for pair in band)[len(band) // 2] for band in self._bands),
            default=None,
        )
        pairs = [(variant.origins[i], variant.origins[j]) for i, j in best.structure.pairs]
        own, wild = ensemble.free_energy, self._wild_free_energy
        spelt = partial(in_letters_of, best.model)
        mutant = Mutant(
            spelt(variant.name) if variant.is_spelt else variant.name,
            tuple((k, spelt(base)) for k, base in variant.changes),
            best.sequence,
            best.structure,
            best.energy,
            round(best.energy - self.wild.energy, 2),
            float(sum(kept.values()) / max(1, len(kept)) if weakest is None else weakest),
            classify(best.structure).label,
            best.proven,
            ensemble.converged,
            lost=tuple(pair for pair in self.wild.structure.pairs if pair not in pairs),
            gained=tuple(pair for pair in pairs if pair not in self.wild.structure.pairs),
            free_energy_change=None if own is None or wild is None else round(own - wild, 2) + 0.0,
            distance=self._distance(weights),
        )
        return mutant, kept

    def _laid_over(self, variant: Variant, pairs: Floats) -> Floats:
        """[base of the wild type, its partner], with a last column for all inserted partners."""
        length = len(self._sequence)
        places = np.array([length if base is None else base for base in variant.origins])
        laid = np.zeros((length + 1, length + 1))
        np.add.at(laid, np.ix_(places, places), pairs)
        return laid[:length]

    def _distance(self, weights: Floats) -> float:
        change = weights - np.pad(self._wild_pairs, ((0, 0), (0, 1)))
        moved = abs(change).sum(axis=1) + abs(change.sum(axis=1))
        return round(min(1.0, float(moved.mean() / 2)), 4)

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
            warn(f"helix {spell_helix(tuple(helix), self.offset)} has no pair to swap")
            return []
        best = max(
            doubles, key=lambda double: 2 * kept(double) - kept(double[:1]) - kept(double[1:])
        )
        return [
            replace(folded[changes][0], probability=kept(changes), helix=tuple(helix), role=role)
            for changes, role in zip((best[:1], best[1:], best), _ROLES, strict=True)
        ]


def spell_helix(helix: tuple[Pair, ...], offset: int = 0) -> str:
    i, j, p, q = (base + 1 + offset for base in (*helix[0], *helix[-1]))
    return f"{i}-{p}/{q}-{j}"
