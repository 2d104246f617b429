"""Many intervals cut into panels, on each of which a function is as good as a polynomial.

A panel on which that fails is split. This finds kinks, steps and infinite ends without being
told of them, and then an integral up to any point is a look-up.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre

from eoqlib.models._integrals import Array, gauss_rule, legendre_nodes

#: Given each panel's interval and points, the values of some functions: (function, panel, point).
Evaluate: TypeAlias = Callable[[Array, Array], Array]

_NODES, _TO_SERIES = legendre_nodes(16)
_POINTS = np.append(_NODES, [1e-10, 1 - 1e-10])  # two probes see a step beyond the outer nodes
_TO_INTEGRAL = legendre.legint(_TO_SERIES, lbnd=-1) / 2
# The mean from a panel's start, which keeps its digits over a tiny part of the panel.
_TO_MEAN = np.array([legendre.legdiv(row, [0.5, 0.5])[0] for row in _TO_INTEGRAL.T]).T
_RUNNING = gauss_rule(16)[2]
_AT_PROBES = legendre.legvander(2 * _POINTS[-2:] - 1, 15) @ _TO_SERIES
_AIM = 1e-9  # a panel's error, as a share of its interval's integral
_WORST = 5e-7  # the same, for a panel that is too narrow to be split
_MOST_ADDED = 100_000


class Panels:
    """The panels between neighbouring cuts, in order of their interval and then of position.

    A function may be infinite just after one of the positions ``open_at``.
    """

    def __init__(self, interval: Array, cut: Array, evaluate: Evaluate, open_at: Array) -> None:
        keys = np.unique(interval + 1j * cut)  # complex numbers sort by their real part first
        inside = keys.real[:-1] == keys.real[1:]
        self.interval = keys.real[:-1][inside].astype(int)
        self.low, self.high = keys.imag[:-1][inside], keys.imag[1:][inside]
        self._evaluate, self._open_at = evaluate, open_at
        self._most = 4 * len(self.low) + _MOST_ADDED
        self._values = self._sample(slice(None))

    @property
    def width(self) -> Array:
        return self.high - self.low

    @property
    def nodes(self) -> Array:
        return self.low[:, None] + self.width[:, None] * _NODES

    @property
    def values(self) -> Array:
        """The functions at the nodes."""
        return self._values[..., :-2]

    def _is_open(self, low: Array) -> Array:
        return (low == self._open_at[:, None]).max(axis=0)

    def _sample(self, which: Array | slice) -> Array:
        low = self.low[which]
        points = low[:, None] + self.width[which, None] * _POINTS
        is_open = self._is_open(low)
        points[is_open, -2] = points[is_open, 0]
        values = self._evaluate(self.interval[which], points)
        values[:, is_open, -2] = values[:, is_open, :-2] @ _AT_PROBES[0]  # that probe is left out
        return values

    def errors(self, f: Array | None = None) -> Array:
        """How far each panel's integral may be off, for f or else for the functions themselves."""
        tail = abs((self.values if f is None else f) @ _TO_SERIES[-2:].T).sum(axis=-1)
        if f is None:
            tail += abs(self.values @ _AT_PROBES.T - self._values[..., -2:]).sum(axis=-1)
        return tail * self.width

    def rough(self, f: Array | None = None) -> Array:
        """Which panels are not yet good enough, for each function.

        Where a function is far below its mean, it is held to its own size, within reason.
        """
        values = self.values if f is None else f
        whole = self._per_interval(self.totals(values))
        own = values.max(axis=-1) * self._per_interval(self.width)
        return self.errors(f) > _AIM * np.clip(own, 1e-6 * whole, whole)

    def split(self, rough: Array) -> bool:
        """Split those of the marked panels that are wide enough. Returns whether any was."""
        rough = rough & (self.width > 2e-13 * self.high + 1e-290)
        if not rough.any() or len(rough) > self._most:
            return False
        old = np.repeat(np.arange(len(rough)), 1 + rough)
        first = np.flatnonzero(old[:-1] == old[1:])
        self.interval, self.low, self.high = self.interval[old], self.low[old], self.high[old]
        low = self.low[first]
        share = np.where(self._is_open(low), 1 / 8, 1 / 2)  # close in faster on those
        self.high[first] = self.low[first + 1] = low + share * (self.high[first] - low)
        self._values = self._values[:, old]
        self._values[:, rough[old]] = self._sample(rough[old])
        return True

    def refuse_if_inexact(self, names: Sequence[str], usual: Array, where: str) -> None:
        """``usual`` is each function's mean size, and ``where`` is the name of the position."""
        least = np.multiply.outer(usual, self._per_interval(self.width))
        share = self.errors() / np.maximum(self._per_interval(self.totals(self.values)), least)
        failed = self._per_interval(np.where(share > _AIM, share, 0)) > _WORST
        if failed.any():
            function, panel = np.unravel_index(np.nanargmax(share * failed), share.shape)
            raise ValueError(
                f"{names[int(function)]} cannot be integrated to six digits near {where} = "
                f"{self.low[panel]:.6g}: it is too steep or too ragged there, or it is random. "
                "A function may be infinite only at its start, which for spoiling is fresh_time"
            )

    def totals(self, f: Array) -> Array:
        """∫ f over each panel."""
        return f @ _TO_SERIES[0] * self.width

    def before(self, totals: Array) -> Array:
        """The sum of the earlier panels' totals, within each interval."""
        return _sums_before(totals, self.interval)

    def running(self, f: Array) -> Array:
        """∫ f from its interval's start to each node."""
        return self.before(self.totals(f))[..., None] + f @ _RUNNING.T * self.width[:, None]

    def fitted(self, x: Array) -> tuple[Array, Array]:
        """The panel of each point of the first interval, and the first polynomial's value there."""
        panel = np.searchsorted(self.low, x, side="right") - 1
        basis = legendre.legvander(2 * (x - self.low[panel]) / self.width[panel] - 1, 15)
        return panel, np.einsum("ij,ij->i", basis, (self.values[0] @ _TO_SERIES.T)[panel])

    def _per_interval(self, amounts: Array) -> Array:
        """Each panel's interval's sum."""
        starts = np.concatenate([[True], self.interval[1:] != self.interval[:-1]])
        return np.add.reduceat(amounts, np.flatnonzero(starts), axis=-1)[..., starts.cumsum() - 1]


