"""Parameter declarations, and the checks and messages that come from them."""

import inspect
import math
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import MISSING, Field, dataclass, field, fields
from decimal import Decimal
from functools import cache
from numbers import Real
from typing import Any, Self, TypeVar, dataclass_transform

import numpy as np

from eoqlib._numerics import Array
from eoqlib.models._hints import hint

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
    type_name: str = "float"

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


def takes(type_name: str) -> Callable[[T], T]:
    """Give a function that checks a parameter the name of the type that it takes, for the help."""

    def named(function: T) -> T:
        vars(function)["type_name"] = type_name
        return function

    return named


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
    found = {f.name: f.metadata["parameter"] for f in fields(kind) if "parameter" in f.metadata}
    # Custom has parameters that are not fields. A subclass's own use of such a name comes first.
    for name, p in getattr(kind, "_more_parameters", {}).items():
        if name not in kind.__dataclass_fields__ and not hasattr(kind, name):
            found[name] = p
    return found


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
    for name, p in declared(kind).items():
        default = getattr(kind, name, p.default)
        type_name = getattr(p.check, "type_name", "object")
        lines.append(f"{name} : {type_name}{'' if default is MISSING else f', default {default}'}")
        about = f" ({p.symbol}, {p.unit})" if p.symbol else ""
        allowed = f" It is {p.check.words}." if hasattr(p.check, "words") else ""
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
