import random

import numpy as np
import pytest

from assembler import predict
from assembler.folding import significance
from tests.cases import BWYV, random_sequence


@pytest.mark.filterwarnings("ignore:bases .* hold four runs")
@pytest.mark.parametrize("letters", ["ACGU", "ACGUAUAU", "ACGUGCGC"])
def test_about_one_random_sequence_in_twenty_passes(letters):
    rng = random.Random(0)
    found = [predict(random_sequence(rng, 50, letters)).knot_p_value for _ in range(500)]
    assert 10 <= sum(p is not None and p < 0.05 for p in found) <= 40


def test_a_real_knot_is_rare_and_no_knot_has_no_value():
    assert predict(BWYV).to_dict()["knot_p_value"] < 0.02
    assert predict("GGGGAAAACCCC").knot_p_value is None


@pytest.mark.parametrize("sequence", ["GC" * 10, "AU" * 10, "ACGU" * 15, "GC" * 400])
def test_a_better_score_is_always_rarer(sequence):
    scores = np.arange(significance.LOWEST_SCORE, 8)
    logs = significance.rarity_features(scores, sequence) @ significance._fitted()["rarity"]
    assert (np.diff(logs) < 0).all()


def test_the_report_says_it_and_what_it_leaves_out(command):
    assert "chance is an unlikely cause" in command("predict", BWYV)[1]
    assert "speaks of the sequence alone" in command("predict", BWYV, "--paired", "11")[1]
