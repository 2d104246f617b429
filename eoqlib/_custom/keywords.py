"""What a reader gives to Custom: its keywords, the checks on them, and their display."""

from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import fields
from functools import cached_property
from inspect import get_annotations
from typing import TYPE_CHECKING, Any, Self

from eoqlib import _html, _messages
from eoqlib._custom.arguments import VARIABLES, Namespace, Source
from eoqlib._custom.functions import Formula, Function, Named
from eoqlib._custom.input_warnings import input_warnings
from eoqlib._custom.sampling import Rates, SampledFunctions
from eoqlib._custom.terms import (
    OF_TIME,
    OF_WAIT,
    TERMS,
    TermKeywords,
    Terms,
    accept_terms,
    keyword,
    keywords_of,
    term_names,
    terms_in_use,
    true_or_false,
)
from eoqlib.models._base import DEMAND, PER_UNIT, PER_UNIT_TIME, RATE, Model
from eoqlib.models._parameters import ANY, check_breaks, check_names, declared, parameter, record

_DETERIORATION = "deterioration_rate or rented_deterioration_rate"
# The names that replace is changing, while it makes a copy.
_replacing: ContextVar[frozenset[str] | None] = ContextVar("replacing", default=None)


if TYPE_CHECKING:  # a type checker should see the terms as fields
    _HasTerms = TermKeywords
else:

    class _HasTerms:
        def __getattr__(self, name: str) -> Any:
            if name in TERMS:
                return getattr(self._terms, name)
            return object.__getattribute__(self, name)  # for the usual error

        def __dir__(self) -> list[str]:
            return list({*super().__dir__(), *TERMS})


