"""Any model of this family, from its assumptions."""

from collections.abc import Mapping
from contextvars import ContextVar
from functools import cached_property
from typing import Any, Self

import numpy as np

from eoqlib import _html, _messages
from eoqlib._custom import doubts
from eoqlib._custom.arguments import VARIABLES, Offer, Source
from eoqlib._custom.cycles import Amounts, Played, Runs
from eoqlib._custom.functions import Formula, Function, Named, NumberOrFunction
from eoqlib._custom.survey import Rates, Survey
from eoqlib._numerics import Array
from eoqlib.models._base import DEMAND, PER_UNIT, PER_UNIT_TIME, RATE, Flows, Model
from eoqlib.models._cycles import Cycles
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

_OF_TIME, _OF_WAIT = NumberOrFunction(("t", "age")), NumberOrFunction(("wait",), SHARE)
# The names that replace is changing, while it makes a copy.
_replacing: ContextVar[frozenset[str] | None] = ContextVar("replacing", default=None)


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
    time since the cycle's delivery, and ``wait`` the time until the next one. Any other name is
    given its entry in ``parameters``, or else keeps its own default or its value from
    ``functools.partial``. An argument with none of these takes the keyword of its name, if that is
    a number. A function is given one number at a time, so it may use ``math`` and ``if``. The
    model's display shows what each one takes, and anything that has no effect or has two possible
    meanings gets a warning.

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

    def __new__(cls, *_: Any, **keywords: Any) -> Self:
        model, replaced = super().__new__(cls, **keywords), _replacing.get()
        vars(model)["_written"] = frozenset(keywords) if replaced is None else replaced
        return model

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in self.parameters:
            if not str(name).isidentifier() or name in (*VARIABLES, *declared(type(self))):
                raise ValueError(
                    f"parameters cannot have the name {name!r}. Use a Python name other than t, "
                    "age, wait and Custom's own keywords"
                )
        survey = self._first_survey  # a bad function is refused now
        for message in doubts.warnings(survey, self._offer, vars(self).pop("_written")):
            _messages.warn(message)

    def replace(self, **changes: Any) -> Self:
        """A copy with some keywords, or some of the named ``parameters``, changed."""
        named = Named("parameters", changes.get("parameters", self.parameters))
        unknown = changes.keys() - self.__dataclass_fields__.keys()
        check_names(type(self), unknown, TypeError, also=named)
        self._first_survey.refuse_if_changed(but=changes)
        token = _replacing.set(frozenset(changes))
        moved = {name: changes.pop(name) for name in named if name in changes}
        try:
            return super().replace(**changes | {"parameters": {**named, **moved}})
        finally:
            _replacing.reset(token)

    # What a policy costs.

    def _weights(self, cycles: Cycles) -> tuple[Any, ...]:
        """The orders' weight, some runs of cycles, each row's run, and what its copies weigh."""
        self._survey.refuse_if_changed()
        orders = np.asarray(cycles.discounted(self.net_discount_rate))
        if self._dated:
            return orders, self._runs(cycles), np.arange(orders.size).reshape(orders.shape), 1.0
        # Every cycle is then a copy of one that starts today.
        lengths, run = np.unique(cycles.length, return_inverse=True)
        return orders, self._runs(Cycles(0.0, lengths, 1)), run.reshape(cycles.length.shape), orders

    def _flows(self, T: Array, k: Array, weights: tuple[Any, ...]) -> Flows:
        orders, runs, run, copies = weights
        costs = runs.total(self._costs, run, k)
        return {"ordering": self.order_cost * orders} | {
            name: copies * cost for name, cost in costs.items()
        }

    def _costs(self, cycles: Played) -> Flows:
        """The present value of each cash flow of each cycle, apart from its order."""
        amounts, R = cycles.amounts, self.net_discount_rate
        at_start, at_end = np.exp(-R * cycles.start), np.exp(-R * (cycles.start + cycles.length))
        bought = amounts["opening"] * at_start + amounts["backlog"] * at_end
        return {
            "purchases": self.unit_cost * bought,
            "holding": amounts["held"],
            "disposal": self.disposal_cost * amounts["spoilt"],
            "shortage": (self.shortage_cost or 0.0) * amounts["owed"],
            "lost_sales": self.lost_sale_cost * amounts["lost"],
        }

    def _lot(self, T: Array, k: Array) -> Array:
        def lot(cycles: Played) -> Amounts:
            return {"lot": cycles.amounts["opening"] + cycles.amounts["backlog"]}

        lots = np.empty(len(T))
        for rows in blocks(self, np.ones(len(T), dtype=int)):
            first_cycles = self._runs(Cycles(0.0, T[rows], 1))
            lots[rows] = first_cycles.total(lot, np.arange(len(T[rows])), k[rows])["lot"]
        return lots

    def _runs(self, cycles: Cycles) -> Runs:
        b, R = self.stock_sensitivity, self.net_discount_rate
        return Runs(cycles, self._survey, stock_sensitivity=b, discount=R)

    @property
    def _closing_order(self) -> bool:  # type: ignore[override]
        return self.closing_order

    @property
    def _full_last_cycle(self) -> bool:  # type: ignore[override]
        return not self.closing_order

    @property
    def _only_k(self) -> float | None:  # type: ignore[override]
        return 1.0 if self.shortage_cost is None else None

    def _load(self, n: Array) -> Array:
        cycles = n if self._dated else np.ones(n.shape)
        panels = cycles * self._survey.panels_per_cycle + len(self._survey.cuts["t"])
        return panels / 16

    # What the reader gave.

    @property
    def _keywords(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in declared(type(self))}

    @cached_property
    def _offer(self) -> Offer:
        return Offer(self.parameters, self._keywords)

    @cached_property
    def _functions(self) -> dict[str, Function]:
        kinds: dict[str, Any] = {name: p.check for name, p in declared(type(self)).items()}
        return {
            name: Function(name, getattr(self, name), kinds[name], self._offer)
            for name in Rates._fields
        }

    @cached_property
    def _dated(self) -> list[str]:
        """The functions that use the date. If there are none, cycles of one length are alike."""
        return [name for name, function in self._functions.items() if "t" in function.uses]

    @cached_property
    def _first_survey(self) -> Survey:
        """A survey of the whole horizon or, where that need not succeed, of its first instants.

        If all cycles are alike, the model may be meant for solve_steady, which ignores the horizon.
        A function that fails only at greater ages is then refused by whatever needs those ages.
        """
        try:
            return Survey(self._functions, self.horizon, self.fresh_time)
        except ValueError as error:
            if self._dated:
                raise
            try:
                return Survey(self._functions, self.horizon, self.fresh_time, share=1e-9)
            except ValueError:
                raise error from error.__cause__

    @cached_property
    def _survey(self) -> Survey:
        if self._first_survey.is_whole:
            return self._first_survey
        self._first_survey.refuse_if_changed()
        try:
            return Survey(self._functions, self.horizon, self.fresh_time)
        except ValueError as error:
            raise ValueError(
                f"{error}. One cycle may fill the horizon, so every age and wait up to "
                f"{self.horizon:g} is needed. solve_steady needs only those of its own cycles"
            ) from error.__cause__

    def _surveyed_to(self, length: float) -> Self:
        """A copy for pricing lone cycles up to this length, whatever the horizon is."""
        self._first_survey.refuse_if_changed()
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), _survey=Survey(self._functions, length, self.fresh_time))
        return copy

    def __getstate__(self) -> dict[str, Any]:
        """The fields, without what is worked out from them."""
        return {name: x for name, x in vars(self).items() if name in self.__dataclass_fields__}

    def _repr_html_(self) -> str:
        rows = []
        for function in self._functions.values():
            for argument in function.arguments:
                if argument.source is Source.VARIABLE:
                    value, source = "varies", VARIABLES[argument.name]
                else:
                    value, source = _briefly(argument.value), argument.source.value
                rows.append((_html.code(function.name), _html.code(argument.name), value, source))
        takes = _html.table(["function", "takes", "value", "from"], rows) if rows else ""
        return super()._repr_html_() + takes


def _briefly(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float | int) else f"a {type(value).__name__}"
