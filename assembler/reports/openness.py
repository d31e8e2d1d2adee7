"""`--accessibility`: how likely a stretch is to be unpaired, and what it costs to open it."""

import math
from typing import NamedTuple

from assembler.folding.results import Ensemble
from energy import InputError
from energy.thermo.tables import thermal_energy


class Stretch(NamedTuple):
    """`start` and `stop` count from 1, in what was folded. `name` has the numbers shown."""

    name: str
    start: int
    stop: int
    probability: float
    opening_energy: float

    def sentence(self) -> str:
        if not self.probability:
            return f"Bases {self.name} are never all unpaired."
        chance = (
            f"{self.probability:.1%}" if self.probability >= 0.001 else f"{self.probability:.2g}"
        )
        return (
            f"Bases {self.name} are all unpaired with a probability of {chance}; opening them "
            f"costs {self.opening_energy:.2f} kcal/mol."
        )


def stretch_columns(name: str) -> tuple[str, str]:
    return f"accessibility_{name}", f"opening_energy_{name}"


def openness(ensemble: Ensemble, spans: dict[str, tuple[int, int]]) -> list[Stretch]:
    found, length = [], len(ensemble.mfe.structure)
    for name, (start, stop) in spans.items():
        if stop > length:
            raise InputError(
                f"--accessibility is {name}, but that passes the {length} bases folded"
            )
        chance = ensemble.accessibility(start, stop)
        energy = -thermal_energy(ensemble.mfe.model) * math.log(chance) if chance else math.inf
        found.append(Stretch(name, start + 1, stop, float(f"{chance:.6g}"), round(energy, 2) + 0.0))
    return found
