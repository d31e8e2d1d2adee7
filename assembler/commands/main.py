"""The entry point: exit status 0, 1 if a record failed, 2 for a wrong call, 130 after Ctrl-C."""

import argparse
import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from itertools import chain

from assembler.commands import (
    bind,
    classify,
    compare,
    convert,
    design,
    draw,
    evaluate,
    flags,
    mutants,
    predict,
    scan,
    serve,
    sites,
)
from assembler.commands.parser import Parser
from assembler.folding.deadline import Compilation
from assembler.formats.constraints import marks_in
from assembler.pictures.canvas import picture_format
from assembler.running.arguments import given
from assembler.running.evidence_files import evidence_files
from assembler.running.messages import say
from assembler.running.outputs import check_not_input, check_writable
from assembler.version import VERSION
from energy import InputError
from energy.files import WriteError

_INPUTS = (
    "constraint",
    "input",
    "query",
    "only",
    "predicted",
    "reference",
    "color",
    "model",
    "parameters",
)
_COMMANDS = (
    predict,
    evaluate,
    classify,
    compare,
    convert,
    draw,
    bind,
    sites,
    scan,
    mutants,
    design,
    serve,
)


def run_program() -> int:
    """Like `main`, for a process that does nothing else."""
    # The libraries make very many lasting objects, which are not worth sweeping for cycles.
    gc.set_threshold(100_000)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    status = main()
    gc.freeze()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    arguments.call = ["genusfold", *(sys.argv[1:] if argv is None else argv)]
    Compilation.announce = lambda: say(
        "compiling for this machine, which takes up to a minute, once"
    )
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            _check_outputs(arguments)
            if getattr(arguments, "constraint", None):
                arguments.constraint = marks_in(arguments.constraint)
            return 0 if arguments.run(arguments) else 1
    except (InputError, TimeoutError, MemoryError) as error:
        say(f"error: {str(error) or 'out of memory'}")
        return 2 if isinstance(error, InputError) and not isinstance(error, WriteError) else 1
    except KeyboardInterrupt as interrupt:
        say("; ".join(["interrupted", *interrupt.args]))
        return 130
    except BrokenPipeError:
        # The reader has seen enough. Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        say(f"error: {error}")
        return 1
    finally:
        Compilation.announce = None


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Before any work."""
    output, plot = map(vars(arguments).get, ("output", "plot"))
    read = [*given(arguments, _INPUTS).values(), *getattr(arguments, "inputs", ())]
    for path in output, plot:
        check_not_input(path, chain(read, *evidence_files(arguments).values()))
    if "formats" in arguments:
        arguments.format = flags.output_format(arguments)
    if plot:
        picture_format(plot)
        if arguments.command != "predict" or not arguments.scheduler:  # or the workers draw
            check_writable(plot)
        if output and os.path.realpath(plot) == os.path.realpath(output):
            raise InputError(f"--plot and --output are both {plot}, but must be different files")


def _parser() -> Parser:
    parser = Parser(
        prog="genusfold",
        description=(
            "Predict and analyse RNA secondary structures, with pseudoknots of any topology."
        ),
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"genusfold {VERSION}")
    commands = parser.add_subparsers(
        title="commands", dest="command", metavar="COMMAND", required=True
    )
    for module in _COMMANDS:
        summary = (module.__doc__ or "").partition(": ")[2].strip()
        command = commands.add_parser(
            module.__name__.rpartition(".")[2],
            help=summary,
            description=summary,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        if module is not serve:
            flags.add_input_format(command)
        command.set_defaults(run=module.run)
    return parser
