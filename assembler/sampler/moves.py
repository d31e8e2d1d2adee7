"""One Metropolis-Hastings move: give a random base another helix, or none.

That adds, removes or swaps a helix; keeping the base's pair and redrawing the ends resizes one.
Both directions of a move draw from the same state, the one without the base's helix, so the ratio
of their chances is known exactly and detailed balance holds.
"""

import math

import numpy as np
from numpy.typing import NDArray

from assembler.kernels.compiler import helper, kernel
from assembler.kernels.molecule import Molecule
from assembler.kernels.randomness import RandomState, below, uniform
from assembler.sampler.replica import commit, toggle_helix, undo
from assembler.sampler.scoring import ENERGY, PARTNER, STERIC_CLASH, UNMET, Scratch
from energy.thermo import formulas
from energy.thermo.tables import Integers

Chances = NDArray[np.float64]  # [base, c]: the running sum over its partners before c

# Replicas may leave a constrained base unpaired, or break the steric rule, at this price. Some
# admissible structures can be reached no other way. Such states are never reported.
_TRESPASS = 800
_RESIZE, _NO_HELIX = 0.3, 0.08
_TRIM = 0.3  # each pair left off an end makes a helix this much less likely to be drawn
_MOST_STABLE = -1400.0


def partner_chances(molecule: Molecule) -> Chances:
    """Favour the partners that lie in a stable helix, and near ones."""
    length = molecule.length
    helix = np.zeros((length, length))
    _helix_energies(molecule, helix)
    span = np.abs(np.subtract.outer(np.arange(length), np.arange(length)))
    weight = molecule.can_pair * np.exp(-np.clip(helix, _MOST_STABLE, 0) / 300) / (30 + span) ** 1.5
    chances = np.zeros((length, length + 1))
    np.cumsum(weight + weight.T, axis=1, out=chances[:, 1:])
    return np.asarray(chances / np.maximum(chances[:, -1:], 1e-300))


@kernel
def _helix_energies(molecule: Molecule, helix: Chances) -> None:
    """The stacking energy of the longest helix through each pair."""
    can_pair, length = molecule.can_pair, molecule.length
    for i in range(length):
        for j in range(i, length):
            if can_pair[i, j] and not (i > 0 and j + 1 < length and can_pair[i - 1, j + 1]):
                pairs, energy = 1, 0
                while can_pair[i + pairs, j - pairs]:
                    p, q = i + pairs, j - pairs
                    energy += formulas.link(molecule.tables, molecule.strand, p - 1, q + 1, p, q)
                    pairs += 1
                for k in range(pairs):
                    helix[i + k, j - k] = energy


