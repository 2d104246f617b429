"""The Wagner-Whitin recursion on a grid of dates, which gives starting points for a schedule.

The best way to reach a date is the best way to reach some earlier date, followed by one more
cycle. This is a shortest path problem, and the recursion solves it exactly for the cycles that it
is offered. It says nothing of dates off the grid, or of cycles longer than those offered.
"""

from dataclasses import replace

import numpy as np

from eoqlib._messages import Progress
from eoqlib._numerics import Array
from eoqlib._numerics.groups import members
from eoqlib.models._base import Model
from eoqlib.models._contract import TOLERANCE
from eoqlib.models._plan import Plan

_DATES = 4000  # that the fine grid aims at
_MOST_CYCLES = 500_000  # that are evaluated on it


def wagner_whitin(objective: Array, step: float) -> list[Array]:
    """Return the best schedule's cycle lengths, in a list that is empty if none is feasible.

    ``objective[end, steps]`` belongs to the cycle of that many steps which ends on that date.
    """
    last, longest = len(objective) - 1, objective.shape[1] - 1
    to_reach, final_steps = np.zeros(last + 1), np.zeros(last + 1, dtype=int)
    for date in range(1, last + 1):
        back = np.arange(1, min(date, longest) + 1)
        options = to_reach[date - back] + objective[date, back]
        to_reach[date], final_steps[date] = options.min(), back[options.argmin()]
    lengths, date = [], last
    while date:
        lengths.append(final_steps[date] * step)
        date -= final_steps[date]
    return [np.array(lengths[::-1])] if to_reach[last] < np.inf else []


def on_fine_grid(model: Model, n: int, progress: Progress) -> list[Array]:
    """Return up to two schedules with no shortage, from a fine grid that suits about n cycles.

    A coarse grid misjudges which lots can reach a price break. This one is affordable because all
    the cycles that start on one date are read from the integrals of the longest. Even so, a break
    may lie so near to max_order that no lot on the grid falls between them. So in the second
    schedule, a lot counts as large enough if one more step would make it so.
    """
    H, constraints, max_length = model.horizon, model._constraints, _max_length(model, n)
    wanted = min(max(_DATES // n, 20), 100)  # steps in a usual cycle
    # A grid of d dates has d² × max_length / H cycles to evaluate.
    affordable = int(np.sqrt(_MOST_CYCLES * H / max_length) / n)
    per_cycle = min(wanted, affordable)
    if not per_cycle:
        return []
    last, step = n * per_cycle, H / (n * per_cycle)
    longest = max(int(max_length * (1 + TOLERANCE) / step), 1)
    strict, lenient = np.full((2, last + 1, longest + 1), np.inf)
    for first in np.array_split(np.arange(last), last // 64 + 1):
        progress(f"evaluating the cycles that start on date {first[0] + 1:,} of {last:,}")
        most = np.minimum(longest, last - first)
        row, place = members(most)
        steps, ones = place + 1, np.ones(len(row))
        plan = Plan.single(model, first * step, most * step, truncated=True).rows(row, model)
        plan = replace(plan, T=steps * step)
        lot = model._lots(plan.T, plan.weights).at(np.arange(len(row)), ones)
        violated = constraints.violated(age=plan.T, lot=lot)
        violated.pop("min_order", None)
        objective, tier = np.full(len(row), np.inf), np.full(len(row), np.nan)
        for table, counts_as in ((strict, lot), (lenient, lot * (1 + 1 / steps))):
            is_small = counts_as < (constraints.min_order or 0) * (1 - TOLERANCE)
            is_feasible = ~np.any([is_small, *violated.values()], axis=0)
            new = np.flatnonzero(is_feasible & (tier != constraints.tier(counts_as)))
            tier[new] = constraints.tier(counts_as[new])
            objective[new] = plan.rows(new, model).relaxed_objective(ones[new], tier[new])
            table[first[row] + steps, steps] = objective
    tables = [strict] if np.array_equal(strict, lenient) else [strict, lenient]
    return [lengths for table in tables for lengths in wagner_whitin(table, step)]


def _max_length(model: Model, n: int) -> float:
    """Allow three usual cycles, or twice the time in which mean demand reaches any break."""
    H, constraints, demand = model.horizon, model._constraints, model._profile.mean_demand
    lots = (*(constraints.price_breaks or ()), constraints.min_order or 0)
    to_reach = [2 * lot / demand for lot in lots if lot < 2 * demand * H]
    return min(H, constraints.shelf_life or H, max([3 * H / n, *to_reach]))
