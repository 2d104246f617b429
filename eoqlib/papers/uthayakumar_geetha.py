"""Uthayakumar and Geetha: the printed equations, and the calculation that gives the tables.

That calculation takes k from a first-order approximation, and subtracts the closing order.
"""

from collections.abc import Callable, Iterable
from dataclasses import astuple
from functools import cache

import numpy as np
import pandas as pd

from eoqlib._numerics import Array, Values
from eoqlib.models._examples import example
from eoqlib.models.uthayakumar_geetha import UthayakumarGeetha
from eoqlib.papers._paper import (
    Alter,
    Formula,
    Numbers,
    Paper,
    Recovery,
    Row,
    Shown,
    best_row,
    cheapest_k,
    counts,
    fixed_n,
    unchanged,
    variant,
)


def check_divisors(model: UthayakumarGeetha) -> None:
    """Refuse rates at which the paper's closed forms divide by zero or lose their precision.

    Parameters
    ----------
    model : UthayakumarGeetha
        The parameters.

    Raises
    ------
    ValueError
        If b, R, b + R or θ + b + R is too near 0, since (18) divides by them.

    Examples
    --------
    >>> check_divisors(eoqlib.example("uthayakumar-geetha-1"))
    """
    b, R = model.stock_sensitivity, model.net_discount_rate
    if min(R * R, abs(b * R), abs(b + R), abs(model.deterioration_rate + b + R)) < 1e-10:
        raise ValueError(
            f"the paper's (18) divides by b, R, b + R and θ + b + R, and with b = {b:g} and "
            f"R = {R:g} one of them is too near 0; eoqlib.solve has no such limit"
        )


def _cycle(model: UthayakumarGeetha, n: Values, k: Values) -> tuple[Array, Array]:
    """Return the order quantity (11) and the first cycle's cost (17). Both assume that kT ≥ t_d."""
    a, b, theta = model.base_demand, model.stock_sensitivity, model.deterioration_rate
    delta, R, td = model.backlog_fraction, model.net_discount_rate, model.fresh_time
    check_divisors(model)
    T = model.horizon / np.asarray(n)
    x, e = k * T, np.exp
    growth = e((theta + b) * (x - td))
    opening = a / (theta + b) * (growth - 1) * e(b * td) + a / b * (e(b * td) - 1)  # (9)
    backlog = delta * a * (T - x)  # (10)
    held = (a / (theta + b)) * (  # (13)
        (theta + b) / (b * R) * (e(-R * td) - 1)
        + (e(b * td) - e(-R * td)) * (growth + theta / b) / (b + R)
        + (e(-R * x) - e(-R * td)) / R
        + (growth * e(-R * td) - e(-R * x)) / (theta + b + R)
    )
    owed = delta * a / R**2 * (e(-R * x) - e(-R * T) * (R * (T - x) + 1))  # (14)
    lost = a * (1 - delta) / R * (e(-R * x) - e(-R * T))  # (15)
    return opening + backlog, (
        model.order_cost
        + model.holding_cost * held
        + model.shortage_cost * owed
        + model.lost_sale_cost * lost
        + model.unit_cost * (opening + e(-R * T) * backlog)  # (16)
    )


def _closing_order(model: UthayakumarGeetha) -> float:
    return model.order_cost * np.exp(-model.net_discount_rate * model.horizon)


def printed_cost(model: UthayakumarGeetha, n: Values, k: Values) -> Array:
    """Evaluate the total cost (18), as printed.

    Parameters
    ----------
    model : UthayakumarGeetha
        The parameters.
    n : int or array_like
        The number of cycles.
    k : float or array_like
        The share of each cycle with stock.

    Returns
    -------
    float or numpy.ndarray
        The present value of the total cost.

    Raises
    ------
    ValueError
        If b, R, b + R or θ + b + R is too near 0, since (18) divides by them.

    Examples
    --------
    >>> model = eoqlib.example("uthayakumar-geetha-1")
    >>> round(float(printed_cost(model, 12, 0.2898)))
    11042
    """
    RH = model.net_discount_rate * model.horizon
    return _cycle(model, n, k)[1] * np.expm1(-RH) / np.expm1(-RH / n) + _closing_order(model)


def first_order_k(model: UthayakumarGeetha, n: Values) -> Values:
    """Solve the first-order condition (19), with each exp(z) replaced by 1 + z.

    Parameters
    ----------
    model : UthayakumarGeetha
        The parameters.
    n : int or array_like
        The number of cycles.

    Returns
    -------
    float or numpy.ndarray
        The share k of each cycle with stock. It is not confined to [0, 1].

    Examples
    --------
    >>> model = eoqlib.example("uthayakumar-geetha-1")
    >>> round(first_order_k(model, 12), 4)
    0.2898
    """
    p, h, s, pi = model.unit_cost, model.holding_cost, model.shortage_cost, model.lost_sale_cost
    delta, R, td = model.backlog_fraction, model.net_discount_rate, model.fresh_time
    theta, T = model.deterioration_rate, model.horizon / n
    depletion = theta + model.stock_sensitivity
    numerator = (
        delta * T * (s - p * R) + (pi - p) * (1 - delta) + p * theta * td + h * td**2 * depletion
    )
    denominator = h + delta * s + pi * R * (1 - delta) + p * depletion + h * td * depletion
    return numerator / denominator / T


