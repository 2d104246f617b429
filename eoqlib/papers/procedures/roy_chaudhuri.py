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
    """Evaluate the left side of (11), the derivative of the cost (10) in k.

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
        The derivative.

    Examples
    --------
    >>> model = eoqlib.example("roy-chaudhuri")
    >>> slope(model, 6, np.array([0.40, 0.41])).round(2).tolist()
    [-2.53, 4.03]
    """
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
    """Evaluate the second derivative of the cost (10) in k.

    It is the paper's expression, with F corrected and with a term for the ordering cost.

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
        The second derivative.

    Examples
    --------
    >>> model = eoqlib.example("roy-chaudhuri")
    >>> round(float(curvature(model, 6, 0.4)), 1)
    655.0
    """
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
    """Evaluate Lemma 2's F as differentiation gives it.

    The printed F has x^-g for x^(g - 2), and one of its terms R₂gW lacks the factor x^(βg).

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
        The second derivative of the purchase cost in k, up to a positive factor.

    Examples
    --------
    >>> model = eoqlib.example("roy-chaudhuri")
    >>> round(corrected_f(model, 0.833, 0.77139), 2)
    9.27
    """
    (beta, g, W), R2, D = _powers(model), model._net_rates[1], model.shortage_demand
    x = (1 - k) * T
    stock_terms = beta * g**2 * x ** (g - 2) + 2 * R2 * g * x ** (beta * g) + R2**2 * x**g
    return D * R2**2 * T * k + W * stock_terms - 2 * R2 * D


def lemma_1(model: RoyChaudhuri, n: Values, k: Values) -> Array:
    """Evaluate ψ, which Lemma 1 requires to lie between two positive numbers, F(n - 1) and F(n).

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
        The value of ψ.

    Examples
    --------
    >>> model = eoqlib.example("roy-chaudhuri")
    >>> round(float(lemma_1(model, 12, 0.77139)), 2)
    -15.45
    """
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
    """Find the cheapest n, where each n takes the k at which Newton's method on (11) converges.

    The paper gives no starting point. We start at k = 0.1, and halve any step that would leave the
    range from 0 to 1. An n is left out if (11) gives no minimum in that range.

    Parameters
    ----------
    model : RoyChaudhuri
        The parameters.
    n : iterable of int, default 1 to 16
        The numbers of cycles to try.

    Returns
    -------
    Outcome
        The chosen policy. Its steps also hold ``curvature``, Lemma 2's ``F`` as printed, and the
        number of Newton ``iterations``.

    Raises
    ------
    TypeError
        If the model is of another class.
    ValueError
        If every n is left out, Newton's method does not converge to a minimum, or the best n is the
        largest of several tried.

    Examples
    --------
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
    """Solve (11) by Newton's method. Return the root and the number of iterations."""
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
