"""The exact method beside ViennaRNA and HotKnots, on reference RNAs and on hard ones."""

import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
import RNA
from matplotlib.figure import Figure

from assembler import boltzmann, predict
from assembler.exact.solve import solve
from assembler.folding.deadline import Deadline
from assembler.folding.problem import check_options, check_problem
from benchmarks.measuring import HARD_ENOUGH, ordinary_set, random_rna, timed, with_peak_memory
from energy import Model
from fitting.references import short_references
from fitting.running import print_table, warm_up

_LENGTH_CLASSES = (1, 59), (60, 99), (100, 149)
_PLOTTED_LENGTHS = {"HotKnots": 5, "boltzmann": 8}  # beyond these, random RNAs can take minutes
_HOTKNOTS_SHARE = 8  # it takes seconds, so it gets every eighth RNA


def vienna_pairs(sequence: str) -> object:
    compound = RNA.fold_compound(sequence)
    compound.pf()
    return compound.bpp()


def hotknots(sequence: str) -> object:
    return _hotknots().fold(sequence, "DP")


@cache
def _hotknots() -> Any:
    from hotknots import hotknots as program

    files = "parameters_DP09.txt", "multirnafold.conf", "pkenergy.conf"
    program.initialize(
        "DP", *(os.path.join(os.path.dirname(program.__file__), name) for name in files)
    )
    return program


def _nodes(sequence: str, model: Model) -> int:
    problem = check_problem(sequence, check_options(model=model))
    search = solve(problem, Deadline(problem.time_limit)).search
    return search.steps if search else 0


def _time_optimum(sequences: list[str], model: Model) -> list[tuple[float, float, bool, int]]:
    predict(HARD_ENOUGH, model=model)
    rows = []
    for sequence in sequences:
        best, seconds = timed(predict, sequence, model=model)
        rows.append((seconds, timed(RNA.fold, sequence)[1], best.proven, _nodes(sequence, model)))
    return rows


def _time_ensemble(sequences: list[str], model: Model) -> list[tuple[float, float, bool]]:
    rows = []
    for sequence in sequences:
        ensemble, seconds = timed(boltzmann, sequence, model=model)
        seconds += timed(getattr, ensemble, "topologies")[1]
        rows.append((seconds, timed(vienna_pairs, sequence)[1], ensemble.converged))
    return rows


def _classes(arguments: Namespace) -> Iterator[tuple[str, list[str]]]:
    sequences = [reference.sequence for reference in short_references(arguments.folder)]
    for low, high in _LENGTH_CLASSES:
        if members := [sequence for sequence in sequences if low <= len(sequence) <= high]:
            yield f"{min(map(len, members))}–{high} nt", members


def _side_by_side(
    arguments: Namespace, measure: Callable[[list[str], Model], list[Any]]
) -> Iterator[list[object]]:
    for label, sequences in *_classes(arguments), ("ordinary", ordinary_set(arguments.folder)):
        rows, peak = with_peak_memory(measure, sequences, arguments.model)
        ours, theirs, finished, *nodes = np.array(rows).T
        figures = np.median(ours), ours.mean(), ours.max()
        ratios = [f"{figure / np.median(theirs):.1f}" for figure in figures]
        times = [f"{1000 * np.median(seconds):.1f}" for seconds in (ours, theirs)]
        counts = [f"{np.median(steps):,.0f} / {steps.max():,.0f}" for steps in nodes]
        yield [label, len(rows), *times, *ratios, f"{finished.sum():.0f}", f"{peak:.0f}", *counts]


def optimum(arguments: Namespace) -> None:
    heading = (
        "length",
        "RNAs",
        "median ms",
        "RNA.fold ms",
        "median ×",
        "mean ×",
        "worst ×",
        "proven",
        "peak MB",
        "nodes, median / most",
    )
    print_table(
        "predict; ratios are to RNA.fold's median", heading, _side_by_side(arguments, _time_optimum)
    )


def ensemble(arguments: Namespace) -> None:
    heading = (
        "length",
        "RNAs",
        "median ms",
        "pf + bpp ms",
        "median ×",
        "mean ×",
        "worst ×",
        "converged",
        "peak MB",
    )
    print_table(
        "boltzmann with its topologies; ratios are to ViennaRNA's median",
        heading,
        _side_by_side(arguments, _time_ensemble),
    )


def peers(arguments: Namespace) -> None:
    warm_up()
    rows = []
    for label, sequences in _classes(arguments):
        some = sequences[::_HOTKNOTS_SHARE]
        ours = np.median([timed(predict, sequence, model=arguments.model)[1] for sequence in some])
        theirs = np.median([timed(hotknots, sequence)[1] for sequence in some])
        rows.append(
            (label, len(some), f"{1000 * ours:.1f}", f"{1000 * theirs:.0f}", f"{theirs / ours:.0f}")
        )
    print_table(
        "predict beside HotKnots",
        ("length", "RNAs", "median ms", "HotKnots ms", "times faster"),
        rows,
    )


def hard_set() -> dict[str, str]:
    rng = np.random.default_rng(0)
    cases = {
        f"random 149, {gc:.0%} G+C, {k}": random_rna(rng, 149, gc)
        for gc in (0.5, 0.7, 1.0)
        for k in "ab"
    }
    cases |= {
        f"({unit}){149 // len(unit)}": unit * (149 // len(unit))
        for unit in ("CUG", "CAG", "GGGGCC", "GC")
    }
    return (
        cases
        | {"G74 C74": "G" * 74 + "C" * 74, "A74 U74": "A" * 74 + "U" * 74}
        | {f"random 200, {k}": random_rna(rng, 200) for k in "ab"}
    )


def _time_one(sequence: str, model: Model) -> tuple[float, bool]:
    best, seconds = timed(predict, sequence, model=model)
    return seconds, best.proven


def hard(arguments: Namespace) -> None:
    results = (
        (name, *with_peak_memory(_time_one, sequence, arguments.model))
        for name, sequence in hard_set().items()
    )
    rows = (
        (name, f"{seconds:.2f}", "yes" if proven else "no", f"{peak:.0f}")
        for name, (seconds, proven), peak in results
    )
    print_table("The hard set", ("sequence", "seconds", "proven", "peak MB"), rows)


def plot(arguments: Namespace) -> None:
    warm_up()
    rng, lengths = np.random.default_rng(0), range(20, 201, 20)
    groups = [[random_rna(rng, length) for _ in range(5)] for length in lengths]
    programs: dict[str, Callable[[str], object]] = {
        "predict": lambda sequence: predict(sequence, model=arguments.model),
        "boltzmann": lambda sequence: boltzmann(sequence, model=arguments.model),
        "RNA.fold": RNA.fold,
        "ViennaRNA pf + bpp": vienna_pairs,
        "HotKnots": hotknots,
    }
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for (name, program), style in zip(
        programs.items(), ("C0o-", "C1s-", "C0o:", "C1s:", "k^--"), strict=True
    ):
        shown = groups[: _PLOTTED_LENGTHS.get(name)]
        medians = [
            np.median([timed(program, sequence)[1] for sequence in group]) for group in shown
        ]
        axes.semilogy(lengths[: len(shown)], medians, style, label=name, markersize=4)
    axes.set(xlabel="length, nt", ylabel="seconds, median of 5 random RNAs")
    axes.legend(frameon=False)
    arguments.plot.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(arguments.plot, dpi=130)
    print(f"\nTime against length: {arguments.plot}")
