"""Each row of a `cases.tsv` is a call and what it must give."""

import json
import re
import shutil
from csv import DictReader
from pathlib import Path

import pytest

ROWS = [
    row | {"folder": folder}
    for folder in map(Path(__file__).with_name, ("cases", "notations"))
    for row in DictReader((folder / "cases.tsv").read_text().splitlines(), delimiter="\t")
]


@pytest.mark.parametrize("row", ROWS, ids=[row["call"] for row in ROWS])
def test_a_call_gives_what_it_must(command, row):
    shutil.copytree(row["folder"], ".", dirs_exist_ok=True)

    def run(call):
        status, out, err = command(*call.split(), "--format", "json")
        return [json.loads(line) for line in out.splitlines()] if status == 0 else [], err

    results, err = run(row["call"])

    def holds(kind, value=""):
        if kind == "says":
            return value in re.sub(
                "|".join(re.escape(path.name) for path in row["folder"].iterdir()), "", err
            )
        if not results:
            return False
        first = results[0]
        if kind == "as":
            other = run(value)[0][0]
            return (first["structure"], first["energy"]) == (other["structure"], other["energy"])
        return {
            "runs": lambda: True,
            "folds": lambda: first["structure"] == value,
            "only": lambda: [f"{one['sequence']} {one['structure']}" for one in results] == [value],
            "genus": lambda: first["genus"] == int(value),
            "fits": lambda: re.fullmatch(value.replace("N", "."), first["sequence"]),
            "f1": lambda: all(result["f1"] == float(value) for result in results),
        }[kind]()

    assert any(holds(*choice.split(" ", 1)) for choice in row["expected"].split(" or ")), err
