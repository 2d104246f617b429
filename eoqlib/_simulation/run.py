"""Simulating a policy: the events of a cycle, in their order."""

from dataclasses import dataclass, field
from inspect import getattr_static

import numpy as np
import pandas as pd

from eoqlib._messages import warn
from eoqlib._numerics import Array
from eoqlib._simulation import custom, papers  # noqa: F401  (they register the rules)
from eoqlib._simulation.dynamics import BANKED, OWN, RENTED, Dynamics, in_stock, integrate, short
from eoqlib._simulation.ledger import Ledger
from eoqlib._simulation.rules import TOLERANCE, Rules, rules
from eoqlib._solver.branch_and_bound import LIMIT
from eoqlib._solver.schedule import Schedule
from eoqlib._solver.solve import check_model
from eoqlib.models._base import Model, check_share
from eoqlib.models._contract import Constraints
from eoqlib.models._parameters import check_n, single


@dataclass(frozen=True, eq=False)
class Simulation:
    """One simulated policy, as :func:`simulate` returns it.

    Under random inflation every number is an expectation.

    Attributes
    ----------
    value : float
        The sum of the cash flows' present values.
    bought : float
        The units bought, or produced.
    sold : float
        The units sold, from inventory or as backorders.
    deteriorated : float
        The units that deteriorated.
    lost : float
        The units of demand that did not wait.
    path : DataFrame
        The inventory level, in the columns ``time`` and ``stock``. A backlog is negative. With an
        ``own_capacity``, ``rented`` is the part that is in the rented warehouse.
    cash_flows : DataFrame
        The columns are ``cycle``, ``kind``, ``time``, ``until``, ``quantity`` and
        ``present_value``. A flow that accrues runs from ``time`` to ``until``. The kinds and the
        signs are those of :meth:`Model.breakdown`.

    Examples
    --------
    >>> eoqlib.simulate(eoqlib.example("mehta-shah"), n=1, k=1).cash_flows.kind.nunique()
    3
    """

    value: float
    bought: float
    sold: float
    deteriorated: float
    lost: float
    path: pd.DataFrame = field(repr=False)
    cash_flows: pd.DataFrame = field(repr=False)


def simulate(
    model: Model, n: int | None = None, k: float | None = None, *, schedule: Schedule | None = None
) -> Simulation:
    """Simulate a policy, to check :meth:`Model.value` by an independent route.

    The inventory equation is integrated numerically, and expectations are taken by quadrature
    over the inflation rates. A distribution that you supply is read through its ``mgf``.

    Parameters
    ----------
    model : Model
        One of the papers' models, or a :class:`Custom`.
    n : int, optional
        The number of equal cycles.
    k : float, optional
        The share of each cycle in stock. It may be left out if the model allows no shortage.
    schedule : Schedule, optional
        Unequal cycles from :func:`free_schedule`, in place of ``n`` and ``k``.

    Returns
    -------
    Simulation
        The value, the inventory level over time, and every cash flow.

    Raises
    ------
    TypeError
        If the model is of another kind, or if not exactly one policy is given.
    ValueError
        If the policy is out of range, violates a constraint, or overflows.

    Warns
    -----
    UserWarning
        If the model is of a subclass that changes the cash flows. The simulation leaves that out.

    Examples
    --------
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
        run = _simulate(model, lengths, shares)
    _warn_of_overrides(type(model))
    return run


def _warn_of_overrides(kind: type) -> None:
    """The rules are those of a class in the library, and know nothing of a subclass's changes."""
    known = next(base for base in kind.__mro__ if base in rules.registry)
    hooks = [name for name in dir(known) if name[0] == "_" != name[1] or name == "maximise"]
    harmless = {"_abc_impl", "_floor", "_load", "_repr_html_", "_terms"}
    changed = [x for x in hooks if getattr_static(kind, x) is not getattr_static(known, x)]
    if names := " and ".join(name for name in changed if name not in harmless):
        warn(
            f"simulate follows the rules of {known.__name__}, so it leaves out whatever "
            f"{kind.__name__} changes in {names}. Its value may differ from the model's"
        )


