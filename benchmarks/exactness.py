"""What the proofs cost beyond the plain search: wider windows, evidence and a chosen knot."""

from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import repeat

import numpy as np
import RNA

from assembler import boltzmann, compare, predict
from assembler.evidence.kinds import gather
from benchmarks.measuring import ordinary_set, timed
from energy import InputError, Model, classify
from energy.errors import collecting_warnings
from energy.structures.structure import without_lone_pairs
from energy.thermo.tables import thermal_energy
from fitting.families import CONSENSUS, read_families
from fitting.references import Reference, short_references
from fitting.running import print_table, warm_up

_WIDE, _WIDE_SECONDS, _CHOSEN_SECONDS = 9, 120.0, 15.0


def convergence(arguments: Namespace) -> None:
    warm_up()
    references = [one.sequence for one in short_references(arguments.folder)]
    sets = {
        "100–149 nt": [one for one in references if len(one) >= 100],
        "ordinary": ordinary_set(arguments.folder),
    }
    rows = []
    with ProcessPoolExecutor() as executor:
        for label, sequences in sets.items():
            found = np.array(list(executor.map(_against_wide, sequences, repeat(arguments.model))))
            figures = np.concatenate([np.nanmedian(found, axis=0), np.nanmax(found, axis=0)])
            rows.append(
                (
                    label,
                    f"{np.isfinite(found[:, 0]).sum()} of {len(found)}",
                    *(f"{figures[k]:.2%} / {figures[k + 4]:.2%}" for k in range(4)),
                )
            )
    heading = "", "finished", "error of Z", "of a pair", "estimated", "time for confidence"
    print_table(f"The default against a window of {_WIDE}: median / worst", heading, rows)


def _against_wide(sequence: str, model: Model) -> tuple[float, float, float, float]:
    own, seconds = timed(boltzmann, sequence, model=model)
    extra = timed(getattr, own, "confidence")[1] / seconds
    with collecting_warnings():
        wide = boltzmann(sequence, model=model, window=_WIDE, time_limit=_WIDE_SECONDS)
    if wide.window != _WIDE:
        return np.nan, np.nan, own.estimated, extra
    ratio = np.exp(((wide.free_energy or 0) - (own.free_energy or 0)) / thermal_energy(model))
    return (
        abs(ratio - 1),
        abs(own.pair_probabilities - wide.pair_probabilities).max(),
        own.estimated,
        extra,
    )


def with_homologs(arguments: Namespace) -> None:
    warm_up()
    rows = []
    for case in read_families(arguments.folder):
        if len(sequence := case.reference.sequence) >= 100 and case.reference.set == CONSENSUS:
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
