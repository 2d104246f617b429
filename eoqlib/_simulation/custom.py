"""Custom's rules, restated from the meanings of its keywords.

They share with Custom only the reader's functions and their sampled breakpoints. So a feature that
the sampling misses can escape both.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from eoqlib._custom.model import Custom
from eoqlib._custom.sampling import refuse_if_too_slow
from eoqlib._custom.terms import Terms
from eoqlib._numerics import Array, Values
from eoqlib._simulation.rules import TOLERANCE, Basis, Charge, Rules, discounted, rules


@rules.register
def _(m: Custom, start: Array, length: Array) -> Rules:
    m._sampled.refuse_if_changed()
    read, terms = _Functions(m, start, length), m._terms
    discount = discounted(m.net_discount_rate, start)
    costs = [
        Charge("ordering", "order", m.order_cost, discount),
        *_purchases(terms, discount),
        *read.holding(discount),
        Charge("disposal", "spoilt", m.disposal_cost, discount),
        Charge("shortage", "backlog", m.shortage_cost or 0.0, discount),
        Charge("lost_sales", "lost", m.lost_sale_cost, discount),
        *_carrying(terms, discount),
        *_interest(terms, discount),
    ]
    return Rules(
        demand=lambda t, q: read.demand(t) + m.stock_sensitivity * q,
        unmet=read.demand,
        decay=partial(read.decay, "deterioration_rate"),
        leaving=lambda t: 1 - read.at("backlog_fraction", t),
        charges=costs if terms.price is None else _profit(terms.price, costs, discount),
        switch=m.fresh_time,
        decays_early=False,
        full_last_cycle=not m.closing_order,
        closing_order=m.closing_order,
        usual_demand=m._sampled.means["demand"],
        breakpoints=m._sampled.breakpoints_within(start, length),
        unit_cost=partial(_unit_cost, m.unit_cost, terms),
        credit_period=terms.credit_period,
        production_rate=terms.production_rate,
        own_capacity=terms.own_capacity,
        rented_decay=partial(read.decay, read.if_rented("deterioration_rate")),
        constraints=m._constraints,
    )


@dataclass(frozen=True)
class _Functions:
    """The reader's functions, at one age in each cycle."""

    model: Custom
    start: Array
    length: Array

    def at(self, name: str, age: Array, youngest: float = 0.0, oldest: float = np.inf) -> Array:
        # A rate may be infinite at its first instant, which adds nothing to an integral.
        age = np.minimum(np.where(age > youngest, age, youngest + 1e-9 * self.length), oldest)
        t = np.minimum(self.start + age, np.nextafter(self.model.horizon, 0))
        wait = np.maximum(self.length - age, 1e-16 * self.length)
        return self.model._functions[name](t=t, age=age, wait=wait)

    @property
    def oldest_stock(self) -> float:
        """The greatest age at which a function of inventory is evaluated."""
        return float(np.nextafter(self.model._terms.shelf_life or np.inf, 0))

    def if_rented(self, name: str) -> str:
        """Return the keyword that applies in the rented warehouse in place of this one."""
        return f"rented_{name}" if f"rented_{name}" in self.model._functions else name

    def demand(self, age: Array) -> Array:
        demand = self.at("demand", age)
        refuse_if_too_slow(self.model._terms.production_rate, demand.max())
        return demand

    def decay(self, name: str, age: Array) -> Values:
        fresh, oldest = self.model.fresh_time, self.oldest_stock
        return self.at(name, age, fresh, oldest) if fresh < min(self.length.max(), oldest) else 0.0

    def holding(self, discount: Callable[[Array], Values]) -> list[Charge]:
        def charge(warehouse: Basis, name: str) -> Charge:
            usual, oldest = self.model._sampled.means[name] or 1.0, self.oldest_stock
            held = Charge("holding", warehouse, usual, discount)
            return held._replace(factor=lambda t: self.at(name, t, oldest=oldest) / usual)

        name = "holding_cost"
        return [charge("own", name), charge("rented", self.if_rented(name))]


def _purchases(terms: Terms, discount: Callable[[Array], Values]) -> list[Charge]:
    paid_for: list[Basis] = ["lot", "filled"] if terms.production_rate is None else ["made"]
    return [Charge("purchases", on, 1.0, discount, at_cost=True) for on in paid_for]


def _unit_cost(list_price: float, terms: Terms, lot: Array) -> Array:
    """Return the mean cost of a unit in each lot."""
    least, price = np.array([(0, list_price), *sorted((terms.price_breaks or {}).items())]).T
    last_unit = price[np.searchsorted(least * (1 - TOLERANCE), lot.clip(0), side="right") - 1]
    if not terms.incremental:
        return last_unit
    units_at_each_price = np.diff(np.minimum(np.append(least, np.inf), lot[:, None]))
    return np.where(lot > 0, units_at_each_price @ price / lot, last_unit)


def _carrying(terms: Terms, discount: Callable[[Array], Values]) -> list[Charge]:
    charge = Charge("holding", "stock", terms.carrying_rate, discount, at_cost=True)
    return [charge] if terms.carrying_rate else []


def _interest(terms: Terms, discount: Callable[[Array], Values]) -> list[Charge]:
    """Return both kinds of interest as costs, so that interest earned is negative."""
    earned = Charge("interest_earned", "banked", -terms.interest_earned, discount, at_cost=True)
    if terms.price is not None:
        earned = earned._replace(price=-terms.interest_earned * terms.price, at_cost=False)
    charged = Charge("interest_charged", "overdue", terms.interest_charged, discount, at_cost=True)
    return [charge for charge in (earned, charged) if charge.price]


def _profit(price: float, costs: list[Charge], discount: Callable[[Array], Values]) -> list[Charge]:
    sales = [Charge("sales", "sales", price, discount), Charge("sales", "filled", price, discount)]
    return sales + [cost._replace(price=-cost.price) for cost in costs]
