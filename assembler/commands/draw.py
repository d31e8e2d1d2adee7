"""genusfold draw: pictures of given structures, or of the prediction where a record has none."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from assembler.commands import options
from assembler.commands.picture_flags import add_looks, look_from
from assembler.formats.limits import STRUCTURES, Limit
from assembler.formats.record import Record
from assembler.formats.writing import one_line
from assembler.pictures.canvas import picture_format
from assembler.pictures.drawing import draw_named
from assembler.pictures.scene import MAX_LENGTH
from assembler.running.evidence_files import (
    FLAGS,
    add_evidence,
    evidence_files,
    sources_from,
    with_reagent,
)
from assembler.running.inputs import open_input, typed_sequence, typed_structure
from assembler.running.outputs import check_not_input, check_writable, open_output
from assembler.running.plots import picture_path
from assembler.running.records import serve
from assembler.running.references import References
from assembler.studies.screens import fold_record
from energy.thermo.model import FIELDS

_SHOWN_BY = {
    "reactivity": ("shape", "probing", "reagent"),
    "covariation": ("alignment", "homologs"),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="FILE|SEQUENCE")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        default="structure.svg",
        help=".svg, .png or .pdf; default %(default)s",
    )
    parser.add_argument(
        "--reference", metavar="FILE|STRUCTURE", help="mark right, extra and missed pairs"
    )
    add_looks(parser)
    options.add_model(parser, shape=True)
    add_evidence(parser)
    options.add_search(parser, whole_molecule=True)


def run(arguments: Namespace) -> bool:
    picture_format(arguments.output)
    check_writable(arguments.output)
    check_not_input(arguments.output, [*options.files_read(arguments), *evidence_files(arguments)])
    folding, look = options.folding_options(arguments), look_from(arguments)
    source = open_input(
        arguments.input,
        STRUCTURES if arguments.region else Limit(MAX_LENGTH),
        typed_structure if "(" in arguments.input else typed_sequence,
        arguments.input_format,
    )
    sources = sources_from(arguments, source)
    references = arguments.reference and References(
        open_input(arguments.reference, STRUCTURES, typed_structure)
    )

    def render(record: Record, number: int) -> str:
        path = (
            arguments.output
            if source.is_single
            else picture_path(arguments.output, record.name, number)
        )
        reference = references.match(record, number) if references else None
        data = sources.keywords(record) if record.sequence else {}
        if record.structure is not None:
            # Evidence cannot change a given structure, but it can colour it.
            shown = _SHOWN_BY.get(arguments.color, ())
            unused = [
                name
                for name in ("model", "shape", *FLAGS, *FIELDS, *options.FOLDING_OPTIONS)
                if name not in shown
            ]
            options.refuse(arguments, unused, "on a given structure")
            draw_named(replace(record, **data), record.name, path, reference, **look)
        else:
            result = fold_record(record, ensemble=True, options=folding | data)
            draw_named(result, record.name, path, reference, **look)
        return f"{one_line(path)}\n"

    with open_output(None, "") as output:
        serve(enumerate(with_reagent(source, arguments.reagent), 1), render, output, "")
    return not output.failed
