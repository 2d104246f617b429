"""Dynamic lot sizing by the period: checking the input, and tabulating the plan.

The method and its guarantee are in ``lot_sizing``.
"""

from __future__ import annotations

import inspect
import re
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.integrate import quad

from eoqlib._messages import warn
from eoqlib._numerics import Array
from eoqlib._solver.lot_sizing import Problem, Quantities, explain_infeasibility, optimise
from eoqlib.models._contract import TOLERANCE
from eoqlib.models._parameters import ANY, NON_NEGATIVE, POSITIVE, Range, check_breaks

MAX_PERIODS = 5000
_WHOLE = Range("a whole number of periods, 0 or more", lambda x: x >= 0 and x.is_integer())
_AT_LEAST_ONE = Range("a whole number of periods, 1 or more", lambda x: x >= 1 and x.is_integer())
_WEEKDAY = "(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"


@dataclass(frozen=True, eq=False)
class OrderPlan:
    """A list of dated orders, as :func:`plan_orders` returns it.

    Attributes
    ----------
    value : float
        The present value of the ordering, purchase and holding costs.
    gap : float
        The most by which a better plan could lower ``value``, as a share of it. It is 0 once the
        plan is proved to be the best, to within a millionth.
    orders : DataFrame
        A row for each order, with its ``order_date``, ``delivery_date``, ``quantity``, ``surplus``
        and ``cost``. The surplus is the part that is bought only to fill a pack, or to reach a
        minimum or a price break, and is thrown away on arrival. The cost is the order's bill,
        which is not discounted.
    stock : DataFrame
        A row for each period, with the units ``delivered``, ``sold`` and ``spoiled``, and the
        ``closing`` stock. The closing stock leaves out any surplus, and any initial stock that is
        not needed.

    Examples
    --------
    >>> eoqlib.plan_orders([90, 120, 80, 70], order_cost=500, holding_cost=2).stock.closing.tolist()
    [120.0, 0.0, 70.0, 0.0]
    """

    value: float
    gap: float
    orders: pd.DataFrame = field(repr=False)
    stock: pd.DataFrame = field(repr=False)


