"""Evidence from related sequences, aligned by the user or here, in the time that there is."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from assembler.evidence.family import (
    FEATURES,
    Family,
    aligned_family,
    capped_energies,
    most_folded,
    pair_features,
)
from assembler.evidence.realignment import realigned_family
from assembler.evidence.relatives import find_relatives
from assembler.folding.deadline import Deadline
from assembler.folding.evidence import Evidence
from energy import Model
from energy.errors import warn
from energy.thermo.tables import Floats

_MOST_ROWS, _LONG, _MOST_LONG_ROWS = 60, 400, 24
_LEAST_SECONDS = 0.3
# Rough seconds for one row, per squared and per cubed length.
_LAYING, _FOLDING, _REALIGNING = (1.2e-7, 1e-10), (6e-7, 2e-9), (2e-6, 4e-9)


def weigh_rows(kind: str, rows: Sequence[str], sequence: str, model: Model) -> Evidence:
    features, family, counts = features_of(kind, sequence, rows)
    return Evidence(energies_of(kind, FEATURES, features, model), counts, family.codes)


def describe_rows(kind: str, counts: dict[str, Any]) -> str:
    hurried = ", thinned by the time limit" if counts.get("hurried") else ""
    beside = ", counted only outside the family's match" if counts.get("beside_family") else ""
    return f"{kind}, {counts['used']} of {counts['given']} rows{hurried}{beside}"


def energies_of(kind: str, names: tuple[str, ...], features: Floats, model: Model) -> Floats:
    weights = dict(model.evidence)
    upper = capped_energies(
        features, np.array([weights[f"{kind}.{name}"] for name in names]), weights[f"{kind}.cap"]
    )
    upper = np.where(features.any(axis=0), upper, 0)
    return np.asarray(upper + upper.T)


def features_of(
    kind: str, sequence: str, rows: Sequence[str]
) -> tuple[Floats, Family, dict[str, Any]]:
    length, seconds = len(sequence), max(_LEAST_SECONDS, Deadline(math.inf).remaining)

    def affordable(cost: tuple[float, float], share: float) -> int:
        return int(min(_MOST_ROWS, share * seconds / (cost[0] * length**2 + cost[1] * length**3)))

    if kind == "alignment":
        wanted = _MOST_ROWS if length <= _LONG else _MOST_LONG_ROWS
        most = min(wanted, affordable(_LAYING, 0.5))
        family = aligned_family(sequence, rows, most)
        counts: dict[str, Any] = {"given": len(rows), "used": len(family.members)}
        usual = min(len(family.members), most_folded(max(map(len, family.members))))
        folded = min(usual, affordable(_FOLDING, 0.5))
        is_hurried = False
    else:
        wanted = most_folded(length)
        most = min(wanted, affordable(_REALIGNING, 0.8))
        found = find_relatives(sequence, rows if most > 1 else [], most - 1, seconds / 5)
        family = realigned_family(sequence, found.chosen)
        counts = {
            "given": len(rows),
            "used": len(found.chosen),
            "unrelated": found.unrelated,
            "reversed": found.reversed,
        }
        folded = usual = len(family.members)
        # With fewer chosen, fewer distant homologs are rescued by their likeness to those.
        is_hurried = (
            found.is_hurried or family.is_hurried or (most < wanted and found.unrelated > 0)
        )
    is_thinned = (
        most < min(wanted, len(rows) + (kind == "homologs")) and len(family.members) >= most
    )
    if is_hurried or is_thinned or folded < usual > 1:
        counts["hurried"] = True
        warn(
            f"the time limit is short for {length:,} nt, so {counts['used']} of the {len(rows):,} "
            f"rows of {kind} are used, and {max(0, folded - 1)} relatives folded. The energy is "
            "that of this thinner evidence, and evaluate will not repeat it; raise the limit"
        )
    elif len(family.members) == 1:
        warn(f"no row of {kind} differs from the sequence and is related, so it folds as if alone")
    return pair_features(family, folded), family, counts
