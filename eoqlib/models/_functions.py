"""A reader's function: what it asks for, how it is called, and what it may return."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np

from eoqlib.models._integrals import Array
from eoqlib.models._parameters import ANY, NON_NEGATIVE, SHARE, Range

Formula: TypeAlias = float | Callable[..., float]

VARIABLES = ("t", "age", "wait")


@dataclass(frozen=True)
class NumberOrFunction:
    """The check for a parameter that may be a function of some variables."""

    variables: tuple[str, ...]
    allowed: Range = NON_NEGATIVE

    @property
    def words(self) -> str:
        return f"{self.allowed.words}, or a function of {' and '.join(self.variables)}"

    def __call__(self, name: str, value: Any) -> Formula:
        return value if callable(value) else Range(self.words, self.allowed.holds)(name, value)


class Named(Mapping[str, float]):
    """The reader's named numbers, checked and frozen."""

    def __init__(self, name: str, given: Any) -> None:
        if not isinstance(given, Mapping | None):
            raise TypeError(f"{name} must map names to numbers, not {given!r}")
        self._numbers = {key: ANY(str(key), number) for key, number in (given or {}).items()}

    def __getitem__(self, name: str) -> float:
        return self._numbers[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __repr__(self) -> str:
        return repr(self._numbers)


@dataclass(frozen=True)
class Scaled:
    """A function times a factor."""

    function: Callable[..., float]
    factor: float

    def __call__(self, *arguments: float, **named: float) -> float:
        return self.factor * self.function(*arguments, **named)

    @property
    def __signature__(self) -> inspect.Signature:
        return inspect.signature(self.function)

    def __repr__(self) -> str:
        return f"{self.factor:.15g} × the function"


class Function:
    """A number or a reader's function, which takes arrays and checks every result.

    The reader's own function is given one number at a time, so that it may use ``math`` and ``if``.
    """

    def __init__(self, name: str, given: Formula, kind: Any, named: Mapping[str, float]) -> None:
        self.name, self.given, self.allowed = name, given, kind.allowed
        #: The variables that it depends on.
        self.uses: list[str] = []
        self._positional: dict[str, Any] = {}  # each argument's name, and its value if it is fixed
        self._keywords: dict[str, Any] = {}
        for argument in self._arguments():
            value = named.get(argument.name, argument.default)
            if argument.name in kind.variables:
                self.uses.append(argument.name)
            elif value is argument.empty:
                raise ValueError(
                    f"{name} asks for {argument.name!r}, which it cannot have. Its arguments may "
                    f"be named {', '.join([*kind.variables, *named])}, or any name that you add "
                    "to parameters"
                )
            by_name = argument.kind is argument.KEYWORD_ONLY
            (self._keywords if by_name else self._positional)[argument.name] = value

    def _arguments(self) -> list[inspect.Parameter]:
        if not callable(self.given):
            return []
        try:
            found = list(inspect.signature(self.given).parameters.values())
        except (TypeError, ValueError):
            found = [inspect.Parameter("unknown", inspect.Parameter.VAR_POSITIONAL)]
        named = [p for p in found if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        if found and not named:
            raise TypeError(
                f"{self.name} must name its arguments, and {self.given!r} does not. Wrap it, as "
                "in lambda t: f(t)"
            )
        return named

    def __call__(self, **variables: Array) -> Array:
        """Its values where the variables take these values, which have one shape."""
        shape = next(iter(variables.values())).shape
        if not callable(self.given):
            return np.full(shape, self.given)
        if not self.uses:
            return np.full(shape, self._checked({}))
        columns = {name: variables[name].ravel().tolist() for name in self.uses}
        with np.errstate(all="ignore"):
            found = self._quickly(columns)
            if found is None:
                rows = zip(*columns.values(), strict=True)
                found = np.array([self._checked(dict(zip(columns, r, strict=True))) for r in rows])
        return found.reshape(shape)

    def _quickly(self, columns: dict[str, list[float]]) -> Array | None:
        """All the values, or None if any of them needs a closer look."""
        if self._keywords or not callable(self.given):
            return None
        arguments = [columns.get(name, repeat(value)) for name, value in self._positional.items()]
        try:
            found = np.array(list(map(self.given, *arguments)))
        except Exception:  # _checked meets it again, and can say where
            return None
        most = 1 if self.allowed is SHARE else np.finfo(float).max
        is_plain = found.ndim == 1 and found.dtype.kind in "fiub"
        return found.astype(float) if is_plain and ((found >= 0) & (found <= most)).all() else None

    def _checked(self, variables: dict[str, float]) -> float:
        assert callable(self.given)
        positional = {name: variables.get(name, v) for name, v in self._positional.items()}
        keywords = {name: variables.get(name, v) for name, v in self._keywords.items()}
        shown = (f"{k}={v:.6g}" for k, v in (positional | keywords).items() if type(v) is float)
        try:
            value = self.given(*positional.values(), **keywords)
        except Exception as error:  # a reader's function may raise anything
            raise ValueError(
                f"{self.name}({', '.join(shown)}) raised {type(error).__name__}: {error}"
            ) from error
        try:
            return self.allowed("", float(value) if isinstance(value, bool | np.bool_) else value)
        except (TypeError, ValueError):
            is_negative = isinstance(value, float | int) and value < 0
            advice = ". If it should stop at 0, write max(0, ...) around it" if is_negative else ""
            raise ValueError(
                f"{self.name}({', '.join(shown)}) must be {self.allowed.words}, not {value!r}"
                + advice
            ) from None
