"""The cash flows of :class:`Custom`'s cycles, integrated once and then read off for any k.

Follow a unit of demand that arrives at some age of its cycle. If there is stock, it causes a
purchase, holding and disposal. If there is none, it waits or is lost. None of these costs depends
on when the stock runs out, so k only decides where one integral stops and the other starts.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from eoqlib.models._cycles import Cycles
from eoqlib.models._integrals import Array, stream
from eoqlib.models._panels import Integrals, Panels, ragged

if TYPE_CHECKING:
    from eoqlib.models.custom import Custom

_AMOUNTS = ("opening", "held", "spoilt", "backlog", "owed", "lost")
_LOOKUPS = 4096  # made at once
MOST_PANELS = 300_000


class CycleCosts:
    """Runs of equal cycles. Each is a row, and its amounts are summed over its cycles."""

    def __init__(self, model: Custom, cycles: Cycles) -> None:
        runs = np.broadcast_arrays(cycles.first, cycles.length, cycles.count)
        first, length, self._counts = (part.ravel() for part in runs)
        row, place = ragged(self._counts)
        self.model, self._length = model, length[row]
        self._start = first[row] + place * self._length

    def _demand_causes(self, panels: Panels) -> tuple[Array, Array]:
        """What the demand at each node causes if there is stock, and if there is none."""
        m, age, cycle = self.model, panels.nodes, panels.interval[:, None]
        demand, holding_cost, spoiling, staying = panels.values
        R, wait = m.net_discount_rate, self._length[cycle] - age
        worth = np.exp(-R * (self._start[cycle] + age))
        # A unit on hand at this age was exp(g) units at delivery.
        g = panels.running(spoiling + m.stock_sensitivity)
        opening = np.where(demand > 0, demand * np.exp(g), 0)  # no stock, even if exp overflows
        left = np.exp(-g) * worth
        held = opening * panels.running(holding_cost * left)
        spoilt = opening * panels.running(spoiling * left)
        backlog = demand * staying
        owed = backlog * worth * stream(wait, discount=R)
        lost = demand * (1 - staying) * worth
        return np.array([opening, held, spoilt]), np.array([backlog, owed, lost])

    def amounts(self, row: Array, k: Array, *, valued: bool = True) -> dict[str, Array]:
        """Each amount in today's money per unit of its price, for each row at its k.

        With ``valued`` False, the opening stock and the backlog are plain units.
        """
        shape = np.broadcast_shapes(row.shape, k.shape)
        row, k = (np.broadcast_to(x, shape).ravel() for x in (row, k))
        first, sums = self._counts.cumsum() - self._counts, np.zeros((len(row), len(_AMOUNTS)))
        some = np.flatnonzero(self._counts[row])
        cuts = np.flatnonzero(np.diff(self._counts[row[some]].cumsum() // _LOOKUPS)) + 1
        for pairs in np.split(some, cuts) if len(some) else []:
            pair, place = ragged(self._counts[row[pairs]])
            cycle = first[row[pairs]][pair] + place
            start, length = self._start[cycle], self._length[cycle]
            found = self._integrals(cycle, k[pairs][pair] * length)
            if valued:  # the opening stock is paid for at the start, and the backlog at the end
                found[:, 0] *= np.exp(-self.model.net_discount_rate * start)
                found[:, 3] *= np.exp(-self.model.net_discount_rate * (start + length))
            sums[pairs] = np.add.reduceat(found, np.flatnonzero(place == 0))
        return {name: sums[:, i].reshape(shape) for i, name in enumerate(_AMOUNTS)}

    @cached_property
    def _integrals(self) -> Integrals:
        m, panels = self.model, self._first_panels()
        while True:
            # A polynomial follows exp only over a few units, and past 750 the stock overflows.
            drain = panels.totals(panels.values[2]) + m.stock_sensitivity * panels.width
            discount = abs(m.net_discount_rate)
            steep = (drain > 4) & (panels.before(drain) < 750)
            steep |= (discount * panels.width > 4) & (discount * panels.low < 750)
            if panels.split(panels.rough().any(axis=0) | steep):
                continue
            in_stock, short = self._demand_causes(panels)
            # Lost sales are left out: where nearly everyone stays, they are mostly rounding.
            if not panels.split(panels.rough(np.concatenate([in_stock, short[:2]])).max(axis=0)):
                break
        names = list(m._functions)
        panels.refuse_if_inexact(names, np.array([m._scan.means[name] for name in names]), "age")
        return Integrals(panels, in_stock, short)

    def _first_panels(self) -> Panels:
        m, length, every = self.model, self._length, np.arange(len(self._length))
        if len(every) * m._panels_per_cycle > MOST_PANELS:
            raise ValueError(
                f"{len(every):,} cycles that each differ are more than Custom can integrate at "
                "once. Shorten the horizon, raise order_cost, or leave t out of the functions"
            )
        cycle, age = m._scan.within(self._start, length)
        ends = [0 * length, np.minimum(m.fresh_time, length), length]
        return Panels(
            np.concatenate([cycle, every, every, every]),
            np.concatenate([age, *ends]),
            lambda cycle, age: m._rates(self._start[cycle, None], length[cycle, None], age),
            open_at=np.array([0, m.fresh_time]),
        )
