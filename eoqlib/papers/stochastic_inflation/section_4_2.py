"""Section 4.2: one normally distributed inflation rate."""

from collections.abc import Iterable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import fminbound

from eoqlib._examples import example
from eoqlib._inflation import Normal, log_mgf
from eoqlib._integrals import Array, Values
from eoqlib.models._cycles import Cycles
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.papers._paper import Row, Shown, counts, percent_change, variant
from eoqlib.papers.stochastic_inflation._profit import (
    Sums,
    best_of_case,
    interest_payable,
    profit,
    richest,
    summed,
    terms,
)


def _mgf(rate: Any, t: Array) -> Array:
    return np.exp(log_mgf(rate, t))


def _printed_sums(model: StochasticInflation, n: Array) -> Sums:
    T, mgf = np.asarray(model.horizon / n), partial(_mgf, model.inflation)
    K1, K2, K3 = summed(model, mgf, Cycles(0.0, T, n - 1))
    L, last2, last3 = terms(model, mgf, (n - 1) * T, T)
    return Sums(T, K1, K2 + last2, K3 + last3, L)


def printed_profit(model: StochasticInflation, n: int, x: Values, case: int) -> Array:
    """(4.2.1) for case 1 or (4.2.2) for case 2, at T₁ = x."""
    return profit(model, _printed_sums(model, np.asarray(n)), x, case, x)


def printed_table(model: StochasticInflation, n: Iterable[int] = range(1, 151)) -> pd.DataFrame:
    """For each n and each case, the T₁ that maximises the printed profit."""
    m = counts(n)
    sums = _printed_sums(model, m)
    cases = [best_of_case(model, m, sums, case, full_last_lot=False) for case in (1, 2)]
    return pd.concat(cases, ignore_index=True)


def recovered_row(model: StochasticInflation, n: int, case: int) -> dict[str, float]:
    """T, T₁ and profit from the calculation that gives the tables, for a given n and case."""
    rate: Any = model.inflation
    T, M = np.asarray(model.horizon / n), model.credit_period

    def mgf(t: Array) -> Array:  # the exponent's sign reversed, and the variance taken as σ
        return np.exp(-rate.mean * t - (rate.variance * t) ** 2 / 2)

    last = (n - 1) * T
    undiscounted = model.base_demand * mgf(last) - model._bp * mgf(2 * last)
    K1, K2, K3 = summed(model, mgf, Cycles(0.0, T, n - 1))
    sums = Sums(T, K1, K2, K3, undiscounted)

    def earned(x: float) -> float:
        total = profit(model, sums, x, case, x)
        if case == 2:  # still pays case 1's interest, and earns on M - x²/2 for M - x/2
            total += model.price * model.interest_earned * x * (x - x**2) / 2 * K1
            total -= interest_payable(model, sums, x)
        return float(total)

    low, high = (M + (float(T) - M) / n, float(T)) if case == 1 else (M / n, M)
    x = float(fminbound(lambda x: -earned(x), low, high, xtol=1e-4))
    return {"T": float(T), "T₁": x, "profit": earned(x)}


_BASE = example("stochastic-inflation-4.2.7")
_BASE_N = 32  # as printed in every table's base row
_MEANS = ["0.02", "0.04", "0.06", "0.08", "0.12", "0.16", "0.2"]
_RUN_AS = {
    "I_e = 0.18": "I_e = 0.17",
    "s = 20": "s = 15",
    "θ = 0.1": "θ = 0.2",
} | {f"μ = {label}": f"μ = {used}" for label, used in zip(_MEANS, _MEANS[::-1], strict=True)}
_HOW = "inflation's sign reversed, the last cycle undiscounted, at the printed n and case"
_table = cache(printed_table)


def stated_model(row: str, base: StochasticInflation = _BASE) -> StochasticInflation:
    """The parameters that the thesis states for a row of Tables 4.2.1 to 4.2.8."""
    if row.startswith("μ"):
        return base.replace(inflation=Normal(mean=float(row[4:]), variance=0.04))
    return variant(base, row)


def recovered_model(row: str) -> StochasticInflation:
    """The parameters that give that row: θ = 0.2 for 0.1, and some labels read as others."""
    return stated_model(_RUN_AS.get(row, row), _BASE.replace(deterioration_rate=0.2))


def recompute(model: StochasticInflation, table: str, row: str, shown: Shown) -> Row:
    n, case = int(shown["n"]), 1 if float(shown["T₁"]) > model.credit_period else 2
    if table.startswith("Example"):
        allowed = _table(model) if row == "optimum" else _table(model).query(f"case == {case}")
        return Row(richest(allowed), recovered_row(model, n, case), _HOW)

    printed = richest(_table(model))
    printed["% change"] = percent_change(printed["profit"], richest(_table(_BASE))["profit"])
    recovered = recovered_row(recovered_model(row), n, case)
    base = recovered_row(recovered_model("base"), _BASE_N, 1)
    recovered["% change"] = percent_change(recovered["profit"], base["profit"])
    relabelled = f"; run as {_RUN_AS[row]} (fitted)" if _RUN_AS.get(row, row) != row else ""
    how = f"{_HOW}; the base's θ is 0.2 (fitted), not 0.1{relabelled}"
    return Row(printed, recovered, how, last_place={"T": 1e-4, "T₁": 1e-4})
