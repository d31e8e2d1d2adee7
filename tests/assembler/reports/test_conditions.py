"""What the commands say of DNA, heat and each base."""

import json
from pathlib import Path

import pytest

from tests.cases import BWYV, BWYV_KNOT

DNA = BWYV.replace("U", "T")
TELOMERASE = "GGGCUGUUUUUCUCGCUGACUUUCAGCCCCAAACAAAAAAGUCAGCA"


@pytest.mark.parametrize(
    "call",
    [
        *(("predict", BWYV, "--format", form) for form in ("text", "json", "tsv", "stockholm")),
        ("predict", DNA, "--format", "dbn", "--limit", "2"),
        ("predict", DNA, "--format", "html"),
        ("evaluate", DNA, str(BWYV_KNOT)),
        ("mutants", DNA, "--compensatory", "--jobs", "1"),
    ],
)
def test_dna_is_shown_with_t_and_its_knot_with_a_warning(command, call):
    status, out, errors = command(*call, "--parameters", "DNA")
    assert status == 0 and DNA in out and BWYV not in out
    assert errors.count("knot terms are those of RNA") == 1


def test_dna_in_a_ct_file_and_in_pictures(command):
    assert " T " in command("predict", DNA, "--parameters", "DNA", "--format", "ct")[1]
    for given in (), (str(BWYV_KNOT),):
        assert command("draw", BWYV, *given, "--parameters", "DNA", "--layout", "loops")[0] == 0
        picture = Path("structure.svg").read_text()
        assert ">T<" in picture and ">U<" not in picture and "non-canonical" not in picture


def test_t_without_the_flag_is_said_to_be_rna(command):
    Path("in.fa").write_text(f">with\n{DNA.lower()}\n>without\n{BWYV}\n")
    reports = command("predict", "in.fa")[1].split("\n>")
    assert ["T is folded as RNA" in report for report in reports] == [True, False]


@pytest.mark.parametrize(
    ("sequence", "temperature", "warnings"),
    [(TELOMERASE, 95, 1), (TELOMERASE, 26, 1), (TELOMERASE, 47, 0), ("GGGGAAACCCC", 60, 0)],
)
def test_a_knot_far_from_37_warns_once_a_run(command, sequence, temperature, warnings):
    Path("in.fa").write_text(f">a\n{sequence}\n" * 3)
    errors = command("predict", "in.fa", "--temperature", str(temperature), "--format", "tsv")[2]
    assert errors.count("melt far too late") == warnings


def test_the_table_of_bases(command):
    heading, *rows = command("predict", BWYV, "--per-base", "--format", "tsv")[1].splitlines()
    assert heading.split("\t")[1:5] == ["position", "base", "partner", "confidence"]
    assert [row.split("\t")[1:4] for row in rows[1:3]] == [["2", "G", ""], ["3", "C", "18"]]
    listed = json.loads(command("predict", BWYV, "--per-base", "--format", "json")[1])
    assert listed["ensemble"]["per_base"][2]["unpaired_probability"] < 0.05
    assert "103 C 118" in " ".join(
        command("predict", BWYV, "--per-base", "--offset", "100")[1].split()
    )
    assert command("predict", BWYV, "--per-base", "--mfe-only")[0] == 2


@pytest.mark.parametrize(("color", "legend"), [("unpaired", "unpaired"), ("entropy", "bits")])
def test_each_bases_figures_colour_a_picture(command, color, legend):
    assert command("draw", BWYV, "--color", color)[0] == 0
    assert legend in Path("structure.svg").read_text()


@pytest.mark.parametrize(
    ("flag", "advice"),
    [("-T", "--temperature"), ("--noLP", "never"), ("--circ", "linear"), ("--motif", "ligands")],
)
def test_viennarnas_flags_are_answered(command, flag, advice):
    status, _, errors = command("predict", BWYV, flag)
    assert status == 2 and advice in errors.splitlines()[-1]
