"""How often Monte Carlo reaches the optimum, how it does on long RNAs, and what a move costs."""

import math
from argparse import Namespace

import numpy as np

from assembler import boltzmann, compare, predict
from assembler.folding.deadline import Deadline
from assembler.folding.problem import MONTE_CARLO, check_options, check_problem
from assembler.kernels.molecule import molecule_for
from assembler.kernels.randomness import random_state
from assembler.sampler.exchange import REPLICAS, moves_per_sweep, run_exchange
from assembler.sampler.moves import partner_chances
from assembler.sampler.pool import KnotPool
from benchmarks.measuring import random_rna, timed, with_peak_memory
from energy import Model, Structure
from energy.thermo.tables import thermal_energy
from fitting.references import LONG, Reference, read_references, short_references
from fitting.running import BWYV, print_table

_LONG_CLASSES = (150, 350), (351, 400), (401, 600)
_TIMED_SWEEPS = 150


def monte_carlo(arguments: Namespace) -> None:
    model = arguments.model
    sequences = [
        reference.sequence
        for reference in short_references(arguments.folder)
        if len(reference.sequence) >= 100
    ]
    reached = sum(
        predict(one, model=model, method=MONTE_CARLO).energy == predict(one, model=model).energy
        for one in sequences
    )
    print(
        "\nMonte Carlo reaches the proven optimum on "
        f"{reached} of {len(sequences)} RNAs of 100 nt or more",
        flush=True,
    )


def long(arguments: Namespace) -> None:
    references = [one for one in read_references(arguments.folder) if one.set == LONG]
    rows = []
    for low, high in _LONG_CLASSES:
        if own := [one for one in references if low <= len(one.sequence) <= high]:
            found, peak = with_peak_memory(_fold_long, own, arguments.model)
            proven, f1, seconds, slack = np.array(found).T
            rows.append(
                (
                    f"{low}–{high} nt",
                    len(own),
                    int(proven.sum()),
                    f1.mean().round(3),
                    np.median(seconds).round(1),
                    seconds.max().round(1),
                    slack.max().round(1),
                    round(peak),
                )
            )
    heading = (
        "length",
        "RNAs",
        "proven",
        "F1",
        "median s",
        "worst s",
        "most above the bound",
        "peak MB",
    )
    print_table("The long set, by default", heading, rows)


def _fold_long(references: list[Reference], model: Model) -> list[tuple[bool, float, float, float]]:
    results = [(one, *timed(predict, one.sequence, model=model)) for one in references]
    return [
        (
            best.proven,
            compare(best, one.structure).f1,
            seconds,
            best.energy - (best.lower_bound or 0),
        )
        for one, best, seconds in results
    ]


def moves(arguments: Namespace) -> None:
    rng = np.random.default_rng(0)
    predict(BWYV, method=MONTE_CARLO)
    short, longest = (
        np.mean([_move_seconds(random_rna(rng, length), arguments.model) for _ in range(3)])
        for length in (100, 1000)
    )
    print(
        f"\nA move takes {1e6 * short:.2f} µs at 100 nt and "
        f"{1e6 * longest:.2f} µs at 1,000 nt: {longest / short:.1f} times"
    )
    seconds, peak = with_peak_memory(_time_both, random_rna(rng, 1000), arguments.model)
    print(
        f"1,000 nt: predict {seconds[0]:.0f} s, boltzmann {seconds[1]:.0f} s, peak {peak:.0f} MB",
        flush=True,
    )


def _time_both(sequence: str, model: Model) -> list[float]:
    return [timed(function, sequence, model=model)[1] for function in (predict, boltzmann)]


def _best_nested(sequence: str, model: Model) -> tuple[Structure, int]:
    best = KnotPool(molecule_for(check_problem(sequence, check_options(model=model)))).best()
    assert best is not None
    return best


def _move_seconds(sequence: str, model: Model) -> float:
    molecule = molecule_for(check_problem(sequence, check_options(model=model)))
    start, chances = _best_nested(sequence, model)[0], partner_chances(molecule)
    _, seconds = timed(
        run_exchange,
        molecule,
        chances,
        start,
        thermal_energy(model),
        random_state(0),
        Deadline(math.inf),
        _TIMED_SWEEPS,
    )
    return seconds / (_TIMED_SWEEPS * REPLICAS * moves_per_sweep(len(sequence)))
