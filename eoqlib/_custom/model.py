"""Any model of this family, from its assumptions."""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from eoqlib._custom import limits
from eoqlib._custom.cycles import Played, Runs
from eoqlib._custom.floor import floor
from eoqlib._custom.keywords import Keywords
from eoqlib._custom.money import Prices
from eoqlib._custom.shop_keywords import accept_terms
from eoqlib._custom.survey import Survey
from eoqlib._numerics import Array, Values
from eoqlib.models._base import Flows
from eoqlib.models._cycles import Cycles
from eoqlib.models._parameters import record
from eoqlib.models._plan import blocks, priced


class RunWeights(NamedTuple):
    """A Custom's weights. Each array has an entry for each row of a plan."""

    #: What one unit of money at each order is worth today.
    orders: Array
    runs: Runs
    #: Which of the runs gives the row's cash flows.
    run: Array
    #: What those cash flows are multiplied by.
    copies: Values


@record
class Custom(Keywords):
    """Cost under your own rules for demand, spoiling, holding and waiting.

    A function asks for what it needs by the names of its arguments. ``t`` is the date, ``age`` the
    time since the cycle's delivery, and ``wait`` the time until the next one. Any other name is
    given its entry in ``parameters``, or else keeps its own default or its value from
    ``functools.partial``. An argument with none of these takes the keyword of its name, if that is
    a number. A function is given one number at a time, so it may use ``math`` and ``if``. The
    model's display shows what each one takes, and a keyword that cannot take effect, or an argument
    with two possible meanings, gets a warning.

    The opening stock is paid for at a cycle's start, and the backlog at its end. The other costs
    accrue. Without a ``closing_order`` the last cycle has no shortage, so k has no effect when n
    is 1. Values are right to six digits, also across kinks and steps, or else refused.
    A feature narrower than 1/4000 of the horizon can be missed.

    With a ``price`` the value is a profit, and ``lost_sale_cost`` is goodwill alone. A sale from
    stock is paid for at once, and a backorder at the cycle's end. Credit moves no payment: it
    counts only through the two rates of interest. With no price, a unit's takings are its cost.

    A cycle's *lot* is its opening stock plus its own backlog. The ``shelf_life`` limits k times
    a cycle's length, even if nothing sells at the end of that time. A lot or an age within a
    billionth of a break or a limit counts as on it, and a policy that breaks a limit is refused.

    With a ``production_rate``, the lot is all that a cycle makes, units are paid for as they are
    made, and ages count from the cycle's start. Production cannot be combined with lost sales,
    credit, price breaks or a rented store, nor a rented store with ``stock_sensitivity``.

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

    def _weights(self, cycles: Cycles) -> tuple[Any, ...]:
        self._survey.refuse_if_changed()
        orders = np.asarray(cycles.discounted(self.net_discount_rate))
        if self._dated:
            own_run = np.arange(orders.size).reshape(orders.shape)
            return RunWeights(orders, self._runs(cycles), own_run, copies=1.0)
        # Every cycle is then a copy of one that starts today.
        lengths, run = np.unique(cycles.length, return_inverse=True)
        one_of_each = self._runs(Cycles(0.0, lengths, 1))
        return RunWeights(orders, one_of_each, run.reshape(cycles.length.shape), copies=orders)

    def _flows(self, T: Array, k: Array, weights: tuple[Any, ...]) -> Flows:
        """Each limit has an entry too: infinite where it is broken, which keeps solvers out."""
        orders, runs, run, copies = weights
        sign = 1 if self._terms.price is None else -1
        flows = {"ordering": sign * self.order_cost * orders}
        for name, total in runs.total(self._costs_and_breaches, run, k).items():
            if name in limits.BREACHES:
                flows[name] = np.where(copies * total > 0, np.inf, 0)
            else:
                flows[name] = sign * copies * total
        return flows

    def _costs_and_breaches(self, cycles: Played) -> Flows:
        breaches = limits.broken(self._terms, oldest=cycles.stockout, lot=cycles.lot)
        return self._prices.costs(cycles) | breaches

    def _priced(self, n: Array, k: Array) -> Flows:
        parts = priced(self, n, k)
        for name in limits.given(self._terms):
            is_broken, each_n, each_k = np.broadcast_arrays(parts.pop(name) > 0, n, k)
            if is_broken.any():
                raise ValueError(
                    f"the policy n = {each_n[is_broken][0]}, k = {each_k[is_broken][0]:.10g} "
                    f"{limits.BREACHES[name]} {limits.written(self._terms, [name])}. "
                    "eoqlib.sweep(model) lists policies that keep the limits"
                )
        return parts

    def _allows(self, n: ArrayLike, k: ArrayLike) -> Array:
        """Which policies keep every limit."""
        with np.errstate(all="ignore"):
            parts = priced(self, np.asarray(n), np.asarray(k, dtype=float))
        zero = np.zeros(np.broadcast_shapes(np.shape(n), np.shape(k)))
        return sum((parts[name] for name in limits.given(self._terms)), zero) == 0

    def _lot(self, T: Array, k: Array) -> Array:
        lots = np.empty(len(T))
        for rows in blocks(self, np.ones(len(T), dtype=int)):
            first_cycles = self._runs(Cycles(0.0, T[rows], 1))
            lots[rows] = first_cycles.play(np.arange(len(T[rows])), k[rows]).lot
        return lots

    def _runs(self, cycles: Cycles, *, cut_short: bool = False) -> Runs:
        b, R = self.stock_sensitivity, self.net_discount_rate
        return Runs(
            cycles, self._survey, self._terms, stock_sensitivity=b, discount=R, cut_short=cut_short
        )

    @property
    def _prices(self) -> Prices:
        shortage, lost = self.shortage_cost or 0.0, self.lost_sale_cost
        R, terms = self.net_discount_rate, self._terms
        return Prices(self.order_cost, self.unit_cost, self.disposal_cost, shortage, lost, R, terms)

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

    def _floor(self, shortest: Array, longest: Array) -> Array:
        return floor(self, shortest, longest)

    def _load(self, n: Array) -> Array:
        cycles = n if self._dated else np.ones(n.shape)
        panels = cycles * self._survey.panels_per_cycle + len(self._survey.cuts["t"])
        return panels / 16  # so that a plan holds about 16,000 panels

    def _surveyed_to(self, length: float) -> Self:
        """A copy for pricing lone cycles up to this length, whatever the horizon is."""
        self._first_survey.refuse_if_changed()
        terms = self._terms._replace(shelf_life=self._first_survey.shelf_life)
        return self._copy(_survey=Survey(self._functions, length, self.fresh_time, terms))

    def _on_terms(self, **changes: Any) -> Self:
        """A copy with other breaks or limits. Its functions keep the numbers that they had."""
        return self._copy(_terms=self._terms._replace(**changes))

    def _copy(self, **worked_out: Any) -> Self:
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), _first_survey=self._first_survey, **worked_out)
        return copy


accept_terms(Custom)
