"""A model's assumptions as rules of the moment: what sells, what spoils, what is charged.

Nothing here is integrated, and nothing is read from a model but its parameters.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import singledispatch
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from eoqlib._numerics import Array, Values
from eoqlib.models._base import Model

Basis: TypeAlias = Literal[
    # Paid at once:
    "order",
    "lot",  # the opening stock
    "filled",  # the backlog, when it is handed over
    # Accruing by their level:
    "stock",  # in both stores
    "own",  # stock in the shop's own store
    "rented",  # stock in the rented one
    "overdue",  # stock on hand after its bill is due
    "takings",  # units sold whose bill is not yet due
    "backlog",
    # Accruing by their rate:
    "made",
    "sales",  # from stock
    "spoilt",
    "lost",
]


class Charge(NamedTuple):
    """``price`` for each unit of ``on``; ``worth(t)`` turns that, at time t, into today's money.

    ``late`` limits a charge to before (False) or after (True) the switch. ``factor(t)`` lets the
    price of an accruing charge vary. If it is ``at_cost``, the price is a share of what a unit of
    the cycle's lot cost.
    """

    kind: str
    on: Basis
    price: float
    worth: Callable[[Array], Values]
    late: bool | None = None
    factor: Callable[[Array], Values] = lambda t: 1.0
    at_cost: bool = False


class Limits(NamedTuple):
    """What no cycle may break, under the names of Custom's keywords."""

    shelf_life: float | None = None
    min_order: float | None = None
    max_order: float | None = None


@dataclass(frozen=True)
class Rules:
    """Functions of t, the time since a cycle began: an array with one entry for each cycle."""

    demand: Callable[[Array, Array], Values]  # given the stock on hand
    unmet: Callable[[Array], Values]  # demand while out of stock
    charges: list[Charge]
    decay: Callable[[Array], Values] = lambda t: 0.0
    leaving: Callable[[Array], Values] = lambda t: 0.0  # the share of unmet demand that is lost
    switch: float = 0.0  # the age of stock at which spoiling starts, or a charge changes
    decays_early: bool = True  # before the switch too
    shortage_first: bool = False
    full_last_cycle: bool = False
    closing_order: bool = False
    lot: Callable[[float], float] | None = None  # where integrating back from zero cannot find it
    # Hints for the integrator, which change no rule: a size for demand, which may be 0 at times,
    # and the cycles and ages at which something changes suddenly.
    usual_demand: float = 0.0
    sudden: tuple[Array, Array] = (np.empty(0, dtype=int), np.empty(0))
    # What only Custom has.
    unit_cost: Callable[[Array], Values] = lambda lot: 1.0  # for the charges that are at cost
    credit_period: float = 0.0
    production_rate: float | None = None
    own_capacity: float | None = None
    rented_decay: Callable[[Array], Values] = lambda t: 0.0
    limits: Limits = Limits()


def discounted(rate: float, start: Array) -> Callable[[Array], Values]:
    """What money paid at a time in each cycle is worth today."""
    return lambda t: np.exp(-rate * (start + t))


@singledispatch
def rules(model: Model, start: Array, length: Array) -> Rules:
    """The rules of a model, for cycles with these starts and lengths."""
    raise TypeError(f"simulate has no rules for {type(model).__name__}")
