"""Scans, mutants and designs."""

import random
from argparse import Namespace
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise, repeat

import numpy as np

from assembler import mutants, predict, scan
from assembler.folding.deadline import Deadline
from assembler.folding.significance import in_background, knot_features, make_up
from assembler.studies.designing import DEFAULT_GC, Walk
from assembler.studies.scanning import span_of
from benchmarks.measuring import genome_in, random_rna, timed
from energy import InputError, Model, evaluate
from fitting import knots
from fitting.folds import assign_folds
from fitting.references import Reference, is_knotted, read_references, short_references
from fitting.running import print_table, warm_up

_MERS_KNOT = 13_439, 13_520
_PLANTED, _BACKGROUND, _FOLDS = 40, 20_000, 5
_DESIGN_SECONDS = 10


def shuffled(sequence: str, rng: random.Random) -> str:
    """A random walk with the sequence's own dinucleotides."""
    following = defaultdict(list)
    for base, after in pairwise(sequence):
        following[base].append(after)
    bases = [sequence[0]]
    for _ in sequence[1:]:
        bases.append(rng.choice(following[bases[-1]]))
    return "".join(bases)


def genome(arguments: Namespace) -> None:
    if (sequence := genome_in(arguments.folder)) is None:
        print("\nThere is no genome to scan")
        return
    warm_up()
    with ProcessPoolExecutor() as executor:
        hits, seconds = timed(lambda: list(scan(sequence, rank="score", executor=executor)))
        for rank, hit in enumerate(hits, 1):
            if abs(hit.start - _MERS_KNOT[0]) < 15 and hit.stop > _MERS_KNOT[0] + 30:
                print(
                    f"\nThe frameshift knot ranks {rank} of {len(hits)}, "
                    f"at E {hit.e_value}; {seconds:.0f} s",
                    flush=True,
                )
                break
        references = read_references(arguments.folder)
        scanned = knots.collect(references, executor)
        counts = [_planted(sequence, scanned, random.Random(seed), executor) for seed in range(3)]
    print_table(
        f"{_PLANTED} knots planted in the shuffled genome, cross-validated",
        ("found at all", "in the top by gain", "by score"),
        counts,
    )


def _planted(
    genome: str, scanned: list[knots.Scanned], rng: random.Random, executor: ProcessPoolExecutor
) -> tuple[int, ...]:
    known = [one.planted for one in scanned if one.planted]
    fold_of = dict(zip(known, assign_folds(known, _FOLDS, 0), strict=True))
    weights = [
        knots.fit_score(
            [one for one in scanned if one.planted is None or fold_of[one.planted] != fold]
        )
        for fold in range(_FOLDS)
    ]
    chosen = rng.sample([one for one in known if one.set == "pseudobase"], _PLANTED)
    bases, apart = list(shuffled(genome, rng)[:_BACKGROUND]), _BACKGROUND // _PLANTED
    for k, one in enumerate(chosen):
        bases[k * apart + apart // 3 : k * apart + apart // 3 + len(one.sequence)] = one.sequence
    hits, gc = list(scan("".join(bases), executor=executor)), make_up("".join(bases))[0]
    features = in_background(np.array([knot_features(*span_of(hit)) for hit in hits]), gc)
    # Each stretch is scored by weights that have not seen the knot planted in it.
    rows = [
        (
            row @ weights[fold_of[chosen[k]]],
            k if knots.finds(hit, chosen[k], k * apart + apart // 3) else -1,
        )
        for hit, row in zip(hits, features, strict=True)
        for k in [hit.start // apart]
    ]
    orders = rows, rows[:_PLANTED], sorted(rows, reverse=True)[:_PLANTED]
    return tuple(len({k for _, k in order} - {-1}) for order in orders)


def chance(_: Namespace) -> None:
    warm_up()
    rows = []
    with ProcessPoolExecutor() as executor:
        for gc in 0.35, 0.6:
            scans = [
                list(scan(random_rna(np.random.default_rng(seed), 10_000, gc), executor=executor))
                for seed in range(4)
            ]
            rows.append(
                (
                    f"{gc:.0%}",
                    *(
                        np.mean([sum((hit.e_value or 0) <= most for hit in hits) for hits in scans])
                        for most in (1, 10)
                    ),
                )
            )
    print_table("Hits in 10 kb of random sequence, mean of four", ("G+C", "E ≤ 1", "E ≤ 10"), rows)


def point_mutants(arguments: Namespace) -> None:
    warm_up()
    some = [one for one in short_references(arguments.folder) if 98 <= len(one.sequence) <= 102][:5]
    with ProcessPoolExecutor() as executor:
        seconds = [
            timed(mutants, one.sequence, model=arguments.model, executor=executor)[1]
            for one in some
        ]
    print(f"\nAll single mutants of about 100 nt, seconds: {np.round(seconds, 1)}", flush=True)


def designs(arguments: Namespace) -> None:
    warm_up()
    targets = [
        one
        for one in short_references(arguments.folder)
        if is_knotted(one.structure) and _is_admissible(one)
    ]
    with ProcessPoolExecutor() as executor:
        results = np.array(list(executor.map(_design, targets, repeat(arguments.model))))
    solved, agreed, seconds = results.T
    print(
        f"\nDesigned {solved.sum():.0f} of {len(targets)} knots "
        f"within {_DESIGN_SECONDS} s, in a median of "
        f"{np.median(seconds):.2f} s; predict disagrees with {(solved > agreed).sum()}",
        flush=True,
    )


def _is_admissible(reference: Reference) -> bool:
    try:
        return evaluate(reference.sequence, reference.structure).admissible
    except InputError:
        return False


def _design(reference: Reference, model: Model) -> tuple[bool, bool, float]:
    """It stops once solved, since raising the probability would use all the time."""
    walk = Walk(reference.structure, None, DEFAULT_GC, model, 0)
    made, seconds = timed(walk.run, Deadline(_DESIGN_SECONDS), 0)
    best = predict(made.sequence, model=model)
    return made.solved, best.proven and best.structure == reference.structure, seconds
