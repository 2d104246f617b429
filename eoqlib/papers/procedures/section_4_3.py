"""The thesis, section 4.3.5: raise n until the profit, having risen, falls."""

import numpy as np

from eoqlib._numerics import Values
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.papers.procedures._outcome import (
    LIMIT,
    Outcome,
    check_case,
    check_kind,
    cycle_length,
    outcome,
)
from eoqlib.papers.stochastic_inflation._profit import profit
from eoqlib.papers.stochastic_inflation.section_4_3 import _sums, check_periods, printed_table


def derivatives(model: StochasticInflation, n: int, x: float, case: int) -> dict[str, float]:
    """Differentiate the printed profit in T₁ and in T, by central differences.

    The thesis requires both first derivatives to be 0, and neither second derivative to be
    positive. To move T with n fixed, the horizon nT and the change of period n₁T must move with it.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with two :class:`~eoqlib.Regime` periods of inflation.
    n : int
        The number of cycles.
    x : float
        The time T₁ at which stock runs out.
    case : {1, 2}
        1 if stock outlasts the credit period M, and 2 if it does not.

    Returns
    -------
    dict of str to float
        The "slope in T₁", "curvature in T₁", "slope in T" and "curvature in T".

    Examples
    --------
    >>> model = eoqlib.example("stochastic-inflation-4.3.1")
    >>> derivatives(model, 142, 0.0896, case=2)["curvature in T₁"] < 0
    True
    """
    _, second = check_periods(model)
    check_case(case)
    n1 = np.ceil(n * second.start / model.horizon)

    def at(x: float, T: float) -> Values:
        moved = model.replace(horizon=n * T)
        sums = _sums(moved, np.array([n]), recovered=False, rounding=lambda _: np.array([n1]))
        return profit(moved, sums, x, case, sums.T).item()

    T, h = float(cycle_length(model, n)), 1e-4
    found = {}
    for name, before, after in (
        ("T₁", at(x - h, T), at(x + h, T)),
        ("T", at(x, T - h), at(x, T + h)),
    ):
        found[f"slope in {name}"] = float((after - before) / (2 * h))
        found[f"curvature in {name}"] = float((after - 2 * at(x, T) + before) / h**2)
    return found


def run(model: StochasticInflation, case: int, *, whole_periods: bool = False) -> Outcome:
    """Find the first n whose profit exceeds that of both its neighbours.

    The thesis also sets the derivative in T to zero, but n fixes T = H/n, so we leave that out. We
    take the best T₁ that the case allows, anew for each n.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with two :class:`~eoqlib.Regime` periods of inflation.
    case : {1, 2}
        1 if stock outlasts the credit period, and 2 if not. The thesis does not say which to use.
    whole_periods : bool, default False
        If True, n takes only the values that put the change of period at the end of a cycle.

    Returns
    -------
    Outcome
        The chosen policy. Its steps also hold ``T₁``.

    Raises
    ------
    TypeError
        If the model is of another class.
    ValueError
        If the model does not have two periods, θ is 0, or no n up to 1,000 beats its neighbours.

    Examples
    --------
    >>> run(eoqlib.example("stochastic-inflation-4.3.1"), case=2, whole_periods=True).n
    142
    """
    check_kind(model, StochasticInflation)
    _, second = check_periods(model)
    if model.deterioration_rate == 0:
        raise ValueError("section 4.3 divides by θ, so deterioration_rate may not be 0")
    check_case(case)
    n = np.arange(1, LIMIT + 1)
    if whole_periods:
        n1 = n * second.start / model.horizon
        n = n[np.isclose(n1, n1.round(), rtol=1e-12)]
    steps = []
    for row in printed_table(model, n).query(f"case == {case}").to_dict("records"):
        x = row["T₁"]
        steps.append({"n": row["n"], "k": x / row["T"], "value": row["profit"], "T₁": x})
        if len(steps) > 2 and steps[-3]["value"] < steps[-2]["value"] > steps[-1]["value"]:
            return outcome(steps, steps[-2])
    raise ValueError(
        f"the procedure does not stop: in case {case}, no n up to {LIMIT} beats both neighbours"
    )
