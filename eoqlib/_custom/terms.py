"""Custom's commercial terms: a selling price, trade credit, discounts, production and limits.

Each term is declared once, in TermKeywords. Its keyword, default, check, help and warnings all
follow from that declaration.

A model holds the values in one field, ``_terms``. If each were a field, __init__ would overwrite
the ``price`` or ``shelf_life`` that a subclass written for version 0.2.0 has for its own purposes.
"""

from collections import namedtuple
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, wraps
from inspect import signature
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from eoqlib._custom.functions import Formula, Frozen, NumberOrFunction
from eoqlib.models._base import DEMAND, PER_UNIT, PER_UNIT_TIME, RATE
from eoqlib.models._parameters import (
    IN_CUSTOM,
    NON_NEGATIVE,
    POSITIVE,
    SHARE,
    Parameter,
    check_breaks,
    declared,
    record,
)

OF_TIME, OF_WAIT = NumberOrFunction(("t", "age")), NumberOrFunction(("wait",), SHARE)


@dataclass(frozen=True)
class Keyword(Parameter):
    """An optional parameter of Custom, which does nothing while it has its default."""

    #: It has an effect only if all of these are in use. An entry may be "one or another".
    needs: Sequence[str] = ()
    #: It cannot be combined with any of these.
    excludes: Sequence[str] = ()
    #: Other names that readers try for it.
    also_called: Sequence[str] = ()


def keyword(
    symbol: str, meaning: str, unit: str, check: Any = NON_NEGATIVE, *, default: Any, **more: Any
) -> Any:
    """Declare a Keyword as a field. One whose default is None may also be given None."""

    def or_none(name: str, value: Any) -> Any:
        return None if value is None else check(name, value)

    vars(or_none)["words"] = getattr(check, "words", "")  # for the help
    about = Keyword(symbol, meaning, unit, or_none if default is None else check, default, **more)
    return field(default=default, metadata={"parameter": about})


def true_or_false(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _frozen_breaks(name: str, given: Any) -> Frozen[float] | None:
    return Frozen(check_breaks(name, given)) or None


# fmt: off
@record
class TermKeywords:
    """The declarations of the terms. Pickles hold them in this order, so a new one goes last."""

    price: float | None = keyword(
        "v", "selling price, which makes the value a profit", PER_UNIT, default=None,
        also_called=["selling_price"],
    )
    credit_period: float = keyword(
        "M", "trade credit period, from each delivery", "time", default=0.0,
        needs=["interest_earned or interest_charged"],
        also_called=["trade_credit", "payment_delay"],
    )
    interest_earned: float = keyword(
        "I_e", "interest earned on revenue", RATE, default=0.0,
        needs=["credit_period", "price or unit_cost"],
    )
    interest_charged: float = keyword(
        "I_c", "interest on the cost of stock after the bill is due", RATE, default=0.0,
        needs=["unit_cost"],
    )
    price_breaks: Mapping[Any, float] | None = keyword(
        "", "quantity discounts, as {break quantity: unit cost}", "", _frozen_breaks,
        default=None, also_called=["quantity_discount", "bulk_price"],
    )
    incremental: bool = keyword(
        "", "whether discounts are incremental, and not all-units", "", true_or_false,
        default=False, needs=["price_breaks"],
    )
    carrying_rate: float = keyword(
        "i", "further holding cost, as a share of a unit's cost", RATE, default=0.0,
        needs=["unit_cost"],
    )
    production_rate: float | None = keyword(
        "P", "rate at which a lot is made", DEMAND, POSITIVE, default=None,
        excludes=[
            "backlog_fraction", "credit_period", "interest_earned", "interest_charged",
            "price_breaks", "own_capacity",
        ],
        also_called=["supply_rate"],
    )
    own_capacity: float | None = keyword(
        "W", "capacity of the owned warehouse; any excess is rented, and sold first", "units",
        default=None, excludes=["stock_sensitivity"], also_called=["warehouse_capacity"],
    )
    rented_holding_cost: Formula | None = keyword(
        "h_r", "holding cost in the rented warehouse, if it differs", PER_UNIT_TIME, OF_TIME,
        default=None, needs=["own_capacity"],
    )
    rented_deterioration_rate: Formula | None = keyword(
        "θ_r", "deterioration rate in the rented warehouse, if it differs", RATE, OF_TIME,
        default=None, needs=["own_capacity"],
    )
    shelf_life: float | None = keyword(
        "L", "greatest age of any stock", "time", POSITIVE, default=None,
        also_called=["expiry", "expiry_date", "lifetime"],
    )
    min_order: float | None = keyword(
        "Q_min", "minimum order quantity", "units", default=None,
        also_called=["minimum_order", "min_order_quantity", "minimum_order_quantity", "moq"],
    )
    max_order: float | None = keyword(
        "Q_max", "maximum order quantity", "units", POSITIVE, default=None,
        also_called=["maximum_order", "max_order_quantity"],
    )
# fmt: on


def keywords_of(kind: Any) -> dict[str, Keyword]:
    """Return those of a class's parameters that were declared with ``keyword``."""
    return {name: p for name, p in declared(kind).items() if isinstance(p, Keyword)}


TERMS = keywords_of(TermKeywords)
IN_CUSTOM.update({name: term.also_called for name, term in TERMS.items()})

if TYPE_CHECKING:
    Terms: TypeAlias = TermKeywords
else:  # the values alone, in the form that released pickles have
    Terms = namedtuple("Terms", TERMS, defaults=[term.default for term in TERMS.values()])


def terms_in_use(terms: Terms) -> list[str]:
    """Return the names of the terms that are not at their defaults."""
    return [name for name, term in TERMS.items() if getattr(terms, name) != term.default]


def term_names(kind: Any) -> list[str]:
    """Return the terms that a class takes: all but those whose names it has for its own use."""
    return [name for name in declared(kind) if name not in kind.__dataclass_fields__]


@cache
def accept_terms(kind: Any) -> None:
    """Make a dataclass's __init__ take each term as a keyword, and pass them on as ``_terms``."""
    init, names = kind.__init__, term_names(kind)

    @wraps(init)
    def with_terms(model: object, /, *positional: Any, **keywords: Any) -> None:
        for name in names:
            if name in keywords:
                value = TERMS[name].check(name, keywords.pop(name))
                keywords["_terms"] = keywords.get("_terms", Terms())._replace(**{name: value})
        init(model, *positional, **keywords)

    # The signature is for help, and for an editor's hints.
    shown = [p for p in signature(init).parameters.values() if p.name != "_terms"]
    shown += [p for p in signature(TermKeywords).parameters.values() if p.name in names]
    shown.sort(key=lambda p: p.kind)
    vars(with_terms)["__signature__"] = signature(init).replace(parameters=shown)
    kind.__init__ = with_terms
