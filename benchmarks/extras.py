"""What rival folds and the p-value of a knot add to a fold."""

from argparse import Namespace

import numpy as np

from assembler import boltzmann, predict
from benchmarks.hairpins import natural_rnas
from benchmarks.measuring import random_rna, timed
from energy.errors import collecting_warnings
from fitting.running import print_table, warm_up

_EVERY, _SCREENED = 6, 150


def rival_folds(arguments: Namespace) -> None:
    warm_up()
    ratios = []
    with collecting_warnings():
        for sequence in list(natural_rnas(arguments).values())[::_EVERY]:
            seconds = timed(boltzmann(sequence, model=arguments.model).folds)[1]
            ratios.append(seconds / timed(predict, sequence, model=arguments.model)[1])
    print(
        f"\nfolds() on {len(ratios)} natural RNAs costs {np.median(ratios):.1f} predicts, median."
    )


def p_values(arguments: Namespace) -> None:
    warm_up()
    rng, rows = np.random.default_rng(0), []
    for length in 40, 80, 140:
        with collecting_warnings():
            sequences = [random_rna(rng, length) for _ in range(_SCREENED)]
            found = [timed(predict, one, model=arguments.model) for one in sequences]
            whole = sum(timed(boltzmann, one, model=arguments.model)[1] for one in sequences)
        extra = sum(timed(getattr, best, "knot_p_value")[1] for best, _ in found)
        rows.append((length, f"{extra / sum(own for _, own in found):.0%}", f"{extra / whole:.0%}"))
    print_table("What knot_p_value adds to the folding", ("nt", "predict", "boltzmann"), rows)
