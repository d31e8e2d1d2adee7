import re

import pytest

from tests.cases import BWYV, DATA, ROOT

README = (ROOT / "README.md").read_text("utf-8")


def test_the_report_is_the_real_one(command):
    assert command("predict", BWYV)[1] in README


def test_the_homologs_find_the_knot_that_is_shown(command):
    shown = re.search(r"(\w+)\n(\S+)  alone\n(\S+)  with its homologs", README)
    sequence, alone, helped = shown.groups()
    assert command("predict", sequence)[1].split()[2] == alone
    homologs = "--homologs", ROOT / "data/family.fa"
    assert command("predict", sequence, *homologs)[1].split()[2] == helped


@pytest.mark.skipif(not DATA.exists(), reason="GENUSFOLD_DATA names no folder with Rfam's seeds")
def test_the_family_gives_the_knot_that_is_shown(command):
    sequence, alone, helped = re.search(
        r"(\w+)\n(\S+)  alone\n(\S+)  with its family", README
    ).groups()
    call = "predict", sequence, "--model", "trained"
    assert command(*call)[1].split()[2] == alone
    assert command(*call, "--families", DATA / "reference/Rfam.seed.gz")[1].split()[2] == helped
