"""Adaptive Gauss-Legendre quadrature over many intervals at once, keeping the antiderivatives.

Each interval is divided into *panels*, and the integrand is interpolated at 16 nodes on each. A
panel whose estimated error is too large is split. The target is nine digits, also across kinks,
steps and singular ends, but a feature that falls between all the nodes goes unseen. The module
``discontinuities`` finds those beforehand.

scipy's ``quad`` is adaptive too, but keeps only the total. Keeping the polynomials makes the
integral up to any point a look-up.
"""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre

from eoqlib._numerics import Array, Values, quadrature
from eoqlib._numerics.groups import sum_of_earlier, sum_of_later
from eoqlib._numerics.roots import bracketed_root

#: Takes each panel's interval and points, and returns values indexed by (function, panel, point).
Evaluate: TypeAlias = Callable[[Array, Array], Array]

DEGREE = 15
RULE = quadrature.rule(DEGREE + 1)
# A step could hide between a panel's end and its outermost node, so each end has a probe.
PROBES = np.array([1e-10, 1 - 1e-10])
_POINTS = np.append(RULE.nodes, PROBES)
_PREDICT_PROBES = legendre.legvander(2 * PROBES - 1, DEGREE) @ RULE.to_series
_LAST_TWO_TERMS = RULE.to_series[-2:]
_TOLERANCE = 1e-9  # on a panel's error, as a share of its interval's integral
_LOOSEST_TOLERANCE = 5e-7  # the same, where a panel is too narrow to be split
_MOST_ADDED = 100_000  # panels, after which a function is taken to be noise


class Panels:
    """The panels between neighbouring breakpoints, in order of interval and then of position.

    ``point[i]`` is a breakpoint of the interval numbered ``interval[i]``, and both ends of every
    interval must be listed. A function may be infinite just after one of the
    ``singularities``.
    """

    def __init__(
        self, interval: Array, point: Array, evaluate: Evaluate, singularities: Array
    ) -> None:
        order = np.lexsort((point, interval))
        interval, point = interval[order], point[order].astype(float)
        is_panel = (interval[:-1] == interval[1:]) & (point[:-1] < point[1:])
        self.interval = interval[:-1][is_panel]
        self.low, self.high = point[:-1][is_panel], point[1:][is_panel]
        self._evaluate, self._singularities = evaluate, singularities
        self._most = 4 * len(self.low) + _MOST_ADDED
        #: The functions' values at each panel's nodes, and the estimated interpolation error.
        self.values, self._error = self._sample(slice(None))

    @property
    def width(self) -> Array:
        return self.high - self.low

    @property
    def nodes(self) -> Array:
        return self.low[:, None] + self.width[:, None] * RULE.nodes

    def totals(self, f: Array) -> Array:
        """∫ f over each panel, from its values at the nodes."""
        return f @ RULE.weights * self.width

    def cumulative(self, f: Array) -> Array:
        """∫ f from its interval's start to each node."""
        earlier_panels = sum_of_earlier(self.totals(f), self.interval)
        return earlier_panels[..., None] + f @ RULE.cumulative.T * self.width[:, None]

    def unconverged(self, derived: Array | None = None) -> Array:
        """Mark the panels whose error is too large, for the integrands or for ``derived`` ones."""
        values = self.values if derived is None else derived
        error = self._error if derived is None else _truncation_error(derived)
        whole = self._over_interval(self.totals(values))
        # Where a function is far below its mean, the tolerance is relative to its local size.
        at_own_size = values.max(axis=-1) * self._over_interval(self.width)
        allowed = _TOLERANCE * np.clip(at_own_size, 1e-6 * whole, whole)
        return (error * self.width > allowed).any(axis=0)

    def split(self, marked: Array, at: Values = np.nan) -> bool:
        """Split the marked panels, apart from any too narrow. Returns whether one was split.

        A panel is split ``at`` its given position, or in the middle if that is NaN.
        """
        marked = marked & (self.width > 2e-13 * self.high + 1e-290)
        if not marked.any() or len(marked) > self._most:
            return False
        share = np.where(
            self._is_singular(self.low), 1 / 8, 1 / 2
        )  # close in faster on a singularity
        point = np.where(np.isnan(at), self.low + share * self.width, at)[marked]

        parent = np.repeat(np.arange(len(marked)), 1 + marked)  # a marked panel is listed twice
        left = np.flatnonzero(parent[:-1] == parent[1:])
        self.interval = self.interval[parent]
        self.low, self.high = self.low[parent], self.high[parent]
        self.high[left] = self.low[left + 1] = point
        is_new = marked[parent]
        self.values, self._error = self.values[:, parent], self._error[:, parent]
        self.values[:, is_new], self._error[:, is_new] = self._sample(is_new)
        return True

    def failure(self, usual: Array) -> tuple[int, float] | None:
        """Return a function whose integral lacks six digits, and where it fails, or else None.

        ``usual`` is each function's mean, which sets the tolerance where the function is near 0.
        """
        whole = self._over_interval(self.totals(self.values))
        at_usual_size = np.multiply.outer(usual, self._over_interval(self.width))
        error = self._error * self.width / np.maximum(whole, at_usual_size)
        failed = self._over_interval(np.where(error > _TOLERANCE, error, 0)) > _LOOSEST_TOLERANCE
        if not failed.any():
            return None
        function, panel = np.unravel_index(np.nanargmax(error * failed), error.shape)
        return int(function), float(self.low[panel])

    def _sample(self, which: Array | slice) -> tuple[Array, Array]:
        low = self.low[which]
        points = low[:, None] + self.width[which, None] * _POINTS
        # Beside a singularity, the first probe is moved to a node and then ignored.
        is_singular, first_probe = self._is_singular(low), len(RULE.nodes)
        points[is_singular, first_probe] = points[is_singular, 0]
        found = self._evaluate(self.interval[which], points)
        values, probed = found[..., :first_probe].copy(), found[..., first_probe:]
        residual = abs(values @ _PREDICT_PROBES.T - probed)
        residual[:, is_singular, 0] = 0
        return values, _truncation_error(values) + residual[..., 0] + residual[..., 1]

    def _is_singular(self, low: Array) -> Array:
        return (low == self._singularities[:, None]).any(axis=0)

    def _over_interval(self, amounts: Array) -> Array:
        """Give each panel the sum of the amounts over all the panels of its interval."""
        is_first = np.append(True, self.interval[1:] != self.interval[:-1])
        sums = np.add.reduceat(amounts, np.flatnonzero(is_first), axis=-1)
        return sums[..., is_first.cumsum() - 1]


