"""Choosing up to three parameters, by solving the whole model at each trial.

``parameter_search`` has the methods, and says what they guarantee.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar, overload

import numpy as np

from eoqlib import _html
from eoqlib._messages import warn
from eoqlib._solver.parameter_search import Trials, search_one, search_several, written
from eoqlib._solver.schedule import Schedule
from eoqlib._solver.solve import Solution, check_model, solve
from eoqlib._solver.steady import SteadySolution
from eoqlib.models._base import Model
from eoqlib.models._parameters import ANY, check_names, declared

Solver: TypeAlias = Callable[..., Any]
M = TypeVar("M", bound=Model)
S = TypeVar("S")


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
        return f"Choice({written(self.values)}, {self.solution!r})"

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

    With one parameter, the method is branch and bound over its range, refined by Brent's method.
    It finds the narrow optima that price breaks and constraints make, even in a very wide range.
    It can miss only a feature of your own functions that its first grid of 17 values steps over.

    With two or three, the result is only a local optimum, reached by Nelder–Mead from the best
    points of a coarse grid. It is no worse than any point of that grid, which has five values of
    each parameter (four, with three parameters). A better choice may exist.

    Values at which the model cannot be made or solved are passed over.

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
        If the answer is an end of a range, or borders on values that cannot be solved. Also if
        the search is cut short, or if several parameters are chosen under breaks or constraints.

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
    ends = _checked(model, ranges)
    trials = Trials(model, ends, lambda changed, **n: numbers(solver(changed, **n)))
    if len(ends) == 1:
        search_one(trials)
    else:
        search_several(trials, can_fix_n=_can_fix_n(solver))
        if not model._constraints.are_absent:
            warn(
                "price breaks and constraints make narrow optima, which a search over several "
                "parameters can miss. Check the answer by choosing one parameter at a time"
            )
    _warn_of_boundaries(trials)
    values = dict(zip(ends, trials.best().point, strict=True))
    chosen = model.replace(**values)
    solution = solver(chosen)
    if numbers(solution).get("order_quantity") == 0:
        warn(f"nothing is ordered at {written(values)}. A narrower range may show a better choice")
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


def _warn_of_boundaries(trials: Trials) -> None:
    point, widths = trials.best().point, np.diff(list(trials.ranges.values())).ravel()
    scales = np.minimum(widths, np.abs(point) + 1e-6 * widths)  # for a range that is far too wide
    for (name, ends), value, scale in zip(trials.ranges.items(), point, scales, strict=True):
        if min(abs(value - end) for end in ends) < 1e-6 * scale:
            warn(f"the best {name} is {value:g}, an end of its range. A wider range may do better")
    for (other, fixed_n), trial in trials.made.items():
        if trial.failure and not fixed_n and (abs(np.subtract(other, point)) < 1e-5 * scales).all():
            warn(f"the best choice borders on values that cannot be solved, as {trial.failure}")
            return
