"""The steady state, one cycle that repeats for ever, by a grid search and then Brent's method.

The three lowest local minima on ``length_grid`` are refined with scipy's bounded minimiser, and the
best is returned. It is a local minimum. It is not the global one if the grid steps over that.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from eoqlib._messages import warn
from eoqlib._solver.length_grid import Grid, cost_rate, evaluate_grid, has_feasible_cycle
from eoqlib._solver.solve import check_model, explain_infeasibility
from eoqlib.models._base import OVERFLOW, Model, check_share
from eoqlib.models._parameters import POSITIVE, single
from eoqlib.models._plan import Plan

_REFINED = 3  # local minima, since the grid's lowest point may not be beside the lowest of them


@dataclass(frozen=True)
class SteadySolution:
    """The best cycle to repeat for ever, as :func:`solve_steady` returns it.

    Attributes
    ----------
    cycle_length : float
        The time between orders.
    k : float
        The share of a cycle in stock.
    order_quantity : float
        The units bought for one cycle: its opening inventory plus its backlog.
    cost_rate : float
        The cost per unit of time, purchases included, less any revenue.

    Examples
    --------
    >>> shop = eoqlib.Custom(horizon=1, order_cost=50, holding_cost=1, demand=100, price=3)
    >>> round(eoqlib.solve_steady(shop).profit_rate, 6)
    200.0
    """

    cycle_length: float
    k: float
    order_quantity: float
    cost_rate: float

    @property
    def profit_rate(self) -> float:
        """The profit per unit of time, which is the negative of ``cost_rate``."""
        return -self.cost_rate


def solve_steady(
    model: Model, cycle_length: float | None = None, k: float | None = None
) -> SteadySolution:
    r"""Find the best policy over an infinite horizon, for a model whose cycles are all alike.

    If a cycle of length T costs V at its start, the objective is the constant payment per unit of
    time that has the same present value at the net discount rate R:

    .. math:: \frac{V R}{1 - e^{-RT}}

    With no discounting that is V/T. The method is a grid search over T, refined by Brent's method.

    Parameters
    ----------
    model : Model
        A :class:`Rajoria`, a :class:`UthayakumarGeetha`, or a :class:`Custom` that does not use
        ``t``. Its horizon is ignored. If one of its functions stops being valid at some age or
        wait, only cycles shorter than that are considered.
    cycle_length : float, optional
        A time between orders to keep fixed.
    k : float, optional
        A share of each cycle in stock to keep fixed. Giving both evaluates that one policy.

    Returns
    -------
    SteadySolution
        The best cycle and its cost per unit of time.

    Raises
    ------
    TypeError
        If the model is of another kind.
    ValueError
        If the model depends on the date, if no cycle is feasible, or if never ordering again is
        cheaper than any cycle. That can happen when demand dies away or sales are cheap to lose,
        and the message then gives any local minimum.

    Examples
    --------
    >>> shop = eoqlib.Custom(horizon=1, order_cost=8, holding_cost=0.225, demand=1300)
    >>> best = eoqlib.solve_steady(shop)
    >>> round(best.order_quantity, 3), round(best.cost_rate, 6)
    (304.047, 68.410526)
    """
    check_model(model)
    steady = model._steady_state()  # which refuses a model that has none
    share = model._only_k if k is None else single("k", check_share(model, k))
    and_k = "" if k is None else f" with k = {share:g}"
    with np.errstate(all="ignore"):
        if cycle_length is None:
            best = _best_length(model, share, f"cycle{and_k}")
        else:
            length = POSITIVE("cycle_length", cycle_length)
            best = _given_length(model, length, share, f"cycle of length {length:.10g}{and_k}")
        # A subclass can depend on the date through its weights, so compare a later cycle.
        start, T = np.array([0, 1 / 3]) * best.cycle_length, np.full(2, best.cycle_length)
        now, later = Plan.single(steady.up_to(T[0]), start, T).objective(np.full(2, best.k))
    if abs(later * np.exp(steady.discount_rate * start[1]) - now) > 1e-9 * (
        abs(now) + model.order_cost
    ):
        warn("this model's cash flows depend on the date, but solve_steady uses those of date 0")
    return best


def _given_length(model: Model, length: float, k: float | None, what: str) -> SteadySolution:
    """Optimise k alone. ``what`` describes the cycle, for an error message."""

    def has_solution(prepared: Model) -> bool:
        return cost_rate(prepared, np.array([length]), k)[1][0] < np.inf

    model = model._steady_state().up_to(length)
    if not has_solution(model):
        raise ValueError(explain_infeasibility(model, has_solution, what))
    return _solution(model, length, k)


def _best_length(model: Model, k: float | None, what: str) -> SteadySolution:
    found = evaluate_grid(model, k)
    lengths, rates, problem = found.lengths, found.rates, found.problem
    if np.isinf(rates).all():
        why = explain_infeasibility(model, lambda relaxed: has_feasible_cycle(relaxed, k), what)
        beyond = f". Longer cycles cannot be evaluated, because {problem}" if problem else ""
        raise ValueError(why + beyond)
    best = _lowest_local_minimum(model, found, k)
    if best and best.cost_rate < min(rates[0], rates[-1]):
        return best
    if rates.argmin() == 0 and len(rates) > 1:
        raise ValueError(f"the best cycle is shorter than {lengths[0]:.3g}; check order_cost")
    local = f". There is a local minimum at {best}" if best else ""
    if problem:
        raise ValueError(
            f"the best cycle cannot be found: the cost rate is still falling at a length of "
            f"{lengths[-1]:.4g}, and longer cycles cannot be evaluated, because {problem}{local}"
        )
    raise ValueError(
        "no cycle length is best: the cost rate falls as cycles grow long, so it is cheapest "
        f"never to order again{local}"
    )


def _lowest_local_minimum(model: Model, found: Grid, k: float | None) -> SteadySolution | None:
    lengths, rates, inner = found.lengths, found.rates, found.rates[1:-1]
    on_plateau = ~(abs(inner / rates[-1] - 1) > 1e-9)  # on which the longest cycles lie
    is_minimum = (inner <= rates[:-2]) & (inner <= rates[2:]) & (inner < np.inf)
    minima = 1 + np.flatnonzero(is_minimum & ~on_plateau)
    refined = []
    for i in minima[rates[minima].argsort(kind="stable")[:_REFINED]]:
        if lengths[i] in found.critical_lengths:
            refined.append(_solution(model._steady_state().up_to(lengths[i]), lengths[i], k))
        else:
            refined.append(_brent(model, lengths[i - 1], lengths[i + 1], k))
    return min(refined, key=lambda solution: solution.cost_rate, default=None)


def _brent(model: Model, low: float, high: float, k: float | None) -> SteadySolution:
    model = model._steady_state().up_to(high)
    found = minimize_scalar(
        lambda T: cost_rate(model, np.array([T]), k)[1][0],
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-9 * low},
    )
    return _solution(model, found.x, k)


def _solution(model: Model, length: float, k: float | None) -> SteadySolution:
    T = np.array([length])
    share, rate = cost_rate(model, T, k)
    if np.isinf(rate).any():
        raise ValueError(OVERFLOW)
    lot = model._constraints.rounded(model._lot(T, share))
    return SteadySolution(T.item(), share.item(), lot.item(), rate.item())
