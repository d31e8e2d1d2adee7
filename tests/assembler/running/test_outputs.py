import gzip
import json
from csv import DictReader
from pathlib import Path

import pytest

from assembler import Record, boltzmann, predict, predict_many, read, scan, write
from energy import classify
from tests.cases import BWYV, BWYV_KNOT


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


def test_records_are_folded_and_results_written(tmp_path):
    record = Record("a", BWYV, constraint="x" * 28)
    assert predict(record).energy == boltzmann(record).mfe.energy == 0
    path, knot = tmp_path / "out.dbn.gz", Record("1", BWYV, BWYV_KNOT)
    for results in predict(BWYV), [boltzmann(BWYV)], next(predict_many([BWYV])), {1: predict(BWYV)}:
        write(results, path)
        assert list(read(path)) == [knot] and b"(-13.36)" in gzip.decompress(path.read_bytes())
    with pytest.warns(match="record 2 is not written"):
        write(predict_many([BWYV, "J"]), path)
