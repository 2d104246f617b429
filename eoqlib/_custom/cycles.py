"""The amounts bought, held and owed in some cycles, integrated once and then read off for any k.

Follow a unit of demand that arrives at some age of its cycle. If there is stock, it causes what
``stock`` says. If there is none, it causes what ``shortage`` says. Neither depends on when the
stock runs out, so k only decides where one integral stops and the other starts.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from eoqlib._custom import shortage, takings
from eoqlib._custom.production import Machine
from eoqlib._custom.rented import TwoStores
from eoqlib._custom.stock import Store
from eoqlib._custom.survey import Survey, refuse_if_inexact
from eoqlib._custom.terms import Terms
from eoqlib._numerics import Array
from eoqlib._numerics.adaptive import Antiderivatives, Panels
from eoqlib._numerics.groups import members, sum_of_earlier
from eoqlib.models._cycles import Cycles

_LOOKUPS = 4096  # made at once
_MOST_PANELS = 300_000

Amounts: TypeAlias = dict[str, Array]


class Played(NamedTuple):
    """Separate cycles, each with its own k."""

    start: Array
    length: Array
    #: The age at which the stock runs out.
    stockout: Array
    #: Each cycle's total of everything that its demand causes.
    amounts: Amounts

    @property
    def lot(self) -> Array:
        return self.amounts["opening"] + self.amounts["backlog"]


class Runs:
    """Runs of equal cycles, numbered in the order of the flattened arrays of ``cycles``.

    Cycles that are ``cut_short`` end when their stock runs out, and so have no shortage.
    """

    def __init__(
        self,
        cycles: Cycles,
        survey: Survey,
        terms: Terms,
        *,
        stock_sensitivity: float,
        discount: float,
        cut_short: bool,
    ) -> None:
        self._survey, self._sensitivity, self._discount = survey, stock_sensitivity, discount
        self._terms, self._cut_short = terms, cut_short
        runs = np.broadcast_arrays(cycles.first, cycles.length, cycles.count)
        first, length, self._count = (part.ravel() for part in runs)
        # The cycles of all the runs are laid end to end.
        run, place = members(self._count)
        self._first_cycle = self._count.cumsum() - self._count
        self._length = length[run]
        self._start = first[run] + place * self._length

    def total(self, f: Callable[[Played], Amounts], run: Array, k: Array) -> Amounts:
        """For each pair of a run and a k, the sum of f over the run's cycles."""
        run, k = np.broadcast_arrays(run, k)
        shape, run, k = run.shape, run.ravel(), k.ravel()
        sums: Amounts = defaultdict(lambda: np.zeros(len(run)))
        for some in self._in_portions(run):
            pair, cycle = self.cycles_of(run[some])
            for name, part in f(self.play(cycle, k[some][pair])).items():
                sums[name][some] = np.bincount(pair, part, minlength=len(some))
        return {name: part.reshape(shape) for name, part in sums.items()}

    def cycles_of(self, run: Array) -> tuple[Array, Array]:
        """Every cycle of these runs: its run's place in the list, and its own number."""
        owner, place = members(self._count[run])
        return owner, self._first_cycle[run][owner] + place

    def play(self, cycle: Array, k: Array) -> Played:
        """Some cycles, by their numbers."""
        length = self._length[cycle]
        amounts: Amounts = defaultdict(lambda: np.empty(0))  # runs may have no cycles
        if len(cycle):
            amounts = self._amounts(cycle, k * length)
            for name in takings.per_sale(self._terms, np.empty(0), self._discount):
                amounts[name] = amounts[name] + amounts.get(f"{name} by display", 0)
        return Played(self._start[cycle], length, k * length, amounts)

    def _in_portions(self, run: Array) -> Iterator[Array]:
        portion = self._count[run].cumsum() // _LOOKUPS
        return iter(np.split(np.arange(len(run)), np.flatnonzero(np.diff(portion)) + 1))

    @cached_property
    def _amounts(self) -> Callable[[Array, Array], Amounts]:
        """Gives the amounts of some cycles, from the ages at which their stock runs out."""
        panels, terms = self._first_panels(), self._terms
        while True:
            if panels.split(panels.unconverged() | self._steep(panels)):
                continue
            stores, in_stock, short = self._caused(panels)
            # Lost sales are left out: where nearly everyone stays, they are mostly rounding.
            checked = [part for name, part in (in_stock | short).items() if name != "lost"]
            checked += [part for store in stores[1:] for part in store.caused().values()]
            if not panels.split(panels.unconverged(np.array(checked))):
                break
        refuse_if_inexact(panels, self._survey.means, "age")
        lookup = Antiderivatives(panels, before=in_stock, after=short)
        if terms.own_capacity is not None:
            return TwoStores(terms.own_capacity, stores[0], stores[1], lookup).amounts
        if terms.production_rate:
            demand, R = self._survey.rates(panels.values).demand, self._discount
            machine = Machine(terms.production_rate, stores[0], lookup, demand=demand, discount=R)
            start, end = self._start, self._start + self._length
            return lambda cycle, age: machine.amounts(cycle, age, start[cycle], end[cycle])
        return lookup

    def _first_panels(self) -> Panels:
        survey, start, length = self._survey, self._start, self._length
        if len(length) * survey.panels_per_cycle > _MOST_PANELS:
            raise ValueError(
                f"{len(length):,} cycles that each differ are more than Custom can integrate at "
                "once. Shorten the horizon, raise order_cost, or leave t out of the functions"
            )

        def rates(cycle: Array, age: Array) -> Array:
            return survey.values(start[cycle, None], length[cycle, None], age)

        every = np.arange(len(length))
        ages = {0.0, survey.fresh_time, self._terms.credit_period, survey.shelf_life, np.inf}
        cuts = [(every, np.minimum(age, length)) for age in ages]
        cuts.append(survey.cuts_within(start, length))
        cycle, age = map(np.concatenate, zip(*cuts, strict=True))
        return Panels(cycle, age, rates, poles=np.array([0, survey.fresh_time]))

    def _steep(self, panels: Panels) -> Array:
        """Panels over which an exponential changes too much for a polynomial to follow it.

        Past exp(750) the stock overflows and money is worth nothing, so splitting cannot help.
        """
        rates = self._survey.rates(panels.values)
        spoiling = np.maximum(rates.deterioration_rate, rates.rented_deterioration_rate)
        drain = panels.totals(spoiling + self._sensitivity)
        drains_fast = (drain > 4) & (sum_of_earlier(drain, panels.interval) < 750)
        rate = abs(self._discount)
        return drains_fast | ((rate * panels.width > 4) & (rate * panels.low < 750))

    def _caused(self, panels: Panels) -> tuple[list[Store], Amounts, Amounts]:
        """The stores, and what the demand at each node causes if there is stock, and if not."""
        rates, age, cycle = (
            self._survey.rates(panels.values),
            panels.nodes,
            panels.interval[:, None],
        )
        terms, b, R = self._terms, self._sensitivity, self._discount
        worth = np.exp(-R * (self._start[cycle] + age))
        per_sale, accrues = takings.per_sale(terms, age, R), takings.per_unit_held(terms, age)
        if terms.carrying_rate:
            accrues["carried"] = 1.0
        if b:  # stock on display makes sales of its own
            accrues |= {f"{name} by display": b * each for name, each in per_sale.items()}

        def store(holding_cost: Array, spoiling: Array) -> Store:
            own = {"held": holding_cost, "spoilt": spoiling, **accrues}
            return Store(panels, demand=rates.demand, drains=spoiling + b, accrues=own, worth=worth)

        stores = [store(rates.holding_cost, rates.deterioration_rate)]
        if terms.own_capacity is not None:
            stores.append(store(rates.rented_holding_cost, rates.rented_deterioration_rate))
        sales = {name: rates.demand * worth * each for name, each in per_sale.items()}
        short = shortage.caused(rates, wait=self._length[cycle] - age, discount=R, worth=worth)
        if self._cut_short:
            short = {name: np.zeros(age.shape) for name in short}
        return stores, stores[0].caused() | sales, short
