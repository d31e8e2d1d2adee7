import json
import subprocess
import sys
from pathlib import Path

import pytest

from assembler import Record, boltzmann, read
from energy import Structure
from tests.cases import BWYV, BWYV_KNOT, DATA, ROOT, needs_data

EXAMPLES = ROOT / "data/examples.dbn"


def strict_json(text):
    return [json.loads(line, parse_constant=pytest.fail) for line in text.splitlines()]


def test_predict_shows_the_answer_and_the_weights(command):
    status, out, _ = command(
        "predict", BWYV, "--model", "paper", "--window", 6, "--verbose", "--limit", 5
    )
    assert status == 0
    for part in (
        str(BWYV_KNOT),
        "proven to be the best. It has a free energy of -12.58 kcal/mol",
        "ABAB (H-type), genus 1, Nc 1",
        "96.08%",
        "-12.60",
    ):
        assert part in out


def test_the_centroid_is_shown_where_it_differs(command):
    assert "centroid" not in command("predict", BWYV, "--verbose")[1]
    sequence = "AAGGAGGAAGCCGAAAAUCCUGUAUUAAAUAGAGUAGGCA"
    ensemble = boltzmann(sequence)
    assert ensemble.centroid != ensemble.mfe.structure
    (row,) = (
        line
        for line in command("predict", sequence, "--verbose")[1].splitlines()
        if "centroid" in line
    )
    assert Structure.parse(row.split()[1]) == ensemble.centroid


def test_json_carries_everything_strictly(command):
    (result,) = strict_json(
        command(
            "predict",
            BWYV,
            "--format",
            "json",
            "--mu-g",
            "inf",
            "--samples",
            3,
            "--limit",
            2,
            "--within",
            9,
        )[1]
    )
    assert list(result) == [
        "name",
        "sequence",
        "structure",
        "energy",
        "genus",
        "crossings",
        "topology",
        "proven",
        "method",
        "nested_energy",
        "lower_bound",
        "above_optimum",
        "evidence",
        "evidence_energy",
        "knot_p_value",
        "nested_structure",
        "helices",
        "settings",
        "ensemble",
        "model",
        "version",
    ]
    weights = result["ensemble"]
    assert (
        result["model"]["mu_g"],
        weights["window"],
        len(weights["samples"]),
        len(weights["structures"]),
    ) == ("inf", "inf", 3, 2)
    assert [3, 18] in [row[:2] for row in weights["pair_probabilities"]]


@pytest.mark.parametrize(
    "name", ["out.txt", "out.json", "out.tsv", "out.dbn", "out.ct", "out.bpseq"]
)
def test_every_output_reads_back(command, name):
    assert command("predict", BWYV, "-o", name)[0] == 0
    assert list(read(name)) == [Record("sequence", BWYV, BWYV_KNOT)]
    assert [path.name for path in Path().iterdir()] == [name]


def test_a_bad_record_is_reported_in_its_place(command):
    Path("hits.fa").write_text(f">a\n{BWYV}\n>b\nACJU\n>c\nGGGNAAACCC\n>d\n{'A' * 1001}\n")
    status, out, err = command("predict", "hits.fa", "--format", "json")
    assert (status, ["error" in row for row in strict_json(out)]) == (1, [False, True, False, True])
    assert (
        "genusfold: error: hits.fa, line 3, record 2 (b): 'J' at position 3 is not a nucleotide"
        in err
    )
    assert "genusfold: warning: hits.fa, record 3 (c): ambiguous" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["predict", "missing.fa"], "missing.fa: no such file"),
        (["predict", "hits"], "no such file"),
        (["predict", "ACGU&ACGU&ACGU"], "two strands"),
        (["predict", ""], "empty"),
        (["predict", BWYV, "--mu-c", "nan"], "mu_c is nan"),
        (["predict", BWYV, "--model", "best"], "paper"),
        (["predict", BWYV, "--mfe-only", "--limit", 0], "--limit has no effect"),
        (["predict", BWYV, "--format", "stockholm", "--samples", 2], "--samples has no effect"),
        (["predict", BWYV, "--shape-slope", 2], "without --shape"),
        (["predict", BWYV, "--resume"], "--resume has no effect"),
        (["predict", BWYV, "--plot", "a.gif"], "svg, png, pdf"),
        (["predict", BWYV, "-o", "no/folder.txt"], "cannot be written"),
        (["predict", BWYV, "--jobs", 0], "--jobs is 0"),
        (["scan", BWYV, "--constraint", "."], "--constraint"),
        (["evaluate", BWYV], "no structure"),
        (["classify", "((.)"], "never closed"),
    ],
)
def test_wrong_calls_exit_with_2(command, arguments, message):
    status, out, err = command(*arguments)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("name", ["predict", "convert", "classify", "evaluate", "scan"])
