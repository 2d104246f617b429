"""The lowest point on [0, 1] of many curves at once: a scan, then Newton steps in every valley.

scipy's ``minimize_scalar`` takes one curve at a time, and finds only one valley. Its elementwise
``find_minimum`` takes many, but needs scipy 1.15, and with it a solve takes about four times as
long and gives k to fewer digits.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from eoqlib._numerics import Array

#: Given points with one column for each curve, the curves' heights there.
Curves: TypeAlias = Callable[[Array], Array]


def _grid(steps: int) -> Array:
    """Points that crowd towards the ends, where valleys are narrow.

    The two just inside the ends tell an optimum at an end from one close by.
    """
    inner = np.sin(np.arange(1, steps) * np.pi / (2 * steps)) ** 2
    return np.array([0, 1e-9, *inner, 1 - 1e-9, 1])


_GRIDS = {steps: _grid(steps) for steps in (2, 10, 50)}
_EITHER_SIDE = np.array([[-1.0], [0.0], [1.0]])


def minimise(
    curves: Curves,
    restrict: Callable[[Array], Curves],
    *,
    rough: bool = False,
    narrow: bool = False,
) -> tuple[Array, Array]:
    """The lowest point (x, height) of each curve. A flat curve gets x = 1.

    ``restrict(columns)`` gives those of the curves alone. A ``rough`` curve may have narrow
    valleys, and corners. A ``narrow`` one is a small part of a curve, and needs fewer points.
    """
    grid = _GRIDS[(50 if rough else 10) // (5 if narrow else 1)]
    scan = curves(grid[:, None])
    best, lowest = grid[scan.argmin(axis=0)], scan.min(axis=0)
    is_valley = (scan[1:-1] < scan[:-2]) & (scan[1:-1] <= scan[2:])
    left_side, curve = np.nonzero(is_valley)
    if curve.size:
        valleys, bracket = restrict(curve), left_side + np.arange(3)[:, None]
        x, height = _descend(valleys, grid[bracket], scan[bracket, curve])
        if rough:
            x, height = _zoom(valleys, x, height)
        np.minimum.at(lowest, curve, height)
        is_deepest = height == lowest[curve]
        best[curve[is_deepest]] = x[is_deepest]
    tied = lowest + 1e-15 * abs(lowest)  # an end wins where only rounding separates it
    return np.where(scan[-1] <= tied, 1, np.where(scan[0] <= tied, 0, best)), lowest


@np.errstate(all="ignore")  # a straight stretch has no bend to divide by
def _descend(curves: Curves, bracket: Array, heights: Array) -> tuple[Array, Array]:
    """Newton's method on differences, bisecting whenever a step would leave the bracket."""
    (low, x, high), (f_low, fx, f_high) = bracket, heights
    left_slope, right_slope = (fx - f_low) / (x - low), (f_high - fx) / (high - x)
    vertex = (low + x) / 2 - left_slope * (high - low) / 2 / (right_slope - left_slope)
    trial = np.where((low < vertex) & (vertex < high), vertex, x)  # of the parabola through them
    done = np.zeros(x.shape, dtype=bool)
    for _ in range(100):
        h = np.minimum(2e-5, np.minimum(trial, 1 - trial) / 8)
        before, here, after = curves(trial + h * _EITHER_SIDE)
        slope, bend = (after - before) / (2 * h), (after - 2 * here + before) / (h * h)

        is_lower = here <= fx
        is_past_bottom = np.where(is_lower, slope > 0, trial > x)
        low, high = np.where(is_past_bottom, low, trial), np.where(is_past_bottom, trial, high)
        x, fx = np.where(is_lower, trial, x), np.minimum(here, fx)

        step = slope / bend
        newton = trial - step
        is_safe = (bend > 0) & (low <= newton) & (newton <= high)
        left_to_gain = abs(slope * np.where(is_safe, step, high - low))
        arrived = ~done & ((left_to_gain <= 1e-14 * abs(here)) | (high - low < 1e-13))
        # So close to the bottom, one more step sharpens x but cannot change the height.
        x = np.where(arrived & is_safe & is_lower, newton, x)
        done |= arrived
        if done.all():
            break
        trial = np.where(done, x, np.where(is_safe, newton, (low + high) / 2))
    return x, fx


def _zoom(curves: Curves, x: Array, fx: Array) -> tuple[Array, Array]:
    """Differences blur a corner, so look for its tip on ever finer grids."""
    columns = np.arange(len(x))
    for reach in 4e-5 / 4.0 ** np.arange(7):
        trial = np.clip(x + reach * np.linspace(-1, 1, 9)[:, None], 0, 1)
        heights = curves(trial)
        best = heights.argmin(axis=0), columns
        is_lower = heights[best] < fx - 1e-13 * abs(fx)
        x, fx = np.where(is_lower, trial[best], x), np.where(is_lower, heights[best], fx)
    return x, fx
