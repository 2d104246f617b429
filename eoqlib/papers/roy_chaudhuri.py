"""Roy and Chaudhuri: the printed equations, and the calculations that give most of the tables.

Those are one cycle's cost at k = 0, and a Newton-like step for k.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from math import isclose

import numpy as np
import pandas as pd

from eoqlib._numerics import Array, Values
from eoqlib._solver.solve import solve
from eoqlib.models._examples import example
from eoqlib.models._integrals import line, triangle
from eoqlib.models.roy_chaudhuri import RoyChaudhuri
from eoqlib.papers._paper import (
    Alter,
    Formula,
    Numbers,
    Paper,
    Recovery,
    Repeat,
    Row,
    Shown,
    best_row,
    cheapest_k,
    counts,
    fixed_n,
    percent_change,
    refute,
    unchanged,
    variant,
)
from eoqlib.papers._verdicts import matches


def _powers(model: RoyChaudhuri) -> tuple[float, float, float]:
    """Return β, g and W, such that stock which lasts for a time x starts at the level W·x^g."""
    beta = model.stock_elasticity
    g = 1 / (1 - beta)
    return beta, g, (model.demand_scale * (1 - beta)) ** g


def _stock_integral(model: RoyChaudhuri, R: float, x: Values) -> Values:
    """Integrate the inventory level, valued at the cycle's end, by Appendix I's series."""
    beta, g, W = _powers(model)
    second, third = 1 / ((2 - beta) * (3 - 2 * beta)), 1 / (2 * (3 - 2 * beta) * (4 - 3 * beta))
    return W * (1 - beta) * x ** (g + 1) * (1 / (2 - beta) + second * R * x + third * (R * x) ** 2)


def _discount_sum(model: RoyChaudhuri, R: float, T: Values) -> Array:
    """Sum the discount factor exp(-R(j - 1)T) over the cycles j."""
    return line(-R, model.horizon) / line(-R, T)


def printed_cost(model: RoyChaudhuri, n: Values, k: Values) -> Array:
    """Evaluate the total cost (10), with R₂ in the purchase term as in Appendix II.

    Parameters
    ----------
    model : RoyChaudhuri
        The parameters.
    n : int or array_like
        The number of cycles.
    k : float or array_like
        The share of each cycle without stock.

    Returns
    -------
    float or numpy.ndarray
        The present value of the total cost.

    Examples
    --------
    >>> model = eoqlib.example("roy-chaudhuri")
    >>> round(float(printed_cost(model, 6, 0.4)), 2)
    1038.64
    """
    (_, g, W), (R1, R2), D = _powers(model), model._net_rates, model.shortage_demand
    T = model.horizon / np.asarray(n)
    y, x = k * T, (1 - k) * T

    cost = model.order_cost * np.exp(-R1 * y) * _discount_sum(model, R1, T)
    cost += model.unit_cost * (D * y + W * x**g) * np.exp(-R2 * y) * _discount_sum(model, R2, T)
    for R, holding, shortage in model._cost_classes:
        owed = D * triangle(-R, 0, y)  # Appendix III, in a form that allows R = 0
        held = np.exp(-R * T) * _stock_integral(model, R, x)
        cost += (holding * held + shortage * owed) * _discount_sum(model, R, T)
    return cost


def printed_table(model: RoyChaudhuri, n: Iterable[int] = range(1, 41)) -> pd.DataFrame:
    """Minimise the printed cost (10) over k, for each number of cycles.

    Parameters
    ----------
    model : RoyChaudhuri
        The parameters.
    n : iterable of int, default 1 to 40
        The numbers of cycles to tabulate.

    Returns
    -------
    pandas.DataFrame
        One row for each ``n``, with the shortage share ``k``, the cycle length ``T``, the order
        quantity ``Q``, the total cost ``C`` and Lemma 2's ``F``.

    Examples
    --------
    >>> model = eoqlib.example("roy-chaudhuri")
    >>> printed_table(model, [6]).k.round(4).tolist()
    [0.4039]
    """
    m = counts(n)
    k, cost = cheapest_k(lambda n, k: printed_cost(model, n, k), m)
    T = model.horizon / m
    return pd.DataFrame(
        {"n": m, "k": k, "T": T, "Q": model._lot(T, k), "C": cost, "F": lemma_2(model, T, k)}
    )


def lemma_2(model: RoyChaudhuri, T: Values, k: Values) -> Values:
    """Evaluate Lemma 2's F, as printed.

    Parameters
    ----------
    model : RoyChaudhuri
        The parameters.
    T : float or array_like
        The cycle length.
    k : float or array_like
        The share of each cycle without stock.

    Returns
    -------
    float or numpy.ndarray
        The value of F.

    Examples
    --------
    >>> model = eoqlib.example("roy-chaudhuri")
    >>> round(lemma_2(model, 0.833, 0.77139), 2)
    13.8
    """
    (beta, g, W), R2, D = _powers(model), model._net_rates[1], model.shortage_demand
    x = (1 - k) * T
    stock_terms = R2 * g + beta * g**2 * x**-g + R2**2 * x**g + R2 * g * x ** (beta * g)
    return D * R2**2 * T * k + W * stock_terms - 2 * R2 * D


def recovered_cost(model: RoyChaudhuri, n: Values) -> Array:
    r"""Evaluate the calculation that gives most of the paper's printed costs.

    It is the paper's (10) with k = 0, no inflation, and each sum over the cycles j replaced by its
    term j = 0:

    .. math::

        C = {} & (c_{11} + c_{12}) S + p W T^g e^{rT} \\
        & + A \frac{1 - e^{-rH}}{1 - e^{-rT}}.

    Here H is the planning horizon, T = H/n is the cycle length and r is the discount rate. A is the
    order cost, p the unit cost, and :math:`c_{11}` and :math:`c_{12}` the holding costs.
    :math:`W T^g` is the stock that lasts for a whole cycle, and S is Appendix I's series for the
    integral of the inventory level, valued at the end of the cycle.

    Parameters
    ----------
    model : RoyChaudhuri
        The parameters. The inflation rates and the shortage costs have no effect.
    n : int or array_like
        The number of cycles.

    Returns
    -------
    float or numpy.ndarray
        The cost C for each n.

    Examples
    --------
    >>> from eoqlib.papers.roy_chaudhuri import recovered_cost
    >>> round(float(recovered_cost(eoqlib.example("roy-chaudhuri"), 12)), 2)
    277.02
    """
    (_, g, W), r, T = _powers(model), model.discount_rate, model.horizon / n
    holding = model.internal_holding_cost + model.external_holding_cost
    ordering = model.order_cost * np.expm1(-r * model.horizon) / np.expm1(-r * T)
    return (
        holding * _stock_integral(model, r, T)
        + model.unit_cost * W * T**g * np.exp(r * T)
        + ordering
    )


def recovered_k(
    model: RoyChaudhuri, n: Values, *, start: float = 0.1, power: bool = False, c22: bool = False
) -> Array:
    r"""Evaluate the Newton-like step that gives most of the paper's printed values of k.

    The paper solves its first-order condition (11). This takes a single step from :math:`k_0`, with
    both derivatives evaluated at k = 0:

    .. math::

        k = k_0 - \frac{C'(0)}{C''(0)}.

    C is the cost of one cycle and one order, without inflation. The tables need two more changes:
    the product T·(g + 2) where (11) has the power T^(g + 2), with g = 1/(1 − β), and no external
    shortage cost c₂₂. The options undo these, to show that the match depends on both.

    Parameters
    ----------
    model : RoyChaudhuri
        The parameters. The inflation rates have no effect.
    n : int or array_like
        The number of cycles.
    start : float, default 0.1
        The starting point :math:`k_0`. The default is fitted to the tables.
    power : bool, default False
        If True, use the power in place of the product.
    c22 : bool, default False
        If True, include the external shortage cost.

    Returns
    -------
    float or numpy.ndarray
        The share k of each cycle without stock. It is not confined to [0, 1].

    Examples
    --------
    >>> from eoqlib.papers.roy_chaudhuri import recovered_k
    >>> round(float(recovered_k(eoqlib.example("roy-chaudhuri"), 12)), 5)
    0.77139
    """
    (beta, g, W), r, T = _powers(model), model.discount_rate, model.horizon / n
    A, p, D = model.order_cost, model.unit_cost, model.shortage_demand
    c11, c12 = model.internal_holding_cost, model.external_holding_cost
    shortage = model.internal_shortage_cost + c22 * model.external_shortage_cost
    E, rT = np.exp(r * T), r * T

    def h(x: Values) -> Values:
        return W * (T ** (g + 1) + r * x / (2 - beta) + r**2 * T ** (g + 3) / (2 * (3 - 2 * beta)))

    derivative = E * (D * p * T - p * W * T**g * (g + rT) - A * rT)
    derivative -= c11 * h(T ** (g + 2)) + c12 * h(T ** (g + 2) if power else T * (g + 2))
    curvature = E * T**2 * (D * shortage - 2 * r * D * p + A * r**2)
    curvature += E * p * W * T**g * (beta * g**2 + 2 * g * rT + rT**2)
    curvature += (c11 + c12) * W * g * T ** (g + 1) * (1 + rT + rT**2 / 2)
    return start - derivative / curvature


def recovered_quantity(model: RoyChaudhuri, T: Values, k: Values) -> Values:
    """Evaluate the area under (4) and (5), which gives Table I's Q.

    Parameters
    ----------
    model : RoyChaudhuri
        The parameters.
    T : float or array_like
        The cycle length.
    k : float or array_like
        The share of each cycle without stock.

    Returns
    -------
    float or numpy.ndarray
        The area. It is in unit-years, so it is not an order quantity.

    Examples
    --------
    >>> model = eoqlib.example("roy-chaudhuri")
    >>> round(recovered_quantity(model, 0.833, 0.77139), 2)
    7.14
    """
    _, g, W = _powers(model)
    return model.shortage_demand * T**2 * (k - k**2 / 2) + W * ((1 - k) * T) ** (g + 1) / (g + 1)


_BASE = example("roy-chaudhuri")
_table = cache(printed_table)
_HOW = "one cycle's cost at k = 0 without inflation, and k by a Newton-like step at k = 0"
_ZEROS = "k, i₁ and i₂ are set to 0"
_FITTED = {
    **dict.fromkeys(["n", "C", "% change", "% rise", "% fall"], _ZEROS),
    "k": f"{_ZEROS}, and 0.1 is added to the step",
}


def _recovered_costs(model: RoyChaudhuri) -> dict[int, float]:
    n = np.arange(1, 41)
    return dict(zip(n.tolist(), recovered_cost(model, n).tolist(), strict=True))


def _changes(new: float, base: float) -> Numbers:
    change = percent_change(new, base)
    return {"% change": change, "% rise": change, "% fall": -change}


def _stated(table: str, row: str) -> RoyChaudhuri:
    return variant(_BASE, row)


def _recompute(table: str, row: str, shown: Shown, alter: Alter = unchanged) -> Row:
    model = alter(_stated(table, row))
    if table in ("Example", "Table I"):
        return _example_row(model, fixed_n(row), shown)
    if table == "Table II":
        return _changed_row(model, alter(_BASE), shown)
    source = PAPER.shown("Table II", row)  # the inferences quote Table II
    changed, quoted = _changed_row(model, alter(_BASE), source), float(source["% change"])
    return replace(changed, follows={"% rise": lambda _: quoted, "% fall": lambda _: -quoted})


def _example_row(model: RoyChaudhuri, n: int | None, shown: Shown) -> Row:
    """Recompute a row of Table I or, if n is None, the example's optimum."""
    printed, costs = best_row(_table(model), "C", n), _recovered_costs(model)
    fitted = _FITTED if n else {**_FITTED, "T": _ZEROS}  # the optimum's T is that of its n
    n = n or min(costs, key=costs.__getitem__)
    follows: dict[str, Formula] = {
        "Q": lambda row: float(recovered_quantity(model, row["T"], row["k"])),
        "F": lambda row: float(lemma_2(model, row["T"], row["k"])),
    }
    policy = {column: float(shown[column]) for column in ("T", "k")}
    recovered = {"n": n, "k": float(recovered_k(model, n)), "T": model.horizon / n, "C": costs[n]}
    recovered |= {column: formula(policy) for column, formula in follows.items()}
    how = f"{_HOW}; Q (an area) and F at the printed k and T"
    apart = abs(policy["k"] - recovered["k"]) > 0.01
    note = "the recovered Q is that of the printed k, not of the recovered k" if apart else ""
    return Row(printed, recovered, how, fitted=fitted, follows=follows, note=note)


def _changed_row(model: RoyChaudhuri, base: RoyChaudhuri, shown: Shown) -> Row:
    """Recompute a row of Table II."""
    printed, costs = best_row(_table(model), "C"), _recovered_costs(model)
    n, implied = int(shown["n"]), round(model.horizon / float(shown["T"]))
    changes = _changes(costs[implied], min(_recovered_costs(base).values()))
    where = "the printed n" if n == implied else f"n = {implied}, which the printed T implies"
    matched = matches(shown["% change"], changes["% change"])
    relabelled = "" if n == implied else f", and n is read as {implied}"
    return Row(
        {**printed, **_changes(printed["C"], best_row(_table(base), "C")["C"])},
        {"k": float(recovered_k(model, implied)), "T": model.horizon / n, **changes},
        f"{_HOW}, at {where}",
        fitted={column: what + relabelled for column, what in _FITTED.items()},
        follows=_from_table_1(model, base, implied),
        refutation=_refutation(model, n, matched=matched),
        given={"n": implied},
        note="" if n == implied else f"we use {where}",
    )


def _from_table_1(model: RoyChaudhuri, base: RoyChaudhuri, n: int) -> dict[str, Formula]:
    """Return formulas for the columns of a row of Table II that follow from Table I.

    They are those on which the row's parameter has no effect in the recovered calculation, whether
    or not the printed number matches. The horizon affects k only through T.
    """
    follows: dict[str, Formula] = {}
    same_length = round(n * base.horizon / model.horizon)  # the base's n with the nearest T
    twin = PAPER.shown("Table I", f"n = {same_length}")
    if twin and isclose(recovered_k(model, n), recovered_k(base, same_length)):
        follows["k"] = Repeat(float(twin["k"]))
    if isclose(recovered_cost(model, n), recovered_cost(base, n)):
        cost = float(PAPER.shown("Table I", f"n = {n}")["C"])
        least = float(PAPER.shown("Example", "optimum")["C"])
        follows["% change"] = lambda _: percent_change(cost, least)
    return follows


def _refutation(model: RoyChaudhuri, n: int, *, matched: bool) -> str:
    """Return the evidence against an n that is optimal under none of the three calculations.

    The recovered cost is not enough alone: it is so far from the true cost that it also rejects the
    true optimum.
    """
    rival = refute(n, _recovered_costs(model), "% change", matched=matched)
    by_equations, corrected = int(best_row(_table(model), "C")["n"]), solve(model).n
    if not rival or n in (by_equations, corrected):
        return ""
    return f"{rival}; the paper's (10) is least at {by_equations}, and our model at {corrected}"


_SHARED_CHOICES = (
    "the internal inflation rate is 0, where the paper states 0.1",
    "the external inflation rate is 0, where the paper states 0.14",
    "every cost but that of ordering is counted for only one cycle",
    "that cycle is the one that ends at time 0",
    "n is read from each row of Table II",
    "the row c₁₂ +20% has n = 11, as its T implies, where 12 is printed",
)
_ODD_T = "(row == 'c₁₂ +20%' and column == 'T')"  # the T that implies another n
_RECOVERIES = (
    Recovery(
        "The one-cycle cost, at the printed n",
        ("the cost is taken at k = 0, whatever k is printed beside it", *_SHARED_CHOICES),
        covers=f"column in ['C', '% change'] or (row == 'optimum' and column == 'n') or {_ODD_T}",
        fixed_by="table == 'Example' or row == 'c₁₂ +20%'",
    ),
    Recovery(
        "The Newton-like step for k, at the printed n",
        (
            "one step is taken, where the paper solves its (11)",
            "the step starts from 0.1",
            "its slope and second derivative are taken at k = 0",
            "the second derivative is the true one, and not the printed one",
            "only one order is counted",
            "the slope's term in c₁₂ has a product where (11) has a power",
            "c₂₂ is left out",
            *_SHARED_CHOICES,
        ),
        covers=f"column == 'k' or {_ODD_T}",
        # One number cannot settle so many choices. Table I shows how k depends on T, and the rows
        # for the rates and the four running costs show which terms are absent or altered.
        fixed_by="table != 'Table II' or row.str.match('[ic]')",
    ),
)

PAPER = Paper(
    "roy-chaudhuri",
    "Roy and Chaudhuri",
    _stated,
    _recompute,
    {"roy-chaudhuri": "Example"},
    "C",
    _RECOVERIES,
)
