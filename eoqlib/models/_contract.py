"""All that the solvers ask of a model. The contributor's page has the same list, as a table."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from typing import Any, ClassVar, NamedTuple, TypeAlias, TypeVar

import numpy as np

from eoqlib._numerics import Array
from eoqlib.models._cycles import Cycles
from eoqlib.models._parameters import POSITIVE, Checked, declared, parameter, record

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

    def max_k(self, T: Array, max_age: Array | None = None) -> Array:
        """Return the greatest k whose stockout is within the shelf life, or within a given age."""
        life = (self.shelf_life or np.inf) if max_age is None else max_age
        return np.where(life * (1 + TOLERANCE) >= T, 1, np.nextafter(life / T, 0))

    def tier(self, lot: Array) -> Array:
        """Return the greatest all-units break that each lot reaches, or 0 if it reaches none."""
        breaks = np.array([0.0, *(() if self.incremental else self.price_breaks or ())])
        return breaks[np.searchsorted(breaks[1:] * (1 - TOLERANCE), lot, side="right")]

    def without(self, name: str) -> "Constraints":
        """Drop one constraint."""
        return Constraints(**self._asdict() | {name: None})

    def loosened(self, ratio: float) -> "Constraints":
        """Bring the price breaks and the limits on a lot within easier reach, by a given ratio."""
        return self._replace(
            min_order=self.min_order and self.min_order / ratio,
            max_order=self.max_order and self.max_order * ratio,
            price_breaks={lot / ratio: cost for lot, cost in (self.price_breaks or {}).items()},
        )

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


Weights: TypeAlias = tuple[Array, ...]
Flows: TypeAlias = dict[str, Array]
M = TypeVar("M", bound="Contract")


class Profile(NamedTuple):
    """What is known of a model's rates over time. The solvers choose their grids by it."""

    #: The dates at which a rate may have a step or a kink.
    breakpoints: Array = np.empty(0)
    #: False if a rate has a step, a kink or a narrow peak, by date or by age.
    is_smooth: bool = True
    #: True if a rate depends on the date, so that each cycle must be integrated by itself.
    is_dated: bool = False
    #: The mean rate of demand. A model that gives it must also have ``_lots``.
    mean_demand: float = 0.0


class Lots(NamedTuple):
    """The lot sizes of all the distinct cycles of a plan, as functions of k."""

    #: The row of the plan that each cycle belongs to.
    row: Array
    #: Takes the indices of some cycles and a k for each, and returns their lot sizes.
    at: Callable[[Array, Array], Array]
    #: Returns each cycle's latest feasible stockout age. That is the shelf life, or later if
    #: nothing sells from then on, since the shelf is then already empty.
    max_age: Callable[[], Array]


class SteadyState(NamedTuple):
    """What solve_steady needs to know of a model whose cycles are all alike."""

    discount_rate: float
    #: Returns the model, prepared for cycles of up to a given length, whatever its horizon is.
    up_to: Callable[[float], Any]
    #: Returns an upper bound on the revenue per unit of time, in cycles of up to a given length.
    max_revenue_rate: Callable[[float], float] = lambda length: 0.0
    #: True if the inventory stays bounded however long a cycle is, as it does in the EPQ model.
    is_inventory_bounded: bool = False


@record
class Contract(Checked, ABC):
    """The interface between a model and the solvers. Only three methods have no default.

    In a batch the parameters are arrays, with one entry for each scenario, so the methods should
    treat them element by element, as they do T and k.
    """

    horizon: float = parameter("H", "planning horizon", "time", POSITIVE)
    order_cost: float = parameter("A", "ordering cost, for each order", "money", POSITIVE)
    unit_cost: float = parameter("p", "purchase cost", "money/unit")

    # The objective.

    @abstractmethod
    def _weights(self, cycles: Cycles) -> Weights:
        """Return sums of discount factors over the cycles' starts, with the orders' sum first."""

    @abstractmethod
    def _flows(self, T: Array, k: Array, weights: Weights) -> Flows:
        """Return the present values of the cash flows of cycles of length T with these weights."""

    @abstractmethod
    def _lot(self, T: Array, k: Array) -> Array:
        """Return the units bought for the first cycle: its opening inventory and its backlog."""

    #: True if the value is a profit, and False if it is a cost.
    maximise: ClassVar[bool] = False
    _shortage_first: ClassVar[bool] = False  # each cycle opens with its shortage, whose share is k
    _full_last_cycle: ClassVar[bool] = False  # the last cycle is evaluated at k = 1
    _closing_order: ClassVar[bool] = False  # there is one more order, at the horizon
    _only_k: ClassVar[float | None] = None  # the value of k, if the model allows only one

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        if vars(cls).get("maximize") is True and not cls.maximise:
            raise TypeError(f"{cls.__name__} sets maximize, which has no effect. Write maximise")

    # The constraints and the breakpoints.

    #: ``_flows`` must read these. Under each one's name it returns 0, or +inf if that is violated.
    _constraints: ClassVar[Constraints] = Constraints()
    _profile: ClassVar[Profile] = Profile()

    def _lots(self, T: Array, weights: Weights) -> Lots:
        """Return the lots of the cycles of a plan. Only a model with constraints needs this."""
        raise NotImplementedError

    # Hints that save time or memory. The lower bound must be valid, or the answer may be wrong.

    def _floor(self, shortest: Array, longest: Array) -> Array:
        """Return a lower bound on the objective of any policy whose cycle length is in range."""
        return np.full(np.shape(longest), -np.inf)

    def _load(self, n: Array) -> Array:
        """Return the memory that the weights of n cycles take, where a few numbers count as 1."""
        return np.ones(n.shape)

    #: True if the parameters may be arrays, so that models can be solved as a batch.
    _takes_arrays: ClassVar[bool] = True

    # What solve_steady, choose and sensitivity ask for.

    def _steady_state(self) -> SteadyState:
        """Describe the model with no horizon, or raise an error that says why there is none."""
        raise TypeError(
            "solve_steady needs one discount rate and cycles that are all alike. It takes Rajoria, "
            f"UthayakumarGeetha and Custom, not {type(self).__name__}"
        )

    def _extra_parameters(self) -> Mapping[str, float]:
        """Return the numbers that ``replace`` can change, apart from the declared parameters."""
        return {}

    def _parameters_in_use(self) -> dict[str, Any]:
        """Return the parameters that sensitivity changes when it is given no names."""
        return {name: getattr(self, name) for name in declared(type(self))}


def with_cached(model: M, **values: Any) -> M:
    """Copy a model with all that it has cached, and replace some of those cached values."""
    other = copy(model)
    vars(other).update(vars(model), **values)
    return other


def with_constraints(model: M, constraints: Constraints) -> M:
    """Copy a model and give it other constraints. Its parameters and functions stay the same."""
    return with_cached(model, _constraints=constraints)
