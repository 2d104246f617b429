"""Limits on a cycle: the age that its stock reaches, and the size of its lot."""

from collections.abc import Iterable

import numpy as np

from eoqlib._custom.terms import ROUNDING, Terms
from eoqlib._numerics import Array

#: Each limit, and what a policy that breaks it does.
BREACHES = {
    "shelf_life": "keeps stock for longer than",
    "min_order": "has a lot below",
    "max_order": "has a lot above",
}


def given(terms: Terms) -> list[str]:
    """The names of the limits that are set."""
    return [name for name in BREACHES if getattr(terms, name)]


def written(terms: Terms, names: Iterable[str]) -> str:
    return " and ".join(f"{name}={getattr(terms, name):.10g}" for name in names)


def refuse_if_crossed(terms: Terms) -> None:
    if terms.min_order and terms.max_order and terms.min_order > terms.max_order:
        raise ValueError(f"{written(terms, ['min_order', 'max_order'])} clash: no lot is both")


def broken(terms: Terms, *, oldest: Array, lot: Array) -> dict[str, Array]:
    """For each limit that is set, the cycles that break it."""
    found = {}
    if terms.shelf_life:
        found["shelf_life"] = oldest > terms.shelf_life * (1 + ROUNDING)
    if terms.min_order:
        found["min_order"] = lot < terms.min_order * (1 - ROUNDING)
    if terms.max_order:
        found["max_order"] = ~(lot <= terms.max_order * (1 + ROUNDING))  # overflow does too
    return found


def marks(terms: Terms) -> list[float]:
    """The lots at which there is a break or a limit."""
    return [lot for lot in (*(terms.price_breaks or ()), terms.min_order, terms.max_order) if lot]


def tidied(terms: Terms, lot: Array) -> Array:
    """The lots, with those that only rounding keeps from a break or a limit put exactly on it."""
    for mark in marks(terms):
        lot = np.where(abs(lot - mark) <= ROUNDING * mark, mark, lot)
    return lot
