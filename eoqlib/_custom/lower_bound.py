"""A lower bound on Custom's objective, over all policies with a cycle length in some range.

Every cycle has an order, and every unit demanded is either bought or lost. The extremes of the
reader's functions come from samples, so the bound holds unless they miss a narrow feature.
"""

import numpy as np

from eoqlib._custom.cash_flows import max_revenue_per_sale, mean_unit_cost
from eoqlib._custom.keywords import Keywords
from eoqlib._custom.terms import terms_in_use
from eoqlib._numerics import Array, Values
from eoqlib.models._contract import TOLERANCE
from eoqlib.models._integrals import least_present_value, least_unit_cost, stream


def lower_bound(model: Keywords, shortest: Array, longest: Array) -> Array:
    """Return the bound for each range. It is infinite if no policy there is feasible."""
    R, breakpoints = model.net_discount_rate, model._sampled.breakpoints
    spread = model.horizon * np.geomspace(1e-9, 1 - 1e-9, 60)
    ages = np.unique(
        [*spread, *_either_side(breakpoints["age"]), *_either_side(breakpoints["wait"])]
    )
    oldest = np.minimum(np.searchsorted(ages, longest), len(ages) - 1)  # that a cycle can reach
    waiting: Values = 1.0
    if model.shortage_cost is not None:
        waiting = np.minimum.accumulate(model._functions["backlog_fraction"](wait=ages))[oldest]
    each = least_unit_cost(_net_cost_of_a_sale(model, longest), model.lost_sale_cost, waiting)
    units = _extreme_demand(model, ages, np.minimum)[oldest]
    if (each < 0).any():  # sales are profitable, so the bound needs the greatest demand
        most = _extreme_demand(model, ages, np.maximum)[oldest]
        starts_infinite = model._sampled.maxima["demand"] > 1e4 * model._sampled.means["demand"]
        if starts_infinite:
            most = _demand_bound_from_lots(model, shortest, longest)
        units = np.where(each < 0, most, units)
    orders = least_present_value(model.horizon, discount=R, within=longest) / longest
    least = model.order_cost * orders + units * np.exp(-abs(R) * longest) * each
    least = np.where(np.isnan(least), -np.inf, least)
    return np.where(_is_infeasible(model, shortest, longest, ages), np.inf, least)


def _net_cost_of_a_sale(model: Keywords, longest: Array) -> Values:
    """Bound from below the cost of meeting one unit of demand, net of its revenue.

    The result is to be multiplied by the least discount factor within a cycle of that demand.
    """
    terms, maxima, R = model._terms, model._sampled.maxima, model.net_discount_rate
    if not terms_in_use(terms):
        return model.unit_cost
    deterioration = max(maxima["deterioration_rate"], maxima.get("rented_deterioration_rate", 0))
    most_bought = np.exp(
        (deterioration + model.stock_sensitivity) * longest
    )  # for each unit of demand
    largest_lot = 1.01 * maxima["demand"] * longest * most_bought  # the peak is only sampled
    cost = mean_unit_cost(model, largest_lot)
    if not (sale := max_revenue_per_sale(model)):
        return cost
    revenue = sale * np.exp(2 * abs(R) * longest)
    # Each unit bought is on display for a cycle at most, and draws more sales while it is.
    net = cost - revenue * model.stock_sensitivity * longest
    return np.where(net < 0, net * most_bought, net) - revenue


def _demand_bound_from_lots(model: Keywords, shortest: Array, longest: Array) -> Array:
    """Bound the discounted demand by the lot sizes, for a rate of demand that starts infinite."""
    if model._dated:
        return np.full(longest.shape, np.inf)
    R, H = model.net_discount_rate, model.horizon
    return _full_lot(model, longest) / shortest * stream(H, discount=R) * np.exp(abs(R) * longest)


def _full_lot(model: Keywords, T: Array) -> Array:
    """Return the lot size of a first cycle of each length that has no shortage."""
    return model._lot(T.ravel(), np.ones(T.size)).reshape(T.shape)


def _is_infeasible(model: Keywords, shortest: Array, longest: Array, ages: Array) -> Array:
    """Mark the ranges in which the first cycle or the last violates a constraint for every k."""
    limits, is_infeasible = model._constraints, np.zeros(longest.shape, dtype=bool)
    if limits.shelf_life and (model._full_last_cycle or model._only_k):
        at_end = model._functions["demand"](t=np.full(len(ages), ages[-1]), age=ages)
        if at_end.min() > 1e-3 * model._sampled.means["demand"]:  # the last cycle sells to its end
            is_infeasible |= shortest > limits.shelf_life * (1 + 1e-5)
    if limits.min_order:
        is_infeasible |= _full_lot(model, longest) < limits.min_order * (1 - 2 * TOLERANCE)
    if limits.max_order and model._only_k:
        is_infeasible |= _full_lot(model, shortest) > limits.max_order * (1 + 2 * TOLERANCE)
    return is_infeasible


def _extreme_demand(model: Keywords, ages: Array, extreme: np.ufunc) -> Array:
    """Return the least or greatest discounted demand in cycles no longer than each age."""
    demand, R = model._functions["demand"], model.net_discount_rate
    dates = np.array([0, model.horizon])
    if "t" in demand.uses:
        even = np.linspace(0, model.horizon, 257 if "age" in demand.uses else 2049)
        dates = np.union1d(even, _either_side(model._sampled.breakpoints["t"]))
    inside = np.clip(dates, ages[0], ages[-1])
    t, age = np.meshgrid(inside, ages if "age" in demand.uses else ages[:1])
    rates = demand(t=t, age=np.minimum(age, t) if "t" in demand.uses else age)  # by age and date
    between_dates = extreme(rates[:, :-1], rates[:, 1:])
    up_to_each_age = extreme.accumulate(between_dates)
    discounted_time = np.exp(-R * dates[:-1]) * stream(np.diff(dates), discount=R)
    return np.broadcast_to(up_to_each_age @ discounted_time, ages.shape)


def _either_side(breakpoints: Array) -> Array:
    """At a step, the value on one side says nothing of the other, so both are sampled."""
    return np.concatenate([breakpoints * (1 - 1e-10), breakpoints * (1 + 1e-10)])
