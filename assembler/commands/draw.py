"""The flags of `genusfold draw`, and how it runs."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from assembler.commands import flags
from assembler.commands.picture_flags import add_looks, look_from
from assembler.evidence.kinds import EVIDENCE_KINDS
from assembler.folding.constraints import non_canonical
from assembler.formats.limits import STRUCTURES, Limit
from assembler.formats.record import Record, with_cells
from assembler.formats.writing import one_line
from assembler.pictures.canvas import picture_format
from assembler.pictures.drawing import draw_named
from assembler.pictures.scene import MAX_LENGTH
from assembler.reports.tables import Table
from assembler.request import OPTIONS
from assembler.running.arguments import refuse
from assembler.running.evidence_files import with_reagent
from assembler.running.inputs import (
    open_input,
    typed_sequence,
    typed_structure,
    with_typed_structure,
)
from assembler.running.outputs import check_writable, open_output
from assembler.running.plots import picture_path
from assembler.running.records import serve
from assembler.running.references import References
from energy.errors import warn
from energy.thermo.model import FIELDS

_SHOWN_BY = {
    "reactivity": ("shape", "probing", "reagent"),
    "reactivity-classes": ("shape", "probing", "reagent"),
    "covariation": ("alignment", "homologs", "families"),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="FILE|SEQUENCE")
    parser.add_argument(
        "structure",
        metavar="STRUCTURE",
        nargs="?",
        help="in dot-bracket notation, after a sequence",
    )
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
    flags.add_model(parser)
    flags.add_evidence(parser)
    flags.add_search(parser, whole_molecule=True)


def run(arguments: Namespace) -> bool:
    picture_format(arguments.output)
    check_writable(arguments.output)
    look = look_from(arguments)
    source = open_input(
        arguments.input,
        STRUCTURES if arguments.region else Limit(MAX_LENGTH),
        typed_structure if "(" in arguments.input else typed_sequence,
        arguments.input_format,
    )
    request = flags.request_from(arguments, source, ensemble=True)
    references = arguments.reference and References(
        open_input(arguments.reference, STRUCTURES, typed_structure)
    )

    def render(record: Record, number: int) -> str:
        path = picture_path(arguments.output, record.name, None if source.is_single else number)
        record = with_typed_structure(record, arguments.structure)
        reference = references.match(record, number) if references else None
        if record.structure is None:
            draw_named(request.fold(record), record.name, path, reference, **look)
        else:
            # Evidence cannot change a given structure, but it can colour it.
            unused = {
                *OPTIONS,
                *FIELDS,
                *EVIDENCE_KINDS,
                "constraint",
                "unpaired",
                "paired",
                "reagent",
            } - {"parameters"}
            refuse(
                arguments,
                sorted(unused.difference(_SHOWN_BY.get(arguments.color, ()))),
                "on a given structure",
            )
            if odd := non_canonical(
                record.sequence or "", record.structure.pairs if record.sequence else ()
            ):
                warn(
                    f"{len(odd)} pairs are non-canonical, and drawn as open circles; the first is "
                    f"{odd[0][0] + 1}-{odd[0][1] + 1}"
                )
            record, model = replace(record, **request.data), request.options.model
            draw_named(record, record.name, path, reference, given_model=model, **look)
        return f"{one_line(path)}\n"

    with open_output(None, Table("")) as output:
        serve(with_cells(with_reagent(source, arguments.reagent)), render, output)
    return not output.failed
