"""Roy and Chaudhuri: demand rises with the stock on display, and every cycle opens short."""

from typing import ClassVar

import numpy as np
from scipy.special import hyp1f1

from eoqlib._numerics import Array
from eoqlib.models._base import DEMAND, Flows, Weights
from eoqlib.models._cycles import Cycles
from eoqlib.models._integrals import backlog_area
from eoqlib.models._parameters import BELOW_ONE, POSITIVE, parameter, record
from eoqlib.models._two_rate import TwoRateModel


@record
class RoyChaudhuri(TwoRateModel):
    """Cost when stock q sells at the rate α·q^β, under two inflation rates.

    Here ``k`` is the **shortage** share. A cycle gathers backorders for kT, and then one delivery
    fills them and stocks the rest of the cycle. This is the paper's (10), with holding and
    shortage charged on the stock and backlog levels and no series cut short.

    >>> round(eoqlib.example("roy-chaudhuri").value(n=6, k=0.413686), 4)
    1038.5698
    """

    demand_scale: float = parameter("α", "demand with one unit in stock", DEMAND, POSITIVE)
    stock_elasticity: float = parameter("β", "elasticity of demand to stock", "none", BELOW_ONE)
    shortage_demand: float = parameter("D", "demand during a stockout", DEMAND, POSITIVE)

    _shortage_first: ClassVar[bool] = True

    def _opening_stock(self, x: Array) -> Array:
        beta = self.stock_elasticity
        return (self.demand_scale * (1 - beta) * x) ** (1 / (1 - beta))

    def _lot(self, T: Array, k: Array) -> Array:
        return self.shortage_demand * k * T + self._opening_stock((1 - k) * T)

    def _weights(self, cycles: Cycles) -> Weights:
        return tuple(cycles.discounted(R) for R in self._net_rates)

    def _flows(self, T: Array, k: Array, weights: Weights) -> Flows:
        (R1, R2), (starts1, starts2), D = self._net_rates, weights, self.shortage_demand
        y, x = k * T, (1 - k) * T  # time short, then time in stock
        g = 1 / (1 - self.stock_elasticity)
        stock = self._opening_stock(x)
        # What money paid at every delivery is worth, at the internal and the external rate.
        delivery1, delivery2 = starts1 * np.exp(-R1 * y), starts2 * np.exp(-R2 * y)

        def held(R: float) -> Array:  # ∫₀ˣ stock·(1 - t/x)^g·exp(-Rt) dt
            return stock * x / (g + 1) * hyp1f1(1, g + 2, -R * x)

        return {
            "ordering": self.order_cost * delivery1,
            "purchases": self.unit_cost * (D * y + stock) * delivery2,
            "holding": self.internal_holding_cost * held(R1) * delivery1
            + self.external_holding_cost * held(R2) * delivery2,
            "shortage": self.internal_shortage_cost * D * starts1 * backlog_area(y, discount=R1)
            + self.external_shortage_cost * D * starts2 * backlog_area(y, discount=R2),
        }
