"""Mapping over an executor in order and in bounded memory, outliving a worker that dies."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from functools import partial
from typing import Any, Generic, TypeVar

from energy import InputError
from energy.errors import check_type

Task = TypeVar("Task")
Result = TypeVar("Result")
Done = tuple[Task, Result | None, Exception | None]

_IN_FLIGHT = 128  # enough that one slow record seldom leaves a worker idle
_MOST_WINDOWS_WORKERS = 61


class WorkerDied(BrokenExecutor):
    """A task ended its worker's process twice, the second time running alone."""

    def __str__(self) -> str:
        return "its worker process died twice, perhaps for lack of memory"


def pool_size(jobs: int) -> int:
    return min(jobs, _MOST_WINDOWS_WORKERS) if sys.platform == "win32" else jobs


def new_pool(jobs: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(pool_size(jobs), initializer=follow_parent)


def follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def map_in_order(
    function: Callable[[Task], Result], tasks: Iterable[Task], executor: Executor | None
) -> Iterator[Done[Task, Result]]:
    """Yield each task with its result or its error, reading only a bounded way ahead."""
    if executor is None:
        yield from (_attempt(task, partial(function, task)) for task in tasks)
        return
    check_type("executor", executor, Executor)
    queue = _Queue(function, executor)
    try:
        try:
            for task in tasks:
                queue.add(task)
                yield from queue.finish(_IN_FLIGHT)
        except InputError:
            # The records read before a fault in the input are still delivered.
            yield from queue.finish(0)
            raise
        yield from queue.finish(0)
    finally:
        queue.close()


class _Queue(Generic[Task, Result]):
    def __init__(self, function: Callable[[Task], Result], executor: Executor) -> None:
        self._function, self._given, self._executor = function, executor, executor
        self._waiting: deque[tuple[Task, Future[Result]]] = deque()
        self._workers = 1

    def add(self, task: Task) -> None:
        self._waiting.append((task, self._submit(task)))
        if self._executor is self._given:  # a pool does not tell its size
            self._workers = max(self._workers, len(multiprocessing.active_children()))

    def finish(self, keep: int) -> Iterator[Done[Task, Result]]:
        waiting = self._waiting
        while len(waiting) > keep or (waiting and waiting[0][1].done()):
            if isinstance(self._given, ProcessPoolExecutor) and _is_lost(waiting[0][1]):
                self._recover()
            task, future = waiting.popleft()
            yield _attempt(task, future.result)

    def close(self) -> None:
        for _, future in self._waiting:
            future.cancel()
        if self._executor is not self._given:
            self._executor.shutdown(wait=False, cancel_futures=True)

    def _submit(self, task: Task) -> Future[Result]:
        try:
            return self._executor.submit(self._function, task)
        except BrokenExecutor as error:
            return _failed(error)

    def _recover(self) -> None:
        """Those that may have been running run again one at a time, to tell which is to blame."""
        lost = [k for k, (_, future) in enumerate(self._waiting) if _is_lost(future)]
        suspects = self._restart()
        for count, place in enumerate(lost):
            task = self._waiting[place][0]
            future = self._submit(task)
            if count < suspects and _is_lost(future):
                future = _failed(WorkerDied())
                self._restart()
            self._waiting[place] = task, future

    def _restart(self) -> int:
        """Start a pool like the given one, and return its number of workers.

        A pool tells how it was made only through private attributes, so each may be missing.
        """
        if self._executor is not self._given:
            self._executor.shutdown(wait=False)
        like: dict[str, Any] = vars(self._given)
        self._workers = like.get("_max_workers", self._workers)
        self._executor = ProcessPoolExecutor(
            pool_size(self._workers),
            like.get("_mp_context"),
            like.get("_initializer", follow_parent),
            like.get("_initargs", ()),
            max_tasks_per_child=like.get("_max_tasks_per_child"),
        )
        return int(self._workers)


def _is_lost(future: Future[Any]) -> bool:
    error = future.exception()
    return isinstance(error, BrokenExecutor) and not isinstance(error, WorkerDied)


def _failed(error: Exception) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_exception(error)
    return future


def _attempt(task: Task, get: Callable[[], Result]) -> Done[Task, Result]:
    try:
        return task, get(), None
    except Exception as error:
        return task, None, error
