import numpy as np
import pytest

from assembler import boltzmann, read
from assembler.weights.ensemble import ForestWeights
from energy import Model
from fitting.calibration import calibration_error
from tests.cases import BWYV, ROOT

TRNA = list(read(ROOT / "data/examples.dbn"))[-1].sequence


@pytest.mark.parametrize("model", ["turner", "trained", "paper"])
def test_confidence_is_a_humbler_matrix_of_chances(model):
    ensemble = boltzmann(TRNA, model=model)
    weights = ensemble.pair_probabilities.copy()
    matrix = ensemble.confidence
    assert (matrix == matrix.T).all() and matrix.min() == 0 and matrix.sum(axis=1).max() <= 1 + 1e-9
    assert 0.5 < matrix[weights > 0.95].mean() < weights[weights > 0.95].mean()
    assert (weights == ensemble.pair_probabilities).all() and not matrix.flags.writeable
    assert ensemble.knot_confidence < 0.5 < boltzmann(BWYV, model=model).knot_confidence < 1
    assert ensemble.confidence_caveats == []


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ({"model": Model(temperature=60)}, "37 °C"),
        ({"method": "monte-carlo"}, "Monte Carlo"),
        ({"shape": [0.1] * 28}, "evidence"),
    ],
)
def test_a_rough_confidence_says_why(options, word):
    ensemble = boltzmann(BWYV, **options)
    assert word in ensemble.confidence_caveats[0] and ensemble.confidence[4, 15] > 0.5


def test_confidence_costs_nothing_until_it_is_read(monkeypatch):
    monkeypatch.setattr(ForestWeights, "heated", None)
    assert boltzmann(BWYV).topologies


def test_the_calibration_error():
    stated, real = np.array([0.05, 0.2, 0.2, 0.95]), np.array([1, 0, 0, 1])
    assert calibration_error(stated, real) == pytest.approx((2 * 0.2 + 0.05) / 3)
