import json
from csv import DictReader
from pathlib import Path

import pytest

TABLE = """\
id,Sequence,energy,well,note
a,GGGAAACCC,7,A1,"x, y"
b,GGG!AACCC,8,A2,=1+1
c,GGGGAAAACCCC,9,A3
"""


@pytest.mark.parametrize("jobs", [1, 2])
def test_they_follow_ours_even_for_a_failed_record(command, jobs):
    Path("in.csv").write_text(TABLE)
    command("predict", "in.csv", "--keep-columns", "-o", "out.csv", "--jobs", jobs)
    rows = [list(row.items())[-3:] for row in DictReader(Path("out.csv").read_text().splitlines())]
    assert rows[0] == [("input_energy", "7"), ("well", "A1"), ("note", "x, y")]
    assert [[cell for _, cell in row] for row in rows[1:]] == [
        ["8", "A2", "'=1+1"],
        ["9", "A3", ""],
    ]


def test_json_has_them_under_input(command):
    Path("in.csv").write_text(TABLE)
    first = command("predict", "in.csv", "--keep-columns", "--format", "json")[1].splitlines()[0]
    assert json.loads(first)["input"] == {"energy": "7", "well": "A1", "note": "x, y"}


def test_it_needs_a_table(command):
    status, _, said = command("predict", "GGGAAACCC", "--keep-columns", "--format", "tsv")
    assert status == 2 and "needs a table" in said
