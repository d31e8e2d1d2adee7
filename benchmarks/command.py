"""The command as a whole: its start, its first compilation, and screens on several cores."""

import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import numpy as np

from assembler import boltzmann
from benchmarks.measuring import megabytes, random_rna, timed
from fitting.library import FILE
from fitting.references import short_references
from fitting.running import BWYV, print_table

_PREDICT = "-m", "assembler", "predict"
_TRNA = "GCGGAUUUAGCUCAGUUGGGAGAGCGCCAGACUGAAGAUCUGGAGGUCCUGUGUUCGAUCCACAGAAUUCGCACCA"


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


def library(arguments: Namespace) -> None:
    if not (path := arguments.folder / FILE).exists():
        return
    sequences = [one.sequence for one in short_references(arguments.folder)][::4]
    flag, alone = ("--families", str(path)), (*_PREDICT, _TRNA, "--model", "trained")
    with tempfile.TemporaryDirectory() as cache:
        _run(*alone, NUMBA_CACHE_DIR=cache)
        first, peak = _run(*alone, *flag, NUMBA_CACHE_DIR=cache)
        runs = [
            [_run(*alone, *more, NUMBA_CACHE_DIR=cache) for more in ((), flag)] for _ in range(5)
        ]
    (without, _), (with_it, later_peak) = np.median(runs, axis=0)
    boltzmann(_TRNA, families=path)
    added = [
        timed(boltzmann, one, model="trained", families=path)[1]
        - timed(boltzmann, one, model="trained")[1]
        for one in sequences
    ]
    print(
        f"\nThe index takes {first - with_it:.0f} s and {peak:.0f} MB. Then the library adds "
        f"{with_it - without:.2f} s to a command, in {later_peak:.0f} MB, and to a later call a "
        f"median of {np.median(added):.3f} s, a mean of {np.mean(added):.3f} s and at most "
        f"{max(added):.2f} s",
        flush=True,
    )
