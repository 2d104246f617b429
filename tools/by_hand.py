"""What a reader would write without eoqlib: quad inside minimize_scalar, looped over n.

Each function takes a model and n, and returns the cost as a function of k. The reader is given
every saving that the chapters teach: one cycle is integrated, not all n, and the sums over cycles
are worked out once for each n.
"""

from collections.abc import Callable
from math import exp
from typing import Any

from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import eoqlib

Cost = Callable[[float], float]


def integral(f: Cost, low: float, high: float) -> float:
    return quad(f, low, high)[0] if high > low else 0.0


def copies(rate: float, T: float, count: int) -> float:
    return sum(exp(-rate * j * T) for j in range(count))


def rajoria(m: eoqlib.Rajoria, n: int) -> Cost:
    T, R, delta = m.horizon / n, m.net_discount_rate, m.impatience
    alpha, gamma = m.base_demand, m.demand_trend
    drain, b = m.deterioration_rate + m.stock_sensitivity, m.deterioration_trend
    weight, closing = copies(R, T, n), m.order_cost * exp(-R * m.horizon)

    def cost(k: float) -> float:
        x = k * T

        def stock(t: float) -> float:
            bought = integral(lambda u: (alpha + gamma * u) * exp(u * (drain + b * u / 2)), t, x)
            return bought * exp(-t * (drain + b * t / 2))

        def backlog(t: float) -> float:
            return integral(lambda u: (alpha + gamma * u) * exp(-delta * (T - u)), x, t)

        def lost(t: float) -> float:
            return (alpha + gamma * t) * (1 - exp(-delta * (T - t)))

        return closing + weight * (
            m.order_cost
            + m.unit_cost * (stock(0) + exp(-R * T) * backlog(T))
            + m.holding_cost * integral(lambda t: stock(t) * exp(-R * t), 0, x)
            + m.shortage_cost * integral(lambda t: backlog(t) * exp(-R * t), x, T)
            + m.lost_sale_cost * integral(lambda t: lost(t) * exp(-R * t), x, T)
        )

    return cost


def uthayakumar_geetha(m: eoqlib.UthayakumarGeetha, n: int) -> Cost:
    T, R, delta = m.horizon / n, m.net_discount_rate, m.backlog_fraction
    a, b, drain = m.base_demand, m.stock_sensitivity, m.stock_sensitivity + m.deterioration_rate
    weight, closing = copies(R, T, n), m.order_cost * exp(-R * m.horizon)

    def cost(k: float) -> float:
        x = k * T
        fresh = min(x, m.fresh_time)

        def stock(t: float) -> float:
            if t >= fresh:
                return a / drain * (exp(drain * (x - t)) - 1)
            return (stock(fresh) + a / b) * exp(b * (fresh - t)) - a / b

        def held(t: float) -> float:
            return stock(t) * exp(-R * t)

        return closing + weight * (
            m.order_cost
            + m.unit_cost * (stock(0) + exp(-R * T) * delta * a * (T - x))
            + m.holding_cost * (integral(held, 0, fresh) + integral(held, fresh, x))
            + m.shortage_cost * integral(lambda t: delta * a * (t - x) * exp(-R * t), x, T)
            + m.lost_sale_cost * integral(lambda t: (1 - delta) * a * exp(-R * t), x, T)
        )

    return cost


def two_rates(m: eoqlib.RoyChaudhuri | eoqlib.MehtaShah) -> list[tuple[float, float, float]]:
    r = m.discount_rate
    return [
        (r - m.internal_inflation, m.internal_holding_cost, m.internal_shortage_cost),
        (r - m.external_inflation, m.external_holding_cost, m.external_shortage_cost),
    ]


def discounted(f: Cost, rate: float, low: float, high: float) -> float:
    return integral(lambda t: f(t) * exp(-rate * t), low, high)


def roy_chaudhuri(m: eoqlib.RoyChaudhuri, n: int) -> Cost:
    T, D, alpha, beta = m.horizon / n, m.shortage_demand, m.demand_scale, m.stock_elasticity
    rates = two_rates(m)
    weights = [copies(R, T, n) for R, _, _ in rates]

    def stock(t: float) -> float:
        return (alpha * (1 - beta) * (T - t)) ** (1 / (1 - beta))

    def cost(k: float) -> float:
        y, total = k * T, 0.0
        paid = m.order_cost, m.unit_cost * (D * y + stock(y))
        for (R, holding, shortage), weight, lump in zip(rates, weights, paid, strict=True):
            held, owed = discounted(stock, R, y, T), discounted(lambda t: D * t, R, 0, y)
            total += weight * (lump * exp(-R * y) + holding * held + shortage * owed)
        return total

    return cost


