"""Integration over many intervals at once, to nine digits, across kinks, steps and infinite ends.

Each interval is cut into *panels*, and a polynomial is put through 16 values of the function on
each. A panel whose polynomial fits badly is split. scipy's ``quad`` works in the same way, but it
keeps only the total. We keep the polynomials, so an integral up to any point is then a look-up.
That is why a Custom is solved 15 to 100 times faster than with ``quad`` (see ``make bench``).
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre

from eoqlib._numerics import Array, Values, gauss
from eoqlib._numerics.groups import sum_of_earlier

#: Given each panel's interval and points, the values of some functions: (function, panel, point).
Evaluate: TypeAlias = Callable[[Array, Array], Array]

DEGREE = 15
RULE = gauss.rule(DEGREE + 1)
# A step could hide between a panel's end and its outermost node, so each end has a probe.
PROBES = np.array([1e-10, 1 - 1e-10])
_POINTS = np.append(RULE.nodes, PROBES)
_PREDICT_PROBES = legendre.legvander(2 * PROBES - 1, DEGREE) @ RULE.to_series
_LAST_TWO_TERMS = RULE.to_series[-2:]
_AIM = 1e-9  # a panel's error, as a share of its interval's integral
_WORST = 5e-7  # the same, for panels that are too narrow to be split
_MOST_ADDED = 100_000  # panels, after which a function is taken to be noise


class Panels:
    """The panels between neighbouring cuts, in order of their interval and then of position.

    ``cut[i]`` is a position in the interval numbered ``interval[i]``, and the cuts include both
    ends of every interval. A function may be infinite just after one of the ``poles``.
    """

    def __init__(self, interval: Array, cut: Array, evaluate: Evaluate, poles: Array) -> None:
        order = np.lexsort((cut, interval))
        interval, cut = interval[order], cut[order].astype(float)
        is_panel = (interval[:-1] == interval[1:]) & (cut[:-1] < cut[1:])
        self.interval = interval[:-1][is_panel]
        self.low, self.high = cut[:-1][is_panel], cut[1:][is_panel]
        self._evaluate, self._poles = evaluate, poles
        self._most = 4 * len(self.low) + _MOST_ADDED
        #: The functions at each panel's nodes, and how far their polynomials may be from them.
        self.values, self._misfit = self._sample(slice(None))

    @property
    def width(self) -> Array:
        return self.high - self.low

    @property
    def nodes(self) -> Array:
        return self.low[:, None] + self.width[:, None] * RULE.nodes

    def totals(self, f: Array) -> Array:
        """∫ f over each panel, from its values at the nodes."""
        return f @ RULE.weights * self.width

    def running(self, f: Array) -> Array:
        """∫ f from its interval's start to each node."""
        earlier_panels = sum_of_earlier(self.totals(f), self.interval)
        return earlier_panels[..., None] + f @ RULE.running.T * self.width[:, None]

    def rough(self, derived: Array | None = None) -> Array:
        """Which panels fit some function badly: one of their own, or one ``derived`` from those."""
        values = self.values if derived is None else derived
        misfit = self._misfit if derived is None else _size_of_last_terms(derived)
        whole = self._over_interval(self.totals(values))
        # Where a function is far below its mean, it is held to its own size, within reason.
        at_own_size = values.max(axis=-1) * self._over_interval(self.width)
        allowed = _AIM * np.clip(at_own_size, 1e-6 * whole, whole)
        return (misfit * self.width > allowed).any(axis=0)

    def split(self, marked: Array, at: Values = np.nan) -> bool:
        """Split the marked panels, apart from any too narrow. Returns whether one was split.

        A panel is split ``at`` its given position, or in the middle if that is NaN.
        """
        marked = marked & (self.width > 2e-13 * self.high + 1e-290)
        if not marked.any() or len(marked) > self._most:
            return False
        share = np.where(self._starts_at_pole(self.low), 1 / 8, 1 / 2)  # close in faster on a pole
        cut = np.where(np.isnan(at), self.low + share * self.width, at)[marked]

        parent = np.repeat(np.arange(len(marked)), 1 + marked)  # a marked panel is listed twice
        left = np.flatnonzero(parent[:-1] == parent[1:])
        self.interval = self.interval[parent]
        self.low, self.high = self.low[parent], self.high[parent]
        self.high[left] = self.low[left + 1] = cut
        is_new = marked[parent]
        self.values, self._misfit = self.values[:, parent], self._misfit[:, parent]
        self.values[:, is_new], self._misfit[:, is_new] = self._sample(is_new)
        return True

    def failure(self, usual: Array) -> tuple[int, float] | None:
        """A function that is still not right to six digits, and where; or None if all are.

        ``usual`` is each function's mean size, for intervals in which it is nearly nothing.
        """
        whole = self._over_interval(self.totals(self.values))
        at_usual_size = np.multiply.outer(usual, self._over_interval(self.width))
        error = self._misfit * self.width / np.maximum(whole, at_usual_size)
        failed = self._over_interval(np.where(error > _AIM, error, 0)) > _WORST
        if not failed.any():
            return None
        function, panel = np.unravel_index(np.nanargmax(error * failed), error.shape)
        return int(function), float(self.low[panel])

    def _sample(self, which: Array | slice) -> tuple[Array, Array]:
        low = self.low[which]
        points = low[:, None] + self.width[which, None] * _POINTS
        # Beside a pole, the first probe is moved out of harm's way and then ignored.
        at_pole, first_probe = self._starts_at_pole(low), len(RULE.nodes)
        points[at_pole, first_probe] = points[at_pole, 0]
        found = self._evaluate(self.interval[which], points)
        values, probed = found[..., :first_probe].copy(), found[..., first_probe:]
        surprise = abs(values @ _PREDICT_PROBES.T - probed)
        surprise[:, at_pole, 0] = 0
        return values, _size_of_last_terms(values) + surprise[..., 0] + surprise[..., 1]

    def _starts_at_pole(self, low: Array) -> Array:
        return (low == self._poles[:, None]).any(axis=0)

    def _over_interval(self, amounts: Array) -> Array:
        """For each panel, the sum of the amounts over all the panels of its interval."""
        is_first = np.append(True, self.interval[1:] != self.interval[:-1])
        sums = np.add.reduceat(amounts, np.flatnonzero(is_first), axis=-1)
        return sums[..., is_first.cumsum() - 1]


def _size_of_last_terms(values: Array) -> Array:
    """A polynomial whose last two terms are tiny has caught all that there is in a function."""
    terms = abs(values @ _LAST_TWO_TERMS.T)
    return terms[..., 0] + terms[..., 1]
