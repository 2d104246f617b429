"""Mehta and Shah: find a root K between 0 and 1 for each n, and take the cheapest n."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from eoqlib.models._parameters import check_n
from eoqlib.models.mehta_shah import MehtaShah
from eoqlib.papers.mehta_shah import printed_cost, printed_roots
from eoqlib.papers.procedures._outcome import (
    LIMIT,
    Outcome,
    best_of,
    check_kind,
    cycle_length,
    root,
)


def slope(model: MehtaShah, n: int, k: float) -> float:
    """Evaluate (6), the derivative of the cost (5) in K, divided by aT.

    Parameters
    ----------
    model : MehtaShah
        The parameters.
    n : int
        The number of cycles.
    k : float
        The share of each cycle with stock.

    Returns
    -------
    float
        The scaled derivative.

    Examples
    --------
    >>> round(slope(eoqlib.example("mehta-shah"), 2, 0.5), 3)
    0.001
    """
    b, depletion = model.demand_growth, model.demand_growth + model.deterioration_rate
    (_, R2), T, e = model._net_rates, cycle_length(model, n), np.exp
    start = np.arange(n - 1) * T
    empty = start + k * T  # the dates on which stock runs out
    total = model.unit_cost * (e(depletion * empty - R2 * start) - e(b * empty - R2 * (start + T)))
    for R, holding, shortage in model._cost_classes:
        total += k * T * holding * e((depletion - R) * empty)
        total += (k - 1) * T * shortage * e((b - R) * empty)
    return float(total.sum())


def run(model: MehtaShah, n: Iterable[int] = range(1, 81), *, quadratic: bool = True) -> Outcome:
    """Find the cheapest n, where each n takes a root K between 0 and 1.

    An n with no such root is left out. That includes n = 1, for which the sums are empty.

    Parameters
    ----------
    model : MehtaShah
        The parameters.
    n : iterable of int, default 1 to 80
        The numbers of cycles to try.
    quadratic : bool, default True
        If True, K is a root of the paper's XK² + YK + Z. If False, it is the root of (6) itself,
        which the quadratic approximates.

    Returns
    -------
    Outcome
        The chosen policy.

    Raises
    ------
    TypeError
        If the model is of another class.
    ValueError
        If no n has such a root, or the best n is the largest of several tried.

    Examples
    --------
    >>> found = run(eoqlib.example("mehta-shah"))
    >>> found.n, found.steps.n.tolist()
    (2, [2, 3])
    """
    check_kind(model, MehtaShah)
    steps, tried = [], check_n(list(n), LIMIT).tolist()
    for m in tried:
        roots = printed_roots(model, m) if quadratic else [root(partial(slope, model, m), 0, 1)]
        for k in roots:
            if k is not None and 0 < k < 1:
                steps.append({"n": m, "k": k, "value": float(printed_cost(model, m, k))})
    if not steps:
        raise ValueError("the procedure stops: for no n is there a root K between 0 and 1")
    return best_of(steps, tried)
