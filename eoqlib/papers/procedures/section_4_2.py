"""The thesis, section 4.2.5: solve for T₁, find each case's best n, and take the better case."""

from collections.abc import Iterable

import numpy as np

from eoqlib._numerics import Values
from eoqlib.models._parameters import check_n
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.papers.procedures._outcome import (
    LIMIT,
    Outcome,
    best_of,
    check_case,
    check_kind,
)
from eoqlib.papers.stochastic_inflation._profit import residual
from eoqlib.papers.stochastic_inflation.section_4_2 import _printed_sums, _procedure_table


def condition(model: StochasticInflation, n: int, x: Values, case: int) -> Values:
    """Evaluate the condition for T₁: (4.2.3) in case 1, or (4.2.4) in case 2.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with a single inflation rate.
    n : int
        The number of cycles.
    x : float or array_like
        The time T₁ at which stock runs out.
    case : {1, 2}
        1 if stock outlasts the credit period M, and 2 if it does not.

    Returns
    -------
    float or numpy.ndarray
        The left side less the right side.

    Examples
    --------
    >>> model = eoqlib.example("stochastic-inflation-4.2.1")
    >>> round(float(condition(model, 33, 0.15145, case=1)), 2)
    -26.34
    """
    check_case(case)
    return residual(x, model, _printed_sums(model, check_n(n, LIMIT)), case)


def curvature(model: StochasticInflation, n: int, x: Values, case: int) -> Values:
    """Evaluate the second derivative of a case's profit in T₁, as section 4.2.5 prints it.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with a single inflation rate.
    n : int
        The number of cycles.
    x : float or array_like
        The time T₁ at which stock runs out.
    case : {1, 2}
        1 if stock outlasts the credit period M, and 2 if it does not.

    Returns
    -------
    float or numpy.ndarray
        The second derivative.

    Examples
    --------
    >>> model = eoqlib.example("stochastic-inflation-4.2.1")
    >>> bool(curvature(model, 33, 0.15145, case=1) < 0)
    True
    """
    check_case(case)
    c, s, theta = model.unit_cost, model.shortage_cost, model.deterioration_rate
    charge, K1 = c * model.interest_charged, _printed_sums(model, check_n(n, LIMIT)).K1
    stock = np.exp(theta * x) * (model.carrying_rate * c + 2 * c * theta)
    stock += theta * charge * np.exp(theta * (x - model.credit_period))
    if case == 1:
        return (model.price * model.interest_earned - stock - s) * K1
    return -(2 * charge + stock - s) * K1


def run(
    model: StochasticInflation, n: Iterable[int] = range(2, 151), *, full_last_lot: bool = False
) -> Outcome:
    """Find the best n in each case, and choose the case with more profit, or case 2 if they tie.

    Where (4.2.3) has no root up to T, the thesis takes T₁ = T. It gives no rule for the other
    bounds of the two cases, and we treat them in the same way.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with a single inflation rate.
    n : iterable of int, default 2 to 150
        The numbers of cycles to try. Both conditions divide by K₁, which is 0 for one cycle, so
        each must be at least 2.
    full_last_lot : bool, default False
        If False, the last cycle buys stock for T₁, as in (4.2.1) and (4.2.2). If True, it buys for
        T, as in the thesis's purchase cost C_p and in the audit.

    Returns
    -------
    Outcome
        The chosen policy. Its steps also hold ``case``, ``T₁`` and ``root``, which is False where
        T₁ is a bound.

    Raises
    ------
    TypeError
        If the model is of another class.
    ValueError
        If the model has periods of inflation, θ is 0, an n is below 2, or the best n is the largest
        of several tried.

    Examples
    --------
    >>> found = run(eoqlib.example("stochastic-inflation-4.2.1"))
    >>> found.n, round(found.value)
    (2, 100571)
    """
    check_kind(model, StochasticInflation)
    if type(model.inflation) is tuple:
        raise ValueError("inflation must be one rate: section 4.2 has no periods")
    if model.deterioration_rate == 0:
        raise ValueError("section 4.2 divides by θ, so deterioration_rate may not be 0")
    counts = check_n(list(n), LIMIT).tolist()
    if min(counts, default=0) < 2:
        raise ValueError(f"n must hold numbers from 2 up, since K₁ is 0 at n = 1, not {n!r}")
    table = _procedure_table(model, counts, full_last_lot=full_last_lot)
    table = table.assign(k=table["T₁"] / table["T"], value=table.profit)
    columns = ["n", "k", "value", "case", "T₁", "root"]
    steps = [dict(zip(columns, row, strict=True)) for row in table[columns].itertuples(index=False)]
    return best_of(steps, counts, maximise=True)