def _truncation_error(values: Array) -> Array:
    """Estimate the interpolation error from the last two terms of the Legendre series."""
    terms = abs(values @ _LAST_TWO_TERMS.T)
    return terms[..., 0] + terms[..., 1]


def _to_mean(end: int) -> Array:
    """Return the matrix that maps nodal values to the series of their mean from u to -1 or 1.

    A mean times a width keeps its digits over a tiny part of a panel, where the difference of
    two integrals would not.
    """
    integrals = legendre.legint(RULE.to_series, lbnd=end)
    distance = [-end, 1]  # u - end
    return np.array([legendre.legdiv(integral, distance)[0] for integral in integrals.T])


_MEAN_BEFORE, _MEAN_AFTER = _to_mean(-1), _to_mean(1)


class Antiderivatives:
    """Integrals with one variable limit, read from the panels' polynomials.

    The functions in ``before`` are integrated up to a point, and those in ``after`` from that point
    on. Each has a name, and is given by its values at the panels' nodes.
    """

    def __init__(
        self, panels: Panels, before: Mapping[str, Array], after: Mapping[str, Array]
    ) -> None:
        self._names = [*before, *after]
        self._is_before = np.array([name in before for name in self._names])
        self._low, self._high = panels.low, panels.high
        # Interval i has the panels from _first[i] up to, but not including, _first[i + 1].
        self._first = np.searchsorted(panels.interval, np.arange(panels.interval[-1] + 2))
        self._halvings = int(np.diff(self._first).max() - 1).bit_length()

        means = [f @ _MEAN_BEFORE for f in before.values()]
        means += [f @ _MEAN_AFTER for f in after.values()]
        self._means = np.stack(means, axis=1)  # by panel, function and term
        earlier = np.array([panels.totals(f) for f in before.values()])
        later = np.array([panels.totals(f) for f in after.values()]).reshape(-1, len(self._low))
        others = sum_of_earlier(earlier, panels.interval), sum_of_later(later, panels.interval)
        self._other_panels = np.concatenate(others).T.copy()  # by panel and function

    def __call__(self, interval: Array, x: Array) -> dict[str, Array]:
        """Return each function's integral, for each pair of an interval and a point in it."""
        panel = self._panel_of(interval, x, self._low)
        low, high = self._low[panel], self._high[panel]
        terms = legendre.legvander(2 * (x - low) / (high - low) - 1, DEGREE)
        mean = np.einsum("ijk,ik->ij", self._means[panel], terms)
        width = np.where(self._is_before, (x - low)[:, None], (high - x)[:, None])
        integrals = self._other_panels[panel] + mean * width
        return dict(zip(self._names, integrals.T, strict=True))

    def inverse(self, name: str, interval: Array, integral: Array) -> Array:
        """Find the point in each interval at which a function in ``before`` has this integral.

        The result is NaN where there is overflow.
        """
        function = self._names.index(name)
        earlier = self._other_panels[:, function]
        panel = self._panel_of(interval, integral, earlier)
        low, width = self._low[panel], self._high[panel] - self._low[panel]
        series = self._means[panel, function] * width[:, None]

        def within_panel(which: Array, share: Array) -> Array:
            terms = legendre.legvander(2 * share - 1, DEGREE)
            return share * np.einsum("ik,ik->i", series[which], terms)

        zero, whole, rest = np.zeros(len(panel)), series.sum(axis=1), integral - earlier[panel]
        rest[~np.isfinite(whole + rest)] = np.nan
        share = bracketed_root(within_panel, rest, (zero, zero + 1), (zero, whole))
        return np.where(np.isnan(rest), np.nan, low + width * share)

    def _panel_of(self, interval: Array, x: Array, at_low: Array) -> Array:
        """Find x by binary search in its interval's panels. ``at_low`` increases along them."""
        first, beyond = self._first[interval], self._first[interval + 1]
        for _ in range(self._halvings):
            middle = (first + beyond) // 2
            is_reached = at_low[middle] <= x
            first = np.where(is_reached, middle, first)
            beyond = np.where(is_reached, beyond, middle)
        return first
