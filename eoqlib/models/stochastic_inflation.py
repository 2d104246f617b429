"""The thesis chapter: random inflation, demand that falls with price, and trade credit."""

from typing import ClassVar

import numpy as np

from eoqlib._numerics import Array
from eoqlib.models._base import DEMAND, PER_UNIT, PER_UNIT_TIME, RATE, Flows, Model, Weights
from eoqlib.models._cycles import Cycles
from eoqlib.models._inflation import Inflation, check_inflation, log_moment
from eoqlib.models._integrals import stock_area, stock_needed
from eoqlib.models._parameters import ANY, POSITIVE, parameter, record


@record
class StochasticInflation(Model):
    """Expected profit when a random price index J drives prices, costs and demand a - b·p·J.

    ``inflation`` is a number, a :class:`Normal`, a :class:`Uniform`, a distribution from
    ``scipy.stats``, any object with an ``mgf(t)`` method, or a list of :class:`Regime`. Prices are
    fixed within a cycle, and its cash is valued at its start. The last cycle has no shortage.
    This covers sections 4.2 and 4.3 of the thesis.

    >>> model = eoqlib.example("stochastic-inflation-4.2.1")
    >>> round(model.value(n=16, k=0.197099), 4)
    44485.2441
    >>> eoqlib.solve(model.replace(inflation=eoqlib.Uniform(low=0.04, high=0.12))).n
    16
    """

    unit_cost: float = parameter("c", "purchase cost at time 0", PER_UNIT)
    price: float = parameter("p", "selling price at time 0", PER_UNIT)
    base_demand: float = parameter("a", "demand at a price of zero", DEMAND, POSITIVE)
    price_sensitivity: float = parameter("b", "demand lost per unit of price", "units²/money/time")
    deterioration_rate: float = parameter("θ", "deterioration rate", RATE)
    carrying_rate: float = parameter("I", "holding cost as a share of purchase cost", RATE)
    shortage_cost: float = parameter("s", "shortage cost of a backorder", PER_UNIT_TIME)
    interest_earned: float = parameter("I_e", "interest earned on revenue", RATE)
    interest_charged: float = parameter("I_r", "interest charged on inventory", RATE)
    credit_period: float = parameter("M", "permissible delay in payments", "time")
    discount_rate: float = parameter("d", "time value of money", RATE, ANY)
    inflation: Inflation = parameter("r", "inflation rate", RATE, check_inflation)

    maximise: ClassVar[bool] = True
    _full_last_cycle: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        t = np.linspace(0, self.horizon, 129)
        with np.errstate(all="ignore"):
            # E[J²]/E[J] is the index that revenue sees. It is at least E[J], so demand weighted
            # by price turns negative first, and would turn every cost into a gain.
            index = log_moment(self.inflation, t, t) - log_moment(self.inflation, t)
            negative = index > np.log(np.divide(self.base_demand, self._bp))
        if negative.any():
            raise ValueError(
                f"expected demand, weighted by price, turns negative by time {t[negative][0]:.4g}, "
                f"within the horizon of {self.horizon:g}: inflation lifts price_sensitivity × "
                f"price ({self._bp:g} at time 0) above base_demand ({self.base_demand:g}). "
                "Lower price_sensitivity, the horizon, or the mean or variance of inflation"
            )

    @property
    def _bp(self) -> float:
        return self.price_sensitivity * self.price

    def _worth(self, paid: Array, wanted: Array) -> tuple[Array, Array]:
        """Today's value of one unit of money paid on a date, and of that times a date's demand."""
        discount = self.discount_rate * paid
        money = np.exp(log_moment(self.inflation, paid) - discount)
        lost = np.exp(log_moment(self.inflation, paid, wanted) - discount + np.log(self._bp))
        return money, self.base_demand * money - lost

    def _weights(self, cycles: Cycles) -> Weights:
        def terms(t: Array) -> Weights:
            return *self._worth(t, t), self._worth(t + cycles.length, t)[1]

        return cycles.total(terms)

    def _lot(self, T: Array, k: Array) -> Array:
        opening = stock_needed(k * T, drain=self.deterioration_rate)
        return (self.base_demand - self._bp) * (opening + (1 - k) * T)

    def _flows(self, T: Array, k: Array, weights: Weights) -> Flows:
        p, c, theta, M = self.price, self.unit_cost, self.deterioration_rate, self.credit_period
        # The demand of all cycles, valued at the prices of their own starts, and of their ends.
        orders, now, next_cycle = weights
        x, y = k * T, (1 - k) * T  # time in stock, then time short
        on_credit = np.minimum(x, M)
        financed = stock_area(x - on_credit, drain=theta)  # the stock left once the bill is due
        return {
            "sales": p * (now * x + next_cycle * y),
            "interest_earned": p * self.interest_earned * now * on_credit * (M - on_credit / 2),
            "ordering": -self.order_cost * orders,
            "purchases": -c * (now * stock_needed(x, drain=theta) + next_cycle * y),
            "holding": -c * self.carrying_rate * now * stock_area(x, drain=theta),
            "shortage": -self.shortage_cost / 2 * now * y * y,
            "interest_charged": -c * self.interest_charged * now * financed,
        }
