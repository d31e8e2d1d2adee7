"""The executors behind `--jobs` and `--scheduler`."""

import multiprocessing
import os
import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from assembler.running.cluster import open_cluster
from assembler.studies.pools import cores, pool_size
from assembler.studies.screens import fold_record
from energy.errors import check_integer

_MOST_JOBS = 1024
_KNOTTED_RNA = "GGCGCGGCACCGUCCGCGGAACAAACGG"


@contextmanager
def open_executor(
    arguments: Namespace, *, ensemble: bool, is_much: bool
) -> Iterator[Executor | None]:
    """Give None for work in this process."""
    if arguments.scheduler is not None:
        with open_cluster(arguments.scheduler) as executor:
            yield executor
        return
    jobs = arguments.jobs if arguments.jobs is not None else cores() if is_much else 1
    if check_integer("--jobs", jobs, 1, _MOST_JOBS) == 1:
        yield None
        return
    # Compile once what every process would need.
    fold_record(_KNOTTED_RNA, ensemble=ensemble, options={})
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(pool_size(jobs), initializer=_follow_parent)
    try:
        pool.submit(int).result()  # start the workers before any other thread exists
        yield pool
    finally:
        # After Ctrl-C, a search under way must not hold the command up.
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
