"""Floors: for a model, a loss that no policy with a cycle length in some range can undercut.

The search uses them to rule out ranges of n. They only save time: a model needs none.
"""

from functools import singledispatch

import numpy as np

from eoqlib._custom import breaks, takings
from eoqlib._custom.model import Custom
from eoqlib._custom.terms import ROUNDING
from eoqlib._numerics import Array, Values
from eoqlib.models._base import Model
from eoqlib.models._integrals import least_worth, stream
from eoqlib.models.mehta_shah import MehtaShah
from eoqlib.models.rajoria import Rajoria
from eoqlib.models.roy_chaudhuri import RoyChaudhuri
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.models.uthayakumar_geetha import UthayakumarGeetha

_DATES = np.linspace(0, 1, 129)  # where the price index is inspected, as shares of the horizon
_SIMPSON = np.array([1, *[4, 2] * 63, 4, 1]) / 384


@singledispatch
def floor(model: Model, shortest: Array, longest: Array) -> Array:
    """The floor that the library knows for this kind of model. Minus infinity rules out nothing."""
    return np.full(longest.shape, -np.inf)


def has_other_flows(model: Model) -> bool:
    """Whether a subclass of a paper's model has changed the cash flows that its floor rests on.

    A subclass of Custom keeps its floor until a policy contradicts it, because trying every n
    would take far too long where its functions use the date.
    """
    kind = type(model)
    paper = next(base for base in kind.__mro__ if base in floor.registry)
    if not issubclass(paper, Model) or paper is Custom:
        return False
    return kind._flows is not paper._flows or kind._weights is not paper._weights


def _orders(model: Model, rate: float, longest: Array) -> Array:
    """There is an order at least once in every ``longest``."""
    return model.order_cost / longest * least_worth(model.horizon, discount=rate, within=longest)


@floor.register
def rajoria(model: Rajoria, shortest: Array, longest: Array) -> Array:
    return _bought_or_lost(model, longest, np.exp(-model.impatience * longest))


@floor.register
def uthayakumar_geetha(model: UthayakumarGeetha, shortest: Array, longest: Array) -> Array:
    return _bought_or_lost(model, longest, model.backlog_fraction)


def _bought_or_lost(model: Rajoria | UthayakumarGeetha, T: Array, waiting: Values) -> Array:
    """Each unit demanded is bought or lost, and at least a share ``waiting`` waits."""
    worth = least_worth(model.horizon, discount=model.net_discount_rate, within=T)
    each = _cheapest(model, model.unit_cost, waiting)
    return (model.order_cost / T + model.base_demand * each) * worth


def _cheapest(model: Rajoria | UthayakumarGeetha | Custom, price: Values, waiting: Values) -> Array:
    """The least that a unit of demand costs, whether it meets stock or a shortage."""
    return np.minimum(price, waiting * price + (1 - waiting) * model.lost_sale_cost)


@floor.register
def mehta_shah(model: MehtaShah, shortest: Array, longest: Array) -> Array:
    """Every unit demanded is bought, within one cycle of the date it is wanted."""
    R1, R2 = model._net_rates
    worth = least_worth(model.horizon, discount=R2, within=longest, growth=model.demand_growth)
    return _orders(model, R1, longest) + model.unit_cost * model.base_demand * worth


@floor.register
def roy_chaudhuri(model: RoyChaudhuri, shortest: Array, longest: Array) -> Array:
    """A cycle buys least if it stocks up to the level that sells as fast as backorders arrive.

    That least purchase per unit of time grows with the cycle's length.
    """
    (R1, R2), D = model._net_rates, model.shortage_demand
    alpha, beta = model.demand_scale, model.stock_elasticity
    level = np.power(D / alpha, np.divide(1, beta))
    x = np.minimum(level ** (1 - beta) / (alpha * (1 - beta)), shortest)
    units = model._lot(shortest, 1 - x / shortest) / shortest
    worth = least_worth(model.horizon, discount=R2, within=longest)
    return _orders(model, R1, longest) + model.unit_cost * units * worth


