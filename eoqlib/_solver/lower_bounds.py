"""Lower bounds on the objective of the papers' models, over a range of cycle lengths.

Branch and bound uses them to discard ranges of n. They only save time, so a model needs none. The
bound for StochasticInflation rests on samples of its price index. The others hold exactly.
"""

from functools import singledispatch

import numpy as np

from eoqlib._numerics import Array, Values
from eoqlib.models._base import Model
from eoqlib.models._integrals import least_present_value, least_unit_cost
from eoqlib.models.mehta_shah import MehtaShah
from eoqlib.models.rajoria import Rajoria
from eoqlib.models.roy_chaudhuri import RoyChaudhuri
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.models.uthayakumar_geetha import UthayakumarGeetha

_DATES = np.linspace(0, 1, 129)  # where the price index is inspected, as shares of the horizon
_SIMPSON = np.array([1, *[4, 2] * 63, 4, 1]) / 384


@singledispatch
def lower_bound(model: Model, shortest: Array, longest: Array) -> Array:
    """Return the bound that is registered here for a kind of model, or else the model's own."""
    return model._floor(shortest, longest) + np.zeros(longest.shape)


def is_supplied(model: Model) -> bool:
    """Tell whether the model's ``_floor`` was written outside the library."""
    return not getattr(type(model)._floor, "__module__", "").startswith("eoqlib.")


def applicable(model: Model, shortest: Array, longest: Array) -> Array:
    """Return the bound to search with.

    A subclass of a paper's model loses the paper's bound if it changes the cash flows or supplies
    a bound. Any other subclass inherits ``_floor``, and keeps it until a policy contradicts it.
    """
    kind = type(model)
    known = next(base for base in kind.__mro__ if base in lower_bound.registry)
    hooks = "_flows", "_weights", "_floor"
    is_changed = any(getattr(kind, name) is not getattr(known, name, None) for name in hooks)
    return lower_bound.dispatch(object if is_changed else known)(model, shortest, longest)


def _least_ordering_cost(model: Model, discount: float, longest: Array) -> Array:
    """Bound the cost of the orders, given that there is at least one in every ``longest``."""
    discounted_time = least_present_value(model.horizon, discount=discount, within=longest)
    return model.order_cost / longest * discounted_time


@lower_bound.register
def rajoria(model: Rajoria, shortest: Array, longest: Array) -> Array:
    return _steady_demand(model, longest, np.exp(-model.impatience * longest))


@lower_bound.register
def uthayakumar_geetha(model: UthayakumarGeetha, shortest: Array, longest: Array) -> Array:
    return _steady_demand(model, longest, model.backlog_fraction)


def _steady_demand(model: Rajoria | UthayakumarGeetha, T: Array, waiting: Values) -> Array:
    """Each unit demanded is bought or lost, and at least a share ``waiting`` waits."""
    discounted_time = least_present_value(model.horizon, discount=model.net_discount_rate, within=T)
    each = least_unit_cost(model.unit_cost, model.lost_sale_cost, waiting)
    return (model.order_cost / T + model.base_demand * each) * discounted_time


@lower_bound.register
def mehta_shah(model: MehtaShah, shortest: Array, longest: Array) -> Array:
    """Every unit demanded is bought, within one cycle of the date it is wanted."""
    R1, R2 = model._net_rates
    discounted_time = least_present_value(
        model.horizon, discount=R2, within=longest, growth=model.demand_growth
    )
    return (
        _least_ordering_cost(model, R1, longest)
        + model.unit_cost * model.base_demand * discounted_time
    )


@lower_bound.register
def roy_chaudhuri(model: RoyChaudhuri, shortest: Array, longest: Array) -> Array:
    """A cycle buys least if it stocks up to the level that sells as fast as backorders arrive.

    That least purchase per unit of time grows with the cycle's length.
    """
    (R1, R2), D = model._net_rates, model.shortage_demand
    alpha, beta = model.demand_scale, model.stock_elasticity
    level = np.power(D / alpha, np.divide(1, beta))
    x = np.minimum(level ** (1 - beta) / (alpha * (1 - beta)), shortest)
    units = model._lot(shortest, 1 - x / shortest) / shortest
    discounted_time = least_present_value(model.horizon, discount=R2, within=longest)
    return _least_ordering_cost(model, R1, longest) + model.unit_cost * units * discounted_time


@lower_bound.register
def stochastic_inflation(model: StochasticInflation, shortest: Array, longest: Array) -> Array:
    """No unit earns more than its margin and interest for the whole credit period.

    A sum over cycles differs from an integral by at most T times the integrand's total variation.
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
    total_variation = (
        variation(units) + variation(put_off) + abs(model.discount_rate) * area(put_off)
    )
    # The variations come from samples. They are doubled to leave room, here and for the orders.
    allowance = 2 * np.maximum(most_per_unit, -margin) * longest * total_variation
    earned = most_per_unit * area(units) + allowance
    orders = np.maximum(area(money) / longest - 2 * variation(money), 0)
    return model.order_cost * orders - earned
