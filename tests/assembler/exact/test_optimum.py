import csv
import math
import os
import pickle
import random
import re
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import RNA

from assembler import predict, read
from assembler.exact.solve import solve
from assembler.folding.deadline import Deadline
from assembler.folding.problem import check_options, check_problem
from assembler.kernels import compiler
from energy import InputError, Structure, evaluate
from energy.thermo import formulas
from energy.thermo.vienna import PARAMETER_SETS
from tests import brute_force
from tests.cases import (
    BWYV,
    BWYV_KNOT,
    DATA,
    DEEP_GROOVE,
    PAPER,
    ROOT,
    known_rows,
    needs_data,
    random_data,
    random_model,
    random_sequence,
    small_case,
    traits,
)


def test_the_bwyv_knot():
    best = predict(BWYV.lower().replace("u", "t"), model=PAPER)
    assert (best.sequence, best.structure, best.energy, best.proven) == (
        BWYV,
        BWYV_KNOT,
        -12.58,
        True,
    )
    assert pickle.loads(pickle.dumps(best)) == best


def test_equals_brute_force_while_every_kind_of_knot_wins_sometimes():
    winners = Counter()
    for seed in range(400):
        rng, sequence, model = small_case(seed)
        max_genus = rng.choice([None, None, None, 1])
        energies = brute_force.energies(sequence, model, max_genus=max_genus)
        best = predict(sequence, model=model, max_genus=max_genus)
        assert best.proven
        assert best.energy == energies[best.structure] == min(energies.values()), seed
        winners.update(traits(sequence, best.structure, model))
    rare = (
        "genus 2",
        "band_cut",
        "knot_in_loop",
        "knot_in_knot",
        "stem_loop",
        "stem_pair",
        "flush",
        "gap_branch",
        "shallow_strain",
        "knot_reach",
    )
    assert all(winners[trait] >= 2 for trait in rare), winners


def test_equals_brute_force_under_constraints_and_reactivities():
    outcomes = Counter()
    for seed in range(1000, 1250):
        rng, sequence, model = small_case(seed)
        data = random_data(rng, sequence)
        energies = brute_force.energies(sequence, model, **data)
        if energies:
            best = predict(sequence, model=model, **data)
            assert best.energy == energies[best.structure] == min(energies.values()), seed
        else:
            with pytest.raises(InputError, match=r"position|pair \d"):
                predict(sequence, model=model, **data)
        outcomes["crossing" if "[" in data["constraint"] else "nested", bool(energies)] += 1
    assert len(outcomes) == 4, outcomes


@pytest.mark.parametrize(("strain", "is_worth_it"), [(0.2, True), (3, False)])
def test_equals_brute_force_where_a_long_helix_strains_the_deep_groove(strain, is_worth_it):
    options = {
        "model": PAPER.replace(deep_strain=strain),
        "constraint": "(" + "." * 15 + ")" + "." * 15,
    }
    energies = brute_force.energies(DEEP_GROOVE, **options)
    for method in "exact", "monte-carlo":
        best = predict(DEEP_GROOVE, method=method, **options)
        assert best.energy == energies[best.structure] == min(energies.values())
        assert ("deep_strain" in traits(DEEP_GROOVE, best.structure, best.model)) == is_worth_it


@pytest.mark.parametrize("seed", range(20))
def test_longer_predictions_are_rescored_to_the_same_integer(seed):
    rng = random.Random(seed)
    sequence, model = random_sequence(rng, 45), random_model(rng)
    best = predict(sequence, model=model)
    score = evaluate(sequence, best.structure, model=model)
    assert (score.total, score.admissible) == (best.energy, True)


@pytest.mark.parametrize("parameters", PARAMETER_SETS)
@pytest.mark.parametrize("temperature", [0, 25, 37, 60])
def test_without_knots_the_minimum_is_viennarnas(parameters, temperature):
    rng = random.Random(temperature)
    model = PAPER.replace(mu_g=math.inf, parameters=parameters, temperature=temperature)
    name = "DNA_Mathews2004" if parameters == "DNA" else f"RNA_{parameters}"
    getattr(RNA, f"params_load_{name}")()
    try:
        for with_shape in False, False, True, True:
            sequence = random_sequence(rng, rng.randint(30, 150))
            compound = RNA.fold_compound(sequence, RNA.md(temperature=temperature, noLP=1))
            shape = (
                [rng.choice([-999, rng.expovariate(2)]) for _ in sequence] if with_shape else None
            )
            if with_shape:
                compound.sc_add_SHAPE_deigan([0, *shape], 1.8, -0.6)
            assert predict(sequence, model=model, shape=shape).energy == round(compound.mfe()[1], 2)
    finally:
        RNA.params_load_RNA_Turner2004()


def test_the_time_limit_gives_an_unproven_structure_no_worse_than_nested():
    sequence = random_sequence(random.Random(1), 149, "GC")
    nested = predict(sequence, model=PAPER, max_genus=0)
    with pytest.warns(UserWarning, match="time limit"):
        at_once = predict(sequence, model=PAPER, time_limit=0)
    with pytest.warns(UserWarning, match="time limit"):
        midway = solve(check_problem(sequence, check_options(model=PAPER)), Deadline(math.inf, 30))
    assert midway.search.knots.total[0] > 0
    for best in at_once, midway.prediction:
        assert not best.proven
        assert evaluate(sequence, best.structure, model=PAPER).total == best.energy <= nested.energy


