"""`make accuracy`: the models, by best structure and by centroid, beside the peers' predictions."""

import csv
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path

from assembler import boltzmann
from energy import InputError, Model, Structure
from energy.files import text_lines
from energy.thermo.model import MODEL_NAMES, as_model
from fitting.chance import print_chance
from fitting.complexes import print_complexes
from fitting.references import Reference, add_folder, exit_on_input_error, short_references
from fitting.running import warm_up
from fitting.scores import print_accuracy
from fitting.switches import print_switches
from fitting.targets import print_sites
from fitting.together import print_together
from fitting.trust import fit_trust


def main() -> None:
    parser = ArgumentParser(prog="make accuracy", description=__doc__)
    add_folder(parser)
    parser.add_argument("--models", nargs="+", default=MODEL_NAMES, metavar="NAME|FILE")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    arguments = parser.parse_args()
    models = {name: as_model(name) for name in arguments.models}
    warm_up()
    with ProcessPoolExecutor() as executor:
        for name in arguments.only:
            SECTIONS[name](arguments.folder, models, executor)


def _alone(folder: Path, models: dict[str, Model], executor: Executor) -> None:
    references, predictions = short_references(folder), dict[str, list[Structure]]()
    for name, model in models.items():
        predictions |= best_and_centroid(name, references, [model] * len(references), executor)
    report("Accuracy", folder, references, predictions)


def _evidence(folder: Path, models: dict[str, Model], executor: Executor) -> None:
    fit_trust(folder, models, Path("build/reliability.png"), executor)


SECTIONS = {
    "alone": _alone,
    "evidence": _evidence,
    "together": print_together,
    "complexes": print_complexes,
    "sites": print_sites,
    "switches": print_switches,
    "chance": print_chance,
}


def best_and_centroid(
    name: str, references: Sequence[Reference], models: Sequence[Model], executor: Executor
) -> dict[str, list[Structure]]:
    """Fold each reference under its own model."""
    found = list(executor.map(_fold, references, models))
    return {
        f"{name}, best": [best for best, _ in found],
        f"{name}, centroid": [centroid for _, centroid in found],
    }


def report(
    title: str,
    folder: Path,
    references: Sequence[Reference],
    predictions: dict[str, list[Structure]],
) -> None:
    everything = dict(_read_peers(folder, references)) | predictions
    print_accuracy(
        title,
        references,
        everything,
        "hotknots" if "hotknots" in everything else next(iter(everything)),
    )


def _fold(reference: Reference, model: Model) -> tuple[Structure, Structure]:
    ensemble = boltzmann(reference.sequence, model=model)
    return ensemble.mfe.structure, ensemble.centroid


def _read_peers(
    folder: Path, references: Sequence[Reference]
) -> Iterator[tuple[str, list[Structure]]]:
    """`peers/NAME.tsv` has the columns set, id and structure."""
    for path in sorted(folder.glob("peers/*.tsv")):
        try:
            stored = {
                (row["set"], row["id"]): row["structure"]
                for row in csv.DictReader(text_lines(path), delimiter="\t")
            }
            yield (
                path.stem,
                [
                    Structure.parse(stored[reference.set, reference.name])
                    for reference in references
                ],
            )
        except KeyError as missing:
            raise InputError(
                f"{path} lacks {missing}, but needs a set, id and structure for each reference"
            ) from None


if __name__ == "__main__":
    exit_on_input_error(main)