def _simulate(model: Model, lengths: Array, k: Array) -> Simulation:
    """Simulate all the cycles side by side. Times count from each cycle's start."""
    dates, start, end = np.append(0, lengths.cumsum()), 0 * lengths, lengths
    r = rules(model, dates[:-1], lengths)
    if r.full_last_cycle:
        k = np.append(k[:-1], 1)
    turn = k * end
    (delivery, empty), (unstocked, refilled) = (start, turn), (turn, end)
    if r.shortage_first:
        (delivery, empty), (unstocked, refilled) = (turn, end), (start, turn)
    _refuse(r.constraints, "shelf_life", _greatest_age(r, delivery, empty))

    dynamics = Dynamics(r, delivery)
    opening, selling = in_stock(dynamics, empty)
    waiting = short(dynamics, unstocked, refilled)
    ledger = Ledger(dynamics, dates[:-1])
    if r.shortage_first:
        ledger.play(waiting, dynamics.nothing())
    revenue = ledger.play(selling, opening)[BANKED]
    if not r.shortage_first:
        ledger.play(waiting, dynamics.nothing())

    units = ledger.units
    delivered, filled = opening[OWN] + opening[RENTED], units["backordered"]
    lot = delivered + filled if r.production_rate is None else units["made"]
    _refuse(r.constraints, "min_order", lot)
    _refuse(r.constraints, "max_order", lot)

    ledger.pay("order", delivery, np.ones(len(start)))
    ledger.pay("lot", delivery, delivered)
    ledger.pay("filled", refilled, filled)
    if r.closing_order:
        only_the_last = np.append(np.zeros(len(end) - 1), 1)
        ledger.pay("order", end, only_the_last)
    if r.credit_period:  # revenue earns interest until its bill is due, even past the cycle's end
        due = delivery + r.credit_period
        ledger.hold("banked", np.minimum(empty, due), due, revenue)
        ledger.hold("banked", refilled, refilled + r.credit_period, filled)

    flows = ledger.cash_flows(r.unit_cost(lot))
    return Simulation(
        value=float(flows.present_value.sum()),
        bought=float(lot.sum()),
        sold=float((units["sales"] + filled).sum()),
        deteriorated=float(units["spoilt"].sum()),
        lost=float(units["lost"].sum()),
        path=_path(ledger, horizon=dates[-1]),
        cash_flows=flows,
    )


def _path(ledger: Ledger, horizon: float) -> pd.DataFrame:
    """Tabulate the recorded levels, which start and end at zero."""
    dates, levels = ledger.path()
    own, rented = np.pad(levels[OWN], 1), np.pad(levels[RENTED], 1)
    path = pd.DataFrame({"time": np.r_[0, dates, horizon], "stock": own + rented})
    return path if ledger.rules.own_capacity is None else path.assign(rented=rented)


def _greatest_age(r: Rules, delivery: Array, empty: Array) -> Array:
    """Return the age at each stockout, but no more than the shelf life if nothing sells past it."""
    age, life = empty - delivery, r.constraints.shelf_life or np.inf
    expiry, size = np.minimum(delivery + life, empty), np.array(r.usual_demand * age.max())
    none = np.zeros((1, len(age)))
    path = integrate(lambda t, _: [r.unmet(t)], (expiry, empty), none, size, r.breakpoints)
    negligible = TOLERANCE * r.usual_demand * min(life, age.max()) / 2
    return np.where(path[0, :, -1] > negligible, age, np.minimum(age, life))


def _refuse(constraints: Constraints, name: str, found: Array) -> None:
    """Raise an error if some cycle's inventory age or lot size violates one constraint."""
    if limit := getattr(constraints, name):
        excess = 1 - found / limit if name == "min_order" else found / limit - 1
        for i in np.flatnonzero(excess > TOLERANCE)[:1]:
            what = "inventory to an age of" if name == "shelf_life" else "a lot of"
            raise ValueError(
                f"this policy violates {name}={limit:.9g}: cycle {i + 1} has {what} {found[i]:.9g}"
            )
