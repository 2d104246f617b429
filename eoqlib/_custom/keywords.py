"""What a reader gives to Custom: its keywords, the checks on them, and their display."""

from collections.abc import Mapping
from contextvars import ContextVar
from functools import cached_property
from typing import Any, Self

import numpy as np

from eoqlib import _html, _messages
from eoqlib._custom import breaks, doubts, limits, subclasses
from eoqlib._custom.arguments import VARIABLES, Offer, Source
from eoqlib._custom.functions import Formula, Function, Named, NumberOrFunction, OrNone
from eoqlib._custom.survey import Rates, Survey
from eoqlib._custom.terms import Terms, refuse_unsupported
from eoqlib.models._base import DEMAND, PER_UNIT, PER_UNIT_TIME, RATE, Model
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
class Keywords(Model):
    """Custom's keywords, checked, and the reader's functions, read and surveyed."""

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

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        subclasses.give_up_names(cls, Keywords)

    def __new__(cls, *_: Any, **keywords: Any) -> Self:
        """Note which names the reader wrote, for the warnings. __init__ sees only the values."""
        model, replaced = super().__new__(cls, **keywords), _replacing.get()
        if keywords:  # copy and pickle give none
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
        written = vars(self).pop("_written", frozenset())
        for message in doubts.warnings(survey, self._offer, written):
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

    @property
    def _keywords(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in declared(type(self))}

    @property
    def _own_terms(self) -> list[str]:
        """The names of the shop's terms, less any to which a subclass gives its own meaning."""
        return subclasses.inherited_terms(type(self), Keywords)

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
            but = ", though stock is never older than shelf_life" if self._terms.shelf_life else ""
            raise ValueError(
                f"{error}. One cycle may fill the horizon, so every age and wait up to "
                f"{self.horizon:g} is needed{but}. solve_steady needs only those of its own cycles"
            ) from error.__cause__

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
