from concurrent.futures import ThreadPoolExecutor

from assembler import predict
from energy import Model
from fitting import families
from fitting.references import Reference
from tests.cases import BWYV, BWYV_KNOT, covarying_rows


def test_the_weights_learn_to_trust_covariation_over_a_wrong_model():
    rows = covarying_rows(BWYV, BWYV_KNOT, 8)
    model = Model().replace(knot_start=24)
    case = families.Case(Reference("set", "k", BWYV, BWYV_KNOT), rows)
    with ThreadPoolExecutor(1) as executor:
        pools = families.pools_for("alignment", [case], executor)
        pools = families.collect("alignment", pools, model, executor)
    weights = families.named("alignment", families.fitted("alignment", pools))
    assert predict(BWYV, model=model).structure != BWYV_KNOT
    assert (
        predict(BWYV, model=model.replace(evidence=weights), alignment=rows).structure == BWYV_KNOT
    )
