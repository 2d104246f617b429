"""Any model of this family, from its assumptions."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from eoqlib._custom.cash_flows import costs, max_revenue_per_sale
from eoqlib._custom.inventory import CycleAmounts, Runs
from eoqlib._custom.keywords import Keywords
from eoqlib._custom.lower_bound import lower_bound
from eoqlib._custom.sampling import SampledFunctions
from eoqlib._custom.terms import accept_terms
from eoqlib._numerics import Array, Values
from eoqlib.models._contract import (
    VIOLATIONS,
    Constraints,
    Flows,
    Lots,
    Profile,
    SteadyState,
    with_cached,
)
from eoqlib.models._cycles import Cycles
from eoqlib.models._parameters import record
from eoqlib.models._plan import blocks


class RunWeights(NamedTuple):
    """A Custom's weights. Each array has an entry for each row of a plan."""

    #: The sum of the discount factors on the dates of the orders.
    orders: Array
    runs: Runs
    #: Which of the runs gives the row's cash flows.
    run: Array
    #: What those cash flows are multiplied by.
    copies: Values


@record
class Custom(Keywords):
    r"""An inventory model with your own rules for demand, deterioration, holding and backlogging.

    While there is inventory, its level I follows

    .. math:: \frac{dI}{dt} = -D - (b + \theta)\,I

    from a replenishment until it runs out. For the rest of the cycle, a share δ of the demand is
    backlogged, and the rest is lost.

    Notes
    -----
    A function asks for what it needs by the names of its arguments. ``t`` is the date, ``age`` the
    time since the cycle's delivery, and ``wait`` the time until the next one. Any other name is
    given its entry in ``parameters``, or else keeps its own default or its value from
    ``functools.partial``. An argument with none of these takes the keyword of its name, if that is
    a number. A function is given one number at a time, so it may use ``math`` and ``if``. The
    model's display shows what each one takes, and a keyword that cannot take effect, or an argument
    with two possible meanings, gets a warning.

    The opening inventory is paid for at a cycle's start, and the backlog at its end. The other
    costs accrue. Without a ``closing_order`` the last cycle has no shortage, so k has no effect
    when n is 1. Values are right to six digits, also across kinks and steps, or else refused.
    A feature narrower than 1/4000 of the horizon can be missed.

    With a ``price`` the value is a profit, and ``lost_sale_cost`` is goodwill alone. A sale from
    inventory is paid for at once, and a backorder at the cycle's end. Trade credit moves no
    payment: it counts only through the two rates of interest. With no price, interest is earned
    on a unit's cost in place of its revenue.

    A cycle's *lot* is its opening inventory plus its own backlog. The ``shelf_life`` limits the
    age of any unit that is sold, so a cycle can span a spell with no demand. A lot or age within a
    billionth of a price break or a constraint counts as on it. An infeasible policy is refused.

    A ``production_rate`` gives the EPQ model. The lot is then all that a cycle produces, units are
    paid for as they are made, and ages count from the cycle's start. It cannot be combined with
    lost sales, trade credit, price breaks or a rented warehouse. Nor can a rented warehouse be
    combined with ``stock_sensitivity``.

    Examples
    --------
    >>> shop = eoqlib.Custom(
    ...     horizon=3, order_cost=70, unit_cost=4, holding_cost=1.5, net_discount_rate=0.07,
    ...     demand=lambda t, growth: 100 + growth * t,
    ...     deterioration_rate=lambda age: 0.4 * age,
    ...     shortage_cost=5, lost_sale_cost=8, backlog_fraction=lambda wait: 1 / (1 + 2 * wait),
    ...     parameters={"growth": 50},
    ... )
    >>> eoqlib.solve(shop).n, eoqlib.solve(shop.replace(growth=200)).n
    (5, 7)
    """

    _takes_arrays = False  # the reader's functions are given the parameters one number at a time

    def _weights(self, cycles: Cycles) -> tuple[Any, ...]:
        self._sampled.refuse_if_changed()
        orders = np.asarray(cycles.discounted(self.net_discount_rate))
        if self._dated:
            own_run = np.arange(orders.size).reshape(orders.shape)
            return RunWeights(orders, self._runs(cycles), own_run, copies=1.0)
        # Every cycle is then a copy of one that starts today.
        lengths, run = np.unique(cycles.length, return_inverse=True)
        one_of_each = self._runs(Cycles(0.0, lengths, 1, cycles.truncated))
        return RunWeights(orders, one_of_each, run.reshape(cycles.length.shape), copies=orders)

    def _flows(self, T: Array, k: Array, weights: tuple[Any, ...]) -> Flows:
        def costs_and_violations(cycles: CycleAmounts) -> Flows:
            violated = self._constraints.violated(age=cycles.age, lot=cycles.lot)
            return costs(self, cycles) | violated

        orders, runs, run, copies = weights[:4]  # a subclass may have added weights of its own
        sign = 1 if self._terms.price is None else -1
        flows = {"ordering": sign * self.order_cost * orders}
        for name, total in runs.total(costs_and_violations, run, k * T).items():
            if name in VIOLATIONS:
                flows[name] = np.where(copies * total > 0, np.inf, 0)
            else:
                flows[name] = sign * copies * total
        return flows

    def _lot(self, T: Array, k: Array) -> Array:
        lots, stockout = np.empty(len(T)), k * T
        for rows in blocks(self, np.ones(len(T), dtype=int)):
            first_cycles = self._runs(Cycles(0.0, T[rows], 1))
            lots[rows] = first_cycles.amounts(np.arange(len(T[rows])), stockout[rows]).lot
        return lots

    def _lots(self, T: Array, weights: tuple[Any, ...]) -> Lots:
        _, runs, run, copies = weights[:4]
        counted = np.flatnonzero(np.broadcast_to(copies, T.shape) > 0)
        owner, cycle = runs.cycles_of(run[counted])
        row = counted[owner]

        def lot(which: Array, k: Array) -> Array:
            return runs.amounts(cycle[which], k * T[row[which]]).lot

        def max_age() -> Array:
            return (
                runs.max_age(cycle) if self._constraints.shelf_life else np.full(len(row), np.inf)
            )

        return Lots(row, lot, max_age)

    def _runs(self, cycles: Cycles) -> Runs:
        b, R = self.stock_sensitivity, self.net_discount_rate
        return Runs(cycles, self._sampled, self._terms, stock_sensitivity=b, discount=R)

    @property
    def maximise(self) -> bool:  # type: ignore[override]
        """True if there is a price, so that the value is a profit."""
        return self._terms.price is not None

    @property
    def _closing_order(self) -> bool:  # type: ignore[override]
        return self.closing_order

    @property
    def _full_last_cycle(self) -> bool:  # type: ignore[override]
        return not self.closing_order

    @property
    def _only_k(self) -> float | None:  # type: ignore[override]
        return 1.0 if self.shortage_cost is None else None

    @cached_property
    def _constraints(self) -> Constraints:  # type: ignore[override]
        return Constraints._make(getattr(self._terms, name) for name in Constraints._fields)

    @property
    def _profile(self) -> Profile:  # type: ignore[override]
        found, is_dated = self._sampled, bool(self._dated)
        return Profile(found.breakpoints["t"], found.is_smooth, is_dated, found.means["demand"])

    def _floor(self, shortest: Array, longest: Array) -> Array:
        return lower_bound(self, shortest, longest)

    def _load(self, n: Array) -> Array:
        cycles = n if self._dated else np.ones(n.shape)
        panels = cycles * self._sampled.panels_per_cycle + len(self._sampled.breakpoints["t"])
        return panels / 16  # so that a plan holds about 16,000 panels

    def _steady_state(self) -> SteadyState:
        if self._dated:
            raise ValueError(
                f"solve_steady needs cycles that are all alike, but {self._dated[0]} depends on "
                "the date t. For the time since a delivery, name the argument age"
            )

        def up_to(length: float) -> Custom:
            self._first_sampled.refuse_if_changed()
            sampled = SampledFunctions(self._functions, length, self.fresh_time, self._terms)
            return with_cached(self, _sampled=sampled)

        def max_revenue_rate(length: float) -> float:
            sale = max_revenue_per_sale(self)  # the factor of 4 allows for stock-dependent demand
            return 4 * sale * up_to(length)._sampled.maxima["demand"] if sale else 0.0

        is_produced = bool(self._terms.production_rate)
        return SteadyState(self.net_discount_rate, up_to, max_revenue_rate, is_produced)

    def _extra_parameters(self) -> Mapping[str, float]:
        return self.parameters

    def _parameters_in_use(self) -> dict[str, Any]:
        """Leave out the keywords that are 0 or None, since a percentage of those is no change."""
        keywords = self._keywords.items()
        in_use = {name: x for name, x in keywords if callable(x) or (type(x) is float and x)}
        if self.backlog_fraction == 1:
            del in_use["backlog_fraction"]
        return {**in_use, **self.parameters}


accept_terms(Custom)
