"""Clocks, memory and random RNAs for the benchmarks."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from assembler import read
from assembler.formats.record import sequence_of
from energy.sequence import BASES, reverse_complement
from fitting.running import warm_up

Result = TypeVar("Result")

_HAIRPINS, _MOST_CHANGED = 20, 0.2


def timed(function: Callable[..., Result], *arguments: Any, **options: Any) -> tuple[Result, float]:
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def megabytes(maximum_resident: int) -> float:
    """macOS counts in bytes, and Linux in kilobytes."""
    return maximum_resident / (2**20 if sys.platform == "darwin" else 2**10)


def with_peak_memory(function: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """Run in a process of its own, and also return that process's peak in MB."""
    with ProcessPoolExecutor(1, get_context("spawn"), warm_up) as pool:
        result = pool.submit(function, *arguments).result()
        return result, megabytes(
            pool.submit(resource.getrusage, resource.RUSAGE_SELF).result().ru_maxrss
        )


def random_rna(rng: np.random.Generator, length: int, gc: float = 0.5) -> str:
    return "".join(rng.choice(list("GCAU"), length, p=np.array([gc, gc, 1 - gc, 1 - gc]) / 2))


def genome_in(folder: Path) -> str | None:
    """It is looked for in `formats/genbank` beside the references."""
    path = next(folder.parent.glob("formats/genbank/*.gb"), None)
    return sequence_of(next(read(path))) if path else None


def ordinary_set(folder: Path) -> list[str]:
    """149-mers with no dominant fold: 20 windows of a genome, and 20 each of 50% and 65% G+C."""
    rng, genome = np.random.default_rng(0), genome_in(folder)
    randoms = [random_rna(rng, 149, gc) for gc in (0.5, 0.65) for _ in range(20)]
    return (
        [genome[start : start + 149] for start in rng.integers(len(genome) - 149, size=20)]
        + randoms
        if genome
        else randoms
    )


def hairpins_of(arm: int) -> dict[str, str]:
    rng, found = np.random.default_rng(arm), {}
    for share in np.linspace(0, _MOST_CHANGED, _HAIRPINS):
        other = list(reverse_complement(first := random_rna(rng, arm)))
        for place in rng.choice(arm, round(share * arm), replace=False):
            other[place] = rng.choice([base for base in BASES if base != other[place]])
        found[f"{share:.0%} changed"] = f"{first}GAAA{''.join(other)}"
    return found


HARD_ENOUGH = hairpins_of(50)["0% changed"]  # to load the kernels of hard searches
