"""What an alignment may and may not say, and the ways in which people write one."""

import json
import random
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from assembler import predict, read
from assembler.evidence.kinds import gather
from energy import Model
from tests.cases import BWYV, BWYV_KNOT, DATA, ROOT, covarying_rows, needs_data, random_sequence

ROWS = covarying_rows(BWYV, BWYV_KNOT, 7, 0.15)
HAIRPIN = "GGGCGCAAGCCC"


def energies(rows, kind="alignment", model=None):
    return gather(rows[0].replace("-", ""), model or Model(), {kind: rows}).pair_energies


def fasta(rows):
    return "".join(f">r{k}\n{row}\n" for k, row in enumerate(rows))


@pytest.mark.parametrize("kind", ["alignment", "homologs"])
@pytest.mark.parametrize("name", ["turner", "trained"])
@pytest.mark.filterwarnings("ignore")
def test_evidence_for_counts_for_much_and_its_lack_for_little(kind, name):
    found = energies(ROWS, kind, Model.named(name))
    assert found.max() <= 1 and np.mean([found[pair] for pair in BWYV_KNOT.pairs]) < -0.6
    assert found[found > 0].mean() < -np.mean([found[pair] for pair in BWYV_KNOT.pairs])


@pytest.mark.parametrize("empty", ["N" * 28, "-" * 28, BWYV[:15] + "-" * 13, "N" * 9 + BWYV[9:]])
def test_a_row_without_data_changes_nothing(empty):
    assert np.array_equal(energies([*ROWS, empty]), energies(ROWS))


@pytest.mark.parametrize("filler", "-N")
@pytest.mark.parametrize("place", [0, 20, 28])
def test_a_stretch_that_the_relatives_lack_gets_no_energy(filler, place):
    own, *others = ROWS
    rows = [
        own[:place] + HAIRPIN + own[place:],
        *(row[:place] + filler * 12 + row[place:] for row in others),
    ]
    assert not energies(rows)[place : place + 12].any() and energies(rows).any()


def test_a_flank_that_the_homologs_lack_keeps_its_hairpin():
    best = predict(f"{BWYV}AAAA{HAIRPIN}", homologs=ROWS[1:])
    assert str(best.structure) == f"{BWYV_KNOT}....((((....))))"


def test_a_short_time_limit_takes_fewer_relatives_and_says_so():
    rng = random.Random(0)
    sequence = random_sequence(rng, 1000)
    homologs = [
        "".join(rng.choice("ACGU") if rng.random() < 0.2 else base for base in sequence)
        for _ in range(5)
    ]
    with pytest.warns(UserWarning) as caught:
        best = predict(sequence, homologs=homologs, time_limit=1)
    assert best.evidence["homologs"]["used"] == 0 and "time limit is short" in str(
        caught[0].message
    )


def dotted(rows):
    return [
        rows[0],
        *(
            "".join("." if a == b else b for a, b in zip(rows[0], row, strict=True))
            for row in rows[1:]
        ),
    ]


INSERTED = [row[:20] + "ac"[: k % 3] + row[20:] for k, row in enumerate(ROWS)]
SPELT = [row[:20] + "AC"[: k % 3].ljust(2, "-") + row[20:] for k, row in enumerate(ROWS)]
WRAPPED = ["\n".join(re.findall(".{1,6}", row)) for row in dotted([*ROWS, BWYV])]


@pytest.mark.parametrize(
    ("name", "text", "plain", "says"),
    [
        ("a.a3m", fasta(INSERTED), SPELT, ""),
        ("a.fa", fasta(INSERTED), SPELT, ""),
        (
            "a.A2M",
            fasta(row[:20] + row[20:22].lower().replace("-", ".") + row[22:] for row in SPELT),
            SPELT,
            "",
        ),
        ("a.fa", fasta(dotted(ROWS)), ROWS, "a dot is read"),
        ("a.fa", fasta(WRAPPED), ROWS, "a dot is read"),
        (
            "a.aln",
            "CLUSTAL W\n\n" + "".join(f"r{k} {row}\n" for k, row in enumerate(dotted(ROWS))),
            ROWS,
            "a dot is read",
        ),
        ("a.fa", fasta(row.replace("-", ".") for row in SPELT), SPELT, ""),
        ("a.fa", fasta(map(str.lower, ROWS)), ROWS, ""),
    ],
    ids=range(8),
)
def test_every_way_of_writing_an_alignment(command, name, text, plain, says):
    Path(name).write_text(text)
    _, out, err = command("predict", "--alignment", name, "--format", "json")
    assert json.loads(out)["energy"] == predict(BWYV, alignment=plain).energy
    assert says in err if says else "warning" not in err


def test_a_wrong_a3m_names_its_row(command):
    Path("a.a3m").write_text(fasta([BWYV, BWYV[1:]]))
    assert "row 2 of a.a3m has 27" in command("predict", "--alignment", "a.a3m")[2]


def test_several_alignments_are_never_merged_and_the_output_suits_infernal(command):
    names = ["x.1/3-30", "b/1-28", "b/41-68", "c", "d", "e", "f", "g"]
    rows = "".join(f"{name} {row}\n" for name, row in zip(names, ROWS, strict=True))
    Path("in.sto").write_text(
        f"# STOCKHOLM 1.0\nother {'A' * 28}\n//\n"
        f"# STOCKHOLM 1.0\n#=GF ID two\n{rows}#=GC RF {'x' * 28}\n//\n"
    )
    for call in ["--row", "x.1"], [BWYV]:
        out = command("predict", "--alignment", "in.sto", *call, "--format", "stockholm")[1]
        assert "other" not in out and "#=GF ID two" in out and re.search("#=GC RF +x{28}", out)
    assert "b/1-28, b/41-68" in command("predict", "--alignment", "in.sto", "--row", "b")[2]
    assert "2 alignments" in command("predict", "GGGAAACCC", "--alignment", "in.sto")[2]
    Path("in.fa").write_text(
        "".join(f">{name}\n{row}\n" for name, row in zip(["a", "a_2", "a"], ROWS, strict=False))
    )
    command("predict", "in.fa", "--alignment", "in.fa", "-o", "out.sto")
    assert [record.name for record in read("out.sto")][:3] == ["a", "a_2", "a_3"]
    assert len(set(re.findall("#=GF ID .*", Path("out.sto").read_text()))) == 3


def test_a_released_journal_with_homologs_is_refused_since_their_weights_changed(command):
    shutil.copytree(ROOT / "tests/released/files_0c20f49", ".", dirs_exist_ok=True)
    status, _, err = command(
        "predict", "in.fa", "--homologs", "in.afa", "-o", "homologs.tsv", "--resume"
    )
    assert (status, "weight homologs." in err, Path("homologs.tsv.partial").exists()) == (
        2,
        True,
        True,
    )


@needs_data
@pytest.mark.parametrize("model", ["turner", "trained"])
def test_the_sars_knot_keeps_its_third_stem(command, model):
    call = "--alignment", DATA / "formats/stockholm/rfam__RF00507.sto", "--row", "NC_004718.3"
    result = json.loads(command("predict", *call, "--model", model, "--format", "json")[1])
    assert result["topology"] == "ABAB"
    assert result["structure"][result["sequence"].index("CGGCACAG") :][:8] == "(" * 8
