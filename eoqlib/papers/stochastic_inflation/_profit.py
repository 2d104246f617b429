"""The profit formula that both sections print, and two ways to choose T₁ for it.

``best_of_case`` maximises the profit, and ``solve_case`` solves section 4.2's conditions. Case 1
has T₁ from the credit period M to the cycle length T, and case 2 has T₁ up to M.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from eoqlib._numerics import Array, Values
from eoqlib.models._cycles import Cycles
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.papers._paper import Formula, Shown, cheapest_k, percent_change

TOLERANCE = 1e-4  # the tolerance of the search for T₁ that gives section 4.2's tables


class Sums(NamedTuple):
    """The thesis's K₁, K₂ and K₃, and the last cycle's weight L, for cycles of length T."""

    T: Array
    K1: Array
    K2: Array
    K3: Array
    L: Array


def terms(
    model: StochasticInflation, mgf: Callable[[Array], Values], t: Array, T: Array
) -> tuple[Array, Array, Array]:
    """Return the terms of K₁, K₂ and K₃ for the cycle that starts at t."""
    discount, index = np.exp(-model.discount_rate * t), mgf(t)
    a, bp = model.base_demand, model._bp
    now, before = a * index - bp * mgf(2 * t), a * index - bp * mgf(2 * t - T)
    return discount * now, discount * before, discount * index


def summed(
    model: StochasticInflation, mgf: Callable[[Array], Values], cycles: Cycles
) -> tuple[Array, ...]:
    """Sum the terms of K₁, K₂ and K₃ over some cycles."""
    return cycles.total(lambda t: terms(model, mgf, t, cycles.length))


def excess(model: StochasticInflation, z: Values) -> Array:
    """Evaluate E(z) = exp(θz) - θz - 1."""
    return np.expm1(model.deterioration_rate * z) - model.deterioration_rate * z


def interest_payable(model: StochasticInflation, sums: Sums, x: Values) -> Array:
    """Evaluate the interest charged in case 1 at T₁ = x, with the factor 1/θ as printed."""
    M, rate = model.credit_period, model.unit_cost * model.interest_charged
    owed = excess(model, x - M) * sums.K1 + excess(model, sums.T - M) * sums.L
    return rate / model.deterioration_rate * owed


def profit(model: StochasticInflation, sums: Sums, x: Values, case: int, last_lot: Values) -> Array:
    """Evaluate (4.2.1) or (4.2.2) at T₁ = x. The last cycle buys for the time ``last_lot``."""
    p, c, theta, M = model.price, model.unit_cost, model.deterioration_rate, model.credit_period
    T, earning = sums.T, p * model.interest_earned
    h = model.carrying_rate * c / theta**2 + c / theta
    early = p * x - h * excess(model, x) - c / theta * np.expm1(theta * x)
    early += earning * x * (x / 2 if case == 1 else M - x / 2)
    early -= model.shortage_cost * (T**2 - x**2) / 2
    last = (
        p * T + earning * M**2 / 2 - h * excess(model, T) - c / theta * np.expm1(theta * last_lot)
    )
    total = early * sums.K1 + (p - c) * (T - x) * sums.K2 - model.order_cost * sums.K3
    return total + last * sums.L - (interest_payable(model, sums, x) if case == 1 else 0)


def best_of_case(
    model: StochasticInflation, n: Array, sums: Sums, case: int, *, full_last_lot: bool
) -> pd.DataFrame:
    """Maximise the printed profit over T₁ within one case, for each n that allows that case."""
    split = np.minimum(model.credit_period, sums.T)
    low, high = (split, sums.T) if case == 1 else (0 * split, split)

    def objective(rows: Array, share: Array) -> Array:
        some, x = Sums(*(s[rows] for s in sums)), low[rows] + share * (high - low)[rows]
        return -profit(model, some, x, case, some.T if full_last_lot else x)

    rows = np.flatnonzero((model.credit_period <= sums.T) | (case == 2))
    share, least = cheapest_k(objective, rows)
    x = low[rows] + share * (high - low)[rows]
    return pd.DataFrame({"n": n[rows], "case": case, "T": sums.T[rows], "T₁": x, "profit": -least})


def most_profitable(table: pd.DataFrame) -> dict[str, float]:
    """Return the row with the highest profit."""
    return {str(name): float(x) for name, x in table.iloc[int(table.profit.argmax())].items()}


def follows(shown: Shown, limits: Iterable[float], base_profit: float) -> dict[str, Formula]:
    """Return formulas for a row's dependent columns.

    Its percentage follows from its profit. A T₁ that lies on a bound of its search follows from n.
    """
    found: dict[str, Formula] = {"% change": lambda row: percent_change(row["profit"], base_profit)}
    nearest = min(limits, key=lambda limit: abs(limit - float(shown["T₁"])))
    if abs(nearest - float(shown["T₁"])) <= TOLERANCE * (1 + 1e-9):
        found["T₁"] = lambda _: nearest
    return found


def residual(x: Values, model: StochasticInflation, sums: Sums, case: int) -> Array:
    """Evaluate the left side less the right of (4.2.3) or, in case 2, (4.2.4), at T₁ = x."""
    p, c, s, theta = model.price, model.unit_cost, model.shortage_cost, model.deterioration_rate
    M, charge = model.credit_period, c * model.interest_charged
    stock = model.carrying_rate * c / theta + c
    right = stock + charge + p + s * sums.T + (p - c) * sums.K2 / sums.K1
    if case == 1:
        left = np.exp(theta * x) * (stock + charge * np.exp(-theta * M) + c * x)
        return left + (s - p * model.interest_earned) * x - right
    left = np.exp(theta * x) * (stock - c) + charge * np.exp(theta * (x - M))
    return left + (2 * charge + s) * x - (right + charge * M)


def solve_case(
    model: StochasticInflation, n: Array, sums: Sums, case: int, *, full_last_lot: bool
) -> pd.DataFrame:
    """Solve a case's condition for T₁ and evaluate the printed profit, for each n that allows it.

    Where the condition has no root, T₁ is a bound of the case and ``root`` is False.
    """
    split = np.minimum(model.credit_period, sums.T)
    low, high = (split, sums.T) if case == 1 else (0 * split, split)
    at_low, at_high = residual(low, model, sums, case), residual(high, model, sums, case)
    x, has_root = np.where(at_high <= 0, high, low), at_low * at_high < 0
    for i in np.flatnonzero(has_root):
        one = Sums(*(s[i] for s in sums))
        x[i] = brentq(residual, low[i], high[i], args=(model, one, case), xtol=1e-13)
    earned = profit(model, sums, x, case, sums.T if full_last_lot else x)
    table = pd.DataFrame(
        {"n": n, "case": case, "T": sums.T, "T₁": x, "profit": earned, "root": has_root}
    )
    return table[(model.credit_period <= sums.T) | (case == 2)]
