"""Verified sites of small RNAs on their mRNAs: how well they are found, under each ranking."""

import csv
from concurrent.futures import Executor
from itertools import product, repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assembler.studies.binding_sites import Ranking, find_sites
from energy import Model
from energy.files import text_lines
from energy.sequence import clean_sequence
from energy.structures.diagram import Pair
from fitting.running import print_table

_TRIED = [Ranking(*own) for own in product((5, 6, 7), (2, 4), (1.0, 1.2))]
_BEFORE, _AFTER = 100, 50


class Known(NamedTuple):
    name: str
    query: str
    target: str
    pairs: set[Pair]
    start_codon: int

    @property
    def near_start(self) -> range:
        return range(self.start_codon - _BEFORE, self.start_codon + _AFTER)


def read_sites(folder: Path) -> list[Known]:
    def places(text: str) -> list[int]:
        return [int(word) - 1 for word in text.split(",")]

    return [
        Known(
            row["name"].partition("_")[2],
            clean_sequence(row["srna"]),
            clean_sequence(row["target"]),
            set(zip(places(row["srna_positions"]), places(row["target_positions"]), strict=True)),
            int(row["start_codon"]) - 1,
        )
        for row in csv.DictReader(text_lines(folder / "sites.tsv"), delimiter="\t")
    ]


def print_sites(folder: Path, models: dict[str, Model], executor: Executor) -> None:
    if not (folder / "sites.tsv").exists():
        return
    known = read_sites(folder)
    small = np.array([one.name.partition("-")[0] for one in known])
    rows = []
    for name, model in models.items():
        # [site, ranking, figure]
        scores = np.array(list(executor.map(_scores, known, repeat(model))))

        def best(among: np.ndarray, scores: np.ndarray = scores) -> int:
            return int(np.nanmean(scores[among, :, :2], axis=0).sum(axis=1).argmax())

        chosen = {
            "as shipped": scores[:, _TRIED.index(Ranking())],
            "chosen without each small RNA": scores[
                np.arange(len(known)), [best(small != own) for own in small]
            ],
            f"best on all, {_TRIED[best(small != '')]}": scores[:, best(small != "")],
        }
        rows += [
            (f"{name}, {how}", *np.nanmean(own, axis=0).round(3)) for how, own in chosen.items()
        ]
    heading = (
        "",
        "F1 near the start codon",
        "F1 on the whole target",
        "in five, near",
        "in five, whole",
    )
    print_table("Binding sites", heading, rows)


def _scores(known: Known, model: Model) -> list[list[float]]:
    near = known.near_start
    is_near = all(j in near for _, j in known.pairs)
    cases = (known.target[near.start : near.stop], near.start), (known.target, 0)
    rows = []
    for ranking in _TRIED:
        f1, is_listed = [], []
        for target, shift in cases:
            found = find_sites(known.query, target, 5, model, ranking=ranking)
            pairs = [{(i, j + shift) for i, j in site.pairs} for site in found] or [set()]
            f1.append(2 * len(pairs[0] & known.pairs) / (len(pairs[0]) + len(known.pairs)))
            is_listed.append(float(any(own & known.pairs for own in pairs)))
        if not is_near:
            f1[0] = is_listed[0] = np.nan
        rows.append([*f1, *is_listed])
    return rows
