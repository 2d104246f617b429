"""Minimisation of many functions on [0, 1] at once: a grid search, then safeguarded Newton steps.

Every local minimum of the grid is refined, and the lowest is returned. The grid has 13 points, or
53 for a function with kinks. A minimum is missed if it makes no local minimum among their values.

scipy's ``minimize_scalar`` takes one function at a time. Its elementwise ``find_minimum`` takes
many, but needs more evaluations and locates the minimum to fewer digits.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from eoqlib._numerics import Array

#: Evaluates many functions, at points that have one column for each function.
Functions: TypeAlias = Callable[[Array], Array]


def _grid(steps: int) -> Array:
    """Return Chebyshev points, which crowd towards the ends, where minima are narrow.

    Two more points just inside the ends distinguish a minimum at an end from one close by.
    """
    inner = np.sin(np.arange(1, steps) * np.pi / (2 * steps)) ** 2
    return np.array([0, 1e-9, *inner, 1 - 1e-9, 1])


_GRIDS = {steps: _grid(steps) for steps in (2, 10, 50)}
_EITHER_SIDE = np.array([[-1.0], [0.0], [1.0]])


def minimise(
    f: Functions,
    restrict: Callable[[Array], Functions],
    *,
    smooth: bool = True,
    narrow: bool = False,
) -> tuple[Array, Array]:
    """Return each function's minimiser and its minimum. A constant function gets x = 1.

    ``restrict(columns)`` selects some of the functions. Unless they are ``smooth``, the grid is
    finer and kinks are allowed for. A ``narrow`` range needs fewer grid points.
    """
    grid = _GRIDS[(10 if smooth else 50) // (5 if narrow else 1)]
    on_grid = f(grid[:, None])
    best, lowest = grid[on_grid.argmin(axis=0)], on_grid.min(axis=0)
    is_local_minimum = (on_grid[1:-1] < on_grid[:-2]) & (on_grid[1:-1] <= on_grid[2:])
    left_side, column = np.nonzero(is_local_minimum)
    if column.size:
        local, bracket = restrict(column), left_side + np.arange(3)[:, None]
        x, value = _newton(local, grid[bracket], on_grid[bracket, column])
        if not smooth:
            x, value = _refine_on_grids(local, x, value)
        np.minimum.at(lowest, column, value)
        is_lowest = value == lowest[column]
        best[column[is_lowest]] = x[is_lowest]
    tied = lowest + 1e-15 * abs(lowest)  # an end wins where only rounding separates it
    return np.where(on_grid[-1] <= tied, 1, np.where(on_grid[0] <= tied, 0, best)), lowest


@np.errstate(all="ignore")  # a linear stretch has no curvature to divide by
def _newton(f: Functions, bracket: Array, values: Array) -> tuple[Array, Array]:
    """Apply Newton's method with finite differences, and bisect if a step leaves the bracket."""
    (low, x, high), (f_low, fx, f_high) = bracket, values
    left_slope, right_slope = (fx - f_low) / (x - low), (f_high - fx) / (high - x)
    vertex = (low + x) / 2 - left_slope * (high - low) / 2 / (right_slope - left_slope)
    trial = np.where((low < vertex) & (vertex < high), vertex, x)  # of the parabola through them
    done = np.zeros(x.shape, dtype=bool)
    for _ in range(100):
        h = np.minimum(2e-5, np.minimum(trial, 1 - trial) / 8)
        before, here, after = f(trial + h * _EITHER_SIDE)
        gradient, curvature = (after - before) / (2 * h), (after - 2 * here + before) / (h * h)

        is_lower = here <= fx
        is_past_minimum = np.where(is_lower, gradient > 0, trial > x)
        low, high = np.where(is_past_minimum, low, trial), np.where(is_past_minimum, trial, high)
        x, fx = np.where(is_lower, trial, x), np.minimum(here, fx)

        step = gradient / curvature
        newton = trial - step
        is_safe = (curvature > 0) & (low <= newton) & (newton <= high)
        predicted_gain = abs(gradient * np.where(is_safe, step, high - low))
        has_converged = ~done & ((predicted_gain <= 1e-14 * abs(here)) | (high - low < 1e-13))
        # This close to the minimum, one more step refines x but cannot change the value.
        x = np.where(has_converged & is_safe & is_lower, newton, x)
        done |= has_converged
        if done.all():
            break
        trial = np.where(done, x, np.where(is_safe, newton, (low + high) / 2))
    return x, fx


def _refine_on_grids(f: Functions, x: Array, fx: Array) -> tuple[Array, Array]:
    """Search ever finer grids around x, since finite differences blur a minimum at a kink."""
    columns = np.arange(len(x))
    for radius in 4e-5 / 4.0 ** np.arange(7):
        trial = np.clip(x + radius * np.linspace(-1, 1, 9)[:, None], 0, 1)
        values = f(trial)
        best = values.argmin(axis=0), columns
        is_lower = values[best] < fx - 1e-13 * abs(fx)
        x, fx = np.where(is_lower, trial[best], x), np.where(is_lower, values[best], fx)
    return x, fx
