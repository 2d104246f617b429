"""The steps of free_schedule, for a model with limits or price breaks."""

import numpy as np

from eoqlib._custom.model import Custom
from eoqlib._custom.terms import ROUNDING
from eoqlib._numerics import Array
from eoqlib._solver import fine_grid
from eoqlib._solver.chain import Chain
from eoqlib._solver.unequal import Scheduler, Trial
from eoqlib.models._cycles import Cycles

_NEAR = 0.05  # a lot that is short of a break by less than this share may be worth raising to it


class TightScheduler(Scheduler):
    """It begins on a finer grid, and moves the dates as a chain."""

    model: Custom
    _leader = Trial(np.inf, np.empty(0))  # the best that has been polished

    def beginnings(self, n: int) -> list[Array]:
        fine = fine_grid.schedules(self.model, n, self._progress)
        return fine if fine and self.model._only_k else [*fine, *super().beginnings(n)]

    def polished(self, lengths: Array) -> Trial:
        if lengths is self._leader.lengths:
            return self._leader
        k, loss = self.price(lengths)
        best = Trial(float(loss.sum()), lengths)
        dates = np.append(0, lengths.cumsum())
        dates[-1] = self.model.horizon
        lots = self.model._runs(Cycles(dates[:-1], lengths, 1)).play(np.arange(len(k)), k).lot
        reached, nearly_reached = (self._break_below(lots / (1 - x)) for x in (ROUNDING, _NEAR))
        for breaks in np.unique([reached, nearly_reached], axis=0):
            self._progress(f"moving the dates of {len(lengths):,} cycles")
            chain = Chain(self.model, breaks)
            settled = chain.settled(np.append(dates, k), min(best.loss, self._leader.loss))
            if settled is None:
                continue
            for x in (settled, chain.on_corners(settled)):  # of equals, the second is tidier
                moved = chain.lengths(x)
                total = float(self.price(moved)[1].sum())
                if total <= best.loss + 1e-13 * abs(total):
                    best = Trial(total, moved)
        self._leader = min(self._leader, best, key=lambda trial: trial.loss)
        return best

    def _break_below(self, lots: Array) -> Array:
        """The greatest break that each lot reaches, or 0. An incremental one makes no jump."""
        terms = self.model._terms
        breaks = np.array([0.0, *(() if terms.incremental else terms.price_breaks or ())])
        return breaks[np.searchsorted(breaks, lots, side="right") - 1]
