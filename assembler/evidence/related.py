"""Evidence from related sequences, aligned by the user or here."""

import numpy as np

from assembler.evidence.family import FEATURES, Family, aligned_family, most_folded, pair_features
from assembler.evidence.realignment import realigned_family
from assembler.evidence.relatives import find_relatives
from assembler.folding.evidence import Evidence
from energy import Model
from energy.errors import warn


def weigh_rows(kind: str, rows: list[str], sequence: str, model: Model) -> Evidence:
    (family, counts), weights = family_of(kind, sequence, rows), dict(model.evidence)
    upper = np.tensordot([weights[f"{kind}.{name}"] for name in FEATURES], pair_features(family), 1)
    return Evidence(upper + upper.T, counts, family.codes)


def family_of(kind: str, sequence: str, rows: list[str]) -> tuple[Family, dict[str, int]]:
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
