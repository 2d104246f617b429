"""Any model of this family, from its assumptions."""

from collections.abc import Mapping
from contextvars import ContextVar
from functools import cached_property
from inspect import get_annotations
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from eoqlib import _html, _messages
from eoqlib._custom import breaks, doubts, limits
from eoqlib._custom.arguments import VARIABLES, Offer, Source
from eoqlib._custom.cycles import Played, Runs
from eoqlib._custom.functions import Formula, Function, Named, NumberOrFunction, OrNone
from eoqlib._custom.money import Prices
from eoqlib._custom.survey import Rates, Survey
from eoqlib._custom.terms import Terms, refuse_unsupported
from eoqlib._numerics import Array
from eoqlib.models._base import DEMAND, PER_UNIT, PER_UNIT_TIME, RATE, Flows, Model
from eoqlib.models._cycles import Cycles
from eoqlib.models._parameters import (
    ANY,
    NON_NEGATIVE,
    POSITIVE,
    SHARE,
    check_names,
    declared,
    parameter,
    record,
)
from eoqlib.models._plan import blocks, priced

_OF_TIME, _OF_WAIT = NumberOrFunction(("t", "age")), NumberOrFunction(("wait",), SHARE)
# The names that replace is changing, while it makes a copy.
_replacing: ContextVar[frozenset[str] | None] = ContextVar("replacing", default=None)


