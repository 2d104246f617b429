"""The cash flows of some cycles: their amounts, multiplied by the model's prices."""

import numpy as np

from eoqlib._custom.inventory import CycleAmounts
from eoqlib._custom.keywords import Keywords
from eoqlib._numerics import Array, Values
from eoqlib.models._contract import TOLERANCE
from eoqlib.models._integrals import stream


def costs(model: Keywords, cycles: CycleAmounts) -> dict[str, Array]:
    """Return the present value of each cash flow but the order's. Revenue is negative."""
    amounts, terms, R = cycles.amounts, model._terms, model.net_discount_rate
    unit_cost = mean_unit_cost(model, cycles.lot)
    filled = amounts["backlog"] * np.exp(-R * (cycles.start + cycles.length))
    if terms.production_rate:
        bought = amounts["bought"]
    else:
        bought = amounts["opening"] * np.exp(-R * cycles.start) + filled
    flows = {
        "purchases": unit_cost * bought,
        "holding": amounts["held"],
        "disposal": model.disposal_cost * amounts["spoilt"],
        "shortage": (model.shortage_cost or 0.0) * amounts["backorder_time"],
        "lost_sales": model.lost_sale_cost * amounts["lost"],
    }
    if terms.carrying_rate:
        flows["holding"] = flows["holding"] + terms.carrying_rate * unit_cost * amounts["carried"]
    if terms.price is not None:
        flows["sales"] = -terms.price * (amounts["sold"] + filled)
    if terms.interest_earned:
        banked = amounts["banked"] + filled * stream(terms.credit_period, discount=R)
        revenue = unit_cost if terms.price is None else terms.price
        flows["interest_earned"] = -terms.interest_earned * revenue * banked
    if terms.interest_charged:
        flows["interest_charged"] = terms.interest_charged * unit_cost * amounts["financed"]
    return flows


def mean_unit_cost(model: Keywords, lot: Array) -> Values:
    """Return the mean cost of the units in each lot, after any quantity discount."""
    if not (breaks := model._constraints.price_breaks):
        return model.unit_cost
    mean, before = np.full(lot.shape, model.unit_cost), model.unit_cost
    for least, cost in breaks.items():
        if model._constraints.incremental:
            mean -= (before - cost) * (1 - least / np.maximum(lot, least))
        else:
            mean[lot >= least * (1 - TOLERANCE)] = cost
        before = cost
    return mean


def max_revenue_per_sale(model: Keywords) -> float:
    """Return the most that one sale can earn, interest included, valued when it is paid for."""
    terms, R = model._terms, model.net_discount_rate
    interest = terms.interest_earned * float(stream(terms.credit_period, discount=R))
    return model.unit_cost * interest if terms.price is None else terms.price * (1 + interest)
