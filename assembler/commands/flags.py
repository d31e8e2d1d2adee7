"""The options that several commands share, and what they turn into."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from assembler.evidence.kinds import EVIDENCE_KINDS
from assembler.folding.constraints import FreeBeyond, both_constraints, forced_pairs
from assembler.folding.problem import DEFAULT_TIME_LIMIT, METHODS
from assembler.formats.reading import INPUT_FORMATS
from assembler.formats.record import Record
from assembler.formats.writing import format_of
from assembler.pictures.canvas import PICTURE_FORMATS
from assembler.request import OPTIONS, Request, check_request
from assembler.running.arguments import flag, given
from assembler.running.evidence_files import libraries_of, read_evidence
from assembler.running.inputs import Input
from assembler.running.messages import say
from assembler.running.outputs import check_not_input
from assembler.running.ranges import spans_from
from energy import InputError, Model
from energy.sequence import without_break
from energy.thermo.model import FIELDS, MODEL_NAMES, as_model
from energy.thermo.vienna import DEFAULT_SALT, PARAMETER_SETS

_FOR_MODELLERS = {".ss": ("SimRNA", "layers"), ".secstruct": ("Rosetta", "secstruct")}
_FURTHEST = 1_000_000
_MODEL_FLAGS: dict[str, tuple[type, str, str]] = {
    "mu_g": (float, "KCAL", "penalty per unit of genus; inf forbids knots"),
    "mu_c": (float, "KCAL", "penalty per renormalized crossing"),
    "temperature": (float, "CELSIUS", "from 0 to 100; knots are reliable only near 37"),
    "salt": (float, "MOL/L", f"of monovalent ions; default {DEFAULT_SALT}"),
    "parameters": (str, "NAME|FILE", f"{', '.join(PARAMETER_SETS)} or a ViennaRNA .par file"),
}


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


def add_model(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("model")
    group.add_argument(
        "--model",
        metavar="NAME|FILE",
        help=f"{', '.join(MODEL_NAMES)} or a model file; default {MODEL_NAMES[0]}. Pick trained "
        "for the likeliest fold at 37 °C, above all of tRNA, 5S and SRP; turner for physical "
        "energies, those of knots near 37 °C only",
    )
    for name, (kind, metavar, text) in _MODEL_FLAGS.items():
        group.add_argument(flag(name), type=kind, metavar=metavar, help=text)


def add_evidence(parser: ArgumentParser, *only: str) -> None:
    group = parser.add_argument_group("evidence")
    for name in only or EVIDENCE_KINDS:
        by_reagent: Any = {"metavar": "REAGENT=FILE", "action": "append"}
        style = by_reagent if EVIDENCE_KINDS[name].form == "profiles" else {"metavar": "FILE"}
        group.add_argument(flag(name), help=EVIDENCE_KINDS[name].help, **style)
    group.add_argument("--reagent", help="of the reactivities in the input itself")
    for name, default in () if only else (("shape_slope", 1.8), ("shape_intercept", -0.6)):
        group.add_argument(flag(name), type=float, metavar="KCAL", help=f"default {default}")


def add_search(parser: ArgumentParser, *, whole_molecule: bool) -> None:
    group = parser.add_argument_group("search")
    group.add_argument(
        "--max-genus", type=int, metavar="N", help="cap on each knot's genus; 0 for no knots"
    )
    group.add_argument(
        "--max-span", type=int, metavar="N", help="no pair spans more bases, both ends counted"
    )
    group.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help=f"for each sequence; default {DEFAULT_TIME_LIMIT:g}",
    )
    if whole_molecule:
        add_constraint(parser)
        group.add_argument(
            "--method",
            choices=METHODS,
            help="default auto: a proof, and above 200 nt Monte Carlo if that fails",
        )
        group.add_argument(
            "--seed", type=int, metavar="N", help="for Monte Carlo and for samples; default 0"
        )


def add_constraint(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("constraints")
    group.add_argument(
        "--constraint",
        metavar="TEXT|FILE",
        help="one mark a base: . free, x unpaired, | paired, brackets forced",
    )
    for name, text in ("--unpaired", "stay unpaired"), ("--paired", "pair, with any partner"):
        group.add_argument(name, metavar="RANGES", help=f"these bases must {text}; as in 27-35,50")


def add_workers(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--resume", action="store_true", help="go on from the output's .partial file"
    )
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--jobs",
        type=int,
        metavar="N",
        help="processes; default: all cores, if there is much to do",
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")


def output_format(arguments: Namespace) -> str:
    format = arguments.format or format_of(arguments.output or "") or arguments.formats[0]
    modeller = _FOR_MODELLERS.get(Path(arguments.output or "").suffix.lower())
    if modeller and not arguments.format and modeller[1] in arguments.formats:
        say(
            f"note: {arguments.output} gets the format {format}; for {modeller[0]} add "
            f"--format {modeller[1]}"
        )
    if format not in arguments.formats:
        advice = "; --plot draws pictures" * (format in PICTURE_FORMATS and "plot" in arguments)
        raise InputError(
            f"the suffix of {arguments.output} names the format {format}, but {arguments.command} "
            f"writes {', '.join(arguments.formats)}{advice}"
        )
    return str(format)


def model_from(arguments: Namespace) -> Model:
    return as_model(arguments.model or None).replace(**given(arguments, FIELDS))


def request_from(
    arguments: Namespace,
    source: Input | None = None,
    *,
    ensemble: bool = False,
    beside: Record | None = None,
) -> Request:
    """All is checked before any record is folded. `beside` is a strand that joins each."""
    if written := given(arguments, ("output", "plot")).values():
        libraries = libraries_of(arguments, source)
        for path in written:
            check_not_input(path, libraries)
    keywords = given(arguments, (*OPTIONS, "knot")) | {"model": model_from(arguments)}
    keywords["constraint"] = _constraint_from(arguments)
    return check_request(
        keywords | (read_evidence(arguments, source, beside) if source else {}), ensemble=ensemble
    )


def _constraint_from(arguments: Namespace) -> str | None:
    """That of --constraint, with the ranges of --unpaired and --paired."""
    marks, offset = vars(arguments).get("constraint"), vars(arguments).get("offset") or 0
    for name, text in given(arguments, ("unpaired", "paired")).items():
        for start, stop in spans_from(flag(name), text, offset):
            if stop > _FURTHEST:
                raise InputError(f"{flag(name)} is {text!r}, but no sequence is that long")
            own = ("." * start).ljust(stop, "x" if name == "unpaired" else "|")
            is_open = marks is None or isinstance(marks, FreeBeyond)
            earlier = without_break(marks or "").ljust(stop * is_open, ".")
            if stop > len(earlier):
                raise InputError(
                    f"{flag(name)} reaches position {stop}, but --constraint has {len(earlier)}"
                )
            forced_pairs(earlier, len(earlier))
            if (marks := both_constraints(earlier, own.ljust(len(earlier), "."))) is None:
                raise InputError(
                    f"{flag(name)} is {text!r}, but another constraint asks the opposite of a base "
                    f"in {start + offset + 1}-{stop + offset}"
                )
            marks = FreeBeyond(marks) if is_open else marks
    return marks
