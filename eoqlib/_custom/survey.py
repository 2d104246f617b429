"""A close look at a model's functions over the whole horizon, made once.

It refuses bad values, and finds the steps, kinks and narrow bumps at which cycles must be cut. It
also keeps a few values, to notice if a function later changes behind the model's back.
"""

from collections.abc import Collection, Mapping
from types import EllipsisType
from typing import NamedTuple

import numpy as np

from eoqlib._custom import production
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


_SPOILING = ("deterioration_rate", "rented_deterioration_rate")
# These apply to stock, so they are never asked about an age beyond the shelf life.
_OF_STOCK = ("holding_cost", "rented_holding_cost", *_SPOILING)


class Survey:
    """The functions, and what is known of them. ``share`` limits it to the start of their range."""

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
        self.cuts: dict[str, Array] = {name: np.empty(0) for name in VARIABLES}
        self.means: dict[str, float] = dict.fromkeys(functions, 0.0)
        #: The greatest value of each function that was seen.
        self.peaks = self.means.copy()
        #: Whether a function has a kink, a step or a narrow bump, other than at its start.
        self.is_sudden = False
        #: For each function that varies, whether it is 0 nearly everywhere.
        self.is_nearly_zero: dict[str, bool] = {}
        self._tables: dict[str, discontinuities.Curve] = {}
        self._seen: list[tuple[Function, Array, Array]] = []
        for name, function in functions.items():
            youngest = fresh_time if name in _SPOILING else 0.0
            last = min(horizon, self._oldest(name)) if function.uses == ["age"] else horizon
            if not function.uses:
                self.means[name] = self.peaks[name] = self._remember(function, np.ones(1))[0]
            elif youngest < min(horizon, self._oldest(name)):
                end = last if self.is_whole else youngest + share * (last - youngest)
                with np.errstate(all="ignore"):
                    self._look_at(function, youngest, end)
        production.refuse_if_too_slow(terms.production_rate, self.peaks["demand"])

    @property
    def panels_per_cycle(self) -> int:
        """At most, and apart from those that the cuts in t make."""
        return 1 + len(self.cuts["age"]) + len(self.cuts["wait"])

    def values(self, start: Array, length: Array, age: Array) -> Array:
        """Each function's values at some ages of some cycles. Each row of ages is one panel's."""
        t = np.minimum(start + age, np.nextafter(self.horizon, 0))  # a table may end at the horizon
        wait, found = np.maximum(length - age, 1e-16 * length), []
        for name in self.functions:
            own_age = np.minimum(age, self._oldest(name))
            where = own_age > self.fresh_time if name in _SPOILING else ...
            found.append(self._read(name, where, t=t, age=own_age, wait=wait))
        return np.array(found)

    def rates(self, values: Array) -> Rates:
        """Those values by name. Where the rented store has no function, it takes the own one's."""
        named = dict(zip(self.functions, values, strict=True))
        return Rates(*(named.get(f, named[f.removeprefix("rented_")]) for f in Rates._fields))

    def cuts_within(self, start: Array, length: Array) -> tuple[Array, Array]:
        """The cuts that fall inside some cycles: each one's cycle, and its age there."""
        cycles, ages = [], []
        for variable, cuts in self.cuts.items():
            origin = start if variable == "t" else np.zeros(start.shape)
            first = np.searchsorted(cuts, origin, side="right")
            beyond = np.searchsorted(cuts, origin + length)
            cycle, place = members(np.maximum(beyond - first, 0))
            since = np.minimum(cuts[first[cycle] + place] - origin[cycle], length[cycle])
            cycles.append(cycle)
            ages.append(length[cycle] - since if variable == "wait" else since)
        return np.concatenate(cycles), np.concatenate(ages)

    def refuse_if_changed(self, but: Collection[str] = ()) -> None:
        """A function that reads a variable outside itself, as in a loop, changes when that does."""
        for function, x, then in self._seen:
            if function.name in but:
                continue
            if (abs(self._at(function, x) - then) > 1e-12 * then).any():
                raise ValueError(
                    f"{function.name} no longer gives the values that it gave when the model was "
                    "made. If it reads a variable that has since changed, such as a loop's, make "
                    "that an argument of the function and give its value in parameters"
                )

    def _oldest(self, name: str) -> float:
        return np.nextafter(self.shelf_life, 0) if name in _OF_STOCK else np.inf

    def _at(self, function: Function, x: Array) -> Array:
        return function(t=x, age=np.minimum(x, self._oldest(function.name)), wait=x)

    def _read(self, name: str, where: Array | EllipsisType, **variables: Array) -> Array:
        """A function's values ``where`` it applies, and 0 elsewhere."""
        values = np.zeros(next(iter(variables.values())).shape)
        if name in self._tables:
            values[where] = np.maximum(self._tables[name](variables["t"]), 0)[where]
        else:
            values[where] = self.functions[name](**{key: x[where] for key, x in variables.items()})
        return values

    def _look_at(self, function: Function, begin: float, end: float) -> None:
        # A function of both t and age is followed along two lines: one on which age grows at a
        # sixteenth of t's pace, and one on which the two are equal.
        self.is_nearly_zero[function.name] = self.is_whole
        for pace in (1 / 16, 1) if len(function.uses) > 1 else (1,):
            fit = self._follow(function, begin, end, pace)
            self.is_sudden |= not fit.is_smooth
            self.peaks[function.name] = max(self.peaks[function.name], fit.maximum)
            self.is_nearly_zero[function.name] &= fit.is_nearly_zero
            for variable in function.uses:
                cuts = (
                    begin + pace * (fit.breakpoints - begin)
                    if variable == "age"
                    else fit.breakpoints
                )
                self.cuts[variable] = np.union1d(self.cuts[variable], cuts)
        self.means[function.name] = fit.mean
        # A table of dates is read in millions of places, and a reader's own way to look it up
        # may take many microseconds. So it is read from its fit, which is good to nine digits.
        if (not fit.is_smooth) and function.uses == ["t"]:
            self._tables[function.name] = fit.curve()

        spread = begin + (end - begin) * discontinuities.SAMPLES[::64]
        middles = fit.panels.low + fit.panels.width / 2
        x = np.append(spread, middles)
        self._remember(function, x[(begin < x) & (x < end)])

    def _follow(
        self, function: Function, begin: float, end: float, pace: float
    ) -> discontinuities.Fit:
        def along(x: Array) -> Array:
            t = np.minimum(x, np.nextafter(self.horizon, 0))
            age = np.maximum(begin + pace * (x - begin), np.nextafter(begin, np.inf))
            return function(t=t, age=np.minimum(age, self._oldest(function.name)), wait=x)

        fit = discontinuities.fit(along, begin, end)
        refuse_if_inexact(fit.panels, {function.name: 0.0}, function.uses[0])
        return fit

    def _remember(self, function: Function, x: Array) -> Array:
        values = self._at(function, x)
        if callable(function.given):
            self._seen.append((function, x, values))
        return values


def refuse_if_inexact(panels: Panels, means: Mapping[str, float], variable: str) -> None:
    """``means`` has the name and the usual size of each of the panels' functions."""
    if failure := panels.failure(np.array(list(means.values()))):
        function, position = failure
        raise ValueError(
            f"{list(means)[function]} cannot be integrated to six digits near {variable} = "
            f"{position:.6g}: it is too steep or too ragged there, or it is random. "
            "A function may be infinite only at its start, which for spoiling is fresh_time"
        )
