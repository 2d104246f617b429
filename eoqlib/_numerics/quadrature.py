"""Fixed quadrature rules: Gauss-Legendre for intervals, and tanh-sinh for distributions.

Both suppose a smooth integrand and make no estimate of their error. For any other integrand, see
``adaptive``. The Gauss-Legendre nodes are scipy's. What scipy lacks is the cumulative integral up
to each node, which gives a nested integral from one set of values, for many intervals at once.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import expit, roots_legendre

from eoqlib._numerics import Array, Values


class Rule(NamedTuple):
    """A rule on [0, 1]. All but ``nodes`` multiply a function's values at the nodes."""

    nodes: Array
    #: Gives the integral from 0 to 1.
    weights: Array
    #: Gives the integral from 0 to each node.
    cumulative: Array
    #: Gives the polynomial through the values, as a Legendre series in 2x - 1.
    to_series: Array


@cache
def rule(count: int) -> Rule:
    """Return the Gauss-Legendre rule with this many nodes."""
    nodes, weights = roots_legendre(count)  # on [-1, 1]
    degree = np.arange(count)[:, None]
    to_series = legendre.legvander(nodes, count - 1).T * weights * (degree + 0.5)
    cumulative = legendre.legvander(nodes, count) @ legendre.legint(to_series, lbnd=-1)
    return Rule((nodes + 1) / 2, weights / 2, cumulative / 2, to_series)


class Gauss:
    """A Gauss-Legendre rule over [0, x], with its nodes ``t`` along a new first axis.

    ``steepness`` bounds the change over the interval in the logarithm of the integrand. It sets
    the number of nodes so that the error stays below 1e-11.
    """

    def __init__(self, x: Array, steepness: Values) -> None:
        worst = float(np.max(steepness, initial=0))
        if not worst <= 1e5:
            raise ValueError(
                f"a rate times the cycle length reaches {worst:.3g}, and at most 1e5 can be "
                "integrated; check that the rates and the horizon use the same unit of time"
            )
        self._rule = rule(2 * int(3.5 + 2.4 * worst**0.5))
        self.x = x
        self.t: Array = np.multiply.outer(self._rule.nodes, x)

    def total(self, f: Array) -> Array:
        """∫₀ˣ f, from its values at the nodes."""
        return self.x * (self._rule.weights @ f.reshape(len(f), -1)).reshape(f.shape[1:])

    def running(self, f: Array) -> Array:
        """∫₀ᵗ f at each node t."""
        return self.x * (self._rule.cumulative @ f.reshape(len(f), -1)).reshape(f.shape)


class Joined:
    """A composite of two rules, the second starting where the first ends."""

    def __init__(self, first: Gauss, second: Gauss) -> None:
        self._first, self._second, self._cut = first, second, len(first.t)
        self.t: Array = np.concatenate([first.t, first.x + second.t])

    def total(self, f: Array) -> Array:
        return self._first.total(f[: self._cut]) + self._second.total(f[self._cut :])

    def running(self, f: Array) -> Array:
        early, late = f[: self._cut], f[self._cut :]
        carried = self._first.total(early)
        return np.concatenate([self._first.running(early), carried + self._second.running(late)])


_STEPS = (np.arange(1556) + 0.5) / 256
_TAILS = expit(-np.pi * np.sinh(_STEPS))  # probabilities, from 1/2 down
_LOG_WEIGHTS = np.log(np.cosh(_STEPS) * _TAILS * (1 - _TAILS))


def tanh_sinh(
    below: Callable[[Array], Array], above: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """Discretise a distribution: return increasing values, and the logarithms of their weights.

    An expectation is an integral over the quantiles. The tanh-sinh rule crowds its nodes towards
    both tails, down to probabilities of 1e-298, which dominate E[exp(r·t)] when t is large. One
    solve needs thousands of expectations, so scipy's ``expect`` would be too slow. The weights
    need not sum to 1.

    ``below(p)`` is the value with the probability p below it, and ``above(p)`` with p above it.
    """
    values = np.append(below(_TAILS[::-1]), above(_TAILS))
    log_weights = np.append(_LOG_WEIGHTS[::-1], _LOG_WEIGHTS)
    known = np.isfinite(values)
    return values[known], log_weights[known]
