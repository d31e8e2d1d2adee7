"""The accuracy table, with paired bootstrap intervals."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from assembler import Scores, compare
from energy import Structure
from fitting.references import Reference, is_knotted
from fitting.running import print_table

_RESAMPLES = 2000


def print_accuracy(
    title: str,
    references: Sequence[Reference],
    predictions: Mapping[str, Sequence[Structure]],
    baseline: str,
) -> None:
    """The last column is the 95% interval of mean F1 less that of `baseline`, on the same RNAs."""
    names = sorted({reference.set for reference in references})
    members = [
        np.flatnonzero([reference.set == name for reference in references]) for name in names
    ]
    rng = np.random.default_rng(0)
    resamples = [rng.choice(group, (_RESAMPLES, len(group))) for group in members]
    has_knot = np.array([is_knotted(reference.structure) for reference in references])
    comparisons = {
        program: [
            compare(structure, reference.structure)
            for structure, reference in zip(structures, references, strict=True)
        ]
        for program, structures in predictions.items()
    }
    f1 = {
        program: np.array([scores.f1 for scores in found]) for program, found in comparisons.items()
    }
    rows = []
    for program, found in comparisons.items():
        by_set = [f1[program][group].mean() for group in members]
        crossing = Scores(
            *np.sum(
                [(s.crossing.shared, s.crossing.predicted, s.crossing.reference) for s in found],
                axis=0,
            )
        )
        knotted = np.array([is_knotted(structure) for structure in predictions[program]])
        lead = np.mean(
            [(f1[program] - f1[baseline])[drawn].mean(axis=1) for drawn in resamples], axis=0
        )
        rows.append(
            [
                program,
                *(f"{value:.3f}" for value in (*by_set, np.mean(by_set))),
                f"{crossing.f1:.2f}",
                _share(knotted[has_knot]),
                _share(knotted[~has_knot]),
                ""
                if program == baseline
                else "{:+.3f} to {:+.3f}".format(*np.percentile(lead, [2.5, 97.5])),
            ]
        )
    print_table(
        title,
        [
            "",
            *names,
            "mean F1",
            "crossing F1",
            "knots found",
            "false knots",
            f"lead over {baseline}",
        ],
        rows,
    )


def _share(flags: NDArray[np.bool_]) -> str:
    return f"{flags.mean():.1%}" if len(flags) else "-"
