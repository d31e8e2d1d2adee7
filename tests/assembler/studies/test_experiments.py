import json
import random
import re
from csv import DictReader
from pathlib import Path

import pytest

from assembler import boltzmann, design, mutants, predict, scan
from energy import InputError
from energy.sequence import reverse_complement
from tests.cases import BWYV, BWYV_KNOT, random_sequence

SITE = "GGGAAAC" + "AACAAA" + BWYV
GENOME = random_sequence(random.Random(0), 600) + "A" * 60 + SITE + "A" * 60
KISSING = "(((((..[[[[[..)))))...(((((..]]]]]..)))))"


def test_a_real_knot_scores_best_and_its_heptamer_is_noted():
    by_gain, by_score = list(scan(GENOME)), list(scan(GENOME, rank="score"))
    assert (
        by_gain == sorted(by_score, key=lambda hit: (-hit.gain, hit.start, hit.stop))
        and len(by_gain) > 3
    )
    real = by_score[0]
    assert (real.to_dict()["sequence"], real.slippery) == (BWYV[2:], "GGGAAAC")
    assert real.e_value < 0.1 < 1 < by_score[len(by_score) // 2].e_value
    assert [hit.e_value for hit in by_score] == sorted(hit.e_value for hit in by_score)
    other = next(scan(reverse_complement(SITE), both_strands=True, rank="score"))
    alone = next(scan(SITE, rank="score"))
    assert (other.strand, other.slippery) == ("-", "GGGAAAC")
    assert other.score == alone.score
    assert alone.score < real.score  # the site alone is richer in G+C


def test_the_scan_command(command):
    _, out, _ = command("scan", GENOME, "--limit", 2, "--plot", "hits.svg")
    assert re.search(r"1\. 676-701 .*slippery GGGAAAC", out) and re.search(r"and \d+ more", out)
    assert "676" in Path("hits.svg").read_text()
    Path("open").write_text("".join("0.05\n" if mark in "()" else "1\n" for mark in str(BWYV_KNOT)))
    assert "knots found: 0" in command("scan", BWYV, "--probing", "1M7=open")[1]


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
