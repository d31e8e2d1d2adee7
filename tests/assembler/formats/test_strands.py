"""Two strands in files, reports and pictures."""

import json
from pathlib import Path

import pytest

from assembler import Record, compare, draw, predict, read, write
from assembler.pictures.layout import lay_out
from energy import InputError, Structure
from tests.assembler.exact.test_two_strands import DIS, KISS
from tests.cases import BWYV, BWYV_KNOT

BOTH = Record("pair", f"{DIS}&{DIS}", KISS)


@pytest.mark.parametrize("format", ["dbn", "ct", "tsv", "csv", "json"])
def test_what_is_written_reads_back(tmp_path, format):
    write([BOTH, BOTH], tmp_path / "a", format)
    assert list(read(tmp_path / "a")) == [BOTH, BOTH]


@pytest.mark.parametrize("record", [BOTH, Record("pair", BWYV, BWYV_KNOT)])
def test_the_formats_of_modellers_read_back(tmp_path, record):
    for format in "layers", "secstruct":
        write(record, tmp_path / "pair", format)
        (found,) = read(tmp_path / "pair", format)
        assert found.structure == record.structure and "&" not in (tmp_path / "pair").read_text()
    assert found == record


@pytest.mark.parametrize("format", ["bpseq", "stockholm"])
def test_a_format_without_a_break_refuses(command, format):
    status, _, err = command("predict", BOTH.sequence, "--format", format)
    assert status and "cannot keep the break" in err


@pytest.mark.parametrize(
    ("text", "sequence", "structure"),
    [
        (">a\nGGCU AGCC\n(((( )))) (-3.00)\n", "GGCU&AGCC", "((((&))))"),
        (">a\nGG-CU&AG-CC\n((.((&)).))\n", "GGCU&AGCC", "((((&))))"),
        ("5 a\n1 G 0 2 5 1\n2 I 1 3 0 2\n3 I 2 4 0 3\n4 I 3 5 0 4\n5 C 4 0 1 5\n", "G&C", "(&)"),
        (
            ">a\nGGGGGAAAAA AAAAACCCCC AA\n(((((..... .....))))) ..\n",
            "GGGGGAAAAAAAAAACCCCCAA",
            "(((((..........)))))..",
        ),
    ],
)
def test_notations(tmp_path, text, sequence, structure):
    (tmp_path / "a").write_text(text)
    assert list(read(tmp_path / "a")) == [Record("a", sequence, structure)]


def test_three_strands_and_a_misplaced_break_are_refused(tmp_path):
    (tmp_path / "a").write_text("GGC GCC AA\n((( ))) ..\n")
    with pytest.raises(InputError, match="3 strands"):
        list(read(tmp_path / "a"))
    with pytest.raises(InputError, match="break after position 1"):
        Record("a", "GG&CC", "(&())")
    with pytest.raises(InputError, match="same strands"):
        compare("((&))", "(&())")


@pytest.mark.parametrize(
    "call", ["scan {}", "mutants {}", "predict {} --part 1-9", "design ((((&))))", "sites {} ACGU"]
)
def test_what_takes_one_strand_says_so(command, call):
    status, _, err = command(*call.format(BOTH.sequence).split())
    assert status == 2 and "takes only one strand" in err


def test_the_report_numbers_each_strand_and_reads_back(command):
    assert command("predict", "AAGGCUAGCA&UGCUAGCC", "--per-base", "-o", "a.txt")[0] == 0
    assert "A:3-10 with B:1-8" in Path("a.txt").read_text()
    assert next(read("a.txt")).structure == Structure.parse("..((((((((&))))))))")
    (helix,) = json.loads(command("predict", "a.txt", "--format", "json")[1])["helices"]
    assert helix["three_prime"] == [11, 18]


def test_a_kissing_complex_is_three_ladders_without_a_backbone_across_the_break(tmp_path):
    layout = lay_out(BOTH.structure)
    assert layout.rungs == set(BOTH.structure.pairs)
    assert [base for base, path in enumerate(layout.backbone) if len(path) < 2] == [len(DIS) - 1]
    for name in "loops", "arcs", "dots":
        draw(predict(BOTH.sequence, constraint=KISS), tmp_path / "a.svg", layout=name)
        assert ("B 5′" if name == "loops" else 'id="break"') in (tmp_path / "a.svg").read_text()
