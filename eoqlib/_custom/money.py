"""From the amounts of some cycles to their cash flows."""

from typing import NamedTuple

import numpy as np

from eoqlib._custom import breaks, takings
from eoqlib._custom.cycles import Played
from eoqlib._custom.terms import Terms
from eoqlib._numerics import Array


class Prices(NamedTuple):
    """What a model charges for each amount."""

    order_cost: float
    unit_cost: float
    disposal_cost: float
    shortage_cost: float
    lost_sale_cost: float
    discount: float
    terms: Terms

    def loss(self, cycles: Played, priced_as: Array | None = None) -> Array:
        """Each cycle's order and other costs, less its takings, whatever limits it breaks."""
        orders = self.order_cost * np.exp(-self.discount * cycles.start)
        return sum(self.costs(cycles, priced_as).values(), orders)

    def costs(self, cycles: Played, priced_as: Array | None = None) -> dict[str, Array]:
        """The present value of each cycle's cash flows, apart from its order. Takings are negative.

        A lot's units cost what its size earns, or what a lot of the size ``priced_as`` would.
        """
        amounts, terms, R = cycles.amounts, self.terms, self.discount
        lot = cycles.lot if priced_as is None else priced_as
        unit_cost = breaks.cost_of_a_unit(terms, self.unit_cost, lot)
        filled = amounts["backlog"] * np.exp(-R * (cycles.start + cycles.length))
        if terms.production_rate:
            bought = amounts["bought"]
        else:
            bought = amounts["opening"] * np.exp(-R * cycles.start) + filled
        holding = amounts["held"]
        if terms.carrying_rate:
            holding = holding + terms.carrying_rate * unit_cost * amounts["carried"]
        trade = takings.flows(terms, amounts, filled=filled, unit_cost=unit_cost, discount=R)
        return {
            "purchases": unit_cost * bought,
            "holding": holding,
            "disposal": self.disposal_cost * amounts["spoilt"],
            "shortage": self.shortage_cost * amounts["owed"],
            "lost_sales": self.lost_sale_cost * amounts["lost"],
        } | {name: -size if name in takings.RECEIVED else size for name, size in trade.items()}
