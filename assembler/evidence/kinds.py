"""The one place where evidence is checked, and added up to an energy for each pair."""

from typing import Any

import numpy as np

from assembler.evidence.family import FEATURES, Family, aligned_family, most_folded, pair_features
from assembler.evidence.probing import base_energies
from assembler.evidence.realignment import realigned_family
from assembler.evidence.relatives import find_relatives
from assembler.evidence.rows import check_rows
from assembler.folding.evidence import Evidence
from energy import InputError, Model
from energy.errors import warn
from energy.thermo.tables import Floats, check_matrix, check_pair_energies, thermal_energy

KEYWORDS = ("alignment", "homologs", "probing", "pair_energies", "pair_prior")
MAX_LENGTH = 1000
_LEAST_CHANCE = 0.01  # another program is never taken to be surer than this


def gather(sequence: str, model: Model, **given: Any) -> Evidence | None:
    """`given` has the `KEYWORDS` of `predict`."""
    given = {name: value for name, value in given.items() if value is not None}
    if not given:
        return None
    length, weights = len(sequence), dict(model.evidence)
    if length > MAX_LENGTH:
        raise InputError(
            f"the sequence has {length:,} nt, but evidence takes at most {MAX_LENGTH:,}"
        )
    energies, reactivities = np.zeros((length, length)), None
    sources: dict[str, Any] = {}
    if "pair_energies" in given:
        energies += check_pair_energies(given["pair_energies"], length)
        sources["pair_energies"] = {"pairs": int(np.count_nonzero(energies)) // 2}
    if "pair_prior" in given:
        prior = check_matrix("pair_prior", given["pair_prior"], length, 0, 1)
        odds = (prior + _LEAST_CHANCE) / (1 - prior + _LEAST_CHANCE)
        energies -= weights["prior.scale"] * thermal_energy(model) * np.log(odds)
        sources["pair_prior"] = {"pairs": int(np.count_nonzero(prior)) // 2}
    if "probing" in given:
        by_base, levels = base_energies(given["probing"], sequence, model)
        energies += np.add.outer(by_base, by_base)
        sources["probing"] = {
            name: {"bases": int((~np.isnan(one)).sum())} for name, one in levels.items()
        }
        reactivities = next(iter(levels.values()))
    families = {}
    for kind in (kind for kind in ("alignment", "homologs") if kind in given):
        families[kind], sources[kind] = family_of(kind, sequence, given[kind])
    for kind, family in families.items():
        # Both kinds tell the same story, so together they count as one.
        energies += _family_energies(kind, family, weights) / len(families)
    relatives = next((family.codes for family in families.values()), None)
    return Evidence(np.clip(energies, -1000, 1000), sources, relatives, reactivities)


def family_of(kind: str, sequence: str, given: Any) -> tuple[Family, dict[str, int]]:
    rows = check_rows(kind, given)
    if kind == "alignment":
        family = aligned_family(sequence, rows)
        counts = {"given": len(rows), "used": len(family.members)}
    else:
        found = find_relatives(sequence, rows, most_folded(len(sequence)) - 1)
        family = realigned_family(sequence, found.chosen)
        counts = {
            "given": len(rows),
            "used": len(found.chosen),
            "unrelated": found.unrelated,
            "reversed": found.reversed,
        }
    if len(family.members) == 1:
        warn(
            f"no row of {kind} is a relative other than the "
            "sequence itself, so it folds as if alone"
        )
    return family, counts


def _family_energies(kind: str, family: Family, weights: dict[str, float]) -> Floats:
    upper = np.tensordot([weights[f"{kind}.{name}"] for name in FEATURES], pair_features(family), 1)
    return np.asarray(upper + upper.T)
