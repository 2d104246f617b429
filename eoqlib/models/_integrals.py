"""The integrals that the models are made of, accurate where textbook forms divide by zero."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy.special import exprel, roots_legendre

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = float | Array


def stream(lasting: Values, *, discount: Values = 0.0, growth: Values = 0.0) -> Array:
    """The present value of a flow that starts at one unit per unit of time."""
    return line(growth - discount, lasting)


def stock_needed(lasting: Values, *, drain: Values, growth: Values = 0.0) -> Array:
    """The stock that just meets a demand which starts at one unit per unit of time.

    Demand grows at the rate ``growth``. The stock also shrinks in proportion to itself, at the
    rate ``drain``: it spoils, or it draws extra sales.
    """
    return line(drain + growth, lasting)


def stock_area(
    lasting: Values, *, drain: Values, discount: Values = 0.0, growth: Values = 0.0
) -> Array:
    """The discounted area under that stock's curve, from its delivery until it runs out."""
    return triangle(-drain - discount, drain + growth, lasting)


def backlog_area(lasting: Values, *, discount: Values, growth: Values = 0.0) -> Array:
    """The discounted area under the backlog of such a demand, from the moment it starts."""
    return triangle(growth, -discount, lasting)


def line(rate: Values, x: Values) -> Array:
    """∫₀ˣ exp(rate·t) dt."""
    return x * exprel(rate * x)


def triangle(p: Values, q: Values, x: Values) -> Array:
    """∫₀ˣ exp(p·t) ∫ₜˣ exp(q·u) du dt.

    It equals x² times the second divided difference of exp at 0, qx and (p + q)x. Dividing by
    the widest of the three gaps avoids cancellation; when all are narrow, a series takes over.
    """
    small, large = np.minimum(q, p + q), np.maximum(q, p + q)
    top, middle, bottom = (
        np.maximum(large, 0),
        np.minimum(np.maximum(small, 0), large),
        np.minimum(small, 0),
    )
    u, v = (middle - top) * x, (bottom - top) * x
    difference = (exprel(u) - np.exp(u) * exprel(v - u)) / np.maximum(-v, _NARROW)
    narrow = v > -_NARROW
    if narrow.any():
        total, product = u + v, u * v
        second = total * total - product
        series = 1 / 2 + total / 6 + second / 24 + total * (second - product) / 120
        difference = np.where(narrow, series, difference)
    return x * x * np.exp(top * x) * difference


_NARROW = 2e-3  # both the series and the quotient are good to 1e-13 here


class Gauss:
    """Gauss-Legendre quadrature over [0, x], with its nodes along a new first axis.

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
        nodes, self._weights, self._running = gauss_rule(2 * int(3.5 + 2.4 * worst**0.5))
        self._x = x
        self.t: Array = np.multiply.outer(nodes, x)

    def total(self, f: Array) -> Array:
        """∫₀ˣ f, from its values at the nodes."""
        return self._x * (self._weights @ f.reshape(len(f), -1)).reshape(f.shape[1:])

    def running(self, f: Array) -> Array:
        """∫₀ᵗ f at each node t."""
        return self._x * (self._running @ f.reshape(len(f), -1)).reshape(f.shape)


class _Joined:
    """Two Gauss rules end to end, used as one."""

    def __init__(self, first: Gauss, second: Gauss) -> None:
        self._first, self._second, self._cut = first, second, len(first.t)
        self.t: Array = np.concatenate([first.t, first._x + second.t])

    def total(self, f: Array) -> Array:
        return self._first.total(f[: self._cut]) + self._second.total(f[self._cut :])

    def running(self, f: Array) -> Array:
        early, late = f[: self._cut], f[self._cut :]
        carried = self._first.total(early)
        return np.concatenate([self._first.running(early), carried + self._second.running(late)])


def over_ages(oldest: Array, *, drain: Values, discount: Values) -> Gauss:
    """A rule for the ages of a stock whose rate of drain is at most ``drain``."""
    # Past 1500 the opening stock overflows, and more nodes would not help.
    return Gauss(oldest, np.minimum(drain * oldest, 1500) + abs(discount) * oldest)


def over_waits(longest: Array, *, impatience: Values, discount: Values) -> Gauss | _Joined:
    """A rule for waits, when the share of customers who stay is exp(-impatience·wait)."""
    # Under 1e-17 of them accept a wait of 40/impatience, so longer waits need few nodes.
    patient = np.minimum(longest, 40 / np.maximum(impatience, 1e-300))
    rule, rest = Gauss(patient, (impatience + np.abs(discount)) * patient), longest - patient
    return _Joined(rule, Gauss(rest, abs(discount) * rest)) if rest.any() else rule


@cache
def legendre_nodes(count: int) -> tuple[Array, Array]:
    """Gauss's nodes on [0, 1], and the matrix that turns values there into a Legendre series."""
    nodes, weights = roots_legendre(count)
    to_series = legendre.legvander(nodes, count - 1).T * weights
    return (nodes + 1) / 2, to_series * (np.arange(count)[:, None] + 0.5)


@cache
def gauss_rule(count: int) -> tuple[Array, Array, Array]:
    """The nodes, their weights, and the matrix that gives the integral up to each node."""
    nodes, to_series = legendre_nodes(count)
    running = legendre.legvander(2 * nodes - 1, count) @ legendre.legint(to_series, lbnd=-1)
    return nodes, to_series[0], running / 2
