"""What `notations/cases.tsv` cannot express."""

import json
import warnings
from pathlib import Path

import pytest

from assembler import Record, boltzmann, read
from energy import InputError
from tests.cases import BWYV, BWYV_KNOT

NOTATIONS = Path(__file__).with_name("notations")


@pytest.mark.parametrize(
    ("name", "word"), [("ring.ct", "circular"), ("ring.gb", "circular"), ("quadruplex.fa", "quadr")]
)
def test_confidence_has_a_caveat_where_the_model_falls_short(name, word):
    with pytest.warns(match=word):
        assert word in boltzmann(next(read(NOTATIONS / name))).confidence_caveats[0]


def test_only_one_blank_between_long_pieces_is_suspect():
    with pytest.warns(match="two strands take &"):
        Record("a", f"{BWYV} {BWYV}")
    with warnings.catch_warnings(action="error"):
        for text in f"{BWYV} {BWYV[:14]}", f"{BWYV}\n{BWYV}", "1 GGCGCGGCAC CGUCCGCGGA ACAAACGG":
            Record("a", text)


@pytest.mark.parametrize("text", ["mAmGrCrUrAmA", "rArGrCrUdTdT", "rArGrCrUTT"])
def test_other_prefixes_of_order_sheets_are_refused(text):
    with pytest.raises(InputError, match="prefix"):
        Record("a", text)


def test_several_structures_above_their_sequences(tmp_path):
    (path := tmp_path / "a").write_text(f"{BWYV_KNOT}\n{BWYV.lower()}\n(((...)))\ngggaaaccc\n")
    assert [(one.sequence, str(one.structure)) for one in read(path)] == [
        (BWYV, str(BWYV_KNOT)),
        ("GGGAAACCC", "(((...)))"),
    ]


def test_rnastructures_constraints(command):
    Path("a.con").write_text("DS:\n4\n-1\nSS:\n1 -1\nMod:\n-1\nPairs:\n3 18\n10 28\n-1 -1\n")
    out = command("predict", BWYV, "--constraint", "a.con", "--format", "json")[1]
    assert json.loads(out)["settings"]["constraint"] == "x.(|.....[.......).........]"
    for text, word in ("Forbids:\n3 18\n-1 -1", "Forbids"), ("SS:\n29\n-1", "position 29"):
        Path("a.con").write_text(text)
        assert word in command("predict", BWYV, "--constraint", "a.con")[2]


def test_seismics_clusters_are_named(command):
    Path("a.csv").write_text(
        "Relationship,,Mutated,Mutated\nK,,2,2\nCluster,,1,2\nPosition,Base,,\n1,G,3.5,4.5\n"
    )
    assert "clusters" in command("predict", BWYV, "--probing", "DMS=a.csv")[2]


def test_circular_gets_an_answer(command):
    assert "circular RNA is not offered" in command("predict", BWYV, "--circular")[2]
