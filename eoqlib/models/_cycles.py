"""A run of equal cycles, and sums over the dates on which they start."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import exprel

from eoqlib._numerics import Array, Values

_BLOCK = 2**14  # dates held at once: small enough for the processor's cache


@dataclass(frozen=True)
class Cycles:
    """``count`` cycles of one ``length``, the first starting on the date ``first``.

    Cycles that are ``truncated`` end when their inventory runs out, and so have no shortage. The
    weights of one such cycle also serve any shorter one that starts on the same date.
    """

    first: Values
    length: Array
    count: int | Array
    truncated: bool = False

    def discounted(self, rate: Values) -> Array:
        """Σ exp(-rate·t) over the starts t, as a geometric series."""
        step = -rate * self.length
        return np.exp(-rate * self.first) * self.count * exprel(step * self.count) / exprel(step)

    def total(self, f: Callable[[Array], tuple[Array, ...]]) -> tuple[Array, ...]:
        """Σ f(t) over the starts t, for each of the arrays that f returns."""
        most = int(np.asarray(self.count).max(initial=1))
        last = np.maximum(self.count - 1, 0)
        step = max(_BLOCK // max(self.length.size, 1), 1)
        totals: Values = 0.0
        for begin in range(0, most, step):
            # Cycle numbers go on a new first axis. A run that has ended repeats its last date,
            # so that f is never asked about a date beyond it, and those terms are left out.
            j = np.arange(begin, min(begin + step, most)).reshape(-1, *[1] * self.length.ndim)
            terms = as_tuple(f(self.first + np.minimum(j, last) * self.length), like=j)
            inside = j < self.count
            totals = totals + np.array([(term * inside).sum(axis=0) for term in terms])
        return tuple(np.asarray(totals))

    def smooth_total(
        self, f: Callable[[Array], tuple[Array, ...]], breaks: object
    ) -> tuple[Array, ...]:
        """The same as :meth:`total`. A model written for version 0.2.0 may call it."""
        return self.total(f)


def as_tuple(arrays: Any, like: Array) -> Any:
    """Wrap a lone array in a tuple, since unpacking it by its rows would give wrong sums."""
    if isinstance(arrays, np.ndarray | float) and np.ndim(arrays) <= np.ndim(like):
        return (arrays,)
    return arrays
