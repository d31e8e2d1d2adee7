from pathlib import Path

import pytest

from assembler import boltzmann, predict, predict_many, read, scan
from energy import InputError, Model, classify, evaluate
from tests.cases import BWYV, DATA, needs_data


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


@needs_data
@pytest.mark.filterwarnings("ignore")
def test_the_real_files():
    assert not any(classify(one.structure).knots for one in read(next(DATA.glob("formats/r2r/*"))))
    first, second = (list(read(path)) for path in sorted(DATA.glob("formats/rdat_old/*")))
    assert [list(one.probing) for one in first + second] == [["1M7"], ["DMS"], ["1M7"]]
    assert (first[0].probing["1M7"][132], second[1].probing["1M7"][56]) == (0.1413, 0.334)
    assert predict(second[0], model=Model()).proven
