"""Whether a library and an alignment of the same family, given together, lose to either alone."""

from concurrent.futures import Executor
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from assembler import compare, predict
from assembler.library.index import open_library
from energy import Model
from energy.errors import collecting_warnings
from fitting.families import CONSENSUS, Case, read_families
from fitting.library import FILE
from fitting.running import print_table

_CHOICES = ("families",), ("alignment",), ("families", "alignment"), ("families", "homologs")


def print_together(folder: Path, models: dict[str, Model], executor: Executor) -> None:
    cases = [case for case in read_families(folder) if case.reference.set != CONSENSUS]
    if not cases or not (folder / FILE).exists():
        return
    open_library(library := str(folder / FILE))
    rows = (
        (name, len(cases), *np.mean(list(found), axis=0).round(3))
        for name, model in models.items()
        for found in [executor.map(_scores, cases, repeat(library), repeat(model))]
    )
    heading = "", "RNAs", *(" and ".join(kinds) for kinds in _CHOICES)
    print_table("Mean F1 with a library and related rows together", heading, rows)


def _scores(case: Case, library: str, model: Model) -> list[float]:
    given: dict[str, Any] = {"families": library, "alignment": case.rows, "homologs": case.rows}
    with collecting_warnings():
        found = [
            predict(case.reference.sequence, model=model, **{kind: given[kind] for kind in kinds})
            for kinds in _CHOICES
        ]
    return [compare(best, case.reference.structure).f1 for best in found]
