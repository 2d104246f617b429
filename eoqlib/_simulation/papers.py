"""The rules of the five papers' models. Expected prices come from Gaussian quadrature."""

from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import roots_hermitenorm, roots_legendre

from eoqlib._numerics import Array
from eoqlib._simulation.rules import Charge, Rules, discounted, rules
from eoqlib.models._inflation import Normal, Regime, Uniform, log_mgf
from eoqlib.models.mehta_shah import MehtaShah
from eoqlib.models.rajoria import Rajoria
from eoqlib.models.roy_chaudhuri import RoyChaudhuri
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.models.uthayakumar_geetha import UthayakumarGeetha


def _net_rate_charges(m: Rajoria | UthayakumarGeetha, start: Array) -> list[Charge]:
    discount = discounted(m.net_discount_rate, start)
    return [
        Charge("ordering", "order", m.order_cost, discount),
        Charge("purchases", "lot", m.unit_cost, discount),
        Charge("purchases", "filled", m.unit_cost, discount),
        Charge("holding", "stock", m.holding_cost, discount),
        Charge("shortage", "backlog", m.shortage_cost, discount),
        Charge("lost_sales", "lost", m.lost_sale_cost, discount),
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


def _two_rate_charges(m: RoyChaudhuri | MehtaShah, start: Array) -> list[Charge]:
    internal = discounted(m.discount_rate - m.internal_inflation, start)
    external = discounted(m.discount_rate - m.external_inflation, start)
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
    # Stock is proportional to demand, so the expected path is the path of expected demand. The
    # value of one of its units then weights the price index by demand.
    a, bp, p, c = m.base_demand, m.price_sensitivity * m.price, m.price, m.unit_cost
    demand = a - bp * _expected_index(m.inflation, start)

    def unit_value(paid: Array) -> Array:
        joint = a * _expected_index(m.inflation, paid) - bp * _expected_index(
            m.inflation, paid, start
        )
        return np.exp(-m.discount_rate * paid) * joint / np.where(demand > 0, demand, np.inf)

    order = np.exp(-m.discount_rate * start) * _expected_index(m.inflation, start)
    now, later, due = unit_value(start), unit_value(start + length), m.credit_period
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


_NORMAL, _UNIFORM = roots_hermitenorm(128), roots_legendre(64)


def _expected_index(inflation: Any, *dates: Array) -> Array:
    """E[J(date₁)·J(date₂)···] for the price index J. Independent rates multiply."""
    periods = inflation
    if type(inflation) is not tuple:
        periods = [Regime(start=0, internal=inflation, external=0, internal_weight=1)]
    product, until = np.ones(dates[0].shape), np.inf
    for period in reversed(periods):
        exposure = np.sum([np.clip(t - period.start, 0, until - period.start) for t in dates], 0)
        product *= _growth(period.internal, period.internal_weight * exposure)
        product *= _growth(period.external, (1 - period.internal_weight) * exposure)
        until = period.start
    return product


def _growth(rate: Any, time: Array) -> Array:
    if isinstance(rate, float):
        return np.exp(rate * time)
    if type(rate) is Normal:
        rates, weights = rate.mean + rate.variance**0.5 * _NORMAL[0], _NORMAL[1]
    elif type(rate) is Uniform:
        rates, weights = rate.low + (rate.high - rate.low) * (_UNIFORM[0] + 1) / 2, _UNIFORM[1]
    else:  # a reader's distribution tells nothing but its mgf
        return np.exp(log_mgf(rate, time))
    return np.exp(np.outer(time, rates) + np.log(weights / weights.sum())).sum(axis=1)