class Integrals:
    """The integrals of ``heads`` from an interval's start, and of ``tails`` to its end."""

    def __init__(self, panels: Panels, heads: Array, tails: Array) -> None:
        self._keys = panels.interval + 1j * panels.low
        self._low, self._high, self._heads = panels.low, panels.high, len(heads)
        # Nodes are symmetric, so a tail is a head read backwards.
        f = np.concatenate([heads, tails[..., ::-1]])
        series = f @ _TO_MEAN.T
        series[len(heads) :, :, 1::2] *= -1
        after = _sums_before(panels.totals(tails)[:, ::-1], -panels.interval[::-1])[:, ::-1]
        self._outside = np.concatenate([panels.before(panels.totals(heads)), after]).T.copy()
        self._series = series.transpose(1, 0, 2).copy()

    def __call__(self, interval: Array, x: Array) -> Array:
        """One row for each point, and one column for each head and then each tail."""
        panel = np.searchsorted(self._keys, interval + 1j * x, side="right") - 1
        low, high = self._low[panel], self._high[panel]
        basis = legendre.legvander(2 * (x - low) / (high - low) - 1, 15)
        inside = np.einsum("ijk,ik->ij", self._series[panel], basis)
        inside[:, : self._heads] *= (x - low)[:, None]
        inside[:, self._heads :] *= (high - x)[:, None]
        return self._outside[panel] + inside


def ragged(counts: Array) -> tuple[Array, Array]:
    """For groups of these sizes laid end to end, each item's group and its place in that group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (counts.cumsum() - counts)[group]


def _sums_before(amounts: Array, group: Array) -> Array:
    """A cumsum within each group. One over all groups would let a huge group swamp the next."""
    sums = np.zeros(amounts.shape)
    sums[..., 1:] = np.where(group[1:] == group[:-1], amounts[..., :-1], 0)
    step = 1
    while (same := group[step:] == group[:-step]).any():
        sums[..., step:] += np.where(same, sums[..., :-step], 0)
        step *= 2
    return sums
