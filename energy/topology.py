"""The algorithms of Vernizzi, Orland and Zee, each under its own name.

A diagram is a `Structure`: bases on a line, the backbone, and an arc for each pair.
"""

from collections.abc import Iterator

from energy.errors import check_integer
from energy.structures import diagram
from energy.structures.diagram import Pair
from energy.structures.structure import Structure, as_structure, partners

__all__ = [
    "crossing_number",
    "genus",
    "irreducible_parts",
    "nested_parts",
    "primitive",
    "primitive_diagrams",
    "renormalize_backbone",
    "renormalized_crossing_number",
]


def irreducible_parts(structure: Structure) -> list[Structure]:
    """Algorithm 1: cut the backbone wherever no arc passes above it.

    >>> [str(part) for part in irreducible_parts(Structure.parse("(.).([)]"))]
    ['(.)', '.', '([)]']
    """
    partner = partners(as_structure(structure))
    parts = []
    start = charge = 0
    for base, other in enumerate(partner):
        if other >= 0:
            charge += 1 if other > base else -1
        if charge == 0:
            pairs = [(i - start, partner[i] - start) for i in range(start, base) if partner[i] > i]
            parts.append(Structure(base + 1 - start, pairs))
            start = base + 1
    return parts


def nested_parts(structure: Structure) -> list[Structure]:
    """Algorithm 2: lift out each knot, uncrossed pair and free base, ordered by first base.

    >>> [str(part) for part in nested_parts(Structure.parse("((.[)])"))]
    ['()', '([)]', '.']
    """
    structure = as_structure(structure)
    parts = {group[0][0]: _compact(group) for group in diagram.components(structure.pairs)}
    parts |= {base: Structure(1) for base, other in enumerate(partners(structure)) if other < 0}
    return [parts[base] for base in sorted(parts)]


def genus(structure: Structure) -> int:
    """Algorithm 3: count the handles that a surface needs to carry the diagram uncrossed.

    With p pairs and c cycles of shift ∘ pairing, the genus is (p − c + 1) / 2.

    >>> genus(Structure.parse("([)]"))
    1
    """
    pairs = diagram.without_free_bases(as_structure(structure).pairs)
    if not pairs:
        return 0
    unvisited = dict(pairs) | {j: i for i, j in pairs}
    cycles = 0
    for base in range(2 * len(pairs)):
        cycles += base in unvisited
        while base in unvisited:
            base = (unvisited.pop(base) + 1) % (2 * len(pairs))
    return (len(pairs) - cycles + 1) // 2


def primitive(structure: Structure) -> Structure:
    """Algorithm 4: drop the free bases and collapse adjacent parallel arcs into one.

    A break between two strands parts arcs, as the outer ends do.

    >>> str(primitive(Structure.parse("((.([[.)))..]]")))
    '([)]'
    """
    structure = as_structure(structure)
    arcs = [band[0] for band in diagram.bands(structure.pairs, structure.cut)]
    cut = diagram.bases_before(arcs, structure.cut)
    return Structure(
        2 * len(arcs),
        diagram.without_free_bases(arcs),
        cut if cut and cut < 2 * len(arcs) else None,
    )


def crossing_number(structure: Structure) -> int:
    """Algorithm 5: count the couples of arcs that cross.

    >>> crossing_number(Structure.parse("((([[)))]]"))
    6
    """
    return diagram.count_crossings(as_structure(structure).pairs)


def renormalized_crossing_number(structure: Structure) -> int:
    """Algorithm 6: Nc, the crossings of the primitive diagrams of the nested parts.

    >>> renormalized_crossing_number(Structure.parse("((([[)))]]"))
    1
    """
    structure = as_structure(structure)
    knots = (
        Structure(len(structure), own, structure.cut) for own in diagram.knots(structure.pairs)
    )
    return sum(crossing_number(primitive(knot)) for knot in knots)


def renormalize_backbone(structure: Structure) -> tuple[Structure, tuple[int, ...]]:
    """Replace whatever is nested inside the outermost parts by labelled backbone.

    Returns the arcs of the outermost knots and pairs, and the genus absorbed by each backbone
    segment: one before each remaining base, and one after the last. Nothing is lost, since
    these labels and the genus of what remains add up to the genus of `structure`.

    >>> renormalize_backbone(Structure.parse("((.[)][)]"))
    (Structure.parse('([)]'), (0, 1, 0, 0, 0))
    """
    outermost: list[Pair] = []
    labels = [0]
    for part in irreducible_parts(structure):
        if not part.pairs:
            continue
        outer = diagram.components(part.pairs)[0]
        bases = sorted(base for pair in outer for base in pair)
        shift = len(labels) - 1
        outermost += [(i + shift, j + shift) for i, j in diagram.without_free_bases(outer)]
        partner = partners(part)
        for left, right in zip(bases, [*bases[1:], len(part)], strict=True):
            inside = [(i, partner[i]) for i in range(left + 1, right) if partner[i] > i]
            labels.append(genus(_compact(inside)))
    return Structure(2 * len(outermost), outermost), tuple(labels)


def primitive_diagrams(arcs: int) -> Iterator[Structure]:
    """Yield every diagram of `arcs` arcs that is one knot and its own primitive.

    >>> [str(found) for found in primitive_diagrams(3)]
    ['([)(])', '([{)]}']
    """
    arcs = check_integer("arcs", arcs)
    return (
        Structure(2 * arcs, pairs)
        for pairs in _pairings(list(range(2 * arcs)))
        if len(diagram.helices(pairs)) == arcs and diagram.knots(pairs) == [pairs]
    )


def _pairings(bases: list[int]) -> Iterator[list[Pair]]:
    if not bases:
        yield []
    for k in range(1, len(bases)):
        for rest in _pairings(bases[1:k] + bases[k + 1 :]):
            yield [(bases[0], bases[k]), *rest]


def _compact(pairs: list[Pair]) -> Structure:
    return Structure(2 * len(pairs), diagram.without_free_bases(pairs))
