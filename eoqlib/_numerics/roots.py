"""Bracketed roots of many increasing functions at once, by Chandrupatla's method.

It interpolates through the last three points where that is safe, and otherwise bisects, so it
always converges. scipy's elementwise ``find_root`` is the same method, but its overhead on small
arrays makes models with production or two warehouses markedly slower to solve.
"""

from collections.abc import Callable

import numpy as np

from eoqlib._numerics import Array


@np.errstate(all="ignore")  # a guess that divides by 0 is not used
def bracketed_root(
    f: Callable[[Array, Array], Array],
    target: Array,
    bracket: tuple[Array, Array],
    f_bracket: tuple[Array, Array],
) -> Array:
    """Solve f(x) = target for each function, to 13 digits of its target.

    ``f(which, x)`` evaluates the functions numbered ``which``, at one point each. ``f_bracket``
    holds their values at the two ends of the bracket. A function that is too high or too low
    throughout gets the nearer end, and overflow counts as too high.

    >>> ends = np.zeros(2), np.full(2, 3.0)
    >>> bracketed_root(lambda _, x: x**2, np.array([4, 10]), ends, (ends[0], ends[1] ** 2)).round(9)
    array([2., 3.])
    """
    root = np.where(f_bracket[0] >= target, *bracket).astype(float)
    which = np.flatnonzero((f_bracket[0] < target) & ~(f_bracket[1] <= target))
    # The root lies between a, the newest point, and b. The point last dropped is c.
    a, b = (end[which] for end in bracket)
    fa, fb = (f_end[which] - target[which] for f_end in f_bracket)
    t = np.where(np.isfinite(fb), fa / (fa - fb), 0.5)
    for _ in range(200):
        if not len(which):
            break
        x = root[which] = a + t * (b - a)
        fx = f(which, x) - target[which]
        is_beside_a = (fx < 0) == (fa < 0)  # so overflow counts as too high
        c, fc = np.where(is_beside_a, a, b), np.where(is_beside_a, fa, fb)
        b, fb = np.where(is_beside_a, b, a), np.where(is_beside_a, fb, fa)
        goes_on = ~(abs(fx) <= 1e-13 * target[which]) & (abs(b - x) > 1e-15 * abs(x))
        which, a, b, c, fa, fb, fc = (part[goes_on] for part in (which, x, b, c, fx, fb, fc))

        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        is_safe = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi)
        guess = fa / (fb - fa) * fc / (fb - fc)
        guess += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        least = 4e-16 * abs(a / (b - a))  # so that the next point is a different float
        t = np.clip(np.where(is_safe, guess, 0.5), least, 1 - least)
    return root
