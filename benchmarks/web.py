"""The server: from a click to the drawing, and under load."""

import time
from argparse import Namespace
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

from assembler import predict
from benchmarks.measuring import random_rna, timed
from benchmarks.own_server import CHROMIUM, chromium, serving
from fitting.running import print_table

_CLIENTS, _ROUNDS, _REQUESTS = 8, 5, 200


def click(_: Namespace) -> None:
    if not CHROMIUM:
        print("\nThe time from a click to the drawing needs Chromium.")
        return
    with serving() as server, chromium() as browser:
        page, seconds = browser.new_page(), list[float]()
        while len(seconds) < 11:
            page.goto(server.url)
            page.click('[data-example="0"]')
            start = time.perf_counter()
            page.click("#fold")
            page.wait_for_selector(".canvas svg")
            seconds.append(time.perf_counter() - start)
    print(
        f"\nFrom the click to the drawn SARS-CoV-2 element: {np.median(seconds[1:]):.2f} s "
        f"at the median of a warm server, and {max(seconds[1:]):.2f} s at worst"
    )


def load(_: Namespace) -> None:
    rng, rows = np.random.default_rng(0), []
    with serving() as server, ThreadPoolExecutor(_CLIENTS) as clients:
        for done in range(1, _ROUNDS + 1):
            sequences = [random_rna(rng, int(rng.integers(30, 80))) for _ in range(_REQUESTS)]
            bodies = [{"sequence": one} for one in sequences]
            answers, seconds = timed(lambda own=bodies: list(clients.map(server.ask, own)))
            counts = Counter(
                "right"
                if status == 200 and found["structure"] == str(predict(one).structure)
                else status
                for one, (status, found) in zip(sequences, answers, strict=True)
            )
            right, refused = counts["right"], counts[429]
            memory = sum(
                one.memory_info().rss for one in (psutil.Process(server.pid), *server.workers())
            )
            rows.append(
                (
                    done * _REQUESTS,
                    right,
                    refused,
                    _REQUESTS - right - refused,
                    f"{_REQUESTS / seconds:.0f}",
                    memory // 2**20,
                )
            )
    print_table(
        f"{_CLIENTS} clients", ("requests so far", "right", "429", "other", "a second", "MB"), rows
    )
