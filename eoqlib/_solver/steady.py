"""One cycle that repeats for ever: the length and k with the least cost per unit of time."""

from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.optimize import minimize_scalar

from eoqlib._custom.model import Custom
from eoqlib._numerics import Array
from eoqlib._solver.search import best_k
from eoqlib._solver.solve import check_model
from eoqlib.models._base import OVERFLOW, Model, check_share
from eoqlib.models._integrals import stream
from eoqlib.models._net_rate import NetRateModel
from eoqlib.models._parameters import POSITIVE, single
from eoqlib.models._plan import Plan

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
    if isinstance(model, Custom) and model._dated:
        raise ValueError(
            f"solve_steady needs cycles that are all alike, but {model._dated[0]} depends on the "
            "date t. For the time since a delivery, name the argument age"
        )
    share = None if k is None else single("k", check_share(model, k))
    with np.errstate(all="ignore"):
        if cycle_length is not None:
            T = POSITIVE("cycle_length", cycle_length)
            return _solution(_up_to(model, T), T, share)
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


def _up_to(model: Steady, length: float) -> Steady:
    """The model, ready to price cycles of up to this length."""
    return model._surveyed_to(length) if isinstance(model, Custom) else model


def _cost_rates(model: Steady, lengths: Array, k: float | None) -> Array:
    """Overflow is an error here. Taken as a high cost, it would pass for the side of a valley."""
    rates = _price(_up_to(model, lengths[-1]), lengths, k)[1]
    if np.isinf(rates).any():
        raise ValueError("the stock or its cost overflows")
    return rates


def _worth_trying(model: Steady, k: float | None) -> Array:
    """The lengths, less those that are too short or too long to matter."""
    R, to_beat = model.net_discount_rate, np.inf
    lengths = _LENGTHS[abs(R) * _LENGTHS < 60]  # later money is worth nothing
    for length in (1, 2**-8, 2**-16):  # any one that can be priced will do
        with suppress(ValueError):
            to_beat = _cost_rates(model, np.array([length / max(1, abs(R))]), k)[0]
            break
    orders_alone = model.order_cost / stream(2 * lengths, discount=R)
    return lengths[~(orders_alone > to_beat)]


def _scan(model: Steady, k: float | None) -> tuple[Array, Array, ValueError | None]:
    """Rising lengths, their cost rates, and any error that stopped the scan."""
    waiting, at_once, problem = _worth_trying(model, k), 8, None
    lengths, rates = np.empty(0), np.empty(0)
    while len(T := waiting[:at_once]):
        try:
            found = _cost_rates(model, T, k)
        except ValueError as error:
            at_once, problem = max(at_once // 2, 1), error
            if len(T) > 1:
                continue
            # This length is the first to fail. If costs were still falling, the best cycle may
            # lie just short of it, so creep up to the edge.
            is_rising = len(rates) > 1 and rates[-1] > rates[-2]
            if not len(rates) or T[0] < (1.2 if is_rising else 1.000001) * lengths[-1]:
                break
            waiting = np.array([np.sqrt(lengths[-1] * T[0]), T[0]])
            continue
        lengths, rates, waiting = np.append(lengths, T), np.append(rates, found), waiting[len(T) :]
        if T[-1] > _BEYOND * lengths[rates.argmin()]:
            is_last = waiting == waiting[-1:]
            waiting, at_once = waiting[(waiting >= _BEYOND * T[-1]) | is_last], 1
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
    model = _up_to(model, high)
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
