"""The integrals that the models are made of: inventory levels, and the areas under their curves."""

import numpy as np
from scipy.special import exprel

from eoqlib._numerics import Array, Values
from eoqlib._numerics.quadrature import Gauss, Joined

_NARROW = 2e-3  # both the series and the quotient are good to 1e-13 here


def line(rate: Values, x: Values) -> Array:
    """∫₀ˣ exp(rate·t) dt, which stays accurate as the rate goes to 0."""
    return x * exprel(rate * x)


def triangle(p: Values, q: Values, x: Values) -> Array:
    """∫₀ˣ exp(p·t) ∫ₜˣ exp(q·u) du dt.

    It equals x² times the second divided difference of exp at 0, qx and (p + q)x. Dividing by
    the widest of the three gaps avoids cancellation; when all are narrow, a series takes over.
    """
    small, large = np.minimum(q, p + q), np.maximum(q, p + q)
    top = np.maximum(large, 0)
    middle = np.minimum(np.maximum(small, 0), large)
    bottom = np.minimum(small, 0)
    u, v = (middle - top) * x, (bottom - top) * x
    difference = (exprel(u) - np.exp(u) * exprel(v - u)) / np.maximum(-v, _NARROW)
    narrow = v > -_NARROW
    if narrow.any():
        total, product = u + v, u * v
        second = total * total - product
        series = 1 / 2 + total / 6 + second / 24 + total * (second - product) / 120
        difference = np.where(narrow, series, difference)
    return x * x * np.exp(top * x) * difference


def stream(lasting: Values, *, discount: Values = 0.0, growth: Values = 0.0) -> Array:
    """The present value of a flow that starts at one unit per unit of time."""
    return line(growth - discount, lasting)


def stock_needed(lasting: Values, *, drain: Values, growth: Values = 0.0) -> Array:
    """The stock that just meets a demand which starts at one unit per unit of time.

    Demand grows at the rate ``growth``. The stock also shrinks in proportion to itself, at the
    rate ``drain``: it deteriorates, or it draws extra sales.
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


def over_ages(oldest: Array, *, drain: Values, discount: Values) -> Gauss:
    """A quadrature rule over the ages of a stock that shrinks at a rate of at most ``drain``."""
    # Past 1500 the opening stock overflows, and more nodes would not help.
    return Gauss(oldest, np.minimum(drain * oldest, 1500) + abs(discount) * oldest)


def over_waits(longest: Array, *, impatience: Values, discount: Values) -> Gauss | Joined:
    """A quadrature rule over waits, when a share exp(-impatience·wait) of customers stay."""
    # Under 1e-17 of them accept a wait of 40/impatience, so longer waits need few nodes.
    patient = np.minimum(longest, 40 / np.maximum(impatience, 1e-300))
    rule, rest = Gauss(patient, (impatience + np.abs(discount)) * patient), longest - patient
    return Joined(rule, Gauss(rest, abs(discount) * rest)) if rest.any() else rule


def least_present_value(
    lasting: Values, *, discount: Values, within: Array, growth: Values = 0.0
) -> Array:
    """A lower bound on a stream's value, if each part is paid ``within`` this long of its date."""
    return stream(lasting, discount=discount, growth=growth) * np.exp(-np.abs(discount) * within)


def least_unit_cost(bought: Values, lost: Values, waiting: Values) -> Array:
    """A lower bound on the cost of a unit of demand, if at least a share ``waiting`` will wait."""
    return np.minimum(bought, waiting * bought + (1 - waiting) * lost)
