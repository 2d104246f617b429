"""Booking each cash flow with its dates, as the stock moves."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from eoqlib._numerics import Array, Values
from eoqlib._simulation.integrate import OVERFLOW, STEPS, integrate
from eoqlib._simulation.motion import LEVELS, Motion, Stage
from eoqlib._simulation.rules import Charge

_COUNTED = ("made", "sales", "spoilt", "backordered", "lost")


class _Entry(NamedTuple):
    """One charge in every cycle. ``worth`` is its present value at a price of 1."""

    charge: Charge
    time: Array
    until: Array
    quantity: Array
    worth: Array


class Ledger:
    """All cycles side by side. Times count from each cycle's start, until the tables are made."""

    def __init__(self, motion: Motion, opens: Array) -> None:
        self.motion, self.rules, self.opens = motion, motion.rules, opens
        #: For each cycle, the units so far made, sold from stock, spoilt, backordered and lost.
        self.units: dict[str, Array] = defaultdict(lambda: np.zeros(len(opens)))
        self._entries: list[_Entry] = []
        self._times: list[Array] = []
        self._levels: list[Array] = []

    def pay(self, on: str, date: Array, quantity: Array) -> None:
        """Book what is paid at once."""
        for charge in self._charges([on]):
            worth = quantity * charge.worth(date)
            self._entries.append(_Entry(charge, date, date, quantity, worth))

    def hold(self, on: str, begin: Array, end: Array, level: Array) -> None:
        """Book what accrues on a level that stands still."""
        for charge in self._charges([on]):

            def slope(t: Array, _: Array, charge: Charge = charge) -> list[Values]:
                return [charge.factor(t) * charge.worth(t)]

            size, none = abs(charge.worth(begin)) * (end - begin), np.zeros((1, len(begin)))
            worth = level * integrate(slope, (begin, end), none, size, self.rules.sudden)[0, :, -1]
            self._entries.append(_Entry(charge, begin, end, level * (end - begin), worth))

    def play(self, stages: list[Stage], levels: Array) -> Array:
        """Run some stages from these levels, booking what accrues. The levels at their end."""
        size = np.sum([self.motion.size(stage, levels) for stage in stages], axis=0)
        for stage in stages:
            for piece in self.motion.pieces(stage):
                levels = self._accrue(piece, levels, size)
        return levels

    def _accrue(self, piece: Stage, levels: Array, size: Array) -> Array:
        """Integrate the levels, the total of all that is counted or charged, and each worth."""
        begin, end = piece.begin, piece.end
        active = self.motion.at(piece, begin, levels).accruing
        charges = [c for c in self._charges(active) if c.late in (None, piece.is_late)]
        summed = [on for on in active if on in _COUNTED or any(c.on == on for c in charges)]

        def slopes(t: Array, y: Array) -> list[Values]:
            changes, accruing = self.motion.at(piece, t, y[: len(LEVELS)])
            worths = [accruing[c.on] * c.factor(t) * c.worth(t) for c in charges]
            return [*changes, *(accruing[on] for on in summed), *worths]

        y = np.vstack([levels, np.zeros((len(summed) + len(charges), len(begin)))])
        sizes = [size] * (len(LEVELS) + len(summed)) + [size * abs(c.worth(begin)) for c in charges]
        steps = integrate(slopes, (begin, end), y, np.array(sizes), self.rules.sudden)
        path, sums, worths = np.split(steps, [len(LEVELS), len(LEVELS) + len(summed)])

        totals = dict(zip(summed, sums[..., -1], strict=True))
        for on in totals.keys() & _COUNTED:
            self.units[on] += totals[on]
        for charge, worth in zip(charges, worths[..., -1], strict=True):
            self._entries.append(_Entry(charge, begin, end, totals[charge.on], worth))
        times = begin[:, None] + STEPS * (end - begin)[:, None]
        self._times.append(np.minimum(times, end[:, None]))
        self._levels.append(path)
        return path[..., -1]

    def _charges(self, bases: Iterable[str]) -> list[Charge]:
        return [charge for charge in self.rules.charges if charge.on in bases]

    def path(self) -> tuple[Array, Array]:
        """The dates recorded, in order, and a row of each level on them."""
        dates = self.opens[:, None] + np.hstack(self._times)
        return dates.ravel(), np.concatenate(self._levels, axis=2).reshape(len(LEVELS), -1)

    def cash_flows(self, unit_cost: Values) -> pd.DataFrame:
        """All that was booked, given what a unit of each cycle's lot cost."""
        tables = [
            pd.DataFrame(
                {
                    "cycle": np.arange(1, len(time) + 1),
                    "kind": charge.kind,
                    "time": self.opens + time,
                    "until": self.opens + until,
                    "quantity": quantity,
                    "present_value": charge.price * (unit_cost if charge.at_cost else 1) * worth,
                }
            )
            for charge, time, until, quantity, worth in self._entries
        ]
        flows = pd.concat(tables).sort_values(["cycle", "time"], kind="stable")
        if not np.isfinite(flows.present_value).all():
            raise ValueError(OVERFLOW)
        return flows[flows.quantity != 0].reset_index(drop=True)
