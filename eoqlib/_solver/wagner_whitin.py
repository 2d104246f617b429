"""The Wagner-Whitin recursion on a grid of dates, which gives starting points for a schedule.

The best way to reach a date is the best way to reach some earlier date, followed by one more
cycle. This is a shortest path problem, and the recursion solves it exactly for the cycles that it
is offered. It says nothing of dates off the grid, or of cycles longer than those offered.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eoqlib._messages import Progress
from eoqlib._numerics import Array
from eoqlib._numerics.groups import members
from eoqlib.models._base import Model
from eoqlib.models._contract import TOLERANCE
from eoqlib.models._plan import Plan

_FINE_DATES = 4000  # the fine grid has about this many dates
_FINE_CYCLES = 500_000  # and at most this many cycles between them


class DateGrid(NamedTuple):
    """Dates from 0 to the horizon, and how many steps a cycle may take from each but the last."""

    dates: Array
    max_steps: Array

    def cycles(self) -> tuple[Array, Array]:
        """List the indices of each cycle's first and last date, in order of the first."""
        begin, place = members(self.max_steps)
        return begin, begin + place + 1


def wagner_whitin(dates: Array, begin: Array, end: Array, objective: Array) -> list[Array]:
    """Return the best schedule's cycle lengths, in a list that is empty if none is feasible.

    Each cycle runs from ``dates[begin]`` to ``dates[end]``, and they are in order of ``begin``.
    """
    to_reach, previous = np.append(0, np.full(len(dates) - 1, np.inf)), np.zeros(len(dates), int)
    first = np.searchsorted(begin, np.arange(len(dates)))
    for date in range(len(dates) - 1):
        some = slice(first[date], first[date + 1])
        total = to_reach[date] + objective[some]
        is_better = total < to_reach[end[some]]
        to_reach[end[some][is_better]], previous[end[some][is_better]] = total[is_better], date
    path = [len(dates) - 1]
    while path[-1]:
        path.append(previous[path[-1]])
    return [np.diff(dates[path[::-1]])] if to_reach[-1] < np.inf else []


def date_grid(model: Model, size: int, parts: float, *, shortages: bool) -> DateGrid:
    """Make a grid of about ``size`` steps that suits the model's seasons.

    Half of the dates are spread evenly in time, and half evenly in cumulative demand. A cycle may
    cover a share 1/``parts`` of the horizon or of the total demand, whichever lasts longer. It may
    also cover twice the demand that a price break or a minimum order needs, in any season.
    """
    H, constraints, profile = model.horizon, model._constraints, model._profile
    t, demand = _cumulative_demand(model)
    dates = np.interp(np.linspace(0, 2, size + 1), t / H + demand / demand[-1], t)
    life = constraints.shelf_life or H
    # The best dates often lie on a step in a rate, or one shelf life before it.
    steps = np.union1d(profile.breakpoints, profile.breakpoints - life)
    steps = steps[(steps > 1e-6 * H) & (steps < (1 - 1e-6) * H)]
    if not profile.is_smooth and len(steps) <= size / 2:
        dates = np.union1d(dates, steps)
        is_apart = np.diff(dates) > 1e-9 * H
        dates = dates[np.append(True, is_apart)]
    dates[-1] = H

    start, so_far = dates[:-1], np.interp(dates, t, demand)
    usual = demand[-1] / parts
    lots = [2 * lot for lot in (*(constraints.price_breaks or ()), constraints.min_order or 0)]
    lots = [usual, *(lot for lot in lots if lot < 4 * demand[-1])]
    if constraints.max_order and constraints.max_order < 4 * usual:  # a peak has inflated n
        lots.append(constraints.max_order)
    by_time = np.searchsorted(dates, start + H / parts, side="right") - 1
    end = np.maximum(by_time, np.searchsorted(so_far, so_far[:-1] + max(lots)))
    if not shortages:
        most = np.minimum(
            np.interp(start + life, t, demand), so_far[:-1] + 2 * (constraints.max_order or np.inf)
        )
        end = np.minimum(end, np.searchsorted(so_far, most + 1e-9 * demand[-1], side="right"))
    return DateGrid(dates, np.maximum(np.minimum(end, len(start)) - np.arange(len(start)), 1))


def _cumulative_demand(model: Model) -> tuple[Array, Array]:
    """Return some dates, and the demand up to each, estimated from the lots of short cycles."""
    H, profile = model.horizon, model._profile
    t = np.union1d(np.linspace(0, H, 513), profile.breakpoints)
    if not (profile.is_dated and profile.mean_demand):
        return t, t * (profile.mean_demand or 1)
    lots = Plan.single(model, t[:-1], np.diff(t)).lots(np.ones(len(t) - 1))
    demand = np.append(0, lots.cumsum())
    return t, demand * (profile.mean_demand * H / demand[-1]) if 0 < demand[-1] < np.inf else t


def on_fine_grid(model: Model, n: int, progress: Progress) -> list[Array]:
    """Return up to two schedules with no shortage, from a fine grid that suits about n cycles.

    A coarse grid misjudges which lots can reach a price break. This one is affordable because all
    the cycles that start on one date are read from the integrals of the longest. Even so, a break
    may lie so near to max_order that no lot on the grid falls between them. So in the second
    schedule, a lot counts as large enough if one more step would make it so.
    """
    size, constraints = n * min(max(_FINE_DATES // n, 20), 100), model._constraints
    size = max(size, 600)
    while (grid := date_grid(model, size, n / 3, shortages=False)).max_steps.sum() > _FINE_CYCLES:
        size = int(0.95 * size * np.sqrt(_FINE_CYCLES / grid.max_steps.sum()))
        if size < n:
            return []
    dates, last = grid.dates, len(grid.dates) - 1
    strict: list[Array] = []
    lenient: list[Array] = []
    for first in np.array_split(np.arange(last), last // 64 + 1):
        progress(f"evaluating the cycles that start on date {first[0] + 1:,} of {last:,}")
        start, most = dates[first], grid.max_steps[first]
        row, place = members(most)
        longest = Plan.single(model, start, dates[first + most] - start, truncated=True)
        plan = replace(longest.rows(row, model), T=dates[first[row] + place + 1] - start[row])
        ones = np.ones(len(row))
        lot = plan.lots(ones)
        next_lot = np.where(place + 1 < most[row], np.roll(lot, -1), lot * (1 + 1 / (place + 1)))
        max_age = model._lots(longest.T, longest.weights).max_age()[row]
        is_over = constraints.max_k(plan.T, max_age) < 1
        is_over |= ~(lot <= (constraints.max_order or np.inf) * (1 + TOLERANCE))
        objective, tier = np.full(len(row), np.inf), np.full(len(row), np.nan)
        for table, counts_as in ((strict, lot), (lenient, np.fmax(lot, next_lot))):
            is_feasible = ~is_over & (counts_as >= (constraints.min_order or 0) * (1 - TOLERANCE))
            new = np.flatnonzero(is_feasible & (tier != constraints.tier(counts_as)))
            tier[new] = constraints.tier(counts_as[new])
            objective[new] = plan.rows(new, model).relaxed_objective(ones[new], tier[new])
            table.append(objective.copy())
    tables = [np.concatenate(strict), np.concatenate(lenient)]
    tables = tables[:1] if np.array_equal(tables[0], tables[1]) else tables
    return [found for table in tables for found in wagner_whitin(dates, *grid.cycles(), table)]
