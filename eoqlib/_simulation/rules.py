"""A model's assumptions as instantaneous rates of demand, deterioration and cost.

Nothing here is integrated, and no cost formula is taken from a model.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import singledispatch
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from eoqlib._numerics import Array, Values
from eoqlib.models._base import Model
from eoqlib.models._contract import Constraints

#: The best lot often sits exactly on a constraint or a price break, and the simulated one differs
#: from it by the integrator's error. So anything within this share of either counts as on it.
TOLERANCE = 1e-7

Basis: TypeAlias = Literal[
    # Paid at once:
    "order",
    "lot",  # the opening stock
    "filled",  # the backlog, when it is handed over
    # Accruing by their level:
    "stock",  # in both warehouses
    "own",  # stock in the owned warehouse
    "rented",  # stock in the rented one
    "overdue",  # stock on hand after its bill is due
    "banked",  # units sold whose revenue earns interest, since their bill is not yet due
    "backlog",
    # Accruing by their rate:
    "made",
    "sales",  # from stock
    "spoilt",
    "lost",
]


class Charge(NamedTuple):
    """A charge of ``price`` for each unit of ``on``, with the discount factor ``discount(t)``.

    ``late`` limits a charge to before (False) or after (True) the switch. ``factor(t)`` lets the
    price of an accruing charge vary. If it is ``at_cost``, the price is a share of what a unit of
    the cycle's lot cost.
    """

    kind: str
    on: Basis
    price: float
    discount: Callable[[Array], Values]
    late: bool | None = None
    factor: Callable[[Array], Values] = lambda t: 1.0
    at_cost: bool = False


@dataclass(frozen=True)
class Rules:
    """Functions of t, the time since a cycle began: an array with one entry for each cycle."""

    demand: Callable[[Array, Array], Values]  # given the stock on hand
    unmet: Callable[[Array], Values]  # demand while out of stock
    charges: list[Charge]
    decay: Callable[[Array], Values] = lambda t: 0.0
    leaving: Callable[[Array], Values] = lambda t: 0.0  # the share of unmet demand that is lost
    switch: float = 0.0  # the age of stock at which deterioration starts, or a charge changes
    decays_early: bool = True  # before the switch too
    shortage_first: bool = False
    full_last_cycle: bool = False
    closing_order: bool = False
    lot: Callable[[float], float] | None = None  # where integrating back from zero cannot find it
    # Hints for the integrator, which change no rule: a size for demand, which may be 0 at times,
    # and the cycles and ages at which something changes suddenly.
    usual_demand: float = 0.0
    breakpoints: tuple[Array, Array] = (np.empty(0, dtype=int), np.empty(0))
    # What only Custom has.
    unit_cost: Callable[[Array], Values] = lambda lot: 1.0  # for the charges that are at cost
    credit_period: float = 0.0
    production_rate: float | None = None
    own_capacity: float | None = None
    rented_decay: Callable[[Array], Values] = lambda t: 0.0
    constraints: Constraints = Constraints()


def discounted(rate: float, start: Array) -> Callable[[Array], Values]:
    """Return the discount factor, as a function of the time since each cycle's start."""
    return lambda t: np.exp(-rate * (start + t))


@singledispatch
def rules(model: Model, start: Array, length: Array) -> Rules:
    """Return the rules of a model, for cycles with these starts and lengths."""
    raise TypeError(f"simulate has no rules for {type(model).__name__}")
