"""`make fit`: fit both kinds of model to known structures, write them, and cross-validate."""

import json
import math
from argparse import ArgumentParser
from concurrent.futures import Executor, ProcessPoolExecutor
from itertools import compress, cycle, repeat
from pathlib import Path

import numpy as np

from assembler import compare, predict
from energy import InputError, Model, Structure
from energy.errors import check_integer
from energy.thermo.model import as_model
from fitting.accuracy import best_and_centroid, report
from fitting.candidates import Candidates, extend_candidates
from fitting.chance import fit_rarity, random_folds
from fitting.features import model_with, values_of
from fitting.folds import assign_folds
from fitting.knots import collect, fit_significance, known_knots
from fitting.objective import SETTINGS, Settings, fit_values
from fitting.references import (
    LONG,
    TRAINING,
    Reference,
    add_folder,
    exit_on_input_error,
    read_references,
)
from fitting.running import warm_up
from fitting.trust import fit_trust

# What `paper` lacks: a limit on stretched strands, and first guesses for long RNAs.
START = Model.named("paper").replace(longest_link=8.0, knot_reach=1.2, knot_in_loop=2.0)


def main() -> None:
    parser = ArgumentParser(prog="make fit", description=__doc__)
    add_folder(parser)
    parser.add_argument(
        "--start", metavar="NAME|FILE", help="the model to start from and stay near"
    )
    parser.add_argument("--rounds", type=int, default=4, help="of collecting rivals; default 4")
    parser.add_argument("--folds", type=int, default=5, help="0 skips cross-validation; default 5")
    parser.add_argument("--kinds", nargs="+", choices=SETTINGS, default=list(SETTINGS))
    parser.add_argument("--parameters", metavar="NAME|FILE", help="of the start, as for predict")
    parser.add_argument(
        "--keep-terms",
        action="store_true",
        help="fit only evidence, confidence and scans, for the shipped models",
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("-o", "--output", type=Path, default=Path("build/fit"), metavar="FOLDER")
    arguments = parser.parse_args()
    start = as_model(arguments.start) if arguments.start else START
    start = start.replace(parameters=arguments.parameters or start.parameters)
    if start.temperature != 37 or math.inf in values_of(start):
        raise InputError(f"--start is {arguments.start!r}, but a fit needs finite terms at 37 °C")
    if check_integer("--folds", arguments.folds) == 1:
        raise InputError("--folds is 1, but cross-validation takes at least 2")
    rounds, seed = (
        check_integer("--rounds", arguments.rounds, 1),
        check_integer("--seed", arguments.seed),
    )
    references = read_references(arguments.folder)
    kinds = {name: SETTINGS[name] for name in arguments.kinds}
    arguments.output.mkdir(parents=True, exist_ok=True)
    warm_up()
    with ProcessPoolExecutor() as executor:
        fitted = {name: Model.named(name) for name in (*kinds, "paper")}
        if not arguments.keep_terms:
            pools = collect_rivals(references, start, list(kinds.values()), rounds, seed, executor)
            for name, settings in kinds.items():
                fitted[name] = fit_model(references, pools, start, settings)
                fitted[name].save(arguments.output / f"{name}.toml")
            if arguments.folds:
                models = {
                    name: held_out_models(references, pools, start, settings, arguments.folds, seed)
                    for name, settings in kinds.items()
                }
                _report(arguments.folder, references, models, executor)
        trusted = fit_trust(
            arguments.folder, fitted, arguments.output / "reliability.png", executor
        )
    for name in kinds:
        trusted[name][0].save(arguments.output / f"{name}.toml")
    maps = json.dumps({name: maps for name, (_, maps) in trusted.items()})
    (arguments.output / "confidence.json").write_text(
        maps.replace("], ", "],\n  ").replace("}, ", "},\n") + "\n"
    )
    if known_knots(references):
        with ProcessPoolExecutor() as executor:
            laws = fit_significance(collect(references, executor))
            laws["rarity"] = fit_rarity(random_folds(executor), np.array(laws["score"])).tolist()
            significance = json.dumps(laws)
            (arguments.output / "significance.json").write_text(
                significance.replace("], ", "],\n ") + "\n"
            )
    print(f"\nWrote the fitted files to {arguments.output}")


def collect_rivals(
    references: list[Reference],
    start: Model,
    kinds: list[Settings],
    rounds: int,
    seed: int,
    executor: Executor,
) -> list[Candidates]:
    """Each round adds the structures that one of the models, as fitted so far, favours."""
    model, pools = start, list[Candidates]()
    for number, settings in zip(range(rounds), cycle(reversed(kinds))):
        known, seeds = pools or repeat(None), repeat(seed * rounds + number)
        pools = list(
            executor.map(extend_candidates, references, known, repeat(model), repeat(start), seeds)
        )
        model = fit_model(references, pools, start, settings)
        print(
            f"Round {number + 1} of {rounds}: {sum(len(pool.f1) for pool in pools):,} structures",
            flush=True,
        )
    return pools


def fit_model(
    references: list[Reference], pools: list[Candidates], start: Model, settings: Settings
) -> Model:
    return model_with(start, fit_values(references, pools, values_of(start), settings))


def held_out_models(
    references: list[Reference],
    pools: list[Candidates],
    start: Model,
    settings: Settings,
    count: int,
    seed: int,
) -> list[Model]:
    """For each reference, the model fitted without its fold."""
    folds = assign_folds(references, count, seed)
    if len(set(folds)) < 2:
        raise InputError("all the references are related, so none can be held out; use --folds 0")
    models = {}
    for fold in set(folds):
        others = list(compress(references, folds != fold)), list(compress(pools, folds != fold))
        models[fold] = fit_model(*others, start, settings)
    return [models[fold] for fold in folds]


def _report(
    folder: Path, references: list[Reference], models: dict[str, list[Model]], executor: Executor
) -> None:
    is_short = [reference.set not in (LONG, TRAINING) for reference in references]
    if short := list(compress(references, is_short)):
        predictions: dict[str, list[Structure]] = {}
        for name, held_out in models.items():
            predictions |= best_and_centroid(
                name, short, list(compress(held_out, is_short)), executor
            )
        report("Cross-validated accuracy", folder, short, predictions)
    is_long = [reference.set == LONG for reference in references]
    for name, held_out in models.items():
        if scores := list(
            executor.map(_f1, compress(references, is_long), compress(held_out, is_long))
        ):
            print(f"Cross-validated F1 of {name} on {LONG}, best structure: {np.mean(scores):.3f}")


def _f1(reference: Reference, model: Model) -> float:
    return compare(predict(reference.sequence, model=model), reference.structure).f1


if __name__ == "__main__":
    exit_on_input_error(main)