def mehta_shah(m: eoqlib.MehtaShah, n: int) -> Cost:
    T, a, b, theta = m.horizon / n, m.base_demand, m.demand_growth, m.deterioration_rate
    rates = two_rates(m)

    def cycles(k: float, weights: list[float]) -> float:
        x = k * T

        def stock(t: float) -> float:
            return a / (theta + b) * (exp((theta + b) * x - theta * t) - exp(b * t))

        def backlog(t: float) -> float:
            return a / b * (exp(b * t) - exp(b * x))

        total = m.unit_cost * weights[1] * (stock(0) + exp(-rates[1][0] * T) * backlog(T))
        for (R, holding, shortage), weight in zip(rates, weights, strict=True):
            held, owed = discounted(stock, R, 0, x), discounted(backlog, R, x, T)
            total += weight * (holding * held + shortage * owed)
        return total

    early = [copies(R - b, T, n - 1) for R, _, _ in rates]
    fixed = cycles(1, [exp((b - R) * (n - 1) * T) for R, _, _ in rates])
    fixed += m.order_cost * copies(rates[0][0], T, n)
    return lambda k: fixed + cycles(k, early)


def moment(inflation: Any, *dates: float) -> float:
    def mgf(rate: eoqlib.Normal, t: float) -> float:
        return exp(rate.mean * t + rate.variance * t * t / 2)

    if isinstance(inflation, eoqlib.Normal):
        return mgf(inflation, sum(dates))
    product, until = 1.0, float("inf")
    for period in reversed(inflation):
        span, w = sum(max(min(t, until) - period.start, 0) for t in dates), period.internal_weight
        product *= mgf(period.internal, w * span) * mgf(period.external, (1 - w) * span)
        until = period.start
    return product


def stochastic_inflation(m: eoqlib.StochasticInflation, n: int) -> Cost:
    T, p, c, theta, M = m.horizon / n, m.price, m.unit_cost, m.deterioration_rate, m.credit_period

    def worth(paid: float, wanted: float) -> float:
        units = m.base_demand * moment(m.inflation, paid)
        units -= m.price_sensitivity * p * moment(m.inflation, paid, wanted)
        return units * exp(-m.discount_rate * paid)

    def profit(x: float) -> float:
        def stock(t: float) -> float:
            return (exp(theta * (x - t)) - 1) / theta

        return (
            p * x
            - c * stock(0)
            - c * m.carrying_rate * integral(stock, 0, x)
            - m.shortage_cost * integral(lambda t: t - x, x, T)
            + p * m.interest_earned * integral(lambda t: M - t, 0, min(x, M))
            - c * m.interest_charged * integral(stock, M, x)
        )

    starts = [j * T for j in range(n)]
    now = sum(worth(t, t) for t in starts[:-1])
    later = sum(worth(t + T, t) for t in starts[:-1])
    fixed = worth(starts[-1], starts[-1]) * profit(T)
    fixed -= m.order_cost * sum(moment(m.inflation, t) * exp(-m.discount_rate * t) for t in starts)
    return lambda k: -(fixed + now * profit(k * T) + later * (p - c) * (1 - k) * T)


COSTS: dict[type, Callable[[Any, int], Cost]] = {
    eoqlib.Rajoria: rajoria,
    eoqlib.UthayakumarGeetha: uthayakumar_geetha,
    eoqlib.RoyChaudhuri: roy_chaudhuri,
    eoqlib.MehtaShah: mehta_shah,
    eoqlib.StochasticInflation: stochastic_inflation,
}


def solve(model: eoqlib.Model, most: int) -> float:
    """The best value over n = 1, ..., most."""
    cost, options = COSTS[type(model)], {"xatol": 1e-8}
    least = min(
        minimize_scalar(cost(model, n), bounds=(0, 1), method="bounded", options=options).fun
        for n in range(1, most + 1)
    )
    return -least if model.maximise else least
