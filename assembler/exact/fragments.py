"""The fragment library: every stem that a structure within a window of the best may need.

A fragment is known by its first and last stack, and costs its best chain of stacks between them.
It is left out only if trimming one end, and folding the freed bases without knots, gains more
than the window in every context. Trimming keeps the topology, lengthens gaps, and shortens arms
and the knot's span, so it breaks no rule and raises no steric or reach term.
"""

from typing import NamedTuple

import numpy as np

from assembler.exact.grammar import GAP, REST, Chart, best
from assembler.exact.stacks import Stacks
from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper, kernel
from assembler.kernels.molecule import Energies, Indices, Molecule
from energy.structures.diagram import Pair
from energy.thermo.tables import INFINITE, Integers

# A step is a chain: its first and last stack, its energy with both ends paid, the step before it,
# and whether it is kept as a fragment.
FIRST_STACK, LAST_STACK, ENERGY, PREVIOUS, KEPT = range(5)
_REACHED, _CAME_FROM, _BEST_END = range(3)
MAX_STEPS = 12_000_000
_STEPS_PER_CALL = 1_000_000


@by_address
class Library(NamedTuple):
    """Fragments, sorted by their 5′ arm. Arms cover [start, stop)."""

    start5: Indices
    stop5: Indices
    start3: Indices
    stop3: Indices
    energy: Energies
    arm_first: Integers  # [arm]: the first fragment with this 5′ arm; then the number of fragments
    first_arm: Integers  # [base]: the first 5′ arm that starts here or later


NO_FRAGMENTS = Library._make([np.empty(0, np.int32)] * 5 + [np.empty(0, np.int64)] * 2)


class Chains(NamedTuple):
    """What it takes to list the pairs of a fragment."""

    stacks: Stacks
    steps: Indices
    step_of: Integers  # by fragment

    def pairs(self, fragment: int) -> tuple[Pair, ...]:
        found = set()
        step = self.step_of[fragment]
        while step >= 0:
            stack = self.steps[step, LAST_STACK]
            i, j = int(self.stacks.i[stack]), int(self.stacks.j[stack])
            found |= {(i, j), (i + 1, j - 1)}
            step = self.steps[step, PREVIOUS]
        return tuple(sorted(found))


def build_library(
    molecule: Molecule, nested: Chart, stacks: Stacks, window: int, deadline: Deadline
) -> tuple[Library, Chains]:
    count = len(stacks.i)
    steps = np.empty((32 * count, 5), np.int32)
    frontier = np.full((count, 3), INFINITE)
    first = used = 0
    while first < count:
        deadline.check()
        if used > MAX_STEPS:
            raise OutOfBudget("the memory limit")
        if used + count > len(steps):
            steps = np.concatenate([steps, np.empty_like(steps)])
        first, used = _grow_chains(molecule, nested, stacks, window, frontier, steps, first, used)
    return library_of(Chains(stacks, steps, np.flatnonzero(steps[:used, KEPT])), nested.width)


def library_of(chains: Chains, width: int) -> tuple[Library, Chains]:
    """Sort some chains into a library."""
    stacks, steps, step_of = chains
    outer, inner = steps[step_of, FIRST_STACK], steps[step_of, LAST_STACK]
    # numpy sorts 16 bits in linear time, and they hold the arms of most sequences.
    bits = np.uint16 if width <= 256 else np.uint32
    arm = (stacks.i[outer] * width + stacks.i[inner]).astype(bits)
    order = np.argsort(arm, kind="stable")
    step_of, outer, inner, arm = step_of[order], outer[order], inner[order], arm[order]
    i, j = stacks.i.astype(np.int32), stacks.j.astype(np.int32)
    start5 = i[outer]
    is_new_arm = np.ones(len(arm) + 1, bool)
    is_new_arm[1:-1] = arm[1:] != arm[:-1]
    arm_first = np.flatnonzero(is_new_arm)
    first_arm = np.searchsorted(start5[arm_first[:-1]], np.arange(width + 1))
    library = Library(
        start5,
        i[inner] + 2,
        j[inner] - 1,
        j[outer] + 1,
        steps[step_of, ENERGY],
        arm_first,
        first_arm,
    )
    return library, Chains(stacks, steps, step_of)


@kernel
def _grow_chains(
    molecule: Molecule,
    nested: Chart,
    stacks: Stacks,
    window: int,
    frontier: Integers,
    steps: Indices,
    first: int,
    used: int,
) -> tuple[int, int]:
    """Find the best chains from each first stack in turn, until it is time to return."""
    lost_flushes, cut = 2 * max(0, -molecule.tables.flush), molecule.strand.cut
    limit = min(len(steps) - len(frontier), used + _STEPS_PER_CALL)
    while first < len(frontier) and used <= limit:
        frontier[first, _REACHED] = stacks.opening[first]
        frontier[first, _CAME_FROM] = frontier[first, _BEST_END] = -1
        stack, furthest = first - 1, first
        while stack < furthest:
            stack += 1
            reached = frontier[stack, _REACHED]
            frontier[stack, _REACHED] = INFINITE
            if reached == INFINITE:
                continue
            # Starting at this stack is better, and stays so however the chain goes on.
            if (
                reached
                > stacks.opening[stack] + _freed_outside(nested, stacks, cut, first, stack) + window
            ):
                continue
            energy, best_end = reached + stacks.ending[stack], frontier[stack, _BEST_END]
            trimmed = INFINITE
            if best_end >= 0:
                freed = _freed_inside(nested, stacks, steps[best_end, LAST_STACK], stack)
                trimmed = steps[best_end, ENERGY] + freed
            steps[used, FIRST_STACK], steps[used, LAST_STACK] = first, stack
            steps[used, ENERGY], steps[used, PREVIOUS] = energy, frontier[stack, _CAME_FROM]
            # Ending earlier is better. A longer chain may still pay, so this one grows on.
            steps[used, KEPT] = energy <= trimmed + lost_flushes + window
            for link in range(stacks.first_link[stack], stacks.first_link[stack + 1]):
                target = stacks.link_target[link]
                if reached + stacks.link_energy[link] < frontier[target, _REACHED]:
                    frontier[target, _REACHED] = reached + stacks.link_energy[link]
                    frontier[target, _CAME_FROM] = used
                    frontier[target, _BEST_END] = used if energy <= trimmed else best_end
                    furthest = max(furthest, target)
            used += 1
        first += 1
    return first, used


@helper
def _freed_outside(nested: Chart, stacks: Stacks, cut: int, first: int, later: int) -> int:
    """Outer bases go to a gap, a multiloop or the exterior, which never costs more than a gap."""
    i, j, p, q = stacks.i[first], stacks.j[first] + 1, stacks.i[later], stacks.j[later] + 1
    return _freed(nested, cut, i, p) + _freed(nested, cut, q, j)


@helper
def _freed(nested: Chart, cut: int, start: int, stop: int) -> int:
    if start == cut or stop == cut:  # they lie in the open, as a gap there does
        return best(nested, GAP, start, stop)
    return max(best(nested, GAP, start, stop), best(nested, REST, start, stop))


@helper
def _freed_inside(nested: Chart, stacks: Stacks, earlier: int, last: int) -> int:
    left = best(nested, GAP, stacks.i[earlier] + 2, stacks.i[last] + 2)
    return left + best(nested, GAP, stacks.j[last] - 1, stacks.j[earlier] - 1)
