"""A knot under assembly: the state of the branch and bound, and the bound on finishing it.

Each placed arm adds a frame, with the energy so far. The arms still owed cut the rest of the
sequence into free segments, and the bound adds up the least that each segment can cost.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from assembler.exact.bound import BLOCK, Bound, Openings, row, tiling
from assembler.exact.crossings import MAX_STEMS
from assembler.exact.fragments import Library
from assembler.exact.grammar import Chart
from assembler.exact.prices import AFTER_3, AFTER_5
from assembler.exact.words import Word, new_word
from assembler.folding.deadline import OutOfBudget
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper
from assembler.kernels.molecule import Energies, Molecule, widen
from energy.thermo import formulas
from energy.thermo.tables import IMPOSSIBLE, INFINITE, Integers

ANY_KNOT = IMPOSSIBLE // 2  # a target that every possible knot meets
NO_KNOT = -INFINITE
UNKNOWN = -(2**31)

_FRAME = np.dtype([(name, np.int64) for name in (
    "stem", "start", "stop", "left",  # the arm placed, and AFTER_5 if it is a 5′ arm
    "stems", "open",  # how many stems there are, and how many of them are open
    "joining", "before_cut",  # the mask of the stems that join two strands; arms on the first
    "cost",  # the fragments, and the gaps so far
    "overhead",  # the least that the knot as a whole adds, further stems apart
    "next_base", "next_arm", "next_fragment",  # where the loop over openings stands
    "beyond", "bound", "arm_bound", "so_far",  # the parts of the bound that those loops have fixed
    "path", "earlier_path", "slot", "knots_before",  # for `memory`
)])  # fmt: skip
_PROGRESS = np.dtype(
    [(name, np.int64) for name in ("start", "depth", "steps", "keeps_all", "overflowed")]
)
STEM, START, STOP = range(3)


@by_address
class Assembly(NamedTuple):
    """The state of the search."""

    progress: NDArray[Any]  # one record; depth −1 means that the search at `start` is over
    frames: NDArray[Any]
    reserved: Integers  # [depth, k]: the reserved arms, the nearest last, as (stem, start, stop)
    fragment: Integers  # by stem
    crosses: Integers  # [number of stems, stem]; row 0 is scratch
    target: Energies
    tail: Energies  # [block, a]: least over j of tiling[a, j] − target[j], found on demand
    memory: Integers  # the states already searched; see `memory`
    word: Word


@by_address
class Space(NamedTuple):
    """What the search reads."""

    molecule: Molecule
    library: Library
    chart: Chart
    bound: Bound
    openings: Openings


def new_assembly(width: int, *, start: int, keeps_all: bool, word: Word | None = None) -> Assembly:
    """With `keeps_all`, targets stay fixed. Otherwise each knot found becomes the one to beat."""
    depth = width // 2 + 2
    return Assembly(
        np.array([(start, -1, 0, keeps_all, 0)], _PROGRESS).view(np.recarray),
        np.empty(depth, _FRAME).view(np.recarray),
        np.empty((depth, MAX_STEMS, 3), np.int64),
        np.empty(MAX_STEMS, np.int64),
        np.empty((MAX_STEMS, MAX_STEMS), np.int64),
        np.empty(width, np.int32),
        np.empty((width // BLOCK + 1, width), np.int32),
        np.zeros((1, 8), np.int64),
        word or new_word(),
    )


def check_stems(assembly: Assembly) -> None:
    if assembly.progress[0].overflowed:
        raise OutOfBudget(f"the limit of {MAX_STEMS} stems in a knot")


@helper
def overhead(space: Space, genus: int, count: int, stems: int, bands: int) -> int:
    """A later arm can turn a cut into a crossing, so a cut costs only the lesser of the two."""
    tables = space.molecule.tables
    cuts = (stems - bands) * min(tables.mu_c, tables.band_cut)
    return sum(formulas.knot_terms(tables, genus, count, stems, stems, 0)) + cuts


@helper
def still_to_come(space: Space, assembly: Assembly, depth: int) -> int:
    """A lower bound on the rest of the knot, less its target."""
    frame = assembly.frames[depth]
    block, nearest = frame.stop // BLOCK, assembly.reserved[depth, frame.open - 1, START]
    first = tiling(space.bound, block, frame.left, frame.stop, nearest)
    return first + beyond_nearest(space, assembly, depth, block)


@helper
def to_come_with(space: Space, assembly: Assembly, depth: int, fragment: int) -> int:
    """`still_to_come` once a fragment is opened, or INFINITE if its 3′ arm meets a reserved one."""
    library, reserved, bound = space.library, assembly.reserved, space.bound
    start3, stop3 = widen(library.start3[fragment]), widen(library.stop3[fragment])
    start, left, total, is_placed = widen(library.stop5[fragment]), AFTER_5, 0, False
    block = start // BLOCK
    for k in range(assembly.frames[depth].open - 1, -1, -1):
        if not is_placed and reserved[depth, k, STOP] > start3:
            if reserved[depth, k, START] < stop3:
                return INFINITE
            total += tiling(bound, block, left, start, start3)
            start, left, is_placed = stop3, AFTER_3, True
        total += tiling(bound, block, left, start, reserved[depth, k, START])
        start, left = reserved[depth, k, STOP], AFTER_3
    if not is_placed:
        total += tiling(bound, block, left, start, start3)
        start = stop3
    return total + _after_last(space, assembly, block, start)


@helper
def beyond_nearest(space: Space, assembly: Assembly, depth: int, block: int) -> int:
    reserved = assembly.reserved
    total = _after_last(space, assembly, block, reserved[depth, 0, STOP])
    for k in range(1, assembly.frames[depth].open):
        total += tiling(
            space.bound, block, AFTER_3, reserved[depth, k, STOP], reserved[depth, k - 1, START]
        )
    return total


@helper
def _after_last(space: Space, assembly: Assembly, block: int, last: int) -> int:
    if assembly.tail[block, last] == UNKNOWN:
        origin = row(space.bound, block, AFTER_3, last)
        costs, targets = (
            space.bound.tilings[origin + last : origin + space.bound.width],
            assembly.target[last:],
        )
        least = np.int32(INFINITE)
        for stop in range(len(targets)):
            least = min(least, np.int32(costs[stop] - targets[stop]))
        assembly.tail[block, last] = least
    return widen(assembly.tail[block, last])
