import json
import re

import pytest

from assembler import boltzmann, design
from energy import InputError
from tests.cases import BWYV_KNOT

KISSING = "(((((..[[[[[..)))))...(((((..]]]]]..)))))"


@pytest.mark.parametrize("target", [str(BWYV_KNOT), KISSING, "........"])
def test_a_design_is_the_proven_optimum_and_can_be_made(target):
    made = design(target, "GG" + "N" * (len(target) - 3) + "Y", time_limit=120)
    ensemble = boltzmann(made.sequence)
    assert made.solved and ensemble.mfe.proven and ensemble.mfe.structure == made.target
    assert made.probability == ensemble.probability(target) >= 0.9
    assert re.fullmatch("GG.*[CU]", made.sequence) and not re.search(r"(.)\1{4}", made.sequence)
    assert 0.4 <= sum(map(made.sequence.count, "GC")) / len(target) <= 0.65


def test_a_design_that_fails_says_so():
    made = design("((...))", "UUAAAAA", time_limit=0.2, gc=(0, 1))
    assert (made.solved, made.sequence, made.probability < 0.01) == (False, "UUAAAAA", True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["(....)"], "lone pair"),
        (["(([[))]]"], "steric rule|fewer than"),
        (["((...))", "ANNNNNA"], "positions 1 and 7"),
        (["((...))", "NN"], "2 letters"),
        (["((...))", "W" * 7], "40% to 65% G"),
    ],
)
def test_targets_that_no_sequence_can_take(arguments, message):
    with pytest.raises(InputError, match=message):
        design(*arguments)


def test_several_designs_differ(command):
    status, out, _ = command("design", BWYV_KNOT, "--count", 3, "--gc", "50-60", "--format", "json")
    found = {row["sequence"] for row in map(json.loads, out.splitlines()) if row["solved"]}
    assert (status, len(found)) == (0, 3)
