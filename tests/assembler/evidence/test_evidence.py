import json
import math
import random
from pathlib import Path

import numpy as np
import pytest

from assembler import Record, boltzmann, compare, predict, predict_many, read, write
from assembler.formats.matrices import read_pair_table
from energy import InputError, Model, evaluate
from energy.sequence import reverse_complement
from tests import brute_force
from tests.cases import BWYV, BWYV_KNOT, ROOT, random_pair_energies, random_sequence, small_case

FAMILY = ROOT / "data" / "family.fa"
INPUTS = ROOT / "tests/assembler/formats/inputs"
# The second stem reacts, so the knot should go.
REACTIVE = [0.05 if mark in "()" else 1.0 for mark in str(BWYV_KNOT)]
ROWS = ["GGCGCGGCAC--CGUCCGCGGAACAAACGG", "GGCACGGCAGAACGUCCGUGGAACAAACGC"]


@pytest.mark.parametrize("seed", range(4000, 4008))
def test_monte_carlo_honours_pair_energies(seed):
    rng, sequence, model = small_case(seed, 300)
    options = {"model": model, "pair_energies": np.array(random_pair_energies(rng, sequence)) / 3}
    energies = brute_force.energies(sequence, **options)
    ensemble = boltzmann(sequence, method="monte-carlo", **options)
    assert ensemble.mfe.energy == min(energies.values())
    assert all(entry.energy == energies[entry.structure] for entry in ensemble.structures(5))


def test_the_term_is_shown_apart():
    matrix = np.zeros((28, 28))
    matrix[2, 17] = -1.5
    score = evaluate(BWYV, BWYV_KNOT, pair_energies=matrix)
    assert [(t.positions, t.energy) for t in score.terms if t.kind == "evidence"] == [
        ((2, 17), -1.5)
    ]
    best = predict(BWYV, pair_energies=matrix.T)
    assert (best.energy, best.evidence_energy) == (-14.86, -1.5)
    assert best.evidence == {"pair_energies": {"pairs": 1}}


def test_homologs_find_the_knot_on_either_strand_among_strangers():
    own, *others = (record.sequence for record in read(FAMILY))
    assert not predict(own).topology.knots
    best = predict(own, homologs=others)
    assert (best.topology.label, best.proven) == ("ABAB", True)
    strangers = [random_sequence(random.Random(seed), len(own)) for seed in range(3)]
    with pytest.warns(UserWarning) as caught:
        mixed = predict(own, homologs=[reverse_complement(others[0]), *others[1:], *strangers])
    assert "3 of" in str(caught[0].message) and "reverse complement" in str(caught[1].message)
    assert compare(mixed, best).f1 > 0.9


def test_thousands_of_rows_are_thinned():
    rng = random.Random(0)
    rows = [
        "".join(rng.choice("ACGU") if rng.random() < 0.05 else base for base in BWYV)
        for _ in range(3000)
    ]
    assert predict(BWYV, alignment=[*rows, BWYV]).evidence == {
        "alignment": {"given": 3001, "used": 60}
    }


def test_copies_say_nothing():
    with pytest.warns(match="as if alone"):
        assert predict(BWYV, alignment=[BWYV] * 5).energy == predict(BWYV).energy


def test_probing_is_normalised_and_dms_counts_at_a_and_c():
    def energy(reagent, values):
        return predict(BWYV, probing={reagent: values}).energy

    assert not predict(BWYV, probing={"1M7": REACTIVE}).topology.knots
    assert energy("shape", [50 * value for value in REACTIVE]) == energy("1M7", REACTIVE)
    masked = [value if base in "AC" else -999 for base, value in zip(BWYV, REACTIVE, strict=True)]
    assert energy("DMS", masked) == energy("DMS", REACTIVE) != energy("1M7", REACTIVE)
    low, zero, none = (
        energy("2A3", [*REACTIVE[:2], v, *REACTIVE[3:]]) for v in (-0.1, 0, math.nan)
    )
    assert low == zero < none


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alignment": [BWYV, "ACGU"]}, "row 2.*4 columns"),
        ({"alignment": ROWS[1:]}, "none of the alignment's 1 rows"),
        ({"homologs": BWYV}, "list of sequences"),
        ({"homologs": ["ACJU"]}, "row 1 of homologs: 'J'"),
        ({"pair_energies": np.zeros((3, 3))}, r"\(28, 28\)"),
        ({"pair_energies": np.full((28, 28), np.nan)}, "NaN in row 1"),
        ({"pair_energies": np.arange(784).reshape(28, 28)}, "symmetric"),
        ({"pair_prior": np.full((28, 28), 2)}, "from 0 to 1"),
        ({"probing": {"CMCT": REACTIVE}}, "'CMCT'.*1M7"),
        ({"probing": {"DMS": [math.nan] * 28}}, "no data"),
    ],
)
def test_bad_evidence(options, message):
    with pytest.raises(InputError, match=message):
        predict(BWYV, **options)


