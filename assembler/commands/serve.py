"""The flags of `genusfold serve`, and how it runs."""

import os
import socket
from argparse import ArgumentParser, Namespace
from importlib.util import find_spec
from urllib.parse import quote

from assembler.evidence.known_families import prepare
from assembler.folding.machine import cores
from assembler.running.messages import say
from assembler.running.workers import compile_kernels
from energy import InputError
from energy.errors import check_integer

_MOST_JOBS = 64


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=int,
        default=8000,
        metavar="N",
        help="default %(default)s; 0 takes a free one",
    )
    parser.add_argument("--families", metavar="FILE|rfam", help="the library that the page offers")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="default %(default)s, which only this machine can reach; any other needs a token",
    )
    parser.add_argument(
        "--token", metavar="SECRET", help="every request must have it; default $GENUSFOLD_TOKEN"
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="folds at once; default: one a core")


def run(arguments: Namespace) -> bool:
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise InputError('serve needs the extra "web": run make serve, or pip install ".[web]"')
    import uvicorn

    from assembler.web.app import make_app
    from assembler.web.form import ServedLibrary
    from assembler.web.guard import Guard

    guard = Guard(arguments.host, arguments.token or os.environ.get("GENUSFOLD_TOKEN") or None)
    jobs = max(2, cores()) if arguments.jobs is None else arguments.jobs
    jobs, named = check_integer("--jobs", jobs, 1, _MOST_JOBS), arguments.families
    with _listen(guard.host, check_integer("--port", arguments.port, 0, 65535)) as listener:
        app = make_app(
            guard, named and ServedLibrary(prepare(named), os.path.basename(named)), jobs
        )
        compile_kernels(ensemble=True)
        host = f"[{guard.host}]" if ":" in guard.host else guard.host
        token = f"?token={quote(guard.token, safe='')}" if guard.token else ""
        say(f"open http://{host}:{listener.getsockname()[1]}/{token} in a browser; Ctrl-C ends it")
        config = uvicorn.Config(
            app, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=1
        )
        uvicorn.Server(config).run([listener])
    return True


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise InputError(
            f"port {port} of {host} cannot be used: {error.strerror}; choose another with --port"
        ) from None
