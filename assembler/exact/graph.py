"""The compatibility graph: fragments as nodes, joined where their arms do not overlap.

Its millions of edges are never stored. networkx sees mappings that compute them on demand from
the same arrays that the search reads.
"""

from collections.abc import Iterator, Mapping
from numbers import Integral
from types import MappingProxyType
from typing import Any

import networkx as nx
import numpy as np

from assembler.exact.fragments import Chains, Library, build_library
from assembler.exact.grammar import Chart
from assembler.exact.stacks import link_stacks
from assembler.folding.deadline import Deadline
from assembler.kernels.molecule import Molecule
from energy.thermo.tables import Integers, in_hundredths, kilocalories

Attributes = Mapping[str, Any]

_EDGE = {crosses: MappingProxyType({"crosses": crosses}) for crosses in (False, True)}


class CompatibilityGraph(nx.Graph):  # type: ignore[misc]
    """A frozen `networkx.Graph`. Made without arguments, as `copy` does, it is a plain one."""

    library: Library
    chains: Chains


def build_graph(
    molecule: Molecule, nested: Chart, window: float, deadline: Deadline
) -> CompatibilityGraph:
    graph = CompatibilityGraph()
    graph.library, graph.chains = build_library(
        molecule, nested, link_stacks(molecule), in_hundredths(window), deadline
    )
    graph._node = _Nodes(graph.library, graph.chains)
    graph._adj = _Adjacency(graph.library)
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
        return MappingProxyType({"pairs": pairs, "energy": kilocalories(self._library.energy[key])})


class _Adjacency(_ByFragment):
    def __getitem__(self, key: int) -> Mapping[int, Attributes]:
        return _Neighbours(self._library, self._require(key))


class _Neighbours(_ByFragment):
    def __init__(self, library: Library, fragment: int) -> None:
        super().__init__(library)
        self._fragment = fragment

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