def test_an_output_never_replaces_an_input_or_gives_way_to_nothing(command, name):
    Path("in.dbn").write_text(EXAMPLES.read_text())
    Path("link.dbn").symlink_to("in.dbn")
    Path("bad.fa").write_text(">a\nJJ\n")
    assert command(name, "in.dbn", "-o", "link.dbn", "--format", "tsv")[0] == 2
    assert command(name, "bad.fa", "-o", "in.dbn", "--format", "tsv")[0] == 1
    assert Path("in.dbn").read_text() == EXAMPLES.read_text()


def test_shape_and_constraints_reach_predict_and_evaluate(command):
    Path("r.shape").write_text("".join(f"{k} 5\n" for k in range(1, 29)))
    assert (
        strict_json(command("predict", BWYV, "--shape", "r.shape", "--format", "json")[1])[0][
            "energy"
        ]
        == 0
    )
    assert (
        strict_json(command("predict", BWYV, "--constraint", "x" * 28, "--format", "json")[1])[0][
            "energy"
        ]
        == 0
    )
    (score,) = strict_json(
        command(
            "evaluate",
            BWYV,
            BWYV_KNOT,
            "--shape",
            "r.shape",
            "--model",
            "paper",
            "--format",
            "json",
        )[1]
    )
    assert score["energy"] == pytest.approx(-12.58 + 7 * 4 * 2.63)


def test_evaluate_says_why_a_structure_is_inadmissible(command):
    assert "not admissible: pair 2-8 is A-A" in command("evaluate", "GAGAAACAC", "(((...)))")[1]


def test_classify_gives_spans_and_names(command):
    assert "3-28  ABAB  genus 1  Nc 1  H-type" in command("classify", BWYV_KNOT)[1]
    (census,) = strict_json(
        command("classify", "--census", EXAMPLES, "([)(])", "--format", "json")[1]
    )
    assert {row["word"]: row["count"] for row in census["knots"]} == {"ABAB": 2, "ABACBC": 1}


def test_compare_matches_records_by_name(command):
    records = EXAMPLES.read_text().split(">")[1:]
    Path("reversed.dbn").write_text(">" + ">".join(reversed(records)))
    rows = strict_json(command("compare", "reversed.dbn", EXAMPLES, "--format", "json")[1])
    assert [(row["f1"], row["crossing"]["f1"]) for row in rows] == [(1, 1)] * 4
    assert rows[-1]["records"] == 3


def test_pictures_are_named_harmlessly(command):
    Path("in.fa").write_text(f">../../x\n{BWYV}\n>../../x\nGGGAAACCC\n")
    assert command("draw", "in.fa", "-o", "p.svg")[:2] == (0, "p-1-_x.svg\np-2-_x.svg\n")
    assert command("predict", BWYV, "--plot", "q.png")[0] == 0
    assert {path.name for path in Path().iterdir()} == {
        "in.fa",
        "p-1-_x.svg",
        "p-2-_x.svg",
        "q.png",
    }


def test_scan_counts_from_0_in_bed_and_from_1_elsewhere(command):
    *place, _, strand = command("scan", BWYV, "--format", "bed")[1].split()
    assert (place, strand) == (["sequence", "2", "28", "ABAB"], "+")
    (hit,) = strict_json(command("scan", BWYV, "--format", "json")[1])
    assert (hit["start"], hit["stop"], hit["structure"]) == (3, 28, str(BWYV_KNOT)[2:])


@pytest.mark.parametrize("arguments", [["--help"], ["classify", "-"], ["convert", "-"]])
def test_light_commands_read_standard_input_and_do_not_import_numba(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "assembler", *arguments],
        input=EXAMPLES.read_text(),
        capture_output=True,
        text=True,
        cwd=ROOT,
    )
    assert done.returncode == 0
    assert ("usage" if arguments == ["--help"] else "tRNA-Phe") in done.stdout
    assert ("numpy" in done.stderr) == (arguments != ["--help"])
    assert "numba" not in done.stderr
    assert "matplotlib" not in done.stderr


@needs_data
def test_the_papers_census(command):
    (census,) = strict_json(
        command(
            "classify",
            "--census",
            DATA / "reference/pseudobase_structures.txt",
            "--format",
            "json",
        )[1]
    )
    assert {row["word"]: row["count"] for row in census["knots"]} == {
        "ABAB": 355,
        "ABACBC": 7,
        "ABCABC": 1,
        "ABCDCADB": 35,
    }
