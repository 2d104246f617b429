"""The units bought, held and backlogged in some cycles, integrated once and then read for any k.

Follow a unit of demand that arrives at some age of its cycle. If there is inventory, it causes
purchases and holding. If there is none, it causes a backorder or a lost sale. Neither depends on
when the inventory runs out, so k only decides where one integral stops and the other starts.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from eoqlib._custom.sampling import Rates, SampledFunctions, refuse_if_inexact
from eoqlib._custom.terms import Terms
from eoqlib._custom.warehouses import Production, TwoWarehouses, Warehouse
from eoqlib._numerics import Array, Values
from eoqlib._numerics.adaptive import Antiderivatives, Panels
from eoqlib._numerics.groups import members, sum_of_earlier
from eoqlib.models._contract import TOLERANCE
from eoqlib.models._cycles import Cycles
from eoqlib.models._integrals import stream

_LOOKUPS = 4096  # made at once
_MOST_PANELS = 300_000

Amounts: TypeAlias = dict[str, Array]


class CycleAmounts(NamedTuple):
    """The amounts in some separate cycles, each with its own stockout time."""

    start: Array
    length: Array
    #: The age to hold against the shelf life: the stockout's, unless nothing sells past that life.
    age: Array
    #: Each cycle's totals by name, such as the units ``held`` and ``lost``.
    amounts: Amounts

    @property
    def lot(self) -> Array:
        return self.amounts["opening"] + self.amounts["backlog"]


class Runs:
    """Runs of equal cycles, numbered in the order of the flattened arrays of ``cycles``."""

    def __init__(
        self,
        cycles: Cycles,
        sampled: SampledFunctions,
        terms: Terms,
        *,
        stock_sensitivity: float,
        discount: float,
    ) -> None:
        self._sampled, self._sensitivity, self._discount = sampled, stock_sensitivity, discount
        self._terms, self._truncated = terms, cycles.truncated
        runs = np.broadcast_arrays(cycles.first, cycles.length, cycles.count)
        first, length, self._count = (part.ravel() for part in runs)
        # The cycles of all the runs are laid end to end.
        run, place = members(self._count)
        self._first_cycle = self._count.cumsum() - self._count
        self._length = length[run]
        self._start = first[run] + place * self._length

    def total(self, f: Callable[[CycleAmounts], Amounts], run: Array, age: Array) -> Amounts:
        """Sum f over a run's cycles, for each pair of a run and a stockout age."""
        run, age = np.broadcast_arrays(run, age)
        shape, run, age = run.shape, run.ravel(), age.ravel()
        sums: Amounts = defaultdict(lambda: np.zeros(len(run)))
        for some in self._in_portions(run):
            pair, cycle = self.cycles_of(run[some])
            for name, part in f(self.amounts(cycle, age[some][pair])).items():
                sums[name][some] = np.bincount(pair, part, minlength=len(some))
        return {name: part.reshape(shape) for name, part in sums.items()}

    def cycles_of(self, run: Array) -> tuple[Array, Array]:
        """List the cycles of these runs, each as its run's place in the list and its own index."""
        owner, place = members(self._count[run])
        return owner, self._first_cycle[run][owner] + place

    def amounts(self, cycle: Array, age: Array) -> CycleAmounts:
        """Return the amounts in the cycles with these indices, given their stockout ages."""
        amounts: Amounts = defaultdict(lambda: np.empty(0))  # runs may have no cycles
        if len(cycle):
            amounts = self._amounts(cycle, age)
            for name in _per_sale(self._terms, np.empty(0), self._discount):
                amounts[name] = amounts[name] + amounts.get(
                    f"{name} from stock-dependent demand", 0
                )
        if "expired" in amounts:
            life = self._sampled.shelf_life
            age = np.where(amounts["expired"] > self._negligible, age, np.minimum(age, life))
        return CycleAmounts(self._start[cycle], self._length[cycle], age, amounts)

    def max_age(self, cycle: Array) -> Array:
        """Return the first age, from the shelf life on, at which each cycle has some demand."""
        life = np.full(len(cycle), self._sampled.shelf_life)
        if not (self._negligible and len(cycle)):
            return life
        resumes = self._eoq[1].inverse(
            "expired", cycle, np.full(len(cycle), self._negligible / 100)
        )
        return np.where(resumes > life * (1 + 100 * TOLERANCE), resumes, life)

    @cached_property
    def _negligible(self) -> float:
        """The expired units that count as none, or 0 if demand cannot stop before they expire."""
        sampled = self._sampled
        may_stop = sampled.functions["demand"].uses and sampled.shelf_life < np.inf
        return TOLERANCE * sampled.means["demand"] * sampled.shelf_life if may_stop else 0.0

    def _in_portions(self, run: Array) -> Iterator[Array]:
        portion = self._count[run].cumsum() // _LOOKUPS
        return iter(np.split(np.arange(len(run)), np.flatnonzero(np.diff(portion)) + 1))

    @cached_property
    def _eoq(self) -> tuple[list[Warehouse], Antiderivatives]:
        """The warehouses, and the amounts if every lot arrives at once and fits in the first."""
        panels = self._first_panels()
        while True:
            if panels.split(panels.unconverged() | self._steep(panels)):
                continue
            warehouses, in_stock, short = self._integrands(panels)
            # Lost sales are left out: where nearly everyone stays, they are mostly rounding.
            checked = [part for name, part in (in_stock | short).items() if name != "lost"]
            checked += [part for rented in warehouses[1:] for part in rented.integrands().values()]
            if not panels.split(panels.unconverged(np.array(checked))):
                break
        refuse_if_inexact(panels, self._sampled.means, "age")
        return warehouses, Antiderivatives(panels, before=in_stock, after=short)

    @cached_property
    def _amounts(self) -> Callable[[Array, Array], Amounts]:
        """A function from some cycles and their stockout ages to their amounts."""
        (warehouses, eoq), terms = self._eoq, self._terms
        if terms.own_capacity is not None:
            return TwoWarehouses(terms.own_capacity, warehouses[0], warehouses[1], eoq).amounts
        if terms.production_rate:
            demand, R = self._sampled.rates(warehouses[0].panels.values).demand, self._discount
            production = Production(
                terms.production_rate, warehouses[0], eoq, demand=demand, discount=R
            )
            start, end = self._start, self._start + self._length
            return lambda cycle, age: production.amounts(cycle, age, start[cycle], end[cycle])
        return eoq

    def _first_panels(self) -> Panels:
        sampled, start, length = self._sampled, self._start, self._length
        if len(length) * sampled.panels_per_cycle > _MOST_PANELS:
            raise ValueError(
                f"{len(length):,} cycles that each differ are more than Custom can integrate at "
                "once. Shorten the horizon, raise order_cost, or leave t out of the functions"
            )

        def rates(cycle: Array, age: Array) -> Array:
            return sampled.values(start[cycle, None], length[cycle, None], age)

        every = np.arange(len(length))
        ages = {0.0, sampled.fresh_time, self._terms.credit_period, sampled.shelf_life, np.inf}
        breakpoints = [(every, np.minimum(age, length)) for age in ages]
        breakpoints.append(sampled.breakpoints_within(start, length))
        cycle, age = map(np.concatenate, zip(*breakpoints, strict=True))
        return Panels(cycle, age, rates, singularities=np.array([0, sampled.fresh_time]))

    def _steep(self, panels: Panels) -> Array:
        """Mark the panels over which an exponential changes too much for a polynomial to follow it.

        Past exp(750) the exponential overflows or underflows, so splitting cannot help.
        """
        rates = self._sampled.rates(panels.values)
        deterioration = np.maximum(rates.deterioration_rate, rates.rented_deterioration_rate)
        decay = panels.totals(deterioration + self._sensitivity)
        decays_fast = (decay > 4) & (sum_of_earlier(decay, panels.interval) < 750)
        rate = abs(self._discount)
        return decays_fast | ((rate * panels.width > 4) & (rate * panels.low < 750))

    def _integrands(self, panels: Panels) -> tuple[list[Warehouse], Amounts, Amounts]:
        """Return the warehouses, and the integrands with and without inventory on hand."""
        rates = self._sampled.rates(panels.values)
        age, cycle = panels.nodes, panels.interval[:, None]
        terms, b, R = self._terms, self._sensitivity, self._discount
        discount_factor = np.exp(-R * (self._start[cycle] + age))
        per_sale = _per_sale(terms, age, R)
        accrues: dict[str, Values] = {}
        if terms.interest_charged:  # on the inventory that is on hand after the bill is due
            accrues["financed"] = age > terms.credit_period
        if terms.carrying_rate:
            accrues["carried"] = 1.0
        if b:
            accrues |= {
                f"{name} from stock-dependent demand": b * each for name, each in per_sale.items()
            }

        def warehouse(holding_cost: Array, deterioration: Array) -> Warehouse:
            own = {"held": holding_cost, "spoilt": deterioration, **accrues}
            return Warehouse(panels, rates.demand, deterioration + b, own, discount_factor)

        warehouses = [warehouse(rates.holding_cost, rates.deterioration_rate)]
        if terms.own_capacity is not None:
            warehouses.append(warehouse(rates.rented_holding_cost, rates.rented_deterioration_rate))
        sales = {name: rates.demand * discount_factor * each for name, each in per_sale.items()}
        if self._negligible:
            sales["expired"] = rates.demand * (age > self._sampled.shelf_life)
        short = _shortage_integrands(rates, self._length[cycle] - age, R, discount_factor)
        if self._truncated:
            short = {name: np.zeros(age.shape) for name in short}
        return warehouses, warehouses[0].integrands() | sales, short


def _shortage_integrands(rates: Rates, wait: Array, R: float, discount_factor: Array) -> Amounts:
    """Return the amounts due to the demand at each node, if it finds no inventory.

    ``backlog`` is in units. ``backorder_time`` is in units times their wait, and ``lost`` in
    units, and both of those are discounted.
    """
    backlog = rates.demand * rates.backlog_fraction
    return {
        "backlog": backlog,
        "backorder_time": backlog * discount_factor * stream(wait, discount=R),
        "lost": rates.demand * (1 - rates.backlog_fraction) * discount_factor,
    }


def _per_sale(terms: Terms, age: Array, discount: float) -> dict[str, Values]:
    """Return what one sale from inventory at each age adds to the amounts that the terms need.

    ``sold`` counts the sale, and ``banked`` counts the time for which its revenue earns interest.
    """
    found: dict[str, Values] = {}
    if terms.price is not None:
        found["sold"] = 1.0
    if terms.interest_earned:
        found["banked"] = stream(np.maximum(terms.credit_period - age, 0), discount=discount)
    return found