def plan_orders(
    demand: ArrayLike | pd.Series,
    *,
    order_cost: ArrayLike,
    holding_cost: ArrayLike,
    unit_cost: ArrayLike = 0.0,
    price_breaks: Mapping[Any, float] | None = None,
    net_discount_rate: float = 0.0,
    deterioration_rate: float | Callable[..., float] = 0.0,
    shelf_life: int | None = None,
    min_order: float | None = None,
    max_order: float | None = None,
    pack_size: float | None = None,
    max_stock: float | None = None,
    initial_stock: float = 0.0,
    delivery_days: Iterable[Any] | None = None,
    lead_time: int = 0,
    time_limit: float = 30.0,
) -> OrderPlan:
    r"""Find the cheapest orders for a demand that is known for each period (dynamic lot sizing).

    In each period t a delivery of Q units may arrive and is paid for, and demand is met in full.
    The stock I that is left pays the holding cost, and then ages by one period. The objective is

    .. math:: \sum_t e^{-Rt} \left( A_t y_t + p_t Q_t + h_t I_t \right)

    where y is 1 in a period with a delivery. This is the Wagner–Whitin problem. With constraints it
    is solved as a mixed-integer linear programme. All times and rates are in periods.

    Parameters
    ----------
    demand : list or Series
        The demand in each of up to 5,000 periods. A Series must have evenly spaced dates. With a
        list, the dates are 0, 1, 2 and so on.
    order_cost : float, or one for each period
        The cost of an order, A.
    holding_cost : float, or one for each period
        The cost of holding a unit for a period, h.
    unit_cost : float, or one for each period, default 0
        The price of a unit, p.
    price_breaks : mapping, optional
        All-units quantity discounts, as {break quantity: unit cost}.
    net_discount_rate : float, default 0
        The discount rate less inflation, R.
    deterioration_rate : float or callable, default 0
        A rate θ, or a function of ``age``. The share that survives to an age is exp(-∫θ). Stock is
        not kept once less than a millionth of it survives.
    shelf_life : int, optional
        The number of periods in which a delivery can be sold, its own included.
    min_order : float, optional
        The minimum order quantity.
    max_order : float, optional
        The maximum order quantity.
    pack_size : float, optional
        Every quantity is a multiple of this.
    max_stock : float, optional
        The most that may be on hand just after a delivery, including that delivery's surplus.
    initial_stock : float, default 0
        The units on hand at the start, which are free and fresh. The plan assumes that any
        it does not use are thrown away at once, as a surplus is.
    delivery_days : iterable, optional
        The weekdays on which a delivery can arrive, such as ``["Mon", "Thu"]``, or the dates.
    lead_time : int, default 0
        An order is placed this many periods before it arrives, and never before the first date.
    time_limit : float, default 30
        The seconds after which the search stops.

    Returns
    -------
    OrderPlan
        The orders, the stock in each period, and the cost.

    Raises
    ------
    ValueError
        If a date is missing or repeated, or a number is out of range. If no plan is possible, the
        message names the first date that cannot be served, and the constraints that conflict. A
        problem with constraints is too large if its periods, times the periods that stock can
        last, times the number of prices, exceed 500,000. Stock that never deteriorates or expires
        has no such limit. It is also an error if the time runs out before any plan is found.

    Warns
    -----
    UserWarning
        If the time runs out before the plan is proved to be the best, if a price break is out of
        reach, or if the plan wastes stock because ``unit_cost`` is 0.

    Examples
    --------
    >>> plan = eoqlib.plan_orders([90, 120, 80, 70], order_cost=500, holding_cost=2)
    >>> plan.value, plan.orders.quantity.tolist()
    (1380.0, [210.0, 150.0])
    >>> costs = {"order_cost": 500, "holding_cost": 2, "unit_cost": 9}
    >>> plan = eoqlib.plan_orders([90, 120, 80, 70], **costs, pack_size=100)
    >>> plan.orders[["delivery_date", "quantity", "surplus"]]
       delivery_date  quantity  surplus
    0              0     100.0     10.0
    1              1     300.0     30.0
    """
    deadline = time.monotonic() + POSITIVE("time_limit", time_limit)
    dates, given = _dated(demand)
    R = ANY("net_discount_rate", net_discount_rate)
    if abs(R) * len(dates) > 300:
        raise ValueError(f"net_discount_rate={R:g} is too large. It is a rate for one period")
    discount = np.exp(-R * np.arange(len(dates)))
    fees, prices = (
        _per_period("order_cost", order_cost, dates),
        _per_period("unit_cost", unit_cost, dates),
    )
    breaks = (
        {} if price_breaks is None else check_breaks("price_breaks", price_breaks, prices.min())
    )
    prices = np.array([prices, *(np.full(len(dates), cost) for cost in breaks.values())])
    life = None if shelf_life is None else int(_AT_LEAST_ONE("shelf_life", shelf_life))
    problem = Problem(
        _per_period("demand", given, dates),
        fees * discount,
        _per_period("holding_cost", holding_cost, dates) * discount,
        prices * discount,
        np.array([0, *breaks], dtype=float),
        _survival(deterioration_rate, len(dates), life),
        shelf_life=life,
        min_order=0.0 if min_order is None else NON_NEGATIVE("min_order", min_order),
        max_order=np.inf if max_order is None else POSITIVE("max_order", max_order),
        pack_size=None if pack_size is None else POSITIVE("pack_size", pack_size),
        max_stock=np.inf if max_stock is None else POSITIVE("max_stock", max_stock),
        initial_stock=NON_NEGATIVE("initial_stock", initial_stock),
        lead_time=int(_WHOLE("lead_time", lead_time)),
        delivery_days=None if delivery_days is None else _delivery_days(delivery_days, dates),
    )
    for name in ("max_order", "max_stock"):
        if problem.breaks[-1] > getattr(problem, name):
            warn(f"a break in price_breaks has no effect, because {name} puts it out of reach")
    best = _solved(problem, dates, deadline)

    quantity = best.quantity
    tier = np.searchsorted(problem.breaks * (1 - TOLERANCE), quantity, side="right") - 1
    bills = np.where(quantity > 0, fees + quantity * prices[tier, np.arange(len(dates))], 0)
    value = float(bills @ discount + best.held @ problem.holding_cost)
    gap = float(np.clip(1 - best.bound / value, 0, 1)) if value else 0.0
    if gap > 1e-6:
        warn(
            f"plan_orders stopped at time_limit={time_limit:g} seconds. A better plan could cost "
            f"up to {gap:.2%} less. Raise time_limit, or plan fewer periods at a time"
        )
    t, surplus = np.flatnonzero(quantity), quantity - best.needed
    unused = problem.initial_stock - (best.held[0] + problem.demand[0] - best.needed[0])
    if len(t) and not prices.any() and unused + surplus[t[:-1]].sum() > 1e-6 * quantity.sum():
        warn(
            "the plan throws stock away and orders more, which is free since unit_cost is 0. "
            "Give a unit_cost"
        )
    orders = {"order_date": dates[t - problem.lead_time], "delivery_date": dates[t]}
    numbers = {
        "quantity": quantity,
        "surplus": surplus * (surplus > 1e-9 * quantity) + 0.0,
        "cost": bills,
    }
    stock = {"delivered": quantity, "sold": problem.demand, "spoiled": best.spoiled}
    return OrderPlan(
        value,
        gap,
        pd.DataFrame(orders | {name: column[t] for name, column in numbers.items()}),
        pd.DataFrame(stock | {"closing": best.held - best.spoiled}, index=dates),
    )


