"""Dynamic lot sizing, as a mixed-integer linear programme in the facility-location form.

HiGHS either proves its plan optimal, or stops at the time limit and reports the gap. A problem with
no shelf life, limit on quantities, price break or initial stock, and with a constant rate of
deterioration, is solved exactly by the Wagner-Whitin recursion instead.
``plan_orders`` checks the input and tabulates the result.
"""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from eoqlib._numerics import Array
from eoqlib._numerics.groups import members

_MAX_PAIRS = 500_000  # of a delivery and a period that it can serve
_ENOUGH_PAIRS = 15_000  # beyond these, old stock is pooled if that loses nothing
_INFEASIBLE = 2  # scipy's status


@dataclass(frozen=True)
class Problem:
    """A checked problem. The arrays have an entry for each period, and the costs are discounted.

    The other fields are the keywords of ``plan_orders``, and do nothing at their defaults.
    """

    demand: Array
    order_cost: Array
    holding_cost: Array
    #: The unit cost in each price tier and period, and the least quantity of each tier.
    prices: Array
    breaks: Array
    #: The share of the stock of each age that survives to the next period.
    survival: Array
    shelf_life: int | None = None
    min_order: float = 0.0
    max_order: float = np.inf
    pack_size: float | None = None
    max_stock: float = np.inf
    initial_stock: float = 0.0
    lead_time: int = 0
    delivery_days: frozenset[int] | None = None

    @property
    def delivery_periods(self) -> Array:
        periods = range(self.lead_time, len(self.demand))
        days = periods if self.delivery_days is None else self.delivery_days
        return np.array([t for t in periods if t in days], dtype=int)


class Quantities(NamedTuple):
    """A plan, with an entry for each period."""

    #: The quantity delivered, and the part of it that is sold or deteriorates.
    quantity: Array
    needed: Array
    #: The stock that is left after the period's demand, and the part of it that then deteriorates.
    held: Array
    spoiled: Array
    #: A lower bound on the cost of any plan. It is infinite if this one is optimal.
    bound: float = np.inf


def optimise(p: Problem, deadline: float) -> Quantities | None:
    """Return the best plan, or None if there is none. Raise TimeoutError if that is not known."""
    limits = p.shelf_life, p.min_order, p.pack_size, p.initial_stock, len(p.breaks) > 1
    is_plain = not any(limits) and p.max_order == p.max_stock == np.inf
    if is_plain and np.ptp(p.survival) == 0 and p.survival[0] > 0:
        return _wagner_whitin(p)
    return _facility_location(p, deadline)


def explain_infeasibility(p: Problem, deadline: float) -> tuple[int, list[str]]:
    """Find the first period that cannot be served, and the constraints that conflict there.

    The period comes from bisection, and the constraints from a deletion filter.
    """

    def is_infeasible(p: Problem, last: int) -> bool:
        free = {name: 0 * getattr(p, name) for name in ("order_cost", "holding_cost", "prices")}
        demand = np.where(np.arange(len(p.demand)) <= last, p.demand, 0)
        return optimise(replace(p, demand=demand, **free), deadline) is None

    # Survival is not computed past the shelf life. If that is relaxed, let the older stock keep.
    is_known = np.arange(len(p.demand)) < (p.shelf_life or np.inf) - 1
    p = replace(p, survival=np.where(is_known, p.survival, 1))
    served, last = -1, len(p.demand) - 1
    while last - served > 1:
        middle = (served + last) // 2
        served, last = (served, middle) if is_infeasible(p, middle) else (middle, last)
    limits = ["max_stock", "pack_size", "min_order", "max_order", "shelf_life"]
    limits += ["delivery_days", "lead_time"]
    for name in limits:
        relaxed = replace(p, **{name: getattr(Problem, name)})
        with suppress(TimeoutError, ValueError):  # if it is too large to tell, keep the constraint
            if getattr(p, name) != getattr(relaxed, name) and is_infeasible(relaxed, last):
                p = relaxed
    return last, [name for name in limits if getattr(p, name) != getattr(Problem, name)]


