"""One cycle that repeats for ever: the length and k with the least cost per unit of time."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.optimize import minimize_scalar

from eoqlib._solver.search import best_k
from eoqlib._solver.solve import check_model
from eoqlib.models._base import OVERFLOW, Model
from eoqlib.models._integrals import Array, stream
from eoqlib.models._net_rate import NetRateModel
from eoqlib.models._parameters import POSITIVE, single
from eoqlib.models._plan import Plan
from eoqlib.models.custom import Custom

Steady: TypeAlias = NetRateModel | Custom

_LENGTHS = 2 ** np.arange(-30, 30, 0.25)
_BEYOND = 16  # past this many times the best length so far, the scan takes long strides


@dataclass(frozen=True)
class SteadySolution:
    """The best cycle to repeat for ever."""

    #: The time between orders.
    cycle_length: float
    #: The share of a cycle in stock.
    k: float
    #: The units bought for one cycle: its opening stock plus its backlog.
    order_quantity: float
    #: The cost per unit of time, purchases included.
    cost_rate: float


def solve_steady(
    model: Model, cycle_length: float | None = None, k: float | None = None
) -> SteadySolution:
    """The best policy with no horizon, for a model in which every cycle is alike.

    That is :class:`Rajoria`, :class:`UthayakumarGeetha`, or a :class:`Custom` that does not use
    ``t``. If a cycle of length T costs V at its start, ``cost_rate`` is V/T. Under discounting it
    is V·R/(1 - exp(-RT)), the steady payment with the same present value.

    A ``cycle_length`` or ``k`` that you give is kept, so giving both prices that policy.
    The model's horizon is ignored. If one of its functions stops being valid at some greater
    age or wait, only cycles shorter than that are considered. If never ordering again is cheaper
    than any cycle, as it can be when demand dies away or sales are cheap to lose, the error says
    so and gives any local minimum.

    >>> shop = eoqlib.Custom(horizon=1, order_cost=8, holding_cost=0.225, demand=1300)
    >>> best = eoqlib.solve_steady(shop)
    >>> round(best.order_quantity, 3), round(best.cost_rate, 6)
    (304.047, 68.410526)
    """
    check_model(model)
    if not isinstance(model, NetRateModel | Custom):
        raise TypeError(
            "solve_steady needs one discount rate and cycles that are all alike. It takes Rajoria, "
            f"UthayakumarGeetha and Custom, not {type(model).__name__}"
        )
    if isinstance(model, Custom) and model._uses_date:
        names = [name for name, function in model._functions.items() if "t" in function.uses]
        raise ValueError(
            f"solve_steady needs cycles that are all alike, but {names[0]} depends on the date t. "
            "For the time since a delivery, name the argument age"
        )
    share = None if k is None else single("k", model._check_k(k))
    with np.errstate(all="ignore"):
        if cycle_length is not None:
            T = POSITIVE("cycle_length", cycle_length)
            return _solution(model.replace(horizon=T), T, share)
        lengths, rates, problem = _scan(model, share)
        best = _lowest_valley(model, lengths, rates, share)
    if best and best.cost_rate < min(rates[0], rates[-1]):
        return best
    if rates.argmin() == 0 and len(rates) > 1:
        raise ValueError(f"the best cycle is shorter than {lengths[0]:.0e}; check order_cost")
    dip = f". There is a local minimum at {best}" if best else ""
    if problem:
        raise ValueError(
            f"the best cycle cannot be found: the cost rate is still falling at a length of "
            f"{lengths[-1]:.4g}, and longer cycles cannot be priced, because {problem}{dip}"
        )
    raise ValueError(
        "no cycle length is best: the cost rate falls as cycles grow long, so it is cheapest "
        f"never to order again{dip}"
    )


def _price(model: Steady, T: Array, k: float | None) -> tuple[Array, Array]:
    """The best k, and the cost per unit of time, for each length."""
    shares, cost = best_k(Plan.single(model, 0 * T, T), k)
    return shares, cost / stream(T, discount=model.net_discount_rate)


def _scan(model: Steady, k: float | None) -> tuple[Array, Array, ValueError | None]:
    """Rising lengths, their cost rates, and any error that stopped the scan.

    Overflow stops it too. Taken as a high cost, it would pass for the far side of a valley.
    """
    R = model.net_discount_rate
    to_beat = _price(model, np.array([min(model.horizon, 1, 1 / (abs(R) + 1e-300))]), k)[1]
    too_short = model.order_cost / stream(2 * _LENGTHS, discount=R) > to_beat  # by orders alone
    waiting = _LENGTHS[~too_short & (abs(R) * _LENGTHS < 60)]  # later money is worth nothing
    lengths, rates, step, problem = np.empty(0), np.empty(0), 8, None
    while len(T := waiting[:step]):
        try:
            found = _price(model.replace(horizon=T[-1]), T, k)[1]
            if np.isinf(found).any():
                raise ValueError("the stock or its cost overflows")
        except ValueError as error:
            step, problem = max(step // 2, 1), error
            if len(T) > 1:
                continue
            is_rising = len(rates) > 1 and rates[-1] > rates[-2]
            if not len(rates) or T[0] < (1.2 if is_rising else 1.000001) * lengths[-1]:
                break
            waiting = np.array([np.sqrt(lengths[-1] * T[0]), T[0]])  # creep up to the edge
            continue
        lengths, rates, waiting = np.append(lengths, T), np.append(rates, found), waiting[len(T) :]
        if T[-1] > _BEYOND * lengths[rates.argmin()]:
            waiting, step = waiting[(waiting >= 16 * T[-1]) | (waiting == waiting[-1:])], 1
    if not len(rates):
        raise problem or ValueError(OVERFLOW)
    return lengths, rates, problem


def _lowest_valley(
    model: Steady, lengths: Array, rates: Array, k: float | None
) -> SteadySolution | None:
    inner = rates[1:-1]
    is_level = ~(abs(inner / rates[-1] - 1) > 1e-9)  # with the longest cycles, but for rounding
    valleys = 1 + np.flatnonzero((inner <= rates[:-2]) & (inner <= rates[2:]) & ~is_level)
    lowest = valleys[rates[valleys].argsort(kind="stable")[:3]]
    found = (_descend(model, lengths[i - 1], lengths[i + 1], k) for i in lowest)
    return min(found, key=lambda solution: solution.cost_rate, default=None)


def _descend(model: Steady, low: float, high: float, k: float | None) -> SteadySolution:
    model = model.replace(horizon=high)
    found = minimize_scalar(
        lambda T: _price(model, np.array([T]), k)[1][0],
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-9 * low},
    )
    return _solution(model, found.x, k)


def _solution(model: Steady, length: float, k: float | None) -> SteadySolution:
    T = np.array([length])
    share, rate = _price(model, T, k)
    if np.isinf(rate).any():
        raise ValueError(OVERFLOW)
    return SteadySolution(T.item(), share.item(), model._lot(T, share).item(), rate.item())
