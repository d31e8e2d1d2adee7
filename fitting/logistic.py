"""Logistic regression with a Gaussian prior."""

from typing import Any

import numpy as np
from scipy import optimize, special

from energy.thermo.tables import Floats


def fit_logistic(features: Floats, outcomes: Any, penalty: Any, offset: Any = 0.0) -> Floats:
    """`penalty` is the prior's precision, and `offset` is added to every row's log odds."""

    def loss(weights: Floats) -> tuple[float, Floats]:
        odds = features @ weights + offset
        value = np.logaddexp(0, odds).sum() - odds @ outcomes + (penalty * weights**2).sum() / 2
        return value, (special.expit(odds) - outcomes) @ features + penalty * weights

    start = np.zeros(features.shape[1])
    return np.asarray(optimize.minimize(loss, start, jac=True, method="L-BFGS-B").x)
