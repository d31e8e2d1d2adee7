"""Options and evidence reach every door, the journal and the reports from one place."""

import inspect
import json
import subprocess
import sys
from csv import DictReader
from pathlib import Path

import numpy as np
import pytest

from assembler import Record, boltzmann, compatibility_graph, predict, predict_many, write
from assembler.evidence.kinds import EVIDENCE_KINDS, Kind
from assembler.folding.evidence import Evidence
from energy import Model
from tests.cases import BWYV, BWYV_KNOT, ROOT

QUIET = [1.0 if mark == "." else 0.05 for mark in str(BWYV_KNOT)]


@pytest.mark.parametrize("door", [predict, boltzmann, compatibility_graph, Record])
def test_every_kind_has_its_keyword(door):
    assert set(EVIDENCE_KINDS) <= set(inspect.signature(door).parameters)


def test_a_new_kind_needs_only_its_row(command, monkeypatch):
    def weigh(path, sequence, _):
        return Evidence(np.full((len(sequence),) * 2, float(Path(path).read_text())), {"a": 1})

    row = Kind("path", "a bonus a pair", lambda path, _: path, weigh, "trial {a}".format_map)
    monkeypatch.setitem(EVIDENCE_KINDS, "trial", row)
    Path("bonus").write_text("-0.1")
    assert next(predict_many([BWYV], trial="bonus")).result.evidence_energy == -0.9
    out = command("predict", BWYV, "--trial", "bonus")[1]
    assert "The evidence: trial 1" in out and "not fitted with this evidence" in out
    assert "-14.26" in command("evaluate", BWYV, BWYV_KNOT, "--trial", "bonus")[1]
    assert "also an input" in command("predict", BWYV, "--trial", "bonus", "-o", "bonus")[2]


@pytest.mark.parametrize(("weight", "resumes"), [("DMS.slope", False), ("1M7.slope", True)])
def test_a_journal_minds_the_weights_that_its_records_used(command, interrupt_at, weight, resumes):
    other = "A" + BWYV[1:]
    write([Record("r", one, probing={"DMS": QUIET}) for one in (BWYV, other)], "in.json")
    Model().save("m.toml")
    call = "predict", "in.json", "--model", "m.toml", "-o", "out.json"
    interrupt_at(other)
    assert command(*call)[0] == 130
    Model().replace(evidence={weight: 3}).save("m.toml")
    status, _, err = command(*call, "--resume")
    assert (status, weight in err) == ((0, False) if resumes else (2, True))


def test_each_ranked_row_has_its_own_evidence_energy(command):
    Path("pairs").write_text("3 18 -1.5\n")
    out = command("predict", BWYV, "--pair-energies", "pairs", "--within", 6, "--format", "tsv")[1]
    rows = list(DictReader(out.splitlines(), delimiter="\t"))
    found = {(row["structure"][2] != ".", float(row["evidence_energy"])) for row in rows}
    assert found == {(True, -1.5), (False, 0)}


def test_several_reagents_get_a_caveat():
    assert boltzmann(BWYV, probing={"DMS": QUIET}).confidence_caveats == []
    together = boltzmann(BWYV, probing=dict.fromkeys(("DMS", "1M7", "2A3"), QUIET))
    assert together.confidence_caveats == ["it was not fitted with this evidence"]


def test_a_record_carries_a_prior(command):
    prior = np.zeros((28, 28))
    prior[2, 17] = 1
    write([Record("r", BWYV, pair_prior=prior)], "in.json")
    result = json.loads(command("predict", "in.json", "--format", "json")[1])
    assert result["energy"] == predict(BWYV, pair_prior=prior).energy != predict(BWYV).energy


def test_a_program_that_imports_only_energy_gets_its_picture():
    code = "import energy; print(energy.Structure.parse('((...))')._repr_html_())"
    assert "<svg" in subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