@helper
def effective_energy(rows: Integers) -> int:
    clashes = (rows[-1, ENERGY] + STERIC_CLASH // 2) // STERIC_CLASH
    energy: int = (
        rows[-1, ENERGY] - STERIC_CLASH * clashes + _TRESPASS * (clashes + rows[-1, UNMET])
    )
    return energy


@helper
def move(
    molecule: Molecule,
    chances: Chances,
    rows: Integers,
    scratch: Scratch,
    random: RandomState,
    thermal_energy: float,
) -> bool:
    """Try one move, and say whether it changed the structure."""
    base = below(random, molecule.length)
    old_partner, resizing = rows[base, PARTNER], uniform(random) < _RESIZE
    partner = old_partner if resizing else _draw_partner(chances[base], random)
    if partner < 0 and old_partner < 0:
        return False
    old = _helix_at(rows, base)
    new, forth, back = (0, 0, 0), 1.0, 1.0
    if partner >= 0:
        i, j = min(base, partner), max(base, partner)
        if not _is_free(rows, old, partner):
            return False
        outer, inner = _room(molecule, rows, old, i, j)
        outwards, inwards = _draw_extent(random, outer), _draw_extent(random, inner)
        new = i - outwards, j + outwards, outwards + 1 + inwards
        if new[2] < 2 or new == old or _continues_helix(rows, old, new):
            return False
        forth = _extent_chance(outwards, outer) * _extent_chance(inwards, inner)
    if old_partner >= 0:
        i, j = min(base, old_partner), max(base, old_partner)
        outer, inner = _room(molecule, rows, old, i, j)
        back = _extent_chance(i - old[0], outer) * _extent_chance(old[0] + old[2] - 1 - i, inner)
    if not resizing:
        forth *= _partner_chance(chances[base], partner)
        back *= _partner_chance(chances[base], old_partner)

    before = effective_energy(rows)
    commit(scratch)
    for i, j, pairs in old, new:
        if pairs:
            toggle_helix(molecule, rows, scratch, i, j, pairs)
    if accepts(effective_energy(rows) - before, thermal_energy, back / forth, random):
        return True
    undo(rows, scratch)
    return False


@helper
def accepts(change: int, thermal_energy: float, proposal_ratio: float, random: RandomState) -> bool:
    return uniform(random) < proposal_ratio * math.exp(min(700.0, -change / thermal_energy))


@helper
def _draw_partner(running: Chances, random: RandomState) -> int:
    chance = (uniform(random) - _NO_HELIX) / (1 - _NO_HELIX)
    if not 0 <= chance < running[-1]:
        return -1
    low, high = 0, len(running) - 2
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if running[middle + 1] > chance else (middle + 1, high)
    return low


@helper
def _partner_chance(running: Chances, partner: int) -> float:
    return (
        _NO_HELIX
        if partner < 0
        else float((1 - _NO_HELIX) * (running[partner + 1] - running[partner]))
    )


@helper
def _draw_extent(random: RandomState, room: int) -> int:
    """How many of `room` possible pairs to take: all, less a geometric number."""
    while room and uniform(random) < _TRIM:
        room -= 1
    return room


@helper
def _extent_chance(extent: int, room: int) -> float:
    return _TRIM ** (room - extent) * (1 - _TRIM if extent else 1.0)


@helper
def _helix_at(rows: Integers, base: int) -> tuple[int, int, int]:
    """The outer pair and the number of pairs of the helix that holds `base`, or zeros."""
    if rows[base, PARTNER] < 0:
        return 0, 0, 0
    i, j, pairs = min(base, rows[base, PARTNER]), max(base, rows[base, PARTNER]), 1
    while i > 0 and rows[i - 1, PARTNER] == j + 1:
        i, j = i - 1, j + 1
    while rows[i + pairs, PARTNER] == j - pairs and i + pairs < j - pairs:
        pairs += 1
    return i, j, pairs


@helper
def _is_free(rows: Integers, leaving: tuple[int, int, int], base: int) -> bool:
    i, j, pairs = leaving
    return bool(rows[base, PARTNER] < 0 or i <= base < i + pairs or j - pairs < base <= j)


@helper
def _room(
    molecule: Molecule, rows: Integers, leaving: tuple[int, int, int], i: int, j: int
) -> tuple[int, int]:
    """How many pairs could stack on (i, j), outwards and inwards."""
    outer = inner = 0
    while (
        i > outer
        and j + outer + 1 < molecule.length
        and _may_form(molecule, rows, leaving, i - outer - 1, j + outer + 1)
    ):
        outer += 1
    while _may_form(molecule, rows, leaving, i + inner + 1, j - inner - 1):
        inner += 1
    return outer, inner


@helper
def _may_form(
    molecule: Molecule, rows: Integers, leaving: tuple[int, int, int], i: int, j: int
) -> bool:
    return (
        bool(molecule.can_pair[i, j]) and _is_free(rows, leaving, i) and _is_free(rows, leaving, j)
    )


@helper
def _continues_helix(
    rows: Integers, leaving: tuple[int, int, int], new: tuple[int, int, int]
) -> bool:
    """Two helices end to end would be one, which no move could take apart again."""
    i, j, pairs = new
    if i > 0 and rows[i - 1, PARTNER] == j + 1 and not _is_free(rows, leaving, i - 1):
        return True
    return bool(rows[i + pairs, PARTNER] == j - pairs) and not _is_free(rows, leaving, i + pairs)
