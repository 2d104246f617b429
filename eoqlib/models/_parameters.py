"""Parameter declarations, and the checks, help and hints that come from them."""

import inspect
import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, field, fields
from decimal import Decimal
from difflib import SequenceMatcher
from functools import cache
from itertools import pairwise
from numbers import Real
from typing import Any, Self, TypeVar, dataclass_transform

import numpy as np

from eoqlib._numerics import Array

T = TypeVar("T")
_RAISES = """
Raises
------
TypeError
    If a parameter is missing or unknown, or has the wrong type.
ValueError
    If a value is outside its range, or conflicts with another.
"""


@dataclass(frozen=True)
class Range:
    """The numbers that a parameter may take."""

    words: str
    holds: Callable[[float], bool]

    def __call__(self, name: str, value: object) -> float:
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if isinstance(value, bool) or not isinstance(value, Real | Decimal):
            raise TypeError(f"{name} must be {self.words}, not {value!r}")
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        if not (math.isfinite(number) and self.holds(number)):
            advice = _instead_of_infinity(name) if number == math.inf else ""
            raise ValueError(f"{name} must be {self.words}, not {value}{advice}")
        return number


def _instead_of_infinity(name: str) -> str:
    if name.endswith(("shortage_cost", "lost_sale_cost")):
        return (
            ". To allow no shortage, give any finite cost and call solve(model, k=1), or k=0 for "
            "RoyChaudhuri. Custom also takes shortage_cost=None"
        )
    if name == "horizon":
        return ". For cycles that repeat for ever, give any horizon and call solve_steady(model)"
    return ""


ANY = Range("a finite number", lambda x: True)
POSITIVE = Range("a finite number above 0", lambda x: x > 0)
NON_NEGATIVE = Range("a finite number, 0 or more", lambda x: x >= 0)
SHARE = Range("a number from 0 to 1", lambda x: 0 <= x <= 1)
BELOW_ONE = Range("a number from 0 up to, but not including, 1", lambda x: 0 <= x < 1)


@dataclass(frozen=True)
class Parameter:
    """One parameter's symbol in its paper, meaning, unit, check and default."""

    symbol: str
    meaning: str
    unit: str
    check: Callable[[str, Any], Any]
    default: Any


def parameter(
    symbol: str,
    meaning: str,
    unit: str,
    check: Callable[[str, Any], Any] = NON_NEGATIVE,
    *,
    default: Any = MISSING,
) -> Any:
    """Declare a field of a :func:`record` as a parameter, which is checked and documented.

    Parameters
    ----------
    symbol, meaning, unit : str
        How the parameter is shown in the model's table and in its help.
    check : callable, optional
        ``ANY``, ``POSITIVE`` or ``SHARE``. By default the value may not be negative.
    default : optional
        The value if none is given. Without one, the parameter is required.

    Returns
    -------
    dataclasses.Field
        The field, to be assigned in the class's body.

    Examples
    --------
    >>> @record
    ... class Taxed(eoqlib.Custom):
    ...     tax: float = parameter("τ", "tax rate", "share", SHARE, default=0.2)
    """
    about = Parameter(symbol, meaning, unit, check, default)
    return field(default=default, metadata={"parameter": about})


def declared(kind: Any) -> dict[str, Parameter]:
    """Return a class's parameters by name. It may have other fields, which are not checked."""
    return _declared(kind)


@cache
def _declared(kind: Any) -> dict[str, Parameter]:
    return {f.name: f.metadata["parameter"] for f in _parameter_fields(kind)}


