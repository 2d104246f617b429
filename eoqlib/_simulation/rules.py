"""Each model's assumptions as rules of the moment: what sells, what spoils, what is charged.

Nothing here is integrated, and nothing is read from a model but its parameters.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import singledispatch
from typing import Literal, NamedTuple

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

from eoqlib._custom.model import Custom
from eoqlib._numerics import Array, Values
from eoqlib._simulation.prices import expected_index
from eoqlib.models._base import Model
from eoqlib.models.mehta_shah import MehtaShah
from eoqlib.models.rajoria import Rajoria
from eoqlib.models.roy_chaudhuri import RoyChaudhuri
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.models.uthayakumar_geetha import UthayakumarGeetha


class Charge(NamedTuple):
    """``price`` for each unit of ``on``; ``worth(t)`` turns that, at time t, into today's money.

    Orders, lots and filled backlogs are paid at once. The rest accrue: "stock" and "backlog" by
    their level, "sales", "spoilt" and "lost" by their rate. ``late`` limits a charge to before
    (False) or after (True) the switch. ``factor(t)`` lets the price of an accruing charge vary.
    """

    kind: str
    on: Literal["order", "lot", "filled", "stock", "backlog", "sales", "spoilt", "lost"]
    price: float
    worth: Callable[[Array], Values]
    late: bool | None = None
    factor: Callable[[Array], Values] = lambda t: 1.0


@dataclass(frozen=True)
class Rules:
    """Functions of t, the time since a cycle began: an array with one entry for each cycle."""

    demand: Callable[[Array, Array], Values]  # given the stock on hand
    unmet: Callable[[Array], Values]  # demand while out of stock
    charges: list[Charge]
    decay: Callable[[Array], Values] = lambda t: 0.0
    leaving: Callable[[Array], Values] = lambda t: 0.0  # the share of unmet demand that is lost
    switch: float = 0.0  # the age of stock at which the fresh time or the credit period ends
    decays_early: bool = True  # before the switch too
    shortage_first: bool = False
    full_last_cycle: bool = False
    closing_order: bool = False
    lot: Callable[[float], float] | None = None  # where integrating back from zero cannot find it
    # Hints for the integrator, which change no rule: a size for demand, which may be 0 at times,
    # and the cycles and ages at which something changes suddenly.
    usual_demand: float = 0.0
    sudden: tuple[Array, Array] = (np.empty(0, dtype=int), np.empty(0))


def _at(rate: float, start: Array) -> Callable[[Array], Values]:
    return lambda t: np.exp(-rate * (start + t))


@singledispatch
def rules(model: Model, start: Array, length: Array) -> Rules:
    """The rules of a model, for cycles with these starts and lengths."""
    raise TypeError(f"simulate has no rules for {type(model).__name__}")


def _net_rate_charges(m: Rajoria | UthayakumarGeetha, start: Array) -> list[Charge]:
    worth = _at(m.net_discount_rate, start)
    return [
        Charge("ordering", "order", m.order_cost, worth),
        Charge("purchases", "lot", m.unit_cost, worth),
        Charge("purchases", "filled", m.unit_cost, worth),
        Charge("holding", "stock", m.holding_cost, worth),
        Charge("shortage", "backlog", m.shortage_cost, worth),
        Charge("lost_sales", "lost", m.lost_sale_cost, worth),
    ]


@rules.register
def _(m: Rajoria, start: Array, length: Array) -> Rules:
    return Rules(
        demand=lambda t, q: m.base_demand + m.stock_sensitivity * q + m.demand_trend * t,
        unmet=lambda t: m.base_demand + m.demand_trend * t,
        decay=lambda t: m.deterioration_rate + m.deterioration_trend * t,
        leaving=lambda t: -np.expm1(-m.impatience * (length - t)),
        charges=_net_rate_charges(m, start),
        closing_order=True,
    )


@rules.register
def _(m: UthayakumarGeetha, start: Array, length: Array) -> Rules:
    return Rules(
        demand=lambda t, q: m.base_demand + m.stock_sensitivity * q,
        unmet=lambda t: m.base_demand,
        decay=lambda t: m.deterioration_rate,
        leaving=lambda t: 1 - m.backlog_fraction,
        charges=_net_rate_charges(m, start),
        switch=m.fresh_time,
        decays_early=False,
        closing_order=True,
    )


@rules.register
def _(m: Custom, start: Array, length: Array) -> Rules:
    def rate(name: str, age: Array, youngest: float = 0.0) -> Array:
        # A rate may be infinite at its first instant, which adds nothing to an integral.
        age = np.where(age > youngest, age, youngest + 1e-9 * length)
        t = np.minimum(start + age, np.nextafter(m.horizon, 0))
        return m._functions[name](t=t, age=age, wait=np.maximum(length - age, 1e-16 * length))

    def decay(age: Array) -> Values:
        if m.fresh_time >= length.max():
            return 0.0
        return rate("deterioration_rate", age, m.fresh_time)

    m._survey.refuse_if_changed()
    worth, usual = _at(m.net_discount_rate, start), m._survey.means["holding_cost"] or 1.0
    return Rules(
        demand=lambda t, q: rate("demand", t) + m.stock_sensitivity * q,
        unmet=lambda t: rate("demand", t),
        decay=decay,
        leaving=lambda t: 1 - rate("backlog_fraction", t),
        charges=[
            Charge("ordering", "order", m.order_cost, worth),
            Charge("purchases", "lot", m.unit_cost, worth),
            Charge("purchases", "filled", m.unit_cost, worth),
            Charge(
                "holding", "stock", usual, worth, factor=lambda t: rate("holding_cost", t) / usual
            ),
            Charge("disposal", "spoilt", m.disposal_cost, worth),
            Charge("shortage", "backlog", m.shortage_cost or 0.0, worth),
            Charge("lost_sales", "lost", m.lost_sale_cost, worth),
        ],
        switch=m.fresh_time,
        decays_early=False,
        full_last_cycle=not m.closing_order,
        closing_order=m.closing_order,
        usual_demand=m._survey.means["demand"],
        sudden=m._survey.cuts_within(start, length),
    )


def _two_rate_charges(m: RoyChaudhuri | MehtaShah, start: Array) -> list[Charge]:
    internal = _at(m.discount_rate - m.internal_inflation, start)
    external = _at(m.discount_rate - m.external_inflation, start)
    return [
        Charge("ordering", "order", m.order_cost, internal),
        Charge("purchases", "lot", m.unit_cost, external),
        Charge("purchases", "filled", m.unit_cost, external),
        Charge("holding", "stock", m.internal_holding_cost, internal),
        Charge("holding", "stock", m.external_holding_cost, external),
        Charge("shortage", "backlog", m.internal_shortage_cost, internal),
        Charge("shortage", "backlog", m.external_shortage_cost, external),
    ]


@rules.register
def _(m: MehtaShah, start: Array, length: Array) -> Rules:
    return Rules(
        demand=lambda t, q: m.base_demand * np.exp(m.demand_growth * (start + t)),
        unmet=lambda t: m.base_demand * np.exp(m.demand_growth * (start + t)),
        decay=lambda t: m.deterioration_rate,
        charges=_two_rate_charges(m, start),
        full_last_cycle=True,
    )


@rules.register
def _(m: RoyChaudhuri, start: Array, length: Array) -> Rules:
    alpha, beta = m.demand_scale, m.stock_elasticity
    one_unit = quad(lambda q: 1 / alpha, 0, 1, weight="alg", wvar=(-beta, 0))[0]  # ∫ dq / demand

    def lot(duration: float) -> float:
        # An empty shelf sells nothing, so going back from zero stays at zero. Search instead for
        # the lot, exp(z), that takes just this long to sell.
        def overrun(z: float) -> float:
            return one_unit * np.exp(z) / np.exp(z) ** beta - duration

        if overrun(-700) >= 0:
            return 0.0
        return np.exp(brentq(overrun, -700, 700, xtol=1e-14, maxiter=500))

    return Rules(
        demand=lambda t, q: alpha * np.maximum(q, 0) ** beta,
        unmet=lambda t: m.shortage_demand,
        charges=_two_rate_charges(m, start),
        shortage_first=True,
        lot=lot,
    )


@rules.register
def _(m: StochasticInflation, start: Array, length: Array) -> Rules:
    # Stock is proportional to demand, so the expected path is the path of expected demand. What
    # one of its units is worth then weights the price index by demand.
    a, bp, p, c = m.base_demand, m.price_sensitivity * m.price, m.price, m.unit_cost
    demand = a - bp * expected_index(m.inflation, start)

    def unit_worth(paid: Array) -> Array:
        joint = a * expected_index(m.inflation, paid) - bp * expected_index(
            m.inflation, paid, start
        )
        return np.exp(-m.discount_rate * paid) * joint / np.where(demand > 0, demand, np.inf)

    order = np.exp(-m.discount_rate * start) * expected_index(m.inflation, start)
    now, later, due = unit_worth(start), unit_worth(start + length), m.credit_period
    return Rules(
        demand=lambda t, q: demand,
        unmet=lambda t: demand,
        decay=lambda t: m.deterioration_rate,
        charges=[
            Charge("sales", "sales", p, lambda t: now),
            Charge("sales", "filled", p, lambda t: later),
            Charge(
                "interest_earned", "sales", p * m.interest_earned, lambda t: now * (due - t), False
            ),
            Charge("ordering", "order", -m.order_cost, lambda t: order),
            Charge("purchases", "lot", -c, lambda t: now),
            Charge("purchases", "filled", -c, lambda t: later),
            Charge("holding", "stock", -c * m.carrying_rate, lambda t: now),
            Charge("shortage", "backlog", -m.shortage_cost, lambda t: now),
            Charge("interest_charged", "stock", -c * m.interest_charged, lambda t: now, True),
        ],
        switch=m.credit_period,
        full_last_cycle=True,
    )
