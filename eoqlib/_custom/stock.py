"""What demand causes if it finds stock: units bought at the delivery, held, and partly spoilt."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from eoqlib._numerics import Array, Values
from eoqlib._numerics.adaptive import Antiderivatives, Panels


class Store:
    """A place in which stock is kept. All the arrays have a value for each node of the panels.

    Stock ``drains`` away at some rate, apart from the demand. ``accrues`` names some amounts, and
    says how fast a unit on hand adds to each. Money paid at a node is ``worth`` this today.
    """

    def __init__(
        self,
        panels: Panels,
        *,
        demand: Array,
        drains: Array,
        accrues: Mapping[str, Values],
        worth: Array,
    ) -> None:
        self.panels = panels
        drained = panels.cumulative(drains)
        #: A unit on hand at this age was this many units at the delivery.
        self.growth = np.exp(drained)
        # No demand needs no stock, even where exp overflows.
        self._opening = np.where(demand > 0, demand * self.growth, 0)
        left = np.exp(-drained) * worth
        #: How fast a unit that was delivered adds to each amount, at today's worth.
        self.accrues = {name: rate * left for name, rate in accrues.items()}

    def caused(self) -> dict[str, Array]:
        """The amounts that the demand at each node causes. ``opening`` is in units.

        Those units are on hand at every earlier age, less what has drained away by then.
        """
        running = self.panels.cumulative(np.array(list(self.accrues.values())))
        accrued = dict(zip(self.accrues, self._opening * running, strict=True))
        return {"opening": self._opening} | accrued

    def run_down(
        self, cycle: Array, since: Array, until: Array, opening: Array
    ) -> dict[str, Array]:
        """What accrues between two ages, if an ``opening`` stock would run out at the second.

        A difference of two totals of ``caused`` would lose its digits where most stock spoils.
        """
        early, late = self._lookup(cycle, since), self._lookup(cycle, until)
        amounts = {}
        for name in self.accrues:
            if_none_were_sold = opening * (early[name] - late[name])
            spared_by_sales = late[f"spared {name}"] - early[f"spared {name}"]
            amounts[name] = if_none_were_sold - spared_by_sales
        return amounts

    @cached_property
    def _lookup(self) -> Antiderivatives:
        """What a delivered unit has still to accrue, and what those already sold have not."""
        gone = self.panels.cumulative(self._opening)
        spared = {f"spared {name}": gone * rate for name, rate in self.accrues.items()}
        return Antiderivatives(self.panels, before=spared, after=self.accrues)
