import json
from pathlib import Path

import pytest

from assembler import Record, boltzmann
from assembler.pictures.scene import scene_of
from tests.cases import BWYV


@pytest.mark.parametrize("colour", ["confidence", "unpaired", "entropy"])
def test_a_stored_result_is_coloured_like_a_new_one(command, colour):
    command("predict", BWYV, "-o", "result.json")
    assert command("draw", "result.json", "--color", colour, "-o", "a.svg")[0] == 0
    fields = json.loads(Path("result.json").read_text())
    stored = Record("a", BWYV, fields["structure"], _cells=fields)
    old, new = (scene_of(one, "", None, colour).values for one in (stored, boltzmann(BWYV)))
    assert old == pytest.approx(new, abs=0.03) and new.max() > 0.1


def test_a_result_without_weights_says_so(command):
    command("predict", BWYV, "--mfe-only", "-o", "result.json")
    assert "needs an ensemble" in command("draw", "result.json", "--color", "confidence")[2]
