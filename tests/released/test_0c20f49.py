"""A program and the files of the release at commit 0c20f49. Neither may change."""

import gzip
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from genusfold import (
    Design,
    Model,
    Mutant,
    Record,
    Structure,
    boltzmann,
    compatibility_graph,
    design,
    draw,
    evaluate,
    mutants,
    predict,
    read,
    read_reactivities,
    remove_knots,
    scan,
)  # fmt: skip

FILES = Path(__file__).with_name("files_0c20f49")
BWYV, KNOT = "GGCGCGGCACCGUCCGCGGAACAAACGG", "..(((((..[[[[)))))......]]]]"
VALUES = [1.0 if mark == "." else 0.05 for mark in KNOT]
ROWS = ["GGCGCGGCAC--CGUCCGCGGAACAAACGG", "GGCACGGCAGAACGUCCGUGGAACAAACGC"]
CARRIED = {
    "alignment": ROWS,
    "homologs": [ROWS[1].replace("-", "")],
    "probing": {"DMS": VALUES},
    "pair_energies": np.triu(np.full((28, 28), -0.25), 1),
}
EVIDENCE_FLAGS = (
    "--alignment in.afa --homologs in.afa --probing DMS=in.shape --pair-energies energies "
    "--pair-prior prior"
)
PICTURE_FLAGS = "--layout loops --color reactivity --region 12-30 --offset 10 --size 5x4"


def unpickle(name):
    return pickle.loads(gzip.decompress((FILES / f"{name}.pickle.gz").read_bytes()))


@pytest.fixture
def run(command):
    shutil.copytree(FILES, ".", dirs_exist_ok=True)
    Path("energies").write_text("3 18 -1\n")
    Path("prior").write_text("3 18 0.9\n")

    def run(call, expected=0):
        status, out, err = command(*call.split())
        assert status == expected, err
        return out + err * bool(expected)

    return run


def test_keywords_of_evidence():
    assert predict(BWYV, probing={"DMS": VALUES}).energy == -17.62
    assert predict(BWYV, probing={"2A3": VALUES}).energy == -16.93
    assert predict(BWYV, probing={"1M7": VALUES}, model="trained").energy == -17.95
    everything = CARRIED | {"pair_prior": np.full((28, 28), 0.5)}
    ensemble = boltzmann(BWYV, **everything)
    assert set(ensemble.mfe.evidence) == set(everything) and ensemble.mfe.evidence_energy < 0
    assert ensemble.confidence[4, 15] > 0.5 and 0 < ensemble.knot_confidence < 1
    assert ensemble.confidence_caveats and len(compatibility_graph(BWYV, **everything))
    assert evaluate(BWYV, KNOT, pair_energies=CARRIED["pair_energies"]).total == -15.61
    best = predict(BWYV, knot="H-type")
    assert (best.above_optimum, best.nested_energy, best.lower_bound) == (0, -8, -13.36)


def test_new_functions():
    assert str(remove_knots(structure=KNOT)) == "..(((((......))))).........."
    profile = read_reactivities(path=FILES / "in.shape")
    assert (list(profile.for_sequence(BWYV)), profile.sequence, profile.reagent) == (
        VALUES,
        None,
        None,
    )
    assert len(list(read(FILES / "in.fa", format="fasta"))) == 4
    made = design(
        target=KNOT, template="N" * 28, time_limit=30, seed=1, model="turner", gc=(0.4, 0.7)
    )
    assert isinstance(made, Design) and made.solved and made.to_dict()["target"] == KNOT
    found = mutants(
        sequence=BWYV,
        structure=KNOT,
        compensatory=True,
        model="turner",
        max_genus=1,
        time_limit=30,
        executor=None,
    )
    assert isinstance(found[2], Mutant) and found[2].to_dict()["role"] == "restores"
    assert next(scan(BWYV, rank="score", probing={"DMS": VALUES})).to_dict()["start"] == 2
    assert draw(KNOT, layout="dots", color="helix", region=(1, 28), offset=5, size=(4, 4)).axes
    figure = Figure()
    assert draw(KNOT, layout="loops", color=VALUES, ax=figure.subplots()) is figure


