"""Gauss-Legendre quadrature that also gives the integral up to each of its nodes.

The nodes are scipy's. What scipy lacks is that running integral, which lets an integral of an
integral be found from one set of values, for a whole array of intervals at once. It is why Rajoria
is solved about 90 times faster than with ``quad`` (see ``make bench``). The panels use it too.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_legendre

from eoqlib._numerics import Array, Values


class Rule(NamedTuple):
    """A rule on [0, 1]. All but ``nodes`` multiply a function's values at the nodes."""

    nodes: Array
    #: Gives the integral from 0 to 1.
    weights: Array
    #: Gives the integral from 0 to each node.
    running: Array
    #: Gives the polynomial through the values, as a Legendre series in 2x - 1.
    to_series: Array


@cache
def rule(count: int) -> Rule:
    """The rule with this many nodes."""
    nodes, weights = roots_legendre(count)  # on [-1, 1]
    degree = np.arange(count)[:, None]
    to_series = legendre.legvander(nodes, count - 1).T * weights * (degree + 0.5)
    running = legendre.legvander(nodes, count) @ legendre.legint(to_series, lbnd=-1)
    return Rule((nodes + 1) / 2, weights / 2, running / 2, to_series)


class Gauss:
    """A rule over [0, x], with its nodes ``t`` along a new first axis.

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
        return self.x * (self._rule.running @ f.reshape(len(f), -1)).reshape(f.shape)


class Joined:
    """Two rules end to end, used as one."""

    def __init__(self, first: Gauss, second: Gauss) -> None:
        self._first, self._second, self._cut = first, second, len(first.t)
        self.t: Array = np.concatenate([first.t, first.x + second.t])

    def total(self, f: Array) -> Array:
        return self._first.total(f[: self._cut]) + self._second.total(f[self._cut :])

    def running(self, f: Array) -> Array:
        early, late = f[: self._cut], f[self._cut :]
        carried = self._first.total(early)
        return np.concatenate([self._first.running(early), carried + self._second.running(late)])
