"""The thesis, section 4.2.5: T₁ from (4.2.3) or (4.2.4), each case's best n, the better case."""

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
    """The left side less the right side of (4.2.3) for case 1, or (4.2.4) for case 2, at T₁ = x."""
    check_case(case)
    return residual(x, model, _printed_sums(model, check_n(n, LIMIT)), case)


def curvature(model: StochasticInflation, n: int, x: Values, case: int) -> Values:
    """The second derivative of a case's profit at T₁ = x, as section 4.2.5 prints it."""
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
    """The best of these n in each case, and then the case with more profit; case 2 if they tie.

    Where (4.2.3) has no root up to T, the thesis takes T₁ = T. It gives no rule for the other
    limits of the two cases, and we treat them in the same way. Both conditions divide by K₁,
    which is 0 for one cycle, so n starts at 2. The steps also hold ``case``, ``T₁``, and
    ``root``, which is False where T₁ is a limit.

    In (4.2.1) and (4.2.2) the last cycle buys stock for T₁. With ``full_last_lot`` it buys for
    T, as in the thesis's purchase cost C_p. The audit reads it in that way.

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
