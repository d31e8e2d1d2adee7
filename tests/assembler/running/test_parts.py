from pathlib import Path

from tests.cases import BWYV, BWYV_KNOT, covarying_rows, energy_of


def test_a_part_has_its_share_of_the_evidence_and_keeps_its_numbers(run):
    rows = covarying_rows(BWYV, BWYV_KNOT, 5)
    Path("in.afa").write_text("".join(f">r\nGG-GGG{row}CCCCC\n" for row in rows))
    Path("pairs").write_text("8 23 -1\n1 38 -9\n")
    Path("inner").write_text("3 18 -1\n")
    Path("inner.afa").write_text("".join(f">r\n{row}\n" for row in rows))
    call = "predict --alignment in.afa --pair-energies pairs --part 6-33"
    assert energy_of(run, call) == energy_of(
        run, "predict --alignment inner.afa --pair-energies inner"
    )
    assert "8-12" in run(f"{call} --plot a.svg")[1] and ">30<" in Path("a.svg").read_text()
    assert run(f"{call} --format stockholm")[1].count(BWYV) == 1
    Path("long.fa").write_text(f">long\n{'A' * 3000}{BWYV}\n")
    assert energy_of(run, "predict long.fa --part 3001-3028") == -13.36
