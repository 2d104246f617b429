"""A close look at each of a reader's functions over the whole horizon, when a model is made.

It refuses bad values at once. It also finds narrow features, such as one day's promotion, that
could slip between the nodes of a long cycle. It keeps a few values, to notice if a function
later changes behind the model's back.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import numpy as np

from eoqlib.models._functions import Function
from eoqlib.models._integrals import Array
from eoqlib.models._panels import Panels, ragged

# Shares of the horizon: evenly spread, and crowded towards the start.
_SAMPLES = np.sort(np.append((np.arange(4096) + 0.5) / 4096, np.geomspace(1e-9, 0.05, 512)))


@dataclass
class Scan:
    """Where the functions change suddenly, by variable, and each function's mean."""

    cuts: dict[str, Array] = field(
        default_factory=lambda: {name: np.empty(0) for name in ("t", "age", "wait")}
    )
    means: dict[str, float] = field(default_factory=dict)
    #: Whether a function has a kink, a step or a narrow bump, other than at its start.
    is_sudden: bool = False
    _seen: list[tuple[Function, Array, Array]] = field(default_factory=list)

    def add(self, function: Function, horizon: float, youngest: float) -> None:
        """Look at a function, at ages from ``youngest`` on."""
        if not function.uses:
            self.means[function.name] = self._remember(function, np.ones(1))[0]
            return
        if youngest >= horizon:
            self.means[function.name] = 0.0
            return
        # A function of both is followed along two lines: age = t, and age = t/16 past youngest.
        for slope in (1 / 16, 1) if len(function.uses) > 1 else (1,):

            def along(x: Array, slope: float = slope) -> Array:
                age = np.maximum(youngest + slope * (x - youngest), np.nextafter(youngest, np.inf))
                return function(t=np.minimum(x, np.nextafter(horizon, 0)), age=age, wait=x)

            cuts, self.means[function.name] = _features(along, youngest, horizon, function)
            self.is_sudden |= bool((np.diff(cuts) < 0.03 * (cuts[:-1] - youngest)).any())
            for name in function.uses:
                found = youngest + slope * (cuts - youngest) if name == "age" else cuts
                self.cuts[name] = np.union1d(self.cuts[name], found)
        x = youngest + (horizon - youngest) * _SAMPLES
        x = x[(youngest < x) & (x < horizon)]
        self._remember(function, np.append(x[::64], x[np.searchsorted(x[:-1], cuts)]))

    def _remember(self, function: Function, x: Array) -> Array:
        values = function(t=x, age=x, wait=x)
        if callable(function.given):
            self._seen.append((function, x, values))
        return values

    def refuse_if_changed(self, but: Collection[str] = ()) -> None:
        """A function that reads a variable outside itself, as in a loop, changes when that does."""
        for function, x, then in self._seen:
            if function.name in but:
                continue
            if (abs(function(t=x, age=x, wait=x) - then) > 1e-12 * then).any():
                raise ValueError(
                    f"{function.name} no longer gives the values that it gave when the model was "
                    "made. If it reads a variable that has since changed, such as a loop's, make "
                    "that an argument of the function and give its value in parameters"
                )

    def within(self, start: Array, length: Array) -> tuple[Array, Array]:
        """The cuts that fall in some cycles: each one's cycle, and its age there."""
        cycles, ages = [], []
        for name, cuts in self.cuts.items():
            origin = start if name == "t" else 0 * start
            first = np.searchsorted(cuts, origin, side="right")
            cycle, place = ragged(np.maximum(np.searchsorted(cuts, origin + length) - first, 0))
            since = np.minimum(cuts[first[cycle] + place] - origin[cycle], length[cycle])
            cycles.append(cycle)
            ages.append(length[cycle] - since if name == "wait" else since)
        return np.concatenate(cycles), np.concatenate(ages)


def _features(
    f: Callable[[Array], Array], begin: float, end: float, function: Function
) -> tuple[Array, float]:
    """The points at which to cut a range so that nothing in f is missed, and the mean of f."""
    x = begin + (end - begin) * _SAMPLES
    sampled, cuts = f(x), np.array([begin, end])
    while True:
        panels = Panels(0 * cuts, cuts, lambda _, points: f(points)[None], np.array([begin]))
        while panels.split(panels.rough()[0]):
            pass
        panels.refuse_if_inexact([function.name], np.zeros(1), function.uses[0])
        total, width = panels.totals(panels.values).sum(), panels.width
        panel, fitted = panels.fitted(x)
        # A sample that the polynomials miss shows a feature between their nodes.
        missed = np.setdiff1d(x[abs(fitted - sampled) * width[panel] > 1e-7 * total], cuts)
        if not missed.size:
            break
        cuts = np.union1d(cuts, missed)
    # Panels narrow towards a feature, and the narrowest of them are enough to find it again.
    # Those that narrow towards an infinite start are all kept, since every cycle needs them.
    beside = np.minimum(np.append(np.inf, width[:-1]), np.append(width[1:], np.inf))
    kept = (width <= 1.01 * beside) | (panels.low - begin <= 2 * width)
    found = np.union1d(panels.low[kept], panels.high[kept])
    return found[(begin < found) & (found < end)], total / (end - begin)
