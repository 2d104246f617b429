"""The best k where price breaks put jumps in the loss, and limits put walls round it.

A cycle's lot never falls as k rises. So the limits leave one range of k, and each break cuts that
range at one point for each cycle. The loss has no jump inside any of the pieces.
"""

from collections.abc import Callable
from typing import TypeGuard

import numpy as np

from eoqlib._custom import limits
from eoqlib._custom.model import Custom, RunWeights
from eoqlib._custom.terms import ROUNDING
from eoqlib._numerics import Array, Values
from eoqlib._numerics.minimise import minimise
from eoqlib._numerics.roots import bracketed_root
from eoqlib.models._base import OVERFLOW
from eoqlib.models._plan import Plan

#: A lot that should be on a break or a limit is aimed this share to the good side of it.
MARGIN = 2e-12


def has_limits(model: object) -> TypeGuard[Custom]:
    return isinstance(model, Custom) and bool(limits.given(model._terms))


def has_walls(model: object) -> TypeGuard[Custom]:
    """Whether it has limits or price breaks."""
    return has_limits(model) or (isinstance(model, Custom) and bool(model._terms.price_breaks))


def greatest_k(model: Custom, T: Array) -> Array:
    """That the shelf life allows in cycles of each length."""
    life = model._terms.shelf_life or np.inf
    return np.where(life * (1 + ROUNDING) >= T, 1, np.nextafter(life / T, 0))


def best_k(model: Custom, plan: Plan) -> tuple[Array, Array]:
    """The best k, and its loss, for each row. The loss is infinite if no k keeps the limits."""
    row, low, high = _pieces(model, plan)

    def k_at(piece: Array, share: Array) -> Array:
        return (1 - share) * low[piece] + share * high[piece]

    def curves(piece: Array) -> Callable[[Array], Array]:
        some = plan.rows(row[piece], model)
        return lambda share: some.loss(k_at(piece, share))

    def lowest(piece: Array, narrow: bool) -> tuple[Array, Array]:
        rough = model._survey.is_sudden
        return minimise(curves(piece), lambda i: curves(piece[i]), smooth=not rough, narrow=narrow)

    every, share = np.arange(len(row)), np.ones(len(row))
    at_low, loss = curves(every)(np.array([[0.0], [1.0]]))
    is_open = (low < high) & (np.minimum(at_low, loss) < np.inf)
    for narrow in (False, True):
        if (piece := every[is_open & ((high - low < 0.2) == narrow)]).size:
            share[piece], loss[piece] = lowest(piece, narrow)
    k = k_at(every, share)
    order = np.lexsort((-k, loss, row))  # by row; then the least loss first; of equals, most stock
    best = order[np.searchsorted(row[order], np.arange(len(plan.T)))]
    return k[best], loss[best]


def _pieces(model: Custom, plan: Plan) -> tuple[Array, Array, Array]:
    """Each piece's row, and its least and greatest k. Every row has at least one.

    Where the limits leave no k, the piece is one point, which breaks them.
    """
    terms, rows = model._terms, np.arange(len(plan.T))
    low, high = np.zeros(len(rows)), greatest_k(model, plan.T)
    if not limits.marks(terms):
        return rows, low, high
    lots = _Lots(plan, high.copy())
    if terms.min_order:
        np.maximum.at(low, lots.row, lots.first_k_with(terms.min_order))
    if terms.max_order:
        np.minimum.at(high, lots.row, lots.last_k_within(terms.max_order))
    low = np.minimum(low, high)

    owners, lows, highs = [rows], [low], [high]
    for at_break in terms.price_breaks or ():
        enough = at_break * (1 - ROUNDING)
        crosses = np.flatnonzero((lots.smallest < enough) & (enough <= lots.largest))
        row = lots.row[crosses]
        before = lots.k_at(at_break * (1 - 2 * ROUNDING), crosses)
        after = lots.first_k_with(at_break, crosses)
        is_inside = (low[row] < after) & (before < high[row])
        owners.append(row[is_inside])
        lows.append(np.minimum(after, high[row])[is_inside])
        highs.append(np.maximum(before, low[row])[is_inside])
    # Each cut has ended one piece and begun another, so the ends pair up once they are in order.
    row, low, high = np.concatenate(owners), np.concatenate(lows), np.concatenate(highs)
    by_low, by_high = np.lexsort((low, row)), np.lexsort((high, row))
    return row[by_low], low[by_low], np.maximum(high[by_high], low[by_low])


class _Lots:
    """The lot of every cycle of a plan, as k goes from 0 to its row's ``top``."""

    def __init__(self, plan: Plan, top: Array) -> None:
        weights = RunWeights._make(plan.weights)
        self._runs = weights.runs
        counted = np.flatnonzero(np.broadcast_to(weights.copies, plan.T.shape) > 0)
        owner, self._cycle = self._runs.cycles_of(weights.run[counted])
        self.row = counted[owner]
        self._top = top[self.row]
        self.smallest, self.largest = (
            self._runs.play(self._cycle, k).lot for k in (0 * self._top, self._top)
        )

    def k_at(self, lot: Values, which: Array | slice) -> Array:
        cycle, top = self._cycle[which], self._top[which]
        return bracketed_root(
            lambda some, k: self._runs.play(cycle[some], k).lot,
            np.broadcast_to(lot, top.shape),
            (0 * top, top),
            (self.smallest[which], self.largest[which]),
        )

    # With no spoiling and no lost sales, k changes a lot only by rounding. These two allow for it.

    def first_k_with(self, lot: float, which: Array | slice = slice(None)) -> Array:
        return self.k_at(np.fmin(lot * (1 + MARGIN), self.largest[which] * (1 - MARGIN)), which)

    def last_k_within(self, lot: float) -> Array:
        return self.k_at(np.fmax(lot * (1 - MARGIN), self.smallest * (1 + MARGIN)), slice(None))


def why_none(model: object, has_one: Callable[[Custom], bool | np.bool_], what: str) -> str:
    """Why there is no policy with a finite loss: the fewest limits that clash, or else overflow.

    ``has_one`` makes the same search of a model that has fewer limits.
    """
    if not has_limits(model):
        return OVERFLOW
    fewer = model
    for name in limits.given(model._terms):
        if not has_one(without := fewer._on_terms(**{name: None})):
            fewer = without
    names = limits.given(fewer._terms)
    if not names:
        return OVERFLOW
    advice = ": these limits clash. Loosen one of them" if len(names) > 1 else ". Loosen that limit"
    return f"no {what} keeps {limits.written(model._terms, names)}{advice}"
