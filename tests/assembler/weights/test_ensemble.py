import math
import pickle
import random
from collections import Counter

import numpy as np
import pytest
import RNA
from scipy import stats

from assembler import WeightedStructure, boltzmann, predict
from assembler.exact import knots
from energy import InputError, Structure
from tests import brute_force
from tests.cases import (
    BWYV,
    BWYV_KNOT,
    PAPER,
    known_rows,
    random_data,
    random_pair_energies,
    random_sequence,
    small_case,
)


def check_against_brute_force(seed, with_data, with_evidence=False, case=small_case):
    rng, sequence, model = case(seed, 600)
    options = {"model": model, "max_genus": rng.choice([None, None, 1])} | (
        random_data(rng, sequence) if with_data else {}
    )
    if with_evidence:
        options["pair_energies"] = random_pair_energies(rng, sequence)
    energies = brute_force.energies(sequence, **options)
    is_homodimer = sequence.partition("&")[0] == sequence.partition("&")[2]
    if not energies:
        with pytest.raises(InputError):
            boltzmann(sequence, **options)
        return
    expected = brute_force.weights(energies, model.temperature, is_homodimer)
    ensemble = boltzmann(sequence, window=math.inf, **options)
    assert ensemble.converged
    assert ensemble.mfe.energy == energies[ensemble.mfe.structure] == min(energies.values())
    assert ensemble.free_energy == pytest.approx(expected.free_energy, abs=1e-9)
    assert np.allclose(ensemble.pair_probabilities, expected.pairs, rtol=1e-9, atol=1e-15)
    assert ensemble.topologies.get("nested", 0) == pytest.approx(expected.topologies["nested"])
    listed = ensemble.structures(math.inf, None)
    assert [entry.energy for entry in listed] == sorted(energies.values())
    assert {entry.structure: entry.probability for entry in listed} == pytest.approx(
        expected.probabilities
    )

    # A narrow window must hold all that lies within it, and the list must go on beyond it.
    window = rng.choice([0, 1, 2.5])
    narrow = boltzmann(sequence, window=window, **options)
    for within in window, window + 3:
        near = {
            structure
            for structure, energy in energies.items()
            if energy <= listed[0].energy + within + 1e-9
        }
        assert {entry.structure for entry in narrow.structures(within, None)} == near
    assert [entry.energy for entry in narrow.structures(math.inf, 7)] == [
        entry.energy for entry in listed[:7]
    ]


@pytest.mark.parametrize("seed", range(2000, 2160))
def test_equals_brute_force(seed):
    check_against_brute_force(seed, with_data=seed % 2)


@pytest.mark.parametrize("seed", range(3000, 3120))
def test_equals_brute_force_under_pair_energies_of_both_signs(seed):
    check_against_brute_force(seed, with_data=seed % 4 == 0, with_evidence=True)


def test_the_bwyv_ensemble():
    ensemble = pickle.loads(pickle.dumps(boltzmann(BWYV, model=PAPER)))
    assert ensemble.mfe == predict(BWYV, model=PAPER)
    assert (ensemble.converged, ensemble.centroid) == (True, BWYV_KNOT)
    assert ensemble.free_energy == pytest.approx(-12.605, abs=1e-3)
    assert ensemble.probability(BWYV_KNOT) == pytest.approx(0.961, abs=1e-3)
    assert ensemble.probability("..(..............)..........") == 0
    assert len(ensemble.structures(math.inf, None)) == 983
    assert ensemble.sample(20, seed=1) == ensemble.sample(20, seed=1)
    with pytest.raises(ValueError, match="read-only"):
        ensemble.pair_probabilities[0, 0] = 1


def test_structures_outside_the_options_have_no_weight():
    assert boltzmann(BWYV, max_genus=0).probability(BWYV_KNOT) == 0
    assert boltzmann(BWYV, constraint="..x" + "." * 25).probability(BWYV_KNOT) == 0
    assert boltzmann(BWYV, constraint="..|" + "." * 25).probability(Structure(28)) == 0


