"""Every energy formula of the model, once.

`evaluate` calls these as plain Python, and the search and the sampler compile the very same
functions, so they keep to what numba accepts. Energies are integers in 0.01 kcal/mol.
(i, j) is a pair with i < j, and (p, q) a pair inside it.
"""

import math
from typing import Any

from energy.thermo.tables import (
    AU_PAIRS,
    BEYOND_END,
    DEEP,
    GC_PAIRS,
    NOT_SPECIAL,
    PAIR_TYPE,
    SHALLOW,
    Strand,
    Tables,
)
from energy.thermo.vienna import LONGEST_TABULATED

MIN_HAIRPIN = 3
MAX_INTERIOR_LOOP = 30
MAX_STEM_LOOP = 6

KNOT_TERMS = ("knot_start", "mu_g", "mu_c", "extra_stem", "band_cut", "knot_reach")


def pair_type(strand: Strand, i: int, j: int) -> int:
    kind: int = PAIR_TYPE[strand.codes[i], strand.codes[j]]
    return kind


def joins(strand: Strand, i: int, j: int) -> bool:
    """Whether bases i < j lie on different strands."""
    return i < strand.cut <= j


def loop_size(tables: Tables, by_size: Any, size: int, pairs: int = 1) -> int:
    """Look a loop's size up, or extrapolate it logarithmically and correct its salt."""
    energy: int = by_size[min(size, LONGEST_TABULATED)]
    if size > LONGEST_TABULATED:
        salt = tables.salt_by_links
        energy += salt[min(size + pairs, len(salt) - 1)] - salt[LONGEST_TABULATED + pairs]
        energy += int(tables.loop_growth * math.log(size / LONGEST_TABULATED))
    return energy


def hairpin_loop(tables: Tables, strand: Strand, i: int, j: int) -> int:
    size = j - i - 1
    closing = pair_type(strand, i, j)
    if size < strand.special.shape[1] and strand.special[i, size] != NOT_SPECIAL:
        energy: int = tables.special_hairpin + strand.special[i, size]
    elif size == MIN_HAIRPIN:
        energy = tables.hairpin[size] + tables.loop_end[closing]
    else:
        mismatch = tables.mismatch_hairpin[closing, strand.codes[i + 1], strand.codes[j - 1]]
        energy = loop_size(tables, tables.hairpin, size) + mismatch
    return energy


def interior_loop(tables: Tables, strand: Strand, i: int, j: int, p: int, q: int) -> int:
    """The stack, bulge or interior loop between two pairs."""
    left, right = p - i - 1, j - q - 1
    short, long = min(left, right), max(left, right)
    outer, inner = pair_type(strand, i, j), pair_type(strand, q, p)
    after_i, before_j = strand.codes[i + 1], strand.codes[j - 1]
    before_p, after_q = strand.codes[p - 1], strand.codes[q + 1]
    if long == 0:
        energy: int = tables.stack[outer, inner]
    elif short == 0 and long == 1:
        energy = tables.bulge[1] + tables.stack[outer, inner]
    elif short == 0:
        ends = tables.loop_end[outer] + tables.loop_end[inner]
        energy = loop_size(tables, tables.bulge, long, 2) + ends
    elif long == 1:
        energy = tables.interior_1x1[outer, inner, after_i, before_j]
    elif left == 1 and right == 2:
        energy = tables.interior_1x2[outer, inner, after_i, after_q, before_j]
    elif left == 2 and right == 1:
        energy = tables.interior_1x2[inner, outer, after_q, after_i, before_p]
    elif long == 2:
        energy = tables.interior_2x2[outer, inner, after_i, before_p, after_q, before_j]
    else:
        mismatch = tables.mismatch_interior
        if short == 1:
            mismatch = tables.mismatch_1xn
        elif short == 2 and long == 3:
            mismatch = tables.mismatch_2x3
        energy = (
            loop_size(tables, tables.interior, short + long, 2)
            + tables.asymmetry[min(long - short, LONGEST_TABULATED)]
            + mismatch[outer, after_i, before_j]
            + mismatch[inner, after_q, before_p]
        )
    return energy


def probing(strand: Strand, i: int, j: int, p: int, q: int) -> int:
    """The SHAPE term between two pairs: all four bases of a stack, and nothing for a loop."""
    if p != i + 1 or q != j - 1:
        return 0
    energy: int = strand.probing[i] + strand.probing[j] + strand.probing[p] + strand.probing[q]
    return energy


def pair_energy(strand: Strand, i: int, j: int) -> int:
    """What the evidence says of one pair. Whatever places the pair pays it: see its callers."""
    energy: int = strand.pair_energies[i, j] if len(strand.pair_energies) else 0
    return energy


def link(tables: Tables, strand: Strand, i: int, j: int, p: int, q: int) -> int:
    """All that it costs to place the pair (p, q) next inside (i, j)."""
    return (
        interior_loop(tables, strand, i, j, p, q)
        + probing(strand, i, j, p, q)
        + pair_energy(strand, p, q)
    )


