"""A Dask cluster as an executor, once it is known to run this very release."""

import pkgutil
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from typing import Any

from assembler.running.messages import say
from assembler.version import VERSION
from energy import InputError

_CONNECT_SECONDS, _WAIT_SECONDS, _WATCH_SECONDS = 10, 30, 15
_VERSION_NAME = "assembler.version:VERSION"


@contextmanager
def open_cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install genusfold with its extra, genusfold[dask]"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler is {address!r}, but no Dask scheduler answers there: {error}"
        ) from None
    with client:
        _await_worker(client, address)
        _check_releases(client)
        finished = threading.Event()
        threading.Thread(target=_watch, args=(client, finished), daemon=True).start()
        try:
            yield _Checking(client.get_executor(pure=False))
        finally:
            finished.set()


def _await_worker(client: Any, address: str) -> None:
    if not client.nthreads():
        say(f"{address} has no workers; waiting up to {_WAIT_SECONDS} s for one")
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except TimeoutError:
            raise InputError(f"--scheduler is {address!r}, but no worker has joined it") from None


def _check_releases(client: Any) -> None:
    """Ask through the standard library, which a machine without this package has too."""
    found = client.run(pkgutil.resolve_name, _VERSION_NAME, on_error="return")
    releases = {f"the worker at {address}": release for address, release in found.items()}
    try:
        releases["the scheduler"] = client.run_on_scheduler(pkgutil.resolve_name, _VERSION_NAME)
    except (ImportError, AttributeError) as error:
        releases["the scheduler"] = error
    for place, release in releases.items():
        if release != VERSION:
            has = f"has genusfold {release}" if isinstance(release, str) else "lacks genusfold"
            raise InputError(f"{place} {has}, but the scheduler and every worker need {VERSION}")


def _watch(client: Any, finished: threading.Event) -> None:
    while not finished.wait(_WATCH_SECONDS):
        with suppress(OSError):
            try:
                _check_releases(client)
                if not client.nthreads():
                    say("warning: the cluster has no workers left; waiting for one")
            except InputError as error:
                say(f"warning: {error}")


class _Checking(Executor):
    """A worker may also join later."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        return self._executor.submit(_run_on_release, VERSION, function, *arguments)


def _run_on_release(release: str, function: Callable[..., Any], *arguments: Any) -> Any:
    if release != VERSION:
        raise OSError(f"it has genusfold {VERSION}, but every worker needs {release}")
    return function(*arguments)
