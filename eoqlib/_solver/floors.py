"""Floors: for a model, a loss that no policy with a cycle length in some range can undercut.

The search uses them to rule out ranges of n. They only save time: a model needs none.
"""

from functools import singledispatch

import numpy as np

from eoqlib._custom.model import Custom
from eoqlib._numerics import Array, Values
from eoqlib.models._base import Model
from eoqlib.models._least import bought_or_lost, least_ordering, least_worth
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


floor.register(Custom, Custom._floor)


def has_its_own(model: Model) -> bool:
    return type(model)._floor not in (Model._floor, Custom._floor)


def inherited(model: Model, shortest: Array, longest: Array) -> Array:
    """The library's floor, unless a subclass of a paper's model has changed the cash flows.

    A subclass of Custom keeps its floor until a policy contradicts it, because trying every n
    would take far too long where its functions use the date.
    """
    kind = type(model)
    paper = next(base for base in kind.__mro__ if base in floor.registry)
    if issubclass(paper, Model) and paper is not Custom:
        has_changed = kind._flows is not paper._flows or kind._weights is not paper._weights
        if has_changed:
            return np.full(longest.shape, -np.inf)
    return floor(model, shortest, longest)


@floor.register
def rajoria(model: Rajoria, shortest: Array, longest: Array) -> Array:
    return _steady_demand(model, longest, np.exp(-model.impatience * longest))


@floor.register
def uthayakumar_geetha(model: UthayakumarGeetha, shortest: Array, longest: Array) -> Array:
    return _steady_demand(model, longest, model.backlog_fraction)


def _steady_demand(model: Rajoria | UthayakumarGeetha, T: Array, waiting: Values) -> Array:
    """Each unit demanded is bought or lost, and at least a share ``waiting`` waits."""
    worth = least_worth(model.horizon, discount=model.net_discount_rate, within=T)
    each = bought_or_lost(model.unit_cost, model.lost_sale_cost, waiting)
    return (model.order_cost / T + model.base_demand * each) * worth


@floor.register
def mehta_shah(model: MehtaShah, shortest: Array, longest: Array) -> Array:
    """Every unit demanded is bought, within one cycle of the date it is wanted."""
    R1, R2 = model._net_rates
    worth = least_worth(model.horizon, discount=R2, within=longest, growth=model.demand_growth)
    return least_ordering(model, R1, longest) + model.unit_cost * model.base_demand * worth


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
    return least_ordering(model, R1, longest) + model.unit_cost * units * worth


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
    most_per_unit = margin + model.price * model.interest_earned * model.credit_period
    put_off = model.base_demand * money - units  # the demand that higher prices drive away
    rise_and_fall = variation(units) + variation(put_off) + abs(model.discount_rate) * area(put_off)
    # The variations come from samples. They are doubled to leave room, here and for the orders.
    allowance = 2 * np.maximum(most_per_unit, -margin) * longest * rise_and_fall
    earned = most_per_unit * area(units) + allowance
    orders = np.maximum(area(money) / longest - 2 * variation(money), 0)
    return model.order_cost * orders - earned
