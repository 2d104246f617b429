"""Choosing up to three parameters, by a grid search and then Brent's method or Nelder-Mead.

Each trial solves the whole model. The three lowest local minima of the grid are refined, and then
the neighbouring numbers of cycles are tried. The result is a local optimum, and a better one that
lies between two grid points can be missed.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar, overload

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import minimize, minimize_scalar

from eoqlib import _html
from eoqlib._messages import Progress, silenced, warn
from eoqlib._numerics import Array
from eoqlib._solver.schedule import Schedule
from eoqlib._solver.solve import Solution, check_model, solve
from eoqlib._solver.steady import SteadySolution
from eoqlib.models._base import Model
from eoqlib.models._parameters import ANY, check_names, declared

Solver: TypeAlias = Callable[..., Any]
#: Each parameter's position in its range, from 0 at the low end to 1 at the high end.
Point: TypeAlias = tuple[float, ...]
M = TypeVar("M", bound=Model)
S = TypeVar("S")

_GRID_POINTS = {1: 9, 2: 5, 3: 4}  # for each parameter, by how many parameters there are
_MOST_GRID_POINTS = 100
_REFINED = 3  # local minima of the grid


@dataclass(frozen=True)
class Choice(Generic[M, S]):
    """The best values of some parameters, as :func:`choose` returns them.

    Attributes
    ----------
    values : dict
        The chosen value of each parameter, by name.
    model : Model
        The model with those values.
    solution : Solution, SteadySolution or Schedule
        What the solver returns for that model.

    Examples
    --------
    >>> stall = eoqlib.Custom(
    ...     horizon=30, order_cost=100, holding_cost=0.5, demand=lambda price: 12 - price, price=8
    ... )
    >>> best = eoqlib.choose(stall, {"price": (1, 11)})
    >>> best.model.price == best.values["price"]
    True
    """

    values: dict[str, float]
    model: M
    solution: S

    def __repr__(self) -> str:
        return f"Choice({_written(self.values)}, {self.solution!r})"

    def _repr_html_(self) -> str:
        shown = {name: f"{x:.6g}" for name, x in numbers(self).items()}
        return _html.table(shown, [shown.values()])


@overload
def choose(model: M, ranges: Mapping[str, tuple[float, float]]) -> Choice[M, Solution]: ...
@overload
def choose(
    model: M, ranges: Mapping[str, tuple[float, float]], solver: Callable[..., S]
) -> Choice[M, S]: ...
def choose(
    model: M, ranges: Mapping[str, tuple[float, float]], solver: Solver = solve
) -> Choice[M, Any]:
    """Choose up to three parameters, such as a price, together with the best policy.

    The method is a grid search, refined by Brent's method or Nelder-Mead. It can miss an optimum
    that is narrower than an eighth of a range (a third, with three parameters). Values at which
    the model cannot be made or solved are passed over.

    Parameters
    ----------
    model : Model
        The model whose parameters are to be chosen.
    ranges : mapping of str to (float, float)
        The lowest and the highest value of each parameter.
    solver : callable, default :func:`solve`
        Finds the policy at each trial. It may also be :func:`solve_steady`, :func:`free_schedule`,
        or your own function of a model that returns what one of those does.

    Returns
    -------
    Choice
        The values with the least cost or the most profit, and the policy at those values.

    Raises
    ------
    ValueError
        If a name or a range is not valid, if a parameter makes no difference, or if no trial can
        be solved.

    Warns
    -----
    UserWarning
        If the answer is an end of a range, or borders on values that cannot be solved.

    Examples
    --------
    >>> stall = eoqlib.Custom(
    ...     horizon=30, order_cost=100, unit_cost=4, holding_cost=0.5,
    ...     demand=lambda price: 120 - 10 * price, price=8,
    ... )
    >>> best = eoqlib.choose(stall, {"price": (5, 12)})
    >>> round(best.values["price"], 4), best.solution.n
    (8.4167, 9)
    """
    check_model(model)
    check_solver(solver)
    trials = _Trials(model, _checked(model, ranges), solver)
    _search(trials, can_fix_n=_can_fix_n(solver))
    point = trials.best().point
    _warn_of_boundaries(trials, point)
    values = trials.values(point)
    chosen = model.replace(**values)
    solution = solver(chosen)
    if numbers(solution).get("order_quantity") == 0:
        warn(f"nothing is ordered at {_written(values)}. A narrower range may show a better choice")
    return Choice(values, chosen, solution)


def check_solver(solver: object) -> None:
    if not callable(solver):
        raise TypeError(f"solver must be a function, such as eoqlib.solve_steady, not {solver!r}")


def numbers(result: object) -> dict[str, float]:
    """Extract the numbers from whatever a solver returned, by name."""
    if isinstance(result, Choice):
        return result.values | numbers(result.solution)
    if not isinstance(result, Solution | SteadySolution | Schedule):
        raise TypeError(
            "solver must return what solve, solve_steady, free_schedule or choose does, "
            f"not {result!r}"
        )
    return {name: x for name, x in vars(result).items() if isinstance(x, int | float)}


def _checked(model: Model, ranges: Any) -> dict[str, tuple[float, float]]:
    if not isinstance(ranges, Mapping):
        raise TypeError(f"ranges must be like {{'price': (5, 12)}}, not {ranges!r}")
    if not 1 <= len(ranges) <= 3:
        raise ValueError(f"ranges must name one, two or three parameters, not {len(ranges)}")
    named = model._extra_parameters()
    check_names(type(model), ranges, also=named)
    checked = {}
    for name, ends in ranges.items():
        if not isinstance(ends, tuple | list | np.ndarray) or np.shape(ends) != (2,):
            raise TypeError(f"the range of {name} must be a pair, (low, high), not {ends!r}")
        low, high = (ANY(f"each end of the range of {name}", end) for end in ends)
        if not low < high:
            raise ValueError(f"the range of {name} must have its lower end first, not {ends!r}")
        if name not in named:
            for end in (low, high):
                declared(type(model))[name].check(name, end)
        checked[name] = low, high
    return checked


def _can_fix_n(solver: Solver) -> bool:
    n = inspect.signature(solver).parameters.get("n")
    return n is not None and n.default is None


def _warn_of_boundaries(trials: "_Trials", point: Point) -> None:
    for (name, value), share in zip(trials.values(point).items(), point, strict=True):
        if min(share, 1 - share) < 1e-6:
            warn(f"the best {name} is {value:g}, an end of its range. A wider range may do better")
    for (other, fixed_n), trial in trials.made.items():
        if trial.failure and not fixed_n and np.allclose(other, point, rtol=0, atol=1e-5):
            warn(f"the best choice borders on values that cannot be solved, as {trial.failure}")
            return


class _Trial(NamedTuple):
    point: Point
    #: It is infinite if there is no solution.
    objective: float
    n: int | None = None
    failure: str = ""


class _Trials:
    """Solves the model at each point that it is asked about, and remembers the outcomes."""

    def __init__(
        self, model: Model, ranges: dict[str, tuple[float, float]], solver: Solver
    ) -> None:
        self.model, self.ranges, self.solver = model, ranges, solver
        self.made: dict[tuple[Point, int | None], _Trial] = {}
        self._progress = Progress()

    def values(self, point: Point) -> dict[str, float]:
        return {
            name: (1 - share) * low + share * high
            for (name, (low, high)), share in zip(self.ranges.items(), point, strict=True)
        }

    def objective(self, shares: Any, n: int | None = None) -> float:
        """Return the objective of the best policy at a point, or of the best with n cycles."""
        point = tuple(round(float(share), 12) for share in shares)  # so that an end is exact
        if (point, n) not in self.made:
            self._progress(f"{len(self.made):,} choices tried")
            self.made[point, n] = self._solved(point, n)
        return self.made[point, n].objective

    def _solved(self, point: Point, n: int | None) -> _Trial:
        try:
            # Only the chosen model's warnings concern the reader, and it is made again at the end.
            with silenced():
                model = self.model.replace(**self.values(point))
                found = numbers(self.solver(model) if n is None else self.solver(model, n=n))
        except ValueError as error:
            return _Trial(point, np.inf, n, f"at {_written(self.values(point))}: {error}")
        if "cost_rate" in found:
            return _Trial(point, found["cost_rate"])
        return _Trial(point, -found["value"] if model.maximise else found["value"], int(found["n"]))

    def best(self) -> _Trial:
        """Return the first trial that is best up to rounding, so that a range's end wins a tie."""
        least = min(trial.objective for trial in self.made.values())
        return next(t for t in self.made.values() if t.objective <= least + 1e-15 * abs(least))


