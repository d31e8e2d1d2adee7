"""A folder of reference sets: one file of known structures, `NAME.dbn`, for each."""

from argparse import ArgumentParser
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from assembler import read
from assembler.formats.record import sequence_of, structure_of
from energy import InputError, Structure
from energy.structures import diagram
from energy.structures.structure import without_lone_pairs

# These two sets are kept out of the mean over sets.
LONG, TRAINING = "long", "training"


@dataclass(frozen=True)
class Reference:
    set: str
    name: str
    sequence: str
    structure: Structure


def add_folder(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="holds one NAME.dbn for each reference set")


def exit_on_input_error(main: Callable[[], None]) -> None:
    try:
        main()
    except InputError as error:
        raise SystemExit(f"error: {error}") from None


def read_references(folder: Path) -> list[Reference]:
    references = [
        Reference(path.stem, record.name.split()[0], sequence_of(record), structure_of(record))
        for path in sorted(folder.glob("*.dbn"))
        for record in read(path)
    ]
    if not references:
        raise InputError(f"{folder} holds no .dbn file; name the folder with REFERENCE=")
    return references


def short_references(folder: Path) -> list[Reference]:
    return [
        reference for reference in read_references(folder) if reference.set not in (LONG, TRAINING)
    ]


def is_knotted(structure: Structure) -> bool:
    return bool(diagram.knots(without_lone_pairs(structure).pairs))
