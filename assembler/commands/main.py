"""The entry point: exit status 0, 1 if a record failed, 2 for a wrong call, 130 after Ctrl-C."""

import argparse
import gc
import os
import sys
import warnings
from collections.abc import Sequence

from assembler.commands import (
    classify,
    compare,
    convert,
    design,
    draw,
    evaluate,
    mutants,
    options,
    predict,
    scan,
)
from assembler.folding.deadline import Compilation
from assembler.running.messages import say
from assembler.version import VERSION
from energy import InputError

_COMMANDS = (predict, evaluate, classify, compare, convert, draw, scan, mutants, design)


def run_program() -> int:
    """Like `main`, for a process that does nothing else."""
    # The libraries make very many lasting objects, which are not worth sweeping for cycles.
    gc.set_threshold(100_000)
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
            return 0 if arguments.run(arguments) else 1
    except (InputError, TimeoutError, MemoryError) as error:
        say(f"error: {str(error) or 'out of memory'}")
        return 2 if isinstance(error, InputError) else 1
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


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="genusfold",
        description=(
            "Predict and analyse RNA secondary structures, with pseudoknots of any topology."
        ),
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"genusfold {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in _COMMANDS:
        summary = (module.__doc__ or "").partition(": ")[2].strip()
        command = commands.add_parser(
            module.__name__.rpartition(".")[2],
            help=summary,
            description=summary,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        options.add_input_format(command)
        command.set_defaults(run=module.run)
    return parser
