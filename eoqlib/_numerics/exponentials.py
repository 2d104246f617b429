"""Integrals of exponentials, accurate where the textbook forms divide by zero."""

import numpy as np
from scipy.special import exprel

from eoqlib._numerics import Array, Values

_NARROW = 2e-3  # both the series and the quotient are good to 1e-13 here


def line(rate: Values, x: Values) -> Array:
    """∫₀ˣ exp(rate·t) dt."""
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
