"""Adding or removing one helix, with the energy, the genus and Nc kept up to date.

Only the groups that the helix crosses or belongs to are rebuilt, and the loop or gap around them.
"""

import numpy as np

from assembler.kernels.compiler import helper, kernel
from assembler.kernels.molecule import Molecule
from assembler.sampler.scoring import (
    CROSSINGS,
    ENERGY,
    FIELDS,
    GENUS,
    GROUP,
    PARTNER,
    STOP,
    UNMET,
    Scratch,
    is_uncrossed,
    loop_energy,
    score_knot,
    surroundings_energy,
)
from energy import Structure
from energy.structures.diagram import helices
from energy.thermo.tables import Integers


def new_replica(molecule: Molecule, scratch: Scratch, structure: Structure) -> Integers:
    rows = np.zeros((molecule.length + 1, FIELDS), np.int64)
    rows[:, PARTNER] = -1
    rows[-1, UNMET] = molecule.required_before[-1]
    for helix in helices(structure.pairs):
        _add(molecule, rows, scratch, *helix[0], len(helix))
    return rows


@kernel
def _add(molecule: Molecule, rows: Integers, scratch: Scratch, i: int, j: int, pairs: int) -> None:
    commit(scratch)
    toggle_helix(molecule, rows, scratch, i, j, pairs)


@helper
def commit(scratch: Scratch) -> None:
    """Forget how to undo the changes so far."""
    scratch.undo[0, 0] = 0


@helper
def undo(rows: Integers, scratch: Scratch) -> None:
    for entry in range(scratch.undo[0, 0], 0, -1):
        for field in range(FIELDS):
            rows[scratch.undo[entry, FIELDS], field] = scratch.undo[entry, field]


@helper
def toggle_helix(
    molecule: Molecule, rows: Integers, scratch: Scratch, i: int, j: int, pairs: int
) -> None:
    """Add the helix whose outer pair is (i, j) on free bases, or remove it if it is there."""
    adding, totals = rows[i, PARTNER] < 0, molecule.length
    start, stop = _reach_of_change(rows, i, j, pairs)
    parent = _enclosing_group(rows, start)
    _save(rows, scratch, totals)
    before = surroundings_energy(molecule, rows, parent, start, stop)
    count = _take_apart(rows, scratch, i, j, pairs, start, stop)
    for k in range(pairs):
        rows[i + k, PARTNER], rows[j - k, PARTNER] = (j - k, i + k) if adding else (-1, -1)
    required = molecule.required_before
    wanted = required[i + pairs] - required[i] + required[j + 1] - required[j + 1 - pairs]
    rows[totals, UNMET] += -wanted if adding else wanted
    _regroup(molecule, rows, scratch, count)
    change = surroundings_energy(molecule, rows, parent, start, stop) - before
    rows[totals, ENERGY] += change
    if parent >= 0:
        _save(rows, scratch, parent)
        rows[parent, ENERGY] += change


@helper
def _reach_of_change(rows: Integers, i: int, j: int, pairs: int) -> tuple[int, int]:
    """The span of the helix together with the groups that it crosses or belongs to."""
    if rows[i, PARTNER] >= 0:
        return rows[i, GROUP], rows[rows[i, GROUP], STOP]
    start, stop, base = i, j + 1, i + pairs
    while base <= j - pairs:
        if rows[base, PARTNER] >= 0:
            group = rows[base, GROUP]
            if i < group and rows[group, STOP] <= j:
                base = rows[group, STOP] - 1
            else:
                start, stop = min(start, group), max(stop, rows[group, STOP])
        base += 1
    return start, stop


@helper
def _enclosing_group(rows: Integers, start: int) -> int:
    base = start - 1
    while base >= 0:
        if rows[base, PARTNER] >= 0:
            base = rows[base, GROUP]
            if rows[base, STOP] > start:
                break
        base -= 1
    return base


@helper
def _take_apart(
    rows: Integers, scratch: Scratch, i: int, j: int, pairs: int, start: int, stop: int
) -> int:
    """List the bases of the helix and of the groups that it touches, and take those off the totals.

    Any other group met on the way lies in a gap of the helix's group, so it covers neither arm.
    """
    totals, count, base = len(rows) - 1, 0, start
    while base < stop:
        in_helix = i <= base < i + pairs or j - pairs < base <= j
        if rows[base, PARTNER] >= 0 and rows[base, GROUP] == base:
            end = rows[base, STOP]
            if not (in_helix or base < i < end or base < j < end):
                base = end
                continue
            for field in range(ENERGY, FIELDS):
                rows[totals, field] -= rows[base, field]
        if in_helix or rows[base, PARTNER] >= 0:
            _save(rows, scratch, base)
            scratch.touched[count] = base
            count += 1
        base += 1
    return count


@helper
def _regroup(molecule: Molecule, rows: Integers, scratch: Scratch, count: int) -> None:
    """Group the touched bases as `diagram.components` does. Inner groups are scored first."""
    waiting, open_groups = scratch.waiting, scratch.open_groups
    size = depth = 0
    for base in scratch.touched[:count]:
        partner = rows[base, PARTNER]
        if partner < 0:
            continue
        waiting[size] = base
        size += 1
        if partner > base:
            open_groups[depth, 0], open_groups[depth, 1] = size - 1, partner
            depth += 1
            continue
        while waiting[open_groups[depth - 1, 0]] > partner:
            depth -= 1
            open_groups[depth - 1, 1] = max(open_groups[depth - 1, 1], open_groups[depth, 1])
        if open_groups[depth - 1, 1] == base:
            depth -= 1
            _form_group(molecule, rows, scratch, waiting[open_groups[depth, 0] : size])
            size = open_groups[depth, 0]


@helper
def _form_group(molecule: Molecule, rows: Integers, scratch: Scratch, bases: Integers) -> None:
    group = bases[0]
    for base in bases:
        rows[base, GROUP] = group
    rows[group, STOP] = bases[-1] + 1
    if is_uncrossed(rows, group):
        score = loop_energy(molecule, rows, group), 0, 0
    else:
        score = score_knot(molecule, rows, scratch, bases)
    rows[group, ENERGY], rows[group, GENUS], rows[group, CROSSINGS] = score
    for field in range(ENERGY, FIELDS):
        rows[molecule.length, field] += rows[group, field]


@helper
def _save(rows: Integers, scratch: Scratch, index: int) -> None:
    scratch.undo[0, 0] += 1
    entry = scratch.undo[0, 0]
    for field in range(FIELDS):
        scratch.undo[entry, field] = rows[index, field]
    scratch.undo[entry, FIELDS] = index