def _parameter_fields(kind: Any) -> list[Field[Any]]:
    """Custom's terms are not among its fields. A subclass's own use of such a name comes first."""
    taken = {*kind.__dataclass_fields__, *dir(kind)}
    terms = [f for f in getattr(kind, "_more_parameters", ()) if f.name not in taken]
    return [f for f in (*fields(kind), *terms) if "parameter" in f.metadata]


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(parameter, field))
def record(kind: type[T]) -> type[T]:
    """Make a class a frozen dataclass that takes keywords, and list its parameters in its help.

    Parameters
    ----------
    kind : type
        The class, whose fields are declared with :func:`parameter`.

    Returns
    -------
    type
        The same class.

    Examples
    --------
    >>> @record
    ... class Local(eoqlib.Custom):
    ...     town: str = ""
    """
    kind = dataclass(frozen=True, kw_only=True)(kind)
    lines = ["", "Parameters", "----------"]
    for f in _parameter_fields(kind):
        name, p, default = f.name, f.metadata["parameter"], getattr(kind, f.name, f.default)
        type_name = re.sub(r"\[.*\]|[\w.]+\.", "", inspect.formatannotation(f.type))
        type_name = type_name.replace(" | ", " or ")
        lines.append(f"{name} : {type_name}{'' if default is MISSING else f', default {default}'}")
        about = f" ({p.symbol}, {p.unit})" if p.symbol else ""
        allowed = f" It is {p.check.words}." if getattr(p.check, "words", "") else ""
        lines.append(f"    {p.meaning[:1].upper()}{p.meaning[1:]}{about}.{allowed}")
    # The sections go before the first one that the class has. Failing that, its example is one.
    text = inspect.cleandoc(kind.__doc__ or "") + "\n"
    if "\nExamples\n" not in text:
        text = text.replace("\n\n>>>", "\n\nExamples\n--------\n>>>", 1)
    summary, *sections = re.split(r"(?=\n\w+\n-{3,}\n)", text)
    kind.__doc__ = summary + "\n".join([*lines, _RAISES]) + "".join(sections)
    return kind


@record
class Checked:
    """A frozen record whose parameter names and values are checked when it is made."""

    def __new__(cls, *_: Any, **values: Any) -> Self:
        kind: Any = cls
        if name := _undeclared(kind):
            raise TypeError(
                f"{cls.__name__} declares the parameter {name!r}, so the class needs the "
                "decorator @eoqlib.models.record"
            )
        check_names(cls, values.keys() - cls.__dataclass_fields__.keys(), TypeError)
        return super().__new__(cls)

    def __post_init__(self) -> None:
        for name, spec in declared(type(self)).items():
            if name in self.__dataclass_fields__:
                object.__setattr__(self, name, spec.check(name, getattr(self, name)))


@cache
def _undeclared(kind: Any) -> str:
    """Return the name of a parameter that no decorator has turned into a field, or ""."""
    names = (name for name in dir(kind) if isinstance(getattr(kind, name, None), Field))
    return next((name for name in names if name not in kind.__dataclass_fields__), "")


def check_names(
    kind: Any, names: Iterable[str], error: type[Exception] = ValueError, also: Collection[str] = ()
) -> None:
    """Refuse a name that is neither one of a class's parameters nor one of ``also``."""
    if not (names := list(names)):
        return
    symbols = {name: p.symbol for name, p in declared(kind).items()} | dict.fromkeys(also, "")
    for name in names:
        if name not in symbols:
            sentences = [
                f"{kind.__name__} has no parameter {name!r}.",
                hint(str(name), symbols),
                f"Its parameters are {', '.join(symbols)}.",
            ]
            raise error(" ".join(filter(None, sentences)))


def check_breaks(name: str, given: Any, unit_cost: float = math.inf) -> dict[float, float]:
    """Check price breaks, and return them in order of quantity."""
    if not isinstance(given, Mapping):
        raise TypeError(
            f"{name} must map break quantities to unit costs, as in {{100: 3.8}}, not {given!r}"
        )
    quantity = Range(
        "a number above 0, since unit_cost applies below the first break", POSITIVE.holds
    )
    pairs = sorted(
        (quantity(f"each lot in {name}", lot), NON_NEGATIVE(f"each cost in {name}", cost))
        for lot, cost in given.items()
    )
    # If a larger lot cost more, the best would lie just short of a break, and so not exist.
    for (_, before), (lot, cost) in pairwise([(0, unit_cost), *pairs]):
        if cost > before:
            raise ValueError(
                f"{name} may not raise the cost of a unit, but it goes from {before:g} to "
                f"{cost:g} at a lot of {lot:g}. Below the first break it is unit_cost"
            )
    return dict(pairs)


def check_n(n: Any, limit: int) -> Array:
    """Check numbers of cycles, and return them as an integer array."""
    words = f"a whole number from 1 to {limit:,}"
    return _array("n", n, words, lambda x: (x >= 1) & (x <= limit) & (x == np.floor(x))).astype(int)


def check_k(k: Any) -> Array:
    """Check shares of a cycle, and return them as a float array."""
    return _array("k", k, SHARE.words, lambda x: (x >= 0) & (x <= 1)).astype(float)


