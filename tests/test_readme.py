import re

from tests.cases import BWYV, ROOT

README = (ROOT / "README.md").read_text("utf-8")


def test_the_report_is_the_real_one(command):
    shown = re.search(r"```text\n(.+?)```", README, re.DOTALL)[1]
    assert shown.count("\n") > 3 and command("predict", BWYV)[1].startswith(shown)


def test_the_links_outside_the_site_lead_somewhere():
    """The build of the manual checks those within it."""
    text = README + (ROOT / "CONTRIBUTING.md").read_text("utf-8")
    links = re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", text)
    assert len(links) > 20
    for path, anchor in links:
        assert (ROOT / path).exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", (ROOT / path).read_text("utf-8"))
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
