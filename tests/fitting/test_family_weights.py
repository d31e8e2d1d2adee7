import random
from concurrent.futures import ThreadPoolExecutor

from assembler import predict
from energy import Model
from fitting import families
from fitting.references import Reference
from tests.cases import BWYV, BWYV_KNOT


def covarying_rows(count):
    rng, rows = random.Random(0), [BWYV]
    for _ in range(count):
        bases = [rng.choice("ACGU") if rng.random() < 0.3 else base for base in BWYV]
        for i, j in BWYV_KNOT.pairs:
            bases[i], bases[j] = rng.choice(["GC", "CG", "AU", "UA"])
        rows.append("".join(bases))
    return rows


def test_the_weights_learn_to_trust_covariation_over_a_wrong_model():
    rows = covarying_rows(8)
    model = Model().replace(knot_start=24)
    case = families.Case(Reference("set", "k", BWYV, BWYV_KNOT), rows)
    with ThreadPoolExecutor(1) as executor:
        weights = families.fitted(
            "alignment", families.collect("alignment", [case], model, executor)
        )
    assert predict(BWYV, model=model).structure != BWYV_KNOT
    assert (
        predict(BWYV, model=model.replace(evidence=weights), alignment=rows).structure == BWYV_KNOT
    )
