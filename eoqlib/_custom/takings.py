"""What sales bring in, and the interest that trade credit earns and costs."""

import numpy as np

from eoqlib._custom.terms import Terms
from eoqlib._numerics import Array, Values
from eoqlib.models._integrals import stream

#: The cash flows that are received. All others are paid.
RECEIVED = ("sales", "interest_earned")


def per_sale(terms: Terms, age: Array, discount: float) -> dict[str, Values]:
    """What a sale from stock at each age adds to the amounts that the terms need.

    ``sold`` counts it, and ``banked`` counts the time for which its takings earn interest.
    """
    found: dict[str, Values] = {}
    if terms.price is not None:
        found["sold"] = 1.0
    if terms.interest_earned:
        found["banked"] = stream(np.maximum(terms.credit_period - age, 0), discount=discount)
    return found


def per_unit_held(terms: Terms, age: Array) -> dict[str, Values]:
    """``financed`` counts the stock that is on hand after the bill is due."""
    return {"financed": age > terms.credit_period} if terms.interest_charged else {}


def flows(
    terms: Terms, amounts: dict[str, Array], *, filled: Array, unit_cost: Values, discount: float
) -> dict[str, Array]:
    """The size of each flow. ``filled`` is the backlog, at the worth of the cycle's end."""
    found = {}
    if terms.price is not None:
        found["sales"] = terms.price * (amounts["sold"] + filled)
    if terms.interest_earned:
        banked = amounts["banked"] + filled * stream(terms.credit_period, discount=discount)
        takings = unit_cost if terms.price is None else terms.price
        found["interest_earned"] = terms.interest_earned * takings * banked
    if terms.interest_charged:
        found["interest_charged"] = terms.interest_charged * unit_cost * amounts["financed"]
    return found


def most_per_sale(terms: Terms, unit_cost: float, discount: float) -> float:
    """The most that one sale can bring in, interest included, at the worth of its payment."""
    interest = terms.interest_earned * float(stream(terms.credit_period, discount=discount))
    return unit_cost * interest if terms.price is None else terms.price * (1 + interest)
