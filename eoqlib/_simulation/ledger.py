"""The ledger, which books each cash flow with its dates as the inventory level changes."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from eoqlib._numerics import Array, Values
from eoqlib._simulation.dynamics import LEVELS, OVERFLOW, STEPS, Dynamics, Stage, integrate
from eoqlib._simulation.rules import Charge

_COUNTED = ("made", "sales", "spoilt", "backordered", "lost")


class _Entry(NamedTuple):
    """One charge in every cycle. ``discounted`` is its present value at a price of 1."""

    charge: Charge
    time: Array
    until: Array
    quantity: Array
    discounted: Array


class Ledger:
    """The books of all the cycles. Times count from each cycle's start, except in the tables."""

    def __init__(self, dynamics: Dynamics, opens: Array) -> None:
        self.dynamics, self.rules, self.opens = dynamics, dynamics.rules, opens
        #: For each cycle, the units so far made, sold from stock, spoilt, backordered and lost.
        self.units: dict[str, Array] = defaultdict(lambda: np.zeros(len(opens)))
        self._entries: list[_Entry] = []
        self._times: list[Array] = []
        self._levels: list[Array] = []

    def pay(self, on: str, date: Array, quantity: Array) -> None:
        """Book what is paid at once."""
        for charge in self._charges([on]):
            discounted = quantity * charge.discount(date)
            self._entries.append(_Entry(charge, date, date, quantity, discounted))

    def hold(self, on: str, begin: Array, end: Array, level: Array) -> None:
        """Book what accrues on a level that stands still."""
        for charge in self._charges([on]):

            def derivative(t: Array, _: Array, charge: Charge = charge) -> list[Values]:
                return [charge.factor(t) * charge.discount(t)]

            size, none = abs(charge.discount(begin)) * (end - begin), np.zeros((1, len(begin)))
            discounted = (
                level
                * integrate(derivative, (begin, end), none, size, self.rules.breakpoints)[0, :, -1]
            )
            self._entries.append(_Entry(charge, begin, end, level * (end - begin), discounted))

    def play(self, stages: list[Stage], levels: Array) -> Array:
        """Run some stages from these levels and book what accrues. Return the final levels."""
        size = np.sum([self.dynamics.size(stage, levels) for stage in stages], axis=0)
        for stage in stages:
            for piece in self.dynamics.pieces(stage):
                levels = self._accrue(piece, levels, size)
        return levels

    def _accrue(self, piece: Stage, levels: Array, size: Array) -> Array:
        """Integrate the levels, the total of all that is counted or charged, and its value."""
        begin, end = piece.begin, piece.end
        active = self.dynamics.at(piece, begin, levels).accruing
        charges = [c for c in self._charges(active) if c.late in (None, piece.is_late)]
        summed = [on for on in active if on in _COUNTED or any(c.on == on for c in charges)]

        def derivatives(t: Array, y: Array) -> list[Values]:
            changes, accruing = self.dynamics.at(piece, t, y[: len(LEVELS)])
            present_values = [accruing[c.on] * c.factor(t) * c.discount(t) for c in charges]
            return [*changes, *(accruing[on] for on in summed), *present_values]

        y = np.vstack([levels, np.zeros((len(summed) + len(charges), len(begin)))])
        sizes = [size] * (len(LEVELS) + len(summed)) + [
            size * abs(c.discount(begin)) for c in charges
        ]
        steps = integrate(derivatives, (begin, end), y, np.array(sizes), self.rules.breakpoints)
        path, sums, present_values = np.split(steps, [len(LEVELS), len(LEVELS) + len(summed)])

        totals = dict(zip(summed, sums[..., -1], strict=True))
        for on in totals.keys() & _COUNTED:
            self.units[on] += totals[on]
        for charge, discounted in zip(charges, present_values[..., -1], strict=True):
            self._entries.append(_Entry(charge, begin, end, totals[charge.on], discounted))
        times = begin[:, None] + STEPS * (end - begin)[:, None]
        self._times.append(np.minimum(times, end[:, None]))
        self._levels.append(path)
        return path[..., -1]

    def _charges(self, bases: Iterable[str]) -> list[Charge]:
        return [charge for charge in self.rules.charges if charge.on in bases]

    def path(self) -> tuple[Array, Array]:
        """Return the recorded dates in order, and a row of values for each level."""
        dates = self.opens[:, None] + np.hstack(self._times)
        return dates.ravel(), np.concatenate(self._levels, axis=2).reshape(len(LEVELS), -1)

    def cash_flows(self, unit_cost: Values) -> pd.DataFrame:
        """Tabulate all that was booked, given the unit cost of each cycle's lot."""
        tables = [
            pd.DataFrame(
                {
                    "cycle": np.arange(1, len(time) + 1),
                    "kind": charge.kind,
                    "time": self.opens + time,
                    "until": self.opens + until,
                    "quantity": quantity,
                    "present_value": charge.price
                    * (unit_cost if charge.at_cost else 1)
                    * discounted,
                }
            )
            for charge, time, until, quantity, discounted in self._entries
        ]
        flows = pd.concat(tables).sort_values(["cycle", "time"], kind="stable")
        if not np.isfinite(flows.present_value).all():
            raise ValueError(OVERFLOW)
        return flows[flows.quantity != 0].reset_index(drop=True)
