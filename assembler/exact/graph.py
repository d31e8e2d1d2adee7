"""The compatibility graph: fragments as nodes, joined where their arms do not overlap.

Its millions of edges are never stored. networkx sees mappings that compute them on demand from
the same arrays that the search reads.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from numbers import Integral
from typing import Any

import networkx as nx
import numpy as np

from assembler.exact.attributes import Attributes, Pairs
from assembler.exact.fragments import Chains, Library, build_library
from assembler.exact.grammar import Chart
from assembler.exact.stacks import link_stacks
from assembler.folding.deadline import Deadline
from assembler.kernels.molecule import Molecule
from energy import InputError
from energy.thermo.tables import Integers, in_hundredths, kilocalories

MOST_CONVERTED_EDGES = 2_000_000  # about 1 GB as dictionaries
_SAMPLED_NODES = 64
_EDGE = {crosses: Attributes(crosses=crosses) for crosses in (False, True)}


class CompatibilityGraph(nx.Graph):  # type: ignore[misc]
    """A frozen `networkx.Graph`. Made without arguments, as `copy` does, it is a plain one."""

    library: Library
    chains: Chains

    def to_directed(self, as_view: bool = False) -> Any:
        self._check_size(as_view)
        return super().to_directed(as_view)

    def to_undirected(self, as_view: bool = False) -> Any:
        self._check_size(as_view)
        return super().to_undirected(as_view)

    def _check_size(self, as_view: bool) -> None:
        if isinstance(self._adj, _Adjacency) and not as_view:
            self._adj.check_size()

    def __setattr__(self, name: str, value: Any) -> None:
        # A subgraph takes over its parent's attributes, but not its size.
        super().__setattr__(name, dict(value) if isinstance(value, _GraphData) else value)


def build_graph(
    molecule: Molecule, nested: Chart, window: float, deadline: Deadline
) -> CompatibilityGraph:
    return graph_of(
        *build_library(molecule, nested, link_stacks(molecule), in_hundredths(window), deadline)
    )


def graph_of(library: Library, chains: Chains) -> CompatibilityGraph:
    graph = CompatibilityGraph()
    graph.library, graph.chains = library, chains
    graph._node = _Nodes(graph.library, graph.chains)
    graph._adj = _Adjacency(graph.library)
    object.__setattr__(graph, "graph", _GraphData(graph._adj))
    nx.freeze(graph)
    return graph


class _ByFragment(Mapping[int, Any]):
    def __init__(self, library: Library) -> None:
        self._library = library

    def __len__(self) -> int:
        return len(self._library.energy)

    def __iter__(self) -> Iterator[int]:
        return iter(range(len(self)))

    def __contains__(self, key: object) -> bool:
        return isinstance(key, Integral) and 0 <= int(key) < len(self._library.energy)

    def _require(self, key: int) -> int:
        if key not in self:
            raise KeyError(key)
        return key


class _Nodes(_ByFragment):
    def __init__(self, library: Library, chains: Chains) -> None:
        super().__init__(library)
        self._chains = chains

    def __getitem__(self, key: int) -> Attributes:
        pairs = self._chains.pairs(self._require(key))
        return Attributes(pairs=Pairs(pairs), energy=kilocalories(self._library.energy[key]))


class _Adjacency(_ByFragment):
    def __getitem__(self, key: int) -> Mapping[int, Attributes]:
        return _Neighbours(self, self._require(key))

    @cached_property
    def _edges(self) -> float:
        """Estimated from some of the nodes, so that a refusal comes at once."""
        some = range(0, len(self), max(1, len(self) // _SAMPLED_NODES))
        return sum(len(self[node]) for node in some) * len(self) / max(1, 2 * len(some))

    def check_size(self) -> None:
        if self._edges > MOST_CONVERTED_EDGES:
            raise InputError(
                f"the graph has about {self._edges:,.0f} edges, but a conversion stores them all "
                f"and takes at most {MOST_CONVERTED_EDGES:,}; convert graph.subgraph(nodes).copy()"
            )


class _GraphData(dict[str, Any]):
    """The graph's own attributes. The GraphML writer pops `id` from them before it starts."""

    def __init__(self, adjacency: _Adjacency) -> None:
        self._adjacency = adjacency

    def pop(self, *arguments: Any) -> Any:
        if arguments[0] == "id":
            self._adjacency.check_size()
        return super().pop(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class _Neighbours(_ByFragment):
    def __init__(self, adjacency: _Adjacency, fragment: int) -> None:
        super().__init__(adjacency._library)
        self._adjacency, self._fragment = adjacency, fragment

    def copy(self) -> dict[int, dict[str, Any]]:
        """`to_dict_of_dicts` calls this for every node."""
        self._adjacency.check_size()
        return {other: dict(data) for other, data in self.items()}

    def __len__(self) -> int:
        return len(self._all())

    def __iter__(self) -> Iterator[int]:
        return map(int, self._all())

    def __contains__(self, key: Any) -> bool:
        return super().__contains__(key) and bool(self._is_apart(key))

    def __getitem__(self, key: int) -> Attributes:
        first, second = sorted((self._fragment, self._require(key)))
        start5, start3 = self._library.start5, self._library.start3
        return _EDGE[bool(start5[second] < start3[first] < start3[second])]

    def _all(self) -> Integers:
        return np.flatnonzero(self._is_apart(slice(None)))

    def _is_apart(self, others: int | slice) -> Any:
        library, own = self._library, self._fragment
        arms = (library.start5, library.stop5), (library.start3, library.stop3)
        apart = True
        for start, stop in arms:
            for other_start, other_stop in arms:
                apart &= (stop[own] <= other_start[others]) | (other_stop[others] <= start[own])
        return apart
