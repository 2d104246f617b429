"""Rajoria, Saini and Chauhan: solve (13), check (14), and look ten values of n ahead."""

from typing import Any

import numpy as np
from scipy.integrate import quad

from eoqlib.models._parameters import check_k
from eoqlib.models.rajoria import Rajoria
from eoqlib.papers.procedures._outcome import (
    LIMIT,
    Outcome,
    check_kind,
    cycle_length,
    outcome,
    root,
)
from eoqlib.papers.rajoria import printed_cost

_LOOK_AHEAD = 10


def slope(model: Rajoria, n: int, k: float, *, printed_signs: bool = False) -> float:
    """Evaluate the left side of (13), the derivative of one cycle's cost in k.

    Its last term is printed with no sign, and we add it.

    Parameters
    ----------
    model : Rajoria
        The parameters.
    n : int
        The number of cycles.
    k : float
        The share of each cycle with stock.
    printed_signs : bool, default False
        Three of the discount factors are printed with positive exponents. If True, keep those
        signs. If False, make them negative.

    Returns
    -------
    float
        The derivative.

    Raises
    ------
    ValueError
        If R, δ or δ + R is too near 0, since (13) divides by them.

    Examples
    --------
    >>> model = eoqlib.example("rajoria")
    >>> bool(slope(model, 18, 0.55) < 0 < slope(model, 18, 0.56))
    True
    """
    alpha, gamma, delta = model.base_demand, model.demand_trend, model.impatience
    R, T, e = model.net_discount_rate, float(cycle_length(model, n)), np.exp
    if min(abs(delta * R), abs(delta + R)) < 1e-8:
        raise ValueError("(13) divides by R, δ and δ + R, and one of them is too near 0")
    x, sign = k * T, 1 if printed_signs else -1

    def depletion(t: float) -> float:
        rate = model.deterioration_rate + model.stock_sensitivity
        return rate * t + model.deterioration_trend * t**2 / 2

    demand = alpha + gamma * x
    held = demand * e(depletion(x)) * quad(lambda t: e(-depletion(t) - R * t), 0, x)[0]
    late, now = delta * x + R * T, (delta + R) * x
    owed = (delta * alpha + gamma) * (e(sign * late) - e(sign * now))
    owed -= gamma * (1 - delta * x) * e(-late)
    owed += gamma / (delta + R) * (delta - (delta * now - R)) * e(-now)
    return T * (
        model.holding_cost * held
        + model.shortage_cost * owed / (delta * R)
        + model.unit_cost * demand * (e(depletion(x)) - e(sign * late))
        + model.lost_sale_cost * demand * (e(-now) - e(-R * x))
    )


def maximum_stock(model: Rajoria, n: int, k: float) -> float:
    """Evaluate the maximum inventory level (15), with the upper limit kH/n of (5) and (16).

    Parameters
    ----------
    model : Rajoria
        The parameters.
    n : int
        The number of cycles.
    k : float
        The share of each cycle with stock.

    Returns
    -------
    float
        The inventory level at the start of a cycle.

    Examples
    --------
    >>> round(maximum_stock(eoqlib.example("rajoria"), 18, 0.551402), 2)
    156.79
    """
    return float(model._in_stock(check_k(k) * cycle_length(model, n))[0])


def run(model: Rajoria) -> Outcome:
    """Find the least n that costs less than each of the next ten, with k from (13).

    Parameters
    ----------
    model : Rajoria
        The parameters.

    Returns
    -------
    Outcome
        The chosen policy. Its steps also hold ``curvature``, which condition (14) requires to be
        positive, and ``maximum stock``.

    Raises
    ------
    TypeError
        If the model is of another class.
    ValueError
        If at some n (13) has no root between 0 and 1 or its root fails (14), or if the procedure
        has not stopped by n = 1,000.

    Examples
    --------
    >>> found = run(eoqlib.example("rajoria"))
    >>> found.n, round(found.k, 6), len(found.steps)
    (18, 0.551402, 28)
    """
    check_kind(model, Rajoria)
    steps = []
    for n in range(1, LIMIT + 1):
        steps.append(_step(model, n))
        if n > _LOOK_AHEAD:
            candidate, *ahead = steps[-_LOOK_AHEAD - 1 :]
            if all(candidate["value"] < step["value"] for step in ahead):
                return outcome(steps, candidate)
    raise ValueError(f"the procedure has not stopped by n = {LIMIT}")


def _step(model: Rajoria, n: int) -> dict[str, Any]:
    k = root(lambda k: slope(model, n, k), 0, 1)
    if k is None:
        raise ValueError(f"the procedure stops at n = {n}: (13) has no root between 0 and 1")
    R, h = model.net_discount_rate, 1e-5
    discount_sum = np.expm1(-R * model.horizon) / np.expm1(-R * model.horizon / n)
    curvature = discount_sum * (slope(model, n, k + h) - slope(model, n, k - h)) / (2 * h)
    if curvature <= 0:
        raise ValueError(f"the procedure stops at n = {n}: the root of (13) fails condition (14)")
    return {
        "n": n,
        "k": k,
        "value": float(printed_cost(model, n, k)),
        "curvature": curvature,
        "maximum stock": maximum_stock(model, n, k),
    }
