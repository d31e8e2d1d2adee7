"""Branch and bound over the cliques that form one knot with a given first base.

The search tries every way to pick stems that do not overlap, and gives a branch up as soon as even
its best completion cannot beat the energy to beat.

    5′ ─AAAA──BBB──┊───aaaa────bbb─ 3′      A, B placed; a, b reserved; ┊ is where the search stands
            gap    a further stem may open here, or a closes

Arms are placed from 5′ to 3′. An open stem has its 5′ arm placed and its 3′ arm reserved. A step
closes the nearest reserved arm, or opens a fragment before it that overlaps none. Each placed arm
is a frame of an explicit stack, so the search can return to Python at any step and resume.

A knot that stops at j is kept if its energy is below `target[j]`.
"""

from assembler.exact import crossings, memory
from assembler.exact.assembly import (
    START,
    STEM,
    STOP,
    UNKNOWN,
    Assembly,
    Space,
    beyond_nearest,
    overhead,
    still_to_come,
    to_come_with,
)
from assembler.exact.bound import BLOCK, tiling
from assembler.exact.grammar import GAP, KNOT, best, node
from assembler.exact.knots import Knots, has_room
from assembler.exact.prices import AFTER_3, AFTER_5, stem_price
from assembler.exact.words import may_spell
from assembler.kernels.compiler import helper
from assembler.kernels.molecule import widen
from energy.thermo import formulas

_STEPS_PER_CALL = 30_000


@helper
def begin(space: Space, assembly: Assembly) -> None:
    """Start the search at `progress.start`, once the targets are set."""
    progress, frame = assembly.progress[0], assembly.frames[0]
    for stop in range(progress.start, space.chart.width):
        assembly.target[stop] -= _span_term(space, progress.start, stop)
    assembly.tail[:] = UNKNOWN
    progress.depth = frame.stems = frame.open = frame.cost = frame.joining = frame.before_cut = 0
    frame.path = frame.earlier_path = frame.slot = 0
    frame.overhead = overhead(space, 1, 0, 1, 1)
    frame.next_fragment = space.library.arm_first[space.library.first_arm[progress.start]]


@helper
def _span_term(space: Space, start: int, stop: int) -> int:
    return formulas.span_term(space.molecule.tables, space.molecule.strand, start, stop)


@helper
def pause_at(assembly: Assembly) -> int:
    """The count of steps at which a kernel that starts now should return to Python."""
    steps: int = assembly.progress[0].steps + _STEPS_PER_CALL
    return steps


@helper
def advance(space: Space, assembly: Assembly, knots: Knots, pause: int) -> bool:
    """Search on, and say whether the end came before the `pause` or a full `knots`."""
    progress, library = assembly.progress[0], space.library
    last_first = library.arm_first[library.first_arm[progress.start + 1]]
    while progress.depth >= 0:
        if progress.steps >= pause or not has_room(knots):
            return False
        progress.steps += 1
        depth = progress.depth
        frame = assembly.frames[depth]
        if depth > 0 and frame.next_base < 0:
            frame.next_base = frame.stop - 1
            frame.next_arm = library.first_arm[frame.stop] - 1
            frame.next_fragment = library.arm_first[frame.next_arm + 1]
            if _close(space, assembly, knots, depth):
                progress.depth += memory.is_new(space, assembly, depth + 1, knots.total[0])
            continue
        if depth > 0:
            fragment = _next_opening(space, assembly, depth)
        else:
            fragment = frame.next_fragment if frame.next_fragment < last_first else -1
            frame.next_fragment += 1
        if fragment < 0:
            memory.leave(assembly, depth, knots.total[0])
            progress.depth -= 1
        elif _open(space, assembly, depth, fragment):
            progress.depth += memory.is_new(space, assembly, depth + 1, knots.total[0])
    return True