def stem_loop(tables: Tables, i: int, j: int, p: int, q: int) -> int:
    """What two successive pairs of a knot's stem cost beyond `link`."""
    return 0 if p == i + 1 and q == j - 1 else tables.stem_loop


def stem_pair(tables: Tables, strand: Strand, i: int, j: int) -> int:
    """What a pair costs for being in a knot. A non-canonical one counts as G-U."""
    kind = pair_type(strand, i, j)
    return (
        tables.stem_gc
        if kind in GC_PAIRS
        else tables.stem_au
        if kind in AU_PAIRS
        else tables.stem_gu
    )


def stem_step(tables: Tables, strand: Strand, i: int, j: int, p: int, q: int) -> int:
    """All that it costs to continue a knot's stem from (i, j) to (p, q)."""
    return (
        link(tables, strand, i, j, p, q)
        + stem_loop(tables, i, j, p, q)
        + stem_pair(tables, strand, p, q)
    )


def stem_start(tables: Tables, strand: Strand, i: int, j: int) -> int:
    """All that the outer pair of a knot's stem costs."""
    return (
        stem_end(tables, strand, i, j) + stem_pair(tables, strand, i, j) + pair_energy(strand, i, j)
    )


def stem_end(tables: Tables, strand: Strand, i: int, j: int) -> int:
    energy: int = tables.stem_end[pair_type(strand, i, j)]
    return energy


def exterior_branch(tables: Tables, strand: Strand, i: int, j: int) -> int:
    """Nothing dangles across a break. The pair around an open loop is a branch from j to i."""
    before = BEYOND_END if i == strand.cut else strand.codes[i - 1]
    after = BEYOND_END if j + 1 == strand.cut else strand.codes[j + 1]
    energy: int = tables.exterior_stem[pair_type(strand, i, j), before, after]
    return energy


def multiloop_branch(tables: Tables, strand: Strand, i: int, j: int) -> int:
    kind = pair_type(strand, i, j)
    energy: int = tables.multiloop_stem[kind, strand.codes[i - 1], strand.codes[j + 1]]
    return energy


def multiloop_closing(tables: Tables, strand: Strand, i: int, j: int) -> int:
    # Seen from inside the loop, the closing pair is a branch from j to i.
    return tables.multiloop_closing + multiloop_branch(tables, strand, j, i)


def gap_branch(tables: Tables, strand: Strand, i: int, j: int) -> int:
    return tables.gap_branch + exterior_branch(tables, strand, i, j)


def is_flush(left_is_five_prime: bool, right_is_five_prime: bool, gap: int) -> bool:
    """Whether the stems of two successive arms stack coaxially, if neither joins two strands."""
    return gap == 0 and left_is_five_prime and not right_is_five_prime


def reach(tables: Tables, span: int) -> int:
    """What a knot pays for covering `span` bases. It never falls as the span grows."""
    return tables.knot_reach * (span * span) // 10_000


def span_term(tables: Tables, strand: Strand, start: int, stop: int) -> int:
    """What a knot's place adds to its `knot_terms` for a span of 0."""
    if joins(strand, start, stop - 1):
        return tables.knot_between - tables.knot_start
    return reach(tables, stop - start)


def knot_terms(
    tables: Tables, genus: int, crossings: int, stems: int, bands: int, span: int
) -> tuple[int, int, int, int, int, int]:
    """The terms named in `KNOT_TERMS`, which depend on the knot as a whole."""
    return (
        tables.knot_start,
        tables.mu_g * genus,
        tables.mu_c * crossings,
        tables.extra_stem * (stems - 2),
        tables.band_cut * (stems - bands),
        reach(tables, span),
    )


def spanning(
    is_five_prime: bool, is_joining: bool, before: int, after: int
) -> tuple[int, int, int]:
    """The groove of an arm that a stem encloses, and the gaps around it as the rules see them.

    Which arm of a stem between two strands is the 5′ one depends on their order. So either is
    spanned across the deep groove, as in a kissing complex, by the gaps on both sides together.
    """
    if is_joining:
        return DEEP, before + after, 0
    return DEEP if is_five_prime else SHALLOW, before, after


def strand_fits(tables: Tables, groove: int, before: int, arm: int, after: int) -> bool:
    """The steric rule, for a stem that encloses a gap, one arm and another gap.

    A 5′ arm is spanned across its `DEEP` groove by the gap before it, a 3′ arm across its
    `SHALLOW` groove by the gap after it. Longer gaps and shorter arms never fit worse.
    """
    if (before < 1) if groove == DEEP else (after < 2):
        return False
    shortest: int = tables.shortest_strand[groove, min(arm, tables.shortest_strand.shape[1] - 1)]
    return before + after >= shortest


def groove_strain(tables: Tables, groove: int, before: int, arm: int, after: int) -> int:
    """The penalty for each base by which such gaps fall short of a relaxed strand."""
    relaxed: int = tables.relaxed_strand[groove, min(arm, tables.relaxed_strand.shape[1] - 1)]
    missing = max(0, relaxed - before - after)
    return (tables.deep_strain if groove == DEEP else tables.shallow_strain) * missing
