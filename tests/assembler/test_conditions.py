"""Salt, DNA and the limit on the span, against ViennaRNA and against brute force."""

import math
import random

import numpy as np
import pytest
import RNA

from assembler import boltzmann, design, predict
from energy import InputError, Model, Structure, evaluate
from tests import brute_force
from tests.cases import BWYV, BWYV_KNOT, random_sequence, small_case

CONDITIONS = [
    ({"salt": 0.02}, None),
    ({"salt": 0.15}, None),
    ({"salt": 0.5}, None),
    ({"salt": 3, "temperature": 20}, None),
    ({"parameters": "DNA"}, None),
    ({"parameters": "DNA", "salt": 0.05, "temperature": 25}, 40),
    ({}, 17),
]


@pytest.fixture(params=CONDITIONS, ids=str)
def conditions(request):
    """Our keywords, and ViennaRNA's settings for the same."""
    fields, span = request.param
    # A model must not depend on what the process has loaded, so its tables are read first.
    predict("GGGAAACCC", model=Model(**fields))
    if "parameters" in fields:
        RNA.params_load_DNA_Mathews2004()
    shared = {name: value for name, value in fields.items() if name != "parameters"}
    yield (
        {"model": Model(**fields), "max_span": span, "max_genus": 0},
        RNA.md(noLP=1, dangles=2, max_bp_span=span or -1, **shared),
    )
    RNA.params_load_RNA_Turner2004()


def test_the_nested_optimum_is_viennarnas(conditions):
    (options, settings), rng = conditions, random.Random(0)
    for _ in range(40):
        sequence = random_sequence(rng, rng.randint(15, 120))
        theirs = RNA.fold_compound(sequence, settings).mfe()[1]
        assert predict(sequence, **options).energy == pytest.approx(theirs, abs=1e-4), sequence


def test_z_is_the_sum_of_viennarnas_weights(conditions):
    (options, settings), rng = conditions, random.Random(1)
    for _ in range(6):
        sequence = random_sequence(rng, 21, "ACGUGC")
        compound = RNA.fold_compound(sequence, settings)
        listed = brute_force.energies(sequence, options["model"], max_genus=0)
        theirs = {
            one: compound.eval_structure(str(one)) for one in within(listed, options["max_span"])
        }
        expected = brute_force.weights(theirs, options["model"].temperature).free_energy
        assert boltzmann(sequence, **options).free_energy == pytest.approx(expected, abs=1e-4)


def test_loops_beyond_the_tables(conditions):
    options, settings = conditions
    for hairpin, left, right in (30, 0, 30), (31, 0, 31), (200, 20, 20), (3, 1, 45):
        marks = f"(({'.' * left}(({'.' * hairpin})){'.' * right}))"
        sequence = marks.translate(str.maketrans("(.)", "GAC"))
        theirs = RNA.fold_compound(sequence, settings).eval_structure(marks)
        ours = evaluate(sequence, marks, model=options["model"]).total
        assert ours == pytest.approx(theirs, abs=1e-4)


def within(energies, span):
    return {
        one: energy
        for one, energy in energies.items()
        if span is None or all(j - i + 1 <= span for i, j in one.pairs)
    }


@pytest.mark.parametrize("seed", range(40))
def test_knots_equal_brute_force(seed):
    rng, sequence, model = small_case(7000 + seed)
    model = model.replace(salt=10 ** rng.uniform(-2, 0.6), corrections=())
    span = rng.randint(12, len(sequence))
    every = brute_force.energies(sequence, model)
    expected = brute_force.weights(allowed := within(every, span), model.temperature)
    found = boltzmann(sequence, model=model, max_span=span, window=math.inf)
    assert found.mfe.proven and found.mfe.energy == min(allowed.values())
    assert found.free_energy == pytest.approx(expected.free_energy, abs=1e-6)
    assert abs(found.pair_probabilities - expected.pairs).max() < 1e-6
    assert not any(found.probability(one) for one in list(every.keys() - allowed.keys())[:20])
    if seed % 4 == 0:
        sampled = predict(sequence, model=model, max_span=span, method="monte-carlo")
        assert sampled.energy == allowed[sampled.structure]


def test_low_salt_costs_a_knot_two_rings_and_its_stacks():
    usual, low = (evaluate(BWYV, BWYV_KNOT, model=Model(salt=s)).total for s in (1.021, 0.15))
    salted = RNA.param(RNA.md(salt=0.15))
    assert 100 * (low - usual) == pytest.approx(2 * salted.SaltMLclosing + 7 * salted.SaltStack)


def test_each_bases_figures():
    ensemble = boltzmann(sequence := "GGGGAAACCCAACCC")
    weights = brute_force.weights(brute_force.energies(sequence, Model()), 37)
    for base, row in enumerate(weights.pairs):
        shares = [share for share in (*row, 1 - row.sum()) if share > 0]
        assert ensemble.unpaired_probabilities[base] == pytest.approx(1 - row.sum(), abs=1e-6)
        assert ensemble.entropies[base] == pytest.approx(-np.dot(shares, np.log2(shares)), abs=1e-5)
    assert ensemble.entropies.max() > 0.3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Model(salt=0), "salt in mol/L is 0"),
        (lambda: Model(salt=150), "salt in mol/L is 150"),
        (lambda: Model.named("trained").replace(salt=0.15), "for 1.021 mol/L only"),
        (lambda: Model.named("trained").replace(parameters="dna"), "for RNA only"),
        (lambda: predict(BWYV, max_span=0), "max_span is 0"),
        (lambda: predict(BWYV, max_span=15, constraint=str(BWYV_KNOT)), "span 16 bases"),
    ],
)
def test_what_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_model_file_keeps_its_salt(tmp_path):
    model = Model(salt=0.15, parameters="DNA")
    model.save(tmp_path / "a.toml")
    assert Model.load(tmp_path / "a.toml") == model != Model(parameters="DNA")
    assert evaluate("GGGAAACCC", Structure(9), model=model).total == 0


def test_python_warns_of_a_knot_far_from_37():
    hot = Model(temperature=50)
    with pytest.warns(match="melt far too late"):
        predict(BWYV, model=hot)
    with pytest.warns(match="melt far too late"):
        design(BWYV_KNOT, time_limit=1, model=hot)