@helper
def _next_opening(space: Space, assembly: Assembly, depth: int) -> int:
    """The next fragment that the bound allows here, or −1. One test rejects a whole base or arm."""
    library, openings, frame = space.library, space.openings, assembly.frames[depth]
    limit = assembly.reserved[depth, frame.open - 1, START]
    base, arm, fragment = frame.next_base, frame.next_arm, frame.next_fragment
    paid, arm_bound, so_far = frame.bound, frame.arm_bound, frame.so_far
    while True:
        for candidate in range(fragment, library.arm_first[arm + 1]):
            if arm_bound + openings.fragment[candidate] < 0 and (
                so_far + library.energy[candidate] + to_come_with(space, assembly, depth, candidate)
                < 0
            ):
                frame.next_base, frame.next_arm, frame.next_fragment = base, arm, candidate + 1
                frame.bound, frame.arm_bound, frame.so_far = paid, arm_bound, so_far
                return candidate
        while True:
            arm += 1
            while arm >= library.first_arm[base + 1]:
                base += 1
                if base + 2 > limit:
                    return -1
                if base == frame.stop or base % BLOCK == 0:
                    frame.beyond = beyond_nearest(space, assembly, depth, base // BLOCK)
                so_far = frame.cost + frame.overhead + best(space.chart, GAP, frame.stop, base)
                paid, so_far = so_far + frame.beyond, so_far + stem_price(space.molecule.tables)
                arm = library.first_arm[base + (paid + openings.segment[base, limit] >= 0)]
            stop = widen(openings.arm_stop[arm])
            if stop > limit:  # and so do the later arms of this base
                arm = library.first_arm[base + 1] - 1
                continue
            arm_bound = paid + tiling(space.bound, base // BLOCK, AFTER_5, stop, limit)
            if arm_bound + openings.arm[arm] < 0:
                break
        fragment = library.arm_first[arm]


@helper
def _open(space: Space, assembly: Assembly, depth: int, fragment: int) -> int:
    """Write the frame that opens a fragment, and return 1 if it is worth entering."""
    library, reserved = space.library, assembly.reserved
    frame, child = assembly.frames[depth], assembly.frames[depth + 1]
    start3, stop3, stem = library.start3[fragment], library.stop3[fragment], frame.stems
    if stem + 1 == crossings.MAX_STEMS:
        assembly.progress[0].overflowed = True
        return 0
    later, crossed = 0, 0
    for k in range(frame.open):
        if reserved[depth, k, START] >= stop3:
            later += 1
        else:
            crossed |= 1 << reserved[depth, k, STEM]
    for k in range(frame.open):
        for field in range(3):
            reserved[depth + 1, k + (k >= later), field] = reserved[depth, k, field]
    reserved[depth + 1, later, STEM] = stem
    reserved[depth + 1, later, START], reserved[depth + 1, later, STOP] = start3, stop3
    child.stem, child.left = stem, AFTER_5
    child.start, child.stop = library.start5[fragment], library.stop5[fragment]
    child.stems, child.open, child.next_base = stem + 1, frame.open + 1, -1
    child.cost, child.overhead = library.energy[fragment], frame.overhead
    if depth > 0:
        child.cost += frame.cost + best(space.chart, GAP, frame.stop, child.start)
        child.overhead += stem_price(space.molecule.tables)
    bound = child.cost + still_to_come(space, assembly, depth + 1)
    if bound + child.overhead >= 0:
        return 0

    assembly.fragment[stem], strand = fragment, space.molecule.strand
    child.joining = frame.joining | int(formulas.joins(strand, child.start, widen(start3))) << stem
    child.before_cut = frame.before_cut + (child.start < strand.cut)
    crosses = assembly.crosses[stem + 1]
    for other in range(stem):
        crosses[other] = assembly.crosses[stem, other] | (crossed >> other & 1) << stem
    crosses[stem] = crossed
    # Neither the genus nor the cycles of the bands' crossing graph fall as stems are added.
    genus = max(1, crossings.genus(crosses, stem + 1, assembly.crosses[0]))
    bands, count, components = crossings.primitive_counts(crosses, stem + 1, child.joining)
    child.overhead = overhead(space, genus, count + components - 1, stem + 1, bands)
    word, tables = assembly.word, space.molecule.tables
    if len(word.letters):
        if not _fits_word(assembly, depth + 1):
            return 0
        # The word's terms are certain. The bound charges each missing stem a cut or a crossing.
        cuts = stem + 1 - len(word.letters) // 2
        whole = sum(formulas.knot_terms(tables, word.genus, word.crossings, stem + 1, stem + 1, 0))
        child.overhead = max(child.overhead, whole + cuts * min(tables.mu_c, tables.band_cut))
    return int(genus <= space.molecule.max_genus and bound + child.overhead < 0)


@helper
def _close(space: Space, assembly: Assembly, knots: Knots, depth: int) -> int:
    """Write the frame that places the nearest reserved arm; return 1 if it is worth entering."""
    frames, reserved, tables = assembly.frames, assembly.reserved, space.molecule.tables
    frame, child = frames[depth], frames[depth + 1]
    child.open, child.stems, child.next_base = frame.open - 1, frame.stems, -1
    child.stem, child.left = reserved[depth, child.open, STEM], AFTER_3
    child.start, child.stop = (
        reserved[depth, child.open, START],
        reserved[depth, child.open, STOP],
    )
    crosses = assembly.crosses[frame.stems]
    if crosses[child.stem] == 0:
        return 0
    gap = child.start - frame.stop
    child.cost, child.overhead = (
        frame.cost + best(space.chart, GAP, frame.stop, child.start),
        frame.overhead,
    )
    child.joining = frame.joining
    child.before_cut = frame.before_cut + (child.start < space.molecule.strand.cut)
    joins, last_joins = frame.joining >> child.stem & 1 == 1, frame.joining >> frame.stem & 1 == 1
    if formulas.is_flush(frame.left == AFTER_5, False, gap) and not (joins or last_joins):
        child.cost += tables.flush
    if frames[depth - 1].stem == child.stem and depth > 1 and not joins:
        before, arm = frame.start - frames[depth - 1].stop, frame.stop - frame.start
        groove, before, after = formulas.spanning(frame.left == AFTER_5, last_joins, before, gap)
        if not formulas.strand_fits(tables, groove, before, arm, after):
            return 0
        child.cost += formulas.groove_strain(tables, groove, before, arm, after)
    if (
        frame.left == AFTER_3
        and frame.stem == child.stem + 1
        and crosses[frame.stem] == crosses[child.stem]
        and joins == last_joins
    ):
        # Parallel and this close, the two are one stem, which is a fragment of its own.
        outer, inner = assembly.fragment[child.stem], assembly.fragment[frame.stem]
        if space.library.start5[inner] - space.library.stop5[outer] + gap <= formulas.MAX_STEM_LOOP:
            return 0
    still_open = 0
    for k in range(child.open):
        still_open |= 1 << reserved[depth, k, STEM]
        for field in range(3):
            reserved[depth + 1, k, field] = reserved[depth, k, field]
    if len(assembly.word.letters) and not _fits_word(assembly, depth + 1):
        return 0
    if child.open == 0:
        _finish(space, assembly, knots, depth + 1)
        return 0
    if child.cost + child.overhead + still_to_come(space, assembly, depth + 1) >= 0:
        return 0
    # Stems that close without crossing an open one are a knot of their own, inside a gap.
    return int(crossings.component(crosses, child.stems, child.stem) & still_open != 0)


@helper
def _fits_word(assembly: Assembly, depth: int) -> bool:
    arms, owed = assembly.word.arms, assembly.frames[depth].open
    for place in range(depth):
        arms[place] = assembly.frames[place + 1].stem
    for k in range(owed):
        arms[depth + k] = assembly.reserved[depth, owed - 1 - k, STEM]
    return may_spell(assembly.word, depth + owed, depth, assembly.frames[depth].joining)


@helper
def _finish(space: Space, assembly: Assembly, knots: Knots, depth: int) -> None:
    """Score a whole knot, and keep it if it meets its target."""
    progress, last, tables = assembly.progress[0], assembly.frames[depth], space.molecule.tables
    if last.cost + last.overhead >= assembly.target[last.stop]:
        return
    crosses = assembly.crosses[last.stems]
    genus = crossings.genus(crosses, last.stems, assembly.crosses[0])
    bands, count, _ = crossings.primitive_counts(crosses, last.stems, last.joining)
    own = last.cost + sum(formulas.knot_terms(tables, genus, count, last.stems, bands, 0))
    if own >= assembly.target[last.stop]:
        return
    energy = own + _span_term(space, progress.start, last.stop)
    knot, place = knots.total[0], node(space.chart, KNOT, progress.start, last.stop)
    for arm in range(depth):
        frame = assembly.frames[arm + 1]
        knots.arms[knots.first_arm[knot] + arm] = 2 * assembly.fragment[frame.stem] + (
            frame.left == AFTER_3
        )
    knots.node[knot], knots.energy[knot] = place, energy
    knots.first_arm[knot + 1] = knots.first_arm[knot] + depth
    knots.total[0] += 1
    space.chart.best[place] = min(space.chart.best[place], energy)
    if not progress.keeps_all:
        assembly.target[last.stop] = own
        assembly.tail[:] = UNKNOWN
