"""`make benchmark`: every section, or those named. Run it on an otherwise idle machine."""

from argparse import ArgumentParser
from pathlib import Path

from assembler.commands.flags import add_model, model_from
from benchmarks import (
    command,
    exactness,
    extras,
    hairpins,
    partners,
    pictures,
    sampling,
    speed,
    studies,
    web,
)
from fitting.references import add_folder, exit_on_input_error

SECTIONS = {
    section.__name__: section
    for section in (
        speed.optimum,
        speed.ensemble,
        hairpins.natural,
        hairpins.hairpins,
        partners.two_strands,
        partners.binding_sites,
        extras.rival_folds,
        extras.p_values,
        speed.peers,
        speed.hard,
        exactness.convergence,
        exactness.with_homologs,
        exactness.chosen,
        speed.plot,
        command.startup,
        command.screens,
        command.library,
        pictures.layouts,
        web.click,
        web.load,
        sampling.monte_carlo,
        sampling.long,
        sampling.moves,
        studies.genome,
        studies.chance,
        studies.point_mutants,
        studies.designs,
    )
}


def main() -> None:
    parser = ArgumentParser(prog="make benchmark", description=__doc__)
    add_folder(parser)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--plot", type=Path, default=Path("build/speed.png"))
    add_model(parser)
    arguments = parser.parse_args()
    arguments.model = model_from(arguments)
    for name in arguments.only:
        SECTIONS[name](arguments)


if __name__ == "__main__":
    exit_on_input_error(main)
