"""The classic economic order quantity, from its closed formula, which is exact."""

import math
from dataclasses import dataclass

from eoqlib.models._parameters import POSITIVE


@dataclass(frozen=True)
class ClassicSolution:
    """The optimum of the classic EOQ model, as :func:`classic_eoq` returns it.

    Attributes
    ----------
    order_quantity : float
        The units in each order.
    cost_rate : float
        The ordering, holding and shortage cost per unit of time. Purchases are left out.
    cycle_length : float
        The time between orders.
    in_stock_share : float
        The share of a cycle with inventory on hand.

    Examples
    --------
    >>> eoqlib.classic_eoq(order_cost=50, holding_cost=1, demand=100).cycle_length
    1.0
    """

    order_quantity: float
    cost_rate: float
    cycle_length: float
    in_stock_share: float


def classic_eoq(
    order_cost: float, holding_cost: float, demand: float, shortage_cost: float | None = None
) -> ClassicSolution:
    r"""Compute the economic order quantity for constant demand, with or without backorders.

    .. math:: Q = \sqrt{\frac{2AD}{h} \left(1 + \frac{h}{s}\right)}

    Parameters
    ----------
    order_cost : float
        The cost of each order, A.
    holding_cost : float
        The cost of holding one unit for one unit of time, h.
    demand : float
        The units demanded per unit of time, D.
    shortage_cost : float, optional
        The cost of one backorder for one unit of time, s. None or infinity allows no shortage.

    Returns
    -------
    ClassicSolution
        The best order quantity and its cost.

    Raises
    ------
    ValueError
        If an argument is not above 0, or if the result overflows.

    Examples
    --------
    >>> best = eoqlib.classic_eoq(order_cost=8, holding_cost=0.225, demand=1300)
    >>> round(best.order_quantity, 6), round(best.cost_rate, 6)
    (304.04678, 68.410526)
    >>> best = eoqlib.classic_eoq(order_cost=8, holding_cost=0.225, demand=1300, shortage_cost=5)
    >>> round(best.order_quantity, 6), round(best.cost_rate, 6)
    (310.812555, 66.921364)
    """
    A, h = POSITIVE("order_cost", order_cost), POSITIVE("holding_cost", holding_cost)
    D = POSITIVE("demand", demand)
    never_short = shortage_cost is None or shortage_cost == math.inf
    s = math.inf if never_short else POSITIVE("shortage_cost", shortage_cost)
    stretch = 1 + h / s
    Q = math.sqrt(2 * A * D / h * stretch)
    best = ClassicSolution(Q, h * Q / stretch, Q / D, 1 / stretch)
    if not all(0 < number < math.inf for number in vars(best).values()):
        raise ValueError(
            "the order quantity overflows: express the costs and demand in other units"
        )
    return best
