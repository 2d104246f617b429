"""Piecewise one-dimensional minimisation: the best k for cycles of a given length.

A cycle's lot size never falls as k rises. So the constraints leave one feasible interval of k, and
each price break divides that interval at one point for each cycle. The objective is continuous on
each piece, and ``minimise`` searches every piece. The result is the global minimum, unless that
is too narrow to show as a local minimum on the search's grid.
"""

from collections.abc import Callable

import numpy as np

from eoqlib._numerics import Array, Values
from eoqlib._numerics.minimise import minimise
from eoqlib._numerics.roots import bracketed_root
from eoqlib._solver.batch import take
from eoqlib.models._contract import MARGIN, TOLERANCE, Lots
from eoqlib.models._plan import Plan


def best_k(plan: Plan, k: float | None = None) -> tuple[Array, Array]:
    """Return the best k and its objective for each row of a plan. A k that is given is kept."""
    model = plan.model
    k = model._only_k if k is None else k
    if k is not None:
        shares = np.full(plan.T.shape, k)
        return shares, plan.objective(shares)
    if not model._constraints.are_absent:
        return _best_of_pieces(plan)

    def restricted(rows: Array) -> Callable[[Array], Array]:
        return plan.rows(rows, take(model, rows)).objective

    return minimise(plan.objective, restricted, smooth=model._profile.is_smooth)


def _best_of_pieces(plan: Plan) -> tuple[Array, Array]:
    model = plan.model
    row, low, high = _pieces(plan)

    def k_at(piece: Array, share: Array) -> Array:
        return (1 - share) * low[piece] + share * high[piece]

    def on_pieces(piece: Array) -> Callable[[Array], Array]:
        some = plan.rows(row[piece], model)
        return lambda share: some.objective(k_at(piece, share))

    def minimum(piece: Array, narrow: bool) -> tuple[Array, Array]:
        smooth = model._profile.is_smooth
        return minimise(
            on_pieces(piece), lambda i: on_pieces(piece[i]), smooth=smooth, narrow=narrow
        )

    every, share = np.arange(len(row)), np.ones(len(row))
    at_low, objective = on_pieces(every)(np.array([[0.0], [1.0]]))
    needs_search = (low < high) & (np.minimum(at_low, objective) < np.inf)
    for narrow in (False, True):
        if (piece := every[needs_search & ((high - low < 0.2) == narrow)]).size:
            share[piece], objective[piece] = minimum(piece, narrow)
    k = k_at(every, share)
    order = np.lexsort((-k, objective, row))  # by row, then objective, then greatest k
    best = order[np.searchsorted(row[order], np.arange(len(plan.T)))]
    return k[best], objective[best]


def _pieces(plan: Plan) -> tuple[Array, Array, Array]:
    """Return each piece's row, and its least and greatest k. Every row has at least one piece.

    Where no k is feasible, the piece is a single infeasible point.
    """
    constraints, rows = plan.model._constraints, np.arange(len(plan.T))
    low, high = np.zeros(len(rows)), np.ones(len(rows))
    cycles = plan.model._lots(plan.T, plan.weights)
    np.minimum.at(high, cycles.row, constraints.max_k(plan.T[cycles.row], cycles.max_age()))
    if not constraints.critical_lots:
        return rows, low, high
    lots = _InverseLots(cycles, high)
    if constraints.min_order:
        np.maximum.at(low, lots.row, lots.first_k_with(constraints.min_order))
    if constraints.max_order:
        np.minimum.at(high, lots.row, lots.last_k_within(constraints.max_order))
    low = np.minimum(low, high)

    owners, lows, highs = [rows], [low], [high]
    for at_break in constraints.price_breaks or ():
        enough = at_break * (1 - TOLERANCE)
        crosses = np.flatnonzero((lots.smallest < enough) & (enough <= lots.largest))
        row = lots.row[crosses]
        before = lots.k_at(at_break * (1 - 2 * TOLERANCE), crosses)
        after = lots.first_k_with(at_break, crosses)
        is_inside = (low[row] < after) & (before < high[row])
        owners.append(row[is_inside])
        lows.append(np.minimum(after, high[row])[is_inside])
        highs.append(np.maximum(before, low[row])[is_inside])
    # Each break has ended one piece and begun another, so the ends pair up once they are in order.
    row, low, high = np.concatenate(owners), np.concatenate(lows), np.concatenate(highs)
    by_low, by_high = np.lexsort((low, row)), np.lexsort((high, row))
    return row[by_low], low[by_low], np.maximum(high[by_high], low[by_low])


class _InverseLots:
    """The k at which each cycle of a plan has a given lot size, up to its row's ``max_k``."""

    def __init__(self, lots: Lots, max_k: Array) -> None:
        self.row, self._lot = lots.row, lots.at
        self._cycle, self._max_k = np.arange(len(self.row)), max_k[self.row]
        self.smallest = self._lot(self._cycle, 0 * self._max_k)
        self.largest = self._lot(self._cycle, self._max_k)

    def k_at(self, lot: Values, which: Array | slice) -> Array:
        cycle, max_k = self._cycle[which], self._max_k[which]
        return bracketed_root(
            lambda some, k: self._lot(cycle[some], k),
            np.broadcast_to(lot, max_k.shape),
            (0 * max_k, max_k),
            (self.smallest[which], self.largest[which]),
        )

    # Without deterioration or lost sales, k changes a lot only by rounding. These two allow for it.

    def first_k_with(self, lot: float, which: Array | slice = slice(None)) -> Array:
        return self.k_at(np.fmin(lot * (1 + MARGIN), self.largest[which] * (1 - MARGIN)), which)

    def last_k_within(self, lot: float) -> Array:
        return self.k_at(np.fmax(lot * (1 - MARGIN), self.smallest * (1 + MARGIN)), slice(None))
