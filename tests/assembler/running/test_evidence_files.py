from pathlib import Path

import pytest

from assembler import predict, read, read_reactivities
from tests.cases import CASES, energy_of


@pytest.mark.parametrize("name", ["icshape.out", "track.bedgraph"])
def test_a_record_gets_the_profile_of_its_name(run, name):
    own = Path(name).read_text()
    Path(name).write_text(
        "track type=x\n" * name.startswith("track")
        + own.replace("tx1", "tx0").replace("0.0", "2.0")
        + own
    )
    assert energy_of(run, f"predict rna.fa --probing SHAPE={name}") == energy_of(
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
