import subprocess
import sys

import pytest

import assembler
import energy
import genusfold
from tests.cases import BWYV, BWYV_KNOT, ROOT


def test_it_has_every_public_name_and_no_other():
    names = {name for name in vars(genusfold) if not name.startswith("_")}
    assert names == {*assembler.__all__, *energy.__all__}
    assert genusfold.predict is assembler.predict


def test_the_papers_algorithms_import_from_it():
    from genusfold.topology import genus

    assert genus(BWYV_KNOT) == 1


def test_it_runs_as_a_module():
    call = [sys.executable, "-m", "genusfold", "predict", BWYV, "--format", "dbn"]
    assert str(BWYV_KNOT) in subprocess.check_output(call, cwd=ROOT, text=True)


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_help_and_version_need_no_numpy(flag):
    call = [sys.executable, "-X", "importtime", "-m", "assembler", flag]
    ran = subprocess.run(call, cwd=ROOT, text=True, capture_output=True, check=True)
    assert "genusfold" in ran.stdout and "argparse" in ran.stderr and "numpy" not in ran.stderr
