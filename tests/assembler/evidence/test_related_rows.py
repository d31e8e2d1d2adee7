"""Rows reach the fold whole, from any door, or a warning says that they do not."""

import json
import random
import shutil
import tracemalloc
from pathlib import Path

import pytest

from assembler import predict, read
from assembler.evidence import insertions, realignment, relatives
from assembler.folding.deadline import Deadline
from assembler.formats.alignments import read_alignment
from tests.cases import BWYV, BWYV_KNOT, ROOT, covarying_rows, random_sequence

ROWS = covarying_rows(BWYV, BWYV_KNOT, 8, 0.15)


def energy_of(command, call):
    status, out, err = command(*call.split(), "--format", "json")
    assert status == 0, err
    return json.loads(out)["energy"]


def a3m(count, longest):
    rng, rows = random.Random(0), covarying_rows(BWYV, BWYV_KNOT, count, 0.15)
    for k in range(min(count, 60)):
        place, insertion = rng.randrange(28), random_sequence(rng, rng.randint(1, longest), "acgu")
        rows[k + 1] = rows[k + 1][:place] + insertion + rows[k + 1][place:]
    return "".join(f">r{k}\n{row}\n" for k, row in enumerate(rows))


@pytest.mark.parametrize("name", ["gapped.fa", "family.a3m", "two_families.sto"])
def test_records_that_were_read_equal_the_flag(command, name):
    shutil.copytree(ROOT / "tests/assembler/commands/cases", ".", dirs_exist_ok=True)
    rows = [f"{BWYV}--", *(f"--{row}" if k % 2 else f"{row}--" for k, row in enumerate(ROWS[1:]))]
    Path("gapped.fa").write_text("".join(f">r{k}\n{row}\n" for k, row in enumerate(rows)))
    sequence = next(read(name)).sequence
    expected = energy_of(command, f"predict {sequence} --alignment {name}")
    assert predict(sequence, alignment=read(name)).energy == expected
    assert predict(sequence, alignment=list(read(name))).energy == expected


@pytest.mark.parametrize(
    "call",
    [
        "--alignment a.a3m",
        "--alignment a.a3m --row r3",
        "--alignment a.a3m --row r5 --part 3-26",
        f"{BWYV} --homologs a.a3m",
    ],
)
def test_unpadded_rows_equal_padded_ones(command, monkeypatch, call):
    Path("a.a3m").write_text(a3m(12, 5))
    padded = energy_of(command, f"predict {call}")
    monkeypatch.setattr(insertions, "_ALWAYS_PADDED", 0)
    assert isinstance(read_alignment("a.a3m").members[0].rows, insertions.Unpadded)
    assert energy_of(command, f"predict {call}") == padded


def test_memory_follows_the_file_not_its_padding(tmp_path):
    (path := tmp_path / "a.a3m").write_text(a3m(2000, 3000))
    tracemalloc.start()
    rows = read_alignment(path).for_sequence(BWYV)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(rows) * len(rows[0]) > 200 * path.stat().st_size
    assert peak < 60 * path.stat().st_size


def test_thinning_by_the_time_limit_is_always_said(monkeypatch):
    assert "hurried" not in predict(BWYV, homologs=ROWS[1:]).evidence["homologs"]
    with monkeypatch.context() as patch, pytest.warns(match="evaluate will not repeat"):
        patch.setattr(realignment, "Deadline", lambda _: Deadline(0))
        assert predict(BWYV, homologs=ROWS[1:]).evidence["homologs"]["hurried"]
    monkeypatch.setattr(relatives, "_CELLS_PER_SECOND", 2000)
    with pytest.warns(match="evaluate will not repeat"):
        predict(BWYV, homologs=ROWS[1:], time_limit=15)
