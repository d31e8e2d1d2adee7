"""What the proofs cost beyond the plain search: wider windows, evidence and a chosen knot."""

from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import repeat

import numpy as np
import RNA

from assembler import boltzmann, compare, predict
from assembler.evidence.kinds import gather
from benchmarks.measuring import timed
from energy import InputError, Model, classify
from energy.errors import collecting_warnings
from energy.thermo.tables import thermal_energy
from fitting.families import read_families
from fitting.references import Reference, short_references, without_lone_pairs
from fitting.running import print_table, warm_up

_WIDER_SECONDS, _CHOSEN_SECONDS = 5.0, 15.0


def convergence(arguments: Namespace) -> None:
    warm_up()
    sequences = [
        one.sequence for one in short_references(arguments.folder) if len(one.sequence) >= 100
    ]
    with ProcessPoolExecutor() as executor:
        missing, extra = np.array(
            list(executor.map(_against_wider, sequences, repeat(arguments.model)))
        ).T
    print(
        f"\nA window 4 wider finishes for {np.isfinite(missing).sum()} "
        f"of {len(missing)} RNAs; Z then lacks at "
        f"most {np.nanmax(missing):.2%}. Confidence adds a "
        f"median of {np.median(extra):.0%} to the time, "
        f"and at most {extra.max():.0%}",
        flush=True,
    )


def _against_wider(sequence: str, model: Model) -> tuple[float, float]:
    own, seconds = timed(boltzmann, sequence, model=model)
    extra = timed(getattr, own, "confidence")[1] / seconds
    with collecting_warnings():
        wide = boltzmann(
            sequence, model=model, window=(own.window or 0) + 4, time_limit=_WIDER_SECONDS
        )
    if wide.window != (own.window or 0) + 4:
        return np.nan, extra
    return 1 - np.exp(
        ((wide.free_energy or 0) - (own.free_energy or 0)) / thermal_energy(model)
    ), extra


def with_homologs(arguments: Namespace) -> None:
    warm_up()
    rows = []
    for case in read_families(arguments.folder):
        if len(sequence := case.reference.sequence) >= 100:
            evidence = gather(sequence, arguments.model, {"alignment": case.rows})
            best, seconds = timed(
                predict,
                sequence,
                model=arguments.model,
                pair_energies=evidence and evidence.pair_energies,
            )
            rows.append((seconds, timed(RNA.fold, sequence)[1], best.proven))
    if rows:
        ours, theirs, proven = np.array(rows).T
        ratios = np.percentile(ours, [50, 100]) / np.median(theirs)
        print(
            "\nThe search under an alignment, 100 nt or more: median and worst × "
            f"{ratios.round(1)}, {proven.sum():.0f} of {len(rows)} proven",
            flush=True,
        )


def chosen(arguments: Namespace) -> None:
    warm_up()
    words = {
        one: classify(without_lone_pairs(one.structure)).label
        for one in short_references(arguments.folder)
    }
    complex_ones = {
        one: word
        for one, word in words.items()
        if len(word) > 4 and word != "nested" and "+" not in word
    }
    with ProcessPoolExecutor() as executor:
        found = np.array(
            list(
                executor.map(
                    _with_knot, complex_ones, complex_ones.values(), repeat(arguments.model)
                )
            )
        )
    is_kissing = np.array([word == "ABACBC" for word in complex_ones.values()])
    rows = [
        (
            label,
            len(own),
            *own[:, :2].mean(axis=0).round(3),
            int(own[:, 2].sum()),
            np.median(own[:, 3]).round(2),
        )
        for label, own in (
            ("kissing hairpins", found[is_kissing]),
            ("more complex", found[~is_kissing]),
        )
    ]
    print_table(
        "Told the knot's word", ("", "RNAs", "F1 without", "F1 with", "proven", "median s"), rows
    )


def _with_knot(reference: Reference, word: str, model: Model) -> tuple[float, float, bool, float]:
    """If the knot is not found in time, the plain optimum stands."""
    best = plain = predict(reference.sequence, model=model)
    seconds = _CHOSEN_SECONDS
    with collecting_warnings(), suppress(InputError, TimeoutError):
        best, seconds = timed(
            predict, reference.sequence, model=model, knot=word, time_limit=_CHOSEN_SECONDS
        )
    return (
        compare(plain, reference.structure).f1,
        compare(best, reference.structure).f1,
        best is not plain and best.proven,
        seconds,
    )
