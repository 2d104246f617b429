"""Integrals on either side of any point, read off the polynomials of some panels."""

from collections.abc import Mapping

import numpy as np
from numpy.polynomial import legendre

from eoqlib._numerics import Array
from eoqlib._numerics.groups import sum_of_earlier, sum_of_later
from eoqlib._numerics.panels import DEGREE, RULE, Panels
from eoqlib._numerics.roots import reach


def _to_mean(end: int) -> Array:
    """Turns values at the nodes into the series for their mean between u and an end, -1 or 1.

    A mean times a width keeps its digits over a tiny part of a panel, where the difference of
    two integrals would not.
    """
    integrals = legendre.legint(RULE.to_series, lbnd=end)
    distance = [-end, 1]  # u - end
    return np.array([legendre.legdiv(integral, distance)[0] for integral in integrals.T])


_MEAN_BEFORE, _MEAN_AFTER = _to_mean(-1), _to_mean(1)


class Lookup:
    """Integrates the functions ``before`` up to a point, and those ``after`` from that point on.

    Each function is named, and is given by its values at the panels' nodes.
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
        """Each function's integral, for each pair of an interval and a point in it."""
        panel = self._panel_of(interval, x, self._low)
        low, high = self._low[panel], self._high[panel]
        terms = legendre.legvander(2 * (x - low) / (high - low) - 1, DEGREE)
        mean = np.einsum("ijk,ik->ij", self._means[panel], terms)
        width = np.where(self._is_before, (x - low)[:, None], (high - x)[:, None])
        integrals = self._other_panels[panel] + mean * width
        return dict(zip(self._names, integrals.T, strict=True))

    def inverse(self, name: str, interval: Array, integral: Array) -> Array:
        """The point in each interval at which one of ``before`` has reached this integral.

        It is NaN where there is overflow.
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
        share = reach(within_panel, rest, (zero, zero + 1), (zero, whole))
        return np.where(np.isnan(rest), np.nan, low + width * share)

    def _panel_of(self, interval: Array, x: Array, at_low: Array) -> Array:
        """A binary search among each interval's own panels, by a number that rises along them."""
        first, beyond = self._first[interval], self._first[interval + 1]
        for _ in range(self._halvings):
            middle = (first + beyond) // 2
            is_reached = at_low[middle] <= x
            first = np.where(is_reached, middle, first)
            beyond = np.where(is_reached, beyond, middle)
        return first
