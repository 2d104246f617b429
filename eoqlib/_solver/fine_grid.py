"""The best schedule with no shortage, on a grid of dates about ten times as fine as the usual one.

The usual grid misjudges which lots can reach a price break, and that can cost 1% of the value.
This one is still quick, because all the cycles that start on one date are read off the longest.
"""

import numpy as np

from eoqlib._custom import limits
from eoqlib._custom.model import Custom
from eoqlib._custom.terms import ROUNDING
from eoqlib._messages import Progress
from eoqlib._numerics import Array
from eoqlib._numerics.groups import members
from eoqlib._solver.unequal import shortest_path
from eoqlib.models._cycles import Cycles

_DATES = 4000  # that the grid aims at
_MOST_CYCLES = 500_000  # that are priced


def schedules(model: Custom, n: int, progress: Progress) -> list[Array]:
    """Up to two, on a grid that suits about n cycles.

    A break may lie so near to max_order that no lot on the grid falls between them. So in the
    second schedule a lot counts as large enough if one more step would make it so.
    """
    H, terms, reach = model.horizon, model._terms, _longest_worth_trying(model, n)
    wanted = min(max(_DATES // n, 20), 100)  # steps in a usual cycle
    # A grid of d dates has d² × reach / H cycles to price.
    affordable = int(np.sqrt(_MOST_CYCLES * H / reach) / n)
    per_cycle = min(wanted, affordable)
    if not per_cycle:
        return []
    last, step = n * per_cycle, H / (n * per_cycle)
    longest = max(int(reach * (1 + ROUNDING) / step), 1)
    strict, lenient = np.full((2, last + 1, longest + 1), np.inf)
    for first in np.array_split(np.arange(last), last // 64 + 1):
        progress(f"pricing the cycles that start on date {first[0] + 1:,} of {last:,}")
        most = np.minimum(longest, last - first)
        cycle, place = members(most)
        steps, runs = place + 1, model._runs(Cycles(first * step, most * step, 1), cut_short=True)
        played = runs.play(cycle, steps / most[cycle])
        broken = limits.broken(terms, oldest=played.stockout, lot=played.lot)
        for table, lot in ((strict, played.lot), (lenient, played.lot * (1 + 1 / steps))):
            broken["min_order"] = lot < (terms.min_order or 0) * (1 - ROUNDING)
            loss = model._prices.loss(played, None if terms.incremental else lot)
            is_out = np.any([*broken.values(), ~np.isfinite(loss)], axis=0)
            table[first[cycle] + steps, steps] = np.where(is_out, np.inf, loss)
    tables = [strict] if np.array_equal(strict, lenient) else [strict, lenient]
    return [lengths for table in tables for lengths in shortest_path(table, step)]


def _longest_worth_trying(model: Custom, n: int) -> float:
    """Three usual cycles, or enough to reach any break in a slow season."""
    H, terms, demand = model.horizon, model._terms, model._survey.means["demand"]
    lots = [
        lot for lot in (*(terms.price_breaks or ()), terms.min_order or 0) if lot < 2 * demand * H
    ]
    return min(H, terms.shelf_life or H, max([3 * H / n, *(2 * lot / demand for lot in lots)]))
