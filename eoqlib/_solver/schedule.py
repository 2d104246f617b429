"""Cycles of unequal length: the Wagner-Whitin recursion on a grid of dates, then a local search.

The result is feasible, and never worse than the best equal cycles. It is not proved to be the
global optimum, and failing to find a schedule does not prove that none exists. Above 200 cycles,
only a constrained model gets a grid.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from eoqlib._messages import warn
from eoqlib._numerics import Array
from eoqlib._solver.branch_and_bound import LIMIT, best_for_each
from eoqlib._solver.local_search import LocalSearch, starts
from eoqlib._solver.sequential_lp import ConstrainedSearch
from eoqlib._solver.solve import Solution, explain_infeasibility, is_feasible, solve
from eoqlib.models._base import Model
from eoqlib.models._contract import with_constraints
from eoqlib.models._plan import Plan, closing_flows

_WHAT_TO_TRY = (
    ". The search does not prove that there is none. A schedule has an order at time 0, buys no "
    "surplus and ends with no stock, so also try another horizon, or plan_orders"
)


@dataclass(frozen=True, eq=False)
class Schedule:
    """Cycles that each have their own length and k, as :func:`free_schedule` returns them.

    Attributes
    ----------
    n : int
        The number of cycles.
    value : float
        The present value, which is a cost or an expected profit.
    gain : float
        The cost saved, or the profit added, against the best equal cycles. It is never negative,
        and it is infinite if no equal cycles are feasible.
    cycles : DataFrame
        A row for each cycle, with its ``start``, ``length`` and ``k``, and the dates
        ``delivery_time`` and ``stockout_time``. :func:`simulate` gives the quantities.

    Examples
    --------
    >>> eoqlib.free_schedule(eoqlib.example("mehta-shah")).cycles.length.tolist()
    [0.5]
    """

    n: int
    value: float
    gain: float
    cycles: pd.DataFrame = field(repr=False)


def free_schedule(model: Model) -> Schedule:
    """Choose the number of cycles, and each one's length and stockout time.

    The Wagner–Whitin recursion finds the best schedule on a grid of dates, and a local search then
    moves the dates freely. The result is never worse than that of :func:`solve`, but it is not
    proved to be the global optimum. The first order is always at time 0, and there is a warning if
    nothing sells then.

    Parameters
    ----------
    model : Model
        The model to solve.

    Returns
    -------
    Schedule
        The best schedule found, and what it gains over equal cycles.

    Raises
    ------
    ValueError
        If no feasible schedule is found, if the value overflows, or if the best number of cycles
        may exceed 10,000.

    Examples
    --------
    >>> plan = eoqlib.free_schedule(eoqlib.example("mehta-shah").replace(horizon=10))
    >>> plan.n, round(plan.gain, 1)
    (9, 45.4)
    """
    equal, n = _equal_cycles(model)
    with np.errstate(all="ignore"):
        lengths, k, objective = _best_schedule(model, n)
        if objective == np.inf and not equal:
            what = f"schedule was found over horizon={model.horizon:g} that"
            raise ValueError(explain_infeasibility(model, _has_a_schedule, what, _WHAT_TO_TRY))
    sign = -1 if model.maximise else 1
    value = float(sign * objective + sum(closing_flows(model).values()))
    if equal and not sign * value < sign * equal.value:  # nothing gained beyond rounding
        lengths, k = np.full(equal.n, equal.cycle_length), np.full(equal.n, equal.k)
        value = equal.value
        if model._full_last_cycle:
            k[-1] = 1
    gain = abs(value - equal.value) if equal else np.inf
    if _starts_idle(model):
        warn(
            "nothing sells at first, but every schedule has an order at time 0. A later first "
            "order may cost less, so count time from the first sale, or use plan_orders"
        )
    return Schedule(len(lengths), value, gain, _table(model, lengths, k))


@np.errstate(all="ignore")
def _starts_idle(model: Model) -> bool:
    if not (model._profile.is_dated and model._profile.mean_demand):
        return False
    return Plan.single(model, np.zeros(1), np.array([model.horizon / 500])).lots(np.ones(1))[0] == 0


def _equal_cycles(model: Model) -> tuple[Solution | None, int]:
    """Return the best equal cycles, if any are feasible, and a number of cycles to start from.

    A minimum order forces equal cycles to suit the slowest season, so n is found without it.
    """
    if not (least := model._constraints.min_order):
        return (equal := solve(model)), equal.n
    most = np.clip(model._profile.mean_demand * model.horizon / least, 1, LIMIT)
    falling = np.unique(np.geomspace(1, most, 30).astype(int))[::-1]
    with np.errstate(all="ignore"):
        relaxed = with_constraints(model, model._constraints.without("min_order"))
        tried = best_for_each(relaxed, np.zeros_like(falling), falling)
        n = int(falling[tried.objective.argmin()])  # the largest, if none is feasible
        if not is_feasible(model):
            return None, n
    return (equal := solve(model)), max(n, equal.n)


def _has_a_schedule(model: Model) -> bool:
    equal, n = _equal_cycles(model)
    return bool(equal) or _best_schedule(model, n)[2] < np.inf


def _best_schedule(model: Model, n: int) -> tuple[Array, Array, float]:
    """Return the cycles' lengths, each one's k, and the objective."""
    search = LocalSearch(model) if model._constraints.are_absent else ConstrainedSearch(model)
    starting_points = [*search.starting_points(n), np.full(n, model.horizon / n)]
    best = min(map(search.improved, starting_points), key=lambda candidate: candidate.objective)
    lengths = search.merged(best.lengths)
    while True:
        best = search.with_best_count(search.improved(lengths))
        lengths = search.merged(best.lengths)
        if len(lengths) == len(best.lengths):
            k, objectives = search.evaluate(lengths)
            return lengths, k, objectives.sum()


def _table(model: Model, lengths: Array, k: Array) -> pd.DataFrame:
    start = starts(lengths)
    turn = start + k * lengths
    delivery, stockout = (turn, start + lengths) if model._shortage_first else (start, turn)
    columns = {"start": start, "length": lengths, "k": k}
    return pd.DataFrame(columns | {"delivery_time": delivery, "stockout_time": stockout})
