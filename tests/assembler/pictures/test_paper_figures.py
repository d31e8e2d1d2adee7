import random
import re
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

from assembler import Record, draw, predict
from assembler.pictures.loops import Drawing
from assembler.pictures.pieces import self_crossings
from assembler.pictures.scene import scene_of
from benchmarks.drawings import letters_crossed, longest_step, overlaps
from energy import Structure
from tests.cases import BWYV, BWYV_KNOT, random_structure

KNOTS = {
    "H-type": str(BWYV_KNOT),
    "kissing": "(((.((((((.[[[[.)))))).....((((.]]]]...))))))).",
    "kissing, with a hairpin": ".((((((....[[[[[...((((......)))).....))))))..(((..]]]]]..))).",
    "HDV": "[[[[[[[.....(((.((((((((.{{....)))]]]]]]]}}.((((((((((....))))))))))......))))))))",
    "in a multiloop": "((((((..(((((..[[[[)))))......]]]]..((((....))))..))))))",
    "in a gap": "((((..[[[[))))...(((..{{{)))....}}}...]]]]",
    "with bulges": "(((.((...[[.[[[..)))))......]]]..]]",
}


def drawing_of(structure):
    return Drawing(scene_of(structure, "", None))


def texts(path):
    root = ElementTree.parse(path).getroot()
    return [(one.text, one) for one in root.iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize("name", KNOTS)
def test_a_planar_knot_is_all_ladders(name):
    structure = Structure.parse(KNOTS[name])
    drawing = drawing_of(structure)
    assert set(drawing.rungs) == set(structure.pairs)
    assert all(1 < abs(end - start) < 2 for start, end in drawing.rungs.values())
    assert (overlaps(drawing), letters_crossed(drawing)) == (0, 0)
    assert (drawing_of(structure).layout.places == drawing.layout.places).all()


def test_the_stems_of_an_h_type_knot_stack():
    assert np.ptp(drawing_of(BWYV_KNOT).layout.places[9:18].real) < 1e-9


def test_three_helices_that_all_cross_need_one_line():
    drawing = drawing_of(Structure.parse("((((..[[[[..{{{..))))......]]]]......}}}"))
    assert ([len(group) for group in drawing.outlined], len(drawing.joins)) == ([3], 1)
    assert (overlaps(drawing), letters_crossed(drawing)) == (0, 0)


def test_no_tangle_loses_a_pair():
    rng = random.Random(1)
    for length in range(20, 120, 10):
        drawing = drawing_of(structure := random_structure(rng, length, length // 8))
        shown = [*drawing.rungs, *(pair for group in drawing.outlined for pair in group)]
        assert sorted(shown) == list(structure.pairs)


def test_the_marks_of_pairs(command):
    status, _, errors = command("draw", "GGAGAAAACAUC", "((((....))))", "--layout", "loops")
    assert status == 0 and "the first is 3-10" in errors
    figure = draw(Record("", "GGAGAAAACAUC", Structure.parse("((((....))))")), layout="loops")
    marks = {one.get_gid(): one for one in figure.axes[0].collections}
    assert len(marks["pairs"].get_segments()) == 2
    assert len(marks["wobbles"].get_offsets()) == len(marks["others"].get_offsets()) == 1


@pytest.mark.parametrize("layout", ["arcs", "loops", "dots"])
def test_an_svg_starts_with_the_bases_upright_and_links_to_nothing(layout, tmp_path):
    path = tmp_path / "a.svg"
    with matplotlib.rc_context({"svg.image_inline": False}):
        draw(predict(BWYV), path, layout=layout, labels=True, title="Figure 1")
    words = [text for text, _ in texts(path)]
    assert "".join(words[: len(BWYV)]) == BWYV
    assert {"H1", "H2", "Figure 1"} <= set(words) and not any("kcal" in word for word in words)
    for _, letter in texts(path)[: len(BWYV)]:
        assert not re.search(r"rotate\((?!-?0[ )])", letter.get("transform", ""))
    assert list(tmp_path.iterdir()) == [path]


def test_the_heat_map_is_one_file(command):
    with matplotlib.rc_context({"svg.image_inline": False}):
        assert command("mutants", "GGGGAAACCCC", "--plot", "map.svg")[0] == 0
    assert [path.name for path in Path().iterdir()] == ["map.svg"]


def test_dpi_and_no_title(tmp_path):
    figure = draw(predict(BWYV), tmp_path / "a.png", layout="loops", size=(4, 3), dpi=50, title="")
    assert imread(tmp_path / "a.png").shape[:2] == (150, 200)
    assert not any(text.get_text() for text in figure.texts)


def test_reactivity_in_three_classes():
    values = [0.39, 0.4, 0.84, 0.86] * 7
    scene = scene_of(predict(BWYV, shape=values), "", None, color="reactivity-classes")
    black, orange, also_orange, red = scene.base_colours()[:4]
    assert orange == also_orange and max(black) < 0.2 and red[1] < 0.1 < orange[1]


def test_a_records_own_structure_can_be_left_out(command):
    Path("in.dbn").write_text(f">a\n{BWYV}\n{BWYV_KNOT}\n")
    command("predict", "in.dbn", "--plot", "with.svg")
    command("predict", "in.dbn", "--plot", "without.svg", "--no-reference")
    assert ["F1" in Path(name).read_text() for name in ("with.svg", "without.svg")] == [True, False]


@pytest.mark.parametrize(
    "marks",
    [
        ".(((((((...((((....[[...))))...(((.....)))...........(((((....]]..)))))))))))).",
        "((((((..(([[[[[" + "." * 45 + "((((....))))..))..))))))" + "." * 24 + "(((..]]]]]..)))",
        "((((((.......(((((......((((.......))))...((..[[[[)).(((.......)))....)))))))))))"
        "......(((]]]]....)))",
    ],
)
def test_no_backbone_crosses_itself_or_takes_a_giant_step(marks):
    drawing = Drawing(scene_of(Structure.parse(marks), "", None))
    assert self_crossings(drawing.layout.backbone) == 0 and longest_step(drawing) <= 11


def test_a_crossing_is_counted_but_a_corner_is_not():
    assert [self_crossings([np.array([0, 2, 1 + 1j, end])]) for end in (1 - 1j, 1j)] == [1, 0]
