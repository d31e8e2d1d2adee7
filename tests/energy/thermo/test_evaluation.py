import math
import random
from collections import Counter

import pytest
import RNA

from energy import InputError, Structure, classify, evaluate
from tests.cases import BWYV, BWYV_KNOT, PAPER, known_rows, random_sequence


def test_the_terms_of_the_bwyv_knot():
    score, totals = evaluate(BWYV, BWYV_KNOT, model=PAPER), Counter()
    for term in score.terms:
        totals[term.kind] += term.energy
    expected = {
        "stack": -19.4,
        "stem_end": 0.5,
        "knot_start": 4.6,
        "mu_g": 0.92,
        "mu_c": 1.54,
        "gap_base": 0.16,
        "flush": -0.9,
    }
    assert totals == pytest.approx(expected)
    assert (score.total, score.admissible) == (-12.58, True)


@pytest.mark.parametrize(
    ("sequence", "structure", "energy"),
    [
        (
            "GACUCAGCAGGGAGUCAAGGCGCGGCACCGUCCGCGGAACAAACGGAACCUGC",
            "(((((.[[[[[)))))....(((((..[[[[)))))......]]]]..]]]]]",
            -17.28,
        ),
        (
            "GCGAGAGGCGCGGCACCGUCCGCGGAACAAACGGACUCGC",
            "(((((...(((((..[[[[)))))......]]]].)))))",
            -9.58,
        ),
        ("GGCAGACACUGAGCCAAGGAAAGUCAACAGAAUCC", "(((.[[[.{{{.)))..(((..]]]..}}}..)))", 0.74),
    ],
)
def test_knots_in_gaps_and_loops(sequence, structure, energy):
    assert evaluate(sequence, structure, model=PAPER).total == energy


@pytest.mark.parametrize("seed", range(150))
def test_nested_structures_cost_what_viennarna_says(seed):
    rng = random.Random(seed)
    length, temperature = rng.randint(10, 160), rng.choice([0, 25, 37, 60, 100])
    sequence = random_sequence(rng, length, "ACGUACGUN")
    # The fold of another sequence brings non-canonical pairs; thinning it brings large loops.
    folded = Structure.parse(RNA.fold(sequence if seed % 2 else random_sequence(rng, length))[0])
    share = rng.choice([1, 0.7, 0.15])
    structure = Structure(length, [pair for pair in folded.pairs if rng.random() < share])
    compound = RNA.fold_compound(sequence, RNA.md(temperature=temperature))
    score = evaluate(sequence, structure, model=PAPER.replace(temperature=temperature))
    assert score.total == round(compound.eval_structure(str(structure)), 2)
    assert sum(term.energy for term in score.terms) == pytest.approx(score.total)


@pytest.mark.parametrize(
    ("sequence", "structure", "rule"),
    [
        ("GAGAAACAC", "(((...)))", "pair 2-8 is A-A"),
        ("GAAAAC", "(....)", "lone pair"),
        ("GG" + "A" * 31 + "GGAAACCCC", "((" + "." * 31 + "((...))))", "has 31 bases"),
        ("GGGGAAACCAACC", "(([[...))..]]", "deep groove"),
        ("GGAGGAAACCACC", "((.[[...)).]]", "shallow groove"),
    ],
)
def test_inadmissible_structures_are_scored_and_the_rule_named(sequence, structure, rule):
    score = evaluate(sequence, structure, model=PAPER)
    assert math.isfinite(score.total)
    assert [rule in violation for violation in score.violations] == [True]


def test_steric_and_reach_terms():
    sequence, knot = "GGGGGAGGGCCCCCAAACCC", "(((((.[[[)))))...]]]"
    plain = evaluate(sequence, knot, model=PAPER).total
    # Five pairs need a relaxed strand of 7 across the shallow groove, and 20 bases reach 0.2².
    assert evaluate(sequence, knot, model=PAPER.replace(shallow_strain=0.5)).total == pytest.approx(
        plain + 2
    )
    assert evaluate(sequence, knot, model=PAPER.replace(knot_reach=10)).total == pytest.approx(
        plain + 0.4
    )
    assert evaluate(sequence, knot, model=PAPER.replace(longest_link=8)).admissible
    assert not evaluate(sequence, knot, model=PAPER.replace(longest_link=7)).admissible


def test_a_forbidden_knot_is_infinite_and_a_tiny_hairpin_an_error():
    assert evaluate(BWYV, BWYV_KNOT, model=PAPER.replace(mu_g=math.inf)).total == math.inf
    with pytest.raises(InputError, match="pair 2-5 closes a hairpin of 2"):
        evaluate("GGAACC", "((..))")
    with pytest.raises(InputError, match="equally long"):
        evaluate("GGAAACC", "(...)")


def test_reference_energies():
    rows = known_rows("energies.tsv")
    assert rows
    for row in rows:
        score, found = (
            evaluate(row["sequence"], row["structure"], model=PAPER),
            classify(row["structure"]),
        )
        assert (score.total, score.admissible) == (float(row["energy"]), row["admissible"] == "yes")
        assert (found.label, found.genus, found.crossings) == (
            row["topology"],
            int(row["genus"]),
            int(row["crossings"]),
        )
