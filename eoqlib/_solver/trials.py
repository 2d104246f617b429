"""The search behind choose: scan the ranges, follow the best dips down, and try nearby n."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import minimize, minimize_scalar

from eoqlib._messages import Progress, silenced
from eoqlib._numerics import Array
from eoqlib.models._base import Model

#: Solves a model, with ``n`` cycles if that is given, and gives the solution's numbers by name.
Numbers: TypeAlias = Callable[..., dict[str, float]]
#: Where each parameter stands in its range, from 0 at the low end to 1 at the high end.
Place: TypeAlias = tuple[float, ...]

_SCANNED = {1: 9, 2: 5, 3: 4}  # values of each parameter, by how many parameters there are
_MOST_SCANNED = 100
_DIPS = 3  # the most dips of the scan that are followed down


class _Trial(NamedTuple):
    place: Place
    #: A cost, or a profit negated. It is infinite if there is no solution.
    loss: float
    n: int | None = None
    failure: str = ""


class Trials:
    """Solves the model at each place that it is asked about, and remembers the outcomes."""

    def __init__(
        self, model: Model, ranges: dict[str, tuple[float, float]], solver: Numbers
    ) -> None:
        self.model, self.ranges, self.solver = model, ranges, solver
        self.made: dict[tuple[Place, int | None], _Trial] = {}
        self._progress = Progress()

    def values(self, place: Place) -> dict[str, float]:
        return {
            name: (1 - share) * low + share * high
            for (name, (low, high)), share in zip(self.ranges.items(), place, strict=True)
        }

    def loss(self, shares: Any, n: int | None = None) -> float:
        """The loss of the best policy at a place, or of the best one with ``n`` cycles."""
        place = tuple(round(float(share), 12) for share in shares)  # so that an end is exact
        if (place, n) not in self.made:
            self._progress(f"{len(self.made):,} choices are tried")
            self.made[place, n] = self._solved(place, n)
        return self.made[place, n].loss

    def _solved(self, place: Place, n: int | None) -> _Trial:
        try:
            # Only the chosen model's warnings concern the reader, and it is made again at the end.
            with silenced():
                model = self.model.replace(**self.values(place))
                found = self.solver(model) if n is None else self.solver(model, n=n)
        except ValueError as error:
            return _Trial(place, np.inf, n, f"at {written(self.values(place))}: {error}")
        if "cost_rate" in found:
            return _Trial(place, found["cost_rate"])
        return _Trial(place, -found["value"] if model.maximise else found["value"], int(found["n"]))

    def best(self) -> _Trial:
        """The first trial that is best, but for rounding. So a scanned end beats its neighbours."""
        least = min(trial.loss for trial in self.made.values())
        return next(t for t in self.made.values() if t.loss <= least + 1e-15 * abs(least))


def search(trials: Trials, *, can_fix_n: bool) -> None:
    """Make trials until the best of them is the answer."""
    steps, losses = _scan(trials)
    step = steps[1] - steps[0]
    is_dip = np.isfinite(losses) & (losses == minimum_filter(losses, size=3, mode="nearest"))
    for dip in sorted(np.argwhere(is_dip), key=lambda index: losses[tuple(index)])[:_DIPS]:
        _descend(trials, steps[dip], step)
    if can_fix_n:
        _try_nearby_n(trials, step)


def _scan(trials: Trials) -> tuple[Array, Array]:
    """Some places along each range, and the loss at every combination of them.

    Where the best of them tie, as prices that sell nothing do, the dip may lie between two others.
    The steps are then halved.
    """
    count, points = len(trials.ranges), _SCANNED[len(trials.ranges)]
    while True:
        steps = np.linspace(0, 1, points)
        losses = np.array([trials.loss(place) for place in product(steps, repeat=count)])
        losses = losses.reshape([points] * count)
        _refuse_if_nothing_to_choose(trials, losses)
        is_flat = np.isclose(losses, losses.min(), rtol=1e-12, atol=0).sum() > 2
        points = 2 * points - 1
        if not is_flat or points**count > _MOST_SCANNED:
            return steps, losses


def _refuse_if_nothing_to_choose(trials: Trials, losses: Array) -> None:
    if np.isinf(losses).all():
        middle = list(trials.made.values())[losses.size // 2]
        raise ValueError(
            f"none of the {losses.size} choices tried can be solved. For example, {middle.failure}"
        )
    for axis, (name, (low, high)) in enumerate(trials.ranges.items()):
        if np.allclose(losses, losses.take([0], axis), rtol=1e-12, atol=0):
            raise ValueError(
                f"{name} cannot be chosen, because it makes no difference from {low:g} to {high:g}"
            )


def _descend(trials: Trials, start: Any, step: float, n: int | None = None) -> None:
    """Make trials downhill from a place, until they reach the bottom.

    The search moves an angle whose squared sine is the place. It then cannot leave the ranges,
    and an end of a range is a dip like any other.
    """

    def loss(angles: Any) -> float:
        return trials.loss(np.sin(np.atleast_1d(angles)) ** 2, n)

    def angle(shares: Array) -> Array:
        """It rises with the share, even past an end of the range, where the place is reflected."""
        is_outside = [shares < 0, shares > 1]
        inside = np.arcsin(np.sqrt(np.select(is_outside, [-shares, 2 - shares], shares)))
        rising = np.select(is_outside, [-inside, np.pi - inside], inside)
        return np.pi + rising  # the same place, away from 0, where a relative tolerance is no use

    below, middle, above = (angle(np.array(start) + move) for move in (-step, 0, step))
    with np.errstate(invalid="ignore"):  # the difference of two infinite losses
        if len(middle) == 1 and loss(middle) < min(loss(below), loss(above)):
            minimize_scalar(loss, bracket=(below[0], middle[0], above[0]), tol=1e-8)
        elif np.isfinite(loss(middle)):
            simplex = [middle, *(middle + np.diag(above - middle) / 2)]
            options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": np.inf}
            minimize(loss, middle, method="Nelder-Mead", options=options)


def _try_nearby_n(trials: Trials, step: float) -> None:
    """Each number of cycles has a dip of its own, and the scan is too coarse to tell them apart."""
    tried = {trials.best().n}
    while (best := trials.best()).n and (untried := {best.n - 1, best.n + 1} - tried - {0}):
        for n in sorted(untried):
            _descend(trials, best.place, step, n)
        tried |= untried


def written(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={x:.6g}" for name, x in values.items())
