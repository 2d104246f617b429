"""Constraints on a cycle, and the price breaks that act like them, as the solvers see them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from eoqlib._numerics import Array

#: A lot or an age that misses a constraint or a break by less than this share counts as on it.
TOLERANCE = 1e-9
#: A solver that wants a lot exactly on a constraint or a break aims this share to its good side.
MARGIN = 2e-12

#: Each constraint, and what a policy that violates it does.
VIOLATIONS = {
    "shelf_life": "keeps inventory for longer than",
    "min_order": "has a lot below",
    "max_order": "has a lot above",
}


class Constraints(NamedTuple):
    """The limits on a cycle's inventory age and lot size, and the lot sizes that change the price.

    An all-units price break makes the objective jump, so the solvers treat each price as a problem
    of its own, with the break as a constraint. The fields mean what Custom's keywords do.
    """

    shelf_life: float | None = None
    min_order: float | None = None
    max_order: float | None = None
    price_breaks: Mapping[float, float] | None = None
    incremental: bool = False

    @property
    def names(self) -> list[str]:
        """The names of the constraints that are set. Price breaks are not among them."""
        return [name for name in VIOLATIONS if getattr(self, name)]

    @property
    def are_absent(self) -> bool:
        """Whether there is neither a constraint nor a price break."""
        return not (self.names or self.price_breaks)

    @property
    def critical_lots(self) -> list[float]:
        """The lot sizes at which there is a price break or a constraint."""
        return [lot for lot in (*(self.price_breaks or ()), self.min_order, self.max_order) if lot]

    def describe(self, names: Iterable[str]) -> str:
        """Write some of the constraints as the reader gave them, for a message."""
        return " and ".join(f"{name}={getattr(self, name):.10g}" for name in names)

    def slack(self, *, age: Array, lot: Array) -> dict[str, Array]:
        """Return each constraint's slack as a share of its limit. It is negative if violated."""
        slack = {}
        if self.shelf_life:
            slack["shelf_life"] = 1 - age / self.shelf_life
        if self.min_order:
            slack["min_order"] = lot / self.min_order - 1
        if self.max_order:
            slack["max_order"] = np.where(np.isnan(lot), -np.inf, 1 - lot / self.max_order)
        return slack

    def violated(self, *, age: Array, lot: Array) -> dict[str, Array]:
        """Mark, for each constraint, the cycles that violate it by more than the tolerance."""
        return {name: x < -TOLERANCE for name, x in self.slack(age=age, lot=lot).items()}

    def max_k(self, T: Array) -> Array:
        """Return the greatest k that the shelf life allows in a cycle of each length."""
        life = self.shelf_life or np.inf
        return np.where(life * (1 + TOLERANCE) >= T, 1, np.nextafter(life / T, 0))

    def tier(self, lot: Array) -> Array:
        """Return the greatest all-units break that each lot reaches, or 0 if it reaches none."""
        breaks = np.array([0.0, *(() if self.incremental else self.price_breaks or ())])
        return breaks[np.searchsorted(breaks[1:] * (1 - TOLERANCE), lot, side="right")]

    def without(self, name: str) -> "Constraints":
        """Drop one constraint."""
        return Constraints(**self._asdict() | {name: None})

    def relaxed_at(self, tier: float) -> "Constraints":
        """Drop the constraints, and give every lot the price of one tier, whatever its size."""
        if self.incremental or not self.price_breaks:
            return Constraints(price_breaks=self.price_breaks, incremental=self.incremental)
        return Constraints(price_breaks={0.0: self.price_breaks[tier]} if tier else None)

    def rounded(self, lot: Array) -> Array:
        """Put the lots that are within the tolerance of a break or a limit exactly on it."""
        for critical in self.critical_lots:
            lot = np.where(abs(lot - critical) <= TOLERANCE * critical, critical, lot)
        return lot
