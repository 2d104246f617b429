"""Parameter declarations, and the checks and messages that come from them."""

import inspect
import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import MISSING, Field, dataclass, field, fields
from decimal import Decimal
from functools import cache
from numbers import Real
from typing import Any, Self, TypeVar, dataclass_transform

import numpy as np

from eoqlib._numerics import Array
from eoqlib.models._names import hint

T = TypeVar("T")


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
    """Declare a field of a :func:`record` as a parameter. By default it may not be negative."""
    about = Parameter(symbol, meaning, unit, check, default)
    return field(default=default, metadata={"parameter": about})


def declared(kind: Any) -> dict[str, Parameter]:
    """A class's parameters by name. It may have other fields, which are not checked."""
    return _declared(kind)


@cache
def _declared(kind: Any) -> dict[str, Parameter]:
    found = {f.name: f.metadata["parameter"] for f in fields(kind) if "parameter" in f.metadata}
    # Custom has parameters that are not fields. A subclass's own use of such a name comes first.
    for name, p in getattr(kind, "_more_parameters", {}).items():
        if name not in kind.__dataclass_fields__ and not hasattr(kind, name):
            found[name] = p
    return found


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(parameter, field))
def record(kind: type[T]) -> type[T]:
    """Make a class a frozen dataclass that takes keywords, and list its parameters in its help."""
    kind = dataclass(frozen=True, kw_only=True)(kind)
    lines = []
    for name, p in declared(kind).items():
        allowed = f"; {p.check.words}" if hasattr(p.check, "words") else ""
        default = getattr(kind, name, p.default)
        usual = "" if default is MISSING else f" Default: {default}."
        about = f" ({p.symbol}, {p.unit})" if p.symbol else ""
        lines.append(f":param {name}: {p.meaning}{about}{allowed}.{usual}")
    kind.__doc__ = "\n".join([inspect.cleandoc(kind.__doc__ or ""), "", *lines])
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
    """A parameter that no decorator has turned into a field, or ""."""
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


def check_n(n: Any, limit: int) -> Array:
    """Numbers of cycles as an integer array."""
    words = f"a whole number from 1 to {limit:,}"
    return _array("n", n, words, lambda x: (x >= 1) & (x <= limit) & (x == np.floor(x))).astype(int)


def check_k(k: Any) -> Array:
    """Shares of a cycle as a float array."""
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
    """The one number in a checked argument that may not be an array."""
    if array.ndim:
        raise TypeError(f"{name} must be a single number, not {array.tolist()!r}")
    return array.item()
