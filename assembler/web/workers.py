"""The processes that fold. One that is cancelled, overdue or dead is replaced by a new one."""

import asyncio
import multiprocessing
import time
from collections.abc import AsyncGenerator, Callable
from contextlib import suppress
from typing import Any

from assembler.folding.deadline import Compilation
from assembler.studies.pools import follow_parent
from assembler.web.limits import MOST_SECONDS, MOST_WAITING, Refusal
from energy import InputError
from energy.errors import collecting_warnings

Message = dict[str, Any]  # with a "stage" while the job runs; the last one has none
Job = Callable[[Callable[[str], None]], Message]  # takes a function to tell its stage
_TICK, _OVERDUE = 0.25, 3 * MOST_SECONDS  # seconds; drawing and compiling are outside a time limit


class _Worker:
    def __init__(self, warm_up: Job) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs, warm_up), daemon=True)
        self.process.start()
        theirs.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Workers:
    def __init__(self, count: int, warm_up: Job) -> None:
        self._warm_up, self._all = warm_up, [_Worker(warm_up) for _ in range(count)]
        self._idle: asyncio.Queue[_Worker] = asyncio.Queue()
        for worker in self._all:
            self._idle.put_nowait(worker)
        self.admitted = 0  # requests that are being read, waiting or running

    @property
    def is_full(self) -> bool:
        return self.admitted >= len(self._all) + MOST_WAITING

    def close(self) -> None:
        for worker in self._all:
            worker.end()

    async def run(self, job: Job) -> AsyncGenerator[Message]:
        """Yields its stage several times a second, and then its answer. Closing this cancels it."""
        taking = asyncio.ensure_future(self._idle.get())
        worker, is_clean = None, True
        try:
            while not (await asyncio.wait([taking], timeout=_TICK))[0]:
                yield {"stage": "Waiting for a free worker"}
            if not (worker := taking.result()).process.is_alive():
                worker = self._replace(worker)
            is_clean, pipe = False, worker.pipe
            message, end = {"stage": "Starting"}, time.monotonic() + _OVERDUE
            await asyncio.to_thread(pipe.send, job)
            while "stage" in message:
                yield message
                if await asyncio.to_thread(pipe.poll, _TICK):
                    message = pipe.recv()
                elif time.monotonic() > end:
                    raise Refusal(504, f"the job was stopped after {_OVERDUE} s")
            is_clean = True
            yield message
        except (EOFError, OSError):
            raise Refusal(500, "the job's process died, perhaps for lack of memory") from None
        finally:
            if not taking.cancel():
                worker = worker or taking.result()
                self._idle.put_nowait(worker if is_clean else self._replace(worker))

    def _replace(self, worker: _Worker) -> _Worker:
        worker.end()
        self._all[self._all.index(worker)] = new = _Worker(self._warm_up)
        return new


def _work(pipe: Any, warm_up: Job) -> None:
    follow_parent()
    warm_up(lambda _: None)

    def tell(stage: str) -> None:
        pipe.send({"stage": stage})

    with suppress(EOFError):
        while True:
            job = pipe.recv()
            Compilation.announce = lambda: tell("Compiling for this machine, once")
            pipe.send(_answer(job, tell))


def _answer(job: Job, tell: Callable[[str], None]) -> Message:
    try:
        with collecting_warnings() as warnings:
            return job(tell) | {"warnings": list(dict.fromkeys(map(str, warnings)))}
    except Refusal as refusal:
        return refusal.to_dict() | {"status": refusal.status}
    except (InputError, TimeoutError, MemoryError) as error:
        return {"error": str(error) or "out of memory", "status": 422}