def _search(trials: _Trials, *, can_fix_n: bool) -> None:
    """Run the search. Its result is the best of the trials."""
    steps, objectives = _grid_search(trials)
    step = steps[1] - steps[0]
    is_minimum = np.isfinite(objectives) & (
        objectives == minimum_filter(objectives, size=3, mode="nearest")
    )
    for minimum in sorted(np.argwhere(is_minimum), key=lambda index: objectives[tuple(index)])[
        :_REFINED
    ]:
        _local_search(trials, steps[minimum], step)
    if can_fix_n:
        _try_nearby_n(trials, step)


def _grid_search(trials: _Trials) -> tuple[Array, Array]:
    """Return the grid along each range, and the objective at every combination of its points.

    If the best points tie, as prices that sell nothing do, the minimum may lie between two others.
    The grid's spacing is then halved.
    """
    count, points = len(trials.ranges), _GRID_POINTS[len(trials.ranges)]
    while True:
        steps = np.linspace(0, 1, points)
        objectives = np.array([trials.objective(point) for point in product(steps, repeat=count)])
        objectives = objectives.reshape([points] * count)
        _refuse_if_nothing_to_choose(trials, objectives)
        is_flat = np.isclose(objectives, objectives.min(), rtol=1e-12, atol=0).sum() > 2
        points = 2 * points - 1
        if not is_flat or points**count > _MOST_GRID_POINTS:
            return steps, objectives


