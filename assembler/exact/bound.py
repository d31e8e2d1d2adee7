"""The bound: the cheapest tiling of each segment by single arms and gaps.

The free bases between a knot's arms will be covered by gaps and by the arms of further stems. If
each arm may be chosen without its partner, the best cover is a quick sum that no real one beats.

    tiling[left][a, b] = least, over the pieces [a, k), of price + tiling[kind of piece][k, b]

`left` is the kind of the arm before the segment; a 3′ arm follows it. Fragments that a knot has yet
to open start at its position or later, so every `BLOCK` positions share a table made of only such
fragments, under prices tuned for them.
"""

from typing import NamedTuple

import numpy as np

from assembler.exact.fragments import Library
from assembler.exact.grammar import (
    ENERGY,
    FIRST,
    GAP,
    KNOT,
    OPEN,
    SHUT,
    Chart,
    best,
    list_rules,
    node,
    split_node,
)
from assembler.exact.prices import AFTER_3, AFTER_5, Pieces, flush_gain, stem_price
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper
from assembler.kernels.molecule import Energies, Indices, Molecule, clip, widen
from energy.thermo.tables import IMPOSSIBLE, INFINITE, Integers

BLOCK = 4


@by_address
class Bound(NamedTuple):
    tilings: Energies  # all tables; `row` finds a place in it
    table_start: Integers  # by block
    price3: Energies  # [block, 3′ arm]
    width: int


@by_address
class Openings(NamedTuple):
    """What it adds to the bound to open each fragment of a library, its 3′ arm paid for."""

    fragment: Energies
    arm: Energies  # the least over the fragments with this 5′ arm
    arm_stop: Indices
    segment: Energies  # [a, b]: the cheapest tiling that starts with a 5′ arm


def new_bound(pieces: Pieces, width: int) -> Bound:
    sides = width - np.arange(0, width, BLOCK)
    ends = np.cumsum(2 * sides * sides)
    return Bound(
        np.empty(ends[-1], np.int32),
        ends - 2 * sides * sides,
        np.empty((len(sides), len(pieces.price3)), np.int32),
        width,
    )


def new_openings(library: Library, width: int) -> Openings:
    stops = library.stop5[library.arm_first[:-1]]
    return Openings(
        np.empty_like(library.energy),
        np.empty_like(stops),
        stops,
        np.empty((width, width), np.int32),
    )


@helper
def row(bound: Bound, block: int, left: int, start: int) -> int:
    """The place of tiling[left][start, 0] in a block's table, were it stored."""
    first = block * BLOCK
    place: int = (
        bound.table_start[block] + (2 * (start - first) + left) * (bound.width - first) - first
    )
    return place


@helper
def tiling(bound: Bound, block: int, left: int, start: int, stop: int) -> int:
    return widen(bound.tilings[row(bound, block, left, start) + stop])


@helper
def list_fillers(molecule: Molecule, chart: Chart, pieces: Pieces, start: int) -> None:
    """List the first items of a gap at `start`, but for those that others always replace.

    An open gap is two fillers: all of it before the break, and all of it after.
    """
    count, cut = 0, molecule.strand.cut
    for stop in range(max(cut, start + 1), molecule.length if start == cut else cut + 1):
        price = best(chart, OPEN, start, stop)
        if price < IMPOSSIBLE:
            pieces.filler_stop[start, count], pieces.filler_price[start, count] = stop, price
            count += 1
    shut = SHUT if start < cut else GAP
    for rule in range(list_rules(molecule, chart, shut, start, molecule.length) * (start != cut)):
        kind, _, stop = split_node(chart, chart.rules[rule, FIRST])
        price = chart.rules[rule, ENERGY]
        if kind <= KNOT:
            price += chart.best[node(chart, kind, start, stop)]
        else:
            stop = start + 1
        if price < IMPOSSIBLE and price <= best(chart, GAP, start, stop):
            pieces.filler_stop[start, count], pieces.filler_price[start, count] = stop, price
            count += 1
    pieces.filler_count[start] = count


@helper
def fill_tilings(
    molecule: Molecule, library: Library, pieces: Pieces, bound: Bound, block: int, start: int
) -> None:
    """Fill the rows of the segments that begin at `start`."""
    gain, width = flush_gain(molecule.tables), bound.width
    after3, after5 = row(bound, block, AFTER_3, start), row(bound, block, AFTER_5, start)
    cells = bound.tilings
    cells[after3 + start : after3 + width] = INFINITE
    cells[after5 + start : after5 + width] = INFINITE
    for arm in range(pieces.first_arm3[start], pieces.first_arm3[start + 1]):
        if pieces.price3[arm] < IMPOSSIBLE:
            stop = pieces.arm3_stop[arm]
            _relax(
                cells,
                after5,
                cells,
                row(bound, block, AFTER_3, stop),
                widen(pieces.price3[arm]),
                stop,
                width,
            )
    _relax(cells, after3, cells, after5, 0, start, width)
    for arm in range(library.first_arm[start], library.first_arm[start + 1]):
        stop = widen(library.stop5[library.arm_first[arm]])
        _relax(
            cells,
            after3,
            cells,
            row(bound, block, AFTER_5, stop),
            widen(pieces.price5[arm]),
            stop,
            width,
        )
    for filler in range(pieces.filler_count[start]):
        stop, price = pieces.filler_stop[start, filler], pieces.filler_price[start, filler]
        _relax(cells, after3, cells, row(bound, block, AFTER_3, stop), price, stop, width)
    for stop in range(start + 1, width):
        cells[after5 + stop] = min(cells[after5 + stop] - gain, cells[after3 + stop])
    cells[after3 + start], cells[after5 + start] = 0, -gain


@helper
def fill_openings(
    molecule: Molecule,
    library: Library,
    pieces: Pieces,
    bound: Bound,
    openings: Openings,
    start: int,
) -> None:
    """Price the fragments at `start`, of any library, against the table of their block.

    A fragment splits a segment in two. Joined again by any tiling of its 3′ arm, the halves are
    a tiling of the whole, so they cost at least the whole's tiling less the arm's.
    """
    block, width = start // BLOCK, bound.width
    openings.segment[start, start:] = INFINITE
    for arm in range(library.first_arm[start], library.first_arm[start + 1]):
        least = INFINITE
        for fragment in range(library.arm_first[arm], library.arm_first[arm + 1]):
            start3, stop3 = widen(library.start3[fragment]), widen(library.stop3[fragment])
            # Anything but a 3′ arm may lose the flush on either side.
            paid = tiling(bound, block, AFTER_3, start3, stop3) + 2 * flush_gain(molecule.tables)
            if pieces.arm3_at[start3, stop3] >= 0:
                paid = min(paid, bound.price3[block, pieces.arm3_at[start3, stop3]])
            extra = library.energy[fragment] + stem_price(molecule.tables) - clip(paid)
            openings.fragment[fragment] = extra
            least = min(least, extra)
        openings.arm[arm] = least
        stop = widen(library.stop5[library.arm_first[arm]])
        source = row(bound, block, AFTER_5, stop)
        _relax(openings.segment[start], 0, bound.tilings, source, least, stop, width)


@helper
def _relax(
    target: Energies, at: int, source: Energies, origin: int, price: int, start: int, stop: int
) -> None:
    """target[at + b] = min(itself, price + source[origin + b]), in a form that vectorises."""
    into, rest = target[at + start : at + stop], source[origin + start : origin + stop]
    for b in range(len(into)):
        into[b] = min(into[b], np.int32(rest[b] + price))
