"""What a reader would write without eoqlib for a real shop: quad, brentq, and a loop over n.

The shop is the one in :func:`shop`, with the spoiling integrated on paper.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from math import exp, expm1
from typing import Any

from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

import eoqlib

R, BULK = 0.07, 120
#: The cost of a cycle at its start, from that date, its length, and the age when stock runs out.
Cycle = Callable[[float, float, float], float]


def shop(terms: dict[str, Any]) -> eoqlib.Custom:
    return eoqlib.Custom(
        horizon=3,
        demand=demand,
        order_cost=70,
        unit_cost=4,
        holding_cost=1.5,
        deterioration_rate=lambda age: 0.4 * age,
        shortage_cost=5,
        net_discount_rate=R,
        **terms,
    )


def demand(t: float) -> float:
    return 100 + 50 * t


def _demanded(start: float, since: float, until: float) -> float:
    return (until - since) * demand(start + (since + until) / 2)


def _stock(start: float, x: float, age: float) -> float:
    bought = quad(lambda u: demand(start + u) * exp(0.2 * u * u), age, x)[0]
    return bought * exp(-0.2 * age * age)


def _worth(flow: Callable[[float], float], since: float, until: float) -> float:
    return quad(lambda age: flow(age) * exp(-R * age), since, until)[0]


def _lot(start: float, T: float, x: float) -> float:
    return _stock(start, x, 0) + _demanded(start, x, T)


def _plain(start: float, T: float, x: float, unit_cost: float = 4) -> float:
    bought = _stock(start, x, 0) + _demanded(start, x, T) * exp(-R * T)
    held, owed = _worth(partial(_stock, start, x), 0, x), _worth(partial(_demanded, start, x), x, T)
    return 70 + unit_cost * bought + 1.5 * held + 5 * owed


def _credit(start: float, T: float, x: float) -> float:
    def takings(banked_for: float) -> float:
        return 9 * (1 - 0.1 * expm1(-R * banked_for) / R)

    due = min(0.25, x)
    early = _worth(lambda age: demand(start + age) * takings(0.25 - age), 0, due)
    late = _worth(lambda age: 9 * demand(start + age) - 0.6 * _stock(start, x, age), due, x)
    filled = _demanded(start, x, T) * exp(-R * T) * takings(0.25)
    return _plain(start, T, x) - early - late - filled


def _bulk(start: float, T: float, x: float) -> float:
    return _plain(start, T, x, 3.8 if _lot(start, T, x) >= BULK * (1 - 1e-10) else 4)


def _production(start: float, T: float, x: float) -> float:
    def building(age: float) -> float:
        made = quad(lambda u: (400 - demand(start + u)) * exp(0.2 * u * u), 0, age)[0]
        return made * exp(-0.2 * age * age)

    stop = brentq(lambda age: building(age) - _stock(start, x, age), 0, x)
    restart = T - _demanded(start, x, T) / 400
    bought = 400 * (exp(-R * restart) - exp(-R * T) - expm1(-R * stop)) / R
    held = _worth(building, 0, stop) + _worth(partial(_stock, start, x), stop, x)
    cleared = _worth(lambda age: 400 * (age - restart), restart, T)
    return 70 + 4 * bought + 1.5 * held + 5 * (_worth(partial(_demanded, start, x), x, T) - cleared)


def _rented(start: float, T: float, x: float) -> float:
    def rented(age: float) -> float:
        return _stock(start, x, age) - 80 * exp(-0.2 * age * age)

    emptied = brentq(rented, 0, x) if rented(0) > 0 else 0
    return _plain(start, T, x) + (2.5 - 1.5) * _worth(rented, 0, emptied)


#: Custom's keywords for each case, and the reader's own cost of a cycle.
CASES: dict[str, tuple[dict[str, Any], Cycle]] = {
    "a price and trade credit": (
        {"price": 9, "credit_period": 0.25, "interest_earned": 0.1, "interest_charged": 0.15},
        _credit,
    ),
    "a price break and a shelf life": ({"price_breaks": {BULK: 3.8}, "shelf_life": 0.8}, _bulk),
    "production": ({"production_rate": 400}, _production),
    "a rented warehouse": ({"own_capacity": 80, "rented_holding_cost": 2.5}, _rented),
}


def solve(case: str, most: int) -> float:
    """The best value over n = 1, ..., most."""
    terms, cycle = CASES[case]

    def cost(n: int, k: float) -> float:
        T = 3 / n
        shares = enumerate([float(k)] * (n - 1) + [1])
        return sum(cycle(j * T, T, share * T) * exp(-R * j * T) for j, share in shares)

    def least(n: int) -> float:
        jumps = _jumps(n) if "price_breaks" in terms else []
        search = partial(minimize_scalar, method="bounded", options={"xatol": 1e-8})
        within = [search(partial(cost, n), bounds=ends).fun for ends in pairwise([0, *jumps, 1])]
        return min(within + [cost(n, k) for k in jumps])

    best = min(least(n) for n in range(1, most + 1) if 3 / n <= terms.get("shelf_life", 3))
    return -best if "price" in terms else best


def _jumps(n: int) -> list[float]:
    """The k at which each cycle's lot reaches the break."""
    T = 3 / n

    def beyond(start: float, k: float) -> float:
        return _lot(start, T, k * T) - BULK

    curves = [partial(beyond, j * T) for j in range(n - 1)]
    return sorted(brentq(curve, 0, 1) for curve in curves if curve(0) < 0 < curve(1))