@pytest.mark.parametrize("seed", range(3000, 3008))
def test_samples_and_topologies_follow_the_weights(seed):
    _, sequence, model = small_case(seed)
    expected = brute_force.weights(brute_force.energies(sequence, model), model.temperature)
    ensemble = boltzmann(sequence, model=model, window=math.inf)
    counts = Counter(ensemble.sample(20_000, seed=seed))
    assert counts.keys() <= expected.probabilities.keys()
    for structure, probability in Counter(expected.probabilities).most_common(15):
        assert stats.binomtest(counts[structure], 20_000, probability).pvalue > 1e-4
    assert sum(ensemble.topologies.values()) == pytest.approx(1)
    for label, probability in ensemble.topologies.items():
        assert (
            abs(probability - expected.topologies[label])
            <= 4 * ensemble.topology_errors[label] + 1e-9
        )


@pytest.mark.parametrize("seed", range(8))
def test_without_knots_z_is_the_sum_over_viennarnas_suboptimals(seed):
    sequence = random_sequence(random.Random(seed), 28)
    found = RNA.fold_compound(sequence, RNA.md(noLP=1, uniq_ML=1)).subopt(10_000)
    expected = brute_force.weights(
        {Structure.parse(s.structure): round(s.energy, 2) for s in found}, 37
    )
    ensemble = boltzmann(sequence, model=PAPER.replace(mu_g=math.inf))
    assert ensemble.free_energy == pytest.approx(expected.free_energy, abs=1e-9)
    assert ensemble.topologies == {"nested": pytest.approx(1)}


@pytest.mark.parametrize(
    ("sequence", "max_genus"), [("GC" * 74, None), ("GC" * 100, 0), ("A", None)]
)
def test_nothing_overflows_in_the_cold(sequence, max_genus):
    ensemble = boltzmann(
        sequence, model=PAPER.replace(temperature=0), window=0, max_genus=max_genus
    )
    assert ensemble.mfe.energy - 5 < ensemble.free_energy <= ensemble.mfe.energy
    assert ensemble.pair_probabilities.sum(axis=0).max() <= 1 + 1e-9


def test_the_window_stops_growing_where_memory_would_run_out(monkeypatch):
    sequence = random_sequence(random.Random(4), 80)
    full = boltzmann(sequence, model=PAPER)
    monkeypatch.setattr(knots, "MAX_ARMS", 4096)
    with pytest.warns(UserWarning, match="memory limit"):
        cut = boltzmann(sequence, model=PAPER, window=math.inf)
    assert full.converged
    assert not cut.converged
    assert cut.window < math.inf
    assert full.free_energy <= cut.free_energy <= cut.mfe.energy


def test_the_time_limit_clears_converged():
    with pytest.warns(UserWarning, match="time limit"):
        ensemble = boltzmann(BWYV, time_limit=0)
    assert not ensemble.converged
    with pytest.warns(UserWarning, match="may have gaps"):
        assert ensemble.structures()[0].structure == ensemble.mfe.structure


def test_reference_free_energies():
    rows = known_rows("ensembles.tsv")
    assert rows
    for row in rows:
        for column, max_genus in ("free_energy", None), ("nested_free_energy", 0):
            ensemble = boltzmann(row["sequence"], model=PAPER, max_genus=max_genus)
            assert ensemble.free_energy == pytest.approx(float(row[column]), abs=0.02)


def test_the_tail_is_estimated_in_everything_alike():
    sequence = random_sequence(random.Random(0), 90)
    own, wide = boltzmann(sequence), boltzmann(sequence, window=10)
    listed = boltzmann(sequence, window=own.window)
    assert own.converged and own.estimated > 0.005 and listed.estimated == wide.estimated == 0

    def error(ensemble):
        return abs(math.exp((wide.free_energy - ensemble.free_energy) / 0.6163) - 1)

    assert error(own) < min(0.01, error(listed) / 2)
    assert abs(own.pair_probabilities - wide.pair_probabilities).max() < 0.01
    assert own.structures(3) == [
        WeightedStructure(one.structure, one.energy, own.probability(one.structure))
        for one in wide.structures(3)
    ]
    # The nested part is exact, so its share says what Z has become.
    nested = boltzmann(sequence, max_genus=0).free_energy
    assert own.topologies["nested"] == pytest.approx(
        math.exp((own.free_energy - nested) / 0.61632), rel=1e-3
    )
    samples = own.sample(20_000)
    frequencies = np.zeros_like(own.pair_probabilities)
    for structure, times in Counter(samples).items():
        frequencies[tuple(np.array(structure.pairs, int).reshape(-1, 2).T)] += times / len(samples)
    assert abs(frequencies - np.triu(own.pair_probabilities)).max() < 0.012
