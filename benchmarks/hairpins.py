"""Natural RNAs of many families, and long hairpins, each beside ViennaRNA on the same sequence."""

from argparse import Namespace
from collections.abc import Callable

import numpy as np
import RNA

from assembler import boltzmann, predict, read
from assembler.formats.record import sequence_of
from benchmarks.measuring import HARD_ENOUGH, hairpins_of, timed, with_peak_memory
from benchmarks.speed import vienna_pairs
from energy import Model
from fitting.running import print_table

Row = tuple[float, float, bool]  # our seconds, ViennaRNA's, and whether ours finished
HEADING = "", "RNAs", "finished", "median ×", "mean ×", "worst ×", "worst s", "peak MB", "slowest"


def natural_rnas(arguments: Namespace) -> dict[str, str]:
    return {one.name: sequence_of(one) for one in read(arguments.folder / "natural.fa")}


def _optimum(sequence: str, model: Model) -> Row:
    best, seconds = timed(predict, sequence, model=model)
    return seconds, timed(RNA.fold, sequence)[1], best.proven


def _ensemble(sequence: str, model: Model) -> Row:
    ensemble, seconds = timed(boltzmann, sequence, model=model)
    return seconds, timed(vienna_pairs, sequence)[1], ensemble.converged


def _all(measure: Callable[[str, Model], Row], sequences: list[str], model: Model) -> list[Row]:
    measure(HARD_ENOUGH, model)
    return [measure(sequence, model) for sequence in sequences]


def side_by_side(
    label: str, measure: Callable[[str, Model], Row], named: dict[str, str], model: Model
) -> list[object]:
    rows, peak = with_peak_memory(_all, measure, list(named.values()), model)
    ours, theirs, finished = np.array(rows).T
    ratios, names = ours / theirs, list(named)
    figures = np.median(ratios), ratios.mean(), ratios.max(), ours.max()
    slowest = ", ".join(f"{names[k]} ({ratios[k]:.0f} ×)" for k in np.argsort(-ratios)[:4])
    shown = [f"{figure:.1f}" for figure in figures]
    return [label, len(rows), f"{finished.sum():.0f}", *shown, f"{peak:.0f}", slowest]


def natural(arguments: Namespace) -> None:
    named = natural_rnas(arguments)
    rows = (
        side_by_side(label, measure, named, arguments.model)
        for label, measure in (("predict", _optimum), ("boltzmann", _ensemble))
    )
    print_table("natural.fa; each ratio is to ViennaRNA on the same RNA", HEADING, rows)


def hairpins(arguments: Namespace) -> None:
    rows = (
        side_by_side(f"arms of {arm}", _optimum, hairpins_of(arm), arguments.model)
        for arm in (70, 120)
    )
    print_table("Long hairpins; each ratio is to RNA.fold on the same RNA", HEADING, rows)
