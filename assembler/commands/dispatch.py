"""Runs a parsed call, and turns whatever goes wrong into a message and an exit status."""

import argparse
import os
import sys
import warnings
from itertools import chain

from assembler.commands import flags
from assembler.folding.deadline import Compilation
from assembler.formats.constraints import marks_in
from assembler.pictures.canvas import picture_format
from assembler.running.arguments import given
from assembler.running.evidence_files import evidence_files
from assembler.running.messages import say
from assembler.running.outputs import check_not_input, check_writable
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


def dispatch(arguments: argparse.Namespace) -> int:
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