@pytest.mark.parametrize(("hard_steps", "passes"), [(10**12, 1), (0, 2)])
def test_spans_with_scarce_3_prime_arms_are_ruled_out(monkeypatch, hard_steps, passes):
    """The effort is counted in pauses, not timed."""
    monkeypatch.setattr("assembler.exact.optimum._HARD_STEPS", hard_steps)
    problem = check_problem("G" * 60 + "C" * 60, check_options(model=PAPER))
    best = solve(problem, Deadline(math.inf, 60 * passes)).prediction
    assert (best.proven, len(best.structure.pairs)) == (True, 58)


def test_the_cache_is_named_after_every_source_of_compiled_code():
    sources = [
        path
        for path in ROOT.glob("assembler/**/*.py")
        if re.search("^@(kernel|helper)", path.read_text(), re.M)
    ]
    assert sources
    assert {path.parent for path in (*sources, Path(formulas.__file__))} <= set(
        compiler._COMPILED_FOLDERS
    )


def test_a_constraint_that_is_not_met_in_time_is_a_timeout():
    with pytest.raises(TimeoutError):
        predict(BWYV, constraint=str(BWYV_KNOT), time_limit=0)


def test_a_clash_names_only_the_positions_that_cause_it():
    with pytest.raises(InputError, match=r"max_genus 0 .* clash: pair \d+-\d+, pair \d+-\d+$"):
        predict(BWYV, constraint="xx" + str(BWYV_KNOT)[2:], max_genus=0)


def test_results_do_not_depend_on_what_else_runs():
    rng = random.Random(2)
    models = (
        PAPER,
        PAPER.replace(parameters="Langdon2018", temperature=21),
        PAPER.replace(parameters="Turner1999", temperature=22),
    )
    cases = [
        (sequence, model) for sequence in ("GC" * 20, random_sequence(rng, 90)) for model in models
    ]
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(lambda case: predict(case[0], model=case[1]), cases * 3))
    assert threaded == [predict(sequence, model=model) for sequence, model in cases] * 3


@pytest.mark.parametrize("sequence", ["A", "GC", "GGAACC", "A" * 150])
def test_what_cannot_pair_is_the_open_chain(sequence):
    best = predict(sequence)
    assert (best.structure, best.energy, best.proven) == (Structure(len(sequence)), 0, True)


def test_ambiguous_bases_stay_unpaired_with_one_warning():
    with pytest.warns(UserWarning, match="2 in all, the first 'N' at position 4") as caught:
        best = predict("GGGNGGAAACCYCCC")
    assert len(caught) == 1
    assert str(best.structure) == "(((.((...)).)))"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sequence": "A" * 501, "method": "exact"}, "501 nt.*at most 500"),
        ({"sequence": "A" * 1001}, "1,001 nt.*scan"),
        ({"max_genus": -1}, "max_genus is -1"),
        ({"time_limit": math.nan}, "time_limit is nan"),
        ({"method": "fast"}, "auto, exact, monte-carlo"),
        ({"model": "best"}, "a Model, an existing file or one of: turner"),
        ({"model": 3}, "model is 3"),
        ({"constraint": "..."}, "3 positions"),
        ({"constraint": "((" + "." * 24 + "))"}, "positions 2 and 27"),
        ({"shape": [0.1]}, "1 reactivities"),
        ({"shape": [math.inf] * 28}, "position 1 is inf"),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        predict(**{"sequence": BWYV} | options)


def test_the_kernels_also_run_as_plain_python():
    """Without the compiler, numpy checks every index and warns of every overflow."""
    script = """
from tests.assembler.weights.test_ensemble import check_against_brute_force
from tests.assembler.sampler.test_sampler import check_running_values
for seed in range(6):
    check_against_brute_force(seed, with_data=seed % 2)
check_running_values(0, 40, 1500)
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    assert (
        subprocess.run(
            [sys.executable, "-W", "error::RuntimeWarning", "-c", script], cwd=ROOT, env=environment
        ).returncode
        == 0
    )


def test_some_known_optima():
    rows = [row for row in known_rows("optima.tsv") if "sequence" in row]
    assert (
        [predict(row["sequence"], model=PAPER).energy for row in rows]
        == [float(row["energy"]) for row in rows]
        != []
    )


@needs_data
def test_all_reference_optima_are_reproduced_and_proven():
    rows = list(
        csv.DictReader((DATA / "cases/optima.tsv").read_text().splitlines(), delimiter="\t")
    )
    sequences = {
        (name, record.name): record.sequence
        for name in {row["set"] for row in rows}
        for record in read(DATA / f"reference/{name}.dbn")
    }
    assert len(rows) == 663
    for row in rows:
        best = predict(sequences[row["set"], row["id"]], model=PAPER)
        assert (best.energy, best.proven) == (float(row["energy"]), True), row["id"]
        assert evaluate(best.sequence, best.structure, model=PAPER).total == best.energy


def test_a_model_is_also_given_by_name_or_path(tmp_path):
    PAPER.save(path := tmp_path / "mine.toml")
    for model in "paper", path, str(path):
        assert predict(BWYV, model=model) == predict(BWYV, model=PAPER)
        assert evaluate(BWYV, BWYV_KNOT, model=model).total == -12.58
