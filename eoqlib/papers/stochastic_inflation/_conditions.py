"""Section 4.2's conditions for T₁, equations (4.2.3) and (4.2.4), and their solutions."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from eoqlib._numerics import Array, Values
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.papers.stochastic_inflation._profit import Sums, profit


def residual(x: Values, model: StochasticInflation, sums: Sums, case: int) -> Array:
    """The left side less the right side of (4.2.3) for case 1, or (4.2.4) for case 2, at T₁ = x."""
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
    """For each n that allows the case, the T₁ that meets its condition, and the printed profit.

    Where the condition has no root, T₁ is a limit of the case and ``root`` is False.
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