@pytest.mark.parametrize(
    ("call", "columns", "keys"),
    [
        (
            f"predict {BWYV} {EVIDENCE_FLAGS} --plot p.svg {PICTURE_FLAGS}",
            "name sequence structure energy genus crossings topology proven method probability "
            "free_energy converged centroid error knot_probability knot_confidence nested_energy "
            "mean_confidence evidence evidence_energy lower_bound above_optimum",
            "nested_energy lower_bound above_optimum evidence evidence_energy nested_structure "
            "helices settings",
        ),
        (
            f"predict {BWYV} --pair-probabilities",
            "name i j probability error confidence",
            "ensemble",
        ),
        (f"predict {BWYV} --knot ABAB", "name", "above_optimum"),
        ("predict --alignment in.afa --row own --by-topology", "name", "by_topology"),
        (f"evaluate {BWYV} {KNOT} {EVIDENCE_FLAGS}", "name", "evidence"),
        (
            f"scan {BWYV} --rank score --limit 1 --probing DMS=in.shape --plot s.png",
            "name start stop strand gain topology genus crossings proven sequence structure error "
            "score e_value slippery",
            "score e_value slippery",
        ),
        (
            f"mutants {BWYV} --structure {KNOT} --compensatory --jobs 1 --max-genus 1",
            "name mutant energy_change probability topology energy proven converged helix role "
            "sequence structure error",
            "name sequence structure energy energy_change probability topology proven converged "
            "helix role mutant model version",
        ),
        (
            f"design {KNOT} --template {'N' * 28} --gc 40-70 --count 1 --time-limit 30 --seed 1",
            "name sequence structure solved probability energy error",
            "name structure sequence target solved probability energy model version",
        ),
    ],
)
def test_columns_and_keys(run, call, columns, keys):
    heading = run(f"{call} --format tsv").splitlines()[0].split("\t")
    assert heading[: len(columns.split())] == columns.split()
    assert set(keys.split()) <= set(json.loads(run(f"{call} --format json").splitlines()[0]))


def test_inner_keys_and_other_flags(run):
    def paths(value, prefix=()):
        value = value[0] if isinstance(value, list) and value else value
        members = (
            value.items()
            if isinstance(value, dict)
            and prefix[-1:] not in (("topologies",), ("topology_errors",))
            else ()
        )
        return {prefix}.union(*(paths(member, (*prefix, key)) for key, member in members))

    now = run(f"predict {BWYV} --probing DMS=in.shape --alignment in.afa --format json")
    assert paths(json.loads((FILES / "result.json").read_text())) <= paths(json.loads(now))
    flags = "--input-format json --structure-as-constraint --reagent DMS --no-energy --format dbn"
    assert run(f"predict record.json {flags}").splitlines()[2] == KNOT
    assert "[" not in run("convert result.sto --remove-knots")
    assert "<svg" in run(f"predict {BWYV} --format html")
    assert run(f"draw {BWYV} --probing DMS=in.shape {PICTURE_FLAGS}") == "structure.svg\n"


def test_model_files_and_pickles():
    for name in "turner", "trained":
        assert Model.load(FILES / f"{name}.toml") == Model.named(name)
    assert unpickle("model") == Model.named("trained")
    custom = Model().replace(evidence={"DMS.slope": 0.7})
    assert Model.load(FILES / "custom.toml") == unpickle("custom") == custom


def test_result_files():
    assert list(read(FILES / "result.json")) == [Record("sequence", BWYV, KNOT)]
    assert next(read(FILES / "result.sto")) == Record("own", BWYV, KNOT)
    assert (
        next(read(FILES / "record.json"))
        == unpickle("record")
        == Record("all", BWYV, KNOT, **CARRIED)
    )


def test_pickled_results():
    ensemble = unpickle("ensemble")
    assert (ensemble.mfe.energy, ensemble.mfe.evidence_energy) == (-19.12, -5.76)
    assert ensemble.mfe.evidence["alignment"] == {"given": 2, "used": 2}
    assert ensemble.probability(KNOT) > 0.9 and ensemble.to_dict()["mean_confidence"] > 0.8
    assert ensemble.structures(9, 50)[0].structure in ensemble.sample(5)
    assert ensemble.topologies["ABAB"] > 0.99 and "<svg" in ensemble._repr_html_()
    made, mutant, hit = map(unpickle, ("design", "mutant", "hit"))
    assert (made.target, made.solved, made.to_dict()["energy"]) == (
        Structure.parse(KNOT),
        True,
        -14.76,
    )
    assert (mutant.name, mutant.to_dict()["helix"]) == ("C5G+G16C", "3-7/14-18")
    assert (hit.to_dict()["score"], hit.e_value, hit.slippery) == (0.97, 0.053, "GGGAAAC")
    assert list(unpickle("profile").for_sequence(BWYV)) == VALUES


@pytest.mark.parametrize(
    ("output", "call"),
    [
        ("probing.tsv", "in.fa --probing DMS=in.shape --model trained"),
        ("custom.tsv", "in.fa --probing DMS=in.shape --model custom.toml --limit 2"),
        ("carried.json", "probed.json --model custom.toml"),
    ],
)
def test_a_screen_with_probing_resumes(run, output, call):
    run(f"predict {call} -o {output} --resume")
    assert Path(output).read_text().startswith((FILES / f"{output}.partial").read_text())
    now, then = (
        [(one.name, one.structure) for one in read(path)] for path in (output, f"whole_{output}")
    )
    assert now == then


def test_a_screen_whose_weights_have_changed_is_refused(run):
    Model().replace(evidence={"DMS.slope": 3}).save("custom.toml")
    assert "DMS.slope" in run("predict probed.json --model custom.toml -o carried.json --resume", 2)
