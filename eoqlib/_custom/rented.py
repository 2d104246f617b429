"""A rented store, which takes the opening stock that the own one cannot, and is emptied first.

It meets the demand up to some age. The own store, full at the delivery, meets the rest.
"""

import numpy as np

from eoqlib._custom.stock import Store
from eoqlib._numerics import Array
from eoqlib._numerics.adaptive import Antiderivatives


class TwoStores:
    """``alone`` looks up the amounts that there would be if the own store had room for all."""

    def __init__(self, capacity: float, own: Store, rented: Store, alone: Antiderivatives) -> None:
        self._capacity, self._own, self._alone = capacity, own, alone
        self._in_rented = Antiderivatives(own.panels, before=rented.caused(), after={})
        self._per_unit = Antiderivatives(own.panels, before=own.accrues, after={})

    def amounts(self, cycle: Array, stockout: Array) -> dict[str, Array]:
        """The amounts of some cycles, whose stock runs out at these ages."""
        amounts = self._alone(cycle, stockout)
        over = np.flatnonzero(amounts["opening"] > self._capacity)
        cycle, stockout, needed = cycle[over], stockout[over], amounts["opening"][over]
        emptied = self._alone.inverse("opening", cycle, needed - self._capacity)

        rented, waiting = self._in_rented(cycle, emptied), self._per_unit(cycle, emptied)
        amounts["opening"][over] = self._capacity + rented["opening"]
        for name, selling in self._own.run_down(cycle, emptied, stockout, needed).items():
            amounts[name][over] = rented[name] + self._capacity * waiting[name] + selling
        return amounts
