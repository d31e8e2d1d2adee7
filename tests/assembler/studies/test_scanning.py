import random
import re
from pathlib import Path

import pytest

from assembler import predict, scan
from energy import InputError
from energy.sequence import reverse_complement
from tests.cases import BWYV, BWYV_KNOT, random_sequence

SITE = "GGGAAAC" + "AACAAA" + BWYV
GENOME = random_sequence(random.Random(0), 600) + "A" * 60 + SITE + "A" * 60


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


def test_scan_finds_a_planted_knot_once():
    rng = random.Random(0)
    genome = random_sequence(rng, 1500) + BWYV + random_sequence(rng, 1472)
    hits = list(scan(genome))
    assert [hit.gain for hit in hits] == sorted((hit.gain for hit in hits), reverse=True)
    (hit,) = (hit for hit in hits if (hit.start, hit.stop) == (1502, 1528))
    assert (hit.strand, hit.knot.word) == ("+", "ABAB")
    assert hit.gain == pytest.approx(
        predict(hit.prediction.sequence, max_genus=0).energy - hit.prediction.energy
    )


def test_scan_places_the_other_strand_on_the_given_one():
    genome = reverse_complement("A" * 47 + BWYV + "A" * 100)
    found = [
        (hit.start, hit.stop)
        for hit in scan(genome, width=60, both_strands=True)
        if hit.strand == "-"
    ]
    assert found[0] == (100, 126)
    assert found[0] not in found[1:]
    with pytest.raises(InputError, match="step is 70"):
        scan(genome, width=60, step=70)
