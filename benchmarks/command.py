"""The command as a whole: its start, its first compilation, and screens on several cores."""

import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import numpy as np

from benchmarks.measuring import megabytes, random_rna
from fitting.running import BWYV, print_table

_PREDICT = "-m", "assembler", "predict"


def _run(*arguments: str, **environment: str) -> tuple[float, float]:
    """The seconds that a Python process takes, and the peak in MB of it or its largest child."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, env=os.environ | environment
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(status, arguments)
    return time.perf_counter() - start, megabytes(usage.ru_maxrss)


def startup(_: Namespace) -> None:
    with tempfile.TemporaryDirectory() as cache:
        first = _run(*_PREDICT, BWYV, NUMBA_CACHE_DIR=cache)[0]
        couples = [
            (
                _run(*_PREDICT, BWYV, NUMBA_CACHE_DIR=cache)[0],
                _run("-c", "import numpy, numba, networkx, RNA")[0],
            )
            for _ in range(9)
        ]
    ours, imports = np.median(couples, axis=0)
    print(
        f"\nFirst use compiles for {first - ours:.0f} s. Then 28 nt take {ours:.2f} s, "
        f"{ours / imports:.2f} times the imports' {imports:.2f} s",
        flush=True,
    )


def screens(_: Namespace) -> None:
    _run(*_PREDICT, BWYV)
    rows, outputs = [], []
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "in.fa"), Path(folder, "out.tsv")
        for count, jobs in (2000, 1), (2000, 2), (20_000, 2):
            rng = np.random.default_rng(0)
            with source.open("w") as stream:
                stream.writelines(f">r{k}\n{random_rna(rng, 50)}\n" for k in range(count))
            seconds, peak = _run(*_PREDICT, str(source), "-o", str(output), "--jobs", str(jobs))
            outputs.append(output.read_text())
            rows.append(
                (count, jobs, f"{seconds:.1f}", f"{peak:.0f}", outputs[-1].startswith(outputs[0]))
            )
    print_table(
        "Screens of random 50-mers, with their ensembles",
        ("records", "jobs", "seconds", "peak MB", "same output"),
        rows,
    )
