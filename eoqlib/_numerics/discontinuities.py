"""Discontinuity detection: where a function of one variable has steps, kinks or narrow peaks.

Any quadrature rule steps over a feature that falls between its nodes: ``quad`` misses one day's
promotion in three years. So the function is fitted once with a piecewise polynomial, which is
tested against 4,608 samples, and later integrals start from the fit's breakpoints. A feature that
is narrower than the gap between two samples, about 1/4000 of the range, can still be missed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from scipy.interpolate import PPoly

from eoqlib._numerics import Array
from eoqlib._numerics.adaptive import DEGREE, PROBES, RULE, Panels

Curve: TypeAlias = Callable[[Array], Array]

#: Shares of the range: evenly spread, and crowded towards the start.
SAMPLES = np.sort(np.append((np.arange(4096) + 0.5) / 4096, np.geomspace(1e-9, 0.05, 512)))
_MOST_SOUGHT = 2000  # discontinuities in one round; a function with more is probably noise

# Row i is the Legendre polynomial of degree i on [0, 1], as coefficients of 1, x, x²...
_TO_POWERS = np.zeros((DEGREE + 1, DEGREE + 1))
for _i in range(DEGREE + 1):
    _TO_POWERS[_i, : _i + 1] = Legendre.basis(_i, domain=[0, 1]).convert(kind=Polynomial).coef


@dataclass(frozen=True)
class Fit:
    """A piecewise polynomial approximation of a function."""

    panels: Panels
    #: False if it has a step, a kink or a narrow peak, other than at its start.
    is_smooth: bool
    #: The greatest value that was seen.
    maximum: float
    #: Whether it is 0 at all the samples, or at all but a stray one or two.
    is_nearly_zero: bool

    @property
    def breakpoints(self) -> Array:
        """The points at which one panel meets the next."""
        return self.panels.low[1:]

    @property
    def mean(self) -> float:
        return self.panels.totals(self.panels.values).sum() / self.panels.width.sum()

    def curve(self) -> Curve:
        """Return the fit as a function of rows of points. A row may not straddle a breakpoint."""
        return _curve(self.panels)


def fit(f: Curve, begin: float, end: float) -> Fit:
    """Fit f, which may be infinite at ``begin``."""
    x = begin + (end - begin) * SAMPLES
    sampled, has_discontinuity = f(x), False
    ends = np.array([begin, end])
    panels = Panels(np.zeros(2, dtype=int), ends, lambda _, points: f(points)[None], ends[:1])
    while True:
        unconverged, at = panels.unconverged(), np.full(len(panels.low), np.nan)
        # Beside the start, a large error is more likely to mean that f is infinite there.
        sought = unconverged & (panels.low - begin >= panels.width)
        if 0 < sought.sum() <= _MOST_SOUGHT:
            at[sought] = _locate(f, panels.low[sought], panels.width[sought])
            has_discontinuity |= not np.isnan(at).all()
        if not (panels.split(unconverged, at) or _split_at_missed_samples(panels, x, sampled)):
            break
    is_narrow = panels.width < 0.03 * (panels.low - begin)
    maximum, is_nearly_zero = (
        max(sampled.max(), panels.values.max()),
        np.count_nonzero(sampled) <= 2,
    )
    return Fit(panels, not (has_discontinuity or is_narrow.any()), maximum, bool(is_nearly_zero))


def _locate(f: Curve, low: Array, width: Array) -> Array:
    """Locate a step or a kink in each panel. The result is NaN where none is found.

    Each round samples nine points and keeps the three neighbours with the largest second
    difference, until the bracket is as narrow as floats allow.
    """
    rows, grid = np.arange(len(low)), np.linspace(0, 1, 9)
    left, right = low + width * PROBES[0], low + width * PROBES[1]
    differences = []
    for _ in range(24):
        x = left[:, None] + (right - left)[:, None] * grid
        values = f(x)
        second_difference = abs(np.diff(values, 2))
        sharpest = second_difference.argmax(axis=1)
        left, right = x[rows, sharpest], x[rows, sharpest + 2]
        differences.append(second_difference[rows, sharpest])
    # Each round is 4 times narrower than the last. That divides the second difference by 16 on a
    # smooth curve, by 4 at a kink, and by 1 at a step. Four rounds divide it by 65,536, 256 or 1,
    # and the threshold lies between the first two. By the sixth round a kink stands out from the
    # curve around it, and in the tenth it is still above rounding error.
    earlier, later = differences[5], differences[9]
    shrinks_slowly = later > earlier / 4096
    is_above_rounding = later > 1e-13 * abs(values).max(axis=1)
    is_sharp = shrinks_slowly & is_above_rounding
    is_inside = (low + 1e-9 * width < left) & (right < low + (1 - 1e-9) * width)
    return np.where(is_sharp & is_inside, right, np.nan)


def _split_at_missed_samples(panels: Panels, x: Array, sampled: Array) -> bool:
    """Split wherever the fit misses a sample, which reveals a feature between its nodes."""
    panel = np.searchsorted(panels.low, x, side="right") - 1
    error = abs(_curve(panels)(x[:, None])[:, 0] - sampled) * panels.width[panel]
    is_missed = (error > 1e-7 * panels.totals(panels.values).sum()) & (x > panels.low[panel])
    at = np.full(len(panels.low), np.nan)
    at[panel[is_missed]] = x[is_missed]
    return panels.split(~np.isnan(at), at)


def _curve(panels: Panels) -> Curve:
    # Panel i is stretched over [i, i + 1], since powers of a tiny width would underflow.
    low, width = panels.low, panels.width
    powers = (panels.values[0] @ RULE.to_series.T) @ _TO_POWERS
    pieces = PPoly(powers.T[::-1], np.arange(len(low) + 1))

    def curve(x: Array) -> Array:
        # The row's middle picks the panel, so rounding cannot carry a point across a step.
        middle = x.mean(axis=-1, keepdims=True)
        panel = np.maximum(np.searchsorted(low, middle, side="right") - 1, 0)
        return pieces(panel + np.clip((x - low[panel]) / width[panel], 0, 1 - 1e-11))

    return curve
