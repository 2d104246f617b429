"""Rajoria, Saini and Chauhan: spoiling that speeds up, and customers who tire of waiting."""

import numpy as np

from eoqlib._numerics import Array
from eoqlib.models._base import DEMAND, PER_UNIT, PER_UNIT_TIME, RATE, Flows, Weights
from eoqlib.models._integrals import over_ages, over_waits
from eoqlib.models._net_rate import NetRateModel
from eoqlib.models._parameters import POSITIVE, parameter, record


@record
class Rajoria(NetRateModel):
    """Cost when demand is α + β·stock + γt and stock spoils at the rate a + bt.

    The clock t restarts with each cycle. A customer who faces a wait w stays with probability
    exp(-δw). This is the paper's (12), with that rule for waiting and the closing order as a cost.

    >>> round(eoqlib.example("rajoria").value(n=17, k=0.544719), 4)
    30625.8627
    """

    unit_cost: float = parameter("C", "purchase cost", PER_UNIT)
    base_demand: float = parameter("α", "demand with no inventory", DEMAND, POSITIVE)
    stock_sensitivity: float = parameter("β", "extra demand per unit of inventory", RATE)
    demand_trend: float = parameter("γ", "rise of demand within a cycle", "units/time²")
    deterioration_rate: float = parameter("a", "deterioration rate of new stock", RATE)
    deterioration_trend: float = parameter("b", "rise of that rate with age", "1/time²")
    impatience: float = parameter("δ", "backlogging parameter", RATE)
    holding_cost: float = parameter("C_h", "cost of holding inventory", PER_UNIT_TIME)
    shortage_cost: float = parameter("C_s", "shortage cost of a backorder", PER_UNIT_TIME)
    lost_sale_cost: float = parameter("C_o", "cost of a lost sale", PER_UNIT)

    def _in_stock(self, x: Array) -> tuple[Array, Array]:
        """The opening stock that lasts for x, and the discounted area under the stock curve."""
        alpha, beta, gamma = self.base_demand, self.stock_sensitivity, self.demand_trend
        a, b, R = self.deterioration_rate, self.deterioration_trend, self.net_discount_rate
        ages = over_ages(x, drain=a + beta + b * x, discount=R)
        t = ages.t
        g = t * (a + beta + b / 2 * t)  # a unit on hand at t was exp(g) units at delivery
        bought = (alpha + gamma * t) * np.exp(g)  # for the demand at t
        held = bought * ages.running(np.exp(-R * t - g))  # those units, from delivery until t
        return ages.total(bought), ages.total(held)

    def _short(self, x: Array, T: Array) -> tuple[Array, Array, Array]:
        """The final backlog, the discounted area under the backlog curve, discounted lost sales."""
        delta, R = self.impatience, self.net_discount_rate
        waits = over_waits(T - x, impatience=delta, discount=R)
        wait = waits.t
        t = T - wait
        demand, worth = self.base_demand + self.demand_trend * t, np.exp(-R * t)
        staying = demand * np.exp(-delta * wait)
        leaving = demand * -np.expm1(-delta * wait)
        owed = staying * waits.running(worth)  # those customers, from t until the delivery
        return waits.total(staying), waits.total(owed), waits.total(leaving * worth)

    def _lot(self, T: Array, k: Array) -> Array:
        return self._in_stock(k * T)[0] + self._short(k * T, T)[0]

    def _flows(self, T: Array, k: Array, weights: Weights) -> Flows:
        R, (cycles,) = self.net_discount_rate, weights
        opening, held = self._in_stock(k * T)
        backlog, owed, lost = self._short(k * T, T)
        return {
            "ordering": self.order_cost * cycles,
            "purchases": self.unit_cost * cycles * (opening + np.exp(-R * T) * backlog),
            "holding": self.holding_cost * cycles * held,
            "shortage": self.shortage_cost * cycles * owed,
            "lost_sales": self.lost_sale_cost * cycles * lost,
        }
