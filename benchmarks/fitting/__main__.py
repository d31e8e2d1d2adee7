"""`make fit`: fit a model to known structures, cross-validate it, and write its file."""

import math
from argparse import ArgumentParser
from concurrent.futures import Executor, ProcessPoolExecutor
from itertools import compress, repeat
from pathlib import Path

import numpy as np

from assembler import compare, predict
from assembler.commands.options import find_model
from benchmarks.accuracy import best_and_centroid, report
from benchmarks.fitting.candidates import Candidates, extend_candidates
from benchmarks.fitting.features import model_with, values_of
from benchmarks.fitting.folds import assign_folds
from benchmarks.fitting.objective import PHYSICAL, TRAINED, Settings, fit_values
from benchmarks.measuring import warm_up
from benchmarks.references import LONG, TRAINING, Reference, add_folder, exit_on_input_error, read_references
from energy import InputError, Model
from energy.errors import check_integer

# What `paper` lacks: a limit on stretched strands, and a first guess at the cost of reach.
_START = Model.named("paper").replace(longest_link=8.0, knot_reach=0.5)


def main() -> None:
    parser = ArgumentParser(prog="make fit", description=__doc__)
    add_folder(parser)
    parser.add_argument("--loops", action="store_true", help="also correct the nested energies, as in trained")
    parser.add_argument("--start", metavar="NAME|FILE", help="the model to start from and stay near")
    parser.add_argument("--rounds", type=int, default=4, help="of collecting rival structures; default %(default)s")
    parser.add_argument("--folds", type=int, default=5, help="0 skips cross-validation; default %(default)s")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("-o", "--output", type=Path, default=Path("build/fitted.toml"))
    arguments = parser.parse_args()
    start = find_model(arguments.start) if arguments.start else _START
    if start.temperature != 37 or math.inf in values_of(start):
        raise InputError(f"--start is {arguments.start!r}, but a fit starts from finite terms at 37 °C")
    if check_integer("--folds", arguments.folds) == 1:
        raise InputError("--folds is 1, but cross-validation takes at least 2")
    references, settings = read_references(arguments.folder), TRAINED if arguments.loops else PHYSICAL
    rounds, seed = check_integer("--rounds", arguments.rounds, 1), check_integer("--seed", arguments.seed)
    arguments.output.parent.mkdir(parents=True, exist_ok=True)
    warm_up()
    with ProcessPoolExecutor() as executor:
        model, pools = fit(references, start, settings, rounds, seed, executor)
        model.save(arguments.output)
        print(f"Wrote {arguments.output}", flush=True)
        if arguments.folds:
            models = held_out_models(references, pools, start, settings, arguments.folds, seed)
            _report(arguments.folder, references, models, executor)


def fit(
    references: list[Reference], start: Model, settings: Settings, rounds: int, seed: int, executor: Executor
) -> tuple[Model, list[Candidates]]:
    """Fit, then add the structures that the new model favours, and fit again."""
    model, pools = start, list[Candidates]()
    for number in range(rounds):
        known = pools or repeat(None)
        seeds = repeat(seed * rounds + number)
        pools = list(executor.map(extend_candidates, references, known, repeat(model), repeat(start), seeds))
        model = model_with(start, fit_values(references, pools, values_of(start), settings))
        print(f"Round {number + 1} of {rounds}: {sum(len(pool.f1) for pool in pools):,} structures", flush=True)
    return model, pools


def held_out_models(
    references: list[Reference], pools: list[Candidates], start: Model, settings: Settings, count: int, seed: int
) -> list[Model]:
    """For each reference, the model fitted without its fold."""
    folds = assign_folds(references, count, seed)
    if len(set(folds)) < 2:
        raise InputError("all the references are related, so none can be held out; use --folds 0")
    models = {}
    for fold in set(folds):
        others = list(compress(references, folds != fold)), list(compress(pools, folds != fold))
        models[fold] = model_with(start, fit_values(*others, values_of(start), settings))
    return [models[fold] for fold in folds]


def _report(folder: Path, references: list[Reference], models: list[Model], executor: Executor) -> None:
    is_short = [reference.set not in (LONG, TRAINING) for reference in references]
    if short := list(compress(references, is_short)):
        predictions = best_and_centroid("fitted", short, list(compress(models, is_short)), executor)
        report("Cross-validated accuracy", folder, short, predictions)
    is_long = [reference.set == LONG for reference in references]
    if scores := list(executor.map(_f1, compress(references, is_long), compress(models, is_long))):
        print(f"\nCross-validated F1 on {LONG}, best structure: {np.mean(scores):.3f}")


def _f1(reference: Reference, model: Model) -> float:
    return compare(predict(reference.sequence, model=model), reference.structure).f1


if __name__ == "__main__":
    exit_on_input_error(main)
