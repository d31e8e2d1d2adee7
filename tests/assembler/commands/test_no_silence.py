"""Ordinary files and calls get the right answer or a message, never a wrong one in silence."""

import gzip
import json
import shutil
from csv import DictReader
from pathlib import Path

import pandas as pd
import pytest

from assembler import Record, boltzmann, predict, predict_many, read, read_reactivities, scan, write
from energy import InputError, Model, classify, evaluate
from tests.cases import BWYV, BWYV_KNOT, DATA, covarying_rows, needs_data

CASES = Path(__file__).with_name("cases")
HAIRPIN = "GGGGAAACCCC"


@pytest.fixture
def run(command):
    shutil.copytree(CASES, ".", dirs_exist_ok=True)
    return lambda call: command(*call.split())


def energy(run, call):
    return json.loads(run(f"{call} --format json")[1])["energy"]


@pytest.mark.parametrize(
    ("call", "status", "says"),
    [
        ("design references.dbn --time-limit 1 -o out.dbn", 0, "not used as a template"),
        ("predict rna.fa --pair-energies prior.txt", 0, "--pair-prior"),
        ("predict rna.fa --pair-energies rna_dp.ps", 2, "--pair-prior"),
        ("predict rna.fa --probing 1M7=lanes.rdat", 2, "nomod, CMCT, DMS"),
        ("predict lanes.rdat", 0, "nomod, CMCT are left out"),
        ("predict cmct.rdat", 2, "CMCT"),
        ("predict rna.fa --shape cmct.rdat", 2, "CMCT"),
        ("predict sheet.xlsx", 2, "save the sheet as CSV"),
        ("predict 1abc.pdb", 2, "RNApdbee"),
        ("predict rna.fa --constraint absent.txt", 2, "no such file"),
        ("predict rna.fa --seed 1 --seed 2", 0, "the last holds"),
        ("predict rna.fa --part 20-31", 1, "sequence has 30"),
        ("predict lone.dbn --structure-as-constraint", 0, "not forced: 1-30"),
        ("predict rna.fa -o a.png", 2, "--plot"),
        ("scan rna.fa -o a.SVG", 2, "names the format svg"),
        ("convert references.dbn -o a.sto", 2, "stockholm"),
        ("classify references.dbn -o a.ct.gz", 2, "names the format ct"),
    ],
)
def test_what_is_said(run, call, status, says):
    Path("1abc.pdb").write_text("REMARK   1\nATOM      1  P     G A   1\n")
    before = set(Path().iterdir())
    found, _, err = run(call)
    assert (found, err.count(says)) == (status, 1), err
    assert status == 0 or set(Path().iterdir()) == before


def test_a_misspelt_flag_gets_the_nearest_as_the_last_line(run):
    assert run("predict --temprature 25 rna.fa")[2].endswith("did you mean --temperature?\n")
    assert run("scan rna.fa --both_strands")[2].endswith("did you mean --both-strands?\n")


def test_a_field_of_the_model_is_pointed_to_it():
    for call in predict, boltzmann, scan, predict_many, evaluate:
        with pytest.raises(InputError, match=r"Model\(temperature="):
            call(BWYV, temperature=25)


@pytest.mark.parametrize("name", ["predict", "evaluate", "classify", "convert", "scan"])
def test_a_suffix_gives_csv_and_gzip(run, name):
    for output in "a.tsv", "a.csv", "a.csv.gz", "a.json.gz", "a.out":
        assert run(f"{name} references.dbn -o {output}")[0] == 0
    rows = list(DictReader(Path("a.tsv").read_text().splitlines(), delimiter="\t"))
    assert list(DictReader(Path("a.csv").read_text().splitlines())) == rows != []
    assert gzip.decompress(Path("a.csv.gz").read_bytes()) == Path("a.csv").read_bytes()
    assert (
        json.loads(gzip.decompress(Path("a.json.gz").read_bytes()).splitlines()[0])["name"] == "a"
    )


def test_a_structure_without_a_knot_has_only_round_brackets(command):
    lines = command("predict", "AGAAUCUAAGAGUGGAGGGCCUAAUAAAUUACAC", "--by-topology")[
        1
    ].splitlines()
    nested = [line.split()[1] for line in lines if "nested" in line and "kcal" not in line]
    assert classify(lines[2].split()[0]).knots and any("(" in marks for marks in nested)
    assert not any("[" in marks for marks in nested)


