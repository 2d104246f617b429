"""A machine that makes the stock at a finite rate.

It runs from the cycle's start until the stock will last, and again just in time to clear the
backlog at the cycle's end.
"""

import numpy as np

from eoqlib._custom.stock import Store
from eoqlib._numerics import Array
from eoqlib._numerics.adaptive import Antiderivatives
from eoqlib._numerics.exponentials import triangle
from eoqlib.models._integrals import stream


def refuse_if_too_slow(rate: float | None, peak_demand: float) -> None:
    if rate is not None and rate <= peak_demand:
        raise ValueError(
            f"the machine cannot meet demand: production_rate is {rate:g}, and demand reaches "
            f"{peak_demand:.6g}. It must be above demand at all times"
        )


class Machine:
    """``at_once`` looks up the amounts that there would be if each lot were delivered whole."""

    def __init__(
        self, rate: float, store: Store, at_once: Antiderivatives, *, demand: Array, discount: float
    ) -> None:
        refuse_if_too_slow(rate, demand.max())
        self._rate, self._store, self._at_once, self._discount = rate, store, at_once, discount
        # Output is measured by the opening stock that would leave as much at the same age.
        surplus = store.panels.cumulative((rate - demand) * store.growth)
        building = {name: surplus * accrues for name, accrues in store.accrues.items()}
        self._running = Antiderivatives(
            store.panels, {"output": rate * store.growth} | building, after={}
        )

    def amounts(self, cycle: Array, stockout: Array, start: Array, end: Array) -> dict[str, Array]:
        """The amounts of some cycles. ``opening`` is what the first run makes.

        ``bought`` is all that is made, at the worth of the moments when it is.
        """
        amounts, rate, R = self._at_once(cycle, stockout), self._rate, self._discount
        needed = amounts["opening"]
        stop = self._running.inverse("output", cycle, needed)
        building = self._running(cycle, stop)
        for name, selling in self._store.run_down(cycle, stop, stockout, needed).items():
            amounts[name] = building[name] + selling

        second_run = amounts["backlog"] / rate
        at_start, at_restart = np.exp(-R * start), np.exp(-R * (end - second_run))
        paid_for = at_start * stream(stop, discount=R) + at_restart * stream(second_run, discount=R)
        spared = rate * at_restart * triangle(0.0, -R, second_run)  # of the backorders' waiting
        return amounts | {
            "opening": rate * stop,
            "bought": rate * paid_for,
            "owed": amounts["owed"] - spared,
        }
