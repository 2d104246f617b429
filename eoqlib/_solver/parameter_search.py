"""The searches behind choose: interval branch and bound for one parameter, a local search for more.

With one parameter, a grid divides the range into intervals. Each gets an estimated lower bound, and
the interval with the lowest is bisected until none can beat the incumbent. Brent's method then
refines the best points. The bound allows for the objective's curvature, and for any price break or
constraint that a lot can reach within the interval, so it finds the narrow optima that those make.
It supposes that the model itself changes smoothly and monotonically within each interval.

With two or three parameters, Nelder-Mead refines the lowest local minima of a coarse grid, also at
the neighbouring numbers of cycles. That gives a local optimum, and no more.
"""

import heapq
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from itertools import pairwise, product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import minimize, minimize_scalar

from eoqlib._messages import Progress, silenced, warn
from eoqlib._numerics import Array
from eoqlib.models._base import Model
from eoqlib.models._contract import with_constraints
from eoqlib.models._plan import Plan

#: A value for each parameter.
Point: TypeAlias = tuple[float, ...]

_GRID_POINTS = {1: 17, 2: 5, 3: 4}  # for each parameter, by how many parameters there are
_MAX_GRID_POINTS = 100
_REFINED = 3  # the number of local minima that are refined
_GAP = 1e-5  # bisection stops when the bounds are within this share of the incumbent


class Trial(NamedTuple):
    """One solve. Its objective is infinite if the model cannot be made or solved."""

    point: Point
    model: Model | None
    objective: float
    #: The numbers in the solution, by name.
    found: dict[str, float]
    failure: str = ""


