"""Mehta and Shah: the printed equations, and the calculation that gives most printed costs.

That calculation keeps running totals of the purchase cost, which carry over from one n to the next.
"""

from array import array
from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd

from eoqlib._numerics import Array, Values
from eoqlib.models._examples import example
from eoqlib.models._integrals import line, triangle
from eoqlib.models.mehta_shah import MehtaShah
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

#: This is added to every recovered total. It is fitted to the tables, and its origin is unknown.
FITTED_CONSTANT = 4.852


def _ordering(model: MehtaShah, n: Values) -> Array:
    """Evaluate the total ordering cost (3)."""
    R1 = model._net_rates[0]
    return model.order_cost * line(-R1, model.horizon) / line(-R1, model.horizon / n)


def _purchases(model: MehtaShah, start: Values, T: Values, k: Values) -> Array:
    """Evaluate the purchase cost P of the cycle from ``start``. Deterioration runs from time 0."""
    b, theta, R2 = model.demand_growth, model.deterioration_rate, model._net_rates[1]
    stock = np.exp((theta + b - R2) * start) * line(theta + b, k * T)
    backlog = np.exp(b * (start + k * T) - R2 * (start + T)) * line(b, (1 - k) * T)
    return model.base_demand * model.unit_cost * (stock + backlog)


def printed_cost(model: MehtaShah, n: Values, k: Values) -> Array:
    """Evaluate the total cost (5), from the integrals of (1) to (4).

    Each sum over the cycles is evaluated as a geometric series.

    Parameters
    ----------
    model : MehtaShah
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
    >>> model = eoqlib.example("mehta-shah")
    >>> round(float(printed_cost(model, 2, 0.5)))
    706
    """
    a, b, theta = model.base_demand, model.demand_growth, model.deterioration_rate
    (_, R2), T = model._net_rates, model.horizon / np.asarray(n)
    last, x, y = model.horizon - T, k * T, (1 - k) * T

    def early(rate: float) -> Array:  # Σ exp(rate·(j - 1)T) for j = 1, ..., n - 1
        return line(rate, last) / line(rate, T)

    stock = early(theta + b - R2) * line(theta + b, x)
    backlog = early(b - R2) * np.exp(b * x - R2 * T) * line(b, y)
    cost = _ordering(model, n) + a * model.unit_cost * (stock + backlog)
    cost += _purchases(model, last, T, 1)
    for R, holding, shortage in model._cost_classes:
        u, v = theta + b - R, b - R
        held = early(u) * triangle(0, u, x) + np.exp(u * last) * triangle(0, u, T)
        cost += a * (holding * held + shortage * early(v) * np.exp(v * x) * triangle(v, 0, y))
    return cost


def printed_table(model: MehtaShah, n: Iterable[int] = range(1, 81)) -> pd.DataFrame:
    """Minimise the printed cost (5) over K, for each number of cycles.

    Parameters
    ----------
    model : MehtaShah
        The parameters.
    n : iterable of int, default 1 to 80
        The numbers of cycles to tabulate.

    Returns
    -------
    pandas.DataFrame
        One row for each ``n``, with the in-stock share ``k`` (the paper's K), the cycle length
        ``T`` and the total cost ``TC``.

    Examples
    --------
    >>> model = eoqlib.example("mehta-shah")
    >>> printed_table(model, [1, 2, 3]).TC.round().tolist()
    [624.0, 706.0, 799.0]
    """
    m = counts(n)
    k, cost = cheapest_k(lambda n, k: printed_cost(model, n, k), m)
    return pd.DataFrame({"n": m, "k": k, "T": model.horizon / m, "TC": cost})


def printed_roots(model: MehtaShah, n: int) -> Array:
    """Solve the paper's quadratic XK² + YK + Z = 0, with X, Y and Z as printed.

    Parameters
    ----------
    model : MehtaShah
        The parameters.
    n : int
        The number of cycles.

    Returns
    -------
    numpy.ndarray
        The real roots, which need not lie between 0 and 1.

    Examples
    --------
    >>> model = eoqlib.example("mehta-shah")
    >>> np.sort(printed_roots(model, 2)).round(3).tolist()
    [0.332, 126.055]
    """
    b, depletion, T = (
        model.demand_growth,
        model.demand_growth + model.deterioration_rate,
        model.horizon / n,
    )
    (_, R2), t = model._net_rates, np.arange(n - 1) * T  # t = (j - 1)T
    early, late = model.unit_cost * np.exp(-R2 * t), model.unit_cost * np.exp(-R2 * (t + T))
    X = Y = Z = 0 * t  # their common factor aT is left out
    for R, c1, c2 in model._cost_classes:
        u, v = depletion - R, b - R
        X = X + T**2 * (
            c1 * u + (early * depletion**2 - late * b**2) / 2 + c2 * v * (1 - T * v / 2)
        )
        Y = Y + T * (c1 * (1 + 2 * u * t) + c2 * (1 + v * t - v * T - v**2 * t * T))
        Y = Y + T * (early * depletion * (1 + depletion * t) - late * b * (1 + b * t))
        Z = Z + c1 * t * (1 + u * t) - c2 * T * (1 + v * t + (v * t) ** 2 / 2)
        Z = (
            Z
            + early * (1 + depletion * t + (depletion * t) ** 2 / 2)
            - late * (1 + b * t + (b * t) ** 2 / 2)
        )
    roots = np.roots([X.sum(), Y.sum(), Z.sum()])
    return roots[np.isreal(roots)].real


