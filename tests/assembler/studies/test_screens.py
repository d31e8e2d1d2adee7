from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import count, islice
from multiprocessing import get_context

import pandas as pd
import pytest

from assembler import Record, predict_many
from energy import InputError, Structure
from tests.cases import BWYV, BWYV_KNOT, PAPER

HAIRPIN = "GGGGAAACCCC"


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ({"GGG": BWYV, "b": HAIRPIN}, ["GGG", "b"]),
        (pd.Series([BWYV, HAIRPIN], ["a", "b"]), ["a", "b"]),
        (pd.Series([BWYV, HAIRPIN]), ["1", "2"]),
        (
            pd.DataFrame(
                {"ID": ["a", "b"], "Seq": [BWYV, HAIRPIN], "constraint": [None, "." * 11]}
            ),
            ["a", "b"],
        ),
        (pd.DataFrame({"sequence": [BWYV, HAIRPIN]}, ["a", "b"]), ["a", "b"]),
    ],
)
def test_a_screen_takes_mappings_and_pandas(given, names):
    found = [(name, result.sequence) for name, result, _ in predict_many(given)]
    assert found == list(zip(names, [BWYV, HAIRPIN], strict=True))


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
