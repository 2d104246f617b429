"""The thesis's section 4.2, which has one normally distributed inflation rate."""

from collections.abc import Iterable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import fminbound

from eoqlib._numerics import Array, Values
from eoqlib.models._cycles import Cycles
from eoqlib.models._examples import example
from eoqlib.models._inflation import Normal, log_mgf
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.papers._paper import (
    Alter,
    Row,
    Shown,
    counts,
    percent_change,
    unchanged,
    variant,
)
from eoqlib.papers.stochastic_inflation._profit import (
    TOLERANCE,
    Sums,
    best_of_case,
    follows,
    interest_payable,
    most_profitable,
    profit,
    solve_case,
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
    """Evaluate the expected profit as printed: (4.2.1) in case 1, or (4.2.2) in case 2.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with a single inflation rate.
    n : int
        The number of cycles.
    x : float or array_like
        The time T₁ at which stock runs out.
    case : {1, 2}
        1 if stock outlasts the credit period M, and 2 if it does not.

    Returns
    -------
    float or numpy.ndarray
        The present value of the expected profit.

    Examples
    --------
    >>> model = eoqlib.example("stochastic-inflation-4.2.1")
    >>> round(float(printed_profit(model, 33, 0.15145, case=1)))
    34323
    """
    return profit(model, _printed_sums(model, np.asarray(n)), x, case, x)


def printed_table(
    model: StochasticInflation, n: Iterable[int] = range(1, 151), *, full_last_lot: bool = False
) -> pd.DataFrame:
    """Maximise the printed profit over T₁, for each number of cycles and each case.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with a single inflation rate.
    n : iterable of int, default 1 to 150
        The numbers of cycles to tabulate.
    full_last_lot : bool, default False
        If False, the last cycle buys stock for T₁, as in (4.2.1) and (4.2.2). If True, it buys for
        T, as in the thesis's purchase cost C_p.

    Returns
    -------
    pandas.DataFrame
        One row for each ``n`` and each ``case`` that it allows, with the cycle length ``T``, the
        time ``T₁`` at which stock runs out, and the ``profit``.

    Examples
    --------
    >>> model = eoqlib.example("stochastic-inflation-4.2.1")
    >>> printed_table(model, [33]).profit.round().tolist()
    [41202.0, 50001.0]
    """
    m = counts(n)
    sums = _printed_sums(model, m)
    cases = [best_of_case(model, m, sums, case, full_last_lot=full_last_lot) for case in (1, 2)]
    return pd.concat(cases, ignore_index=True)


def _procedure_table(
    model: StochasticInflation, n: Iterable[int] = range(2, 151), *, full_last_lot: bool
) -> pd.DataFrame:
    """Tabulate the T₁ of the thesis's own procedure, and its profit, for each n and each case."""
    m = counts(n)
    sums = _printed_sums(model, m)
    cases = [solve_case(model, m, sums, case, full_last_lot=full_last_lot) for case in (1, 2)]
    return pd.concat(cases, ignore_index=True)


def _search_range(model: StochasticInflation, n: int, case: int) -> tuple[float, float]:
    T, M = model.horizon / n, model.credit_period
    return (M + (T - M) / n, T) if case == 1 else (M / n, M)


def recovered_row(
    model: StochasticInflation, n: int, case: int, x: float | None = None
) -> dict[str, float]:
    r"""Evaluate the calculation that gives most of section 4.2's tables, for one n and case.

    It is the printed profit, (4.2.1) or (4.2.2), with these changes. The last cycle is not
    discounted, and the sums K₂ and K₃ stop one cycle early. Case 2 pays case 1's interest charges,
    and earns interest on M − T₁²/2 in place of M − T₁/2. The expected price index at time t is

    .. math::

        \exp(-\mu t - \sigma^4 t^2 / 2),

    where μ and σ² are the mean and variance of the inflation rate. The tables also need θ = 0.2
    wherever 0.1 is stated, which is left to the caller.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with a single :class:`~eoqlib.Normal` inflation rate.
    n : int
        The number of cycles.
    case : {1, 2}
        1 if stock outlasts the credit period M, and 2 if it does not.
    x : float, optional
        The time T₁ at which stock runs out. By default, Brent's bounded method maximises the profit
        to a tolerance of 0.0001, from M + (T − M)/n to T in case 1 and from M/n to M in case 2.

    Returns
    -------
    dict of str to float
        The cycle length ``T``, the time ``T₁`` and the ``profit``.

    Examples
    --------
    >>> from eoqlib.papers.stochastic_inflation.section_4_2 import recovered_row
    >>> model = eoqlib.example("stochastic-inflation-4.2.7").replace(deterioration_rate=0.2)
    >>> row = recovered_row(model, n=32, case=1)
    >>> round(row["T₁"], 4), round(row["profit"])
    (0.1018, 180549)
    """
    rate: Any = model.inflation
    T = np.asarray(model.horizon / n)

    # The exponent's sign is reversed, and the variance is used as the standard deviation.
    def mgf(t: Array) -> Array:
        return np.exp(-rate.mean * t - (rate.variance * t) ** 2 / 2)

    last = (n - 1) * T
    undiscounted = model.base_demand * mgf(last) - model._bp * mgf(2 * last)
    K1, K2, K3 = summed(model, mgf, Cycles(0.0, T, n - 1))
    sums = Sums(T, K1, K2, K3, undiscounted)

    def objective(x: float) -> float:
        total = profit(model, sums, x, case, x)
        # Case 2 still pays case 1's interest, and earns on M - x²/2 in place of M - x/2.
        if case == 2:
            total += model.price * model.interest_earned * x * (x - x**2) / 2 * K1
            total -= interest_payable(model, sums, x)
        return float(total)

    if x is None:
        x = float(
            fminbound(lambda x: -objective(x), *_search_range(model, n, case), xtol=TOLERANCE)
        )
    return {"T": float(T), "T₁": x, "profit": objective(x)}


_BASE = example("stochastic-inflation-4.2.7")
_BASE_N, _BASE_PROFIT = 32, 180549  # as printed in every table's base row
_MEANS = ["0.02", "0.04", "0.06", "0.08", "0.12", "0.16", "0.2"]
_RUN_AS = {
    "I_e = 0.18": "I_e = 0.17",
    "s = 20": "s = 15",
    "θ = 0.1": "θ = 0.2",
} | {f"μ = {label}": f"μ = {used}" for label, used in zip(_MEANS, _MEANS[::-1], strict=True)}
_HOW = "the last cycle undiscounted, at the printed n and case"
_REVERSED = "the sign of μ is reversed, σ² is taken as σ"
_table = cache(partial(_procedure_table, n=range(2, 201), full_last_lot=True))


def stated_model(row: str, base: StochasticInflation = _BASE) -> StochasticInflation:
    """Return the parameters that the thesis states for a row of Tables 4.2.1 to 4.2.8.

    Parameters
    ----------
    row : str
        The row's label, such as "θ = 0.2" or "base".
    base : StochasticInflation, optional
        The model that the row changes. By default, it is the tables' stated base case.

    Returns
    -------
    StochasticInflation
        The model for that row.

    Examples
    --------
    >>> stated_model("s = 20").shortage_cost
    20.0
    """
    if row.startswith("μ"):
        return base.replace(inflation=Normal(mean=float(row[4:]), variance=0.04))
    return variant(base, row)


def recovered_model(row: str) -> StochasticInflation:
    """Return the fitted parameters that give a row of Tables 4.2.1 to 4.2.8.

    They have θ = 0.2 in place of 0.1, and some rows are run with another value than their label's.

    Parameters
    ----------
    row : str
        The row's label, such as "θ = 0.2" or "base".

    Returns
    -------
    StochasticInflation
        The model for that row.

    Examples
    --------
    >>> recovered_model("s = 20").shortage_cost
    15.0
    """
    return stated_model(_RUN_AS.get(row, row), _BASE.replace(deterioration_rate=0.2))


def recompute(
    model: StochasticInflation, table: str, row: str, shown: Shown, alter: Alter = unchanged
) -> Row:
    """Recompute a row of this section, for the audit.

    The equations are solved by the thesis's own procedure, with the last cycle buying for T as in
    its purchase cost C_p. Maximising them exactly gives no printed n.

    Parameters
    ----------
    model : StochasticInflation
        The parameters that the thesis states for the row.
    table, row : str
        The table's name and the row's label.
    shown : mapping of str to str
        The row's printed numbers, by column.
    alter : callable, optional
        A function to apply to every model that is used.

    Returns
    -------
    Row
        The row's numbers from the ``printed`` equations and from the ``recovered`` calculation.

    Examples
    --------
    >>> labels = "Table 4.2.1", "I = 0.05"
    >>> shown = eoqlib.papers.PAPERS["stochastic-inflation"].shown(*labels)
    >>> round(recompute(stated_model("I = 0.05"), *labels, shown).recovered["profit"])
    180549
    """
    model = alter(model)
    n, case = int(shown["n"]), 1 if float(shown["T₁"]) > model.credit_period else 2
    if table.startswith("Example"):
        return _example_row(model, row, shown, n, case)

    printed, base = most_profitable(_table(model)), most_profitable(_table(alter(_BASE)))
    printed["% change"] = percent_change(printed["profit"], base["profit"])
    used = alter(recovered_model(row))
    recovered = recovered_row(used, n, case)
    base = recovered_row(alter(recovered_model("base")), _BASE_N, 1)
    recovered["% change"] = percent_change(recovered["profit"], base["profit"])

    fits = [_REVERSED] if row.startswith("θ") else [_REVERSED, "θ is 0.2, not the stated 0.1"]
    note = ""
    if _RUN_AS.get(row, row) != row:
        fits.append(f"the row is run as {_RUN_AS[row]}")
        note = f"we use {_RUN_AS[row]} (fitted)"
        if row.startswith("μ"):
            note = "we take the table's values of μ in reverse order (fitted)"
    if row == "θ = 0.1":
        note += ", as we do in every row of Tables 4.2.1 to 4.2.7"
    fitted = dict.fromkeys(("profit", "% change"), ", ".join(fits))
    fitted["T₁"] = f"the search for T₁ starts at {'M + (T - M)/n' if case == 1 else 'M/n'}"
    return Row(
        printed,
        recovered,
        _HOW,
        last_place={"T": 1e-4, "T₁": 1e-4},
        fitted=fitted,
        follows=follows(shown, _search_range(model, n, case), _BASE_PROFIT),
        given={"n": n},
        note=note,
    )


def _example_row(model: StochasticInflation, row: str, shown: Shown, n: int, case: int) -> Row:
    """Recompute a row of an example.

    No calculation that we know gives the examples' profits, so none can refute their n.
    """
    allowed = _table(model) if row == "optimum" else _table(model).query(f"case == {case}")
    recovered, fitted = recovered_row(model, n, case), {}
    T, M = model.horizon / n, model.credit_period
    low, high = (M, T) if case == 1 else (0.0, M)
    derived = follows(shown, (low, high), _BASE_PROFIT)
    # If T₁ is on a bound, find where a bounded search stops when it runs into that bound.
    if "T₁" in derived:
        limit = derived["T₁"]({})
        stop = float(fminbound(lambda x: abs(x - limit), low, high, xtol=TOLERANCE))
        recovered = recovered_row(model, n, case, stop)
        end = "lower" if limit == low else "upper"
        fitted["T₁"] = f"the search for T₁ from {low:g} to {high:g} stops at its {end} end"
    printed = most_profitable(allowed)
    return Row(printed, recovered, _HOW, fitted=fitted, follows=derived, given={"n": n})
