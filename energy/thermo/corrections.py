"""Named offsets to ViennaRNA's loop tables, with which a model may be trained.

A correction adds its value to some entries of the tables. `stack.GU.CG` is the stack of those
two pairs, each read from inside the loop; `hairpin.9-12` is every hairpin of 9 to 12 bases.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations_with_replacement, pairwise, product
from typing import Any

import numpy as np

from energy.sequence import BASES
from energy.thermo.codes import codes_of

Entries = tuple[str, tuple[Any, ...]]  # a table and an index into it

_ALL = slice(None)
_PAIRS = dict(zip(("CG", "GC", "GU", "UG", "AU", "UA"), range(1, 7), strict=True))
_BASES = dict(zip(BASES, codes_of(BASES).tolist(), strict=True))
_SIZE_CLASSES = {
    "hairpin": (3, 4, 5, 6, 7, 8, 9, 13, 19, 31),
    "bulge": (1, 2, 3, 4, 7, 13, 31),
    "interior": (4, 5, 6, 7, 9, 13, 19, 31),
    "asymmetry": (1, 2, 3, 4, 6, 10, 31),
}
_SINGLE_VALUES = ("special_hairpin", "multiloop_closing", "multiloop_base")
_MISMATCHES = ("mismatch_hairpin", "mismatch_interior", "mismatch_2x3")
_STEMS = ("exterior_stem", "multiloop_stem")
_SMALL_LOOPS = ("interior_1x1", "interior_1x2", "interior_2x2")


def apply_corrections(
    tables: dict[str, Any], corrections: Iterable[tuple[str, float]]
) -> dict[str, Any]:
    """Return the tables with the corrections, in kcal/mol, added."""
    changed: dict[str, Any] = {}
    for name, value in corrections:
        for table, index in correction_entries()[name]:
            if table not in changed:
                changed[table] = np.array(tables[table])
            changed[table][index] += round(100 * value)
    return tables | {name: table if table.ndim else int(table) for name, table in changed.items()}


@cache
def correction_entries() -> dict[str, list[Entries]]:
    """Map each correction to the entries it is added to; twice to those it names twice."""
    return dict(_name_entries())


def _name_entries() -> Iterator[tuple[str, list[Entries]]]:
    for table in (*_SINGLE_VALUES, *_MISMATCHES[:1], *_STEMS, *_SMALL_LOOPS, "stack", "stem_end"):
        yield table, [(table, (...,))]
    for table, starts in _SIZE_CLASSES.items():
        yield table, [(table, (...,))]
        for start, stop in pairwise(starts):
            sizes = f"{start}" if stop == start + 1 else f"{start}-{stop - 1}"
            yield f"{table}.{sizes}", [(table, (slice(start, stop),))]
    for (first, a), (second, b) in combinations_with_replacement(_PAIRS.items(), 2):
        yield f"stack.{first}.{second}", [("stack", index) for index in {(a, b), (b, a)}]
    for pair, a in _PAIRS.items():
        for table in (*_MISMATCHES, "mismatch_1xn", *_STEMS, "loop_end", "stem_end"):
            yield f"{table}.{pair}", [(table, (a,))]
        for table in _SMALL_LOOPS:
            yield f"{table}.{pair}", [(table, (a,)), (table, (_ALL, a))]
    for (left, x), (right, y) in product(_BASES.items(), repeat=2):
        bases = f"{left}x{right}"
        for table in (*_MISMATCHES, *_STEMS):
            yield f"{table}.{bases}", [(table, (_ALL, x, y))]
        # A loop reads the same from either of its pairs, so both readings change.
        if x <= y:
            yield f"interior_1x1.{bases}", [("interior_1x1", (..., *i)) for i in {(x, y), (y, x)}]
        yield (
            f"interior_2x2.{bases}",
            [("interior_2x2", (..., x, _ALL, _ALL, y)), ("interior_2x2", (..., y, x, _ALL))],
        )
