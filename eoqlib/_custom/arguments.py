"""Where each argument of a reader's function gets its value from.

A name that stands for time varies. Any other takes its entry in ``parameters``, or else its own
value, which is its default or what functools.partial gave it. Only an argument that has neither
takes the model's keyword of that name.
"""

import dis
import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from functools import partial
from numbers import Real
from types import CodeType
from typing import Any

from eoqlib.models._parameters import misspelling_of

#: The names that stand for time, and what each means.
VARIABLES = {
    "t": "the date",
    "age": "the time since the cycle's delivery",
    "wait": "the time until the next delivery",
}
NO_DEFAULT = inspect.Parameter.empty


class Source(Enum):
    """The sources of an argument, in order of precedence, as a model's display names them."""

    VARIABLE = "a variable"
    PARAMETERS = "parameters"
    PARTIAL = "functools.partial"
    DEFAULT = "the function's own default"
    KEYWORD = "the model's keyword"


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
    #: Whether its default comes from functools.partial.
    is_bound: bool

    @property
    def has_number_as_default(self) -> bool:
        return isinstance(self.default, Real)


@dataclass(frozen=True)
class Namespace:
    """The values that a model's functions can ask for by name. Only numbers can be passed on."""

    parameters: Mapping[str, float]
    keywords: Mapping[str, Any]
    #: The keywords without the unused terms, whose names an older program may use as it likes.
    in_use: Mapping[str, Any]


def read(
    keyword: str, function: Callable[..., float], variables: tuple[str, ...], namespace: Namespace
) -> list[Argument]:
    """Resolve the arguments of the function for a keyword, which may use these variables."""
    bound = _unwrapped(function)[1]
    arguments: list[Argument] = []
    for asked in _named_arguments(keyword, function, variables):
        name, default = asked.name, asked.default
        if name in variables:
            source, value = Source.VARIABLE, None
        elif name in namespace.parameters:
            source, value = Source.PARAMETERS, namespace.parameters[name]
        elif default is not NO_DEFAULT:
            source, value = Source.PARTIAL if name in bound else Source.DEFAULT, default
        elif type(namespace.keywords.get(name)) is float:
            source, value = Source.KEYWORD, namespace.keywords[name]
        else:
            if arguments or inspect.isfunction(function):
                advice = _what_to_ask_for(name, variables, namespace)
            else:  # such as an interpolator, whose first argument the reader cannot rename
                advice = _how_to_wrap(keyword, function, variables)
            raise ValueError(f"{keyword} asks for {name!r}, which it cannot have. {advice}")
        is_keyword_only = asked.kind is asked.KEYWORD_ONLY
        arguments.append(Argument(name, source, value, default, is_keyword_only, name in bound))
    return arguments


def _what_to_ask_for(name: str, variables: tuple[str, ...], namespace: Namespace) -> str:
    if name in namespace.keywords:
        start = f"Only a number can be passed on, and this model's {name} is"
        if callable(namespace.keywords[name]):
            return f"{start} a function. Remove the argument, and call that function yourself"
        return f"{start} {namespace.keywords[name]!r}"
    numbers = [key for key, x in namespace.keywords.items() if type(x) is float]
    near = misspelling_of(name, [*namespace.parameters, *numbers])
    return (
        f"Its arguments may be named {', '.join([*variables, *namespace.parameters])}, any keyword "
        "that is a number, or any name that you add to parameters"
        + (f". Is it meant to be the same as {near!r}? Then spell the two alike" if near else "")
    )


def read_from_outside(function: Callable[..., float]) -> dict[str, Real]:
    """Find the numbers that a function reads from the code around it, by name.

    Helpers that it calls by name are followed, if they are in the same notebook or file.
    """
    first = _plain_function(function)
    numbers, functions = {}, [first] if first else []
    for reader in functions:  # the list grows as helpers are found
        for name, x in _outside_variables(reader).items():
            if isinstance(x, Real):
                numbers[name] = x
            helper = _plain_function(x)
            if helper and helper not in functions and helper.__globals__ is first.__globals__:
                functions.append(helper)
    return numbers


def _plain_function(thing: Any) -> Any:
    """Return the Python function that runs when this is called, or None."""
    if not callable(thing) or isinstance(thing, type):
        return None
    inner = _unwrapped(thing)[0]
    candidates = inner, getattr(inner, "__func__", None), type(inner).__call__
    return next(filter(inspect.isfunction, candidates), None)


def _outside_variables(function: Any) -> dict[str, Any]:
    """Unlike inspect.getclosurevars, this looks inside comprehensions, and skips attributes."""
    found = {name: function.__globals__.get(name) for name in _global_names(function.__code__)}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # a variable that has no value yet
            found[name] = cell.cell_contents
    return found


def _global_names(code: CodeType) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            yield step.argval
        elif isinstance(step.argval, CodeType):
            yield from _global_names(step.argval)


def _unwrapped(function: Any) -> tuple[Any, set[str]]:
    """Return the function inside any wrappers, and the names that functools.partial has bound."""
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