def _solved(problem: Problem, dates: pd.Index[Any], deadline: float) -> Quantities:
    outcome = "no plan was found within time_limit, though one may exist"
    try:
        if best := optimise(problem, deadline):
            return best
        outcome = "no plan is possible, and time_limit ran out before the cause was found"
        period, names = explain_infeasibility(problem, deadline)
    except TimeoutError:
        raise ValueError(f"{outcome}. Raise time_limit, or plan fewer periods at a time") from None
    advice = "Relax one of those" if names[1:] else "Relax that"
    if not (problem.delivery_periods <= period).any():
        advice += ", or raise initial_stock"
    cause = f"because of {' and '.join(names)}"
    raise ValueError(f"no plan can meet the demand {_when(dates[period])}, {cause}. {advice}")


def _when(day: Any) -> str:
    if isinstance(day, pd.Timestamp):
        return f"on {day:%a %Y-%m-%d %H:%M}".removesuffix(" 00:00")
    return f"in period {day}"


def _dated(demand: Any) -> tuple[pd.Index[Any], Any]:
    """Return the dates in order, checked to be evenly spaced, and the demand on them."""
    if isinstance(demand, Mapping):
        demand = pd.Series(demand)
    if np.ndim(demand) != 1:
        raise TypeError(
            f"demand must be a list or a Series of numbers, not a {type(demand).__name__}"
        )
    if not 1 <= len(demand) <= MAX_PERIODS:
        raise ValueError(f"demand must have 1 to {MAX_PERIODS:,} periods, not {len(demand):,}")
    if not isinstance(demand, pd.Series):
        return pd.RangeIndex(len(demand)), demand
    demand = demand.set_axis(_as_dates("the dates of demand", demand.index)).sort_index()
    dates = demand.index
    if dates.has_duplicates:
        raise ValueError(
            f"demand has more than one entry {_when(dates[dates.duplicated()][0])}. To add them "
            "up, use demand.groupby(level=0).sum()"
        )
    if len(dates) > 2:
        expected = _evenly_spaced(dates)
        for i in np.flatnonzero(expected != dates)[:1]:
            raise ValueError(
                f"demand has no entry {_when(expected[i])}, and its dates must be evenly spaced. "
                "If nothing sells then, add it with a demand of 0. For days, "
                "demand.asfreq('D', fill_value=0) does that"
            )
    return dates, demand


def _as_dates(name: str, labels: pd.Index[Any]) -> pd.Index[Any]:
    """Accept dates, periods and whole numbers. Text must be year first, which cannot be misread."""
    if labels.inferred_type not in ("integer", "period", "datetime64"):
        read = pd.to_datetime(labels.astype(str), format="ISO8601", errors="coerce")
        for label in labels[read.isna()][:1]:
            raise ValueError(f"{name} must be dates such as '2027-01-31', not {label!r}")
        return read
    if labels.hasnans:
        raise ValueError(f"one of {name} is missing")
    return labels


