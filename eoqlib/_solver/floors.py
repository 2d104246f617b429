"""Floors: for a model, a loss that no policy with a cycle length in some range can undercut.

The search uses them to rule out ranges of n. They only save time: a model needs none.
"""

from functools import singledispatch

import numpy as np

from eoqlib._custom.model import Custom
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
    return (model.order_cost / T + model.base_demand * _cheapest(model, waiting)) * worth


def _cheapest(model: Rajoria | UthayakumarGeetha | Custom, waiting: Values) -> Array:
    """The least that a unit of demand costs, whether it meets stock or a shortage."""
    price = model.unit_cost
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
    units = _least_demand(model, ages)[oldest] * np.exp(-abs(R) * longest)
    waiting: Values = 1.0
    if model.shortage_cost is not None:
        waiting = np.minimum.accumulate(model._functions["backlog_fraction"](wait=ages))[oldest]
    return _orders(model, R, longest) + units * _cheapest(model, waiting)


def _least_demand(model: Custom, ages: Array) -> Array:
    """The least discounted demand over the horizon, if no cycle is longer than each of the ages."""
    demand, R = model._functions["demand"], model.net_discount_rate
    dates = np.array([0, model.horizon])
    if "t" in demand.uses:
        even = np.linspace(0, model.horizon, 257 if "age" in demand.uses else 2049)
        dates = np.union1d(even, _either_side(model._survey.cuts["t"]))
    inside = np.clip(dates, ages[0], ages[-1])
    t, age = np.meshgrid(inside, ages if "age" in demand.uses else ages[:1])
    rates = demand(t=t, age=np.minimum(age, t) if "t" in demand.uses else age)  # by age and date
    between_dates = np.minimum(rates[:, :-1], rates[:, 1:])
    up_to_each_age = np.minimum.accumulate(between_dates)
    worth = np.exp(-R * dates[:-1]) * stream(np.diff(dates), discount=R)
    return np.broadcast_to(up_to_each_age @ worth, ages.shape)


def _either_side(cuts: Array) -> Array:
    """At a step, the value on one side says nothing of the other, so both are sampled."""
    return np.concatenate([cuts * (1 - 1e-10), cuts * (1 + 1e-10)])
