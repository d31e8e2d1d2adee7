"""Prices for single arms, such that no fragment costs less than its two arms together.

A stem's energy belongs to both of its arms, but the bound looks at one arm at a time. So the energy
is split between them, and the fairer the split, the tighter the bound.

Each base has a price. A 3′ arm costs the sum over its bases, and a 5′ arm the least that this
leaves of any fragment that has it. Any base prices give valid arm prices; subgradient steps only
look for those under which the cheapest tiling of a suffix is as dear as it can be.

Two choices make the prices hold up deep in the search. The mean of the late steps is used, since
the best single step fits only the root. And prices drift down, which moves a fragment's gain to
its 3′ arm: the bound sees exactly when a 5′ arm is lost, but a lost 3′ arm only through its price.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assembler.exact.fragments import Library
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper
from assembler.kernels.molecule import Energies, Indices, Molecule
from energy.thermo import formulas
from energy.thermo.tables import INFINITE, Integers, Tables

_START_PRICE = -40.0
_FEWEST_STEPS, _MOST_STEPS = 14, 160
_FRAGMENTS_PER_NODE = 70  # so many are priced in the time of one step of the search, or more
_SEARCHED_PER_STEP = 1200
_FIRST_STEP, _STEP_DECAY = 40.0, 0.15
_DRIFT, _EVIDENCE_SHARE = 0.1, 1.4
_TRIAL, _MEAN, _GRADIENT, _EVIDENCE = range(4)
AFTER_3, AFTER_5 = 0, 1  # the kind of arm on the left of a segment


@by_address
class Pieces(NamedTuple):
    """What a tiling is made of: arms, and the unpaired bases, branches and knots of gaps."""

    arm3_at: Indices  # [start, stop]: the number of that 3′ arm, or −1
    arm3_of: Indices  # by fragment
    arm3_start: Integers
    arm3_stop: Integers
    first_arm3: Integers  # [base]: the first 3′ arm that starts here or later
    price5: Energies  # by 5′ arm
    price3: Energies  # by 3′ arm
    filler_count: Integers  # [start]
    filler_stop: Integers  # [start, filler]
    filler_price: Integers


@by_address
class Tuning(NamedTuple):
    base_prices: NDArray[np.float64]  # [_TRIAL | _MEAN | _GRADIENT | _EVIDENCE, base]
    price_before: Integers  # [base]: running sum of the rounded base prices
    cheapest_with: Integers  # [5′ arm]: the fragment that sets its price
    suffix: Integers  # [AFTER_3 | AFTER_5, base]: the cheapest tiling from here to the end
    choice: Integers  # [base]: its first piece, as (stop, 5′ arm or −1, whether a 3′ arm)
    searched: Integers  # one element: the search's steps when prices were last tuned
    filler_limit: Integers  # [start]: the fillers that stop here or later are left out
    fewest_steps: int = _FEWEST_STEPS


def new_pieces(library: Library, width: int) -> tuple[Pieces, Tuning]:
    arm3_at = np.full((width, width), -1, np.int32)
    arm3_at[library.start3, library.stop3] = 0
    start, stop = np.nonzero(arm3_at == 0)
    arm3_at[start, stop] = np.arange(len(start))
    arms5 = len(library.arm_first) - 1
    pieces = Pieces(
        arm3_at,
        arm3_at[library.start3, library.stop3],
        start.copy(),
        stop.copy(),
        np.searchsorted(start, np.arange(width + 1)),
        np.empty(arms5, np.int32),
        np.empty(len(start), np.int32),
        np.zeros(width, np.int64),
        np.empty((width, 2 * width), np.int64),
        np.empty((width, 2 * width), np.int64),
    )
    tuning = Tuning(
        np.outer((_START_PRICE, _START_PRICE, 0, 0), np.ones(width)),
        np.zeros(width, np.int64),
        np.empty(arms5, np.int64),
        np.empty((2, width), np.int64),
        np.empty((width, 2, 3), np.int64),
        np.zeros(1, np.int64),
        np.full(width, width),
    )
    return pieces, tuning


def for_a_wide_search(tuning: Tuning, steps: int, longest_filler: int) -> Tuning:
    """A window's pass keeps these prices, and takes far more than the `steps` of the optimum's.

    Without long fillers, the cheapest tiling has arms in it whose prices can be corrected.
    """
    limit = np.arange(len(tuning.filler_limit)) + longest_filler
    fewest = min(_MOST_STEPS, max(_FEWEST_STEPS, steps // _SEARCHED_PER_STEP))
    return tuning._replace(filler_limit=limit, fewest_steps=fewest)


@helper
def stem_price(tables: Tables) -> int:
    """The least that one more stem adds to a knot: it brings a crossing or a cut."""
    return tables.extra_stem + min(tables.mu_c, tables.band_cut)


@helper
def flush_gain(tables: Tables) -> int:
    """What an empty gap from a 5′ to a 3′ arm may save."""
    return max(0, -tables.flush)


@helper
def price_arms(
    molecule: Molecule, library: Library, pieces: Pieces, tuning: Tuning, start: int, searched: int
) -> None:
    """Set the arm prices for the fragments that begin at `start` or later.

    The more steps the search has taken since the last call, the longer it pays to tune.
    """
    fragments = len(library.energy) - library.arm_first[library.first_arm[start]]
    affordable = (searched - tuning.searched[0]) * _FRAGMENTS_PER_NODE // (fragments + 1000)
    steps, tuning.searched[0] = min(_MOST_STEPS, max(tuning.fewest_steps, affordable)), searched
    prices = tuning.base_prices
    _price_evidence(molecule, prices[_EVIDENCE], start)
    for step in range(steps):
        _split_fragments(molecule, library, pieces, tuning, start, prices[_TRIAL])
        _tile_suffix(molecule, library, pieces, tuning, start)
        _move_prices(library, tuning, start, step, steps)
    for base in range(molecule.length):
        prices[_TRIAL, base] = prices[_MEAN, base]
    _split_fragments(molecule, library, pieces, tuning, start, prices[_MEAN])
    # Raise each 3′ arm as far as its fragments allow.
    pieces.price3[:] = INFINITE
    for arm in range(library.first_arm[start], len(pieces.price5)):
        for fragment in range(library.arm_first[arm], library.arm_first[arm + 1]):
            left = library.energy[fragment] + stem_price(molecule.tables) - pieces.price5[arm]
            arm3 = pieces.arm3_of[fragment]
            pieces.price3[arm3] = min(pieces.price3[arm3], left)


@helper
def _price_evidence(molecule: Molecule, prices: NDArray[np.float64], start: int) -> None:
    """Give a base all that evidence offers it as a 3′ partner: the steps are too small for that."""
    for partner in range(start, molecule.length if len(molecule.strand.pair_energies) else 0):
        for base in range(partner, molecule.length):
            if molecule.can_pair[partner, base]:
                offer = _EVIDENCE_SHARE * formulas.pair_energy(molecule.strand, partner, base)
                prices[base] = min(prices[base], offer)


@helper
def _split_fragments(
    molecule: Molecule,
    library: Library,
    pieces: Pieces,
    tuning: Tuning,
    start: int,
    prices: NDArray[np.float64],
) -> None:
    before = tuning.price_before
    before[start] = 0
    for base in range(start, molecule.length):
        before[base + 1] = before[base] + int(prices[base] + tuning.base_prices[_EVIDENCE, base])
    for arm3 in range(pieces.first_arm3[start], len(pieces.price3)):
        pieces.price3[arm3] = before[pieces.arm3_stop[arm3]] - before[pieces.arm3_start[arm3]]
    for arm in range(library.first_arm[start], len(pieces.price5)):
        least, cheapest = INFINITE, 0
        for fragment in range(library.arm_first[arm], library.arm_first[arm + 1]):
            left = library.energy[fragment] - pieces.price3[pieces.arm3_of[fragment]]
            if left < least:
                least, cheapest = left, fragment
        pieces.price5[arm], tuning.cheapest_with[arm] = (
            least + stem_price(molecule.tables),
            cheapest,
        )


@helper
def _tile_suffix(
    molecule: Molecule, library: Library, pieces: Pieces, tuning: Tuning, start: int
) -> None:
    suffix = tuning.suffix
    suffix[AFTER_3, molecule.length] = suffix[AFTER_5, molecule.length] = 0
    for base in range(molecule.length - 1, start - 1, -1):
        least, stop, arm5 = INFINITE, base + 1, -1
        for filler in range(pieces.filler_count[base]):
            end = pieces.filler_stop[base, filler]
            price = pieces.filler_price[base, filler] + suffix[AFTER_3, end]
            if price < least and end < tuning.filler_limit[base]:
                least, stop = price, end
        for arm in range(library.first_arm[base], library.first_arm[base + 1]):
            end = library.stop5[library.arm_first[arm]]
            if pieces.price5[arm] + suffix[AFTER_5, end] < least:
                least, stop, arm5 = pieces.price5[arm] + suffix[AFTER_5, end], end, arm
        least3, stop3 = INFINITE, base + 1
        for arm in range(pieces.first_arm3[base], pieces.first_arm3[base + 1]):
            end = pieces.arm3_stop[arm]
            if pieces.price3[arm] + suffix[AFTER_3, end] < least3:
                least3, stop3 = pieces.price3[arm] + suffix[AFTER_3, end], end
        for left in range(2):
            with3 = least3 - left * flush_gain(molecule.tables)
            suffix[left, base] = min(least, with3)
            choice = tuning.choice[base, left]
            choice[0], choice[1], choice[2] = (stop3, -1, 1) if with3 < least else (stop, arm5, 0)


@helper
def _move_prices(library: Library, tuning: Tuning, start: int, step: int, steps: int) -> None:
    """Raise the bases of the tiling's 3′ arms, and lower those that its 5′ arms count on."""
    gradient = tuning.base_prices[_GRADIENT]
    gradient[:] = 0
    base, left = start, AFTER_3
    while base < len(gradient) - 1:
        stop, arm5 = tuning.choice[base, left, 0], tuning.choice[base, left, 1]
        if tuning.choice[base, left, 2]:
            for covered in range(base, stop):
                gradient[covered] += 1
        if arm5 >= 0:
            fragment = tuning.cheapest_with[arm5]
            for covered in range(library.start3[fragment], library.stop3[fragment]):
                gradient[covered] -= 1
        base, left = stop, AFTER_5 if arm5 >= 0 else AFTER_3
    size = _FIRST_STEP / (1 + _STEP_DECAY * step)
    trial, mean = tuning.base_prices[_TRIAL], tuning.base_prices[_MEAN]
    for base in range(start, len(gradient)):
        trial[base] += size * (gradient[base] - _DRIFT)
        mean[base] += (trial[base] - mean[base]) / max(1, step + 1 - steps // 3)
