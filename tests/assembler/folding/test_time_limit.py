import pytest

from assembler import boltzmann, predict
from assembler.folding import deadline
from energy import evaluate
from tests.cases import BWYV


@pytest.fixture
def ticking(monkeypatch):
    """A clock on which every look takes a hundredth of a second."""
    ticks = iter(range(10**9))
    monkeypatch.setattr(deadline, "_clock", lambda: next(ticks) / 100)


def test_one_limit_covers_the_list(command, ticking):
    status, out, err = command(
        "predict", BWYV * 3, "--within", 30, "--limit", 10**7, "--time-limit", 5
    )
    assert (status, "time limit" in err) == (0, True) and 100 < out.count("\n") < 600


def test_the_limit_covers_the_nested_fold(ticking):
    with pytest.warns(match="time limit"):
        best = predict("GC" * 500, time_limit=0)
    assert best.nested_energy is None
    assert best.lower_bound < best.energy == evaluate(best.sequence, best.structure).total < 0


def test_the_list_has_a_cap(monkeypatch):
    monkeypatch.setattr("assembler.weights.ensemble.MOST_LISTED", 50)
    with pytest.warns(match="limit of 50"):
        assert len(boltzmann(BWYV).structures(30, None)) == 50
