"""Expected price indices by quadrature over the random rates."""

from typing import Any

import numpy as np
from scipy.special import roots_hermitenorm, roots_legendre

from eoqlib._numerics import Array
from eoqlib.models._inflation import Normal, Regime, Uniform, log_mgf

_NORMAL, _UNIFORM = roots_hermitenorm(128), roots_legendre(64)


def expected_index(inflation: Any, *dates: Array) -> Array:
    """E[J(date₁)·J(date₂)···] for the price index J. Independent rates multiply."""
    periods = inflation
    if type(inflation) is not tuple:
        periods = [Regime(start=0, internal=inflation, external=0, internal_weight=1)]
    product, until = np.ones(dates[0].shape), np.inf
    for period in reversed(periods):
        exposure = np.sum([np.clip(t - period.start, 0, until - period.start) for t in dates], 0)
        product *= _growth(period.internal, period.internal_weight * exposure)
        product *= _growth(period.external, (1 - period.internal_weight) * exposure)
        until = period.start
    return product


def _growth(rate: Any, time: Array) -> Array:
    if isinstance(rate, float):
        return np.exp(rate * time)
    if type(rate) is Normal:
        rates, weights = rate.mean + rate.variance**0.5 * _NORMAL[0], _NORMAL[1]
    elif type(rate) is Uniform:
        rates, weights = rate.low + (rate.high - rate.low) * (_UNIFORM[0] + 1) / 2, _UNIFORM[1]
    else:  # a reader's distribution tells nothing but its mgf
        return np.exp(log_mgf(rate, time))
    return np.exp(np.outer(time, rates) + np.log(weights / weights.sum())).sum(axis=1)
