"""Rajoria, Saini and Chauhan: the printed equations, and the paper's entry in the audit.

With the stated parameters the equations give Table 1. The example and Table 3 need γ = 2.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd

from eoqlib._numerics import Array, Values
from eoqlib._numerics.quadrature import Gauss
from eoqlib.models._examples import example
from eoqlib.models._integrals import line
from eoqlib.models.rajoria import Rajoria
from eoqlib.papers._paper import (
    Alter,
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


def _cycle(model: Rajoria, n: Values, k: Values) -> tuple[Array, Array]:
    """Return the order quantity (16) and the cost of the first cycle (11)."""
    delta, R = model.impatience, model.net_discount_rate
    T = model.horizon / np.asarray(n)
    x = k * T
    opening, held = model._in_stock(x)  # (5) and (7) are the model's own integrals
    rule = Gauss(T - x, (delta + abs(R)) * T)
    t = x + rule.t
    demand = model.base_demand + model.demand_trend * t
    waiting = demand * np.exp(-delta * t)  # t is the time since the cycle began
    backlog = rule.total(waiting)
    return opening + backlog, (
        model.order_cost
        + model.holding_cost * held
        + model.shortage_cost * rule.total(waiting * np.exp(-R * t) * line(-R, T - t))
        + model.unit_cost * (opening + np.exp(-R * T) * backlog)
        + model.lost_sale_cost * rule.total((demand - waiting) * np.exp(-R * t))
    )


def printed_cost(model: Rajoria, n: Values, k: Values) -> Array:
    """Evaluate the total cost (12), summed over all n cycles.

    The closing order is subtracted, as printed.

    Parameters
    ----------
    model : Rajoria
        The parameters.
    n : int or array_like
        The number of cycles.
    k : float or array_like
        The share of each cycle with stock.

    Returns
    -------
    float or numpy.ndarray
        The present value of the total cost.

    Examples
    --------
    >>> round(float(printed_cost(eoqlib.example("rajoria"), 18, 0.551402)), 1)
    30837.7
    """
    R, H = model.net_discount_rate, model.horizon
    discount_sum = line(-R, H) / line(-R, H / n)
    return _cycle(model, n, k)[1] * discount_sum - model.order_cost * np.exp(-R * H)


def printed_table(model: Rajoria, n: Iterable[int] = range(1, 41)) -> pd.DataFrame:
    r"""Minimise the paper's total cost (12) over k, for each number of cycles.

    With the stated parameters, this gives nearly all of the paper's Table 1. The cost is

    .. math::

        TC = C_1 \frac{1 - e^{-RH}}{1 - e^{-RT}} - A e^{-RH},

    where :math:`C_1` is the first cycle's cost (11), H is the planning horizon, T = H/n is the
    cycle length, R is the net discount rate and A is the order cost. The last term, for the closing
    order, is subtracted as printed.

    Parameters
    ----------
    model : Rajoria
        The parameters.
    n : iterable of int, default 1 to 40
        The numbers of cycles to tabulate.

    Returns
    -------
    pandas.DataFrame
        One row for each ``n``, with the in-stock share ``k``, the cycle length ``T``, the time
        ``t₁`` at which stock runs out, the order quantity ``Q`` and the total cost ``TC``.

    Examples
    --------
    >>> from eoqlib.papers.rajoria import printed_table
    >>> table = printed_table(eoqlib.example("rajoria"), [17, 18, 19])
    >>> table[["n", "k", "TC"]].round({"k": 4, "TC": 1})
        n       k       TC
    0  17  0.5478  30842.1
    1  18  0.5514  30837.7
    2  19  0.5546  30846.3
    """
    m = counts(n)
    k, cost = cheapest_k(lambda n, k: printed_cost(model, n, k), m)
    T = model.horizon / m
    return pd.DataFrame(
        {"n": m, "k": k, "T": T, "t₁": k * T, "Q": _cycle(model, m, k)[0], "TC": cost}
    )


_table = cache(printed_table)


def _stated(table: str, row: str) -> Rajoria:
    return variant(example("rajoria"), row)


def _recompute(table: str, row: str, shown: Shown, alter: Alter = unchanged) -> Row:
    printed = best_row(_table(alter(_stated(table, row))), "TC", fixed_n(row))
    if table == "Table 1":
        return Row(printed)
    model = variant(example("rajoria").replace(demand_trend=2), row)
    label = f"the row's lost label is read as {row}"
    return Row(
        printed,
        best_row(_table(alter(model)), "TC"),
        "the printed equations with another γ than the stated 0.5",
        fitted=dict.fromkeys(shown, "γ = 2") if model.demand_trend == 2 else {},
        supplied={} if row in ("optimum", "base") else dict.fromkeys(shown, label),
    )


_RECOVERY = Recovery(
    "The calculation for the example and Table 3",
    choices=(
        "the trend in demand is γ = 2, where the paper states 0.5",
        "the second row of Table 3, whose labels are lost, has R = 0",
        "its third row has b = 0",
        "its fourth row has β = 0",
        "its fifth row has γ = 0",
    ),
    covers="table != 'Table 1'",
    fixed_by="(table == 'Example' and column == 'TC') or (table == 'Table 3' and row != 'base')",
)

PAPER = Paper(
    "rajoria",
    "Rajoria, Saini and Chauhan",
    _stated,
    _recompute,
    {"rajoria": "Example"},
    "TC",
    (_RECOVERY,),
)
