"""Random inflation rates, and the moments of the price index that they drive."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Protocol, TypeAlias

import numpy as np
from scipy.special import exprel

from eoqlib._numerics import Array, Values
from eoqlib.models._parameters import ANY, SHARE, Checked, Range, parameter, record
from eoqlib.models._supplied import FromScipy, is_from_scipy, supplied_log_mgf


class Distribution(Protocol):
    """A random rate r, known through its moment generating function E[exp(r·t)]."""

    def mgf(self, t: Any, /) -> Any: ...


Rate: TypeAlias = float | Distribution


@record
class Normal(Checked):
    """A normally distributed inflation rate. The second argument is the *variance*.

    >>> print(f"{Normal(mean=0.08, variance=0.04).mgf(1):.4f}")
    1.1052
    """

    mean: float = parameter("μ", "mean rate", "1/time", ANY)
    variance: float = parameter("σ²", "variance of the rate", "1/time²")

    def mgf(self, t: Values) -> Values:
        """The expected growth of prices over time t."""
        return np.exp(self._log_mgf(np.asarray(t)))

    def _log_mgf(self, t: Array) -> Array:
        return t * (self.mean + self.variance / 2 * t)


@record
class Uniform(Checked):
    """An inflation rate spread evenly from ``low`` to ``high``.

    >>> print(f"{Uniform(low=0.04, high=0.12).mgf(1):.4f}")
    1.0836
    """

    low: float = parameter("a", "lowest rate", "1/time", ANY)
    high: float = parameter("b", "highest rate", "1/time", ANY)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.high < self.low:
            raise ValueError(f"high must be at least low ({self.low}), not {self.high}")

    def mgf(self, t: Values) -> Values:
        """The expected growth of prices over time t."""
        return np.exp(self._log_mgf(np.asarray(t)))

    def _log_mgf(self, t: Array) -> Array:
        low, high = self.low * t, self.high * t
        return np.maximum(low, high) + np.log(exprel(-abs(high - low)))


def check_rate(name: str, rate: Any, also: str = "") -> Rate:
    if callable(getattr(rate, "mgf", None)) and not isinstance(rate, type):
        if type(rate) not in (Normal, Uniform) and abs(log_mgf(rate, 1e-6)) > 0.01:
            raise ValueError(f"{name}: mgf(t) must approach 1 at t = 0, and {rate!r}'s does not")
        return rate
    if is_from_scipy(rate):
        return _from_scipy(name, rate)
    kinds = "a Normal, a Uniform, a scipy distribution or an object with an mgf(t) method"
    return Range(f"a finite number, {kinds}{also}", ANY.holds)(name, rate)


def _from_scipy(name: str, given: Any) -> Rate:
    if type(given).__name__.endswith("_gen"):
        raise TypeError(
            f"{name} must be a distribution with its arguments, such as "
            f"scipy.stats.norm(0.08, 0.02), not the family {given.name}"
        )
    rate = FromScipy.of(given)
    if rate.name == "norm":
        return Normal(mean=given.mean(), variance=given.var())
    if rate.name == "uniform":
        return Uniform(low=given.support()[0], high=given.support()[1])
    return rate


@record
class Regime(Checked):
    """A period of inflation, which lasts until the next one starts.

    Its rate is ``internal_weight * internal + (1 - internal_weight) * external``. Each part is a
    number or a distribution, drawn once for the period and independently of every other.

    >>> Regime(start=0, internal=Normal(mean=0.08, variance=0.004), external=0.06,
    ...        internal_weight=0.4).external
    0.06
    """

    start: float = parameter("H₁", "date on which the period starts", "time")
    internal: Rate = parameter("r₁", "the company's inflation rate", "1/time", check_rate)
    external: Rate = parameter("r₂", "the economy's inflation rate", "1/time", check_rate)
    internal_weight: float = parameter("w", "weight of the internal rate", "share", SHARE)


Inflation: TypeAlias = Rate | Sequence[Regime]


def check_inflation(name: str, inflation: Any) -> Inflation:
    if hasattr(inflation, "mgf") or not isinstance(inflation, list | tuple):
        return check_rate(name, inflation, ", or a list of Regime")
    if not all(isinstance(period, Regime) for period in inflation):
        raise TypeError(f"{name} as a list must hold only Regime objects, not {inflation!r}")
    starts = [period.start for period in inflation]
    if starts[:1] != [0] or any(a >= b for a, b in pairwise(starts)):
        raise ValueError(f"{name} periods must start at 0 and then rise, not start at {starts}")
    return tuple(inflation)


def draws(inflation: Any, *dates: Values) -> list[tuple[Rate, Values]]:
    """The independent rates, each with its multiplier in the log of J(date₁)·J(date₂)···"""
    if type(inflation) is not tuple:
        return [(inflation, sum(dates[1:], dates[0]))]
    ends = [*(period.start for period in inflation[1:]), np.inf]
    found = []
    for period, end in zip(inflation, ends, strict=True):
        spans = [np.minimum(np.maximum(t, period.start), end) - period.start for t in dates]
        span, weight = sum(spans[1:], spans[0]), period.internal_weight
        found += [(period.internal, weight * span), (period.external, (1 - weight) * span)]
    return found


def log_moment(inflation: Inflation, *dates: Values) -> Array:
    """log E[J(date₁)·J(date₂)···] for the price index J, which starts at 1."""
    terms = [log_mgf(rate, span) for rate, span in draws(inflation, *dates)]
    return sum(terms[1:], terms[0])


def log_mgf(rate: Any, t: Any) -> Array:
    if type(rate) in (Normal, Uniform):  # a subclass may have an mgf of its own
        return rate._log_mgf(t)
    if isinstance(rate, float | np.ndarray):
        return rate * t
    return supplied_log_mgf(rate, np.asarray(t, dtype=float))