@np.errstate(over="ignore")  # a delivery that would overflow is simply never the cheapest
def _wagner_whitin(p: Problem) -> Quantities | None:
    n, survives = len(p.demand), p.survival[0]
    # For the plans whose last delivery is in each period: the cost so far, and that of a unit now.
    total, unit = np.full(n, np.inf), p.prices[0].copy()
    total[p.delivery_periods] = p.order_cost[p.delivery_periods]
    best, source = 0.0, np.full(n, -1)
    for t in range(n):
        total[t] += best
        if p.demand[t]:
            total[: t + 1] += p.demand[t] * unit[: t + 1]
            source[t] = total[: t + 1].argmin()
            best = total[source[t]]
        unit[: t + 1] = (unit[: t + 1] + p.holding_cost[t]) / survives
    if best == np.inf:
        return None
    (needed, held), stock, start = np.zeros((2, n)), 0.0, -1
    for t in reversed(range(n)):
        start = source[t] if start < 0 else start
        held[t] = stock / survives
        stock = held[t] + p.demand[t]
        if t == start:
            needed[t], stock, start = stock, 0.0, -1
    return Quantities(needed, needed, held, held * (1 - survives))


def _facility_location(p: Problem, deadline: float) -> Quantities | None:
    """Solve the MILP, in which a *facility* is one price tier of one possible delivery.

    A *pair* is a facility and a period that it can serve. Each facility has a binary variable and a
    quantity, and each pair has the units sold and the units held. The initial stock is one more
    facility. So is the *pool*, which takes over old stock if its age no longer matters, and so
    keeps the number of pairs in proportion to the number of periods.
    """
    n, demand = int(np.flatnonzero(p.demand).max(initial=0)) + 1, p.demand
    unit = demand[:n].mean() or 1.0  # quantities are scaled by this, for HiGHS's tolerances
    least = np.maximum(p.breaks, p.min_order)
    periods, tiers = p.delivery_periods[p.delivery_periods < n], np.arange(len(least))
    tier, arrival = (part.ravel() for part in np.meshgrid(tiers, periods))
    n_orders = len(arrival)  # the initial stock and the pool come after these facilities

    alive = np.append(1, p.survival.cumprod())[: min(p.shelf_life or n, n)]
    life = int((alive > 1e-6).sum())
    has_pool = life == n and alive[-1] == 1 and life * n_orders > _ENOUGH_PAIRS
    reach = max(_ENOUGH_PAIRS // n_orders, 16) if has_pool else life
    first = np.append(arrival, [0, 0])
    spans = np.append(np.minimum(reach, n - arrival), [life, n * has_pool])
    if spans.sum() > _MAX_PAIRS:
        raise ValueError(
            f"the problem is too large: it has more than {_MAX_PAIRS:,} pairs of a delivery and a "
            "period that it could serve. Give a shorter shelf_life, or plan fewer periods at a time"
        )
    facility, age = members(spans)
    period, pair, start = first[facility] + age, np.arange(len(age)), spans.cumsum() - spans
    is_last = age == spans[facility] - 1
    goes_on = ~is_last | (has_pool & (period < n - 1))
    following = np.where(is_last, start[-1] + period + 1, pair + 1)[goes_on]

    # No order need be larger than one pack more than all that it could serve, or than its tier.
    most_needed = np.array(
        [demand[t : min(t + life, n)] @ (1 / alive[: min(life, n - t)]) for t in arrival]
    )
    most = np.maximum(most_needed, least[tier]) + (p.pack_size or 0)
    most = np.minimum(most, min(p.max_order, p.max_stock))
    # A pack that is finer than HiGHS's tolerance is left to the rounding at the end.
    is_packed = (p.pack_size or 0) > 1e-7 * unit
    pack = (is_packed and p.pack_size) or unit

    def matrix(rows: int, row: Any, column: Any, columns: int, entry: Any = 1.0) -> Any:
        entries, row, column = np.broadcast_arrays(entry, row, column)
        return sparse.csr_array((entries, (row, column)), shape=(rows, columns), dtype=float)

    pairs, every, d = len(pair), np.arange(n_orders), demand[period] / unit
    own, opening = pair[facility < n_orders], start[:n_orders]
    by_period, on_hand = matrix(n, period, pair, pairs), sparse.eye_array(pairs, format="csr")
    carried = matrix(pairs, following, pair[goes_on], pairs, p.survival[age[goes_on]])
    delivered = matrix(pairs, opening, every, n_orders, pack / unit)
    is_opening = np.isin(pair, start[: n_orders + 1])
    supply = np.where(pair == start[n_orders], p.initial_stock / unit, 0)
    is_open, packs = matrix(n, arrival, every, n_orders), sparse.eye_array(n_orders) * (pack / unit)
    if_open = matrix(len(own), own, facility[own], n_orders, d[own])
    # Each row: its blocks for (is open, packs, sold, held), and its lower and upper bounds.
    rows: list[tuple[list[Any], Any, Any]] = [
        # Demand is met in every period.
        ([None, None, by_period, None], demand[:n] / unit, demand[:n] / unit),
        # Inventory balance: the units sold and held were delivered, or were carried over.
        ([None, -delivered, on_hand, on_hand - carried], np.where(is_opening, -np.inf, 0), supply),
        # Only an open facility can sell.
        ([-if_open, None, on_hand[own], None], -np.inf, 0),
        # An open facility's quantity is between its least and its most, and a closed one's is 0.
        ([-sparse.diags_array(least[tier] / unit), packs, None, None], 0, np.inf),
        ([-sparse.diags_array(most / unit), packs, None, None], -np.inf, 0),
        # At most one price tier is open in each period.
        ([is_open, None, None, None], 0, 1),
    ]
    if p.max_stock < np.inf:  # the initial stock may exceed it, until the first delivery
        excess = max(p.initial_stock - p.max_stock, 0) / unit
        initial = matrix(n, [0], start[n_orders], pairs)
        blocks = [is_open * excess, by_period @ delivered, initial, by_period @ carried + initial]
        rows.append((blocks, -np.inf, p.max_stock / unit + excess))
    A = sparse.block_array([blocks for blocks, _, _ in rows], format="csr")
    heights = [next(b for b in blocks if b is not None).shape[0] for blocks, _, _ in rows]
    low, high = (
        np.concatenate([np.resize(row[i], h) for row, h in zip(rows, heights, strict=True)])
        for i in (1, 2)
    )

    costs = (
        p.order_cost[arrival],
        p.prices[tier, arrival] * pack,
        0 * d,
        p.holding_cost[period] * unit,
    )
    scale = (np.concatenate(costs).max() or 1) / 1000
    upper = np.concatenate(
        [np.ones(n_orders), most / pack * (1 + 1e-9), d, np.where(goes_on, np.inf, 0)]
    )
    is_integer = np.repeat([1, is_packed, 0], [n_orders, n_orders, 2 * pairs])
    c, constraints = np.concatenate(costs) / scale, LinearConstraint(A, low, high)
    options = {"time_limit": max(deadline - time.monotonic(), 0), "mip_rel_gap": 1e-7}
    options["presolve"] = bool(pack > 1e-3 * unit)  # with finer packs it can cut off the optimum
    found = milp(
        c, constraints=constraints, integrality=is_integer, bounds=Bounds(0, upper), options=options
    )
    if found.status == _INFEASIBLE:
        return None
    if found.x is None:
        raise TimeoutError
    # HiGHS's integers are whole only within a tolerance. So round them, and solve for the rest.
    whole = found.x.round()
    fixed = Bounds(np.where(is_integer, whole, 0), np.where(is_integer, whole, upper))
    exact = milp(c, constraints=constraints, bounds=fixed)
    sold, held = (exact if exact.success else found).x[2 * n_orders :].clip(0).reshape(2, -1) * unit

    # Where units cost nothing, HiGHS may buy any number of them. Buy the fewest that will do.
    needed = (sold + held)[opening] * whole[:n_orders]
    quantity = np.where(needed > 1e-9 * unit, np.maximum(needed, least[tier]), 0)
    if p.pack_size:
        quantity = np.ceil(quantity * (1 - 1e-9) / p.pack_size - 1e-6) * p.pack_size
    spoiled = held * (1 - p.survival[age])
    parts = (arrival, quantity), (arrival, needed), (period, held), (period, spoiled)
    totals = (np.bincount(t, part, minlength=len(demand)).astype(float) for t, part in parts)
    return Quantities._make([*totals, np.inf if found.success else found.mip_dual_bound * scale])
