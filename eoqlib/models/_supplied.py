"""Distributions that a reader supplies: an object with an mgf, or one of scipy's."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from scipy.special import softmax

from eoqlib._numerics import Array
from eoqlib._numerics.quadrature import tanh_sinh

_HEAVY = "its tail is too heavy. They must be finite up to twice the horizon, so bound it"
_GAPS = (
    "it has gaps or deep troughs. Give it as an object with an mgf(t) method, or as a list of "
    "rates with scipy.stats.rv_discrete(values=...)"
)


def supplied_log_mgf(rate: Any, t: Array) -> Array:
    """The log of a reader's mgf, which is asked for one t at a time, and never for t = 0.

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
    """One of scipy's distributions, as rates with weights."""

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
