"""A continuous distribution as a list of values with weights, by the tanh-sinh rule.

An expectation is an integral over the quantiles. This rule crowds its nodes towards both tails,
down to probabilities of 1e-298, which is where E[exp(r·t)] gets its size from when t is large.
The quantiles are found once, and each expectation is then a weighted sum, about 300 times
quicker than scipy's ``expect``. One solve needs thousands of expectations.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import expit

from eoqlib._numerics import Array

_STEPS = (np.arange(1556) + 0.5) / 256
_TAILS = expit(-np.pi * np.sinh(_STEPS))  # probabilities, from 1/2 down
_LOG_WEIGHTS = np.log(np.cosh(_STEPS) * _TAILS * (1 - _TAILS))


def weighted_values(
    below: Callable[[Array], Array], above: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """Rising values, and the logarithms of their weights, which need not sum to 1.

    ``below(p)`` is the value with the probability p below it, and ``above(p)`` with p above it.
    """
    values = np.append(below(_TAILS[::-1]), above(_TAILS))
    log_weights = np.append(_LOG_WEIGHTS[::-1], _LOG_WEIGHTS)
    known = np.isfinite(values)
    return values[known], log_weights[known]
