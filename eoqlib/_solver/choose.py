"""The best values of some parameters, such as a price, together with the best policy."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import minimize, minimize_scalar

from eoqlib import _html
from eoqlib._custom.model import Custom
from eoqlib._messages import Progress, warn
from eoqlib._numerics import Array
from eoqlib._solver.schedule import Schedule
from eoqlib._solver.solve import Solution, check_model, solve
from eoqlib._solver.steady import SteadySolution
from eoqlib.models._base import Model
from eoqlib.models._parameters import ANY, check_names, declared

Solver: TypeAlias = Callable[..., Any]
#: Where each parameter stands in its range, from 0 at the low end to 1 at the high end.
Place: TypeAlias = tuple[float, ...]

_SCANNED = {1: 9, 2: 5, 3: 4}  # values of each parameter, by how many parameters there are
_MOST_SCANNED = 100
_DIPS = 3  # the most dips of the scan that are followed down


@dataclass(frozen=True)
class Choice:
    """The best values of some parameters, and the best policy at those values."""

    #: The chosen value of each parameter, by name.
    values: dict[str, float]
    #: The model with those values.
    model: Model
    #: What the solver returns for that model.
    solution: Any

    def __repr__(self) -> str:
        return f"Choice({_written(self.values)}, {self.solution!r})"

    def _repr_html_(self) -> str:
        shown = {name: f"{x:.6g}" for name, x in numbers(self).items()}
        return _html.table(shown, [shown.values()])


def choose(
    model: Model, ranges: Mapping[str, tuple[float, float]], solver: Solver = solve
) -> Choice:
    """The values of up to three parameters that give the least cost, or the most profit.

    ``ranges`` maps each name to its lowest and highest value. ``solver`` finds the policy at each
    trial: it is :func:`solve`, :func:`solve_steady`, :func:`free_schedule`, or your own function
    of a model that returns what one of those does.

    It scans the ranges and follows the best dips down, so it can miss a dip that is narrower than
    an eighth of a range (a third, with three parameters). Values at which the model cannot be
    made or solved are passed over. It warns if the answer borders on those, or is an end of a
    range.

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
    steps, losses = _scan(trials)
    is_dip = np.isfinite(losses) & (losses == minimum_filter(losses, size=3, mode="nearest"))
    for dip in sorted(np.argwhere(is_dip), key=lambda index: losses[tuple(index)])[:_DIPS]:
        _descend(trials, steps[dip], steps[1])
    if _can_fix_n(solver):
        _try_nearby_n(trials, steps[1])

    place = trials.best().place
    _warn_of_edges(trials, place)
    values = trials.values(place)
    chosen = model.replace(**values)
    solution = solver(chosen)
    if numbers(solution).get("order_quantity") == 0:
        warn(f"nothing is ordered at {_written(values)}. A narrower range may show a better choice")
    return Choice(values, chosen, solution)


def check_solver(solver: object) -> None:
    if not callable(solver):
        raise TypeError(f"solver must be a function, such as eoqlib.solve_steady, not {solver!r}")


def numbers(result: object) -> dict[str, float]:
    """The numbers in whatever a solver returned, by name."""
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
    if len(ranges) not in _SCANNED:
        raise ValueError(f"ranges must name one, two or three parameters, not {len(ranges)}")
    named = model.parameters if isinstance(model, Custom) else {}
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


class _Trial(NamedTuple):
    place: Place
    #: A cost, or a profit negated. It is infinite if there is no solution.
    loss: float
    n: int | None = None
    failure: str = ""


class _Trials:
    """Solves the model at each place that it is asked about, and remembers the outcomes."""

    def __init__(
        self, model: Model, ranges: dict[str, tuple[float, float]], solver: Solver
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
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                model = self.model.replace(**self.values(place))
                found = numbers(self.solver(model) if n is None else self.solver(model, n=n))
        except ValueError as error:
            return _Trial(place, np.inf, n, f"at {_written(self.values(place))}: {error}")
        if "cost_rate" in found:
            return _Trial(place, found["cost_rate"])
        return _Trial(place, -found["value"] if model.maximise else found["value"], int(found["n"]))

    def best(self) -> _Trial:
        """The first trial that is best, but for rounding. So a scanned end beats its neighbours."""
        least = min(trial.loss for trial in self.made.values())
        return next(t for t in self.made.values() if t.loss <= least + 1e-15 * abs(least))


def _scan(trials: _Trials) -> tuple[Array, Array]:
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


def _refuse_if_nothing_to_choose(trials: _Trials, losses: Array) -> None:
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


def _descend(trials: _Trials, start: Any, step: float, n: int | None = None) -> None:
    """Make trials downhill from a place, until they reach the bottom.

    The search moves an angle whose squared sine is the place. It then cannot leave the ranges,
    and an end of a range is a dip like any other.
    """

    def loss(angles: Any) -> float:
        return trials.loss(np.sin(np.atleast_1d(angles)) ** 2, n)

    def angle(shares: Array) -> Array:
        # A step past an end is reflected. Adding π keeps a relative tolerance of use near 0.
        inside = np.arcsin(np.sqrt(1 - abs(1 - abs(shares))))
        return np.pi + np.where(shares < 0, -inside, np.where(shares > 1, np.pi - inside, inside))

    below, middle, above = (angle(np.array(start) + move) for move in (-step, 0, step))
    with np.errstate(invalid="ignore"):  # the difference of two infinite losses
        if len(middle) == 1 and loss(middle) < min(loss(below), loss(above)):
            minimize_scalar(loss, bracket=(below[0], middle[0], above[0]), tol=1e-8)
        elif np.isfinite(loss(middle)):
            simplex = [middle, *(middle + np.diag(above - middle) / 2)]
            options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": np.inf}
            minimize(loss, middle, method="Nelder-Mead", options=options)


def _can_fix_n(solver: Solver) -> bool:
    n = inspect.signature(solver).parameters.get("n")
    return n is not None and n.default is None


def _try_nearby_n(trials: _Trials, step: float) -> None:
    """Each number of cycles has a dip of its own, and the scan is too coarse to tell them apart."""
    tried = {trials.best().n}
    while (best := trials.best()).n and (untried := {best.n - 1, best.n + 1} - tried - {0}):
        for n in sorted(untried):
            _descend(trials, best.place, step, n)
        tried |= untried


def _warn_of_edges(trials: _Trials, place: Place) -> None:
    for (name, value), share in zip(trials.values(place).items(), place, strict=True):
        if min(share, 1 - share) < 1e-6:
            warn(f"the best {name} is {value:g}, an end of its range. A wider range may do better")
    for (other, fixed_n), trial in trials.made.items():
        if trial.failure and not fixed_n and np.allclose(other, place, rtol=0, atol=1e-5):
            warn(f"the best choice borders on values that cannot be solved, as {trial.failure}")
            return


def _written(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={x:.6g}" for name, x in values.items())
