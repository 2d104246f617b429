"""Where each argument of a reader's function gets its value from."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import partial
from numbers import Real
from typing import Any

#: The names that stand for time, and what each means.
VARIABLES = {
    "t": "the date",
    "age": "the time since the cycle's delivery",
    "wait": "the time until the next delivery",
}
NO_DEFAULT = inspect.Parameter.empty


class Source(Enum):
    """In order of precedence. The values are what a model's display shows."""

    PARTIAL = "functools.partial"
    VARIABLE = "a variable"
    PARAMETERS = "parameters"
    KEYWORD = "the model's keyword"
    DEFAULT = "the function's own default"


@dataclass(frozen=True)
class Argument:
    """One argument of a reader's function."""

    name: str
    source: Source
    #: What the function is given, unless the argument is a variable.
    value: Any
    #: What the function's own signature gives it, or NO_DEFAULT.
    default: Any
    is_keyword_only: bool

    @property
    def has_number_as_default(self) -> bool:
        return isinstance(self.default, Real)


@dataclass(frozen=True)
class Offer:
    """The numbers that a model has for its functions, by name."""

    parameters: Mapping[str, float]
    keywords: Mapping[str, float]
    #: The keywords that stand at their defaults, and so may not have been given at all.
    left_out: frozenset[str]


def read(
    keyword: str, function: Callable[..., float], variables: tuple[str, ...], offer: Offer
) -> list[Argument]:
    """The arguments of the function given for a keyword, which may use these variables."""
    bound = _unwrapped(function)[1]
    arguments: list[Argument] = []
    for asked in _named_arguments(keyword, function, variables):
        name, default = asked.name, asked.default
        # A default that is no number, such as a table, cannot stand for one of the keywords.
        yields_to_keyword = default is NO_DEFAULT or (
            isinstance(default, Real | None) and name not in offer.left_out
        )
        if name in bound:
            source, value = Source.PARTIAL, default
        elif name in variables:
            source, value = Source.VARIABLE, None
        elif name in offer.parameters:
            source, value = Source.PARAMETERS, offer.parameters[name]
        elif name in offer.keywords and yields_to_keyword:
            source, value = Source.KEYWORD, offer.keywords[name]
        elif default is not NO_DEFAULT:
            source, value = Source.DEFAULT, default
        elif arguments or inspect.isfunction(function):
            raise ValueError(
                f"{keyword} asks for {name!r}, which it cannot have. Its arguments may be named "
                f"{', '.join([*variables, *offer.parameters])}, any keyword that is a number, or "
                "any name that you add to parameters"
            )
        else:  # such as an interpolator, whose first argument the reader cannot rename
            raise ValueError(
                f"{keyword} asks for {name!r}, which it cannot have. "
                + _how_to_wrap(keyword, function, variables)
            )
        arguments.append(Argument(name, source, value, default, asked.kind is asked.KEYWORD_ONLY))
    return arguments


def read_from_outside(function: Callable[..., float]) -> set[str]:
    """The names of the numbers that a function reads from the code around it."""
    inner = _unwrapped(function)[0]
    if not inspect.isfunction(inner):
        return set()
    try:
        found = inspect.getclosurevars(inner)
    except ValueError:  # a variable that has no value yet
        return set()
    return {name for name, x in {**found.globals, **found.nonlocals}.items() if isinstance(x, Real)}


def _unwrapped(function: Any) -> tuple[Any, set[str]]:
    """The function inside any wrappers, and the names that functools.partial has given values."""
    bound: set[str] = set()
    while isinstance(function := inspect.unwrap(function), partial):
        bound |= function.keywords.keys()
        function = function.func
    return function, bound


def _named_arguments(
    keyword: str, function: Callable[..., float], variables: tuple[str, ...]
) -> list[inspect.Parameter]:
    try:
        found = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # some compiled functions have no signature
        found = [inspect.Parameter("unknown", inspect.Parameter.VAR_POSITIONAL)]
    named = [p for p in found if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    if found and not named:
        raise TypeError(
            f"{keyword} must name its arguments. {_how_to_wrap(keyword, function, variables)}"
        )
    return named


def _how_to_wrap(keyword: str, function: object, variables: tuple[str, ...]) -> str:
    ways = (f"{keyword}=lambda {name}: f({name}) for {VARIABLES[name]}" for name in variables)
    return (
        f"Say what your {type(function).__name__} depends on. If it is called f, write "
        + ", or ".join(ways)
    )
