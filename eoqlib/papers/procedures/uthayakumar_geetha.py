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
    """Return the factor G·a·T in front of (19)."""
    RH = model.net_discount_rate * model.horizon
    return np.expm1(-RH) / np.expm1(-RH / n) * model.base_demand * model.horizon / n


def slope(model: UthayakumarGeetha, n: Values, k: Values) -> Values:
    """Evaluate the left side of (19), the derivative of the cost (18) in k.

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
        The derivative.

    Examples
    --------
    >>> model = eoqlib.example("uthayakumar-geetha-1")
    >>> slope(model, 12, np.array([0.26, 0.27])).round(1).tolist()
    [-84.0, 39.0]
    """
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
    """Evaluate the second derivative of the cost (18) in k.

    Parameters
    ----------
    model : UthayakumarGeetha
        The parameters.
    n : int or array_like
        The number of cycles.
    k : float or array_like
        The share of each cycle with stock.
    purchases : bool, default True
        If False, leave out the purchase cost's term, as the paper's appendix does.

    Returns
    -------
    float or numpy.ndarray
        The second derivative.

    Examples
    --------
    >>> model = eoqlib.example("uthayakumar-geetha-1")
    >>> round(float(curvature(model, 12, 0.27)))
    12302
    """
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
    """Evaluate the maximum inventory level (9).

    Parameters
    ----------
    model : UthayakumarGeetha
        The parameters.
    n : int
        The number of cycles.
    k : float
        The share of each cycle with stock.

    Returns
    -------
    float
        The inventory level at the start of a cycle.

    Raises
    ------
    ValueError
        If stock runs out before it starts to deteriorate, which (9) does not cover.

    Examples
    --------
    >>> model = eoqlib.example("uthayakumar-geetha-1")
    >>> round(maximum_stock(model, 12, 0.2898), 2)
    248.47
    """
    stale = check_k(k) * cycle_length(model, n) - model.fresh_time
    if stale < 0:
        raise ValueError(
            f"at n = {n} and k = {k:.4g} stock runs out while still fresh, "
            "which the paper's equations do not cover"
        )
    return float(model._stock(np.asarray(model.fresh_time), np.asarray(stale))[0])


def run(model: UthayakumarGeetha) -> Outcome:
    """Follow the paper's steps 1 to 4, raising n until the cost rises.

    The paper gives Newton's method no starting point, and we start at k = 0.5. Step 4's words
    choose the first n at which the cost rises, which is the last of the steps. We return the one
    before, as the paper's tables do.

    Parameters
    ----------
    model : UthayakumarGeetha
        The parameters.

    Returns
    -------
    Outcome
        The chosen policy. Its steps also hold ``maximum stock`` and the number of Newton
        ``iterations``.

    Raises
    ------
    TypeError
        If the model is of another class.
    ValueError
        If a divisor in (18) is too near 0, Newton's method finds no k from 0 to 1, stock runs out
        before it starts to deteriorate, or the procedure has not stopped by n = 1,000.

    Examples
    --------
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
