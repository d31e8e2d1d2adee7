"""The executors behind `--jobs` and `--scheduler`."""

import multiprocessing
import os
import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from assembler.studies.screens import fold_record
from energy import InputError
from energy.errors import check_integer

_MOST_JOBS = 1024
_CONNECT_SECONDS = 10
_KNOTTED_RNA = "GGCGCGGCACCGUCCGCGGAACAAACGG"


@contextmanager
def open_executor(
    arguments: Namespace, *, ensemble: bool, is_much: bool
) -> Iterator[Executor | None]:
    """Give None for work in this process."""
    if arguments.scheduler is not None:
        with _dask(arguments.scheduler) as executor:
            yield executor
        return
    jobs = arguments.jobs if arguments.jobs is not None else _cores() if is_much else 1
    if check_integer("--jobs", jobs, 1, _MOST_JOBS) == 1:
        yield None
        return
    # Compile once what every process would need.
    fold_record(_KNOTTED_RNA, ensemble=ensemble, options={})
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, initializer=_follow_parent)
    try:
        pool.submit(int).result()  # start the workers before any other thread exists
        yield pool
    finally:
        # After Ctrl-C, a search under way must not hold the command up.
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _dask(address: str) -> Iterator[Executor]:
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
        yield client.get_executor(pure=False)
