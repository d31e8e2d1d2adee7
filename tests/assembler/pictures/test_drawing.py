from xml.etree import ElementTree

import pytest

from assembler import Record, boltzmann, draw
from energy import Structure
from tests.cases import BWYV, BWYV_KNOT


def test_a_picture_has_every_pair_a_colour_a_band_and_its_name_as_text(tmp_path):
    name = "<b> & $\\bad{$"
    figure = draw(Record(name, BWYV, BWYV_KNOT), tmp_path / "knot.svg")
    arcs = figure.axes[0].collections[0]
    assert (len(arcs.get_segments()), len({tuple(colour) for colour in arcs.get_colors()})) == (
        9,
        2,
    )
    assert name in "".join(ElementTree.parse(tmp_path / "knot.svg").getroot().itertext())


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_an_ensemble_with_a_reference_is_drawn(suffix, start, tmp_path):
    draw(boltzmann(BWYV), tmp_path / f"knot.{suffix}", reference=Structure(28))
    assert (tmp_path / f"knot.{suffix}").read_bytes().startswith(start)
