import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import count, islice
from multiprocessing import get_context

import pytest

from assembler import Record, compare, predict, predict_many, scan
from energy import InputError, Structure
from energy.sequence import reverse_complement
from tests.cases import BWYV, BWYV_KNOT, PAPER, random_sequence


def test_compare_scores_all_pairs_and_crossing_pairs():
    scores = compare("((.[[..))..]](...)", "((.[...))...].....")
    assert (scores.sensitivity, scores.precision, scores.f1) == (1, 0.6, 0.75)
    assert (scores.crossing.precision, scores.same_topology) == (0.75, True)
    assert (compare("....", "....").f1, compare("....", "(..)").precision) == (1, 0)
    with pytest.raises(InputError, match="position 2 is C"):
        compare(Record("a", "AC", ".."), Record("a", "AG", ".."))


@pytest.mark.parametrize(
    "make_executor", [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, get_context("spawn"))]
)
def test_predict_many_keeps_the_order_and_goes_on_after_a_failure(make_executor):
    records = [
        BWYV,
        "ACJ",
        Record("free", BWYV, constraint="x" * 28),
        5,
        Record("bare", None, "..."),
        "GGGAAACCC",
    ]
    alone = list(predict_many(records, model=PAPER))
    with make_executor(2) as executor:
        shared = list(predict_many(records, model=PAPER, executor=executor))
    assert [outcome[:2] for outcome in shared] == [outcome[:2] for outcome in alone]
    assert [name for name, _, error in shared if isinstance(error, InputError)] == [
        "2",
        "4",
        "bare",
    ]
    assert (alone[0].result.structure, alone[2].result.structure) == (BWYV_KNOT, Structure(28))


def test_predict_many_reads_a_bounded_way_ahead():
    numbers = count()
    with ThreadPoolExecutor(2) as executor:
        outcomes = predict_many((BWYV for _ in numbers), ensemble=True, executor=executor)
        assert all(outcome.result.converged for outcome in islice(outcomes, 5))
        outcomes.close()
    assert next(numbers) < 300


@pytest.mark.parametrize("options", [{"window": 4}, {"mu_g": 1}, {"max_genus": -1}])
def test_predict_many_refuses_wrong_options_at_once(options):
    with pytest.raises(InputError, match=next(iter(options))):
        predict_many([], **options)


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
