"""The lengths at which a repeated cycle meets a price break or a limit. The best is often one."""

import numpy as np

from eoqlib._custom import limits
from eoqlib._custom.model import Custom
from eoqlib._numerics import Array
from eoqlib._numerics.roots import bracketed_root
from eoqlib._solver.walls import MARGIN, greatest_k


def edges(model: Custom, lengths: Array, k: float | None) -> Array:
    """Those within the range of some rising lengths. A k that is given is kept."""
    terms, found = model._terms, [np.empty(0)]
    if terms.shelf_life and k != 0:
        found.append(np.array([terms.shelf_life / (k or 1)]))
    if marks := limits.marks(terms):
        aims = np.array(
            [lot * (1 - MARGIN if lot == terms.max_order else 1 + MARGIN) for lot in marks]
        )
        found.append(_where_lot_is(aims, model, lengths, k))
        if k is None:
            found.append(_where_lot_is(aims, model, lengths, 0.0))
    every = np.concatenate(found)
    return np.unique(every[(lengths[0] <= every) & (every <= lengths[-1])])


def _where_lot_is(aims: Array, model: Custom, lengths: Array, k: float | None) -> Array:
    """With no k, the stock lasts for as long as it may."""

    def lot(T: Array) -> Array:
        return model._lot(T, greatest_k(model, T) if k is None else np.full(len(T), k))

    lots = lot(lengths)
    is_short = lots < aims[:, None]
    aim, i = np.nonzero(is_short[:, :-1] != is_short[:, 1:])
    short, long = np.where(is_short[aim, i], [i, i + 1], [i + 1, i])  # a lot can fall with T
    return bracketed_root(
        lambda _, T: lot(T), aims[aim], (lengths[short], lengths[long]), (lots[short], lots[long])
    )
