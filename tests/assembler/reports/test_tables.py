import csv

import pytest

from tests.cases import BWYV, BWYV_KNOT


def rows_of(command, *call):
    return list(csv.DictReader(command(*call, "--format", "csv")[1].splitlines()))


@pytest.mark.parametrize(
    "call",
    [
        ("predict", BWYV),
        ("predict", BWYV, "--per-base"),
        ("predict", BWYV, "--pair-probabilities"),
        ("evaluate", BWYV, BWYV_KNOT),
        ("scan", BWYV),
        ("mutants", BWYV, "--only", "C11G"),
        ("design", "((((....))))"),
        ("bind", "GGACUGCA", "UGCAGUCC"),
        ("sites", "AAGGAGGUAA", "CAACAACACCUCCUAACAAC"),
    ],
)
def test_every_table_names_its_model(command, call):
    assert {row["model"] for row in rows_of(command, *call, "--model", "paper")} == {"paper"}


@pytest.mark.parametrize("table", [(), ("--per-base",), ("--pair-probabilities",)])
def test_a_part_gives_its_first_base(command, table):
    rows = rows_of(command, "predict", f"AAAA{BWYV}", "--part", "5-32", *table)
    assert {row["first_base"] for row in rows} == {"5"}
