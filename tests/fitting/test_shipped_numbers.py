"""Each fit that makes shipped numbers, on a tiny set whose answer is known."""

import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from assembler import predict
from assembler.folding.confidence import Shares, pair_confidence
from assembler.folding.significance import SCORES, chance_features, in_background, make_up
from energy import Model, Structure
from fitting import calibration, knots, reagents, trust
from fitting.references import Reference
from tests.cases import BWYV, BWYV_KNOT, random_sequence


@pytest.mark.parametrize(("paired", "sign"), [(0.05, 1), (3.0, -1)])
def test_a_reagent_pays_at_the_bases_that_react_when_free(paired, sign):
    values = tuple(1.0 if mark == "." else paired for mark in str(BWYV_KNOT))
    weights = reagents.fitted_reagents(
        [reagents.Probed(Reference("DMS", "k", BWYV, BWYV_KNOT), values)] * 5
    )
    assert set(weights) == {"DMS.slope", "DMS.A", "DMS.C"} and sign * weights["DMS.slope"] > 0.5


def test_the_maps_learn_how_often_a_sure_pair_is_real():
    pairs = np.zeros((28, 28))
    pairs[tuple(np.array(BWYV_KNOT.pairs).T)] = 1
    sure = Shares(pairs + pairs.T, 1.0)
    observed = [
        calibration.Observed(
            kind, Reference("set", "k", BWYV, BWYV_KNOT if k < right else Structure(28)), sure, sure
        )
        for kind, right in ((calibration.NO_EVIDENCE, 70), ("probing", 95))
        for k in range(100)
    ]
    maps = calibration.fit_maps(observed)
    assert pair_confidence(BWYV, sure, sure, maps, None)[4, 15] == pytest.approx(0.7, abs=0.02)
    assert 0.85 < pair_confidence(BWYV, sure, sure, maps, "probing")[4, 15] <= 0.95


def test_the_score_finds_what_marks_real_knots_and_the_law_counts_the_others():
    rng = np.random.default_rng(0)

    def features(count, shift):
        rows = rng.normal(size=(count, 12))
        rows[:, 2], rows[:, 4] = 1, rows[:, 4] + shift
        return rows

    backgrounds = [
        knots.Scanned(knots.random_background(rng, 4000, gc), features(80, 0))
        for gc in np.linspace(0.3, 0.7, 8)
    ]
    planted = knots.Scanned(BWYV, features(300, 2), Reference("set", "k", BWYV, BWYV_KNOT))
    fitted = knots.fit_significance([planted, *backgrounds])
    assert fitted["score"][4] == pytest.approx(2, abs=0.4)  # the distance of two unit normals
    expected = counted = 0
    for one in backgrounds:
        rates = np.exp(chance_features(*make_up(one.sequence)) @ fitted["chance"])
        expected += 4000 * rates[SCORES >= 0].sum()
        counted += (
            in_background(one.features, make_up(one.sequence)[0]) @ fitted["score"] >= 0
        ).sum()
    assert expected == pytest.approx(counted, rel=0.2)


def test_references_that_the_model_gets_right_earn_its_trust(tmp_path, capsys):
    sequences = [random_sequence(random.Random(seed), 40) for seed in range(15)]
    (tmp_path / "set.dbn").write_text(
        "".join(f">r{k}\n{one}\n{predict(one).structure}\n" for k, one in enumerate(sequences))
    )
    with ThreadPoolExecutor(1) as executor:
        model, maps = trust.fit_trust(tmp_path, {"turner": Model()}, tmp_path / "p.png", executor)[
            "turner"
        ]
    pairs = np.zeros((28, 28))
    pairs[tuple(np.array(BWYV_KNOT.pairs).T)] = 1
    sure = Shares(pairs + pairs.T, 0.0)
    assert model == Model() and pair_confidence(BWYV, sure, sure, maps, None)[4, 15] > 0.98
    assert "| none | 15 |" in capsys.readouterr().out
