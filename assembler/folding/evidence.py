"""What the user's evidence came to, for one sequence."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from energy.structures.diagram import Pair
from energy.thermo.tables import OTHER_PAIR, PAIR_TYPE, Floats


@dataclass(frozen=True, eq=False)
class Evidence:
    pair_energies: Floats  # kcal/mol, symmetric
    sources: dict[str, Any]  # what went in, as JSON gives it
    relatives: NDArray[np.int8] | None = (
        None  # [row, base]: its base there, as a code; own row first
    )
    reactivities: Floats | None = None  # normalised, of the first reagent
    consensus: tuple[Pair, ...] | None = None  # of the families that match, formable or not

    def rows_forming(self, helix: list[Pair]) -> int:
        """How many rows can form every pair of a helix."""
        return int(np.all([self._can_pair(pair) for pair in helix], axis=0).sum())

    def covarying_rows(self, pair: Pair) -> int:
        """How many rows keep a pair although both of its bases differ."""
        assert self.relatives is not None
        bases = self.relatives[:, pair]
        return int((self._can_pair(pair) & (bases != bases[0]).all(axis=1)).sum())

    def _can_pair(self, pair: Pair) -> NDArray[np.bool_]:
        assert self.relatives is not None
        return np.asarray(
            PAIR_TYPE[self.relatives[:, pair[0]], self.relatives[:, pair[1]]] != OTHER_PAIR
        )