def _array(name: str, given: Any, words: str, holds: Callable[[Array], Array]) -> Array:
    array = np.asarray(given)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be {words}, not {given!r}")
    valid = holds(array)
    if not valid.all():
        raise ValueError(f"{name} must be {words}, not {array[~valid].flat[0]}")
    return array


def single(name: str, array: Array) -> Any:
    """Return the one number in a checked argument, and refuse an array."""
    if array.ndim:
        raise TypeError(f"{name} must be a single number, not {array.tolist()!r}")
    return array.item()


# Our names, and what other books call the same thing.
_ALSO_CALLED = {
    "net_discount_rate": ["discount_rate", "discount"],
    "unit_cost": ["purchase_cost", "purchase_price"],
    "order_cost": ["ordering_cost", "setup_cost", "fixed_cost"],
    "deterioration_rate": ["deterioration", "decay_rate", "spoilage_rate"],
    "shortage_cost": ["backorder_cost", "backlog_cost"],
    "holding_cost": ["carrying_cost"],
}

# Each entry is some names that readers try, and what to do instead.
_NOT_MODELLED = [
    (
        ["lead_time", "delivery_time", "delivery_lag"],
        "A lead time is not modelled here. A fixed one changes no cost, so place each order that "
        "long before its delivery, or use eoqlib.plan_orders.",
    ),
    (
        ["pack_size", "case_size", "batch_size", "order_multiple"],
        "Pack sizes are not modelled here, but eoqlib.plan_orders has pack_size.",
    ),
    (
        ["demand_sd", "demand_std", "demand_variance", "safety_stock", "service_level"],
        "Random demand is not modelled. Use its mean here, and see the library stockpyl for "
        "safety stock.",
    ),
    (
        ["initial_stock", "initial_inventory", "opening_stock"],
        "A plan starts and ends with no stock here, but eoqlib.plan_orders has initial_stock.",
    ),
]

#: Custom's terms, and other names that readers try for them. Each term's declaration adds it.
IN_CUSTOM: dict[str, Sequence[str]] = {}
_OF_A_POLICY = ["n", "k", "max_orders", "min_orders"]
_RATES = ["inflation", "inflation_rate", "interest_rate"]
_CAPACITY = (
    "eoqlib.Custom has max_order, for the greatest lot, and own_capacity, for the inventory beyond "
    "which a second warehouse is rented."
)


def hint(name: str, symbols: Mapping[str, str]) -> str:
    """Return advice on an unknown name, or "". ``symbols`` maps known names to their symbols."""
    for ours, symbol in symbols.items():
        if symbol and _spelt(symbol) == _spelt(name):
            return f"The paper's {symbol} is called {ours!r} here."
    if name in _OF_A_POLICY:
        return "A policy is not part of a model. Give n or k to solve, or a range of n to sweep."
    if near := misspelling_of(name, symbols):
        return f"Did you mean {near!r}?"
    for ours, others in _ALSO_CALLED.items():
        if ours in symbols and misspelling_of(name, others):
            return f"Did you mean {ours!r}?"
    for keyword, synonyms in IN_CUSTOM.items():
        if misspelling_of(name, [keyword, *synonyms]):
            is_here = keyword in symbols
            return f"Use {keyword!r}." if is_here else f"eoqlib.Custom has that, as {keyword!r}."
    if name in _RATES and "net_discount_rate" in symbols:
        return "This model takes net_discount_rate, which is the discount rate less inflation."
    if name == "capacity":
        return _CAPACITY
    return next((advice for names, advice in _NOT_MODELLED if misspelling_of(name, names)), "")


def misspelling_of(name: str, known: Iterable[str]) -> str:
    """Return the known name that is one typing error away, or "".

    That is a wrong letter, two letters swapped, or up to two left out or added. Names that are
    merely alike, such as storage_cost and shortage_cost, mean different things.
    """

    def unshared_letters(other: str) -> int:
        blocks = SequenceMatcher(None, name.lower(), other.lower()).get_matching_blocks()
        return len(name) + len(other) - 2 * sum(block.size for block in blocks)

    nearest = min(known, key=unshared_letters, default="")
    return nearest if unshared_letters(nearest) <= min(2, len(name) // 2) else ""


def _spelt(symbol: str) -> str:
    """Normalise a symbol's spelling: θ is theta, c₁₁ is c11, t_d is td."""
    plain = unicodedata.normalize("NFKC", symbol).replace("_", "")
    return "".join(c if c.isascii() else unicodedata.name(c, c).split()[-1].lower() for c in plain)
