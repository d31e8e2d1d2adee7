import math
import pickle
import subprocess
import sys

import pytest
import RNA

from energy import InputError, Model, evaluate
from energy.thermo.model import MODEL_NAMES
from tests.cases import BWYV, BWYV_KNOT, PAPER, ROOT


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mu_g": -1}, "mu_g is -1, but must be from 0"),
        ({"mu_c": math.nan}, "mu_c is nan"),
        ({"flush": math.inf}, "flush is inf"),
        ({"temperature": 101}, "from 0 to 100"),
        ({"mu_g": "2"}, "must be a number"),
        ({"mu": 2}, "'mu'.*mu_g"),
        ({"parameters": "Turner"}, "Turner2004"),
        ({"corrections": {"stak": 1}}, "'stak' is no correction"),
        ({"corrections": {"stack": 1}, "temperature": 25}, "37 °C only"),
    ],
)
def test_wrong_terms_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        PAPER.replace(**changes)


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_models_survive_files_pickles_and_repr(name, tmp_path):
    assert Model.named(name).name == name
    model = Model.named(name).replace(mu_g=math.inf, gap_base=0.123)
    model.save(tmp_path / "m.toml")
    assert Model.load(tmp_path / "m.toml") == pickle.loads(pickle.dumps(model)) == model
    assert eval(repr(model), {"Model": Model, "inf": math.inf}) == model
    assert model.name == "custom"


def test_the_default_is_the_first_shipped_model():
    assert Model() == Model.named(MODEL_NAMES[0])


def test_a_file_of_format_1_keeps_its_meaning():
    assert Model.load(ROOT / "tests/energy/format_1.toml") == PAPER.replace(
        mu_g=2, corrections={"hairpin.4": -0.5}
    )


def test_model_files_as_windows_saves_them_and_wrong_ones(tmp_path):
    path = tmp_path / "m.toml"
    path.write_bytes("# °C\r\nmu_g = 2\r\n".encode("utf-16"))
    assert Model.load(path) == Model(mu_g=2)
    for text, message in (
        ("mu_g = ", "m.toml: "),
        ("format = 9", "format is 9"),
        ("mug = 1", "'mug'"),
        ("", "empty"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            Model.load(path)


def test_a_parameter_file_equals_its_set_and_a_broken_one_is_refused(tmp_path):
    path, text = tmp_path / "set.par", RNA.parameter_set_rna_andronescu2007
    path.write_text(text)
    (tmp_path / "m.toml").write_text('parameters = "set.par"')
    scores = [
        evaluate(BWYV, BWYV_KNOT, model=model).total
        for model in (Model.load(tmp_path / "m.toml"), Model(parameters="andronescu2007"), Model())
    ]
    assert scores[0] == scores[1] != scores[2]
    for broken in text[:5000], "ACGU", text[:5000] + "\n# END\n":
        path.write_text(broken)
        with pytest.raises(InputError, match=r"set\.par"):
            Model(parameters=path)


def test_viennarna_keeps_the_parameters_that_its_user_loaded():
    script = f"""
import RNA
from energy import Model, evaluate
RNA.params_load_RNA_Langdon2018()
RNA.cvar.temperature = 50
before = RNA.fold("{BWYV}"), RNA.last_parameter_file()
assert evaluate("{BWYV}", "{BWYV_KNOT}", model=Model.named("paper")).total == -12.58
assert (RNA.fold("{BWYV}"), RNA.last_parameter_file()) == before
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0
