"""Two strands beside RNAcofold, and binding sites beside ViennaRNA's local folding."""

from argparse import Namespace

import numpy as np
import RNA

from assembler import predict, sites
from benchmarks.hairpins import HEADING, Row, side_by_side
from benchmarks.measuring import random_rna, timed, with_peak_memory
from energy import Model
from energy.errors import collecting_warnings
from fitting.complexes import read_complexes
from fitting.running import print_table
from fitting.targets import read_sites

_LONGEST, _EVERY, _SCREENED = 150, 3, 20


def _together(sequence: str, model: Model) -> Row:
    with collecting_warnings():
        best, seconds = timed(predict, sequence, model=model)
    return seconds, timed(RNA.cofold, sequence)[1], best.proven


def two_strands(arguments: Namespace) -> None:
    complexes = read_complexes(arguments.folder)
    sets = {
        "complexes": {
            one.name: one.sequence for one in complexes if len(one.structure) <= _LONGEST
        },
        "small RNA and target": {
            one.name: f"{one.query}&{one.target[one.near_start.start : one.near_start.stop]}"
            for one in read_sites(arguments.folder)[::_EVERY]
        },
    }
    rows = (side_by_side(label, _together, named, arguments.model) for label, named in sets.items())
    print_table("Two strands; each ratio is to RNAcofold on the same pair", HEADING, rows)


def _screen(length: int, count: int, model: Model) -> tuple[float, float]:
    rng = np.random.default_rng(length)
    sites(random_rna(rng, 100), random_rna(rng, 200), model=model)
    rows = [
        (
            timed(sites, random_rna(rng, 100), target, model=model)[1],
            timed(RNA.pfl_fold_up, target, 40, 150, 100)[1],
        )
        for target in (random_rna(rng, length) for _ in range(count))
    ]
    ours, theirs = np.median(rows, axis=0)
    return ours, theirs


def binding_sites(arguments: Namespace) -> None:
    rows = []
    for length, count in (1000, _SCREENED), (3000, 3), (10_000, 3):
        (ours, theirs), peak = with_peak_memory(_screen, length, count, arguments.model)
        rows.append((f"{length:,}", count, f"{ours:.2f}", f"{ours / theirs:.1f}", f"{peak:.0f}"))
    heading = "target, nt", "targets", "median s", "× pfl_fold_up", "peak MB"
    print_table("Sites of a 100-nt query", heading, rows)
