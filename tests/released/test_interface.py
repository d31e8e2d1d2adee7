"""A program written against the release at commit 0032922. It must keep passing as it is."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from assembler import (
    Comparison,
    Ensemble,
    Hit,
    Outcome,
    Prediction,
    Record,
    Scores,
    WeightedStructure,
    boltzmann,
    compare,
    compatibility_graph,
    draw,
    predict,
    predict_many,
    read,
    scan,
    write,
)
from energy import (
    Evaluation,
    InputError,
    Knot,
    Model,
    Structure,
    Term,
    Topology,
    classify,
    evaluate,
    topology,
)

FILES = Path(__file__).with_name("files")
BWYV, KNOT = "GGCGCGGCACCGUCCGCGGAACAAACGG", "..(((((..[[[[)))))......]]]]"
DATA = {"model": Model.named("paper"), "constraint": "x" + "." * 27, "shape": [0.1] * 28}
SEARCH = {"max_genus": 1, "method": "exact", "time_limit": 30, "seed": 1}
MODEL_FIELDS = (
    "parameters temperature mu_g mu_c knot_start extra_stem band_cut stem_loop gap_base gap_branch "
    "flush knot_in_knot knot_in_loop stem_gc stem_au stem_gu deep_strain shallow_strain knot_reach "
    "longest_link shape_slope shape_intercept"
)
MODEL_FLAGS = "--model paper --mu-g 1 --mu-c 1.5 --temperature 30 --parameters Turner2004"
SHAPE_FLAGS = "--shape in.shape --shape-slope 1 --shape-intercept -0.5"
SEARCH_FLAGS = f"--max-genus 1 --time-limit 30 --constraint {'.' * 28} --method exact --seed 1"


def test_structures_and_energies(tmp_path):
    knot = Structure.parse(text=KNOT)
    assert Structure(length=28, pairs=knot.pairs) == knot
    found = classify(structure=knot)
    assert found == Topology(knots=(Knot(word="ABAB", genus=1, crossings=1, start=2, stop=28),))
    assert (found.label, found.genus, found.crossings, found.knots[0].name) == (
        "ABAB",
        1,
        1,
        "H-type",
    )
    score = evaluate(sequence=BWYV, structure=knot, model=DATA["model"], shape=DATA["shape"])
    assert score == Evaluation(total=-24.62, terms=score.terms, violations=())
    assert score.admissible
    assert score.terms[0] == Term(kind="knot_start", positions=(2, 27), energy=4.6)
    trained = Model.named(name="trained")
    names = [*MODEL_FIELDS.split(), "corrections"]
    Model(**{name: getattr(trained, name) for name in names}).save(path=tmp_path / "m.toml")
    assert Model.load(path=tmp_path / "m.toml").name == "trained"
    assert Model().replace(mu_g=2).mu_g == 2
    assert issubclass(InputError, ValueError)


def test_the_papers_algorithms():
    knot = Structure.parse(KNOT)
    assert (
        topology.genus(structure=knot) == topology.renormalized_crossing_number(structure=knot) == 1
    )
    assert topology.crossing_number(structure=knot) == 20
    assert [topology.primitive(structure=knot)] == list(topology.primitive_diagrams(arcs=2))
    assert len(topology.irreducible_parts(structure=knot)) == 3
    assert len(topology.nested_parts(structure=knot)) == 11
    assert len(topology.renormalize_backbone(structure=knot)[0]) == 18


def test_folding():
    best = predict(sequence=BWYV, **DATA, **SEARCH)
    assert best == Prediction(BWYV, Structure.parse(KNOT), -24.62, "exact", True, DATA["model"])
    assert best.topology.label == "ABAB"
    ensemble = boltzmann(sequence=BWYV, window=6, **DATA, **SEARCH)
    assert isinstance(ensemble, Ensemble)
    assert (ensemble.mfe, ensemble.method, ensemble.window, ensemble.converged) == (
        best,
        "exact",
        6,
        True,
    )
    assert ensemble.free_energy < best.energy
    assert ensemble.centroid == ensemble.sample(count=1, seed=0)[0] == best.structure
    assert ensemble.pair_probabilities[2, 17] > 0.9
    assert ensemble.topologies["ABAB"] > 100 * ensemble.topology_errors["ABAB"]
    assert ensemble.structures(within=1, limit=1) == [
        WeightedStructure(
            structure=best.structure,
            energy=best.energy,
            probability=ensemble.probability(structure=KNOT),
        )
    ]
    assert predict(BWYV, method="monte-carlo").method == "monte-carlo"
    graph = compatibility_graph(sequence=BWYV, window=1, **DATA)
    assert best.structure.pairs[:5] in [data["pairs"] for _, data in graph.nodes(data=True)]
    assert isinstance(graph.nodes[0]["energy"], float)
    assert {crosses for _, _, crosses in graph.edges(data="crosses")} == {True, False}


def test_files_screens_and_pictures(tmp_path):
    record = Record(name="k", sequence=BWYV, structure=KNOT, constraint="." * 28, shape=[0.1] * 28)
    write(records=[record], path=tmp_path / "out", format="json")
    assert list(read(path=tmp_path / "out")) == [record]
    scores = compare(predicted=KNOT, reference=record)
    assert scores == Comparison(9, 9, 9, Scores(shared=9, predicted=9, reference=9), True)
    assert (scores.sensitivity, scores.precision, scores.crossing.f1, scores.same_topology) == (
        1,
    ) * 4
    assert draw(result=record, path=tmp_path / "k.svg", reference=KNOT).axes
    with ThreadPoolExecutor(1) as executor:
        (outcome,) = predict_many(records=[record], ensemble=True, executor=executor, **SEARCH)
        name, result, error = outcome
        assert outcome == Outcome(name="k", result=result, error=None)
        assert (name, str(result.mfe.structure), error) == ("k", KNOT, None)
        (hit,) = scan(
            sequence=BWYV,
            model=Model(),
            width=40,
            step=10,
            both_strands=False,
            max_genus=1,
            time_limit=30,
            executor=executor,
        )
    assert hit == Hit(
        start=2, stop=28, strand="+", gain=5.36, prediction=predict(BWYV), knot=hit.knot
    )


@pytest.fixture
def run(command):
    Path("in.shape").write_bytes((FILES / "in.shape").read_bytes())

    def run(call):
        status, out, err = command(*call.split())
        assert status == 0, err
        return out

    return run


@pytest.mark.parametrize(
    ("call", "columns", "keys"),
    [
        (
            f"predict {BWYV} {MODEL_FLAGS} {SHAPE_FLAGS} {SEARCH_FLAGS} --window 5 --jobs 1",
            "name sequence structure energy genus crossings topology proven method probability "
            "free_energy converged centroid error",
            "name sequence structure energy genus crossings topology proven method ensemble model "
            "version",
        ),
        (f"predict {BWYV} --pair-probabilities", "name i j probability error", "ensemble"),
        (
            f"evaluate {BWYV} {KNOT} {MODEL_FLAGS} {SHAPE_FLAGS}",
            "name sequence structure energy genus crossings topology admissible violations error",
            "name sequence structure energy genus crossings topology admissible violations terms "
            "model version",
        ),
        (
            f"classify {KNOT}",
            "name length pairs genus crossings topology knots error",
            "name length pairs genus crossings topology knots",
        ),
        (
            f"classify --census {KNOT}",
            "word genus crossings common_name count",
            "structures nested knots mu_c_over_kt mu_c",
        ),
        (
            f"compare {KNOT} {KNOT}",
            "name sensitivity precision f1 crossing_sensitivity crossing_precision crossing_f1 "
            "same_topology error",
            "name sensitivity precision f1 crossing same_topology records",
        ),
        ("convert in.dbn", "name sequence structure constraint", "name sequence structure"),
        (
            f"scan {BWYV} {MODEL_FLAGS} --width 40 --step 10 --both-strands --max-genus 1 "
            "--time-limit 30 --jobs 1",
            "name start stop strand gain topology genus crossings proven sequence structure error",
            "name start stop strand gain topology genus crossings proven sequence structure model "
            "version",
        ),
    ],
)
def test_columns_and_keys(run, call, columns, keys):
    Path("in.dbn").write_text(f">k\n{BWYV}\n{KNOT}\n")
    run(f"{call} --format tsv --output out")
    heading = Path("out").read_text().splitlines()[0].split("\t")
    assert heading[: len(columns.split())] == columns.split()
    assert set(keys.split()) <= set(json.loads(run(f"{call} --format json").splitlines()[-1]))


def test_inner_keys(run):
    def first(call):
        return json.loads(run(f"{call} --format json").splitlines()[0])

    result = first(f"predict {BWYV} --within 3 --limit 2 --samples 2")
    assert {"name", *MODEL_FIELDS.split()} <= set(result["model"])
    assert set(json.loads((FILES / "result.json").read_text())["ensemble"]) <= set(
        result["ensemble"]
    )
    assert {"structure", "energy", "probability"} <= set(result["ensemble"]["structures"][0])
    assert {len(row) for row in result["ensemble"]["pair_probabilities"]} == {3}
    assert {"kind", "positions", "energy"} <= set(first(f"evaluate {BWYV} {KNOT}")["terms"][0])
    shape = {"word", "genus", "crossings", "common_name"}
    assert shape | {"start", "stop"} <= set(first(f"classify {KNOT}")["knots"][0])
    assert shape | {"count"} <= set(first(f"classify --census {KNOT}")["knots"][0])
    assert {"sensitivity", "precision", "f1"} <= set(first(f"compare {KNOT} {KNOT}")["crossing"])


def test_other_flags(run, command):
    for format in "text", "dbn", "ct", "bpseq":
        run(f"predict {BWYV} --mfe-only --format {format} -o out --plot p.pdf")
        assert [str(record.structure) for record in read("out")] == [KNOT]
    assert run(f"predict {BWYV} --format dbn") == (FILES / "result.dbn").read_text()
    assert run(f"scan {BWYV} --format bed") == "sequence\t2\t28\tABAB\t536\t+\n"
    run(f"draw {BWYV} --reference {KNOT} -o d.png {MODEL_FLAGS} {SHAPE_FLAGS} {SEARCH_FLAGS}")
    assert Path("d.png").stat().st_size and Path("p.pdf").stat().st_size
    assert run("--version").startswith("genusfold ")
    for name in "predict", "scan":
        assert "--scheduler is 'no://where'" in command(name, BWYV, "--scheduler", "no://where")[2]
