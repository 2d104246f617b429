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

from eoqlib._custom import shortage, stock
from eoqlib._custom.survey import Rates, Survey, refuse_if_inexact
from eoqlib._numerics import Array
from eoqlib._numerics.groups import members, sum_of_earlier
from eoqlib._numerics.lookup import Lookup
from eoqlib._numerics.panels import Panels
from eoqlib.models._cycles import Cycles

_LOOKUPS = 4096  # made at once
_MOST_PANELS = 300_000

Amounts: TypeAlias = dict[str, Array]


class Played(NamedTuple):
    """Separate cycles, each with its own k."""

    start: Array
    length: Array
    #: Each cycle's total of everything that ``stock`` and ``shortage`` name.
    amounts: Amounts


class Runs:
    """Runs of equal cycles, numbered in the order of the flattened arrays of ``cycles``."""

    def __init__(
        self, cycles: Cycles, survey: Survey, *, stock_sensitivity: float, discount: float
    ) -> None:
        self._survey, self._sensitivity, self._discount = survey, stock_sensitivity, discount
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
            pair, place = members(self._count[run[some]])
            cycle = self._first_cycle[run[some]][pair] + place
            length = self._length[cycle]
            amounts: Amounts = defaultdict(lambda: np.empty(0))  # runs may have no cycles
            if len(cycle):
                amounts = self._lookup(cycle, k[some][pair] * length)
            for name, part in f(Played(self._start[cycle], length, amounts)).items():
                sums[name][some] = np.bincount(pair, part, minlength=len(some))
        return {name: part.reshape(shape) for name, part in sums.items()}

    def _in_portions(self, run: Array) -> Iterator[Array]:
        portion = self._count[run].cumsum() // _LOOKUPS
        return iter(np.split(np.arange(len(run)), np.flatnonzero(np.diff(portion)) + 1))

    @cached_property
    def _lookup(self) -> Lookup:
        panels = self._first_panels()
        while True:
            if panels.split(panels.rough() | self._steep(panels)):
                continue
            in_stock, short = self._caused(panels)
            # Lost sales are left out: where nearly everyone stays, they are mostly rounding.
            checked = [part for name, part in (in_stock | short).items() if name != "lost"]
            if not panels.split(panels.rough(np.array(checked))):
                break
        refuse_if_inexact(panels, self._survey.means, "age")
        return Lookup(panels, before=in_stock, after=short)

    def _first_panels(self) -> Panels:
        survey, start, length = self._survey, self._start, self._length
        if len(length) * survey.panels_per_cycle > _MOST_PANELS:
            raise ValueError(
                f"{len(length):,} cycles that each differ are more than Custom can integrate at "
                "once. Shorten the horizon, raise order_cost, or leave t out of the functions"
            )

        def rates(cycle: Array, age: Array) -> Array:
            return np.array(survey.rates(start[cycle, None], length[cycle, None], age))

        every = np.arange(len(length))
        cuts = [
            (every, np.zeros(len(length))),
            (every, np.minimum(survey.fresh_time, length)),
            (every, length),
            survey.cuts_within(start, length),
        ]
        cycle, age = map(np.concatenate, zip(*cuts, strict=True))
        return Panels(cycle, age, rates, poles=np.array([0, survey.fresh_time]))

    def _steep(self, panels: Panels) -> Array:
        """Panels over which an exponential changes too much for a polynomial to follow it.

        Past exp(750) the stock overflows and money is worth nothing, so splitting cannot help.
        """
        drain = panels.totals(Rates(*panels.values).deterioration_rate + self._sensitivity)
        drains_fast = (drain > 4) & (sum_of_earlier(drain, panels.interval) < 750)
        rate = abs(self._discount)
        return drains_fast | ((rate * panels.width > 4) & (rate * panels.low < 750))

    def _caused(self, panels: Panels) -> tuple[Amounts, Amounts]:
        """What the demand at each node causes if there is stock, and if there is none."""
        rates, age, cycle = Rates(*panels.values), panels.nodes, panels.interval[:, None]
        worth = np.exp(-self._discount * (self._start[cycle] + age))
        wait = self._length[cycle] - age
        return (
            stock.caused(panels, rates, sensitivity=self._sensitivity, worth=worth),
            shortage.caused(rates, wait=wait, discount=self._discount, worth=worth),
        )
