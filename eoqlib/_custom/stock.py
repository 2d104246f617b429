"""What demand causes if it finds stock: units bought at the delivery, held, and partly spoilt."""

import numpy as np

from eoqlib._custom.survey import Rates
from eoqlib._numerics import Array
from eoqlib._numerics.panels import Panels


def caused(panels: Panels, rates: Rates, *, sensitivity: float, worth: Array) -> dict[str, Array]:
    """The amounts that the demand at each node causes. Money paid there is ``worth`` this today.

    ``opening`` is in units. ``held`` is in today's money, and ``spoilt`` in units at today's worth.
    """
    # A unit on hand at this age was exp(drained) units at the delivery.
    drained = panels.running(rates.deterioration_rate + sensitivity)
    # No demand needs no stock, even where exp overflows.
    opening = np.where(rates.demand > 0, rates.demand * np.exp(drained), 0)
    # Those units are on hand at every earlier age, less what has drained away by then.
    left = np.exp(-drained) * worth
    return {
        "opening": opening,
        "held": opening * panels.running(rates.holding_cost * left),
        "spoilt": opening * panels.running(rates.deterioration_rate * left),
    }
