"""Cycles of unequal length: a shortest path over a grid of dates, then a continuous polish."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from eoqlib._numerics import Array
from eoqlib._solver import walls
from eoqlib._solver.search import LIMIT, best_for_each, has_policy
from eoqlib._solver.solve import Solution, solve
from eoqlib._solver.tight import TightScheduler
from eoqlib._solver.unequal import Scheduler, starts
from eoqlib.models._base import Model
from eoqlib.models._plan import closing_flows


@dataclass(frozen=True, eq=False)
class Schedule:
    """A plan whose cycles each have their own length and k."""

    #: The number of cycles.
    n: int
    #: The present value: a cost, or an expected profit.
    value: float
    #: The cost saved, or the profit added, against the best equal cycles. Never negative, and
    #: infinite if no equal cycles keep the model's limits.
    gain: float
    #: One row for each cycle: ``start``, ``length``, ``k``, and the dates ``delivery_time`` and
    #: ``stockout_time``. :func:`simulate` gives the quantities.
    cycles: pd.DataFrame = field(repr=False)


def free_schedule(model: Model) -> Schedule:
    """Choose the number of cycles, each one's length and each one's stock-out time.

    The result is never worse than :func:`solve`. It is a local optimum reached from equal
    cycles or from the best schedule on a grid, so it is not proved to be the global one.

    >>> plan = eoqlib.free_schedule(eoqlib.example("mehta-shah").replace(horizon=10))
    >>> plan.n, round(plan.gain, 1)
    (9, 45.4)
    """
    equal, n = _equal_cycles(model)
    with np.errstate(all="ignore"):
        lengths, k, loss = _best_schedule(model, n)
        if loss == np.inf and not equal:
            what = f"schedule that was tried over horizon={model.horizon:g}"
            raise ValueError(walls.why_none(model, _has_a_schedule, what))
    sign = -1 if model.maximise else 1  # a loss is a cost, or a profit negated
    value = float(sign * loss + sum(closing_flows(model).values()))
    if equal and not sign * value < sign * equal.value:  # nothing gained beyond rounding
        lengths, k = np.full(equal.n, equal.cycle_length), np.full(equal.n, equal.k)
        value = equal.value
        if model._full_last_cycle:
            k[-1] = 1
    gain = abs(value - equal.value) if equal else np.inf
    return Schedule(len(lengths), value, gain, _table(model, lengths, k))


def _equal_cycles(model: Model) -> tuple[Solution | None, int]:
    """The best equal cycles, if any keep the limits, and a number of cycles to start from.

    A least order holds all equal cycles back to suit the slowest season, or rules them all out.
    """
    if not (walls.has_limits(model) and (least := model._terms.min_order)):
        return (equal := solve(model)), equal.n
    most = np.clip(model._survey.means["demand"] * model.horizon / least, 1, LIMIT)
    falling = np.unique(np.geomspace(1, most, 30).astype(int))[::-1]
    with np.errstate(all="ignore"):
        tried = best_for_each(model._on_terms(min_order=None), np.zeros_like(falling), falling)
        n = int(falling[tried.loss.argmin()])  # the most, if none keeps the other limits
        if not has_policy(model):
            return None, n
    return (equal := solve(model)), max(n, equal.n)


def _has_a_schedule(model: Model) -> bool:
    equal, n = _equal_cycles(model)
    return bool(equal) or _best_schedule(model, n)[2] < np.inf


def _best_schedule(model: Model, n: int) -> tuple[Array, Array, float]:
    """The lengths, each one's k, and the loss."""
    scheduler = TightScheduler(model) if walls.has_walls(model) else Scheduler(model)
    beginnings = [*scheduler.beginnings(n), np.full(n, model.horizon / n)]
    best = min(map(scheduler.polished, beginnings), key=lambda trial: trial.loss)
    lengths = scheduler.joined(best.lengths)
    while True:
        best = scheduler.with_best_count(scheduler.polished(lengths))
        lengths = scheduler.joined(best.lengths)
        if len(lengths) == len(best.lengths):
            k, losses = scheduler.price(lengths)
            return lengths, k, losses.sum()


def _table(model: Model, lengths: Array, k: Array) -> pd.DataFrame:
    start = starts(lengths)
    turn = start + k * lengths
    delivery, stockout = (turn, start + lengths) if model._shortage_first else (start, turn)
    columns = {"start": start, "length": lengths, "k": k}
    return pd.DataFrame(columns | {"delivery_time": delivery, "stockout_time": stockout})
