import json
import math
import random

import pytest

from assembler import boltzmann
from energy import InputError
from tests import brute_force
from tests.cases import BWYV, random_data, random_sequence, small_case, two_strand_case


@pytest.mark.parametrize("seed", range(5000, 5050))
def test_equals_brute_force(seed):
    rng, sequence, model = (small_case if seed % 4 else two_strand_case)(seed, 400)
    length = len(sequence.replace("&", ""))
    given = {"constraint": ".x".ljust(length, ".")} if seed % 3 == 0 else {}
    is_homodimer = sequence.partition("&")[0] == sequence.partition("&")[2]
    chances = brute_force.weights(brute_force.energies(sequence, model, **given), 37, is_homodimer)
    ensemble = boltzmann(sequence, model=model, window=math.inf, **given)

    def expected(marks):
        own = (p for one, p in chances.probabilities.items() if brute_force.meets(one, marks))
        return pytest.approx(math.fsum(own), rel=1e-6, abs=0)

    marks, start = random_data(rng, sequence)["constraint"], rng.randrange(length - 3)
    assert ensemble.probability_of(marks) == expected(marks)
    assert ensemble.accessibility(start, start + 4) == expected("." * start + "xxxx")


def test_a_tiny_probability_is_still_exact():
    ensemble = boltzmann("GC" * 6 + "GAAA" + "GC" * 6)
    assert ensemble.accessibility(0, 28) == pytest.approx(ensemble.probability("." * 28), abs=0)
    assert 0 < ensemble.accessibility(0, 28) < 1e-15
    with pytest.raises(InputError, match="stop is 29"):
        ensemble.accessibility(3, 29)


@pytest.mark.filterwarnings("ignore:only")
def test_sampled_weights_give_a_share_of_the_samples():
    sequence = random_sequence(random.Random(4), 30)
    exact, sampled = boltzmann(sequence), boltzmann(sequence, method="monte-carlo")
    assert sampled.accessibility(3, 6) == pytest.approx(exact.accessibility(3, 6), abs=0.06)


def test_the_flags(command):
    chance, call = boltzmann(BWYV).accessibility(18, 24), ["predict", BWYV, "--accessibility"]
    found = json.loads(command(*call, "19-24,3", "--format", "json")[1])["ensemble"][
        "accessibility"
    ]
    assert found[0]["probability"] == pytest.approx(chance, rel=1e-5)
    assert found[1]["opening_energy"] == pytest.approx(
        -0.6163 * math.log(found[1]["probability"]), abs=0.01
    )
    heading, row = (
        line.split("\t") for line in command(*call, "19-24", "--format", "tsv")[1].splitlines()
    )
    assert (heading[-2], float(row[-2])) == ("accessibility_19-24", found[0]["probability"])
    assert "Bases 119-124 are all unpaired" in command(*call, "119-124", "--offset", "100")[1]
    out = command("predict", BWYV, "--unpaired", "3-5,9", "--paired", "27-28", "--format", "json")[
        1
    ]
    assert json.loads(out)["settings"]["constraint"] == "..xxx...x.................||"
    assert "opposite" in command("predict", BWYV, "--unpaired", "3-5", "--paired", "5")[2]
    assert "position 40" in command("predict", BWYV, "--unpaired", "30-40")[2]
