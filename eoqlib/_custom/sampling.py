"""Discontinuity detection and validation of a model's functions, done once over the whole horizon.

Sampling refuses bad values, and finds the breakpoints at which the integrals over a cycle must be
split. It also keeps a few values, to notice if a function changes after the model is made.
"""

from collections.abc import Collection, Mapping
from types import EllipsisType
from typing import NamedTuple

import numpy as np

from eoqlib._custom.arguments import VARIABLES
from eoqlib._custom.functions import Function
from eoqlib._custom.terms import Terms
from eoqlib._numerics import Array, discontinuities
from eoqlib._numerics.adaptive import Panels
from eoqlib._numerics.groups import members


class Rates(NamedTuple):
    """The functions' values at some moments, under the names of their keywords."""

    demand: Array
    holding_cost: Array
    deterioration_rate: Array
    backlog_fraction: Array
    rented_holding_cost: Array
    rented_deterioration_rate: Array


_DETERIORATION = ("deterioration_rate", "rented_deterioration_rate")
# These apply to inventory, so they are never evaluated at an age beyond the shelf life.
_OF_INVENTORY = ("holding_cost", "rented_holding_cost", *_DETERIORATION)


class SampledFunctions:
    """The functions, and what sampling found. ``share`` limits it to the start of their range."""

    def __init__(
        self,
        functions: Mapping[str, Function],
        horizon: float,
        fresh_time: float,
        terms: Terms,
        share: float = 1,
    ) -> None:
        self.functions, self.horizon, self.fresh_time = functions, horizon, fresh_time
        self.shelf_life = terms.shelf_life or np.inf
        self.is_whole = share == 1
        #: For each variable, the values at which some function needs a new panel.
        self.breakpoints: dict[str, Array] = {name: np.empty(0) for name in VARIABLES}
        self.means: dict[str, float] = dict.fromkeys(functions, 0.0)
        #: The greatest value of each function that was seen.
        self.maxima = self.means.copy()
        #: False if a function has a step, a kink or a narrow peak, other than at its start.
        self.is_smooth = True
        #: For each function that varies, whether it is 0 nearly everywhere.
        self.is_nearly_zero: dict[str, bool] = {}
        self._tables: dict[str, discontinuities.Curve] = {}
        self._seen: list[tuple[Function, Array, Array]] = []
        for name, function in functions.items():
            youngest = fresh_time if name in _DETERIORATION else 0.0
            last = min(horizon, self._max_age(name)) if function.uses == ["age"] else horizon
            if not function.uses:
                self.means[name] = self.maxima[name] = self._remember(function, np.ones(1))[0]
            elif youngest < min(horizon, self._max_age(name)):
                end = last if self.is_whole else youngest + share * (last - youngest)
                with np.errstate(all="ignore"):
                    self._sample(function, youngest, end)
        refuse_if_too_slow(terms.production_rate, self.maxima["demand"])

    @property
    def panels_per_cycle(self) -> int:
        """The most panels that a cycle starts with, not counting the breakpoints in t."""
        return 1 + len(self.breakpoints["age"]) + len(self.breakpoints["wait"])

    def values(self, start: Array, length: Array, age: Array) -> Array:
        """Evaluate every function at some ages of some cycles, with a row for each panel."""
        t = np.minimum(start + age, np.nextafter(self.horizon, 0))  # a table may end at the horizon
        wait, found = np.maximum(length - age, 1e-16 * length), []
        for name in self.functions:
            own_age = np.minimum(age, self._max_age(name))
            where = own_age > self.fresh_time if name in _DETERIORATION else ...
            found.append(self._read(name, where, t=t, age=own_age, wait=wait))
        return np.array(found)

    def rates(self, values: Array) -> Rates:
        """Name those values. A rented warehouse with no function shares the owned one's."""
        named = dict(zip(self.functions, values, strict=True))
        return Rates(*(named.get(f, named[f.removeprefix("rented_")]) for f in Rates._fields))

    def breakpoints_within(self, start: Array, length: Array) -> tuple[Array, Array]:
        """Return the cycle and the age of each breakpoint that falls inside these cycles."""
        cycles, ages = [], []
        for variable, breakpoints in self.breakpoints.items():
            origin = start if variable == "t" else np.zeros(start.shape)
            first = np.searchsorted(breakpoints, origin, side="right")
            beyond = np.searchsorted(breakpoints, origin + length)
            cycle, place = members(np.maximum(beyond - first, 0))
            since = np.minimum(breakpoints[first[cycle] + place] - origin[cycle], length[cycle])
            cycles.append(cycle)
            ages.append(length[cycle] - since if variable == "wait" else since)
        return np.concatenate(cycles), np.concatenate(ages)

    def refuse_if_changed(self, but: Collection[str] = ()) -> None:
        """Refuse a function that has changed, as one does if it reads a loop's variable."""
        for function, x, then in self._seen:
            if function.name in but:
                continue
            if (abs(self._at(function, x) - then) > 1e-12 * then).any():
                raise ValueError(
                    f"{function.name} no longer gives the values that it gave when the model was "
                    "made. If it reads a variable that has since changed, such as a loop's, make "
                    "that an argument of the function and give its value in parameters"
                )

    def _max_age(self, name: str) -> float:
        return np.nextafter(self.shelf_life, 0) if name in _OF_INVENTORY else np.inf

    def _at(self, function: Function, x: Array) -> Array:
        return function(t=x, age=np.minimum(x, self._max_age(function.name)), wait=x)

    def _read(self, name: str, where: Array | EllipsisType, **variables: Array) -> Array:
        """Return a function's values ``where`` it applies, and 0 elsewhere."""
        values = np.zeros(next(iter(variables.values())).shape)
        if name in self._tables:
            values[where] = np.maximum(self._tables[name](variables["t"]), 0)[where]
        else:
            values[where] = self.functions[name](**{key: x[where] for key, x in variables.items()})
        return values

    def _sample(self, function: Function, begin: float, end: float) -> None:
        # A function of both t and age is followed along two lines: one on which age grows at a
        # sixteenth of t's pace, and one on which the two are equal.
        self.is_nearly_zero[function.name] = self.is_whole
        for pace in (1 / 16, 1) if len(function.uses) > 1 else (1,):
            fit = self._fit_along(function, begin, end, pace)
            self.is_smooth &= fit.is_smooth
            self.maxima[function.name] = max(self.maxima[function.name], fit.maximum)
            self.is_nearly_zero[function.name] &= fit.is_nearly_zero
            for variable in function.uses:
                breakpoints = (
                    begin + pace * (fit.breakpoints - begin)
                    if variable == "age"
                    else fit.breakpoints
                )
                self.breakpoints[variable] = np.union1d(self.breakpoints[variable], breakpoints)
        self.means[function.name] = fit.mean
        # A table of dates is read in millions of places, and a reader's own way to look it up
        # may take many microseconds. So it is read from its fit, which is good to nine digits.
        if not fit.is_smooth and function.uses == ["t"]:
            self._tables[function.name] = fit.curve()

        spread = begin + (end - begin) * discontinuities.SAMPLES[::64]
        middles = fit.panels.low + fit.panels.width / 2
        x = np.append(spread, middles)
        self._remember(function, x[(begin < x) & (x < end)])

    def _fit_along(
        self, function: Function, begin: float, end: float, pace: float
    ) -> discontinuities.Fit:
        def along(x: Array) -> Array:
            t = np.minimum(x, np.nextafter(self.horizon, 0))
            age = np.maximum(begin + pace * (x - begin), np.nextafter(begin, np.inf))
            return function(t=t, age=np.minimum(age, self._max_age(function.name)), wait=x)

        fit = discontinuities.fit(along, begin, end)
        refuse_if_inexact(fit.panels, {function.name: 0.0}, function.uses[0])
        return fit

    def _remember(self, function: Function, x: Array) -> Array:
        values = self._at(function, x)
        if callable(function.given):
            self._seen.append((function, x, values))
        return values


def refuse_if_too_slow(production_rate: float | None, peak_demand: float) -> None:
    if production_rate is not None and production_rate <= peak_demand:
        raise ValueError(
            f"production cannot meet demand: production_rate is {production_rate:g}, and demand "
            f"reaches {peak_demand:.6g}. It must be above demand at all times"
        )


def refuse_if_inexact(panels: Panels, means: Mapping[str, float], variable: str) -> None:
    """Refuse an integral that lacks six digits. ``means`` has each function's name and mean."""
    if failure := panels.failure(np.array(list(means.values()))):
        function, position = failure
        raise ValueError(
            f"{list(means)[function]} cannot be integrated to six digits near {variable} = "
            f"{position:.6g}: it is too steep or too ragged there, or it is random. "
            "A function may be infinite only at its start, which for deterioration is fresh_time"
        )
