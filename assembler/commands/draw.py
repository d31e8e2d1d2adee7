"""genusfold draw: pictures of given structures, or of the prediction where a record has none."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from assembler.commands import options
from assembler.commands.evidence import (
    FLAGS,
    add_evidence,
    evidence_files,
    sources_from,
    with_reagent,
)
from assembler.commands.inputs import open_input, typed_sequence, typed_structure
from assembler.commands.outputs import check_not_input, check_writable, open_output
from assembler.commands.references import References
from assembler.commands.serving import serve
from assembler.formats.limits import Limit
from assembler.formats.record import Record
from assembler.formats.writing import one_line
from assembler.pictures.arcs import MAX_LENGTH, draw_named, picture_format
from assembler.studies.screens import fold_record
from energy.thermo.model import FIELDS

_LONGEST_NAME = 60


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="FILE|SEQUENCE")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        default="structure.svg",
        help=".svg, .png or .pdf; default %(default)s",
    )
    parser.add_argument("--reference", metavar="FILE|STRUCTURE", help="draw this below")
    options.add_model(parser, shape=True)
    add_evidence(parser)
    options.add_search(parser, whole_molecule=True)


def run(arguments: Namespace) -> bool:
    picture_format(arguments.output)
    check_writable(arguments.output)
    check_not_input(arguments.output, [*options.files_read(arguments), *evidence_files(arguments)])
    folding = options.folding_options(arguments)
    source = open_input(
        arguments.input,
        Limit(MAX_LENGTH),
        typed_structure if "(" in arguments.input else typed_sequence,
        arguments.input_format,
    )
    sources = sources_from(arguments, source)
    references = arguments.reference and References(
        open_input(arguments.reference, Limit(MAX_LENGTH), typed_structure)
    )

    def render(record: Record, number: int) -> str:
        path = (
            arguments.output
            if source.is_single
            else picture_path(arguments.output, record.name, number)
        )
        reference = references.match(record, number) if references else None
        if record.structure is not None:
            options.refuse(
                arguments,
                ("model", "shape", *FLAGS, *FIELDS, *options.FOLDING_OPTIONS),
                "on a given structure",
            )
            draw_named(record, record.name, path, reference)
        else:
            draw_named(
                fold_record(record, ensemble=True, options=folding | sources.keywords(record)),
                record.name,
                path,
                reference,
            )
        return f"{one_line(path)}\n"

    with open_output(None, "") as output:
        serve(enumerate(with_reagent(source, arguments.reagent), 1), render, output, "")
    return not output.failed


def picture_path(template: str, name: str, number: int) -> str:
    """One file a record, beside `template`. The number keeps records of one name apart."""
    path = Path(template)
    harmless = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:_LONGEST_NAME]
    return str(path.with_name(f"{path.stem}-{number}-{harmless}{path.suffix}"))
