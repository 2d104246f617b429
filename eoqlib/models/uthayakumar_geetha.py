"""Uthayakumar and Geetha: goods that stay fresh for a while, and customers who may not wait."""

import numpy as np

from eoqlib._numerics import Array
from eoqlib.models._base import DEMAND, PER_UNIT, PER_UNIT_TIME, RATE, Flows, Weights
from eoqlib.models._integrals import backlog_area, stock_area, stock_needed, stream
from eoqlib.models._net_rate import NetRateModel
from eoqlib.models._parameters import POSITIVE, SHARE, parameter, record


@record
class UthayakumarGeetha(NetRateModel):
    """Cost when demand is a + b·stock, spoiling starts late and a fixed share of shortages waits.

    This is the paper's (18), with no deterioration when stock runs out while still fresh.

    >>> round(eoqlib.example("uthayakumar-geetha-1").value(n=12, k=0.266832), 4)
    11038.8361
    """

    base_demand: float = parameter("a", "demand with no inventory", DEMAND, POSITIVE)
    stock_sensitivity: float = parameter("b", "extra demand per unit of inventory", RATE)
    deterioration_rate: float = parameter("θ", "deterioration rate, after the fresh time", RATE)
    fresh_time: float = parameter("t_d", "time before deterioration starts", "time")
    backlog_fraction: float = parameter("δ", "fraction of shortages backlogged", "share", SHARE)
    holding_cost: float = parameter("h", "cost of holding inventory", PER_UNIT_TIME)
    shortage_cost: float = parameter("s", "shortage cost of a backorder", PER_UNIT_TIME)
    lost_sale_cost: float = parameter("π", "cost of a lost sale", PER_UNIT)

    def _stock(self, fresh: Array, stale: Array) -> tuple[Array, Array]:
        """The stock at delivery, and the part of it that is there for the days of spoiling."""
        a, b, theta = self.base_demand, self.stock_sensitivity, self.deterioration_rate
        for_later = a * stock_needed(stale, drain=b + theta) * np.exp(b * fresh)
        return a * stock_needed(fresh, drain=b) + for_later, for_later

    def _lot(self, T: Array, k: Array) -> Array:
        fresh = np.minimum(k * T, self.fresh_time)
        opening, _ = self._stock(fresh, k * T - fresh)
        return opening + self.backlog_fraction * self.base_demand * (1 - k) * T

    def _flows(self, T: Array, k: Array, weights: Weights) -> Flows:
        a, b, theta = self.base_demand, self.stock_sensitivity, self.deterioration_rate
        delta, R, (cycles,) = self.backlog_fraction, self.net_discount_rate, weights
        x, y = k * T, (1 - k) * T  # time in stock, then time short
        fresh = np.minimum(x, self.fresh_time)  # the time in stock before spoiling starts
        stale = x - fresh
        opening, for_later = self._stock(fresh, stale)
        held = (
            a * stock_area(fresh, drain=b, discount=R)
            + for_later * stream(fresh, growth=-b, discount=R)
            + a * np.exp(-R * fresh) * stock_area(stale, drain=b + theta, discount=R)
        )
        unmet = a * cycles * np.exp(-R * x)  # demand, valued at the dates when stock runs out
        return {
            "ordering": self.order_cost * cycles,
            "purchases": self.unit_cost * cycles * (opening + np.exp(-R * T) * delta * a * y),
            "holding": self.holding_cost * cycles * held,
            "shortage": self.shortage_cost * delta * unmet * backlog_area(y, discount=R),
            "lost_sales": self.lost_sale_cost * (1 - delta) * unmet * stream(y, discount=R),
        }
