import os
import random
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from assembler import Record, boltzmann, draw
from energy import InputError, Structure
from tests.cases import BWYV, BWYV_KNOT, ROOT, random_structure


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


def drawn_pairs(figure, layout, known=()):
    """Read the pairs back from where the marks lie. Outlines stand for the known pairs in them."""
    marks = {one.get_gid(): one for one in figure.axes[0].collections}
    if layout == "arcs":
        return {
            tuple(np.rint(arc[[0, -1], 0])) for arc in figure.axes[0].collections[0].get_segments()
        }
    if layout == "dots":
        return {
            tuple(np.rint(path.vertices[:4].mean(axis=0))) for path in marks["pairs"].get_paths()
        }
    bases = np.array(marks["bases"].get_offsets())

    def under(line):
        return [k for k, base in enumerate(bases) if np.hypot(*(line - base).T).min() < 1e-6]

    pairs = (
        {tuple(under(line)) for line in marks["pairs"].get_segments()}
        if "pairs" in marks
        else set()
    )
    outlined = (
        [under(line) for line in marks["outlines"].get_segments()] if "outlines" in marks else []
    )
    assert len(outlined) == 2 * len(marks["joins"].get_segments() if "joins" in marks else ())
    for first, second in zip(outlined[::2], outlined[1::2], strict=True):
        pairs |= {(i, j) for i, j in known if i in first and j in second}
    return pairs


@pytest.mark.parametrize("layout", ["arcs", "loops", "dots"])
def test_every_pair_is_in_every_layout(layout):
    rng = random.Random(0)
    tangles = [random_structure(rng, length, length // 5) for length in (1, 9, 30, 60)]
    for structure in (
        BWYV_KNOT,
        Structure.parse("().((.[[..))((...)).]]..((.[[{{))..]]..}}"),
        *tangles,
    ):
        assert drawn_pairs(draw(structure, layout=layout), layout, structure.pairs) == set(
            structure.pairs
        )
    figure = Figure()
    assert draw(BWYV_KNOT, layout=layout, region=(1, 20), ax=figure.subplots()) is figure
    assert drawn_pairs(figure, layout) == {(i - 1, j - 1) for i, j in BWYV_KNOT.pairs[:5]}


@pytest.mark.parametrize("layout", ["arcs", "loops", "dots"])
@pytest.mark.parametrize(
    "color", ["confidence", "reactivity", "helix", "covariation", [0, None] * 14]
)
def test_colours_have_a_legend(layout, color, tmp_path):
    ensemble = boltzmann(
        BWYV,
        probing={"DMS": [0.1, 0, 0.9, 0] * 7},
        alignment=[BWYV, "GGCACGGCACCGUCCGUGGAACAAACGG"],
    )
    figure = draw(
        ensemble,
        tmp_path / "a.svg",
        layout=layout,
        color=color,
        offset=100,
        size=(6, 5),
        reference=Structure(28, [(0, 9)]),
    )
    text = set(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert {"110", "missed", "extra"} <= text and tuple(figure.get_size_inches()) == (6, 5)
    assert ("no data" in text) == (color not in ("confidence", "helix"))


@pytest.mark.parametrize(
    "options",
    [
        {"layout": "circle"},
        {"color": "confidence"},
        {"color": [1]},
        {"region": (5, 99)},
        {"size": 3},
    ],
)
def test_wrong_looks(options):
    with pytest.raises(InputError, match=next(iter(options))):
        draw(BWYV_KNOT, **options)


def test_other_peoples_settings_and_threads(tmp_path):
    with matplotlib.rc_context({"text.usetex": True}), ThreadPoolExecutor(4) as threads:
        before = dict(matplotlib.rcParams.items())
        list(
            threads.map(
                lambda k: draw(Record("a_b", BWYV, BWYV_KNOT), tmp_path / f"{k}.svg"), range(8)
            )
        )
        assert dict(matplotlib.rcParams.items()) == before
    (text,) = {path.read_text() for path in tmp_path.iterdir()}
    assert ">a_b<" in text


def test_a_backend_that_only_jupyter_has(tmp_path):
    environment = os.environ | {"MPLBACKEND": "elsewhere", "PYTHONPATH": str(ROOT)}
    subprocess.run(
        [sys.executable, "-m", "genusfold", "draw", str(BWYV_KNOT)],
        env=environment,
        cwd=tmp_path,
        check=True,
    )
    assert "</svg>" in (tmp_path / "structure.svg").read_text()


def test_knots_are_removed_on_request(command):
    Path("in.dbn").write_text(f">a\n{BWYV}\n{BWYV_KNOT}\n")
    assert command("convert", "in.dbn", "--remove-knots")[1].endswith(
        "..(((((......)))))..........\n"
    )


def test_the_page_in_a_browser_without_a_network(command):
    name = "<img src=x onerror=document.title=1>"
    Path("in.fa").write_text(f">{name}\n{BWYV}\n>bad\nJ\n>b\nGGGGAAACCCC\n")
    assert command("predict", "in.fa", "-o", "report.html")[0] == 1
    assert not re.search(r'(src|href)="(?!#|data:)', Path("report.html").read_text())
    if not (browser := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("there is no Chromium")
    flags = (
        "--headless --disable-gpu --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync"
    )
    call = [
        browser,
        *flags.split(),
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={Path.cwd()}/profile",
    ]
    call += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    page = subprocess.run(
        [*call, "--dump-dom", Path("report.html").resolve().as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    ).stdout
    assert "<title>genusfold report</title>" in page and "<img" not in page
    assert (page.count('class="canvas"'), page.count("failed: ")) == (2, 1)
    assert (
        re.findall('href="#(record-.)"', page)
        == re.findall('id="(record-.)"', page)
        == ["record-1", "record-3"]
    )


def test_a_notebook_shows_results():
    manager = pytest.importorskip("jupyter_client.manager", reason="there is no Jupyter kernel")
    kernel, client = manager.start_new_kernel(cwd=ROOT)
    shown = []
    try:
        code = (
            f"import genusfold as g; e = g.boltzmann({BWYV!r}); display(e, e.mfe, e.mfe.structure)"
        )
        client.execute_interactive(
            code, output_hook=lambda message: shown.append(message["content"]), timeout=200
        )
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
    pages = [content["data"]["text/html"] for content in shown if "data" in content]
    assert [("<svg" in page, "<table" in page) for page in pages] == [(True, True)] * 2 + [
        (True, False)
    ]