def _tabulate(model: UthayakumarGeetha, n: Array, k: Values, cost: Array) -> pd.DataFrame:
    T, Q = model.horizon / n, _cycle(model, n, k)[0]
    return pd.DataFrame({"n": n, "k": k, "T": T, "t₁": k * T, "Q": Q, "TC": cost})


def printed_table(model: UthayakumarGeetha, n: Iterable[int] = range(1, 41)) -> pd.DataFrame:
    """Minimise the printed cost (18) over k for each n, even where kT is less than t_d.

    Parameters
    ----------
    model : UthayakumarGeetha
        The parameters.
    n : iterable of int, default 1 to 40
        The numbers of cycles to tabulate.

    Returns
    -------
    pandas.DataFrame
        The same columns as :func:`recovered_table`.

    Raises
    ------
    ValueError
        If b, R, b + R or θ + b + R is too near 0, since (18) divides by them.

    Examples
    --------
    >>> model = eoqlib.example("uthayakumar-geetha-1")
    >>> printed_table(model, [12]).k.round(4).tolist()
    [0.2668]
    """
    m = counts(n)
    return _tabulate(model, m, *cheapest_k(lambda n, k: printed_cost(model, n, k), m))


def recovered_table(model: UthayakumarGeetha, n: Iterable[int] = range(1, 41)) -> pd.DataFrame:
    r"""Tabulate the calculation that gives the paper's tables, for each number of cycles.

    It departs from the printed equations in two ways. First, k solves the first-order condition
    (19) with each exp(z) replaced by 1 + z. Second, the closing order is subtracted, where (18)
    adds it:

    .. math::

        TC = C_1 \frac{1 - e^{-RH}}{1 - e^{-RT}} - A e^{-RH}.

    Here :math:`C_1` is the first cycle's cost (17), H is the planning horizon, T = H/n is the cycle
    length, R is the net discount rate and A is the order cost.

    Parameters
    ----------
    model : UthayakumarGeetha
        The parameters.
    n : iterable of int, default 1 to 40
        The numbers of cycles to tabulate.

    Returns
    -------
    pandas.DataFrame
        One row for each ``n``, with the in-stock share ``k``, the cycle length ``T``, the time
        ``t₁`` at which stock runs out, the order quantity ``Q`` and the total cost ``TC``.

    Raises
    ------
    ValueError
        If b, R, b + R or θ + b + R is too near 0, since (18) divides by them.

    Examples
    --------
    >>> from eoqlib.papers.uthayakumar_geetha import recovered_table
    >>> table = recovered_table(eoqlib.example("uthayakumar-geetha-1"), [11, 12, 13])
    >>> table[["n", "k", "TC"]].round({"k": 4, "TC": 1})
        n       k       TC
    0  11  0.2921  10978.8
    1  12  0.2898  10974.4
    2  13  0.2876  10987.4
    """
    m = counts(n)
    k = first_order_k(model, m)
    return _tabulate(model, m, k, printed_cost(model, m, k) - 2 * _closing_order(model))


_READINGS = cache(printed_table), cache(recovered_table)


def _stated(table: str, row: str) -> UthayakumarGeetha:
    second = table in ("Example 2", "Table 2", "Table 5")
    return variant(example(f"uthayakumar-geetha-{2 if second else 1}"), row)


@cache
def _table_3() -> dict[UthayakumarGeetha, Shown]:
    labels = PAPER.numbers().query("table == 'Table 3'").row.unique()
    return {_stated("Table 3", label): PAPER.shown("Table 3", label) for label in labels}


def _ratios_from_table_3(model: UthayakumarGeetha) -> dict[str, Formula]:
    """Return formulas for a model's two ratios, if Table 3 prints its order quantity and cost."""
    base = _table_3()[_stated("Table 3", "base")]

    def ratio(new: Shown, column: str) -> Formula:
        return lambda _: float(new[column]) / float(base[column])

    for other, new in _table_3().items():
        if np.allclose(astuple(other), astuple(model), rtol=0, atol=1e-4):  # labels are rounded
            return {"Q ratio": ratio(new, "Q"), "TC ratio": ratio(new, "TC")}
    return {}


def _recompute(table: str, row: str, shown: Shown, alter: Alter = unchanged) -> Row:
    def numbers(reading: Callable[[UthayakumarGeetha], pd.DataFrame]) -> Numbers:
        new = best_row(reading(alter(_stated(table, row))), "TC", fixed_n(row))
        old = best_row(reading(alter(_stated(table, "base"))), "TC")
        return {**new, "Q ratio": new["Q"] / old["Q"], "TC ratio": new["TC"] / old["TC"]}

    printed, recovered = map(numbers, _READINGS)
    how = "k from (19) cut to first order, the closing order subtracted"
    follows = _ratios_from_table_3(_stated(table, row)) if table == "Table 4" else {}
    return Row(printed, recovered, how, follows=follows)


_RECOVERY = Recovery(
    "The calculation for both examples and all five tables",
    choices=(
        "k solves (19) with each exponential exp(z) cut to 1 + z",
        "the closing order is subtracted, where (18) adds it",
    ),
    covers="table != ''",
    # One row cannot show that k is linear in n, or that the gap in cost is constant.
    fixed_by="table in ['Example 1', 'Table 1'] and column != 'T'",
)

PAPER = Paper(
    "uthayakumar-geetha",
    "Uthayakumar and Geetha",
    _stated,
    _recompute,
    {"uthayakumar-geetha-1": "Example 1", "uthayakumar-geetha-2": "Example 2"},
    "TC",
    (_RECOVERY,),
)