class Trials:
    """Solves the model at each point that it is asked about, and remembers the outcomes.

    ``solver`` takes a model, and perhaps ``n``, and returns its solution's numbers by name.
    """

    def __init__(
        self, model: Model, ranges: Mapping[str, Point], solver: Callable[..., dict[str, float]]
    ) -> None:
        self.model, self.ranges, self._solver = model, ranges, solver
        self.made: dict[tuple[Point, int | None], Trial] = {}
        self._progress = Progress()

    def __call__(self, *values: float, n: int | None = None) -> Trial:
        point = tuple(map(float, values))
        if (point, n) not in self.made:
            self._progress(f"{len(self.made):,} choices tried")
            changes, model = dict(zip(self.ranges, point, strict=True)), None
            try:
                with silenced():  # only the chosen model's warnings matter, and it is made again
                    model = self.model.replace(**changes)
                trial = Trial(point, model, *self.solve(model, n))
            except ValueError as error:
                trial = Trial(point, model, np.inf, {}, f"at {written(changes)}: {error}")
            self.made[point, n] = trial
        return self.made[point, n]

    def solve(self, model: Model, n: int | None = None) -> tuple[float, dict[str, float]]:
        with silenced():
            found = self._solver(model) if n is None else self._solver(model, n=n)
        if "cost_rate" in found:
            return found["cost_rate"], found
        return -found["value"] if model.maximise else found["value"], found

    def best(self) -> Trial:
        """Return the first trial that is best up to rounding, so that a range's end wins a tie."""
        least = min(trial.objective for trial in self.made.values())
        return min(self.made.values(), key=lambda t: t.objective > least + 1e-15 * abs(least))

    def in_order(self) -> tuple[Array, Array]:
        """Return the values of a single parameter in order, and the objective at each."""
        x, f = np.array(sorted((t.point[0], t.objective) for t in self.made.values())).T
        return x, f

    def refuse_if_nothing_to_choose(self, objectives: Array) -> None:
        """``objectives`` has an axis for each parameter."""
        if np.isinf(objectives).all():
            middle = list(self.made.values())[_GRID_POINTS[objectives.ndim] ** objectives.ndim // 2]
            raise ValueError(
                f"none of the {objectives.size} choices tried can be solved. "
                f"For example, {middle.failure}"
            )
        for axis, (name, (low, high)) in enumerate(self.ranges.items()):
            if np.allclose(objectives, objectives.take([0], axis), rtol=1e-12, atol=0):
                raise ValueError(
                    f"{name} cannot be chosen, because it makes no difference at the values tried "
                    f"from {low:g} to {high:g}"
                )


def written(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={x:.6g}" for name, x in values.items())


def search_one(trials: Trials) -> None:
    """Search over one parameter. The result is the best of the trials."""
    _lay_grid(trials)
    _branch_and_bound(trials)
    x, f = trials.in_order()
    trials.refuse_if_nothing_to_choose(f)
    for end, inner in ((0, 1), (-1, -2)):  # to tell an optimum at an end from one close by
        if f[end] <= f[inner]:
            trials(x[end] + 1e-6 * (x[inner] - x[end]))
    x, f = trials.in_order()
    minima = 1 + np.flatnonzero((f[1:-1] < f[:-2]) & (f[1:-1] <= f[2:]))
    for i in minima[f[minima].argsort(kind="stable")[:_REFINED]]:
        middle = x[i] if f[i] < f[i + 1] else (x[i] + x[i + 1]) / 2
        if trials(middle).objective < min(f[i - 1], f[i + 1]):
            with np.errstate(invalid="ignore"):  # the difference of two infinite objectives
                bracket = x[i - 1], middle, x[i + 1]
                minimize_scalar(lambda x: trials(x).objective, bracket=bracket, tol=1e-9)


def _lay_grid(trials: Trials) -> None:
    """Evaluate a grid, and zoom in if the objective varies in only a small part of the range."""
    ((name, (low, high)),) = trials.ranges.items()
    given, width = trials.model._parameters_in_use().get(name), np.inf
    seeds = [given] if isinstance(given, float) and low < given < high else []
    while high - low < width / 2 and len(trials.made) < 200:
        for value in (*np.linspace(low, high, _GRID_POINTS[1]), *seeds):
            trials(value)
        (x, f), width = trials.in_order(), high - low
        is_level = np.isclose(f[:-1], f[1:], rtol=1e-9, atol=0)
        varies = np.flatnonzero(~is_level)  # these are intervals
        if len(varies):
            low, high = x[varies[0]], x[varies[-1] + 1]
    # A range can span many orders of magnitude, so refine it in proportion around the best point.
    for _ in range(30):
        x, f = trials.in_order()
        best = f.argmin()
        for a, b in pairwise(x[max(best - 2, 0) : best + 3]):
            if a >= 0 and b > 1.5 * a and b > x[best] / 2 > 0:
                trials((a + b) / 2)


def _branch_and_bound(trials: Trials) -> None:
    x, f = trials.in_order()
    with np.errstate(invalid="ignore"):
        second_derivative = 2 * np.diff(np.diff(f) / np.diff(x)) / (x[2:] - x[:-2])
    at_points = np.pad(np.nan_to_num(abs(second_derivative), posinf=0), 1)
    curvature = np.maximum(at_points[:-1], at_points[1:])  # in each interval of the grid
    # Only equal cycles have narrow optima, since other cycles can adapt their lengths.
    found = trials.best().found
    has_equal_cycles = not found or {"n", "k"} <= found.keys()
    n = int(found.get("n", 4))

    @cache
    def lots(x: float) -> Array:
        """Return the lots of some equal cycles, to measure how much the parameter moves them."""
        with suppress(ValueError), np.errstate(all="ignore"):
            if model := trials(x).model:
                T = np.full(n, model.horizon / n)
                return Plan.single(model, T * np.arange(n), T).lots(np.ones(n))
        return np.zeros(n)

    def optimistic(x: float, other: float) -> float:
        """Solve at x, with the breaks and limits moved by as much as lots move from x to other."""
        model = trials(x).model
        if not (has_equal_cycles and model and model._constraints.critical_lots):
            return trials(x).objective
        both = np.array([lots(x), lots(other)]) + 1e-300
        with np.errstate(all="ignore"):
            ratio = float(np.fmin((both.max(axis=0) / both.min(axis=0)).max(), 1e3))
        if ratio < 1 + 1e-12:
            return trials(x).objective
        with suppress(ValueError):
            return trials.solve(with_constraints(model, model._constraints.loosened(ratio)))[0]
        return trials(x).objective

    def interval(a: float, b: float, at_a: float, at_b: float) -> tuple[float, ...]:
        """Bound an interval. An end that could not win in a wider interval is not solved again."""
        # A parabola sags between the ends by half of this.
        allowance = curvature[np.searchsorted(x, a, side="right") - 1] * (b - a) ** 2 / 4
        to_beat = trials.best().objective + allowance
        at_a = optimistic(a, b) if at_a < to_beat else at_a
        at_b = optimistic(b, a) if at_b < to_beat else at_b
        return min(at_a, at_b) - allowance, a, b, at_a, at_b

    def gap() -> float:
        best = trials.best().objective
        if not queue or queue[0][0] >= best:
            return 0.0
        return 1.0 if best in (0, np.inf) else (best - queue[0][0]) / abs(best)

    queue = sorted(interval(a, b, -np.inf, -np.inf) for a, b in pairwise(x.tolist()))
    for _ in range(200 if has_equal_cycles else 20):
        if gap() <= _GAP:
            return
        _, a, b, at_a, at_b = heapq.heappop(queue)
        if b - a > 1e-11 * max(abs(a), abs(b)):
            trials(middle := (a + b) / 2)
            heapq.heappush(queue, interval(a, middle, at_a, -np.inf))
            heapq.heappush(queue, interval(middle, b, -np.inf, at_b))
    if gap() > 1e-3 and trials.best().objective < np.inf:
        warn("the search stopped before it had ruled out a better choice. Try a narrower range")


def search_several(trials: Trials, *, can_fix_n: bool) -> None:
    """Search over two or three parameters. The result is the best of the trials.

    The search works on each parameter's position in its range, from 0 to 1.
    """
    low, high = np.array(list(trials.ranges.values())).T

    def objective(position: Any, n: int | None = None) -> float:
        share = np.round(position, 12)  # so that an end is exact
        return trials(*((1 - share) * low + share * high), n=n).objective

    count, points = len(low), _GRID_POINTS[len(low)]
    while True:
        steps = np.linspace(0, 1, points)
        f = np.reshape([objective(at) for at in product(steps, repeat=count)], [points] * count)
        trials.refuse_if_nothing_to_choose(f)
        # If the best points tie, as prices that sell nothing do, the minimum may lie in between.
        is_flat = np.isclose(f, f.min(), rtol=1e-12, atol=0).sum() > 2
        points = 2 * points - 1
        if not is_flat or points**count > _MAX_GRID_POINTS:
            break
    is_minimum = np.isfinite(f) & (f == minimum_filter(f, size=3, mode="nearest"))
    for index in sorted(np.argwhere(is_minimum), key=lambda i: f[tuple(i)])[:_REFINED]:
        _nelder_mead(objective, steps[index], steps[1])
    # Each number of cycles has a minimum of its own, and the grid is too coarse to separate them.
    tried = {trials.best().found.get("n"), 0}
    while can_fix_n and (best := int(trials.best().found.get("n", 0))):
        if not (untried := {best - 1, best + 1} - tried):
            break
        start = (np.array(trials.best().point) - low) / (high - low)
        for n in sorted(untried):
            _nelder_mead(objective, start, steps[1], n)
        tried |= untried


def _nelder_mead(objective: Any, start: Array, step: float, n: int | None = None) -> None:
    """Run a local search from a position.

    Each variable is an angle whose squared sine is the position. The search then cannot leave the
    ranges, and an end of a range is a local minimum like any other.
    """

    def angle(position: Array) -> Array:
        """Map a position to an angle that keeps increasing past the top of the range."""
        inside = np.arcsin(np.sqrt(np.minimum(position, 2 - position).clip(0, 1)))
        return np.where(position > 1, np.pi - inside, inside)

    if np.isfinite(objective(start, n)):
        first, steps = angle(start), np.diag(angle(start + step) - angle(start)) / 2
        options = {"initial_simplex": [first, *(first + steps)], "xatol": 1e-6, "fatol": np.inf}
        with np.errstate(invalid="ignore"):  # the difference of two infinite objectives
            minimize(
                lambda a: objective(np.sin(a) ** 2, n), first, method="Nelder-Mead", options=options
            )
