from pathlib import Path

from tests.cases import BWYV, BWYV_KNOT


def test_a_failed_picture_costs_no_record_of_the_page(run):
    status, _, err = run("predict rna.fa -o a.html --color reactivity")
    assert (status, "picture failed" in err, "kcal/mol" in Path("a.html").read_text()) == (
        0,
        True,
        True,
    )


def test_a_picture_never_costs_a_result(command, monkeypatch):
    status, out, err = command("predict", BWYV, "--plot", "no/such.svg")
    assert (status, out, "cannot be written" in err) == (2, "", True)
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: 1 / 0)
    _, out, err = command("predict", BWYV, "--plot", "a.svg")
    assert str(BWYV_KNOT) in out and "picture failed" in err
