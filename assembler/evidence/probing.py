"""The centred term for probing: a base gains by pairing only if it reacts less than is usual."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from assembler.folding.evidence import Evidence
from energy import InputError, Model
from energy.errors import check_type, warn
from energy.thermo.tables import NO_DATA_BELOW, Floats, check_shape, values_for

REAGENTS = {"1M7": "ACGU", "2A3": "ACGU", "DMS": "AC"}  # and the bases at which each counts
KIN_OF_1M7 = ("1M6", "1M4", "NMIA", "NAI", "NAIN3", "FAI", "FAIN3", "BZCN", "5NIA", "NIC")
_FEWEST_COUNTS = 10
_HIGHEST, _FLOOR = 2.0, 0.06


def check_reagent(name: object) -> str:
    reagent = name.upper() if isinstance(name, str) else ""
    reagent = "1M7" if re.sub("[^A-Z0-9]", "", reagent) in ("SHAPE", *KIN_OF_1M7) else reagent
    if reagent not in REAGENTS:
        raise InputError(
            f"the reagent is {name!r}, but must be one of: {', '.join(REAGENTS)}, "
            f"SHAPE, {', '.join(KIN_OF_1M7)}"
        )
    return reagent


def check_probing(probing: Any, sequence: str) -> dict[str, tuple[float, ...]]:
    profiles: dict[str, tuple[float, ...]] = {}
    for name, values in check_type("probing", probing, Mapping).items():  # type: ignore[type-abstract]
        if (reagent := check_reagent(name)) in profiles:
            raise InputError(f"probing has two profiles of {reagent}, but takes one a reagent")
        values = values.for_reagent(reagent) if hasattr(values, "for_reagent") else values
        profiles[reagent] = check_shape(
            values_for(values, sequence), len(sequence), f"the {name} profile"
        )
    if not profiles:
        raise InputError("probing is empty, but needs a reagent and its reactivities")
    return profiles


def normalised(reagent: str, values: tuple[float, ...], sequence: str) -> Floats:
    """Scaled so that the 90th to 98th percentile average 1. NaN where there are no data."""
    raw = np.array(values)
    counts = (raw > NO_DATA_BELOW) & np.isin(list(sequence), list(REAGENTS[reagent]))
    known = np.sort(np.maximum(raw[counts], 0))
    if not known.any():
        where = " at A or C" if reagent == "DMS" else ""
        raise InputError(f"the {reagent} profile has no data: no value{where} is above zero")
    if known[-1] > _FEWEST_COUNTS and (known % 1 == 0).all() and len(set(known)) > 3:
        warn(
            f"the {reagent} profile looks like raw counts: whole numbers up to {known[-1]:,.0f}. "
            "They follow the coverage; divide them by it first"
        )
    top = known[int(0.9 * len(known)) : max(int(0.9 * len(known)) + 1, int(0.98 * len(known)))]
    return np.where(counts, np.clip(raw / (top.mean() or known[-1]), 0, _HIGHEST), np.nan)


def base_features(reagent: str, levels: Floats, sequence: str) -> dict[str, Floats]:
    """By the name of its weight, each feature's value at each base."""
    has_data = ~np.isnan(levels)
    kinds = {
        f"{reagent}.{base}": has_data * (np.array(list(sequence)) == base) * 1.0
        for base in REAGENTS[reagent]
    }
    return {f"{reagent}.slope": np.where(has_data, np.log(levels + _FLOOR), 0)} | kinds


def base_energies(probing: Any, sequence: str, model: Model) -> tuple[Floats, dict[str, Floats]]:
    """What each base pays for being paired, and the normalised profiles."""
    weights, energies, profiles = dict(model.evidence), np.zeros(len(sequence)), {}
    for reagent, values in check_probing(probing, sequence).items():
        profiles[reagent] = normalised(reagent, values, sequence)
        for name, feature in base_features(reagent, profiles[reagent], sequence).items():
            energies += weights[name] * feature
    return energies, profiles


def weigh_probing(probing: Any, sequence: str, model: Model) -> Evidence:
    by_base, levels = base_energies(probing, sequence, model)
    counts = {name: {"bases": int((~np.isnan(one)).sum())} for name, one in levels.items()}
    return Evidence(np.add.outer(by_base, by_base), counts, None, next(iter(levels.values())))


def describe_probing(counts: dict[str, Any]) -> str:
    return "; ".join(f"{name} probing at {one['bases']} bases" for name, one in counts.items())
