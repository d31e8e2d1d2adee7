"""The chance that two positions match, summed over all alignments of a sequence with a model.

All scores are log odds. The model is another sequence, or the columns of a family.
"""

from typing import NamedTuple

import numpy as np

from energy.thermo.tables import Floats


class Steps(NamedTuple):
    """By boundary between two successive positions of the model."""

    straight: Floats  # both are matched, to successive bases
    insertion: Floats  # both are matched, with a base between them
    longer_insertion: Floats
    into_deletion: Floats
    within_deletion: Floats
    out_of_deletion: Floats
    jump: float  # over any number of bases and positions

    def backwards(self) -> "Steps":
        turned = Steps._make([*(costs[::-1] for costs in self[:-1]), self.jump])
        return turned._replace(
            into_deletion=turned.out_of_deletion, out_of_deletion=turned.into_deletion
        )


def match_chances(scores: Floats, steps: Steps, starting: Floats) -> Floats:
    """All are [base, position]. An end costs what a start does at its mirror image."""
    before = _forward(scores, steps, starting)
    after = _forward(scores[::-1, ::-1], steps.backwards(), starting)[::-1, ::-1]
    whole = before + starting[::-1, ::-1]
    total = whole.max() + np.log(np.exp(whole - whole.max()).sum())
    return np.asarray(np.exp(before + after - scores - total))


def _forward(scores: Floats, steps: Steps, starting: Floats) -> Floats:
    """The log weight of all alignments that end by matching a base to a position."""
    matched, add = starting + scores, np.logaddexp
    passed = np.append(0, steps.within_deletion.cumsum())
    opening, closing = (
        (steps.into_deletion - passed[1:])[:-1],
        (passed[:-1] + steps.out_of_deletion)[1:],
    )
    inserted, earlier = np.full((2, scores.shape[1] - 1), -np.inf)
    for i in range(1, len(scores)):
        last = matched[i - 1, :-1]
        reached = add(last + steps.straight, inserted)
        reached[1:] = add(reached[1:], add.accumulate(last[:-1] + opening) + closing)
        if steps.jump > -np.inf:
            earlier = add(earlier, last)
            reached = add(reached, add.accumulate(earlier) + steps.jump)
        matched[i, 1:] = add(reached, starting[i, 1:]) + scores[i, 1:]
        inserted = add(inserted + steps.longer_insertion, last + steps.insertion)
    return np.asarray(matched)
