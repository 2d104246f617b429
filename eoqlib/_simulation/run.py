"""Play out a policy: the events of a cycle, in their order."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from eoqlib._numerics import Array
from eoqlib._simulation import custom, five_models, stages  # noqa: F401  (two register rules)
from eoqlib._simulation.ledger import Ledger
from eoqlib._simulation.limits import check_ages, check_lots
from eoqlib._simulation.motion import OWN, RENTED, TAKINGS, Motion
from eoqlib._simulation.rules import rules
from eoqlib._solver.branch_and_bound import LIMIT
from eoqlib._solver.schedule import Schedule
from eoqlib._solver.solve import check_model
from eoqlib.models._base import Model, check_share
from eoqlib.models._parameters import check_n, single


@dataclass(frozen=True, eq=False)
class Simulation:
    """One policy, played out. Under random inflation every number is an expectation."""

    #: The sum of the cash flows' present values.
    value: float
    #: Units bought, or made.
    bought: float
    #: Units sold, from the shelf or as backorders.
    sold: float
    #: Units that spoilt.
    deteriorated: float
    #: Units of demand that did not wait.
    lost: float
    #: The stock path: ``time`` and ``stock``. A backlog is negative stock. With an
    #: ``own_capacity``, ``rented`` is the part of the stock that is in the rented store.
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
    through its ``mgf``. A policy that breaks a shelf life or a limit on lots raises ValueError.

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
        return _play(model, lengths, shares)


def _play(model: Model, lengths: Array, k: Array) -> Simulation:
    """All cycles side by side. Times count from each cycle's start."""
    edges, start, end = np.append(0, lengths.cumsum()), 0 * lengths, lengths
    r = rules(model, edges[:-1], lengths)
    if r.full_last_cycle:
        k = np.append(k[:-1], 1)
    turn = k * end
    (delivery, empty), (unstocked, refilled) = (start, turn), (turn, end)
    if r.shortage_first:
        (delivery, empty), (unstocked, refilled) = (turn, end), (start, turn)
    check_ages(r.limits, empty - delivery)

    motion = Motion(r, delivery)
    opening, selling = stages.in_stock(motion, empty)
    waiting = stages.short(motion, unstocked, refilled)
    ledger = Ledger(motion, edges[:-1])
    if r.shortage_first:
        ledger.play(waiting, motion.nothing())
    takings = ledger.play(selling, opening)[TAKINGS]
    if not r.shortage_first:
        ledger.play(waiting, motion.nothing())

    units = ledger.units
    delivered, filled = opening[OWN] + opening[RENTED], units["backordered"]
    lot = delivered + filled if r.production_rate is None else units["made"]
    check_lots(r.limits, lot)

    ledger.pay("order", delivery, np.ones(len(start)))
    ledger.pay("lot", delivery, delivered)
    ledger.pay("filled", refilled, filled)
    if r.closing_order:
        only_the_last = np.append(np.zeros(len(end) - 1), 1)
        ledger.pay("order", end, only_the_last)
    if r.credit_period:  # takings stay in the bank until their bill is due, whatever else ends
        due = delivery + r.credit_period
        ledger.hold("takings", np.minimum(empty, due), due, takings)
        ledger.hold("takings", refilled, refilled + r.credit_period, filled)

    flows = ledger.cash_flows(r.unit_cost(lot))
    return Simulation(
        value=float(flows.present_value.sum()),
        bought=float(lot.sum()),
        sold=float((units["sales"] + filled).sum()),
        deteriorated=float(units["spoilt"].sum()),
        lost=float(units["lost"].sum()),
        path=_path(ledger, horizon=edges[-1]),
        cash_flows=flows,
    )


def _path(ledger: Ledger, horizon: float) -> pd.DataFrame:
    """The recorded levels, from an empty shop to an empty shop."""
    dates, levels = ledger.path()
    own, rented = np.pad(levels[OWN], 1), np.pad(levels[RENTED], 1)
    path = pd.DataFrame({"time": np.r_[0, dates, horizon], "stock": own + rented})
    return path if ledger.rules.own_capacity is None else path.assign(rented=rented)
