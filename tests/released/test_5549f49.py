"""A program and the files of the release at commit 5549f49. Neither may change."""

import gzip
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

from genusfold import Model, Record, Structure, boltzmann, draw, mutants, predict, read, scan, write

FILES = Path(__file__).with_name("files_5549f49")
BWYV, KNOT = "GGCGCGGCACCGUCCGCGGAACAAACGG", "..(((((..[[[[)))))......]]]]"
KISS = "GACUCAGAAAUAUGAACUGAGUCACAACCCAGUGCAAAUAUAUAAUGCACUG"
pytestmark = pytest.mark.filterwarnings("ignore:the knot terms")


def unpickle(name):
    return pickle.loads(gzip.decompress((FILES / f"{name}.pickle.gz").read_bytes()))


@pytest.fixture
def run(command):
    shutil.copytree(FILES, ".", dirs_exist_ok=True)

    def run(call):
        status, out, err = command(*call.split())
        assert status == 0, err
        return out

    return run


@pytest.mark.parametrize("name", ["turner", "trained", "custom", "salty", "dna"])
def test_a_saved_model_keeps_its_energies_with_any_evidence(name):
    rows = [one.sequence for one in read(FILES / "rows.afa")]
    values = [(k * 7 % 10) / 10 for k in range(len(KISS))]
    evidence = {
        "families": FILES / "library.sto",
        "alignment": rows,
        "homologs": rows[1:],
        "probing": dict.fromkeys(("DMS", "1M7", "2A3"), values),
        "shape": values,
        "pair_prior": np.full((52, 52), 0.3),
    }
    assert json.loads((FILES / "energies.json").read_text())[name] == {
        kind: predict(KISS, model=FILES / f"{name}.toml", **{kind: value}).energy
        for kind, value in evidence.items()
    }


def test_models_and_pickles():
    for name in "turner", "trained":
        assert Model.load(FILES / f"{name}.toml") == Model.named(name)
    assert unpickle("model") == Model.load(FILES / "custom.toml")
    assert dict(unpickle("model").evidence)["alignment.stacking"] == 1.2
    assert unpickle("structure") == Structure.parse(KNOT)
    assert unpickle("record") == Record("kiss", KISS, families="library.sto")
    assert unpickle("dna") == predict(BWYV, model=Model(parameters="DNA"))
    family, ensemble, mutant = map(unpickle, ("family", "ensemble", "mutant"))
    assert family.evidence["families"]["matches"][0]["name"] == "kiss"
    assert family.to_dict()["topology"] == "ABACBC" and family.evidence_energy < 0
    now = boltzmann(ensemble.mfe.sequence, model=Model(salt=0.15, temperature=30), max_span=15)
    assert ensemble.to_dict().items() >= {"energy": now.mfe.energy, "converged": True}.items()
    assert np.allclose(ensemble.entropies, now.entropies) and ensemble.structures(8, 20)
    assert mutant.to_dict()["name"] == mutants("GGGCGAAAGCCC", max_span=20)[0].name


def test_keywords(tmp_path):
    assert next(scan(BWYV, max_span=28)).start == 2
    ensemble = boltzmann(BWYV, families=FILES / "library.sto")
    assert ensemble.unpaired_probabilities[0] > 0.5 and ensemble.estimated >= 0
    assert draw(ensemble, color="entropy", title="", labels=True, dpi=50).axes
    write({"a": ensemble}, tmp_path / "a.csv.gz")
    assert list(read(tmp_path / "a.csv.gz")) == [Record("a", BWYV, KNOT)]


@pytest.mark.parametrize("name", ["result.csv", "result.tsv.gz", "result.json.gz"])
def test_result_files_read_and_keep_their_fields(run, name):
    def fields(path):
        data = Path(path).read_bytes()
        first = (gzip.decompress(data) if name.endswith("gz") else data).decode().splitlines()[0]
        return json.loads(first).keys() if "json" in name else first

    run(f"predict in.fa --salt 0.15 -o new_{name}")
    assert list(read(name)) == list(read(f"new_{name}"))
    old, new = fields(name), fields(f"new_{name}")
    assert old <= new if "json" in name else new.startswith(old)


def test_flags(run):
    flags = "--per-base --part 3-28 --max-span 26 --no-reference --title x --labels --dpi 50"
    result = json.loads(run(f"predict {BWYV} {flags} --plot a.png --format json"))
    assert result["part"] == [3, 28] and len(result["ensemble"]["per_base"]) == 26
    assert "lacking_helices" in run(f"predict {KISS} --families library.sto --format json")


@pytest.mark.parametrize(
    ("output", "call"),
    [
        ("families.csv", "predict in.fa --families library.sto"),
        ("own.tsv", "predict own.json"),
        ("dna.tsv.gz", "predict in.fa --parameters DNA --max-span 20"),
        ("scan.tsv", "scan in.fa"),
        ("mutants.tsv", "mutants short.fa --jobs 1"),
        ("design.tsv", "design targets.dbn --count 2 --jobs 1"),
    ],
)
def test_a_run_resumes(run, output, call):
    run(f"{call} -o {output} --resume")
    assert list(read(output)) == list(read(f"whole_{output}"))