def test_n_adds_nothing_to_e_and_bed_has_the_version(command):
    plain, masked = (next(scan(BWYV + flank)).e_value for flank in ("", "N" * 3000))
    assert plain == masked
    Path("in.gb").write_text(
        f"LOCUS       AB1 28 bp\nVERSION     AB1.2\nORIGIN\n        1 {BWYV}\n//\n"
    )
    Path("in.embl").write_text(f"ID   AB1; SV 2; 28 BP.\nSQ   Sequence\n  {BWYV} 28\n//\n")
    for name in "in.gb", "in.embl":
        assert command("scan", name, "--format", "bed")[1].startswith("AB1.2\t2\t28")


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


def test_records_are_folded_and_results_written(tmp_path):
    record = Record("a", BWYV, constraint="x" * 28)
    assert predict(record).energy == boltzmann(record).mfe.energy == 0
    path, knot = tmp_path / "out.dbn.gz", Record("1", BWYV, BWYV_KNOT)
    for results in predict(BWYV), [boltzmann(BWYV)], next(predict_many([BWYV])), {1: predict(BWYV)}:
        write(results, path)
        assert list(read(path)) == [knot] and b"(-13.36)" in gzip.decompress(path.read_bytes())
    with pytest.warns(match="record 2 is not written"):
        write(predict_many([BWYV, "J"]), path)


def test_a_part_has_its_share_of_the_evidence_and_keeps_its_numbers(run):
    rows = covarying_rows(BWYV, BWYV_KNOT, 5)
    Path("in.afa").write_text("".join(f">r\nGG-GGG{row}CCCCC\n" for row in rows))
    Path("pairs").write_text("8 23 -1\n1 38 -9\n")
    Path("inner").write_text("3 18 -1\n")
    Path("inner.afa").write_text("".join(f">r\n{row}\n" for row in rows))
    call = "predict --alignment in.afa --pair-energies pairs --part 6-33"
    assert energy(run, call) == energy(run, "predict --alignment inner.afa --pair-energies inner")
    assert "8-12" in run(f"{call} --plot a.svg")[1] and ">30<" in Path("a.svg").read_text()
    assert run(f"{call} --format stockholm")[1].count(BWYV) == 1
    Path("long.fa").write_text(f">long\n{'A' * 3000}{BWYV}\n")
    assert energy(run, "predict long.fa --part 3001-3028") == -13.36


@pytest.mark.parametrize("name", ["icshape.out", "track.bedgraph"])
def test_a_record_gets_the_profile_of_its_name(run, name):
    own = Path(name).read_text()
    Path(name).write_text(
        "track type=x\n" * name.startswith("track")
        + own.replace("tx1", "tx0").replace("0.0", "2.0")
        + own
    )
    assert energy(run, f"predict rna.fa --probing SHAPE={name}") == energy(
        run, "predict rna.fa --probing SHAPE=rna.shape"
    )


def test_python_takes_the_lane_of_its_reagent():
    sequence = next(read(CASES / "rna.fa")).sequence
    with pytest.warns(match="left out"):
        lanes = read_reactivities(CASES / "lanes.rdat")
    plain = read_reactivities(CASES / "rna.shape")
    assert predict(sequence, probing={"DMS": lanes}) == predict(sequence, probing={"DMS": plain})


@pytest.mark.parametrize(
    ("flag", "text", "line"),
    [
        ("--pair-prior", "0 " * 6000 + "\n", 1),
        ("--pair-prior", "1 9000 0.5\n", 1),
        ("--shape", "0.5\n", 231),
    ],
    ids=range(3),
)
def test_oversized_evidence_stops_the_reading(run, flag, text, line):
    Path("big").write_text(text * 400 + "\0")  # which is an error of its own, if it is reached
    assert f"big, line {line}: " in run(f"predict rna.fa {flag} big")[2]


def test_a_failed_picture_costs_no_record_of_the_page(run):
    status, _, err = run("predict rna.fa -o a.html --color reactivity")
    assert (status, "picture failed" in err, "kcal/mol" in Path("a.html").read_text()) == (
        0,
        True,
        True,
    )


@needs_data
@pytest.mark.filterwarnings("ignore")
def test_the_real_files():
    assert not any(classify(one.structure).knots for one in read(next(DATA.glob("formats/r2r/*"))))
    first, second = (list(read(path)) for path in sorted(DATA.glob("formats/rdat_old/*")))
    assert [list(one.probing) for one in first + second] == [["1M7"], ["DMS"], ["1M7"]]
    assert (first[0].probing["1M7"][132], second[1].probing["1M7"][56]) == (0.1413, 0.334)
    assert predict(second[0], model=Model()).proven
