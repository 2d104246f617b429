"""Roy and Chaudhuri: solve (11) by Newton's method for each n, and take the cheapest."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from eoqlib._numerics import Array, Values
from eoqlib.models._integrals import line, triangle
from eoqlib.models._parameters import check_n
from eoqlib.models.roy_chaudhuri import RoyChaudhuri
from eoqlib.papers.procedures._outcome import (
    LIMIT,
    Outcome,
    best_of,
    check_kind,
    cycle_length,
)
from eoqlib.papers.roy_chaudhuri import (
    _discount_sum,
    _powers,
    _stock_integral,
    lemma_2,
    printed_cost,
)


def slope(model: RoyChaudhuri, n: Values, k: Values) -> Array:
    """The left side of (11): the slope of the cost (10) in k."""
    (beta, g, W), (R1, R2), D = _powers(model), model._net_rates, model.shortage_demand
    T = cycle_length(model, n)
    y, x = k * T, (1 - k) * T
    bought = D * (1 - R2 * y) - W * (g * x ** (beta * g) + R2 * x**g)
    total = model.unit_cost * bought * np.exp(-R2 * y) * _discount_sum(model, R2, T)
    total -= R1 * model.order_cost * np.exp(-R1 * y) * _discount_sum(model, R1, T)
    for R, holding, shortage in model._cost_classes:
        held = W * x**g * (1 + R * x / (2 - beta) + (R * x) ** 2 / (2 * (3 - 2 * beta)))
        cycle = shortage * D * line(-R, y) - holding * np.exp(-R * T) * held
        total += cycle * _discount_sum(model, R, T)
    return T * total


def curvature(model: RoyChaudhuri, n: Values, k: Values) -> Array:
    """The second derivative of (10) in k: the paper's, with F corrected and the orders' term."""
    (beta, g, W), (R1, R2), D = _powers(model), model._net_rates, model.shortage_demand
    T = cycle_length(model, n)
    y, x = k * T, (1 - k) * T
    total = (
        model.unit_cost * corrected_f(model, T, k) * np.exp(-R2 * y) * _discount_sum(model, R2, T)
    )
    total += R1**2 * model.order_cost * np.exp(-R1 * y) * _discount_sum(model, R1, T)
    for R, holding, shortage in model._cost_classes:
        held = W * g * x ** (beta * g) * (1 + R * x + (R * x) ** 2 / 2)
        cycle = shortage * D * np.exp(-R * y) + holding * np.exp(-R * T) * held
        total += cycle * _discount_sum(model, R, T)
    return T**2 * total


def corrected_f(model: RoyChaudhuri, T: Values, k: Values) -> Values:
    """Lemma 2's F as differentiation gives it: the purchase cost's curvature, up to a factor.

    The printed F has x^-g for x^(g - 2), and one of its terms R₂gW lacks the factor x^(βg).
    """
    (beta, g, W), R2, D = _powers(model), model._net_rates[1], model.shortage_demand
    x = (1 - k) * T
    stock_terms = beta * g**2 * x ** (g - 2) + 2 * R2 * g * x ** (beta * g) + R2**2 * x**g
    return D * R2**2 * T * k + W * stock_terms - 2 * R2 * D


def lemma_1(model: RoyChaudhuri, n: Values, k: Values) -> Array:
    """ψ, which Lemma 1 requires to lie between two positive numbers, F(n - 1) and F(n)."""
    (_, g, W), R2, D = _powers(model), model._net_rates[1], model.shortage_demand
    T = cycle_length(model, n)
    y, x = k * T, (1 - k) * T
    bought = model.unit_cost * (D * y + W * x**g) * np.exp(-R2 * y)
    running = sum(
        holding * np.exp(-R * T) * _stock_integral(model, R, x) + shortage * D * triangle(-R, 0, y)
        for R, holding, shortage in model._cost_classes
    )
    return -bought / running


def run(model: RoyChaudhuri, n: Iterable[int] = range(1, 17)) -> Outcome:
    """The cheapest of these n, each with the k at which Newton's method on (11) converges.

    The paper gives no starting point. We start at k = 0.1, and halve any step that would leave
    the range from 0 to 1. An n is left out if (11) has no minimum in that range. The steps also
    hold ``curvature``, Lemma 2's ``F`` as printed, and the number of Newton ``iterations``.

    >>> found = run(eoqlib.example("roy-chaudhuri"))
    >>> found.n, round(found.k, 6), round(found.value, 4)
    (6, 0.403856, 1038.6344)
    """
    check_kind(model, RoyChaudhuri)
    tried = check_n(list(n), LIMIT).tolist()
    steps = [step for m in tried if (step := _step(model, m))]
    if not steps:
        raise ValueError("the procedure stops: for no n does (11) give a minimum with 0 < k < 1")
    return best_of(steps, tried)


def _newton(model: RoyChaudhuri, n: int) -> tuple[float, int]:
    """The root of (11), and the number of iterations that it took."""
    k = 0.1
    for iterations in range(1, 201):
        step = float(slope(model, n, k) / curvature(model, n, k))
        if abs(step) < 1e-10:
            return k, iterations
        while np.isfinite(step) and not 0 < k - step < 1:
            step /= 2
        k -= step
    raise ValueError(f"the procedure stops at n = {n}: Newton's method from 0.1 does not converge")


def _step(model: RoyChaudhuri, n: int) -> dict[str, Any] | None:
    if not slope(model, n, 0.0) < 0 < slope(model, n, 1 - 1e-12):
        return None
    k, iterations = _newton(model, n)
    second_derivative = float(curvature(model, n, k))
    if second_derivative <= 0:
        raise ValueError(f"the procedure stops at n = {n}: Newton's method finds no minimum")
    return {
        "n": n,
        "k": k,
        "value": float(printed_cost(model, n, k)),
        "curvature": second_derivative,
        "F": lemma_2(model, model.horizon / n, k),
        "iterations": iterations,
    }
