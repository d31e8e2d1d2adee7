"""`files/` was written by the release at commit 0032922. Neither it nor these tests may change."""

import gzip
import json
import pickle
import shutil
from pathlib import Path

import pytest

from assembler import Record, boltzmann, compare, predict, read, scan
from energy import Model

FILES = Path(__file__).with_name("files")
BWYV, KNOT = "GGCGCGGCACCGUCCGCGGAACAAACGG", "..(((((..[[[[)))))......]]]]"


def unpickle(name):
    return pickle.loads(gzip.decompress((FILES / f"{name}.pickle.gz").read_bytes()))


@pytest.mark.parametrize(
    ("name", "energy"), [("turner", -13.36), ("trained", -13.48), ("paper", -12.58)]
)
def test_a_saved_model_is_still_the_shipped_one(name, energy):
    model = Model.load(FILES / f"{name}.toml")
    assert (model, model.name) == (Model.named(name), name)
    assert predict(BWYV, model=model).energy == energy


def test_a_changed_model():
    assert Model.load(FILES / "custom.toml") == Model().replace(mu_g=2.0, temperature=25)


@pytest.mark.parametrize("suffix", ["txt", "json", "tsv", "dbn", "ct", "bpseq"])
def test_result_files(suffix):
    assert list(read(FILES / f"result.{suffix}")) == [Record("sequence", BWYV, KNOT)]


def test_pickles():
    assert unpickle("model") == Model.named("trained")
    assert predict(BWYV, model=unpickle("model")).energy == -13.48
    assert unpickle("prediction") == predict(BWYV, model=Model.named("trained"))
    assert unpickle("record") == Record("knot", BWYV, KNOT, "." * 28, [0.1] * 28)
    assert unpickle("comparison") == compare("((..[[))..]]", "((....))....")
    old, new = unpickle("hit"), next(scan(BWYV))
    assert (old.start, old.gain, old.knot, old.prediction) == (
        2,
        new.gain,
        new.knot,
        new.prediction,
    )


def test_a_pickled_ensemble_still_answers():
    old = unpickle("ensemble")
    new = boltzmann(old.mfe.sequence, window=old.window)
    assert old.mfe == new.mfe
    assert old.pair_probabilities == pytest.approx(new.pair_probabilities)
    assert old.topologies["ABAB"] == pytest.approx(0.0706, abs=1e-4)
    assert old.probability(old.mfe.structure) == pytest.approx(0.8683, abs=1e-4)
    assert [entry.energy for entry in old.structures(30, None)] == [
        entry.energy for entry in new.structures(30, None)
    ]
    assert old.mfe.structure in old.sample(20)
    sampled = unpickle("sampled")
    assert sampled.structures()[0].structure == sampled.centroid == sampled.mfe.structure


def resume(command, output, options):
    shutil.copytree(FILES, ".", dirs_exist_ok=True)
    status, _, err = command("predict", "in.fa", "-o", output, "--resume", *options.split())
    assert (status, "resuming after 2 records" in err) == (1, True), err
    text = Path(output).read_text()
    assert text.startswith((FILES / f"{output}.partial").read_text())
    return text.splitlines(), (FILES / f"whole_{output}").read_text().splitlines()


@pytest.mark.parametrize(
    ("output", "options", "exact_cells"),
    [("screen.tsv", "", 9), ("pairs.tsv", "--pair-probabilities --model custom.toml", 3)],
)
def test_a_table_resumes_in_the_columns_that_it_began_with(command, output, options, exact_cells):
    now, then = ([line.split("\t") for line in lines] for lines in resume(command, output, options))
    assert [row[:exact_cells] for row in now] == [row[:exact_cells] for row in then]
    assert {len(row) for row in now} == {len(then[0])}


def test_a_screen_with_many_options_resumes(command):
    options = (
        "--model trained --mu-g 1.5 --shape in.shape --max-genus 1 --time-limit 30 --limit 2 "
        "--seed 3 --window 5"
    )
    now, then = (
        [(row["name"], row.get("structure"), row.get("energy")) for row in map(json.loads, lines)]
        for lines in resume(command, "options.json", options)
    )
    assert now == then