@record
class Keywords(Model, _HasTerms):
    """Custom's keywords, checked, and the reader's functions, resolved and sampled."""

    unit_cost: float = parameter("p", "purchase cost", PER_UNIT, default=0.0)
    demand: Formula = parameter("D", "rate of demand, in stock or out", DEMAND, OF_TIME)
    holding_cost: Formula = parameter("h", "cost of holding stock", PER_UNIT_TIME, OF_TIME)
    stock_sensitivity: float = keyword("b", "extra demand per unit in stock", RATE, default=0.0)
    deterioration_rate: Formula = keyword(
        "θ", "rate at which stock deteriorates, once it starts", RATE, OF_TIME, default=0.0
    )
    fresh_time: float = keyword(
        "t_d", "age at which deterioration starts", "time", default=0.0, needs=[_DETERIORATION]
    )
    disposal_cost: float = keyword(
        "w", "cost of a unit that deteriorates", PER_UNIT, default=0.0, needs=[_DETERIORATION]
    )
    shortage_cost: float | None = keyword(
        "s", "cost of a waiting backorder; None allows no shortage", PER_UNIT_TIME, default=None
    )
    backlog_fraction: Formula = keyword(
        "δ", "share of unmet demand that waits", "share", OF_WAIT, default=1.0,
        needs=["shortage_cost"],
    )  # fmt: skip
    lost_sale_cost: float = keyword(
        "π", "cost of a lost sale", PER_UNIT, default=0.0,
        needs=["shortage_cost", "backlog_fraction"],
    )  # fmt: skip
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
    _more_parameters = fields(TermKeywords)

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        # A dataclass decorator would replace an inherited __repr__, but keeps the class's own.
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]
        for name in TERMS:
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
        # Programs older than the commercial terms may have used their names, and still may.
        taken = {*VARIABLES, *declared(type(self))} - self._unused_terms
        for name in self.parameters:
            if name in terms_in_use(self._terms):
                raise ValueError(
                    f"{name} is given both as a keyword and in parameters. Leave it out of "
                    "parameters: a function can ask for the keyword by name"
                )
            if not str(name).isidentifier() or name in taken:
                raise ValueError(
                    f"parameters cannot have the name {name!r}. Use a Python name other than t, "
                    "age, wait and Custom's own keywords"
                )
        self._refuse_conflicts()
        sampled = self._first_sampled  # so that a bad function is refused now
        written = vars(self).pop("_written", frozenset())
        for message in input_warnings(sampled, self._namespace, keywords_of(Keywords), written):
            _messages.warn(message)

    def _refuse_conflicts(self) -> None:
        declarations = keywords_of(Keywords)
        in_use = [
            name
            for name, declaration in declarations.items()
            if getattr(self._terms if name in TERMS else self, name) != declaration.default
        ]
        for name in in_use:
            for other in declarations[name].excludes:
                if other in in_use:
                    raise ValueError(
                        f"{name} together with {other} is not supported. Leave one of them out"
                    )
        terms = self._terms
        check_breaks("price_breaks", terms.price_breaks or {}, self.unit_cost)
        if terms.min_order and terms.max_order and terms.min_order > terms.max_order:
            raise ValueError(
                f"min_order={terms.min_order:.10g} and max_order={terms.max_order:.10g} conflict: "
                "no lot satisfies both"
            )

    def replace(self, **changes: Any) -> Self:
        """Make a copy with some keywords, or some of the named ``parameters``, changed.

        Parameters
        ----------
        changes : keyword arguments
            The new values, by the names of their keywords or their names in ``parameters``.

        Returns
        -------
        Custom
            A model of the same class.

        Raises
        ------
        TypeError, ValueError
            For whatever :class:`Custom` itself would refuse.

        Examples
        --------
        >>> shop = eoqlib.Custom(horizon=1, order_cost=8, holding_cost=0.2, demand=1300)
        >>> shop.replace(max_order=200).max_order
        200.0
        """
        named = Named("parameters", changes.get("parameters", self.parameters))
        unknown = changes.keys() - self.__dataclass_fields__.keys()
        check_names(type(self), unknown, TypeError, also=named)
        self._first_sampled.refuse_if_changed(but=changes)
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
    def _unused_terms(self) -> set[str]:
        return {*term_names(type(self))} - {*terms_in_use(self._terms)}

    @cached_property
    def _namespace(self) -> Namespace:
        keywords, unused = self._keywords, self._unused_terms
        in_use = {name: x for name, x in keywords.items() if name not in unused}
        return Namespace(self.parameters, keywords, in_use)

    @cached_property
    def _functions(self) -> dict[str, Function]:
        rented = terms_in_use(self._terms) if self._terms.own_capacity is not None else []
        names = [name for name in Rates._fields if name not in TERMS or name in rented]
        kinds = dict.fromkeys(names, OF_TIME) | {"backlog_fraction": OF_WAIT}
        given = self._namespace.keywords
        return {name: Function(name, given[name], kinds[name], self._namespace) for name in names}

    @cached_property
    def _dated(self) -> list[str]:
        """The functions that use the date. If there are none, cycles of one length are alike."""
        return [name for name, function in self._functions.items() if "t" in function.uses]

    @cached_property
    def _first_sampled(self) -> SampledFunctions:
        """The functions, sampled over the horizon or, failing that, over its first instants.

        If all cycles are alike, the model may be meant for solve_steady, which ignores the horizon.
        A function that fails only at greater ages is then refused by whatever needs those ages.
        """
        try:
            return SampledFunctions(self._functions, self.horizon, self.fresh_time, self._terms)
        except ValueError as error:
            if self._dated:
                raise
            try:
                return SampledFunctions(
                    self._functions, self.horizon, self.fresh_time, self._terms, share=1e-9
                )
            except ValueError:
                raise error from error.__cause__

    @cached_property
    def _sampled(self) -> SampledFunctions:
        if self._first_sampled.is_whole:
            return self._first_sampled
        self._first_sampled.refuse_if_changed()
        try:
            return SampledFunctions(self._functions, self.horizon, self.fresh_time, self._terms)
        except ValueError as error:
            but = ", though stock is never older than shelf_life" if self._terms.shelf_life else ""
            raise ValueError(
                f"{error}. One cycle may fill the horizon, so every age and wait up to "
                f"{self.horizon:g} is needed{but}. solve_steady needs only those of its own cycles"
            ) from error.__cause__

    def __getstate__(self) -> dict[str, Any]:
        """Keep the fields, and leave out the cached values that are computed from them."""
        names = [field.name for field in fields(self)]
        return {name: x for name, x in vars(self).items() if name in names}

    def __repr__(self) -> str:
        """Show the keywords that are not at their defaults."""
        given = {f.name: (getattr(self, f.name), f.default) for f in fields(self) if f.repr}
        given |= {"parameters": (self.parameters, {}), "_terms": (None, None)}
        shown = [
            f"{name}={x!r}" for name, (x, default) in given.items() if repr(x) != repr(default)
        ]
        shown += [f"{name}={getattr(self._terms, name)!r}" for name in terms_in_use(self._terms)]
        return f"{type(self).__qualname__}({', '.join(shown)})"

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
        return self._table_of(self._namespace.in_use) + takes


def _briefly(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float | int) else f"a {type(value).__name__}"
