"""The energy of leaving a stretch unpaired, from ViennaRNA's local folding, which has no knots."""

from typing import Any

import numpy as np

from energy import Model
from energy.thermo.tables import Floats, thermal_energy
from energy.thermo.vienna import vienna_with

WINDOW, SPAN, LONGEST_SITE = 150, 100, 40
_LEAST = 1e-300


def opening_energies(sequence: str, model: Model) -> Floats:
    """[last base, number of bases], in kcal/mol."""
    longest = min(LONGEST_SITE, len(sequence))
    unpaired = np.zeros((len(sequence), LONGEST_SITE + 1))

    def keep(values: list[Any], size: int, position: int, *_: Any) -> None:
        unpaired[position - 1, 1 : size + 1] = [value or 0 for value in values[1 : size + 1]]

    with vienna_with(model._source, model.temperature, model.salt) as (RNA, settings):
        settings.window_size = min(WINDOW, len(sequence))
        settings.max_bp_span = min(SPAN, len(sequence))
        compound = RNA.fold_compound(sequence, settings, RNA.OPTION_WINDOW | RNA.OPTION_PF)
        compound.probs_window(longest, RNA.PROBS_WINDOW_UP, keep)
    chances = np.nan_to_num(unpaired).clip(_LEAST, 1)
    return np.asarray(-thermal_energy(model) * np.log(chances) + 0.0)
