import json
import math
import random
from pathlib import Path

import numpy as np
import pytest

from assembler import boltzmann, compare, read
from assembler.folding.deadline import one_limit
from assembler.rivals import choice
from energy import evaluate
from tests import brute_force
from tests.cases import BWYV, random_sequence, small_case, two_strand_case

# The bistable RNA of Höbartner and Micura.
SWITCH, HAIRPINS = "GACCGGAAGGUCCGCCUUCC", {"((((....))))........", "....((((((....))))))"}


def test_both_hairpins_of_a_fused_switch_appear():
    ensemble = boltzmann(SWITCH)
    first, *others = folds = ensemble.folds()
    assert first.structure == ensemble.mfe.structure and ensemble.mfe.topology.knots
    assert {str(fold.structure) for fold in others} >= HAIRPINS
    assert others == sorted(others, key=lambda fold: (-fold.probability, fold.energy))
    assert folds == ensemble.folds() and ensemble.folds(1)[0].probability == 1


@pytest.mark.parametrize("seed", range(6000, 6030))
def test_the_shares_are_those_of_brute_force(seed):
    _, sequence, model = (small_case if seed % 5 != 1 else two_strand_case)(seed, 400)
    energies = brute_force.energies(sequence, model)
    folds = boltzmann(sequence, model=model, window=math.inf).folds()
    least, most = np.zeros((2, len(folds)))
    for one, chance in brute_force.weights(energies, 37).probabilities.items():
        distances = np.array([len(set(one.pairs) ^ set(fold.structure.pairs)) for fold in folds])
        is_nearest = distances == distances.min()
        least, most = (
            least + chance * is_nearest * (is_nearest.sum() == 1),
            most + chance * is_nearest,
        )
    shares, error = np.array([fold.probability for fold in folds]), 2 / math.sqrt(choice.SAMPLES)
    assert (least - error <= shares).all() and (shares <= most + error).all()
    assert shares.sum() == pytest.approx(1)
    assert [fold.energy for fold in folds] == [energies[fold.structure] for fold in folds]


def test_rivals_differ_and_obey_the_constraint():
    sequence = random_sequence(random.Random(2), 90)
    folds = boltzmann(sequence, constraint="x" * 5 + "." * 85, max_genus=0).folds()
    assert len(folds) == 5 and sum(fold.probability for fold in folds) == pytest.approx(1)
    for k, fold in enumerate(folds):
        assert str(fold.structure).startswith(".....") and "[" not in str(fold.structure)
        assert evaluate(sequence, fold.structure).total == fold.energy
        assert all(compare(fold.structure, other.structure).f1 < 0.75 for other in folds[:k])


def test_the_time_limit_ends_the_list():
    ensemble = boltzmann(BWYV)
    with one_limit(0), pytest.warns(match="stops after 1"):
        assert len(ensemble.folds()) == 1


def test_a_single_report_shows_them_and_a_screen_only_on_request(command, monkeypatch):
    text = command("predict", SWITCH)[1]
    assert all(hairpin in text for hairpin in HAIRPINS) and "Fold 2 lacks helix 1." in text
    assert "fold 2" not in command("predict", SWITCH, "--limit", "3")[1]
    Path("in.fa").write_text(f">a\n{SWITCH}\n>b\n{BWYV}\n")
    assert command("predict", "in.fa", "--folds", "3", "-o", "out.dbn")[0] == 0
    assert [one.name for one in read("out.dbn")][2:4] == ["a_fold_3", "b_fold_1"]
    out = command("predict", SWITCH, "--folds", "3", "--format", "json")[1]
    assert {one["structure"] for one in json.loads(out)["ensemble"]["folds"]} > HAIRPINS
    monkeypatch.setattr(choice, "Refolder", None)
    assert command("predict", "in.fa")[0] == 0
