"""The options that several commands share, and what they turn into."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any

from assembler.folding.problem import DEFAULT_TIME_LIMIT, METHODS, check_options
from assembler.formats.profile import Reactivities
from assembler.formats.reactivities import read_reactivities
from assembler.formats.reading import INPUT_FORMATS
from assembler.formats.record import Record, sequence_of
from assembler.formats.writing import format_of
from energy import InputError, Model
from energy.thermo.model import FIELDS, MODEL_NAMES, as_model
from energy.thermo.vienna import PARAMETER_SETS

_MODEL_FLAGS: dict[str, tuple[type, str, str]] = {
    "mu_g": (float, "KCAL", "penalty per unit of genus; inf forbids knots"),
    "mu_c": (float, "KCAL", "penalty per renormalized crossing"),
    "temperature": (float, "CELSIUS", "from 0 to 100"),
    "parameters": (str, "NAME|FILE", f"{', '.join(PARAMETER_SETS)} or a ViennaRNA .par file"),
}
_SHAPE_FLAGS = {"shape_slope": "default 1.8", "shape_intercept": "default -0.6"}
FOLDING_OPTIONS = ("max_genus", "time_limit", "constraint", "method", "seed")


def add_input_format(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--input-format",
        choices=INPUT_FORMATS,
        metavar="FORMAT",
        help=f"default: by the content; one of {', '.join(INPUT_FORMATS)}",
    )


def add_output(parser: ArgumentParser, formats: Sequence[str]) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="write here, not to standard output")
    parser.add_argument(
        "--format", choices=formats, help=f"default: by the output's suffix, else {formats[0]}"
    )
    parser.set_defaults(formats=formats)


def add_model(parser: ArgumentParser, *, shape: bool) -> None:
    group = parser.add_argument_group("model")
    group.add_argument(
        "--model",
        metavar="NAME|FILE",
        help=f"{', '.join(MODEL_NAMES)} or a model file; default {MODEL_NAMES[0]}. Pick trained "
        "for the likeliest fold at 37 °C, above all of tRNA, 5S and SRP; turner for physical "
        "energies",
    )
    for name, (kind, metavar, text) in _MODEL_FLAGS.items():
        group.add_argument(flag(name), type=kind, metavar=metavar, help=text)
    if shape:
        group.add_argument(
            "--shape",
            metavar="FILE",
            help="reactivities for the Deigan term; --probing does better",
        )
        for name, text in _SHAPE_FLAGS.items():
            group.add_argument(flag(name), type=float, metavar="KCAL", help=text)


def add_search(parser: ArgumentParser, *, whole_molecule: bool) -> None:
    group = parser.add_argument_group("search")
    group.add_argument(
        "--max-genus", type=int, metavar="N", help="cap on each knot's genus; 0 for no knots"
    )
    group.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help=f"for each sequence; default {DEFAULT_TIME_LIMIT:g}",
    )
    if whole_molecule:
        group.add_argument(
            "--constraint",
            metavar="TEXT",
            help="one mark a base: . free, x unpaired, | paired, brackets forced",
        )
        group.add_argument(
            "--method",
            choices=METHODS,
            help="default auto: a proof, and above 200 nt Monte Carlo if that fails",
        )
        group.add_argument(
            "--seed", type=int, metavar="N", help="for Monte Carlo and for samples; default 0"
        )


def add_workers(parser: ArgumentParser) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--jobs",
        type=int,
        metavar="N",
        help="processes; default: all cores, if there is much to do",
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def given(arguments: Namespace, names: Sequence[str]) -> dict[str, Any]:
    """The options among `names` that the user set."""
    values = {name: getattr(arguments, name, None) for name in names}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


def refuse(arguments: Namespace, names: Sequence[str], reason: str) -> None:
    for name in given(arguments, names):
        raise InputError(f"{flag(name)} has no effect {reason}")


def output_format(arguments: Namespace) -> str:
    suffix = arguments.output and (
        format_of(arguments.output) or os.path.splitext(arguments.output)[1][1:]
    )
    return str(
        arguments.format or (suffix if suffix in arguments.formats else arguments.formats[0])
    )


def model_from(arguments: Namespace) -> Model:
    return as_model(arguments.model or None).replace(**given(arguments, FIELDS))


def folding_options(arguments: Namespace) -> dict[str, Any]:
    """The keywords of `predict`, checked before any record is read."""
    options = given(arguments, (*FOLDING_OPTIONS, "window"))
    options["model"] = model_from(arguments)
    check_options(**{name: value for name, value in options.items() if name != "constraint"})
    return options


def reactivities_from(
    arguments: Namespace, first: Record | None, *, is_single: bool
) -> Reactivities | None:
    if getattr(arguments, "shape", None) is None:
        if first is None or first.shape is None:
            refuse(arguments, list(_SHAPE_FLAGS), "without --shape")
        return None
    reactivities = read_reactivities(arguments.shape)
    if first is not None and is_single:
        reactivities.for_sequence(sequence_of(first))
    return reactivities


def files_read(arguments: Namespace) -> list[str]:
    """The arguments that may name a file to read, which no output may replace."""
    return list(
        given(arguments, ("input", "reference", "color", "shape", "model", "parameters")).values()
    )


def describe_model(model: Model) -> dict[str, Any]:
    """For JSON. The name stands for the many corrections and weights of a shipped model."""
    fields = {name: getattr(model, name) for name in FIELDS}
    tables = {name: dict(fields.pop(name)) for name in ("corrections", "evidence")}
    return {"name": model.name, **fields} | {
        name: table for name, table in tables.items() if table and model.name == "custom"
    }
