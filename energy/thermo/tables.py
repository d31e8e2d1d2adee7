"""A model and a sequence as the integers that `formulas` reads, in 0.01 kcal/mol."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from energy.errors import InputError, check_number
from energy.thermo.codes import codes_of
from energy.thermo.corrections import apply_corrections
from energy.thermo.grooves import RELAXED_LINK, strand_lengths
from energy.thermo.model import KNOT_FIELDS, NOT_NEGATIVE, Model
from energy.thermo.vienna import DEFAULT_SALT, ZERO_CELSIUS, read_loop_tables

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
NO_DATA_BELOW = -500  # for a missing reactivity, programs write −999 or −500

# Three of these still fit 32 bits. Any sum above IMPOSSIBLE has an infinite part.
INFINITE = 500_000_000
IMPOSSIBLE = INFINITE // 2
NOT_SPECIAL = INFINITE
DEEP, SHALLOW = 0, 1
GC_PAIRS, AU_PAIRS, OTHER_PAIR = (1, 2), (5, 6), 7
BEYOND_END = 5
NO_CUT = -1

PAIR_TYPE = np.full((6, 6), OTHER_PAIR, np.int64)
PAIR_TYPE[[2, 3, 3, 4, 1, 4], [3, 2, 4, 3, 4, 1]] = range(1, 7)

_GAS_CONSTANT = 0.00198717  # kcal/(mol K)
_LONGEST_SPECIAL_HAIRPIN = 6
_LARGEST_PAIR_ENERGY = 1000  # kcal/mol


class Tables(NamedTuple):
    """Loop tables are indexed by pair types and bases, in the codes of `vienna`."""

    stack: Integers
    hairpin: Integers
    bulge: Integers
    interior: Integers
    asymmetry: Integers
    loop_growth: float
    salt_by_links: Integers  # the tables above include it, as far as they go
    special_hairpin: int
    interior_1x1: Integers
    interior_1x2: Integers
    interior_2x2: Integers
    mismatch_hairpin: Integers
    mismatch_interior: Integers
    mismatch_1xn: Integers
    mismatch_2x3: Integers
    exterior_stem: Integers
    multiloop_stem: Integers
    multiloop_closing: int
    multiloop_base: int
    duplex_start: int
    loop_end: Integers
    stem_end: Integers
    shortest_strand: Integers
    relaxed_strand: Integers
    mu_g: int
    mu_c: int
    knot_start: int
    extra_stem: int
    band_cut: int
    stem_loop: int
    gap_base: int
    gap_branch: int
    flush: int
    knot_in_knot: int
    knot_in_loop: int
    stem_gc: int
    stem_au: int
    stem_gu: int
    deep_strain: int
    shallow_strain: int
    knot_reach: int
    knot_between: int


class Strand(NamedTuple):
    """What the formulas know of one sequence."""

    codes: Integers  # one more than the bases, so that index −1 is also beyond the end
    probing: Integers  # the SHAPE term of each base
    special: Integers  # [i, size]: the energy of a hairpin tabulated as a whole
    pair_energies: Integers  # [i, j]; empty without evidence
    cut: int = NO_CUT  # the length of the first of two strands


@lru_cache(maxsize=16)
def tables_for(model: Model) -> Tables:
    """Build the tables of a model. Knot terms scale with absolute temperature."""
    values: dict[str, Any] = read_loop_tables(model._source, model.temperature, model.salt).copy()
    del values["special_hairpins"]
    values["special_hairpin"] = 0
    values["shortest_strand"] = strand_lengths(model.longest_link)
    values["relaxed_strand"] = strand_lengths(RELAXED_LINK)
    scale = (model.temperature + ZERO_CELSIUS) / (37 + ZERO_CELSIUS)
    for name in KNOT_FIELDS:
        value = getattr(model, name)
        values[name] = INFINITE if value == math.inf else round(100 * value * scale)
    if model.knot_start == math.inf:
        values["knot_between"] = INFINITE
    if model.salt != DEFAULT_SALT:
        _salt_the_gaps(values, read_loop_tables(model._source, model.temperature, DEFAULT_SALT))
    return Tables(**apply_corrections(values, model.corrections))


def _salt_the_gaps(values: dict[str, Any], usual: dict[str, Any]) -> None:
    """Each stem of a knot closes one ring of backbone, which is corrected as a multiloop is."""
    ring, link = (values[name] - usual[name] for name in ("multiloop_closing", "multiloop_base"))
    changes = {"knot_start": 2 * ring, "extra_stem": ring, "gap_base": link, "gap_branch": link}
    changes["knot_between"] = ring  # the break opens one of its rings
    for name, change in changes.items():
        if values[name] != INFINITE:
            values[name] += max(0, change) if name in NOT_NEGATIVE else change


def strand_for(
    sequence: str,
    model: Model,
    shape: Iterable[float] | None,
    pair_energies: ArrayLike | None = None,
    cut: int | None = None,
) -> Strand:
    """Encode the bases of a clean sequence, with its reactivities and the energies of its pairs."""
    codes = np.append(codes_of(sequence).astype(np.int64), BEYOND_END)
    probing = np.zeros(len(sequence), np.int64)
    if shape is not None:
        for base, reactivity in enumerate(shape_for(shape, sequence)):
            if reactivity >= 0:
                term = model.shape_slope * math.log(reactivity + 1) + model.shape_intercept
                probing[base] = round(100 * term)
    special = np.full((len(sequence), _LONGEST_SPECIAL_HAIRPIN + 1), NOT_SPECIAL, np.int64)
    loops = read_loop_tables(model._source, model.temperature, model.salt)["special_hairpins"]
    for loop, energy in loops.items():
        start = -1
        while (start := sequence.find(loop, start + 1)) >= 0:
            special[start, len(loop) - 2] = energy
    pairs = (
        np.empty((0, 0))
        if pair_energies is None
        else check_pair_energies(pair_energies, len(sequence))
    )
    hundredths = np.rint(100 * pairs).astype(np.int64, order="C")
    return Strand(codes, probing, special, hundredths, cut or NO_CUT)


def values_for(profile: Any, sequence: str) -> Any:
    """A profile that was read from a file is checked against the sequence, and padded to it."""
    return profile.for_sequence(sequence) if hasattr(profile, "for_sequence") else profile


def shape_for(profile: Any, sequence: str) -> tuple[float, ...]:
    """The reactivities of Deigan's term. Of a file's lanes, they are those of SHAPE."""
    lane = profile.for_deigan() if hasattr(profile, "for_deigan") else profile
    return check_shape(values_for(lane, sequence), len(sequence))


def for_name(value: Any, name: str) -> Any:
    """A file may hold a profile for each transcript."""
    if isinstance(value, Mapping):
        return {key: for_name(member, name) for key, member in value.items()}
    return value.for_name(name) if hasattr(value, "for_name") else value


def check_pair_energies(matrix: ArrayLike, length: int) -> NDArray[np.float64]:
    return check_matrix(
        "pair_energies", matrix, length, -_LARGEST_PAIR_ENERGY, _LARGEST_PAIR_ENERGY
    )


def check_matrix(
    name: str, matrix: ArrayLike, length: int, low: float, high: float
) -> NDArray[np.float64]:
    """Return a symmetric matrix, from one that is symmetric or has only one triangle filled."""
    try:
        values = np.array(matrix, np.float64)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} is {matrix!r:.60}, but must be a square matrix of numbers"
        ) from None
    if values.shape != (length, length):
        raise InputError(
            f"{name} has the shape {values.shape}, but {length} bases need ({length}, {length})"
        )
    for i, j in np.argwhere(~((low <= values) & (values <= high)))[:1]:
        shown = "NaN" if math.isnan(values[i, j]) else values[i, j]
        raise InputError(
            f"{name} has {shown} in row {i + 1}, column {j + 1}, "
            f"but needs a number from {low:,} to {high:,}"
        )
    upper, lower = np.triu(values, 1), np.triu(values.T, 1)
    if upper.any() and lower.any():
        for i, j in np.argwhere(~np.isclose(upper, lower, atol=1e-4))[:1]:
            raise InputError(
                f"{name} has {upper[i, j]:g} in row {i + 1}, column "
                f"{j + 1} and {lower[i, j]:g} in its "
                "mirror image, but must be symmetric or have one triangle of zeros"
            )
    half = upper if upper.any() else lower
    return np.asarray(half + half.T)


def check_shape(
    shape: Iterable[float | None], length: int, name: str = "shape"
) -> tuple[float, ...]:
    """Return one reactivity a base. NaN, None and negative values all mean no data."""
    if isinstance(shape, str | bytes | dict) or not isinstance(shape, Iterable):
        raise InputError(f"{name} is {shape!r:.60}, but must be a list of one reactivity a base")
    values = tuple(
        math.nan
        if value is None or value != value
        else check_number(f"the reactivity at position {base}", value, -(10**6), 10**6)
        for base, value in enumerate(shape, 1)
    )
    if len(values) != length:
        raise InputError(
            f"{name} has {len(values)} reactivities and the sequence {length} bases, "
            "but each base needs one (NaN for none)"
        )
    return values


def thermal_energy(model: Model) -> float:
    """kT in kcal/mol."""
    return _GAS_CONSTANT * (model.temperature + ZERO_CELSIUS)


def in_hundredths(window: float) -> int:
    """Turn a range of energies into an integer, which stays finite."""
    return math.floor(min(100 * window + 1e-6, IMPOSSIBLE // 2))


def kilocalories(energy: int) -> float:
    """Turn an integer energy into kcal/mol."""
    return math.inf if energy > IMPOSSIBLE else int(energy) / 100
