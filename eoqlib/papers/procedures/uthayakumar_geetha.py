"""Uthayakumar and Geetha: solve (19) by Newton's method, and raise n until the cost rises."""

from typing import Any

import numpy as np
from scipy.optimize import newton

from eoqlib._numerics import Values
from eoqlib.models._parameters import check_k
from eoqlib.models.uthayakumar_geetha import UthayakumarGeetha
from eoqlib.papers.procedures._outcome import LIMIT, Outcome, check_kind, cycle_length, outcome
from eoqlib.papers.uthayakumar_geetha import check_divisors, printed_cost


def _scale(model: UthayakumarGeetha, n: Values) -> Values:
    """The factor G·a·T in front of (19)."""
    RH = model.net_discount_rate * model.horizon
    return np.expm1(-RH) / np.expm1(-RH / n) * model.base_demand * model.horizon / n


def slope(model: UthayakumarGeetha, n: Values, k: Values) -> Values:
    """The left side of (19): the slope of the cost (18) in k."""
    b, theta, td = model.stock_sensitivity, model.deterioration_rate, model.fresh_time
    delta, R, T, e = model.backlog_fraction, model.net_discount_rate, cycle_length(model, n), np.exp
    x = k * T
    growth = e((theta + b) * (x - td))
    held = (e(b * td) - e(-R * td)) * growth / (b + R)
    held += (growth * e(-R * td) - e(-R * x)) / (theta + b + R)
    return _scale(model, n) * (
        model.holding_cost * held
        + model.shortage_cost * delta / R * (e(-R * T) - e(-R * x))
        - model.lost_sale_cost * (1 - delta) * e(-R * x)
        + model.unit_cost * (growth * e(b * td) - delta * e(-R * T))
    )


def curvature(model: UthayakumarGeetha, n: Values, k: Values, *, purchases: bool = True) -> Values:
    """The second derivative of (18) in k. The appendix prints it without the ``purchases`` term."""
    b, theta, td = model.stock_sensitivity, model.deterioration_rate, model.fresh_time
    delta, R, T, e = model.backlog_fraction, model.net_discount_rate, cycle_length(model, n), np.exp
    x = k * T
    growth = (theta + b) * e((theta + b) * (x - td))
    held = (e(b * td) - e(-R * td)) * growth / (b + R)
    held += (growth * e(-R * td) + R * e(-R * x)) / (theta + b + R)
    terms = (
        model.holding_cost * held
        + model.shortage_cost * delta * e(-R * x)
        + model.lost_sale_cost * R * (1 - delta) * e(-R * x)
        + (model.unit_cost * growth * e(b * td) if purchases else 0)
    )
    return _scale(model, n) * T * terms


def maximum_stock(model: UthayakumarGeetha, n: int, k: float) -> float:
    """(9), which supposes that stock outlasts the fresh time."""
    stale = check_k(k) * cycle_length(model, n) - model.fresh_time
    if stale < 0:
        raise ValueError(
            f"at n = {n} and k = {k:.4g} stock runs out while still fresh, "
            "which the paper's equations do not cover"
        )
    return float(model._stock(np.asarray(model.fresh_time), np.asarray(stale))[0])


def run(model: UthayakumarGeetha) -> Outcome:
    """Steps 1 to 4. The paper gives Newton's method no starting point, and we start at k = 0.5.

    Step 4's words choose the first n at which the cost rises, which is the last of the steps. We
    return the one before, as the paper's tables do. The steps also hold ``maximum stock`` and
    the number of Newton ``iterations``.

    >>> found = run(eoqlib.example("uthayakumar-geetha-1"))
    >>> found.n, round(found.k, 6), len(found.steps)
    (12, 0.266832, 13)
    """
    check_kind(model, UthayakumarGeetha)
    check_divisors(model)
    steps = [_step(model, 1)]
    for n in range(2, LIMIT + 1):
        steps.append(_step(model, n))
        if steps[-1]["value"] > steps[-2]["value"]:
            return outcome(steps, steps[-2])
    raise ValueError(f"the procedure has not stopped by n = {LIMIT}")


def _step(model: UthayakumarGeetha, n: int) -> dict[str, Any]:
    with np.errstate(all="ignore"):
        k, result = newton(
            lambda k: slope(model, n, k),
            0.5,
            lambda k: curvature(model, n, k),
            full_output=True,
            disp=False,
        )
    if not (result.converged and 0 <= k <= 1):
        raise ValueError(f"the procedure stops at n = {n}: Newton's method finds no k from 0 to 1")
    return {
        "n": n,
        "k": k,
        "value": float(printed_cost(model, n, k)),
        "maximum stock": maximum_stock(model, n, k),
        "iterations": result.iterations,
    }