def _refuse_if_nothing_to_choose(trials: _Trials, objectives: Array) -> None:
    if np.isinf(objectives).all():
        middle = list(trials.made.values())[objectives.size // 2]
        raise ValueError(
            f"none of the {objectives.size} choices tried can be solved. "
            f"For example, {middle.failure}"
        )
    for axis, (name, (low, high)) in enumerate(trials.ranges.items()):
        if np.allclose(objectives, objectives.take([0], axis), rtol=1e-12, atol=0):
            raise ValueError(
                f"{name} cannot be chosen, because it makes no difference from {low:g} to {high:g}"
            )


def _local_search(trials: _Trials, start: Any, step: float, n: int | None = None) -> None:
    """Run a local search from a point.

    Each variable is an angle whose squared sine is the position in its range. The search then
    cannot leave the ranges, and an end of a range is a local minimum like any other.
    """

    def objective(angles: Any) -> float:
        return trials.objective(np.sin(np.atleast_1d(angles)) ** 2, n)

    def angle(shares: Array) -> Array:
        """Map a position to an angle that keeps increasing past the ends of the range."""
        is_outside = [shares < 0, shares > 1]
        inside = np.arcsin(np.sqrt(np.select(is_outside, [-shares, 2 - shares], shares)))
        rising = np.select(is_outside, [-inside, np.pi - inside], inside)
        return np.pi + rising  # the same point, away from 0, where a relative tolerance is no use

    below, middle, above = (angle(np.array(start) + move) for move in (-step, 0, step))
    with np.errstate(invalid="ignore"):  # the difference of two infinite objectives
        if len(middle) == 1 and objective(middle) < min(objective(below), objective(above)):
            minimize_scalar(objective, bracket=(below[0], middle[0], above[0]), tol=1e-8)
        elif np.isfinite(objective(middle)):
            simplex = [middle, *(middle + np.diag(above - middle) / 2)]
            options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": np.inf}
            minimize(objective, middle, method="Nelder-Mead", options=options)


def _try_nearby_n(trials: _Trials, step: float) -> None:
    """Search at neighbouring n, since the grid is too coarse to separate their minima."""
    tried = {trials.best().n}
    while (best := trials.best()).n and (untried := {best.n - 1, best.n + 1} - tried - {0}):
        for n in sorted(untried):
            _local_search(trials, best.point, step, n)
        tried |= untried


def _written(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={x:.6g}" for name, x in values.items())
