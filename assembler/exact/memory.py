"""Remembers the states of the branch and bound, so that none is searched again at a higher cost.

Many choices of earlier stems leave the same problem: the same place, the same arms still owed and
the same order of arms so far. Whatever completes one of them completes all, for the same price.
A state is stored whole, so two are never confused. One that does not fit a row is not remembered.
"""

import numpy as np

from assembler.exact.assembly import START, STEM, STOP, Assembly, Space
from assembler.kernels.compiler import helper
from energy.thermo.formulas import MAX_STEM_LOOP

_COST = 7  # a row holds the place, two words of path, four of reserved arms, and then the cost
_MOST_STEMS, _MOST_OPEN, _ARMS_PER_WORD = 15, 8, 15
_MOST_SLOTS, _STEPS_PER_SLOT = 1 << 21, 2  # 128 MB
_PRIME = (1 << 31) - 1


def with_memory(assembly: Assembly) -> Assembly:
    """Give a search that has gone on for long a larger memory. Its first row is scratch."""
    slots = len(assembly.memory) - 1
    if slots == _MOST_SLOTS or assembly.progress[0].steps < 4 * _STEPS_PER_SLOT * slots:
        return assembly
    assembly.frames["slot"] = 0
    return assembly._replace(
        memory=np.zeros((min(_MOST_SLOTS, max(1 << 15, 4 * slots)) + 1, 8), np.int64)
    )


@helper
def is_new(space: Space, assembly: Assembly, depth: int, knots: int) -> bool:
    """Note the state of a frame, unless it has been searched at no higher cost."""
    frame, parent, memory = assembly.frames[depth], assembly.frames[depth - 1], assembly.memory
    frame.path, frame.earlier_path = parent.path, parent.earlier_path
    if depth == _ARMS_PER_WORD + 1:
        frame.path, frame.earlier_path = 0, parent.path
    frame.slot, frame.knots_before = 0, knots
    if depth > 2 * _ARMS_PER_WORD or frame.stems > _MOST_STEMS:
        return True
    frame.path = frame.path << 4 | frame.stem
    if len(memory) == 1 or frame.open > _MOST_OPEN:
        return True
    _write_state(space, assembly, depth)
    mixed = 0
    for word in range(_COST):
        mixed = (mixed * 1_000_003 + memory[0, word] % _PRIME) % _PRIME
    slot, is_same = 1 + (mixed & len(memory) - 2), True
    for word in range(_COST):
        is_same &= memory[slot, word] == memory[0, word]
        memory[slot, word] = memory[0, word]
    if is_same and memory[slot, _COST] <= frame.cost:
        return False
    frame.slot, memory[slot, _COST] = slot, frame.cost
    return True


@helper
def leave(assembly: Assembly, depth: int, knots: int) -> None:
    """A search that keeps all knots may skip only the states that led to none."""
    frame = assembly.frames[depth]
    if assembly.progress[0].keeps_all and knots > frame.knots_before:
        assembly.memory[frame.slot, 0] = 0


@helper
def _write_state(space: Space, assembly: Assembly, depth: int) -> None:
    frame, parent, state = assembly.frames[depth], assembly.frames[depth - 1], assembly.memory[0]
    reserved, library = assembly.reserved[depth], space.library
    state[0] = (depth << 10 | assembly.progress[0].start) << 10 | frame.stop
    if depth > 1 and parent.stem == reserved[frame.open - 1, STEM]:
        state[0] |= (parent.stop << 10 | frame.start) << 30  # what the steric rule will ask
    state[0] |= frame.before_cut << 50  # which tells the stems that join two strands
    state[1], state[2] = frame.path, frame.earlier_path
    for word in range(3, _COST):
        state[word] = 0
    for k in range(frame.open):
        stem, apart = reserved[k, STEM], 0
        if stem + 1 < frame.stems:  # whether the two may yet turn out to be one stem
            between = (
                library.start5[assembly.fragment[stem + 1]] - library.stop5[assembly.fragment[stem]]
            )
            apart = min(MAX_STEM_LOOP + 1, between)
        arm = ((reserved[k, START] << 10 | reserved[k, STOP]) << 4 | stem) << 4 | apart
        state[3 + k // 2] |= arm << 30 * (k % 2)
