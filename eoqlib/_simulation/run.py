"""Integrate the stock's differential equation in every cycle, and book each cash flow."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from eoqlib._numerics import Array, Values
from eoqlib._simulation.integrate import OVERFLOW, STEPS, integrate
from eoqlib._simulation.rules import Charge, rules
from eoqlib._solver.schedule import Schedule
from eoqlib._solver.search import LIMIT
from eoqlib._solver.solve import check_model
from eoqlib.models._base import Model, check_share
from eoqlib.models._parameters import check_n, single


@dataclass(frozen=True, eq=False)
class Simulation:
    """One policy, played out. Under random inflation every number is an expectation."""

    #: The sum of the cash flows' present values.
    value: float
    #: Units bought.
    bought: float
    #: Units sold, from the shelf or as backorders.
    sold: float
    #: Units that spoilt.
    deteriorated: float
    #: Units of demand that did not wait.
    lost: float
    #: The stock path: ``time`` and ``stock``. A backlog is negative stock.
    path: pd.DataFrame = field(repr=False)
    #: ``cycle``, ``kind``, ``time``, ``until``, ``quantity`` and ``present_value``. A flow that
    #: accrues runs from ``time`` to ``until``. Kinds and signs are those of ``breakdown``.
    cash_flows: pd.DataFrame = field(repr=False)


def simulate(
    model: Model, n: int | None = None, k: float | None = None, *, schedule: Schedule | None = None
) -> Simulation:
    """Play out ``n`` equal cycles with the share ``k``, or a ``schedule`` of unequal ones.

    This checks :meth:`Model.value` by another route: it integrates the stock numerically, and
    takes expectations by quadrature over the rates. A distribution that you supply is read
    through its ``mgf``.

    >>> model = eoqlib.example("uthayakumar-geetha-1")
    >>> run = eoqlib.simulate(model, n=12, k=0.29)
    >>> round(run.value, 2), round(model.value(n=12, k=0.29), 2)
    (11042.14, 11042.14)
    >>> round(run.bought, 1), round(run.sold, 1), round(run.deteriorated, 1)
    (6959.8, 6947.6, 12.2)
    """
    check_model(model)
    if schedule is None:
        n = single("n", check_n(n, LIMIT))
        lengths = np.full(n, model.horizon / n)
        shares = np.full(n, single("k", check_share(model, model._only_k if k is None else k)))
    elif n is not None or k is not None or not isinstance(schedule, Schedule):
        raise TypeError("give n and k, or else a schedule from free_schedule")
    else:
        lengths = schedule.cycles.length.to_numpy(dtype=float)
        shares = check_share(model, schedule.cycles.k)
        if not (lengths > 0).all() or abs(lengths.sum() / model.horizon - 1) > 1e-9:
            raise ValueError(
                "the schedule's lengths must be above 0 and sum to the horizon, "
                f"{model.horizon:g}; they sum to {lengths.sum():g}"
            )
    with np.errstate(all="ignore"):
        return _Ledger(model, lengths).play(shares)


class _Ledger:
    """All cycles side by side. Times count from each cycle's start until they are booked."""

    def __init__(self, model: Model, lengths: Array) -> None:
        edges = np.append(0, lengths.cumsum())
        self.opens, self.closes, self.lengths = edges[:-1], edges[1:], lengths
        self.rules = rules(model, self.opens, lengths)
        self.entries: list[pd.DataFrame] = []

    def play(self, k: Array) -> Simulation:
        r, start, end = self.rules, 0 * self.lengths, self.lengths
        if r.full_last_cycle:
            k = np.append(k[:-1], 1)
        turn = k * end
        (delivery, empty), short = (start, turn), (turn, end)
        if r.shortage_first:
            (delivery, empty), short = (turn, end), (start, turn)
        switch = np.minimum(delivery + r.switch, empty)

        lot = self._lot(delivery, switch, empty)
        early = self._sell(delivery, switch, lot, lot, late=False)
        late = self._sell(switch, empty, early.level[:, -1], lot, late=True)
        waiting = self._run_short(*short)
        filled = -waiting.level[:, -1]
        self._pay("order", delivery, np.ones(len(start)))
        self._pay("lot", delivery, lot)
        self._pay("filled", short[1], filled)
        if r.closing_order:
            self._pay("order", end, np.append(start[:-1], 1))

        flows = pd.concat(self.entries).sort_values(["cycle", "time"], kind="stable")
        if not np.isfinite(flows.present_value).all():
            raise ValueError(OVERFLOW)
        phases = [waiting, early, late] if r.shortage_first else [early, late, waiting]
        time = (self.opens[:, None] + np.hstack([phase.time for phase in phases])).ravel()
        stock = np.hstack([phase.level for phase in phases]).ravel()
        return Simulation(
            value=float(flows.present_value.sum()),
            bought=float((lot + filled).sum()),
            sold=float((early.served + late.served + filled).sum()),
            deteriorated=float((early.wasted + late.wasted).sum()),
            lost=float(waiting.wasted.sum()),
            path=pd.DataFrame(
                {"time": np.r_[0, time, self.closes[-1]], "stock": np.r_[0, stock, 0]}
            ),
            cash_flows=flows[flows.quantity != 0].reset_index(drop=True),
        )

    def _outflows(self, t: Array, stock: Array, late: bool) -> tuple[Values, Values]:
        """The rates at which stock sells and spoils."""
        r = self.rules
        return r.demand(t, stock), (r.decay(t) if late or r.decays_early else 0) * stock

    def _lot(self, delivery: Array, switch: Array, empty: Array) -> Array:
        """The stock that lasts just long enough, found by running time backwards from zero."""
        if self.rules.lot:
            durations, cycle = np.unique(empty - delivery, return_inverse=True)
            return np.array([self.rules.lot(x) for x in durations])[cycle]
        stock = np.zeros((1, len(empty)))
        size = (self.rules.demand(empty, stock[0]) + self.rules.usual_demand) * (empty - delivery)
        for phase, late in (((switch, empty), True), ((delivery, switch), False)):

            def slope(t: Array, q: Array, late: bool = late) -> list[Values]:
                return [-np.add(*self._outflows(t, q, late))]

            stock = integrate(slope, phase, stock, size, self.rules.sudden, backwards=True)[..., 0]
        return stock[0]

    def _sell(self, begin: Array, end: Array, stock: Array, lot: Array, *, late: bool) -> "_Phase":
        def rates(t: Array, q: Array) -> dict[str, Values]:
            sold, spoilt = self._outflows(t, q, late)
            return {
                "slope": -sold - spoilt,
                "sales": sold,
                "wasted": spoilt,
                "spoilt": spoilt,
                "stock": q,
            }

        charges = [c for c in self._charges("stock", "sales", "spoilt") if c.late in (None, late)]
        return self._accrue(rates, charges, begin, end, stock, lot)

    def _run_short(self, begin: Array, end: Array) -> "_Phase":
        def rates(t: Array, q: Array) -> dict[str, Values]:
            unmet = self.rules.unmet(t)
            lost = unmet * self.rules.leaving(t)
            return {
                "slope": lost - unmet,
                "sales": 0.0,
                "wasted": lost,
                "lost": lost,
                "backlog": -q,
            }

        size = (self.rules.unmet(begin) + self.rules.usual_demand) * (end - begin)
        return self._accrue(rates, self._charges("backlog", "lost"), begin, end, 0 * size, size)

    def _accrue(
        self,
        rates: Callable[[Array, Array], dict[str, Values]],
        charges: list[Charge],
        begin: Array,
        end: Array,
        level: Array,
        size: Array,
    ) -> "_Phase":
        """Integrate the level, the units that leave, and each charge's quantity and worth."""

        def slopes(t: Array, q: Array) -> list[Values]:
            now = rates(t, q)
            units = [now["slope"], now["sales"], now["wasted"], *(now[c.on] for c in charges)]
            return units + [now[c.on] * c.factor(t) * c.worth(t) for c in charges]

        y = np.zeros((3 + 2 * len(charges), len(begin)))
        y[0] = level
        sizes = [size] * (3 + len(charges)) + [size * abs(c.worth(begin)) for c in charges]
        path = integrate(slopes, (begin, end), y, np.array(sizes), self.rules.sudden)
        quantities, worths = np.split(path[3:, :, -1], 2)
        for charge, quantity, worth in zip(charges, quantities, worths, strict=True):
            self._book(charge, begin, end, quantity, worth)
        time = begin[:, None] + STEPS * (end - begin)[:, None]
        return _Phase(np.minimum(time, end[:, None]), path[0], path[1, :, -1], path[2, :, -1])

    def _charges(self, *bases: str) -> list[Charge]:
        return [charge for charge in self.rules.charges if charge.on in bases]

    def _pay(self, on: str, date: Array, quantity: Array) -> None:
        for charge in self._charges(on):
            self._book(charge, date, date, quantity, quantity * charge.worth(date))

    def _book(self, charge: Charge, time: Array, until: Array, quantity: Array, worth: Any) -> None:
        time, until = self.opens + time, self.opens + until
        entry = {"cycle": np.arange(1, len(time) + 1), "kind": charge.kind, "time": time}
        entry |= {"until": until, "quantity": quantity, "present_value": charge.price * worth}
        self.entries.append(pd.DataFrame(entry))


@dataclass(frozen=True)
class _Phase:
    """One phase of every cycle: its path, and the units sold and wasted in it."""

    time: Array
    level: Array
    served: Array
    wasted: Array
