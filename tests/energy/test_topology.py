import random
from collections import Counter
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from energy import Structure, classify, topology
from tests.cases import random_structure

structures = st.builds(
    lambda seed, pairs, free: random_structure(random.Random(seed), 2 * pairs + free, pairs),
    st.integers(0, 10**6), st.integers(0, 9), st.integers(0, 5),
)  # fmt: skip


def crosses(one, other):
    return one[0] < other[0] < one[1] < other[1] or other[0] < one[0] < other[1] < one[1]


def invariants(structure):
    return topology.genus(structure), topology.renormalized_crossing_number(structure)


def test_primitive_diagrams_are_as_many_as_known():
    by_arcs = {arcs: list(topology.primitive_diagrams(arcs)) for arcs in range(1, 7)}
    assert [len(found) for found in by_arcs.values()] == [0, 1, 2, 18, 160, 1825]
    assert Counter(map(invariants, by_arcs[4])) == {(1, 5): 1, (2, 3): 8, (2, 4): 8, (2, 6): 1}
    knots = [classify(found).knots[0] for diagrams in by_arcs.values() for found in diagrams]
    genus_one = {knot.word: knot.crossings for knot in knots if knot.genus == 1}
    assert genus_one == {"ABAB": 1, "ABACBC": 2, "ABCABC": 3, "ABCADBCD": 5}
    like_hdv = [knot.word for knot in knots if (knot.genus, knot.crossings) == (2, 3)]
    assert len(like_hdv) == 8
    assert "ABCDCADB" in like_hdv


@given(structures)
def test_genus_is_half_the_rank_of_the_crossing_matrix(structure):
    rows = [sum(crosses(a, b) << k for k, b in enumerate(structure.pairs)) for a in structure.pairs]
    span = {0}
    for row in rows:
        span |= {row ^ member for member in span}
    assert len(span) == 4 ** topology.genus(structure)
    assert topology.crossing_number(structure) == sum(row.bit_count() for row in rows) // 2


@given(structures, structures, st.integers(0, 25))
def test_invariants_add_when_one_diagram_is_put_anywhere_in_another(host, guest, place):
    place = min(place, len(host))
    moved = [tuple(base + len(guest) * (base >= place) for base in pair) for pair in host.pairs]
    both = Structure(
        len(host) + len(guest), moved + [(i + place, j + place) for i, j in guest.pairs]
    )
    assert invariants(both) == tuple(
        map(sum, zip(invariants(host), invariants(guest), strict=True))
    )
    assert (classify(both).genus, classify(both).crossings) == invariants(both)


@given(structures)
def test_parts_lose_nothing(structure):
    for parts in topology.irreducible_parts(structure), topology.nested_parts(structure):
        assert sum(map(len, parts)) == len(structure)
        assert tuple(sum(invariants(part)[k] for part in parts) for k in (0, 1)) == invariants(
            structure
        )
    skeleton, labels = topology.renormalize_backbone(structure)
    assert len(labels) == len(skeleton) + 1
    assert topology.genus(skeleton) + sum(labels) == topology.genus(structure)


@given(structures)
def test_knots_are_the_components_of_the_crossing_graph(structure):
    graph = nx.Graph(couple for couple in combinations(structure.pairs, 2) if crosses(*couple))
    spans = sorted(
        (min(group)[0], max(j for _, j in group) + 1) for group in nx.connected_components(graph)
    )
    assert [(knot.start, knot.stop) for knot in classify(structure).knots] == spans


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("((..))", "nested"),
        ("(([[))(.)]].(([)(])).", "ABAB+ABACBC"),
        ("([)(])", "ABACBC"),
        ("(([)])", "ABAB"),
    ],
)
def test_labels(text, label):
    assert classify(text).label == label


def test_long_structures_and_knots_of_many_bands():
    assert classify("((..[[..))..]]" * 10_000).genus == 10_000
    word = classify(Structure(60, [(i, i + 30) for i in range(30)])).label
    assert word == 2 * "ABCDEFGHIJKLMNOPQRSTUVWXYZA2B2C2D2"
