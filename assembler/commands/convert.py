"""genusfold convert: from any format to another, with every crossing pair kept."""

from argparse import ArgumentParser, Namespace

from assembler.commands import options
from assembler.commands.inputs import open_input
from assembler.commands.outputs import check_not_input, open_output
from assembler.commands.serving import serve
from assembler.formats.limits import Limit
from assembler.formats.writing import FORMATS, RECORD_COLUMNS, heading, render_record

_LIMIT = Limit(10_000_000)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="FILE|-")
    options.add_output(parser, FORMATS)


def run(arguments: Namespace) -> bool:
    format = options.output_format(arguments)
    check_not_input(arguments.output, [arguments.input])
    source = open_input(arguments.input, _LIMIT, format=arguments.input_format)
    with open_output(arguments.output, heading(format, RECORD_COLUMNS)) as output:
        serve(enumerate(source, 1), lambda record, _: render_record(record, format), output, format)
    return not output.failed
