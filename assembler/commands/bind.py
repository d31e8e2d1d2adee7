"""The flags of `genusfold bind`, and how it runs."""

import re
from argparse import ArgumentParser, Namespace
from functools import partial

from assembler.commands import flags
from assembler.folding.problem import EXACT, MAX_LENGTH
from assembler.formats.limits import Limit
from assembler.formats.record import Record, sequence_of
from assembler.formats.writing import one_line, render_result
from assembler.pictures.drawing import draw_named
from assembler.reports.binding import binding_fields, describe_binding
from assembler.reports.tables import ROW_FORMATS, Table
from assembler.reports.text import as_comments
from assembler.request import Request
from assembler.running.inputs import only_record, open_input, typed_sequence
from assembler.running.plots import plot
from assembler.running.screen import run_screen
from assembler.studies.binding import DEFAULT_CONCENTRATIONS, binding_of, check_totals, joined
from energy import InputError
from energy.thermo.model import in_letters_of

_COLUMNS = (
    "name", "sequence", "structure", "energy", "topology", "proven", "contact_structure",
    "contact_energy", "contact_topology", "contact_proven", "free_energy", "dissociation_constant",
    "A", "B", "AB", "AA", "BB", "model", "error",
)  # fmt: skip
_LIMIT = Limit(MAX_LENGTH[EXACT], "; sites finds where a small RNA binds a longer target")
_PREFIXES = {"": 1, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("query", metavar="A", help="a sequence, or a file of one")
    parser.add_argument(
        "input", metavar="B", help="a sequence, or a file of any number of partners"
    )
    parser.add_argument(
        "--concentrations",
        metavar="A,B",
        help="the total of each strand, in mol/L or with a unit such as 50nM; default 1uM,1uM",
    )
    parser.add_argument("--plot", metavar="FILE", help="also draw each complex")
    flags.add_output(parser, ("text", *ROW_FORMATS))
    flags.add_workers(parser)
    flags.add_evidence(parser, "probing", "shape", "pair_energies", "pair_prior")
    flags.add_model(parser)
    flags.add_search(parser, whole_molecule=False)
    flags.add_constraint(parser)


def run(arguments: Namespace) -> bool:
    totals = _totals(arguments.concentrations)
    first = only_record(arguments.query, _LIMIT, "A")
    source = open_input(
        arguments.input, _LIMIT, typed_sequence, arguments.input_format, ("structure",)
    )
    request = flags.request_from(arguments, source, ensemble=True, beside=first)
    job = partial(_bind, request, first, totals, arguments.plot, source.is_single)
    table = Table(arguments.format, _COLUMNS)
    return run_screen(arguments, table, request, source, source, lambda own: partial(job, own))


def _totals(text: str | None) -> tuple[float, float]:
    if text is None:
        return DEFAULT_CONCENTRATIONS
    found = [
        re.fullmatch(r"\s*([-+\d.eE]+)\s*(?:([muµμnp]?)M)?\s*", one) for one in text.split(",")
    ]
    try:
        a, b = (float(one[1]) * _PREFIXES[one[2] or ""] for one in found)  # type: ignore[index]
    except (TypeError, ValueError):
        raise InputError(
            f"--concentrations is {text!r}, but must be like 1e-6,5e-8 or 1uM,50nM"
        ) from None
    return check_totals((a, b))


def _bind(
    request: Request,
    first: Record,
    totals: tuple[float, float],
    picture: str | None,
    is_single: bool,
    table: Table,
    record: Record,
    number: int,
) -> str:
    both, model = joined(first, record), request.options.model
    found, sequence = binding_of(request, both, totals), in_letters_of(model, sequence_of(both))
    if best := found.complex:
        figure = partial(draw_named, best, record.name, layout="loops")
        plot(picture, record.name, None if is_single else number, figure)
    if table.format == "text":
        lines = describe_binding(found, totals, shows_contact=True)
        head = (
            render_result(record.name, sequence, best.structure, "dbn", best.energy)
            if best
            else f">{one_line(record.name)}\n{sequence}\n"
        )
        return head + as_comments(lines)
    return table.row(binding_fields(record.name, sequence, found, model))
