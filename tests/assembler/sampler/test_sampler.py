import math
import pickle
import random
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from assembler import boltzmann, predict
from assembler.kernels.molecule import molecule_for
from assembler.kernels.randomness import random_state
from assembler.request import check_request
from assembler.sampler import moves
from assembler.sampler.replica import new_replica
from assembler.sampler.scoring import CROSSINGS, ENERGY, GENUS, PARTNER, STERIC_CLASH, new_scratch
from energy import InputError, Structure, classify, evaluate
from energy.structures.structure import from_partners
from tests import brute_force
from tests.cases import (
    BWYV,
    BWYV_KNOT,
    PAPER,
    random_data,
    random_model,
    random_sequence,
    small_case,
    traits,
)

SAMPLED = {"method": "monte-carlo"}


def walk(sequence, model, shape, thermal_energy, count):
    """Yield the replica after each move. Called from Python, a move runs uncompiled."""
    molecule = molecule_for(check_request({"model": model, "shape": shape}).problem(sequence))
    scratch, chances, state = (
        new_scratch(len(sequence)),
        moves.partner_chances(molecule),
        random_state(0),
    )
    rows = new_replica(molecule, scratch, Structure(len(sequence)))
    for _ in range(count):
        moves.move(molecule, chances, rows, scratch, state, thermal_energy)
        yield rows


def check_running_values(seed, length, count):
    rng, seen, expected = random.Random(seed), set(), {}
    sequence, model = random_sequence(rng, length), random_model(rng)
    shape = [rng.expovariate(3) for _ in sequence]
    for rows in walk(sequence, model, shape, 250.0, count):
        structure = from_partners(rows[:-1, PARTNER].tolist())
        if structure not in expected:
            score, topology = (
                evaluate(sequence, structure, model=model, shape=shape),
                classify(structure),
            )
            assert all(violation.startswith("steric") for violation in score.violations)
            energy = round(100 * score.total) + STERIC_CLASH * len(score.violations)
            expected[structure] = [energy, topology.genus, topology.crossings]
            seen |= traits(sequence, structure, model)
        assert rows[-1, [ENERGY, GENUS, CROSSINGS]].tolist() == expected[structure]
    return seen


def test_running_values_equal_the_evaluators_after_every_move():
    seen = set().union(*(check_running_values(seed, 30 + 8 * seed, 4000) for seed in range(10)))
    assert {
        "genus 2",
        "band_cut",
        "knot_in_loop",
        "knot_in_knot",
        "multiloop",
        "gap_branch",
        "stem_pair",
        "shallow_strain",
        "knot_reach",
    } <= seen


def p_value_of_a_single_chain():
    sequence, model = "GGCAGCAAGCCAAGCA", PAPER.replace(knot_start=0, mu_c=0.5, temperature=90)
    expected = brute_force.weights(brute_force.energies(sequence, model), 90).probabilities
    states = walk(sequence, model, None, 0.198717 * 363.15, 120_000)
    counts = Counter(
        from_partners(rows[:-1, PARTNER].tolist())
        for k, rows in enumerate(states)
        if k % 200 == 199
    )
    common = [structure for structure, probability in expected.items() if probability > 0.02]
    assert any(classify(structure).knots for structure in common)
    return min(
        stats.binomtest(counts[structure], counts.total(), expected[structure]).pvalue
        for structure in common
    )


def test_a_chain_samples_the_ensemble_only_with_the_right_acceptance_rule(monkeypatch):
    assert p_value_of_a_single_chain() > 1e-3
    right = moves.accepts
    monkeypatch.setattr(
        moves, "accepts", lambda change, heat, _, state: right(change, heat, 1.0, state)
    )
    assert p_value_of_a_single_chain() < 1e-6


@pytest.mark.parametrize("seed", range(4000, 4006))
def test_replica_exchange_matches_the_exact_ensemble(seed):
    rng, sequence, model = small_case(seed)
    options = {"model": model, "max_genus": 1}
    while seed % 2 and not brute_force.energies(
        sequence, **(options := options | random_data(rng, sequence))
    ):
        pass
    exact, sampled = (
        boltzmann(sequence, window=math.inf, **options),
        boltzmann(sequence, **options, **SAMPLED),
    )
    assert (sampled.converged, sampled.free_energy, sampled.window) == (True, None, None)
    assert (sampled.mfe.energy, sampled.mfe.proven) == (exact.mfe.energy, False)
    # 4,000 samples leave a standard error of at most 0.008, were they independent.
    assert np.abs(sampled.pair_probabilities - exact.pair_probabilities).max() < 0.04
    for entry in sampled.structures(3, 5):
        assert (
            entry.probability
            == sampled.probability(entry.structure)
            == pytest.approx(exact.probability(entry.structure), abs=0.04)
        )
    assert sampled.topologies.get("nested", 0) == pytest.approx(
        exact.topologies.get("nested", 0), abs=0.06
    )
    assert all(
        exact.probability(structure) > 0
        for structure in pickle.loads(pickle.dumps(sampled)).sample(50)
    )


def test_a_long_rna_gets_a_seeded_answer_no_worse_than_nested():
    rng = random.Random(0)
    sequence = random_sequence(rng, 100) + BWYV + random_sequence(rng, 90)
    best = predict(sequence, method="monte-carlo", seed=3)
    assert (best.method, best.proven) == ("monte-carlo", False)
    assert best == predict(sequence, method="monte-carlo", seed=3)
    by_default = predict(sequence, time_limit=600)  # so that only the counted effort decides
    assert by_default.proven and best.lower_bound <= by_default.energy <= best.energy
    score = evaluate(sequence, best.structure)
    assert (score.total, score.admissible) == (best.energy, True)
    with pytest.warns(UserWarning, match="time limit"):
        hurried = boltzmann(sequence, time_limit=0)
    assert not hurried.converged
    assert max(best.energy, hurried.mfe.energy) <= predict(sequence, max_genus=0).energy


def test_forced_crossing_pairs_beyond_any_window_are_met():
    sequence, knot = (
        BWYV[:20] + "A" * 200 + BWYV[20:],
        str(BWYV_KNOT)[:20] + "." * 200 + str(BWYV_KNOT)[20:],
    )
    assert set(Structure.parse(knot).pairs) <= set(
        predict(sequence, constraint=knot).structure.pairs
    )
    with pytest.raises(InputError, match="clash"):
        predict(sequence, constraint=knot, max_genus=0)


def test_a_window_is_refused():
    with pytest.raises(InputError, match="window"):
        boltzmann(BWYV, window=4, **SAMPLED)
