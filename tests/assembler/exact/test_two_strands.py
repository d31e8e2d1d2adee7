import math
import random
from collections import Counter

import pytest
import RNA

from assembler import boltzmann, predict
from energy import InputError, Model, Structure, classify, evaluate
from energy.structures.structure import swapped
from energy.topology import genus, renormalized_crossing_number
from tests import brute_force
from tests.assembler.weights.test_ensemble import check_against_brute_force
from tests.cases import random_model, random_sequence, traits, two_strand_case

pytestmark = pytest.mark.filterwarnings("ignore:bases .* hold four runs")
DIS = "CUUGCUGAAGCGCGCACGGCAAG"
KISS = "(((((((..[[[[[[.)))))))&(((((((..]]]]]].)))))))"


def other_order(sequence):
    return "&".join(sequence.split("&")[::-1])


def test_the_optimum_equals_brute_force_while_every_kind_of_joint_wins_sometimes():
    winners = Counter()
    for seed in range(400):
        _, sequence, model = two_strand_case(seed)
        energies = brute_force.energies(sequence, model)
        best = predict(sequence, model=model)
        assert best.proven and best.sequence == sequence
        assert best.energy == energies[best.structure] == min(energies.values()), seed
        assert predict(other_order(sequence), model=model).energy == best.energy
        winners.update(traits(sequence, best.structure, model))
        winners["apart"] += not brute_force.is_joined(best.structure)
    rare = "knot_between", "knot_start", "gap_branch", "knot_in_knot", "genus 2", "flush", "apart"
    assert all(winners[trait] >= 2 for trait in rare), winners


@pytest.mark.parametrize("seed", range(4000, 4120))
def test_the_ensemble_equals_brute_force(seed):
    check_against_brute_force(seed, seed % 2, seed % 3 == 0, two_strand_case)


@pytest.mark.parametrize("seed", range(4200, 4240))
def test_every_structure_is_the_same_in_the_other_order(seed):
    _, sequence, model = two_strand_case(seed)
    for one in brute_force.all_structures(sequence):
        twin = swapped(one)
        own, other = (
            evaluate(sequence, one, model=model),
            evaluate(other_order(sequence), twin, model=model),
        )
        assert (own.total, own.admissible) == (other.total, other.admissible)
        assert classify(one).label == classify(twin).label
        assert (genus(twin), renormalized_crossing_number(twin)) == (
            genus(one),
            classify(one).crossings,
        )


@pytest.mark.parametrize("seed", range(25))
def test_longer_strands_give_one_rescored_answer_in_either_order(seed):
    rng = random.Random(seed)
    sequence = "&".join(random_sequence(rng, rng.randint(12, 28)) for _ in "AB")
    model = random_model(rng).replace(knot_between=rng.uniform(-3, 2)) if seed % 2 else Model()
    best = predict(sequence, model=model)
    score = evaluate(sequence, best.structure, model=model)
    assert (score.total, score.admissible) == (best.energy, True)
    assert predict(other_order(sequence), model=model).energy == best.energy


@pytest.mark.parametrize("seed", range(4300, 4340))
def test_a_chosen_knot_equals_brute_force(seed):
    _, sequence, model = two_strand_case(seed)
    energies = brute_force.energies(sequence, model)
    for word in "ABAB", "ABACBC", "ABCDCADB":
        own = [e for one, e in energies.items() if word in (k.word for k in classify(one).knots)]
        if own:
            best = predict(sequence, model=model, knot=word)
            assert best.energy == energies[best.structure] == min(own)
        else:
            with pytest.raises(InputError, match="no admissible structure"):
                predict(sequence, model=model, knot=word)


@pytest.mark.parametrize(
    ("parameters", "salt", "temperature"),
    [("Turner2004", 1.021, 37), ("Turner2004", 0.15, 37), ("DNA", 1.021, 25), ("DNA", 0.05, 37)],
)
def test_without_knots_the_energy_is_viennarnas(parameters, salt, temperature):
    rng, model = random.Random(0), Model(parameters=parameters, salt=salt, temperature=temperature)
    if parameters == "DNA":
        RNA.params_load_DNA_Mathews2004()
    try:
        settings = RNA.md(noLP=1, salt=salt, temperature=temperature)
        for _ in range(125):
            first, second = (random_sequence(rng, rng.randint(5, 40)) for _ in "AB")
            both, *own = (
                RNA.fold_compound(s, settings).mfe()[1]
                for s in (f"{first}&{second}", first, second)
            )
            best = predict(f"{first}&{second}", model=model, max_genus=0)
            assert best.energy == round(min(both, sum(own)), 2), best
    finally:
        RNA.params_load_RNA_Turner2004()


def test_a_joining_knot_pays_its_own_term_and_no_reach():
    terms = {term.kind: term.energy for term in evaluate(f"{DIS}&{DIS}", KISS).terms}
    assert (terms["knot_between"], terms["duplex_start"]) == (Model().knot_between, 4.1)
    assert not terms.keys() & {"knot_start", "knot_reach"} and classify(KISS).label == "ABACBC"
    assert evaluate(f"{DIS}&{DIS}", KISS, model=Model(knot_start=math.inf)).total == math.inf


def test_the_span_binds_only_within_a_strand():
    assert (
        predict(duplex := "GGGGGGAAAAAA&UUUUUUCCCCCC", max_span=5).energy
        == predict(duplex).energy
        < -15
    )
    assert not predict("GGGGGGAAAACCCCCC&A", max_span=5).structure.pairs


def test_a_constraint_may_have_the_break_or_not():
    energies = {
        predict(f"{DIS}&{DIS}", constraint=marks).energy for marks in (KISS, KISS.replace("&", ""))
    }
    assert energies == {evaluate(f"{DIS}&{DIS}", KISS).total}
    with pytest.raises(InputError, match="break after position 1"):
        predict("GG&CC", constraint=".&...")


def test_a_homodimers_free_energy_may_exceed_its_optimum():
    ensemble = boltzmann("GGGCGCCC&GGGCGCCC")
    assert ensemble.free_energy > ensemble.mfe.energy
    assert ensemble.probability(Structure.parse("(" * 8 + ")" * 8)) > 0.9
    assert "two strands" in ensemble.confidence_caveats[0]


@pytest.mark.parametrize(
    ("sequence", "options", "message"),
    [
        ("GG&CC&AA", {}, "3 strands"),
        ("GGCC&", {}, "second strand, the sequence is empty"),
        ("GG&CC", {"method": "monte-carlo"}, "monte-carlo method takes only one"),
        ("GG&CC", {"homologs": ["GGCC"]}, "homologs takes only one"),
        ("GG&CC", {"alignment": ["GGCC"]}, "alignment takes only one"),
        ("A" * 250 + "&" + "A" * 251, {}, "501 nt in all"),
    ],
)
def test_refusals(sequence, options, message):
    with pytest.raises(InputError, match=message):
        predict(sequence, **options)


def test_a_hybrid_gets_a_warning():
    with pytest.warns(match="hybrids"):
        predict("GGTTAC&GUAACC")
