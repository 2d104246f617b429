"""The stock and the areas under stock and backlog curves that the models are made of."""

import numpy as np

from eoqlib._numerics import Array, Values
from eoqlib._numerics.exponentials import line, triangle
from eoqlib._numerics.quadrature import Gauss, Joined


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


def over_ages(oldest: Array, *, drain: Values, discount: Values) -> Gauss:
    """A rule for the ages of a stock whose rate of drain is at most ``drain``."""
    # Past 1500 the opening stock overflows, and more nodes would not help.
    return Gauss(oldest, np.minimum(drain * oldest, 1500) + abs(discount) * oldest)


def over_waits(longest: Array, *, impatience: Values, discount: Values) -> Gauss | Joined:
    """A rule for waits, when the share of customers who stay is exp(-impatience·wait)."""
    # Under 1e-17 of them accept a wait of 40/impatience, so longer waits need few nodes.
    patient = np.minimum(longest, 40 / np.maximum(impatience, 1e-300))
    rule, rest = Gauss(patient, (impatience + np.abs(discount)) * patient), longest - patient
    return Joined(rule, Gauss(rest, abs(discount) * rest)) if rest.any() else rule
