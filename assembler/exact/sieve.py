"""Thins a window's fragments to those that can be in its knots.

A wide window has many untrimmed variants of each stem, and the search would try them all in every
hopeless knot. But trimming turns any structure of the window into one that is no dearer and has
only the optimum's few fragments. So search with those first: a variant is needed only if its arms
contain those of a fragment that this search used.
"""

import numpy as np
from numpy.typing import NDArray

from assembler.exact.fragments import Library
from assembler.exact.optimum import Search
from assembler.exact.window import search_window
from assembler.folding.deadline import Deadline
from assembler.kernels.compiler import kernel
from energy.thermo.tables import Integers


def needed_fragments(
    search: Search, library: Library, window: int, deadline: Deadline
) -> NDArray[np.bool_]:
    _, knots, _ = search_window(search, search.graph, window, deadline)
    cores = np.unique(knots.arms[: knots.first_arm[knots.total[0]]] >> 1).astype(np.int64)
    trimmed, is_needed = search.graph.library, np.zeros(len(library.energy), bool)
    first_core = np.searchsorted(trimmed.start5[cores], np.arange(search.space.chart.width))
    _mark(library, trimmed, cores, first_core, is_needed)
    return is_needed


@kernel
def _mark(
    library: Library,
    trimmed: Library,
    cores: Integers,
    first_core: Integers,
    is_needed: NDArray[np.bool_],
) -> None:
    for fragment in range(len(is_needed)):
        for core in cores[
            first_core[library.start5[fragment]] : first_core[library.stop5[fragment]]
        ]:
            if (
                trimmed.stop5[core] <= library.stop5[fragment]
                and library.start3[fragment] <= trimmed.start3[core]
                and trimmed.stop3[core] <= library.stop3[fragment]
            ):
                is_needed[fragment] = True
                break
