"""Known complexes of two strands: how well they are found, and the value of `knot_between`."""

import csv
from concurrent.futures import Executor
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np
import RNA

from assembler import compare, predict
from assembler.folding.deadline import Deadline
from assembler.request import check_request
from assembler.studies.binding import structures_of
from energy import Model, Structure
from energy.errors import collecting_warnings
from energy.files import text_lines
from energy.thermo.tables import Floats
from fitting.running import print_table

KINDS = "duplex", "nested", "crossing", "kissing"
_TRIED = (-4.0, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0)
_SECONDS = 10


class Complex(NamedTuple):
    name: str
    kind: str
    cluster: str
    sequence: str
    structure: Structure


def read_complexes(folder: Path) -> list[Complex]:
    rows = csv.DictReader(text_lines(folder / "complexes.tsv"), delimiter="\t")
    return [
        Complex(
            row["name"],
            row["kind"],
            row["cluster"],
            row["sequence"],
            Structure.parse(row["structure"]),
        )
        for row in rows
    ]


def print_complexes(folder: Path, models: dict[str, Model], executor: Executor) -> None:
    if not (folder / "complexes.tsv").exists():
        return
    known = read_complexes(folder)
    scores = {"RNAcofold": np.array([_cofold(one) for one in known])}
    for name, model in models.items():
        own = _all_scores(known, model, executor)
        scores |= {
            f"{name}, {what}": own[:, k] for k, what in enumerate(("predict", "complex", "contact"))
        }
        scores[f"{name}, the better of those two"] = own[:, 1:].max(axis=1)
    kinds = np.array([one.kind for one in known])
    tried = np.array([_judged(known, Model(knot_between=value), executor) for value in _TRIED])
    chosen = [_best_without(known, tried, one.cluster) for one in known]
    scores |= {f"knot_between {value:g}": row for value, row in zip(_TRIED, tried, strict=True)}
    scores["knot_between chosen without each cluster"] = tried[chosen, np.arange(len(known))]
    rows = (
        (name, *(f"{own[kinds == kind].mean():.3f}" for kind in KINDS))
        for name, own in scores.items()
    )
    print_table(
        "Mean F1 on two strands", ("", *(f"{(kinds == kind).sum()} {kind}" for kind in KINDS)), rows
    )
    print(
        f"\nThe best knot_between is {_TRIED[_best_without(known, tried, '')]:g}; without one "
        f"cluster it is from {_TRIED[min(chosen)]:g} to {_TRIED[max(chosen)]:g}."
    )


def _best_without(known: list[Complex], tried: Floats, cluster: str) -> int:
    """Each kind counts the same, and within it each cluster. A tie goes to the dearer knot."""
    groups = [(one.kind, one.cluster) for one in known]
    clusters = {kind: len({c for k, c in groups if k == kind and c != cluster}) for kind in KINDS}
    weights = [(c != cluster) / groups.count((k, c)) / max(1, clusters[k]) for k, c in groups]
    return len(tried) - 1 - int((tried @ weights).round(9)[::-1].argmax())


def _judged(known: list[Complex], model: Model, executor: Executor) -> Floats:
    """A kissing complex by the better of contact and complex, and the others by the optimum."""
    own = _all_scores(known, model, executor)
    return np.where([one.kind == "kissing" for one in known], own[:, 1:].max(axis=1), own[:, 0])


def _all_scores(known: list[Complex], model: Model, executor: Executor) -> Floats:
    return np.array(list(executor.map(_scores, known, repeat(model))))


def _scores(known: Complex, model: Model) -> list[float]:
    with collecting_warnings():
        best = predict(known.sequence, model=model, time_limit=_SECONDS)
        problem = check_request({"model": model}).problem(known.sequence)
        found = best, *structures_of(problem, Deadline(_SECONDS))
    return [compare(one.structure, known.structure).f1 if one else 0.0 for one in found]


def _cofold(known: Complex) -> float:
    return compare(RNA.cofold(known.sequence)[0], known.structure).f1