def _optional(symbol: str, meaning: str, unit: str, check: Any = NON_NEGATIVE) -> Any:
    return parameter(symbol, meaning, unit, OrNone(check), default=None)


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
    model's display shows what each one takes, and a keyword that cannot take effect, or an argument
    with two possible meanings, gets a warning.

    The opening stock is paid for at a cycle's start, and the backlog at its end. The other costs
    accrue. Without a ``closing_order`` the last cycle has no shortage, so k has no effect when n
    is 1. Values are right to six digits, also across kinks and steps, or else refused.
    A feature narrower than 1/4000 of the horizon can be missed.

    With a ``price`` the value is a profit, and ``lost_sale_cost`` is goodwill alone. A sale from
    stock is paid for at once, and a backorder at the cycle's end. Credit moves no payment: it
    counts only through the two rates of interest. With no price, a unit's takings are its cost.

    A cycle's *lot* is its opening stock plus its own backlog. The ``shelf_life`` limits k times
    a cycle's length, even if nothing sells at the end of that time. A lot or an age within a
    billionth of a break or a limit counts as on it, and a policy that breaks a limit is refused.

    With a ``production_rate``, the lot is all that a cycle makes, units are paid for as they are
    made, and ages count from the cycle's start. Production cannot be combined with lost sales,
    credit, price breaks or a rented store, nor a rented store with ``stock_sensitivity``.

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
    shortage_cost: float | None = _optional(
        "s", "cost of a waiting backorder; None allows no shortage", PER_UNIT_TIME
    )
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
    price: float | None = _optional("v", "selling price, which makes the value a profit", PER_UNIT)
    credit_period: float = parameter("M", "age at which a bill falls due", "time", default=0.0)
    interest_earned: float = parameter(
        "I_e", "interest on takings until the bill is due", RATE, default=0.0
    )
    interest_charged: float = parameter(
        "I_c", "interest on the cost of stock after the bill is due", RATE, default=0.0
    )
    price_breaks: Mapping[float, float] | None = parameter(
        "", "lower unit costs for large lots, as {least lot: unit cost}", "", breaks.checked,
        default=None,
    )  # fmt: skip
    incremental: bool = parameter(
        "", "whether a break lowers the cost of only the units beyond it", "", _true_or_false,
        default=False,
    )  # fmt: skip
    carrying_rate: float = parameter(
        "i", "further holding cost, as a share of a unit's cost", RATE, default=0.0
    )
    production_rate: float | None = _optional("P", "rate at which a lot is made", DEMAND, POSITIVE)
    own_capacity: float | None = _optional(
        "W", "opening stock beyond this goes to a rented store, and is sold first", "units"
    )
    rented_holding_cost: Formula | None = _optional(
        "h_r", "holding cost in the rented store, if it differs", PER_UNIT_TIME, _OF_TIME
    )
    rented_deterioration_rate: Formula | None = _optional(
        "θ_r", "rate of spoiling in the rented store, if it differs", RATE, _OF_TIME
    )
    shelf_life: float | None = _optional("L", "greatest age of any stock", "time", POSITIVE)
    min_order: float | None = _optional("Q_min", "least lot", "units")
    max_order: float | None = _optional("Q_max", "greatest lot", "units", POSITIVE)
    parameters: Mapping[str, float] = parameter(
        "", "named numbers for the functions", "", Named, default=None
    )

    def __new__(cls, *_: Any, **keywords: Any) -> Self:
        model, replaced = super().__new__(cls, **keywords), _replacing.get()
        vars(model)["_written"] = frozenset(keywords) if replaced is None else replaced
        return model

    def __post_init__(self) -> None:
        super().__post_init__()
        # Programs older than the shop's terms may have used their names, and still may.
        taken = {*VARIABLES, *declared(type(self))} - self._idle_terms
        for name in self.parameters:
            if name in self._terms.given:
                raise ValueError(
                    f"{name} is given both as a keyword and in parameters. Leave it out of "
                    "parameters: a function can ask for the keyword by name"
                )
            if not str(name).isidentifier() or name in taken:
                raise ValueError(
                    f"parameters cannot have the name {name!r}. Use a Python name other than t, "
                    "age, wait and Custom's own keywords"
                )
        older = {"backlog_fraction": 1, "stock_sensitivity": 0}
        in_use = [name for name, off in older.items() if getattr(self, name) != off]
        refuse_unsupported({*self._terms.given, *in_use})
        breaks.refuse_if_rising(self._terms, self.unit_cost)
        limits.refuse_if_crossed(self._terms)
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
        """Each limit has an entry too: infinite where it is broken, which keeps solvers out."""
        orders, runs, run, copies = weights
        sign = 1 if self._terms.price is None else -1
        flows = {"ordering": sign * self.order_cost * orders}
        for name, total in runs.total(self._costs_and_breaches, run, k).items():
            if name in limits.BREACHES:
                flows[name] = np.where(copies * total > 0, np.inf, 0)
            else:
                flows[name] = sign * copies * total
        return flows

    def _costs_and_breaches(self, cycles: Played) -> Flows:
        breaches = limits.broken(self._terms, oldest=cycles.stockout, lot=cycles.lot)
        return self._prices.costs(cycles) | breaches

    def _priced(self, n: Array, k: Array) -> Flows:
        parts = priced(self, n, k)
        for name in limits.given(self._terms):
            is_broken, each_n, each_k = np.broadcast_arrays(parts.pop(name) > 0, n, k)
            if is_broken.any():
                raise ValueError(
                    f"the policy n = {each_n[is_broken][0]}, k = {each_k[is_broken][0]:.10g} "
                    f"{limits.BREACHES[name]} {limits.written(self._terms, [name])}. "
                    "eoqlib.sweep(model) lists policies that keep the limits"
                )
        return parts

    def _allows(self, n: ArrayLike, k: ArrayLike) -> Array:
        """Which policies keep every limit."""
        with np.errstate(all="ignore"):
            parts = priced(self, np.asarray(n), np.asarray(k, dtype=float))
        zero = np.zeros(np.broadcast_shapes(np.shape(n), np.shape(k)))
        return sum((parts[name] for name in limits.given(self._terms)), zero) == 0

    def _lot(self, T: Array, k: Array) -> Array:
        lots = np.empty(len(T))
        for rows in blocks(self, np.ones(len(T), dtype=int)):
            first_cycles = self._runs(Cycles(0.0, T[rows], 1))
            lots[rows] = first_cycles.play(np.arange(len(T[rows])), k[rows]).lot
        return lots

    def _runs(self, cycles: Cycles, *, cut_short: bool = False) -> Runs:
        b, R = self.stock_sensitivity, self.net_discount_rate
        return Runs(
            cycles, self._survey, self._terms, stock_sensitivity=b, discount=R, cut_short=cut_short
        )

    @property
    def _prices(self) -> Prices:
        shortage, lost = self.shortage_cost or 0.0, self.lost_sale_cost
        R, terms = self.net_discount_rate, self._terms
        return Prices(self.order_cost, self.unit_cost, self.disposal_cost, shortage, lost, R, terms)

    @property
    def maximise(self) -> bool:  # type: ignore[override]
        """True if there is a price, so that the value is a profit."""
        return self._terms.price is not None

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

    @property
    def _own_terms(self) -> list[str]:
        """The names of the shop's terms, less any to which a subclass gives its own meaning."""
        heirs = [kind for kind in type(self).__mro__ if kind not in Custom.__mro__]
        theirs = {name for kind in heirs for name in (*vars(kind), *get_annotations(kind))}
        return [name for name in Terms._fields if name not in theirs]

    @cached_property
    def _terms(self) -> Terms:
        return Terms(**{name: getattr(self, name) for name in self._own_terms})

    @property
    def _idle_terms(self) -> set[str]:
        return {*self._own_terms} - {*self._terms.given}

    @cached_property
    def _offer(self) -> Offer:
        keywords, idle = self._keywords, self._idle_terms
        in_play = {name: x for name, x in keywords.items() if name not in idle}
        return Offer(self.parameters, keywords, in_play)

    @cached_property
    def _functions(self) -> dict[str, Function]:
        rented = self._terms.given if self._terms.own_capacity is not None else []
        names = [name for name in Rates._fields if name not in Terms._fields or name in rented]
        kinds = dict.fromkeys(names, _OF_TIME) | {"backlog_fraction": _OF_WAIT}
        return {
            name: Function(name, getattr(self, name), kinds[name], self._offer) for name in names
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
            return Survey(self._functions, self.horizon, self.fresh_time, self._terms)
        except ValueError as error:
            if self._dated:
                raise
            try:
                return Survey(
                    self._functions, self.horizon, self.fresh_time, self._terms, share=1e-9
                )
            except ValueError:
                raise error from error.__cause__

    @cached_property
    def _survey(self) -> Survey:
        if self._first_survey.is_whole:
            return self._first_survey
        self._first_survey.refuse_if_changed()
        try:
            return Survey(self._functions, self.horizon, self.fresh_time, self._terms)
        except ValueError as error:
            raise ValueError(
                f"{error}. One cycle may fill the horizon, so every age and wait up to "
                f"{self.horizon:g} is needed. solve_steady needs only those of its own cycles"
            ) from error.__cause__

    def _surveyed_to(self, length: float) -> Self:
        """A copy for pricing lone cycles up to this length, whatever the horizon is."""
        self._first_survey.refuse_if_changed()
        terms = self._terms._replace(shelf_life=self._first_survey.shelf_life)
        return self._copy(_survey=Survey(self._functions, length, self.fresh_time, terms))

    def _on_terms(self, **changes: Any) -> Self:
        """A copy with other breaks or limits. Its functions keep the numbers that they had."""
        return self._copy(_terms=self._terms._replace(**changes))

    def _copy(self, **worked_out: Any) -> Self:
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), _first_survey=self._first_survey, **worked_out)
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
        return self._table_of(self._offer.in_play) + takes


def _briefly(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float | int) else f"a {type(value).__name__}"
