"""The inventory level while there is stock: one delivery (EOQ), production (EPQ) or two warehouses.

The inventory equation dI/dt = -D(t) - θ(t)·I is solved with the integrating factor exp(∫θ). Each
unit of demand at age t then needs exp(∫θ) units at the delivery, and every cost is an integral of
those units over the ages before t.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from eoqlib._custom.sampling import refuse_if_too_slow
from eoqlib._numerics import Array, Values
from eoqlib._numerics.adaptive import Antiderivatives, Panels
from eoqlib.models._integrals import stream, triangle


class Warehouse:
    """A place in which inventory is kept. Every array has a value for each node of the panels.

    Apart from demand, inventory shrinks in proportion to itself at the rate ``decay``. ``accrues``
    names some amounts, such as the holding cost, and gives the rate of each for one unit on hand.
    """

    def __init__(
        self,
        panels: Panels,
        demand: Array,
        decay: Array,
        accrues: Mapping[str, Values],
        discount_factor: Array,
    ) -> None:
        self.panels = panels
        decayed = panels.cumulative(decay)
        #: The integrating factor: a unit on hand at this age was this many at the delivery.
        self.integrating_factor = np.exp(decayed)
        # No demand needs no stock, even where exp overflows.
        self._opening = np.where(demand > 0, demand * self.integrating_factor, 0)
        left = np.exp(-decayed) * discount_factor
        #: The discounted rate at which one delivered unit adds to each amount.
        self.accrues = {name: rate * left for name, rate in accrues.items()}

    def integrands(self) -> dict[str, Array]:
        """Return the amounts due to the demand at each node. ``opening`` is the units bought.

        Those units are on hand at every earlier age, less what has decayed by then.
        """
        per_unit = self.panels.cumulative(np.array(list(self.accrues.values())))
        accrued = dict(zip(self.accrues, self._opening * per_unit, strict=True))
        return {"opening": self._opening} | accrued

    def run_down(
        self, cycle: Array, since: Array, until: Array, opening: Array
    ) -> dict[str, Array]:
        """Return what accrues between two ages, if ``opening`` units run out at the second.

        A difference of two integrals of ``integrands`` would lose digits if most stock decays.
        """
        early, late = self._antiderivatives(cycle, since), self._antiderivatives(cycle, until)
        amounts = {}
        for name in self.accrues:
            if_none_were_sold = opening * (early[name] - late[name])
            spared_by_sales = late[f"spared {name}"] - early[f"spared {name}"]
            amounts[name] = if_none_were_sold - spared_by_sales
        return amounts

    @cached_property
    def _antiderivatives(self) -> Antiderivatives:
        """The amounts that a delivered unit has yet to accrue, and those that sales have saved."""
        gone = self.panels.cumulative(self._opening)
        spared = {f"spared {name}": gone * rate for name, rate in self.accrues.items()}
        return Antiderivatives(self.panels, before=spared, after=self.accrues)


class Production:
    """The EPQ model, in which a lot is produced at a finite rate.

    Production runs from the cycle's start until the inventory can last to the stockout time, and
    restarts just in time to clear the backlog. ``at_once`` gives the amounts of the EOQ model.
    """

    def __init__(
        self,
        rate: float,
        warehouse: Warehouse,
        at_once: Antiderivatives,
        *,
        demand: Array,
        discount: float,
    ) -> None:
        refuse_if_too_slow(rate, demand.max())
        self._rate, self._discount = rate, discount
        self._warehouse, self._at_once = warehouse, at_once
        # Output is measured by the opening stock that would leave as much at the same age.
        surplus = warehouse.panels.cumulative((rate - demand) * warehouse.integrating_factor)
        building = {name: surplus * accrues for name, accrues in warehouse.accrues.items()}
        self._first_run = Antiderivatives(
            warehouse.panels, {"output": rate * warehouse.integrating_factor} | building, after={}
        )

    def amounts(self, cycle: Array, stockout: Array, start: Array, end: Array) -> dict[str, Array]:
        """Return the amounts of some cycles. ``opening`` is the output of the first run.

        ``bought`` is the output of both runs, discounted from the moments when it is made.
        """
        amounts, rate, R = self._at_once(cycle, stockout), self._rate, self._discount
        needed = amounts["opening"]
        stop = self._first_run.inverse("output", cycle, needed)
        building = self._first_run(cycle, stop)
        for name, selling in self._warehouse.run_down(cycle, stop, stockout, needed).items():
            amounts[name] = building[name] + selling

        second_run = amounts["backlog"] / rate
        at_start, at_restart = np.exp(-R * start), np.exp(-R * (end - second_run))
        paid_for = at_start * stream(stop, discount=R) + at_restart * stream(second_run, discount=R)
        spared = rate * at_restart * triangle(0.0, -R, second_run)  # of the backorders' waiting
        return amounts | {
            "opening": rate * stop,
            "bought": rate * paid_for,
            "backorder_time": amounts["backorder_time"] - spared,
        }


class TwoWarehouses:
    """The two-warehouse model. What the owned one cannot hold is rented, and is sold first.

    ``alone`` gives the amounts that there would be if the owned warehouse had no capacity limit.
    """

    def __init__(
        self, capacity: float, own: Warehouse, rented: Warehouse, alone: Antiderivatives
    ) -> None:
        self._capacity, self._own, self._alone = capacity, own, alone
        self._in_rented = Antiderivatives(own.panels, before=rented.integrands(), after={})
        self._per_unit = Antiderivatives(own.panels, before=own.accrues, after={})

    def amounts(self, cycle: Array, stockout: Array) -> dict[str, Array]:
        """Return the amounts of some cycles, whose inventory runs out at these ages."""
        amounts = self._alone(cycle, stockout)
        over = np.flatnonzero(amounts["opening"] > self._capacity)
        cycle, stockout, needed = cycle[over], stockout[over], amounts["opening"][over]
        emptied = self._alone.inverse("opening", cycle, needed - self._capacity)

        rented, waiting = self._in_rented(cycle, emptied), self._per_unit(cycle, emptied)
        amounts["opening"][over] = self._capacity + rented["opening"]
        for name, selling in self._own.run_down(cycle, emptied, stockout, needed).items():
            amounts[name][over] = rented[name] + self._capacity * waiting[name] + selling
        return amounts
