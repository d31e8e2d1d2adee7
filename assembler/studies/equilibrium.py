"""How two strands share out between free strands and their three dimers."""

import math

import numpy as np

_HALVINGS, _LEAST_LOG = 80, -3000.0


def equilibrium(totals: tuple[float, float], constants: dict[str, float]) -> dict[str, float]:
    """`constants` are the logarithms of the association constants of AB, AA and BB, in L/mol.

    A long duplex has a constant beyond the range of floats, so all sums are of logarithms.
    """
    total_a, total_b = (math.log(total) if total else -math.inf for total in totals)

    def species(a: float) -> dict[str, float]:
        # Free B solves b · linear + 2 · K_BB · b² = total.
        linear = np.logaddexp(0, constants["AB"] + a)
        root = np.logaddexp(2 * linear, math.log(8) + constants["BB"] + total_b) / 2
        b = float(math.log(2) + total_b - np.logaddexp(linear, root))
        dimers = {"AB": a + b, "AA": 2 * a, "BB": 2 * b}
        return {"A": a, "B": b} | {name: own + constants[name] for name, own in dimers.items()}

    low, high = _LEAST_LOG, max(_LEAST_LOG, total_a)
    for _ in range(_HALVINGS):
        found = species(middle := (low + high) / 2)
        held = np.logaddexp.reduce([middle, found["AB"], math.log(2) + found["AA"]])
        low, high = (middle, high) if held < total_a else (low, middle)
    return {name: math.exp(value) for name, value in species(high).items()}
