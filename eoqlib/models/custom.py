"""Any model of this family, from its assumptions."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from eoqlib.models import _floors
from eoqlib.models._base import DEMAND, PER_UNIT, PER_UNIT_TIME, RATE, Flows, Model
from eoqlib.models._cycle_costs import CycleCosts
from eoqlib.models._cycles import Cycles
from eoqlib.models._functions import VARIABLES, Formula, Function, Named, NumberOrFunction
from eoqlib.models._integrals import Array
from eoqlib.models._parameters import (
    ANY,
    NON_NEGATIVE,
    SHARE,
    check_names,
    declared,
    parameter,
    record,
)
from eoqlib.models._plan import blocks
from eoqlib.models._scan import Scan

_OF_TIME, _OF_WAIT = NumberOrFunction(("t", "age")), NumberOrFunction(("wait",), SHARE)
_FUNCTIONS = ("demand", "holding_cost", "deterioration_rate", "backlog_fraction")


def _cost_or_none(name: str, value: Any) -> float | None:
    return None if value is None else NON_NEGATIVE(name, value)


def _true_or_false(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


@record
class Custom(Model):
    """Cost under your own rules for demand, spoiling, holding and waiting.

    A function asks for what it needs by the names of its arguments. ``t`` is the date, ``age`` the
    time since the cycle's delivery, and ``wait`` the time until the next one. Any other name comes
    from ``parameters``. It is given one number at a time, so it may use ``math`` and ``if``.

    The opening stock is paid for at a cycle's start, and the backlog at its end. The other costs
    accrue. Without a ``closing_order`` the last cycle has no shortage, so k has no effect when n
    is 1. Values are right to six digits, also across kinks and steps, or else refused.
    A feature narrower than 1/4000 of the horizon can be missed.

    >>> shop = eoqlib.Custom(
    ...     horizon=3, order_cost=70, unit_cost=4, holding_cost=1.5, net_discount_rate=0.07,
    ...     demand=lambda t, growth: 100 + growth * t,
    ...     deterioration_rate=lambda age: 0.4 * age,
    ...     shortage_cost=5, lost_sale_cost=8, backlog_fraction=lambda wait: 1 / (1 + 2 * wait),
    ...     parameters={"growth": 50},
    ... )
    >>> eoqlib.solve(shop).n, eoqlib.solve(shop.replace(growth=200)).n
    (5, 7)
    """

    unit_cost: float = parameter("p", "purchase cost", PER_UNIT, default=0.0)
    demand: Formula = parameter("D", "rate of demand, in stock or out", DEMAND, _OF_TIME)
    holding_cost: Formula = parameter("h", "cost of holding stock", PER_UNIT_TIME, _OF_TIME)
    stock_sensitivity: float = parameter("b", "extra demand per unit in stock", RATE, default=0.0)
    deterioration_rate: Formula = parameter(
        "θ", "rate at which stock spoils once it starts", RATE, _OF_TIME, default=0.0
    )
    fresh_time: float = parameter("t_d", "age at which spoiling starts", "time", default=0.0)
    disposal_cost: float = parameter("w", "cost of a unit as it spoils", PER_UNIT, default=0.0)
    shortage_cost: float | None = parameter(
        "s", "cost of a waiting backorder; None allows no shortage", PER_UNIT_TIME, _cost_or_none,
        default=None,
    )  # fmt: skip
    backlog_fraction: Formula = parameter(
        "δ", "share of unmet demand that waits", "share", _OF_WAIT, default=1.0
    )
    lost_sale_cost: float = parameter("π", "cost of a lost sale", PER_UNIT, default=0.0)
    net_discount_rate: float = parameter(
        "R", "discount rate less inflation", RATE, ANY, default=0.0
    )
    closing_order: bool = parameter(
        "", "whether the last cycle may run short, with one more order at the horizon", "",
        _true_or_false, default=False,
    )  # fmt: skip
    parameters: Mapping[str, float] = parameter(
        "", "named numbers for the functions", "", Named, default=None
    )

    _stacks: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in self.parameters:
            if not str(name).isidentifier() or name in (*VARIABLES, *declared(type(self))):
                raise ValueError(
                    f"parameters cannot have the name {name!r}. Use a Python name other than t, "
                    "age, wait and Custom's own keywords"
                )
        _ = self._scan  # so that a bad function is refused now

    def replace(self, **changes: Any) -> Self:
        """A copy with some keywords, or some of the named ``parameters``, changed."""
        named = Named("parameters", changes.get("parameters", self.parameters))
        check_names(
            type(self), changes.keys() - self.__dataclass_fields__.keys(), TypeError, also=named
        )
        self._scan.refuse_if_changed(but=changes)
        moved = {name: changes.pop(name) for name in named if name in changes}
        return super().replace(**changes | {"parameters": {**named, **moved}})

    def __getstate__(self) -> dict[str, Any]:
        return super()._settings()  # the fields, without what is worked out from them

    def _rates(self, start: Array, length: Array, age: Array) -> Array:
        """Demand, holding cost, spoiling and the share who wait, at ages of some cycles."""
        demand, holding_cost, deterioration_rate, backlog_fraction = self._functions.values()
        t = np.minimum(start + age, np.nextafter(self.horizon, 0))
        spoiling, stale = np.zeros(age.shape), age > self.fresh_time
        spoiling[stale] = deterioration_rate(t=t[stale], age=age[stale])
        staying = backlog_fraction(wait=np.maximum(length - age, 1e-16 * length))
        return np.array([demand(t=t, age=age), holding_cost(t=t, age=age), spoiling, staying])

    def _weights(self, cycles: Cycles) -> tuple[Any, ...]:
        """The orders' weight, the cycles' costs, and the row and number of copies of those."""
        self._scan.refuse_if_changed()
        orders = np.asarray(cycles.discounted(self.net_discount_rate))
        if self._uses_date:
            rows = np.arange(orders.size).reshape(orders.shape)
            return orders, CycleCosts(self, cycles), rows, 1.0
        # Every cycle is then a copy of one that starts today.
        lengths, rows = np.unique(cycles.length, return_inverse=True)
        costs = CycleCosts(self, Cycles(0.0, lengths, 1))
        return orders, costs, rows.reshape(cycles.length.shape), orders

    def _flows(self, T: Array, k: Array, weights: tuple[Any, ...]) -> Flows:
        orders, costs, rows, copies = weights
        amounts = costs.amounts(rows, k)
        return {
            "ordering": self.order_cost * orders,
            "purchases": self.unit_cost * copies * (amounts["opening"] + amounts["backlog"]),
            "holding": copies * amounts["held"],
            "disposal": self.disposal_cost * copies * amounts["spoilt"],
            "shortage": (self.shortage_cost or 0.0) * copies * amounts["owed"],
            "lost_sales": self.lost_sale_cost * copies * amounts["lost"],
        }

    def _lot(self, T: Array, k: Array) -> Array:
        lots = np.empty(len(T))
        for rows in blocks(self, np.ones(len(T), dtype=int)):
            costs = CycleCosts(self, Cycles(0.0, T[rows], 1))
            units = costs.amounts(np.arange(len(T[rows])), k[rows], valued=False)
            lots[rows] = units["opening"] + units["backlog"]
        return lots

    _floor = _floors.custom

    # The rest tells the solver about this model.

    @cached_property
    def _functions(self) -> dict[str, Function]:
        kinds = declared(type(self))
        return {
            name: Function(name, getattr(self, name), kinds[name].check, self.parameters)
            for name in _FUNCTIONS
        }

    @cached_property
    def _scan(self) -> Scan:
        scan = Scan()
        with np.errstate(all="ignore"):
            for name, function in self._functions.items():
                scan.add(function, self.horizon, self.fresh_time * (name == "deterioration_rate"))
        return scan

    @property
    def _uses_date(self) -> bool:
        return any("t" in function.uses for function in self._functions.values())

    @property
    def _closing_order(self) -> bool:  # type: ignore[override]
        return self.closing_order

    @property
    def _full_last_cycle(self) -> bool:  # type: ignore[override]
        return not self.closing_order

    @property
    def _only_k(self) -> float | None:
        return 1.0 if self.shortage_cost is None else None

    @property
    def _is_rough(self) -> bool:
        return self._scan.is_sudden

    @property
    def _panels_per_cycle(self) -> int:
        return 1 + len(self._scan.cuts["age"]) + len(self._scan.cuts["wait"])

    def _load(self, n: Array) -> Array:
        cycles = n if self._uses_date else np.ones(n.shape)
        return (cycles * self._panels_per_cycle + len(self._scan.cuts["t"])) / 16

    def _settings(self) -> dict[str, Any]:
        """What is in use: a percentage of 0 or of None changes nothing."""
        given = {name: value for name, value in super()._settings().items() if value}
        if self.backlog_fraction == 1:
            del given["backlog_fraction"]
        given.pop("closing_order", None)
        given.pop("parameters", None)
        return {**given, **self.parameters}
