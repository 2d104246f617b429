"""Mehta and Shah: growing demand for a deteriorating item, under two inflation rates."""

from typing import ClassVar

import numpy as np

from eoqlib._numerics import Array
from eoqlib.models._base import DEMAND, RATE, Flows, Weights
from eoqlib.models._cycles import Cycles
from eoqlib.models._integrals import backlog_area, stock_area, stock_needed, stream
from eoqlib.models._parameters import ANY, POSITIVE, parameter, record
from eoqlib.models._two_rate import TwoRateModel


@record
class MehtaShah(TwoRateModel):
    """Cost when demand is a·exp(bt), stock deteriorates and every shortage is backlogged.

    The last cycle has no shortage, so ``k`` has no effect when ``n`` is 1. This is the paper's
    (5), with deterioration counted from each delivery and costs charged on the stock and backlog
    levels.

    >>> round(eoqlib.example("mehta-shah").value(n=1, k=1), 4)
    623.9045
    """

    base_demand: float = parameter("a", "demand at time 0", DEMAND, POSITIVE)
    demand_growth: float = parameter("b", "growth rate of demand", RATE, ANY)
    deterioration_rate: float = parameter("θ", "deterioration rate", RATE)

    _full_last_cycle: ClassVar[bool] = True

    def _stock_and_backlog(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The first cycle's opening stock and final backlog."""
        a, b, theta = self.base_demand, self.demand_growth, self.deterioration_rate
        return a * stock_needed(x, drain=theta, growth=b), a * np.exp(b * x) * stream(y, growth=b)

    def _lot(self, T: Array, k: Array) -> Array:
        return np.add(*self._stock_and_backlog(k * T, (1 - k) * T))

    def _weights(self, cycles: Cycles) -> Weights:
        # Each cycle is the first one scaled by exp(bt), in everything but its order.
        (R1, R2), b = self._net_rates, self.demand_growth
        return cycles.discounted(R1), cycles.discounted(R1 - b), cycles.discounted(R2 - b)

    def _flows(self, T: Array, k: Array, weights: Weights) -> Flows:
        a, b, theta = self.base_demand, self.demand_growth, self.deterioration_rate
        (R1, R2), (orders, internal, external) = self._net_rates, weights
        x, y = k * T, (1 - k) * T  # time in stock, then time short
        stock, backlog = self._stock_and_backlog(x, y)

        def held(R: float) -> Array:
            return a * stock_area(x, drain=theta, growth=b, discount=R)

        def owed(R: float) -> Array:
            return a * np.exp((b - R) * x) * backlog_area(y, growth=b, discount=R)

        return {
            "ordering": self.order_cost * orders,
            "purchases": self.unit_cost * external * (stock + np.exp(-R2 * T) * backlog),
            "holding": self.internal_holding_cost * internal * held(R1)
            + self.external_holding_cost * external * held(R2),
            "shortage": self.internal_shortage_cost * internal * owed(R1)
            + self.external_shortage_cost * external * owed(R2),
        }