@floor.register
def stochastic_inflation(model: StochasticInflation, shortest: Array, longest: Array) -> Array:
    """No unit earns more than its margin and interest for the whole credit period.

    A sum over cycles differs from an integral by at most T times the integrand's rise and fall.
    """

    def area(f: Array) -> Array:
        return model.horizon * (_SIMPSON @ f)

    def variation(f: Array) -> Array:
        return abs(f[1:] - f[:-1]).sum(axis=0)

    t = _DATES[:, None] * (model.horizon * np.ones(longest.shape[1:]))
    money, units = model._worth(t, t)
    margin = model.price - model.unit_cost
    best = margin + model.price * model.interest_earned * model.credit_period
    lost = model.base_demand * money - units
    swing = variation(units) + variation(lost) + abs(model.discount_rate) * area(lost)
    earned = best * area(units) + 2 * np.maximum(best, -margin) * longest * swing
    orders = np.maximum(area(money) / longest - 2 * variation(money), 0)
    return model.order_cost * orders - earned


@floor.register
def custom(model: Custom, shortest: Array, longest: Array) -> Array:
    """Each unit demanded is bought or lost. The least demand and patience are found by sampling."""
    R, cuts = model.net_discount_rate, model._survey.cuts
    spread = model.horizon * np.geomspace(1e-9, 1 - 1e-9, 60)
    ages = np.unique([*spread, *_either_side(cuts["age"]), *_either_side(cuts["wait"])])
    oldest = np.minimum(np.searchsorted(ages, longest), len(ages) - 1)  # that a cycle can reach
    waiting: Values = 1.0
    if model.shortage_cost is not None:
        waiting = np.minimum.accumulate(model._functions["backlog_fraction"](wait=ages))[oldest]
    each = _cheapest(model, _net_cost_of_a_sale(model, longest), waiting)
    units = _extreme_demand(model, ages, np.minimum)[oldest]
    if (each < 0).any():  # sales pay, so it is the greatest demand that does best
        most = _extreme_demand(model, ages, np.maximum)[oldest]
        if model._survey.peaks["demand"] > 1e4 * model._survey.means["demand"]:
            most = _most_unbounded_demand(model, shortest, longest)
        units = np.where(each < 0, most, units)
    least = _orders(model, R, longest) + units * np.exp(-abs(R) * longest) * each
    least = np.where(np.isnan(least), -np.inf, least)
    return np.where(_breaks_a_limit(model, shortest, longest), np.inf, least)


def _net_cost_of_a_sale(model: Custom, longest: Array) -> Values:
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


def _most_unbounded_demand(model: Custom, shortest: Array, longest: Array) -> Array:
    """Where demand starts out infinite, its peak is no use. But it never exceeds the full lot."""
    if model._dated:
        return np.full(longest.shape, np.inf)
    R, H = model.net_discount_rate, model.horizon
    return _full_lot(model, longest) / shortest * stream(H, discount=R) * np.exp(abs(R) * longest)


def _full_lot(model: Custom, T: Array) -> Array:
    """The first cycle's, if it has no shortage."""
    return model._lot(T.ravel(), np.ones(T.size)).reshape(T.shape)


def _breaks_a_limit(model: Custom, shortest: Array, longest: Array) -> Array:
    """Ranges in which the first cycle or the last is sure to."""
    terms, breaks_one = model._terms, np.zeros(longest.shape, dtype=bool)
    if terms.shelf_life and (model._full_last_cycle or model._only_k):
        breaks_one |= shortest > terms.shelf_life * (1 + 2 * ROUNDING)
    if terms.min_order:
        breaks_one |= _full_lot(model, longest) < terms.min_order * (1 - 2 * ROUNDING)
    if terms.max_order and model._only_k:
        breaks_one |= _full_lot(model, shortest) > terms.max_order * (1 + 2 * ROUNDING)
    return breaks_one


def _extreme_demand(model: Custom, ages: Array, extreme: np.ufunc) -> Array:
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
