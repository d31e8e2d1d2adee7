"""The form and the saved report, driven in Chromium."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from assembler import read
from benchmarks.own_server import CHROMIUM, chromium, serving
from tests.cases import BWYV, BWYV_KNOT, HARD

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
SCRIPT = (
    """</script><img src=x onerror="document.title='run'"><script>document.title='run'</script>"""
)
expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def server():
    with serving("--jobs", "1") as own:
        yield own


@pytest.fixture(scope="module")
def browser():
    with chromium() as own:
        yield own


@pytest.fixture
def page(browser):
    with browser.new_context() as context:
        page, errors = context.new_page(), []
        page.on("pageerror", errors.append)
        page.set_default_timeout(120_000)
        yield page
        assert not errors


def fold(page, server, **fields):
    page.goto(server.url)
    page.click("#more summary")
    for name, text in fields.items():
        page.fill(f'[name="{name}"]', text)
    page.click("#fold")


@pytest.fixture(params=["form", "report"])
def shown(request, page, command):
    """The BWYV knot under a name that holds a script."""
    Path("in.fa").write_text(text := f">{SCRIPT}\n{BWYV}\n")
    if request.param == "form":
        fold(page, request.getfixturevalue("server"), sequence=text)
    else:
        command("predict", "in.fa", "-o", "report.html")
        page.goto(Path("report.html").resolve().as_uri())
    page.wait_for_selector(".view .controls:visible")
    return page


def saved(page, format):
    with page.expect_download() as download:
        page.click(f'[data-save="{format}"]')
    return Path(download.value.path())


def test_a_name_stays_text(shown):
    assert shown.inner_text(".view h2") == SCRIPT
    assert shown.title() != "run" and not shown.locator("img").count()
    assert "default-src 'none'" in shown.get_attribute(
        '[http-equiv="Content-Security-Policy"]', "content"
    )


def test_pointing_or_a_key_marks_a_pair_everywhere(shown):
    shown.hover('.brackets span[data-b="2"]:visible')
    for part in ".canvas .base", ".brackets span":
        marked = shown.locator(f"{part}.marked:visible").all()
        assert [one.get_attribute("data-b") for one in marked] == ["2", "17"]
    assert "3-7" in shown.inner_text("tr.marked:visible")
    assert shown.locator(".dots .marked:visible").count()
    shown.press(".canvas", "End")
    assert shown.inner_text(".pointed") == "G 28 pairs with C 10."


def test_what_is_saved_is_the_fold_that_is_shown(shown):
    assert next(read(saved(shown, "ct"), "ct")).structure == BWYV_KNOT
    folds = json.loads(saved(shown, "json").read_text())["ensemble"]["folds"]
    first = saved(shown, "svg").read_text()
    shown.select_option('[data-choose="fold"]', "1")
    assert (
        str(next(read(saved(shown, "ct"), "ct")).structure)
        == folds[1]["structure"]
        != str(BWYV_KNOT)
    )
    assert first.startswith("<svg") and first != saved(shown, "svg").read_text()


def test_a_narrow_screen_does_not_scroll_sideways(shown):
    shown.set_viewport_size({"width": 390, "height": 800})
    assert shown.evaluate("document.documentElement.scrollWidth") == 390


def test_the_report_reads_without_javascript(browser, command):
    command("predict", BWYV, "-o", "report.html")
    with browser.new_context(java_script_enabled=False) as context:
        (page := context.new_page()).goto(Path("report.html").resolve().as_uri())
        assert "It has a pseudoknot" in page.inner_text(".answer")
        assert page.locator(".canvas svg:visible").count() == 1


@pytest.mark.parametrize(
    ("field", "text"), [("sequence", "GGC!CC"), ("constraint", "((.."), ("salt", "much")]
)
def test_an_error_stands_beside_its_field(page, server, field, text):
    fold(page, server, **{"sequence": BWYV, field: text})
    expect(page.locator(f'[data-error="{field}"]')).not_to_be_empty()
    assert page.input_value(f'[name="{field}"]') == text


def test_a_cancelled_job_makes_way_for_the_next(page, server):
    fold(page, server, sequence=HARD)
    expect(page.locator("#status")).to_contain_text("Searching")
    page.click("#cancel")
    expect(page.locator("#status")).to_have_text("Cancelled.")
    page.fill("#sequence", BWYV)
    page.click("#fold")
    expect(page.locator("#command")).to_have_text(f"genusfold predict {BWYV} --model trained")


def test_conditions_switch_the_model_and_a_second_strand_binds(page, server):
    fold(page, server, sequence="GGGGACGU", second="ACGUCCCC", temperature="25")
    expect(page.locator("#command")).to_have_text(
        "genusfold bind GGGGACGU ACGUCCCC --model turner --temperature 25.0"
    )
    assert "bind is run" in page.inner_text("#plan") and "dissociation constant" in page.inner_text(
        "#views"
    )
