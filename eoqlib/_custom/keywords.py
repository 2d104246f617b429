"""What a reader gives to Custom: its keywords, the checks on them, and their display."""

from collections.abc import Mapping
from contextvars import ContextVar
from functools import cached_property
from inspect import get_annotations
from typing import TYPE_CHECKING, Any, Self

from eoqlib import _html, _messages
from eoqlib._custom import breaks, doubts, limits
from eoqlib._custom.arguments import VARIABLES, Offer, Source
from eoqlib._custom.functions import Formula, Function, Named
from eoqlib._custom.shop_keywords import (
    OF_TIME,
    OF_WAIT,
    ShopKeywords,
    accept_terms,
    optional,
    term_names,
    true_or_false,
)
from eoqlib._custom.survey import Rates, Survey
from eoqlib._custom.terms import Terms, refuse_unsupported
from eoqlib.models._base import DEMAND, PER_UNIT, PER_UNIT_TIME, RATE, Model
from eoqlib.models._parameters import ANY, check_names, declared, parameter, record

# The names that replace is changing, while it makes a copy.
_replacing: ContextVar[frozenset[str] | None] = ContextVar("replacing", default=None)


if TYPE_CHECKING:  # a type checker should see the terms as fields
    _HasTerms = ShopKeywords
else:

    class _HasTerms:
        def __getattr__(self, name: str) -> Any:
            if name in Terms._fields:
                return getattr(self._terms, name)
            return object.__getattribute__(self, name)  # for the usual error


@record
class Keywords(Model, _HasTerms):
    """Custom's keywords, checked, and the reader's functions, read and surveyed."""

    unit_cost: float = parameter("p", "purchase cost", PER_UNIT, default=0.0)
    demand: Formula = parameter("D", "rate of demand, in stock or out", DEMAND, OF_TIME)
    holding_cost: Formula = parameter("h", "cost of holding stock", PER_UNIT_TIME, OF_TIME)
    stock_sensitivity: float = parameter("b", "extra demand per unit in stock", RATE, default=0.0)
    deterioration_rate: Formula = parameter(
        "θ", "rate at which stock spoils once it starts", RATE, OF_TIME, default=0.0
    )
    fresh_time: float = parameter("t_d", "age at which spoiling starts", "time", default=0.0)
    disposal_cost: float = parameter("w", "cost of a unit as it spoils", PER_UNIT, default=0.0)
    shortage_cost: float | None = optional(
        "s", "cost of a waiting backorder; None allows no shortage", PER_UNIT_TIME
    )
    backlog_fraction: Formula = parameter(
        "δ", "share of unmet demand that waits", "share", OF_WAIT, default=1.0
    )
    lost_sale_cost: float = parameter("π", "cost of a lost sale", PER_UNIT, default=0.0)
    net_discount_rate: float = parameter(
        "R", "discount rate less inflation", RATE, ANY, default=0.0
    )
    closing_order: bool = parameter(
        "", "whether the last cycle may run short, with one more order at the horizon", "",
        true_or_false, default=False,
    )  # fmt: skip
    parameters: Mapping[str, float] = parameter(
        "", "named numbers for the functions", "", Named, default=None
    )
    _terms: Terms = Terms()
    _more_parameters = declared(ShopKeywords)

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        for name in Terms._fields:
            if name in vars(cls) or name in get_annotations(cls):
                _messages.warn(
                    f"{cls.__name__} defines its own {name}, so it goes without Custom's keyword "
                    "of that name. If you meant the keyword, take it out of the class, and give it "
                    "when you make the model. If not, rename yours"
                )

    def __new__(cls, *_: Any, **keywords: Any) -> Self:
        for kind in cls.__mro__:  # a decorator may have given a subclass a new __init__
            if issubclass(kind, Keywords) and "__dataclass_fields__" in vars(kind):
                accept_terms(kind)
        # The warnings need to know which names the reader wrote, and __init__ does not record that.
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
        terms = term_names(type(self))
        return {
            name: getattr(self._terms if name in terms else self, name)
            for name in declared(type(self))
        }

    @property
    def _idle_terms(self) -> set[str]:
        return {*term_names(type(self))} - {*self._terms.given}

    @cached_property
    def _offer(self) -> Offer:
        keywords, idle = self._keywords, self._idle_terms
        in_play = {name: x for name, x in keywords.items() if name not in idle}
        return Offer(self.parameters, keywords, in_play)

    @cached_property
    def _functions(self) -> dict[str, Function]:
        rented = self._terms.given if self._terms.own_capacity is not None else []
        names = [name for name in Rates._fields if name not in Terms._fields or name in rented]
        kinds = dict.fromkeys(names, OF_TIME) | {"backlog_fraction": OF_WAIT}
        given = self._offer.keywords
        return {name: Function(name, given[name], kinds[name], self._offer) for name in names}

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
