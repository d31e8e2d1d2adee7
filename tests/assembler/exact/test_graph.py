import pickle
import random
from itertools import combinations

import networkx as nx
import pytest

from assembler import compatibility_graph
from energy import InputError
from tests.cases import BWYV, BWYV_KNOT, PAPER, random_sequence


@pytest.fixture(scope="module")
def graph():
    return compatibility_graph(BWYV, model=PAPER)


def arms(pairs):
    (i, j), (p, q) = pairs[0], pairs[-1]
    return {*range(i, p + 1), *range(q, j + 1)}


def test_edges_join_the_fragments_that_do_not_overlap(graph):
    assert graph.number_of_edges() > 50
    for a, b in combinations(graph, 2):
        one, other = sorted(graph.nodes[node]["pairs"] for node in (a, b))
        assert graph.has_edge(a, b) == arms(one).isdisjoint(arms(other))
        if graph.has_edge(a, b):
            assert graph[b][a]["crosses"] == (other[0][0] < one[0][1] < other[0][1])


def test_the_best_knot_is_a_clique(graph):
    stems = {data["pairs"]: (node, data["energy"]) for node, data in graph.nodes(data=True)}
    (first, energy), (second, other) = stems[BWYV_KNOT.pairs[:5]], stems[BWYV_KNOT.pairs[5:]]
    assert energy + other == pytest.approx(-18.9)
    assert any({first, second} <= set(clique) for clique in nx.find_cliques(graph))


def test_it_is_a_read_only_networkx_graph(graph):
    with pytest.raises(nx.NetworkXError):
        graph.add_node("x")
    with pytest.raises(TypeError):
        graph.nodes[0]["energy"] = 0
    assert not any(key in graph for key in (-1, len(graph), "x", []))
    copy = graph.copy()
    assert set(copy.edges) == set(graph.edges) == set(pickle.loads(pickle.dumps(graph)).edges)
    assert set(graph.subgraph(range(0, 30, 2)).edges) == set(copy.subgraph(range(0, 30, 2)).edges)


def test_a_window_adds_fragments(graph):
    assert len(compatibility_graph(BWYV, model=PAPER, window=5)) > len(graph)


def test_networkx_converts_it(graph, tmp_path):
    assert graph.to_directed().number_of_edges() == 2 * graph.number_of_edges()
    assert nx.utils.graphs_equal(graph.to_undirected(), graph.copy())
    assert nx.to_dict_of_dicts(graph) == nx.to_dict_of_dicts(graph.copy())
    graph.to_undirected().nodes[0]["energy"] = 0
    nx.write_graphml(graph, tmp_path / "graph.xml")
    back = nx.read_graphml(tmp_path / "graph.xml", node_type=int)
    assert back.nodes[0] == {"pairs": "((0, 10), (1, 9))", "energy": -3.3}
    assert nx.to_dict_of_dicts(back) == nx.to_dict_of_dicts(graph)


def test_a_conversion_that_is_too_large_is_refused(tmp_path):
    large = compatibility_graph(random_sequence(random.Random(0), 149))
    for convert in (
        type(large).to_directed,
        type(large).to_undirected,
        nx.to_dict_of_dicts,
        lambda graph: nx.write_graphml(graph, tmp_path / "graph.xml"),
    ):
        with pytest.raises(InputError, match=r"edges.*subgraph"):
            convert(large)
    nx.write_graphml(large.subgraph(range(20)), tmp_path / "graph.xml")
    assert len(nx.read_graphml(tmp_path / "graph.xml")) == 20
