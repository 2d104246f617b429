"""Cycles of unequal length: a shortest path over a grid of dates, then a continuous polish."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from eoqlib._numerics import Array
from eoqlib._solver.solve import solve
from eoqlib._solver.unequal import Scheduler, starts
from eoqlib.models._base import Model
from eoqlib.models._plan import closing_flows

_MANY = 200  # for more cycles than this, a grid of dates is too slow


@dataclass(frozen=True, eq=False)
class Schedule:
    """A plan whose cycles each have their own length and k."""

    #: The number of cycles.
    n: int
    #: The present value: a cost, or an expected profit.
    value: float
    #: The cost saved, or the profit added, against the best equal cycles. Never negative.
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
    equal = solve(model)
    even, scheduler = np.full(equal.n, equal.cycle_length), Scheduler(model)
    with np.errstate(all="ignore"):
        lengths = _best_lengths(scheduler, even)
        k, losses = scheduler.price(lengths)
    sign = -1 if model.maximise else 1  # a loss is a cost, or a profit negated
    value = float(sign * losses.sum() + sum(closing_flows(model).values()))
    if not sign * value < sign * equal.value:  # nothing gained beyond rounding
        lengths, k, value = even, np.full(equal.n, equal.k), equal.value
        if model._full_last_cycle:
            k[-1] = 1
    return Schedule(len(lengths), value, abs(value - equal.value), _table(model, lengths, k))


def _best_lengths(scheduler: Scheduler, even: Array) -> Array:
    beginnings = [even] if len(even) > _MANY else [scheduler.on_grid(len(even)), even]
    best = min(map(scheduler.polished, beginnings), key=lambda trial: trial.loss)
    lengths = scheduler.joined(best.lengths)
    while True:
        best = scheduler.with_best_count(scheduler.polished(lengths))
        lengths = scheduler.joined(best.lengths)
        if len(lengths) == len(best.lengths):
            return lengths


def _table(model: Model, lengths: Array, k: Array) -> pd.DataFrame:
    start = starts(lengths)
    turn = start + k * lengths
    delivery, stockout = (turn, start + lengths) if model._shortage_first else (start, turn)
    columns = {"start": start, "length": lengths, "k": k}
    return pd.DataFrame(columns | {"delivery_time": delivery, "stockout_time": stockout})
