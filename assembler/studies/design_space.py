"""The sequences that a design may try: they can form the target, and can be made."""

import math
import random
import re
from collections.abc import Sequence
from typing import Any

from energy import InputError, Structure
from energy.errors import check_number
from energy.sequence import clean_sequence
from energy.structures.structure import partners

_IUPAC = {
    "A": "A", "C": "C", "G": "G", "U": "U", "R": "AG", "Y": "CU", "S": "CG", "W": "AU", "K": "GU",
    "M": "AC", "B": "CGU", "D": "AGU", "H": "ACU", "V": "ACG", "N": "ACGU",
}  # fmt: skip
# Strong pairs, and loops of the bases that pair least, are the likeliest to work.
_PAIR_ODDS = {"GC": 4, "CG": 4, "AU": 1, "UA": 1, "GU": 0.15, "UG": 0.15}
_BASE_ODDS = {"A": 5, "C": 1.5, "G": 0.8, "U": 0.8}
_RUN = re.compile(r"(?=(.)\1{4})")
_MOST_REPAIRS = 200  # for each base


class Letters:
    """A site is a pair or an unpaired base. It is changed as a whole."""

    def __init__(
        self, target: Structure, template: str | None, gc: Any, rng: random.Random
    ) -> None:
        length, self._rng = len(target), rng
        self._template = "N" * length if template is None else clean_sequence(template)
        if len(self._template) != length:
            raise InputError(
                f"the template has {len(self._template)} letters, but the target {length} positions"
            )
        self._sites = [
            (k,) if other < 0 else tuple(sorted((k, other)))
            for k, other in enumerate(partners(target))
        ]
        self._choices = {site: self._allowed(site) for site in self._sites}
        if not isinstance(gc, tuple | list) or len(gc) != 2:
            raise InputError(
                f"gc is {gc!r:.60}, but must be a lowest and a highest share, such as (0.4, 0.65)"
            )
        low = check_number("the lowest share of G+C", gc[0], 0, 1)
        high = check_number("the highest share of G+C", gc[1], low, 1)
        self._gc, self._rules = (
            (math.ceil(low * length - 1e-9), math.floor(high * length + 1e-9)),
            f"{low:.0%} to {high:.0%} G+C",
        )
        # A run that the template itself spells out is the user's wish.
        self._wished = {
            run.start() for run in _RUN.finditer(self._template) if run[1] in _BASE_ODDS
        }

    def fresh(self) -> str:
        bases = [""] * len(self._sites)
        for site in self._choices:
            self._redraw(bases, site)
        if found := self._repaired(bases, _MOST_REPAIRS * len(bases)):
            return found
        raise InputError(
            f"no sequence was found that fits the target and template with {self._rules} "
            "and no run of five like bases; widen the range of G+C"
        )

    def mutated(self, sequence: str, weights: Sequence[float], count: int) -> str:
        """Redraw some sites, chosen by the weights of their bases. May return the same."""
        bases = list(sequence)
        for site in self._rng.choices(self._sites, weights, k=count):
            self._redraw(bases, site)
        return self._repaired(bases, 60) or sequence

    def _allowed(self, site: tuple[int, ...]) -> dict[str, float]:
        allowed = {
            letters: odds
            for letters, odds in (_PAIR_ODDS if len(site) == 2 else _BASE_ODDS).items()
            if all(
                letter in _IUPAC[self._template[k]] for k, letter in zip(site, letters, strict=True)
            )
        }
        if not allowed:
            i, j = site
            raise InputError(
                f"the target pairs positions {i + 1} and {j + 1}, but the template's "
                f"{self._template[i]} and {self._template[j]} cannot form A-U, G-C or G-U"
            )
        return allowed

    def _redraw(self, bases: list[str], site: tuple[int, ...]) -> None:
        old = "".join(bases[k] for k in site)
        others = {letters: odds for letters, odds in self._choices[site].items() if letters != old}
        new = self._rng.choices(list(others), list(others.values()))[0] if others else old
        for k, letter in zip(site, new, strict=True):
            bases[k] = letter

    def _faults(self, bases: list[str]) -> tuple[int, list[int]]:
        text = "".join(bases)
        strong, runs = (
            text.count("G") + text.count("C"),
            [run.start() for run in _RUN.finditer(text) if run.start() not in self._wished],
        )
        return max(0, self._gc[0] - strong, strong - self._gc[1]) + len(runs), runs

    def _repaired(self, bases: list[str], tries: int) -> str | None:
        faults, runs = self._faults(bases)
        for _ in range(tries):
            if not faults:
                break
            place = (
                self._rng.choice(runs) + self._rng.randrange(5)
                if runs
                else self._rng.randrange(len(bases))
            )
            self._redraw(changed := bases.copy(), self._sites[place])
            found = self._faults(changed)
            if found[0] < faults or (found[0] == faults and (runs or self._rng.random() < 0.05)):
                bases, (faults, runs) = changed, found
        return None if faults else "".join(bases)
