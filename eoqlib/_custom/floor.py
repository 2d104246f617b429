"""Custom's floor: a loss that no policy with a cycle length in some range can undercut."""

import numpy as np

from eoqlib._custom import breaks, takings
from eoqlib._custom.keywords import Keywords
from eoqlib._custom.terms import ROUNDING
from eoqlib._numerics import Array, Values
from eoqlib.models._integrals import stream
from eoqlib.models._least import bought_or_lost, least_ordering


def floor(model: Keywords, shortest: Array, longest: Array) -> Array:
    """Each unit demanded is bought or lost. The least demand and patience are found by sampling."""
    R, cuts = model.net_discount_rate, model._survey.cuts
    spread = model.horizon * np.geomspace(1e-9, 1 - 1e-9, 60)
    ages = np.unique([*spread, *_either_side(cuts["age"]), *_either_side(cuts["wait"])])
    oldest = np.minimum(np.searchsorted(ages, longest), len(ages) - 1)  # that a cycle can reach
    waiting: Values = 1.0
    if model.shortage_cost is not None:
        waiting = np.minimum.accumulate(model._functions["backlog_fraction"](wait=ages))[oldest]
    each = bought_or_lost(_net_cost_of_a_sale(model, longest), model.lost_sale_cost, waiting)
    units = _extreme_demand(model, ages, np.minimum)[oldest]
    if (each < 0).any():  # sales pay, so it is the greatest demand that does best
        most = _extreme_demand(model, ages, np.maximum)[oldest]
        starts_infinite = model._survey.peaks["demand"] > 1e4 * model._survey.means["demand"]
        if starts_infinite:
            most = _most_unbounded_demand(model, shortest, longest)
        units = np.where(each < 0, most, units)
    least = least_ordering(model, R, longest) + units * np.exp(-abs(R) * longest) * each
    least = np.where(np.isnan(least), -np.inf, least)
    return np.where(_breaks_a_limit(model, shortest, longest), np.inf, least)


def _net_cost_of_a_sale(model: Keywords, longest: Array) -> Values:
    """The least that meeting a unit of demand costs, less the most that it brings in.

    Both are at the least worth that money has within a cycle of that demand.
    """
    terms, peaks, R = model._terms, model._survey.peaks, model.net_discount_rate
    if not terms.given:
        return model.unit_cost
    spoiling = max(peaks["deterioration_rate"], peaks.get("rented_deterioration_rate", 0))
    most_bought = np.exp((spoiling + model.stock_sensitivity) * longest)  # for each unit of demand
    largest_lot = 1.01 * peaks["demand"] * longest * most_bought  # the peak is only sampled
    cost = breaks.cost_of_a_unit(terms, model.unit_cost, largest_lot)
    if not (sale := takings.most_per_sale(terms, model.unit_cost, R)):
        return cost
    income = sale * np.exp(2 * abs(R) * longest)
    # Each unit bought is on display for a cycle at most, and draws more sales while it is.
    net = cost - income * model.stock_sensitivity * longest
    return np.where(net < 0, net * most_bought, net) - income


def _most_unbounded_demand(model: Keywords, shortest: Array, longest: Array) -> Array:
    """Where demand starts out infinite, its peak is no use. But it never exceeds the full lot."""
    if model._dated:
        return np.full(longest.shape, np.inf)
    R, H = model.net_discount_rate, model.horizon
    return _full_lot(model, longest) / shortest * stream(H, discount=R) * np.exp(abs(R) * longest)


def _full_lot(model: Keywords, T: Array) -> Array:
    """The first cycle's, if it has no shortage."""
    return model._lot(T.ravel(), np.ones(T.size)).reshape(T.shape)


def _breaks_a_limit(model: Keywords, shortest: Array, longest: Array) -> Array:
    """Ranges in which the first cycle or the last is sure to."""
    terms, breaks_one = model._terms, np.zeros(longest.shape, dtype=bool)
    if terms.shelf_life and (model._full_last_cycle or model._only_k):
        breaks_one |= shortest > terms.shelf_life * (1 + 2 * ROUNDING)
    if terms.min_order:
        breaks_one |= _full_lot(model, longest) < terms.min_order * (1 - 2 * ROUNDING)
    if terms.max_order and model._only_k:
        breaks_one |= _full_lot(model, shortest) > terms.max_order * (1 + 2 * ROUNDING)
    return breaks_one


def _extreme_demand(model: Keywords, ages: Array, extreme: np.ufunc) -> Array:
    """The least or greatest discounted demand, if no cycle is longer than each of the ages."""
    demand, R = model._functions["demand"], model.net_discount_rate
    dates = np.array([0, model.horizon])
    if "t" in demand.uses:
        even = np.linspace(0, model.horizon, 257 if "age" in demand.uses else 2049)
        dates = np.union1d(even, _either_side(model._survey.cuts["t"]))
    inside = np.clip(dates, ages[0], ages[-1])
    t, age = np.meshgrid(inside, ages if "age" in demand.uses else ages[:1])
    rates = demand(t=t, age=np.minimum(age, t) if "t" in demand.uses else age)  # by age and date
    between_dates = extreme(rates[:, :-1], rates[:, 1:])
    up_to_each_age = extreme.accumulate(between_dates)
    worth = np.exp(-R * dates[:-1]) * stream(np.diff(dates), discount=R)
    return np.broadcast_to(up_to_each_age @ worth, ages.shape)


def _either_side(cuts: Array) -> Array:
    """At a step, the value on one side says nothing of the other, so both are sampled."""
    return np.concatenate([cuts * (1 - 1e-10), cuts * (1 + 1e-10)])
