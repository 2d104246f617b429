"""Random inflation rates, and the moments of the price index that they drive."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Protocol, Self, TypeAlias

import numpy as np
from scipy.special import exprel, softmax

from eoqlib._numerics import Array, Values
from eoqlib._numerics.quadrature import tanh_sinh
from eoqlib.models._parameters import ANY, SHARE, Checked, Range, parameter, record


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
        r"""Compute the moment generating function, which is the expected growth of prices.

        .. math:: E[e^{rt}] = e^{\mu t + \sigma^2 t^2 / 2}

        Parameters
        ----------
        t : float or ndarray
            The time over which prices grow.

        Returns
        -------
        float or ndarray
            The expected price index at time t.

        Examples
        --------
        >>> print(f"{Normal(mean=0.08, variance=0.04).mgf(2):.4f}")
        1.2712
        """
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
        r"""Compute the moment generating function, which is the expected growth of prices.

        .. math:: E[e^{rt}] = \frac{e^{bt} - e^{at}}{(b - a)\,t}

        Parameters
        ----------
        t : float or ndarray
            The time over which prices grow.

        Returns
        -------
        float or ndarray
            The expected price index at time t.

        Examples
        --------
        >>> print(f"{Uniform(low=0.04, high=0.12).mgf(2):.4f}")
        1.1748
        """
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
    """List the independent rates, each with its multiplier in the log of J(date₁)·J(date₂)···"""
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


_HEAVY = "its tail is too heavy. They must be finite up to twice the horizon, so bound it"
_GAPS = (
    "it has gaps or deep troughs. Give it as an object with an mgf(t) method, or as a list of "
    "rates with scipy.stats.rv_discrete(values=...)"
)


def supplied_log_mgf(rate: Any, t: Array) -> Array:
    """Return the log of a reader's mgf, which is called for one t at a time, and never for t = 0.

    Given an array, it might average over the array and so give a wrong answer with no error.
    At t = 0 a textbook formula is often 0/0, and every mgf is 1.
    """
    times, where = np.unique(t, return_inverse=True)
    if isinstance(rate, FromScipy):
        return rate.log_mgf(times)[where].reshape(t.shape)
    found = np.array([_one_value(rate, x) if x else 1.0 for x in times.tolist()])
    valid = np.isfinite(found) & (found > 0)
    if not valid.all():
        raise ValueError(
            f"inflation: mgf({times[~valid][0]:g}) of {rate!r} is {found[~valid][0]}; "
            "it must be finite and above 0 up to twice the horizon"
        )
    return np.log(found)[where].reshape(t.shape)


def _one_value(rate: Any, t: float) -> float:
    errors = []
    for argument in (t, np.array([t])):  # the second, for an mgf that takes only arrays
        try:
            return float(np.asarray(rate.mgf(argument)).item())
        except Exception as error:  # a reader's function may raise anything
            errors.append(error)
    first = errors[0]
    raise ValueError(f"inflation: mgf({t:g}) of {rate!r} gave no number: {first}") from first


def is_from_scipy(rate: Any) -> bool:
    return not isinstance(rate, type) and (hasattr(rate, "ppf") or hasattr(rate, "icdf"))


@dataclass(frozen=True, eq=False)
class FromScipy:
    """One of scipy's distributions, discretised as rates with weights."""

    name: str
    rates: Array = field(repr=False)
    log_weights: Array = field(repr=False)
    #: False if the rates are the distribution's only values, and so need no check.
    sampled: bool = field(repr=False)

    @classmethod
    def of(cls, given: Any) -> Self:
        family = getattr(given, "dist", given)
        name = getattr(family, "name", type(family).__name__)
        with np.errstate(all="ignore"):
            if hasattr(family, "xk"):  # a list of values and their probabilities
                moved = given.mean() - family.xk @ family.pk
                return cls(name, family.xk + moved, np.log(family.pk), sampled=False)
            low, high = (
                (given.ppf, given.isf) if hasattr(given, "ppf") else (given.icdf, given.iccdf)
            )
            if np.shape(low(0.5)) or not np.isfinite(low(0.5)):
                raise ValueError(
                    f"inflation: scipy's {name} needs one valid value for each argument"
                )
            return cls(name, *tanh_sinh(low, high), sampled=True)

    @property
    def mean(self) -> float:
        return float(softmax(self.log_weights) @ self.rates)

    def mgf(self, t: float) -> float:
        return float(np.exp(self.log_mgf(np.array([t]))[0]))

    def log_mgf(self, times: Array) -> Array:
        logs, weights = np.empty(len(times)), np.exp(self.log_weights)
        for begin in range(0, len(times), 256):
            t = times[begin : begin + 256]
            exponents = np.outer(t, self.rates) + self.log_weights
            top = exponents.max(axis=1)
            terms = np.exp(np.maximum(exponents - top[:, None], -100))
            mean = terms.sum(axis=1) / weights.sum()
            logs[begin : begin + 256] = top + np.log(mean)
            if self.sampled:
                tails_fade = terms[:, [0, -1]].max(axis=1) < 1e-10
                self._refuse(t, ~tails_fade, _HEAVY)
                from_every_other_rate = terms[:, ::2].sum(axis=1) / weights[::2].sum()
                self._refuse(t, abs(from_every_other_rate / mean - 1) > 1e-6, _GAPS)
        return logs

    def _refuse(self, t: Array, failed: Array, why: str) -> None:
        if failed.any():
            raise ValueError(
                f"inflation: under scipy's {self.name}, expected prices cannot be found at time "
                f"{t[failed][0]:g}, because {why}"
            )
