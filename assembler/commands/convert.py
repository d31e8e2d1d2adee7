"""The flags of `genusfold convert`, and how it runs."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from assembler.commands import flags
from assembler.formats.limits import Limit
from assembler.formats.record import Record
from assembler.formats.writing import FORMATS, RECORD_COLUMNS, render_record
from assembler.reports.tables import Table
from assembler.running.inputs import open_input
from assembler.running.outputs import open_output
from assembler.running.records import serve
from energy import remove_knots

_LIMIT = Limit(10_000_000)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="FILE|-")
    parser.add_argument(
        "--remove-knots", action="store_true", help="keep only the largest nested set of pairs"
    )
    flags.add_output(parser, FORMATS)


def run(arguments: Namespace) -> bool:
    source = open_input(arguments.input, _LIMIT, format=arguments.input_format)

    def render(record: Record, _: int) -> str:
        if arguments.remove_knots and record.structure is not None:
            record = replace(record, structure=remove_knots(record.structure))
        return render_record(record, arguments.format)

    with open_output(arguments.output, Table(arguments.format, RECORD_COLUMNS)) as output:
        serve(source, render, output)
    return not output.failed