def test_records_carry_evidence_into_files_and_screens(tmp_path):
    data = {"alignment": ROWS, "probing": {"DMS": REACTIVE}, "pair_energies": np.ones((28, 28))}
    write([Record("a", BWYV, **data)], tmp_path / "a.json")
    (outcome,) = predict_many(read(tmp_path / "a.json"))
    assert (outcome.result, set(outcome.result.evidence)) == (predict(BWYV, **data), set(data))


def test_weights_are_kept_in_the_model(tmp_path):
    model = Model().replace(evidence={"DMS.slope": 0.1})
    model.save(tmp_path / "m.toml")
    assert Model.load(tmp_path / "m.toml") == model != Model()


def test_an_alignment_alone_gives_stockholm_with_its_knot(command):
    Path("in.afa").write_text(f">other\n{ROWS[1]}\n>own row\n{ROWS[0]}\n")
    assert command("predict", "--alignment", "in.afa", "--row", "own", "-o", "out.sto")[0] == 0
    assert "..<<<<<..A..AAA>>>>>......aaaa" in Path("out.sto").read_text()
    assert list(read("out.sto"))[1] == Record("own", BWYV, BWYV_KNOT)


def test_every_form_of_a_prior_gives_the_same(command):
    pairs = BWYV_KNOT.pairs[:5]
    matrix = np.zeros((28, 28))
    matrix[tuple(np.array(pairs).T)] = 1
    np.savetxt("matrix", matrix + matrix.T, delimiter=",")
    Path("rows").write_text("i j p\n" + "".join(f"{i + 1} {j + 1} 1\n" for i, j in pairs))
    Path("plot").write_text(
        "28\ni\tj\t-log10(Probability)\n" + "".join(f"{i + 1}\t{j + 1}\t0\n" for i, j in pairs)
    )
    (out,) = {
        command("predict", BWYV, "--pair-prior", name, "--format", "dbn")[1]
        for name in ("matrix", "rows", "plot")
    }
    assert "..(((((......))))).........." in out


@pytest.mark.parametrize(
    "text",
    [
        "p,j,i\n0.9,18,3\n0.5,17,4\n",
        "name\ti\tj\tprobability\terror\na b\t3\t18\t0.9\t\n\t4\t17\t0,5\t\n",
        "Run 2\n３ １８ ０．９\n4 17 0.5\n",
    ],
)
def test_rows_of_pairs_as_people_save_them(text, tmp_path):
    (tmp_path / "rows").write_text(text, "utf-8")
    matrix = read_pair_table(tmp_path / "rows").for_sequence(BWYV)
    assert (matrix[2, 17], matrix[3, 16], matrix.sum()) == (0.9, 0.5, pytest.approx(2.8))


@pytest.mark.parametrize("row", ["3 18 n/a", "x 18 0.9", "3 ? ?", "i j p\n3 18 #DIV/0!"])
def test_a_bad_first_row_is_not_taken_for_a_heading(row, tmp_path):
    (tmp_path / "rows").write_text(f"{row}\n4 17 0.5\n")
    with pytest.raises(InputError, match="not a row of numbers"):
        read_pair_table(tmp_path / "rows")


def test_a_profile_as_the_only_input_never_has_its_reagent_guessed_in_silence(command):
    _, out, err = command("predict", INPUTS / "profile.txt", "--format", "json")
    assert ("--reagent" in err, list(json.loads(out)["evidence"])) == (True, ["shape"])
    _, out, err = command("predict", INPUTS / "profile.txt", "--reagent", "dms", "--format", "json")
    result = json.loads(out)
    assert (err, list(result["evidence"]["probing"])) == ("", ["DMS"])
    _, out, _ = command(
        "evaluate",
        BWYV,
        result["structure"],
        "--probing",
        f"DMS={INPUTS / 'clean.shape'}",
        "--format",
        "json",
    )
    assert json.loads(out)["energy"] == result["energy"]
