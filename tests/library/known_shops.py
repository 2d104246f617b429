"""A shop, some terms to add to it, and values that were found without the library."""

BASE = {
    "horizon": 3, "order_cost": 70, "unit_cost": 4, "holding_cost": 1.5, "shortage_cost": 5,
    "net_discount_rate": 0.07, "demand": lambda t: 100 + 50 * t,
    "deterioration_rate": lambda age: 0.4 * age,
}  # fmt: skip
IMPATIENT = {"lost_sale_cost": 8, "backlog_fraction": lambda wait: 1 / (1 + 2 * wait)}
CREDIT = {"credit_period": 0.25, "interest_earned": 0.1, "interest_charged": 0.15}
BREAKS = {"carrying_rate": 0.2, "price_breaks": {120: 3.8, 160: 3.5}}
RENTED = {"own_capacity": 80, "rented_holding_cost": 2.5, "rented_deterioration_rate": 0.1}

#: Some terms, and the shop's value(4, 0.8) with them, from solving its differential equations.
VALUES = [
    ({}, 2446.5434),
    ({"price": 9, "stock_sensitivity": 0.2, **IMPATIENT}, 1772.6328),
    (CREDIT, 2464.7413),
    (CREDIT | {"price": 9}, 1747.5622),
    (BREAKS, 2447.3559),
    (BREAKS | {"incremental": True}, 2535.9236),
    ({"production_rate": 400}, 2306.6021),
    (RENTED, 2474.2246),
]