def _evenly_spaced(dates: pd.Index[Any]) -> pd.Index[Any]:
    """Return as many dates again, from the same first date and at the smallest step."""
    if isinstance(dates, pd.PeriodIndex):
        return pd.period_range(dates[0], periods=len(dates))
    step: Any = (dates[1:] - dates[:-1]).min()
    if not isinstance(dates, pd.DatetimeIndex):
        return pd.Index(dates[0] + step * np.arange(len(dates)))
    if dates.is_month_end.all() or ((dates.day == dates.day[0]).all() and step.days >= 28):
        months = round(step.days / 30.4)
        step = (
            pd.offsets.MonthEnd(months)
            if dates.is_month_end.all()
            else pd.DateOffset(months=months)
        )
    elif dates.tz and step >= pd.Timedelta(hours=23):  # the clocks may change
        step = pd.DateOffset(days=round(step / pd.Timedelta(days=1)))
    return pd.date_range(dates[0], periods=len(dates), freq=step)


def _per_period(name: str, given: Any, dates: pd.Index[Any]) -> Array:
    """Check a number, or one for each period, and return one for each period."""
    if np.ndim(given) == 0:
        return np.full(len(dates), NON_NEGATIVE(name, given))
    if len(given) != len(dates):
        raise ValueError(f"{name} must be a number, or {len(dates)} numbers, not {len(given)}")
    if isinstance(given, pd.Series) and not isinstance(given.index, pd.RangeIndex):
        given = given.set_axis(_as_dates(f"the dates of {name}", given.index)).sort_index()
        if not given.index.equals(dates):
            raise ValueError(f"{name} must have the same dates as demand, or be a list")
    numbers = np.asarray(given)
    is_valid = numbers.ndim == 1 and numbers.dtype.kind in "iuf"
    if not (is_valid and (np.isfinite(numbers) & (numbers >= 0)).all()):
        for day, x in zip(dates, given, strict=True):
            NON_NEGATIVE(f"{name} {_when(day)}", x)
    return numbers.astype(float)


def _survival(rate: Any, periods: int, shelf_life: int | None) -> Array:
    """Return the share of the stock of each age that survives one more period."""
    if not callable(rate):
        return np.full(periods, np.exp(-NON_NEGATIVE("deterioration_rate", rate)))
    try:
        inspect.signature(rate).bind(age=1.0)
    except (TypeError, ValueError):
        raise TypeError(
            "deterioration_rate must be a function of age alone, as in lambda age: 0.01 * age"
        ) from None

    def checked(age: float) -> float:
        return NON_NEGATIVE(f"deterioration_rate(age={age:.6g})", rate(age=age))

    survival, alive = np.zeros(periods), 1.0
    for age in range(min(shelf_life or periods, periods) - 1):
        integral, error, *_ = quad(checked, age, age + 1, limit=200, full_output=True)
        if not error <= 1e-6 * max(integral, 1):
            raise ValueError(f"deterioration_rate cannot be integrated from age {age} to {age + 1}")
        survival[age] = np.exp(-integral)
        if (alive := alive * survival[age]) < 1e-6:
            break
    return survival


def _delivery_days(given: Any, dates: pd.Index[Any]) -> frozenset[int]:
    """Return the periods in which a delivery can arrive. Dates outside the plan are passed over."""
    days = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    dates = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
    is_allowed = np.zeros(len(dates), dtype=bool)
    for day in days:
        is_number = isinstance(day, int | np.integer) and not isinstance(day, bool)
        if not isinstance(dates, pd.DatetimeIndex):
            if not is_number:
                raise ValueError(
                    f"demand has no dates, so delivery_days must be numbers, not {day!r}"
                )
            is_allowed |= dates == day
        elif re.fullmatch(_WEEKDAY, str(day), re.IGNORECASE):
            is_allowed |= dates.day_name().str[:3] == day[:3].title()
        else:
            name = "delivery_days, unless they are weekdays such as 'Mon',"
            (label,) = _as_dates(name, pd.Index([str(day)]))
            local, label = dates.tz_localize(None), label.tz_localize(None)
            is_daily = local.normalize().is_unique  # then a date matches whatever its time is
            is_allowed |= local.normalize() == label.normalize() if is_daily else local == label
    return frozenset(np.flatnonzero(is_allowed).tolist())
