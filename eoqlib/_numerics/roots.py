"""Where each of many rising curves reaches a height.

scipy's ``brentq`` takes one curve at a time, and its elementwise ``find_root`` needs scipy 1.15.
"""

from collections.abc import Callable

import numpy as np

from eoqlib._numerics import Array


@np.errstate(all="ignore")  # a guess that divides by 0 is not used
def reach(
    curves: Callable[[Array, Array], Array],
    height: Array,
    ends: tuple[Array, Array],
    at_ends: tuple[Array, Array],
) -> Array:
    """The point between its ``ends`` at which each curve has its height, to 13 digits of that.

    ``curves(which, x)`` gives the heights of some of them, at one point each. A curve that is too
    high or too low throughout gets the nearer end. This is Chandrupatla's method: it interpolates
    through the last three points where that is safe, and otherwise halves the bracket.

    >>> ends = np.zeros(2), np.full(2, 3.0)
    >>> reach(lambda _, x: x**2, np.array([4.0, 10.0]), ends, (ends[0], ends[1] ** 2)).round(9)
    array([2., 3.])
    """
    found = np.where(at_ends[0] >= height, *ends).astype(float)
    which = np.flatnonzero((at_ends[0] < height) & ~(at_ends[1] <= height))
    # The root lies between a, the newest point, and b. The point last dropped is c.
    a, b = (end[which] for end in ends)
    fa, fb = (at_end[which] - height[which] for at_end in at_ends)
    share = np.where(np.isfinite(fb), fa / (fa - fb), 0.5)
    for _ in range(200):
        if not len(which):
            break
        x = found[which] = a + share * (b - a)
        fx = curves(which, x) - height[which]
        is_beside_a = (fx < 0) == (fa < 0)  # so overflow counts as too high
        c, fc = np.where(is_beside_a, a, b), np.where(is_beside_a, fa, fb)
        b, fb = np.where(is_beside_a, b, a), np.where(is_beside_a, fb, fa)
        goes_on = ~(abs(fx) <= 1e-13 * height[which]) & (abs(b - x) > 1e-15 * abs(x))
        which, a, b, c, fa, fb, fc = (part[goes_on] for part in (which, x, b, c, fx, fb, fc))

        along, up = (a - b) / (c - b), (fa - fb) / (fc - fb)
        is_safe = (up**2 < along) & ((1 - up) ** 2 < 1 - along)
        guess = fa / (fb - fa) * fc / (fb - fc)
        guess += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        least = 4e-16 * abs(a / (b - a))  # so that the next point is a different float
        share = np.clip(np.where(is_safe, guess, 0.5), least, 1 - least)
    return found
