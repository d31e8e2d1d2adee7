import pickle
import subprocess
import sys
import tomllib
import warnings

import pytest

from energy import InputError, Model, evaluate
from tests.cases import BWYV, BWYV_KNOT, ROOT

OLD = ROOT / "tests/released/files_0c20f49/custom.toml"


def test_a_weight_written_by_hand_stays_though_an_old_release_shipped_it(tmp_path):
    (path := tmp_path / "m.toml").write_text('[evidence]\n"alignment.stacking" = 1.2\n')
    with warnings.catch_warnings(action="error"):
        model = Model.load(path)
        model.save(path)
        for same in model, Model.load(path), pickle.loads(pickle.dumps(model)):
            assert dict(same.evidence)["alignment.stacking"] == 1.2


def test_only_a_whole_file_of_release_0_2_is_migrated_and_a_note_says_so(tmp_path):
    with pytest.warns(match=r"release 0\.2.*alignment\.stacking") as caught:
        weights = dict(Model.load(OLD).evidence)
    assert (weights["alignment.stacking"], weights["DMS.slope"]) == (1.65, 0.7)
    assert "DMS" not in str(caught[0].message)
    (path := tmp_path / "m.toml").write_text(OLD.read_text().replace('"prior.scale" = 1.0', ""))
    assert tomllib.loads(path.read_text())["evidence"].items() <= set(Model.load(path).evidence)


def test_replacing_weights_keeps_earlier_changes():
    twice = Model().replace(evidence={"DMS.A": 1}).replace(evidence={"DMS.C": 2})
    assert twice == Model(evidence={"DMS.A": 1, "DMS.C": 2})
    assert twice.replace(evidence={}) == Model()


def test_evaluate_warns_of_a_knot_far_from_37():
    with pytest.warns(match="melt far too late"):
        evaluate(BWYV, BWYV_KNOT, model=Model(temperature=70))


def test_what_is_not_modelled_gets_an_answer():
    with pytest.raises(InputError, match="Mg²⁺ is not modelled"):
        Model().replace(magnesium=0.01)
    with pytest.raises(InputError, match="circular RNA is not offered"):
        evaluate(BWYV, BWYV_KNOT, circular=True)


def test_viennarnas_globals_change_nothing():
    script = """
import sys, RNA, genusfold
if sys.argv[1:]:
    RNA.cvar.max_bp_span, RNA.cvar.noGU, RNA.cvar.noLonelyPairs, RNA.cvar.betaScale = 15, 1, 1, 2.0
rows = [one.sequence for one in genusfold.read("data/family.fa")]
print(genusfold.predict("AUGGAGGAUGCUGAAAAUCCUAUAAAAGAGUAGGCU", homologs=rows))
"""
    plain, changed = (
        subprocess.check_output([sys.executable, "-c", script, *more], cwd=ROOT)
        for more in ([], ["changed"])
    )
    assert plain == changed
