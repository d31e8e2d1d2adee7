"""Putting long spans off must lose nothing. Small cases are made to put them off at once."""

import math
import random
from collections import Counter
from itertools import islice

import pytest

from assembler import boltzmann, predict
from assembler.exact import cliques, optimum
from assembler.exact.assembly import ANY_KNOT
from assembler.exact.solve import solve
from assembler.folding.deadline import Deadline, OutOfBudget
from assembler.request import check_request
from energy import InputError, classify, evaluate
from energy.sequence import reverse_complement
from tests import brute_force
from tests.assembler.weights.test_ensemble import check_against_brute_force
from tests.cases import random_data, random_model, random_sequence, small_case


@pytest.fixture
def put_off(monkeypatch):
    def arm(shortest):
        monkeypatch.setattr(optimum, "_HARD_STEPS", 0)
        monkeypatch.setattr(optimum, "_LONG_SPAN", shortest)

    return arm


def solution_of(sequence, pauses=math.inf, **options):
    return solve(check_request(options).problem(sequence), Deadline(math.inf, pauses))


def is_repeated(solution):
    return solution.search.put_off is not None and not solution.search.put_off[1].lowers_least


def hairpin(rng, arm, changes, letters="ACGU"):
    """Its 3′ side has mismatches and bulges."""
    left = random_sequence(rng, arm, letters)
    right = list(reverse_complement(left))
    for place in rng.sample(range(arm), changes):
        right[place] = rng.choice(["", "A", "AA", "C"])
    return f"{left}GAAA{''.join(right)}"


def interrupted_stem(seed):
    """With tails that can cross it, and few enough structures to list."""
    rng = random.Random(seed)
    while True:
        stem = hairpin(rng, rng.randint(7, 10), 2, "GGCCA")
        sequence = random_sequence(rng, 2, "ACA") + stem + "AA" + random_sequence(rng, 3, "UC")
        if not any(islice(brute_force.all_structures(sequence), 1000, None)):
            return rng, sequence, random_model(rng)


def test_equals_brute_force_also_where_a_stand_in_wins_at_first(put_off):
    seen = Counter()
    for seed in range(3000, 3200):
        rng, sequence, model = (small_case if seed % 2 else interrupted_stem)(seed)
        data = random_data(rng, sequence) if seed % 5 == 0 else {}
        put_off(rng.choice([1, 8, 36]))
        if energies := brute_force.energies(sequence, model, **data):
            solution = solution_of(sequence, model=model, **data)
            best = solution.prediction
            assert best.proven
            assert best.energy == energies[best.structure] == min(energies.values()), seed
            seen[is_repeated(solution), bool(best.topology.knots)] += 1
            seen["put off"] += solution.search.put_off is not None
    assert seen["put off"] > 150 and seen[False, False] and seen[False, True] and seen[True, True]


@pytest.mark.parametrize("seed", range(3200, 3240))
def test_the_ensemble_equals_brute_force(put_off, seed):
    put_off(1 + seed % 3 * 6)
    check_against_brute_force(seed, with_data=seed % 2)


@pytest.mark.parametrize("seed", range(3300, 3330))
def test_a_chosen_knot_equals_brute_force(put_off, seed):
    put_off(1 + seed % 3 * 6)
    _, sequence, model = (small_case if seed % 2 else interrupted_stem)(seed)
    energies = brute_force.energies(sequence, model)
    for word in "ABAB", "ABACBC":
        own = [e for one, e in energies.items() if word in (k.word for k in classify(one).knots)]
        if own:
            assert predict(sequence, model=model, knot=word).energy == min(own)
        else:
            with pytest.raises(InputError, match="no admissible structure"):
                predict(sequence, model=model, knot=word)


@pytest.mark.parametrize("seed", range(12))
def test_longer_sequences_equal_the_single_pass(put_off, monkeypatch, seed):
    rng = random.Random(seed)
    sequence = hairpin(rng, 32, 5) if seed % 2 else random_sequence(rng, 80)
    monkeypatch.setattr(optimum, "_HARD_STEPS", 10**12)
    plain = boltzmann(sequence, window=3)
    put_off(rng.choice([12, 20]))
    other = boltzmann(sequence, window=3)
    assert other.mfe.energy == plain.mfe.energy
    assert [one.energy for one in other.structures(3)] == [
        one.energy for one in plain.structures(3)
    ]
    assert other.free_energy == pytest.approx(plain.free_energy, abs=0.01)


@pytest.mark.filterwarnings("ignore:the search reached")
def test_a_search_that_is_cut_short_gives_a_real_structure_and_a_true_bound():
    sequence = random_sequence(random.Random(1), 76, "GC")
    least, cut_among_long_spans = predict(sequence).energy, 0
    for pauses in 1, 2, 3, 4, 6, 9, 14, 20:
        solution = solution_of(sequence, pauses)
        best = solution.prediction
        assert best.lower_bound <= least <= best.energy == evaluate(sequence, best.structure).total
        cut_among_long_spans += bool(solution.search.put_off and not best.proven)
    assert cut_among_long_spans


@pytest.mark.parametrize("seed", range(3))
def test_a_long_hairpin_takes_little_effort(seed):
    """The effort is counted, not timed. One pass takes millions of steps."""
    solution = solution_of(hairpin(random.Random(seed), 70, 3 * seed), 30)
    assert solution.prediction.proven and solution.search.steps < 10 * cliques._STEPS_PER_CALL


# MicA and the start of the ompA mRNA (Lai and Meyer, 2016).
MICA_OMPA = (
    "GAAAGACGCGCAUUUGUUAUCAUCAUCCCUGAAUUCAGAGAUGAAAUUUUGGCCACUCACGAGUGGCCUUUU&ACCGUGUUAUCUCGUUGG"
    "AGAUAUUCAUGGCGUAUUUUGGAUGAUAACGAGGCGCAAAAAAUGAAAAAGACAGCUAUCGCGAUUGCAGUGGCACUGGCUG"
)


def test_two_long_strands_equal_the_search_without_ceilings(monkeypatch):
    solution = solution_of(MICA_OMPA)
    assert solution.prediction.proven and is_repeated(solution)
    monkeypatch.setattr(optimum, "_WIDENINGS", [(ANY_KNOT, 0)])
    assert solution_of(MICA_OMPA).prediction.energy == solution.prediction.energy


@pytest.mark.filterwarnings("ignore:the search reached")
def test_a_trial_that_hides_knots_and_is_cut_short_claims_no_bound(monkeypatch):
    def cut_at_the_end_of_a_trial(*arguments):
        scope = arguments[-1]
        if scope.has_stand_ins:
            return sweep(*arguments)
        scope.margin[:] = -5000
        while not sweep(*arguments):
            pass
        raise OutOfBudget("the time limit")

    least, sweep = predict(MICA_OMPA).energy, optimum.sweep
    monkeypatch.setattr(optimum, "sweep", cut_at_the_end_of_a_trial)
    best = predict(MICA_OMPA)
    assert not best.proven
    assert best.lower_bound <= least < best.energy == evaluate(MICA_OMPA, best.structure).total
