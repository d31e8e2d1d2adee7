import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from assembler import predict
from energy import Structure, evaluate
from fitting.__main__ import collect_rivals, fit_model
from fitting.features import TERMS, count_terms, model_with, values_of
from fitting.folds import assign_folds
from fitting.objective import SETTINGS
from fitting.references import Reference
from fitting.scores import print_accuracy
from tests.cases import BWYV, BWYV_KNOT, PAPER, random_model, random_sequence


@pytest.mark.parametrize("seed", range(10))
def test_counted_terms_give_the_energy_under_any_values(seed):
    rng = random.Random(seed)
    sequence = random_sequence(rng, 50)
    structures = [
        predict(sequence, model=random_model(rng), max_genus=cap).structure for cap in (0, None)
    ]
    model = model_with(PAPER, np.array([rng.uniform(0, 1) for _ in TERMS]))
    fixed, counts = count_terms(sequence, structures, PAPER)
    energies = [evaluate(sequence, structure, model=model).total for structure in structures]
    # Each knot's reach term is rounded down to 0.01.
    assert fixed + counts @ values_of(model) == pytest.approx(energies, abs=0.03)


def test_folds_keep_similar_sequences_and_families_together():
    rng = random.Random(0)
    sequences = [random_sequence(rng, 80) for _ in range(20)]
    names = [f"RF{k % 10:05}_{k}" for k in range(20)] + [f"variant{k}" for k in range(20)]
    sequences += [sequence[:40] + "A" + sequence[41:] for sequence in sequences]
    references = [
        Reference("set", *both, Structure(80)) for both in zip(names, sequences, strict=True)
    ]
    folds = assign_folds(references, 5, seed=0).reshape(4, 10)
    assert (folds == folds[0]).all()
    assert np.bincount(folds[0]).tolist() == [2] * 5


def test_a_fit_repeats_and_learns_to_find_a_missed_knot():
    references, start = [Reference("set", "bwyv", BWYV, BWYV_KNOT)], PAPER.replace(knot_start=10)
    assert predict(BWYV, model=start).structure != BWYV_KNOT
    with ThreadPoolExecutor(1) as executor:
        first, second = (
            fit_model(
                references,
                collect_rivals(references, start, [SETTINGS["turner"]], 2, 0, executor),
                start,
                SETTINGS["turner"],
            )
            for _ in range(2)
        )
    assert first == second
    assert not first.corrections
    assert predict(BWYV, model=first).structure == BWYV_KNOT


def test_the_accuracy_table(capsys):
    hairpin = Structure(28, BWYV_KNOT.pairs[:5])
    references = [Reference("a", "knot", BWYV, BWYV_KNOT), Reference("b", "hairpin", BWYV, hairpin)]
    print_accuracy(
        "", references, {"right": [BWYV_KNOT, hairpin], "knotty": [BWYV_KNOT] * 2}, "right"
    )
    row = "| knotty | 1.000 | 0.714 | 0.857 | 0.67 | 100.0% | 100.0% | -0.143 to -0.143 |"
    assert row in capsys.readouterr().out
