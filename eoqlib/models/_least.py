"""The least that some cash flows can be worth. Floors are made of these."""

import numpy as np

from eoqlib._numerics import Array, Values
from eoqlib.models._contract import Contract
from eoqlib.models._integrals import stream


def least_worth(lasting: Values, *, discount: Values, within: Array, growth: Values = 0.0) -> Array:
    """The least that a stream is worth, if each part is paid ``within`` this long of its date."""
    return stream(lasting, discount=discount, growth=growth) * np.exp(-np.abs(discount) * within)


def least_ordering(model: Contract, discount: float, longest: Array) -> Array:
    """The least that the orders cost, if there is one at least once in every ``longest``."""
    worth = least_worth(model.horizon, discount=discount, within=longest)
    return model.order_cost / longest * worth


def bought_or_lost(bought: Values, lost: Values, waiting: Values) -> Array:
    """The least that a unit of demand costs, if at least a share ``waiting`` waits for stock."""
    return np.minimum(bought, waiting * bought + (1 - waiting) * lost)
