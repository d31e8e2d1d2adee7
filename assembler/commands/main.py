"""The entry point: exit status 0, 1 if a record failed, 2 for a wrong call, 130 after Ctrl-C.

Only the command that is called is imported, so that `--help` and `--version` answer at once.
"""

import gc
import signal
import sys
from argparse import ArgumentParser
from collections.abc import Collection, Sequence
from importlib import import_module

from assembler.commands.parser import Parser
from assembler.version import VERSION

COMMANDS = {
    "predict": "the best structure, its topology and the Boltzmann weights",
    "evaluate": "the energy of given structures, term by term",
    "classify": "the knots of given structures, with their genus and Nc",
    "compare": "sensitivity, precision and F1 against references, crossing pairs apart",
    "convert": "from any format to another, with every crossing pair kept or none",
    "draw": "pictures of given structures, or of the prediction where a record has none",
    "bind": "how two strands pair, how tightly, and how much of each is bound",
    "sites": "where a small RNA binds a long target, such as an mRNA",
    "scan": "the knots of a sequence of any length, ranked",
    "mutants": "what mutations do to a fold, and which ones would prove its helices",
    "design": "a sequence whose proven optimum is a given structure",
    "serve": "a page to fold in a browser, and a JSON API",
}


def run_program() -> int:
    """Like `main`, for a process that does nothing else."""
    # The libraries make very many lasting objects, which are not worth sweeping for cycles.
    gc.set_threshold(100_000)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    status = main()
    gc.freeze()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    called = [word for word in words if word in COMMANDS][:1]
    arguments = make_parser(called).parse_args(words)
    arguments.call = ["genusfold", *words]
    from assembler.commands.dispatch import dispatch

    return dispatch(arguments)


def make_parser(with_flags: Collection[str] = COMMANDS) -> ArgumentParser:
    parser = Parser(
        prog="genusfold",
        description="Predict and analyse RNA folds, with pseudoknots of any topology.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"genusfold {VERSION}")
    commands = parser.add_subparsers(
        title="commands", dest="command", metavar="COMMAND", required=True
    )
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name in with_flags:
            from assembler.commands.flags import add_input_format

            module = import_module(f"assembler.commands.{name}")
            module.add_arguments(command)
            if name != "serve":
                add_input_format(command)
            command.set_defaults(run=module.run)
    return parser
