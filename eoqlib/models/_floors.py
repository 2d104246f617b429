"""Floors: for each model, a loss that no policy with a cycle length in some range can undercut.

The search uses them to rule out ranges of n. They are proofs about the models, and add nothing
to what the models mean.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from eoqlib.models._integrals import Array, Values, stream

if TYPE_CHECKING:
    from eoqlib import (
        Custom,
        MehtaShah,
        Rajoria,
        RoyChaudhuri,
        StochasticInflation,
        UthayakumarGeetha,
    )

_DATES = np.linspace(0, 1, 129)  # where the price index is inspected, as shares of the horizon
_SIMPSON = np.array([1, *[4, 2] * 63, 4, 1]) / 384


def rajoria(model: Rajoria, shortest: Array, longest: Array) -> Array:
    return _bought_or_lost(model, longest, np.exp(-model.impatience * longest))


def uthayakumar_geetha(model: UthayakumarGeetha, shortest: Array, longest: Array) -> Array:
    return _bought_or_lost(model, longest, model.backlog_fraction)


def _bought_or_lost(model: Rajoria | UthayakumarGeetha, T: Array, waiting: Values) -> Array:
    """Each unit demanded is bought or lost, and at least a share ``waiting`` waits."""
    worth = model._least_worth(model.net_discount_rate, T)
    return (model.order_cost / T + model.base_demand * _cheapest(model, waiting)) * worth


def _cheapest(model: Rajoria | UthayakumarGeetha | Custom, waiting: Values) -> Array:
    """The least that a unit of demand costs, whether it meets stock or a shortage."""
    price = model.unit_cost
    return np.minimum(price, waiting * price + (1 - waiting) * model.lost_sale_cost)


def mehta_shah(model: MehtaShah, shortest: Array, longest: Array) -> Array:
    """Every unit demanded is bought, within one cycle of the date it is wanted."""
    R1, R2 = model._net_rates
    units = model.base_demand * model._least_worth(R2, longest, model.demand_growth)
    return model.order_cost / longest * model._least_worth(R1, longest) + model.unit_cost * units


def roy_chaudhuri(model: RoyChaudhuri, shortest: Array, longest: Array) -> Array:
    """A cycle buys least if it stocks up to the level that sells as fast as backorders arrive.

    That least purchase per unit of time grows with the cycle's length.
    """
    (R1, R2), D = model._net_rates, model.shortage_demand
    alpha, beta = model.demand_scale, model.stock_elasticity
    level = np.power(D / alpha, np.divide(1, beta))
    x = np.minimum(level ** (1 - beta) / (alpha * (1 - beta)), shortest)
    units = model._lot(shortest, 1 - x / shortest) / shortest
    ordering = model.order_cost / longest * model._least_worth(R1, longest)
    return ordering + model.unit_cost * units * model._least_worth(R2, longest)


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


def custom(model: Custom, shortest: Array, longest: Array) -> Array:
    """Each unit demanded is bought or lost. The least demand and patience are found by sampling."""
    H, R, cuts = model.horizon, model.net_discount_rate, model._scan.cuts
    demand, patience = model._functions["demand"], model._functions["backlog_fraction"]
    ages = np.unique([*H * np.geomspace(1e-9, 1 - 1e-9, 60), *cuts["age"], *cuts["wait"]])
    reach = np.minimum(np.searchsorted(ages, longest), len(ages) - 1)
    steps = {0: 1, 1: 2048 if "t" in demand.uses else 1, 2: 256}[len(demand.uses)]
    dates = np.linspace(0, H, steps + 1)
    dates = np.union1d(dates, cuts["t"]) if "t" in demand.uses else dates
    t, age = np.meshgrid(
        np.clip(dates, ages[0], ages[-1]), ages if "age" in demand.uses else ages[:1]
    )
    rates = demand(t=t, age=np.minimum(age, t) if "t" in demand.uses else age)
    least = np.minimum.accumulate(np.minimum(rates[:, :-1], rates[:, 1:]))  # up to each age
    units = least @ (np.exp(-R * dates[:-1]) * stream(np.diff(dates), discount=R))
    units = units[np.minimum(reach, len(units) - 1)] * np.exp(-abs(R) * longest)

    waiting = (
        1 if model.shortage_cost is None else np.minimum.accumulate(patience(wait=ages))[reach]
    )
    ordering = model.order_cost / longest * model._least_worth(R, longest)
    return ordering + units * _cheapest(model, waiting)
