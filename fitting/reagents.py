"""The weights of each reagent: a logistic fit of "paired" on the logarithm of the reactivity."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from assembler import read, read_reactivities
from assembler.evidence.probing import REAGENTS, base_features, normalised
from assembler.formats.record import sequence_of, structure_of
from energy import Model
from energy.structures.structure import partners
from energy.thermo.tables import thermal_energy
from fitting.logistic import fit_logistic
from fitting.references import Reference

# Neighbours tell much the same, so a base counts for only this part of its likelihood ratio.
_SHARE = 0.7
_SHRINKAGE = 10.0  # of each base's offset towards the common one


@dataclass(frozen=True)
class Probed:
    reference: Reference  # its set is the reagent
    values: tuple[float, ...]


def read_probed(folder: Path) -> list[Probed]:
    """`probing/REAGENT/` and, for 1M7, `shape/` hold NAME.dbn beside NAME.shape."""
    places = [(name, folder / "probing" / name) for name in REAGENTS] + [("1M7", folder / "shape")]
    found = []
    for reagent, place in places:
        for path in sorted(place.glob("*.dbn")):
            (record,) = read(path)
            reference = Reference(reagent, path.stem, sequence_of(record), structure_of(record))
            values = read_reactivities(path.with_suffix(".shape")).for_sequence(reference.sequence)
            found.append(Probed(reference, values))
    return found


def fitted_reagents(cases: Sequence[Probed], held_out: str = "") -> dict[str, float]:
    weights: dict[str, float] = {}
    for reagent in REAGENTS:
        if own := [
            case
            for case in cases
            if case.reference.set == reagent and case.reference.name != held_out
        ]:
            weights |= _fit(reagent, own)
    return weights


def _fit(reagent: str, cases: list[Probed]) -> dict[str, float]:
    rows, outcomes = [], []
    for case in cases:
        sequence = case.reference.sequence
        levels = normalised(reagent, case.values, sequence)
        features = base_features(reagent, levels, sequence)
        rows.append(np.column_stack(list(features.values()))[~np.isnan(levels)])
        outcomes.append((np.array(partners(case.reference.structure)) >= 0)[~np.isnan(levels)])
    table, paired = np.concatenate(rows), np.concatenate(outcomes)
    # The model already knows how often each base pairs, so those odds are taken out.
    bases = table[:, 1:]
    prior = bases @ np.log((paired @ bases + 1) / (~paired @ bases + 1))
    penalty = np.array([1.0, 1.0, *[_SHRINKAGE] * bases.shape[1]])
    common, slope, *offsets = fit_logistic(
        np.column_stack([np.ones(len(table)), table]), paired, penalty, prior
    )
    energies = -_SHARE * thermal_energy(Model()) * np.array([slope, *(common + np.array(offsets))])
    return {name: round(float(value), 3) for name, value in zip(features, energies, strict=True)}