def recovered_table(model: MehtaShah, up_to: int, *, single: bool = True) -> pd.DataFrame:
    r"""Tabulate the running totals that give most of the paper's printed costs.

    The cost of n cycles is the ordering cost (3) plus two totals of purchase costs, which carry
    over from each n to the next:

    .. math::

        TC_n = {} & O_n + \sum_{i=2}^{n} \sum_{j=1}^{i-1} \sum_K \\
        & 2 \, [P_{ij}(K) + P_{ii}(1)].

    Here :math:`O_n` is the ordering cost, :math:`P_{ij}(K)` is the purchase cost of cycle j out of
    i, and K takes the values 0, 0.1, ..., 0.9. Holding and shortage costs do not enter. The paper's
    tables are matched by this cost plus ``FITTED_CONSTANT``, which is 4.852.

    Parameters
    ----------
    model : MehtaShah
        The parameters.
    up_to : int
        The largest number of cycles. The table starts at n = 2.
    single : bool, default True
        If True, keep the totals in single precision, as the match needs. If False, keep them in
        double precision.

    Returns
    -------
    pandas.DataFrame
        One row for each ``n``, with the cycle length ``T`` and the cost ``TC``.

    Examples
    --------
    >>> from eoqlib.papers.mehta_shah import FITTED_CONSTANT, recovered_table
    >>> table = recovered_table(eoqlib.example("mehta-shah"), up_to=56)
    >>> round(float(table.TC.iloc[-1]) + FITTED_CONSTANT)
    1034565
    """
    totals = array("f" if single else "d", [0, 0])  # each assignment rounds to this precision
    trial_k = np.tile(np.arange(10) / 10, 2)  # K = 0, 0.1, ..., 0.9, once for each class of cost
    rows = []
    for n in range(2, up_to + 1):
        T = model.horizon / n
        last = float(_purchases(model, model.horizon - T, T, 1))
        for term in _purchases(model, np.arange(n - 1)[:, None] * T, T, trial_k).ravel().tolist():
            totals[0] += term
            totals[1] += last
        rows.append((n, T, float(_ordering(model, n)) + totals[0] + totals[1]))
    return pd.DataFrame(rows, columns=["n", "T", "TC"])


_printed, _recovered = cache(printed_table), cache(recovered_table)


def _stated(table: str, row: str) -> MehtaShah:
    return variant(example("mehta-shah"), row)


def _refutation(model: MehtaShah, n: int) -> str:
    """Return the evidence against an n whose orders alone cost more than a whole one-cycle plan."""
    orders, one_cycle = _ordering(model, n), printed_cost(model, 1, 1)
    if orders <= one_cycle:
        return ""
    return (
        f"n = 1 costs {one_cycle:,.0f} in all by the paper's (5), "
        f"less than the {orders:,.0f} that placing {n} orders costs by its (3)"
    )


def _recompute(table: str, row: str, shown: Shown, alter: Alter = unchanged) -> Row:
    model = alter(_stated(table, row))
    n = fixed_n(row) or int(shown["n"])
    found = best_row(_recovered(model, n), "TC", n)
    return Row(
        best_row(_printed(model), "TC", fixed_n(row)),
        {"T": found["T"], "TC": found["TC"] + FITTED_CONSTANT},
        "running totals of purchases, at the printed n",
        fitted={"TC": f"ten values of K, each taken twice, plus {FITTED_CONSTANT}"},
        refutation=_refutation(model, n),
        given={} if fixed_n(row) else {"n": n},
    )


_RUNNING_TOTALS = Recovery(
    "The sum of running totals, at the printed n",
    (
        "n is read from each row",
        "holding and shortage costs are left out",
        "purchases are added up over K = 0, 0.1, ..., 0.9, where the paper takes one best K",
        "each is added twice, once for each class of cost",
        "the last cycle's purchase is added again with every other cycle's",
        "the totals run on from one n to the next",
        "they start at n = 2",
        "the last cycle's purchases have a total of their own",
        "both totals are kept in single precision",
        f"a constant, {FITTED_CONSTANT}, is added",
    ),
    covers="column == 'TC'",
    fixed_by="table in ['Example', 'Section 5 table']",
)

PAPER = Paper(
    "mehta-shah",
    "Mehta and Shah",
    _stated,
    _recompute,
    {"mehta-shah": "Example"},
    "TC",
    (_RUNNING_TOTALS,),
)
