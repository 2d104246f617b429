"""Rajoria, Saini and Chauhan. The printed equations give Table 1; the rest needs γ = 2."""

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
    """The lot (16) and the first cycle's cost (11)."""
    delta, R = model.impatience, model.net_discount_rate
    T = model.horizon / np.asarray(n)
    x = k * T
    opening, held = model._in_stock(x)  # (5) and (7) are the model's own integrals
    rule = Gauss(T - x, (delta + abs(R)) * T)
    t = x + rule.t
    demand = model.base_demand + model.demand_trend * t
    waiting = demand * np.exp(-delta * t)  # by the time since the cycle began
    backlog = rule.total(waiting)
    return opening + backlog, (
        model.order_cost
        + model.holding_cost * held
        + model.shortage_cost * rule.total(waiting * np.exp(-R * t) * line(-R, T - t))
        + model.unit_cost * (opening + np.exp(-R * T) * backlog)
        + model.lost_sale_cost * rule.total((demand - waiting) * np.exp(-R * t))
    )


def printed_cost(model: Rajoria, n: Values, k: Values) -> Array:
    """(12), summed over all n cycles, with the closing order subtracted as printed."""
    R, H = model.net_discount_rate, model.horizon
    discount_sum = line(-R, H) / line(-R, H / n)
    return _cycle(model, n, k)[1] * discount_sum - model.order_cost * np.exp(-R * H)


def printed_table(model: Rajoria, n: Iterable[int] = range(1, 41)) -> pd.DataFrame:
    """For each n, the k that minimises the paper's (12), with the columns of its Table 1."""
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
