import json
import math
import random
from collections import Counter
from dataclasses import replace

import pytest

from assembler import boltzmann, methods, predict
from assembler.exact import window
from assembler.exact.lower_bound import lower_bound
from assembler.exact.solve import solve
from assembler.folding.deadline import Deadline
from assembler.folding.problem import check_options, check_problem
from assembler.kernels.molecule import molecule_for
from assembler.studies.best_by_topology import WORDS
from energy import InputError, classify, evaluate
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


def test_a_chosen_knot_equals_brute_force():
    seen = Counter()
    for seed in range(5000, 5300):
        rng, sequence, model = small_case(seed)
        data = random_data(rng, sequence) if seed % 5 == 0 else {}
        energies = brute_force.energies(sequence, model, **data)
        least = {}
        for structure, energy in energies.items():
            for knot in classify(structure).knots:
                least[knot.word] = min(energy, least.get(knot.word, math.inf))
        for word in {"ABAB", rng.choice(WORDS), *rng.sample(sorted(least), min(3, len(least)))}:
            if word not in least:
                with pytest.raises(InputError):
                    predict(sequence, model=model, knot=word, **data)
                continue
            best = predict(sequence, model=model, knot=word, **data)
            assert best.energy == energies[best.structure] == least[word], (seed, word)
            assert best.proven and word in [knot.word for knot in best.topology.knots]
            assert best.above_optimum == pytest.approx(best.energy - min(energies.values()))
            seen.update([word, *traits(sequence, best.structure, model)])
    assert all(seen[kind] for kind in (*WORDS, "band_cut", "knot_in_knot", "knot_in_loop")), seen


@pytest.mark.parametrize("seed", range(12))
def test_a_chosen_knot_is_the_first_of_its_word_in_the_ranked_list(seed):
    rng = random.Random(seed)
    sequence, model = random_sequence(rng, 42), random_model(rng)
    first = {}
    for entry in boltzmann(sequence, model=model, window=3).structures(3, 3000):
        for knot in classify(entry.structure).knots:
            first.setdefault(knot.word, entry.energy)
    for word, energy in [*first.items()][-4:]:
        best = predict(sequence, model=model, knot=word)
        assert best.energy == energy == evaluate(sequence, best.structure, model=model).total


@pytest.mark.parametrize("knot", ["ABBA", "ABCBAC", "ABA", "pretzel", ""])
def test_what_is_no_knot(knot):
    with pytest.raises(InputError, match="each letter twice"):
        predict(BWYV, knot=knot)


def test_by_topology(command):
    assert (
        predict(BWYV, knot="h-type").structure == predict(BWYV, knot="xyxy").structure == BWYV_KNOT
    )
    found = json.loads(command("predict", BWYV, "--by-topology", "--format", "json")[1])[
        "by_topology"
    ]
    assert list(found) == ["nested", *WORDS]
    assert (found["nested"]["above_optimum"], found["ABAB"]["above_optimum"]) == (5.36, 0)
    assert "Best of each topology" in command("predict", BWYV, "--by-topology")[1]
    assert "above the optimum" in command("predict", BWYV, "--knot", "ABAB")[1]


@pytest.mark.parametrize("seed", range(25))
def test_memory_and_the_sieve_change_nothing(seed, monkeypatch):
    """Small cases end before these begin, so here they are on from the start."""
    rng = random.Random(seed)
    sequence, model = random_sequence(rng, 44, "ACGGCU"), random_model(rng)

    def fold(slots):
        def new_assembly(*arguments, **options):
            assembly = plain(*arguments, **options)
            return assembly._replace(memory=assembly.memory.repeat(slots + 1, axis=0))

        for module in "optimum", "window":
            monkeypatch.setattr(f"assembler.exact.{module}.new_assembly", new_assembly)
            monkeypatch.setattr(f"assembler.exact.{module}.with_memory", lambda same: same)
        monkeypatch.setattr("assembler.weights.ensemble._WORTH_SIEVING", 0 if slots else math.inf)
        ensemble = boltzmann(sequence, model=model, window=2.5)
        return ensemble.mfe.energy, round(ensemble.free_energy, 9)

    plain = window.new_assembly
    assert fold(1 << 14) == fold(0)


@pytest.mark.filterwarnings("ignore:the search reached")
@pytest.mark.parametrize("seed", range(30))
def test_the_lower_bound_is_true(seed):
    rng = random.Random(seed)
    sequence, model = random_sequence(rng, 40), random_model(rng)
    problem = check_problem(sequence, check_options(model=model))
    solution = solve(problem, Deadline(math.inf))
    search = replace(solution.search, reached=rng.choice([39, 30, 9]))
    coarse = lower_bound(molecule_for(problem), None, Deadline(math.inf))
    fine = lower_bound(solution.molecule, search, Deadline(math.inf))
    assert coarse <= fine <= round(100 * solution.prediction.energy)
    assert solution.prediction.lower_bound == solution.prediction.energy


def test_auto_proves_long_sequences_or_hands_over(monkeypatch):
    sequence = random_sequence(random.Random(1), 270)
    proven = predict(sequence)
    assert (proven.proven, evaluate(sequence, proven.structure).total) == (True, proven.energy)
    monkeypatch.setattr("assembler.sampler.exchange._MOST_SWEEPS", 50)
    monkeypatch.setattr(methods, "_ENSEMBLE_PAUSES", 0)
    around = boltzmann(sequence)
    assert (around.mfe, around.method, around.free_energy) == (proven, "monte-carlo", None)
    monkeypatch.setattr(methods, "_PROOF_PAUSES", 3)
    handed, alone = predict(sequence), predict(sequence, method="monte-carlo")
    assert (handed.proven, handed.method) == (False, "monte-carlo")
    assert alone.lower_bound < handed.lower_bound <= proven.energy <= handed.energy <= alone.energy


@pytest.mark.parametrize("seed", range(10))
def test_converged_is_within_a_percent_of_a_much_wider_window(seed):
    sequence = random_sequence(random.Random(seed), 60)
    ensemble = boltzmann(sequence, model=PAPER)
    wide = boltzmann(sequence, model=PAPER, window=ensemble.window + 4)
    assert (
        ensemble.converged and math.exp((wide.free_energy - ensemble.free_energy) / 0.6163) > 0.99
    )
