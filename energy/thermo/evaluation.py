"""The energy of a given structure, term by term, and the rules that it breaks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from numpy.typing import ArrayLike

from energy.errors import InputError
from energy.sequence import clean_strands, without_break
from energy.structures import diagram
from energy.structures.classification import describe_knot
from energy.structures.diagram import Pair
from energy.structures.structure import Structure, partners, structure_for
from energy.thermo import formulas
from energy.thermo.limits_of_knots import warn_of_knots
from energy.thermo.model import Model, ModelLike, as_model, takes_a_model
from energy.thermo.tables import (
    DEEP,
    OTHER_PAIR,
    Strand,
    Tables,
    kilocalories,
    strand_for,
    tables_for,
)

Charge = tuple[str, tuple[int, ...], int]  # a term, with its energy still an integer


@dataclass(frozen=True)
class Term:
    """One contribution in kcal/mol, and the 0-based positions that delimit it."""

    kind: str
    positions: tuple[int, ...]
    energy: float


@dataclass(frozen=True)
class Evaluation:
    """`terms` add up to `total`. `violations` says which rules the structure breaks."""

    total: float
    terms: tuple[Term, ...]
    violations: tuple[str, ...]

    @property
    def admissible(self) -> bool:
        """Whether the structure is among those that the search ranges over."""
        return not self.violations

    def __repr__(self) -> str:
        return (
            f"<Evaluation {self.total:.2f} kcal/mol, "
            f"{len(self.terms)} terms, violations={self.violations}>"
        )


@takes_a_model
def evaluate(
    sequence: str,
    structure: Structure | str,
    *,
    model: ModelLike = None,
    shape: Iterable[float] | None = None,
    pair_energies: ArrayLike | None = None,
) -> Evaluation:
    """Score any structure, admissible or not. `pair_energies` has kcal/mol for each pair.

    >>> knot = Structure.parse("..(((((..[[[[)))))......]]]]")
    >>> evaluate("GGCGCGGCACCGUCCGCGGAACAAACGG", knot, model="paper").total
    -12.58
    """
    sequence, model = clean_strands(sequence), as_model(model)
    structure = structure_for(sequence, structure)
    warn_of_knots(model, [structure])
    return score_structure(without_break(sequence), structure, model, shape, pair_energies)


def score_structure(
    sequence: str,
    structure: Structure,
    model: Model,
    shape: Iterable[float] | None = None,
    pair_energies: ArrayLike | None = None,
) -> Evaluation:
    """`evaluate` for checked input, without its warnings. `sequence` is only the bases."""
    strand = strand_for(sequence, model, shape, pair_energies, structure.cut)
    scorer = Scorer(tables_for(model), strand, structure)
    charges = [charge for charge in scorer.charges() if charge[2] or charge[0] in _ALWAYS_LISTED]
    return Evaluation(
        kilocalories(sum(energy for _, _, energy in charges)),
        tuple(Term(kind, positions, kilocalories(energy)) for kind, positions, energy in charges),
        (*_broken_pair_rules(sequence, scorer.strand, structure), *scorer.violations),
    )


_ALWAYS_LISTED = {
    "hairpin",
    "stack",
    "bulge",
    "interior",
    "multiloop",
    "mu_g",
    "mu_c",
    "knot_between",
}


def _broken_pair_rules(sequence: str, strand: Strand, structure: Structure) -> Iterator[str]:
    for i, j in structure.pairs:
        if formulas.pair_type(strand, i, j) == OTHER_PAIR:
            yield f"pair {i + 1}-{j + 1} is {sequence[i]}-{sequence[j]}, not A-U, G-C or G-U"
        if j - i - 1 < formulas.MIN_HAIRPIN and not formulas.joins(strand, i, j):
            yield f"pair {i + 1}-{j + 1} encloses fewer than {formulas.MIN_HAIRPIN} bases"
    for (i, j), *others in diagram.helices(structure.pairs, structure.cut):
        if not others:
            yield f"pair {i + 1}-{j + 1} is a lone pair, but a helix needs at least 2"


class _Arm(NamedTuple):
    start: int
    stop: int
    stem: int
    is_five_prime: bool
    is_joining: bool


class _Content(NamedTuple):
    """What lies directly in a loop or gap. Knots are given by their first and last base."""

    unpaired: int
    branches: list[Pair]
    knots: list[Pair]
    is_open: bool  # whether the break between two strands lies directly in it


class Scorer:
    """Walks the loops and knots of one structure. `charges` also fills `violations`."""

    def __init__(self, tables: Tables, strand: Strand, structure: Structure) -> None:
        self.tables, self.strand = tables, strand
        self.partner, self.cut = partners(structure), structure.cut
        self.components = diagram.components(structure.pairs)
        self.last_base = {group[0][0]: max(j for _, j in group) for group in self.components}
        self.violations: list[str] = []

    def charges(self) -> Iterator[Charge]:
        exterior = self._content(0, len(self.partner))
        yield from self._open(exterior.branches)
        if self.cut and not exterior.is_open:
            yield "duplex_start", (self.cut - 1, self.cut), self.tables.duplex_start
        for group in self.components:
            yield from self._loop(*group[0]) if len(group) == 1 else self._knot(group)
            for pair in group:
                yield "evidence", pair, formulas.pair_energy(self.strand, *pair)

    def _content(self, start: int, stop: int) -> _Content:
        unpaired, branches, knots = 0, list[Pair](), list[Pair]()
        is_open = start <= self.strand.cut <= stop
        while start < stop:
            last = self.last_base.get(start, start)
            if last == start:
                unpaired += 1
            else:
                (branches if self.partner[start] == last else knots).append((start, last))
            is_open &= not self._joins((start, last))
            start = last + 1
        return _Content(unpaired, branches, knots, is_open)

    def _joins(self, pair: Pair) -> bool:
        return diagram.joins(pair, self.cut)

    def _open(self, branches: list[Pair]) -> Iterator[Charge]:
        for i, j in branches:
            energy = formulas.exterior_branch(self.tables, self.strand, i, j)
            yield "exterior", (min(i, j), max(i, j)), energy

    def _as_gap(self, start: int, stop: int, content: _Content) -> Iterator[Charge]:
        tables = self.tables
        yield "gap_base", (start, stop - 1), tables.gap_base * content.unpaired
        for i, j in content.branches:
            energy = formulas.gap_branch(tables, self.strand, i, j)
            yield "gap_branch", (min(i, j), max(i, j)), energy
        yield from (("knot_in_knot", span, tables.knot_in_knot) for span in content.knots)

    def _loop(self, i: int, j: int) -> Iterator[Charge]:
        tables, strand = self.tables, self.strand
        unpaired, branches, knots, is_open = self._content(i + 1, j)
        if is_open:
            yield from self._open([(j, i), *branches])
        elif any(map(self._joins, knots)):
            # With the strands in the other order, this loop is a gap of that knot.
            others = [span for span in knots if not self._joins(span)]
            yield from self._as_gap(
                i + 1, j, _Content(unpaired, [(j, i), *branches], others, False)
            )
        elif knots or len(branches) > 1:
            energy = formulas.multiloop_closing(tables, strand, i, j)
            energy += sum(formulas.multiloop_branch(tables, strand, p, q) for p, q in branches)
            yield "multiloop", (i, j), energy + tables.multiloop_base * unpaired
            yield from (("knot_in_loop", span, tables.knot_in_loop) for span in knots)
        elif branches:
            if unpaired > formulas.MAX_INTERIOR_LOOP:
                self.violations.append(
                    f"the loop inside pair {i + 1}-{j + 1} has {unpaired} bases, but an interior "
                    f"loop or bulge may have {formulas.MAX_INTERIOR_LOOP}"
                )
            yield from self._link(i, j, *branches[0])
        elif unpaired < formulas.MIN_HAIRPIN:
            raise InputError(
                f"pair {i + 1}-{j + 1} closes a hairpin of {unpaired} bases, "
                f"but one under {formulas.MIN_HAIRPIN} has no energy"
            )
        else:
            yield "hairpin", (i, j), formulas.hairpin_loop(tables, strand, i, j)

    def _link(self, i: int, j: int, p: int, q: int) -> Iterator[Charge]:
        kind = ("stack", "bulge", "interior")[(p > i + 1) + (q < j - 1)]
        yield kind, (i, j, p, q), formulas.interior_loop(self.tables, self.strand, i, j, p, q)
        yield "shape", (i, j, p, q), formulas.probing(self.strand, i, j, p, q)

    def _knot(self, pairs: list[Pair]) -> Iterator[Charge]:
        knot = describe_knot(pairs, self.cut)
        bands = diagram.bands(pairs, self.cut)
        stems = [stem for band in bands for stem in self._cut(band)]
        terms = formulas.knot_terms(
            self.tables, knot.genus, knot.crossings, len(stems), len(bands), knot.stop - knot.start
        )
        named, ends = (
            dict(zip(formulas.KNOT_TERMS, terms, strict=True)),
            (knot.start, knot.stop - 1),
        )
        if self._joins(ends):
            del named["knot_start"], named["knot_reach"]
            named = {"knot_between": self.tables.knot_between} | named
        yield from ((kind, ends, energy) for kind, energy in named.items())
        arms = []
        for number, stem in enumerate(stems):
            yield from self._stem(stem)
            (i, j), (p, q) = stem[0], stem[-1]
            joining = self._joins((i, j))
            arms += [_Arm(i, p + 1, number, True, joining), _Arm(q, j + 1, number, False, joining)]
        arms.sort()
        for left, right in pairwise(arms):
            yield from self._gap(left, right)
        for left, middle, right in zip(arms, arms[1:], arms[2:], strict=False):
            if left.stem == right.stem and not left.is_joining:
                yield self._groove(left, middle, right)

    def _cut(self, band: list[Pair]) -> list[list[Pair]]:
        stems = [[band[0]]]
        for (i, j), (p, q) in pairwise(band):
            if (p - i - 1) + (j - q - 1) > formulas.MAX_STEM_LOOP or any(
                other >= 0 for other in self.partner[i + 1 : p] + self.partner[q + 1 : j]
            ):
                stems.append([])
            stems[-1].append((p, q))
        return stems

    def _stem(self, stem: list[Pair]) -> Iterator[Charge]:
        for end in stem[0], stem[-1]:
            yield "stem_end", end, formulas.stem_end(self.tables, self.strand, *end)
        for pair in stem:
            yield "stem_pair", pair, formulas.stem_pair(self.tables, self.strand, *pair)
        for outer, inner in pairwise(stem):
            yield from self._link(*outer, *inner)
            yield "stem_loop", outer + inner, formulas.stem_loop(self.tables, *outer, *inner)

    def _gap(self, left: _Arm, right: _Arm) -> Iterator[Charge]:
        content = self._content(left.stop, right.start)
        if content.is_open:
            yield from self._open(content.branches)
            return
        yield from self._as_gap(left.stop, right.start, content)
        is_flush = formulas.is_flush(
            left.is_five_prime, right.is_five_prime, right.start - left.stop
        )
        if is_flush and not (left.is_joining or right.is_joining):
            yield "flush", (left.stop - 1, right.start), self.tables.flush

    def _groove(self, left: _Arm, middle: _Arm, right: _Arm) -> Charge:
        groove, before, after = formulas.spanning(
            middle.is_five_prime,
            middle.is_joining,
            middle.start - left.stop,
            right.start - middle.stop,
        )
        name, lengths = (
            "deep" if groove == DEEP else "shallow",
            (before, middle.stop - middle.start, after),
        )
        if not formulas.strand_fits(self.tables, groove, *lengths):
            self.violations.append(
                f"steric rule: the strand inside pair {left.stop}-{right.start + 1} is too short "
                f"to span the {name} groove along bases {middle.start + 1}-{middle.stop}"
            )
        strain = formulas.groove_strain(self.tables, groove, *lengths)
        return f"{name}_strain", (middle.start, middle.stop - 1), strain
