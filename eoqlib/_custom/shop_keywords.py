"""The keywords for a shop's terms, and how they reach a model.

Custom gathers them in one field, ``_terms``. If each were a field, __init__ would overwrite the
``price`` or ``shelf_life`` that a subclass written for version 0.2.0 has for its own ends.
"""

from collections.abc import Mapping
from functools import cache, wraps
from inspect import signature
from typing import Any

import numpy as np

from eoqlib._custom import breaks
from eoqlib._custom.functions import Formula, NumberOrFunction, OrNone
from eoqlib._custom.terms import Terms
from eoqlib.models._base import DEMAND, PER_UNIT, PER_UNIT_TIME, RATE
from eoqlib.models._parameters import NON_NEGATIVE, POSITIVE, SHARE, declared, parameter, record

OF_TIME, OF_WAIT = NumberOrFunction(("t", "age")), NumberOrFunction(("wait",), SHARE)


def optional(symbol: str, meaning: str, unit: str, check: Any = NON_NEGATIVE) -> Any:
    return parameter(symbol, meaning, unit, OrNone(check), default=None)


def true_or_false(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


@record
class ShopKeywords:
    """The meaning and the check of each of the Terms."""

    price: float | None = optional("v", "selling price, which makes the value a profit", PER_UNIT)
    credit_period: float = parameter("M", "age at which a bill falls due", "time", default=0.0)
    interest_earned: float = parameter("I_e", "interest earned on revenue", RATE, default=0.0)
    interest_charged: float = parameter(
        "I_c", "interest on the cost of stock after the bill is due", RATE, default=0.0
    )
    price_breaks: Mapping[float, float] | None = parameter(
        "", "lower unit costs for large lots, as {least lot: unit cost}", "", breaks.checked,
        default=None,
    )  # fmt: skip
    incremental: bool = parameter(
        "", "whether a break lowers the cost of only the units beyond it", "", true_or_false,
        default=False,
    )  # fmt: skip
    carrying_rate: float = parameter(
        "i", "further holding cost, as a share of a unit's cost", RATE, default=0.0
    )
    production_rate: float | None = optional("P", "rate at which a lot is made", DEMAND, POSITIVE)
    own_capacity: float | None = optional(
        "W", "opening stock beyond this goes to a rented store, and is sold first", "units"
    )
    rented_holding_cost: Formula | None = optional(
        "h_r", "holding cost in the rented store, if it differs", PER_UNIT_TIME, OF_TIME
    )
    rented_deterioration_rate: Formula | None = optional(
        "θ_r", "deterioration rate in the rented warehouse, if it differs", RATE, OF_TIME
    )
    shelf_life: float | None = optional("L", "greatest age of any stock", "time", POSITIVE)
    min_order: float | None = optional("Q_min", "least lot", "units")
    max_order: float | None = optional("Q_max", "greatest lot", "units", POSITIVE)


def term_names(kind: Any) -> list[str]:
    """The terms that a class takes: all but those whose names it uses for something of its own."""
    return [name for name in declared(kind) if name not in kind.__dataclass_fields__]


@cache
def accept_terms(kind: Any) -> None:
    """Make a dataclass's __init__ take each term as a keyword, and pass them on as ``_terms``."""
    init, names = kind.__init__, term_names(kind)

    @wraps(init)
    def with_terms(model: object, /, *positional: Any, **keywords: Any) -> None:
        for name in names:
            if name in keywords:
                value = declared(kind)[name].check(name, keywords.pop(name))
                keywords["_terms"] = keywords.get("_terms", Terms())._replace(**{name: value})
        init(model, *positional, **keywords)

    # For help and for an editor's hints.
    shown = [p for p in signature(init).parameters.values() if p.name != "_terms"]
    shown += [p for p in signature(ShopKeywords).parameters.values() if p.name in names]
    shown.sort(key=lambda p: p.kind)
    vars(with_terms)["__signature__"] = signature(init).replace(parameters=shown)
    kind.__init__ = with_terms
