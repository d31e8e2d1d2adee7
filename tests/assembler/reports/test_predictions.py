import json
from csv import DictReader
from pathlib import Path

import pandas as pd
import pytest

from assembler import boltzmann, predict, predict_many, read
from assembler.formats.writing import weight
from energy import Structure
from energy.structures.brackets import kinds_in, write_like
from tests.cases import BWYV, BWYV_KNOT


def test_a_pair_keeps_its_bracket():
    kinds = kinds_in("((((..[[[))))..]]]")
    other = Structure.parse("..((..[[[))....]]]")
    assert (str(other), write_like(18, other.pairs, kinds)) == (
        "..[[..(((]]....)))",
        "..((..[[[))....]]]",
    )


def test_the_report(command):
    _, out, _ = command(
        "predict", BWYV, "--temperature", 25, "--mu-g", 1, "--constraint", "x" + "." * 27
    )
    for text in (
        "....:...10....:...20",
        "the best fold without one",
        "3-7",
        "25 °C, with mu_g 1.0, a constraint",
        '"Proven"',
    ):
        assert text in out
    assert "±" not in out and len(out.splitlines()) <= 40 and weight(0) == "below 0.05%"
    assert "the chance that it is knotted" in "".join(out.splitlines()[:12])
    Path("report").write_text(out)
    assert [record.structure for record in read("report")] == [BWYV_KNOT]
    result = json.loads(command("predict", BWYV, "--mu-g", 1, "--format", "json")[1])
    assert result["settings"]["changed_terms"] == {"mu_g": 1}
    assert result["nested_energy"] == predict(BWYV, max_genus=0).energy
    assert [(helix["five_prime"], helix["crosses"]) for helix in result["helices"]] == [
        ([3, 7], True),
        ([10, 13], True),
    ]


@pytest.mark.parametrize("format", ["dbn", "ct", "tsv"])
def test_alternatives_and_samples_as_records(command, format):
    assert (
        command(
            "predict", BWYV, "--within", 5, "--limit", 3, "--samples", 2, "-o", f"out.{format}"
        )[0]
        == 0
    )
    ensemble = boltzmann(BWYV)
    expected = [entry.structure for entry in ensemble.structures(5, 3)] + ensemble.sample(2)
    assert [record.structure for record in read(f"out.{format}")] == expected


def test_a_screen_as_a_table(command):
    frame = pd.DataFrame(one.to_dict() for one in predict_many([BWYV, "J"], ensemble=True))
    assert frame.error.isna().tolist() == [True, False]
    (row,) = DictReader(command("predict", BWYV, "--format", "tsv")[1].splitlines(), delimiter="\t")
    for column in "knot_probability", "knot_confidence", "nested_energy", "mean_confidence":
        assert float(row[column]) == pytest.approx(frame[column][0], rel=1e-5)
