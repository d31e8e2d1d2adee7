"""RNAs with two known structures: whether the folds that are offered hold both."""

import csv
from concurrent.futures import Executor
from pathlib import Path

import numpy as np

from assembler import boltzmann, compare
from energy import Model
from energy.files import text_lines
from fitting.running import print_table


def print_switches(folder: Path, models: dict[str, Model], _: Executor) -> None:
    if not (folder / "switches.tsv").exists():
        return
    known = list(csv.DictReader(text_lines(folder / "switches.tsv"), delimiter="\t"))
    rows = []
    for name, model in models.items():
        worse = [_worse_match(row, model) for row in known]
        rows.append((name, *(f"{f1:.2f}" for f1 in (*worse, np.mean(worse)))))
    heading = "", *(row["name"] for row in known), "mean"
    print_table("F1 of the known structure that five folds match worse", heading, rows)


def _worse_match(row: dict[str, str], model: Model) -> float:
    folds = boltzmann(row["sequence"], model=model).folds()
    return min(
        max(compare(fold.structure, row[column]).f1 for fold in folds)
        for column in ("structure1", "structure2")
    )
