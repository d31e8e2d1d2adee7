"""What goes to standard error: messages, and progress if a person is watching."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from assembler.formats.writing import one_line

_QUIET_SECONDS, _TICK_SECONDS = 1.5, 0.5


def say(message: str, *further_lines: str) -> None:
    clear_bar = "\r\033[K" if sys.stderr.isatty() else ""
    print(
        f"{clear_bar}genusfold: {one_line(message)}",
        *further_lines,
        sep="\n",
        file=sys.stderr,
        flush=True,
    )


@contextmanager
def progress(
    count: Callable[[], int | None], unit: str, time_limit: float
) -> Iterator[Callable[[], object]]:
    """Give a function to call after each unit of work. For a single unit, the bar is its time."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from tqdm import tqdm

    total = count()
    is_timed = total == 1 and time_limit < float("inf")
    layout = "searching: {bar} {n:.0f} s of at most {total:.0f} s" if is_timed else None
    bar = tqdm(
        total=time_limit if is_timed else total,
        unit=unit,
        bar_format=layout,
        delay=_QUIET_SECONDS,
        leave=False,
        miniters=0,
    )
    finished = threading.Event()

    def tick() -> None:
        while not finished.wait(_TICK_SECONDS):
            bar.update(min(_TICK_SECONDS, time_limit - bar.n) if is_timed else 0)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield (lambda: None) if is_timed else bar.update
    finally:
        finished.set()
        ticker.join()
        bar.close()
