"""The best values of some parameters, such as a price, together with the best policy."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from eoqlib import _html
from eoqlib._custom.model import Custom
from eoqlib._messages import warn
from eoqlib._solver.schedule import Schedule
from eoqlib._solver.solve import Solution, check_model, solve
from eoqlib._solver.steady import SteadySolution
from eoqlib._solver.trials import Place, Trials, search, written
from eoqlib.models._base import Model
from eoqlib.models._parameters import ANY, check_names, declared

Solver: TypeAlias = Callable[..., Any]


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
        return f"Choice({written(self.values)}, {self.solution!r})"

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

    def solved(changed: Model, **fixed: int) -> dict[str, float]:
        return numbers(solver(changed, **fixed))

    trials = Trials(model, _checked(model, ranges), solved)
    search(trials, can_fix_n=_can_fix_n(solver))
    place = trials.best().place
    _warn_of_edges(trials, place)
    values = trials.values(place)
    chosen = model.replace(**values)
    solution = solver(chosen)
    if numbers(solution).get("order_quantity") == 0:
        warn(f"nothing is ordered at {written(values)}. A narrower range may show a better choice")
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
    if not 1 <= len(ranges) <= 3:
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


def _can_fix_n(solver: Solver) -> bool:
    n = inspect.signature(solver).parameters.get("n")
    return n is not None and n.default is None


def _warn_of_edges(trials: Trials, place: Place) -> None:
    for (name, value), share in zip(trials.values(place).items(), place, strict=True):
        if min(share, 1 - share) < 1e-6:
            warn(f"the best {name} is {value:g}, an end of its range. A wider range may do better")
    for (other, fixed_n), trial in trials.made.items():
        if trial.failure and not fixed_n and np.allclose(other, place, rtol=0, atol=1e-5):
            warn(f"the best choice borders on values that cannot be solved, as {trial.failure}")
            return
