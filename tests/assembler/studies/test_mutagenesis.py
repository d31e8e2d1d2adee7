from csv import DictReader
from pathlib import Path

import pytest

from assembler import boltzmann, mutants, predict
from tests.cases import BWYV, BWYV_KNOT


def test_every_single_mutant():
    found = {mutant.name: mutant for mutant in mutants(BWYV)}
    assert len(found) == 84
    broken, harmless = found["C11A"], found["A21C"]
    assert (broken.topology, harmless.topology) == ("nested", "ABAB")
    assert broken.probability < 0.5 < 0.9 < harmless.probability
    knotted = boltzmann(broken.sequence).topologies["ABAB"]
    assert broken.probability == pytest.approx(knotted, abs=0.02)
    assert broken.energy_change == pytest.approx(predict(broken.sequence).energy + 13.36)
    hairpin = {mutant.name: mutant for mutant in mutants(BWYV, "..(((((......)))))..........")}
    assert hairpin["C11A"].probability > 0.8


def test_compensatory_mutants_break_and_restore_each_helix(command):
    found = mutants(BWYV, compensatory=True)
    assert [mutant.helix for mutant in found[::3]] == [BWYV_KNOT.pairs[:5], BWYV_KNOT.pairs[5:]]
    for left, right, both in zip(found[::3], found[1::3], found[2::3], strict=True):
        assert both.changes == left.changes + right.changes
        assert max(left.probability, right.probability) + 0.3 < both.probability
    rows = DictReader(
        command("mutants", BWYV, "--compensatory", "--format", "tsv")[1].splitlines(),
        delimiter="\t",
    )
    assert [row["mutant"] for row in rows] == [mutant.name for mutant in found]
    assert "C11A" in command("mutants", BWYV, "--plot", "map.svg")[1] and Path("map.svg").exists()
