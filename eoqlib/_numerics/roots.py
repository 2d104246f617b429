"""Bracketed roots of many increasing functions at once, by Chandrupatla's method.

The method is scipy's. This wrapper handles targets outside the bracket, and overflow inside it.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from eoqlib._numerics import Array


def bracketed_root(
    f: Callable[[Array, Array], Array],
    target: Array,
    bracket: tuple[Array, Array],
    f_bracket: tuple[Array, Array],
) -> Array:
    """Solve f(x) = target for each function, to 13 digits of its target, which must be above 0.

    ``f(which, x)`` evaluates the functions numbered ``which``, at one point each. ``f_bracket``
    holds their values at the two ends of the bracket. A function that is too high or too low
    throughout gets the nearer end, and overflow counts as too high.

    >>> ends = np.zeros(2), np.full(2, 3.0)
    >>> bracketed_root(lambda _, x: x**2, np.array([4, 10]), ends, (ends[0], ends[1] ** 2)).round(9)
    array([2., 3.])
    """

    def residual(x: Array, which: Array) -> Array:
        return np.fmin(f(which, x) / target[which] - 1, 1e300)

    root = np.where(f_bracket[0] >= target, *bracket).astype(float)
    which = np.flatnonzero((f_bracket[0] < target) & ~(f_bracket[1] <= target))
    if len(which):
        ends = bracket[0][which], bracket[1][which]
        root[which] = find_root(residual, ends, args=(which,), tolerances={"fatol": 1e-13}).x
    return root
