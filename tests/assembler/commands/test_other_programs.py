from pathlib import Path

import pytest
import RNA

from energy import Model
from tests.cases import BWYV, BWYV_KNOT, ROOT


def test_bed_is_not_quoted_and_gaps_are_noted(command):
    Path("in.fa").write_text(f'>a"b\n--{BWYV}\n')
    _, out, err = command("scan", "in.fa", "--format", "bed")
    assert out.startswith('a"b\t2\t28') and "gaps are removed" in err


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("program", ["forgi", "rnapolis"])
def test_other_programs_read_the_plain_form(command, program):
    module = pytest.importorskip(
        {"forgi": "forgi.graph.bulge_graph", "rnapolis": "rnapolis.common"}[program]
    )
    assert command("predict", BWYV, "--no-energy", "-o", "out.dbn")[0] == 0
    if program == "forgi":
        pairs = module.BulgeGraph.from_fasta("out.dbn")[0].to_pair_tuples()
        assert [(i - 1, j - 1) for i, j in pairs if i < j] == list(BWYV_KNOT.pairs)
    else:
        assert sorted(module.DotBracket.from_file("out.dbn").pairs) == list(BWYV_KNOT.pairs)


def test_viennarnas_warnings_are_passed_on(tmp_path):
    (tmp_path / "odd.par").write_text(
        RNA.parameter_set_rna_turner2004.replace("# Triloops", "# Trilops")
    )
    with pytest.warns(match="odd.par: ViennaRNA says.*Trilops"):
        Model(parameters=tmp_path / "odd.par")


def test_matplotlib_is_new_enough_for_numpy_2():
    assert "matplotlib>=3.8.4" in (ROOT / "setup.cfg").read_text()
