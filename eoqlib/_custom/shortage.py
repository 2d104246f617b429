"""What demand causes if it finds no stock: some of it waits, and the rest is lost."""

from eoqlib._custom.survey import Rates
from eoqlib._numerics import Array
from eoqlib.models._integrals import stream


def caused(rates: Rates, *, wait: Array, discount: float, worth: Array) -> dict[str, Array]:
    """The amounts that the demand at each node causes. Money paid there is ``worth`` this today.

    ``backlog`` is in units. ``owed`` is in units times their wait, and ``lost`` in units, both at
    today's worth.
    """
    backlog = rates.demand * rates.backlog_fraction
    return {
        "backlog": backlog,
        "owed": backlog * worth * stream(wait, discount=discount),
        "lost": rates.demand * (1 - rates.backlog_fraction) * worth,
    }
