"""The executors behind `--jobs` and `--scheduler`."""

import multiprocessing
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from assembler.folding.machine import cores
from assembler.request import check_request
from assembler.running.cluster import open_cluster
from assembler.studies.pools import new_pool
from energy.errors import check_integer

_MOST_JOBS = 1024
_KNOTTED_RNA = "GGCGCGGCACCGUCCGCGGAACAAACGG"


def compile_kernels(*, ensemble: bool) -> None:
    """Compile once what every process would need."""
    check_request({}, ensemble=ensemble).fold(_KNOTTED_RNA)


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
    compile_kernels(ensemble=ensemble)
    others = set(multiprocessing.active_children())
    pool = new_pool(jobs)
    try:
        pool.submit(int).result()  # start the workers before any other thread exists
        yield pool
    finally:
        # After Ctrl-C, a search under way must not hold the command up.
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown(cancel_futures=True)
