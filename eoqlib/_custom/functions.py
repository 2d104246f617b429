"""Calling a reader's function, and checking what it returns."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias, TypeVar

import numpy as np
from pandas.api.types import is_list_like

from eoqlib._custom import arguments
from eoqlib._custom.arguments import Namespace, Source
from eoqlib._numerics import Array
from eoqlib.models._parameters import ANY, NON_NEGATIVE, SHARE, Range

Formula: TypeAlias = float | Callable[..., float]
Key = TypeVar("Key")
_BOOL = (bool, np.bool_)


@dataclass(frozen=True)
class NumberOrFunction:
    """The check for a keyword that may be a function of some variables."""

    variables: tuple[str, ...]
    allowed: Range = NON_NEGATIVE

    @property
    def words(self) -> str:
        return f"{self.allowed.words}, or a function of {' and '.join(self.variables)}"

    def __call__(self, name: str, value: Any) -> Formula:
        if _is_table(value):
            raise TypeError(
                f"{name} must be {self.words}, not a table. "
                + how_to_read_a_table(name, self.variables[0])
            )
        return value if callable(value) else Range(self.words, self.allowed.holds)(name, value)


def _is_table(value: Any) -> bool:
    """Whether this is a list, array, Series or dict, or the method that looks one up."""
    if callable(value):
        is_lookup = getattr(value, "__name__", "") in ("get", "__getitem__")
        return is_lookup and is_list_like(getattr(value, "__self__", None))
    return is_list_like(value)


def how_to_read_a_table(keyword: str, variable: str) -> str:
    return (
        "With one figure for each unit of time from 0 to the horizon, write "
        "table = list(figures), or list(figures.values()) for a dict, and then "
        f"{keyword}=lambda {variable}: table[int({variable})]"
    )


class Frozen(Mapping[Key, float]):
    """Numbers that cannot be changed, so that a model that holds them can be hashed."""

    def __init__(self, numbers: dict[Key, float]) -> None:
        self._numbers = numbers

    def __getitem__(self, key: Key) -> float:
        return self._numbers[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __repr__(self) -> str:
        return repr(self._numbers)


class Named(Frozen[str]):
    """The reader's named numbers, checked."""

    def __init__(self, name: str, given: Any) -> None:
        if not isinstance(given, Mapping | None):
            raise TypeError(f"{name} must map names to numbers, not {given!r}")
        super().__init__({key: ANY(str(key), number) for key, number in (given or {}).items()})


class Function:
    """A number or a reader's function, made to take arrays, with every result checked.

    The reader's own function is given one number at a time, so that it may use ``math`` and ``if``.
    """

    def __init__(
        self, name: str, given: Formula, kind: NumberOrFunction, namespace: Namespace
    ) -> None:
        self.name, self.given, self.kind = name, given, kind
        self.arguments = (
            arguments.read(name, given, kind.variables, namespace) if callable(given) else []
        )
        #: The variables that it depends on.
        self.uses = [a.name for a in self.arguments if a.source is Source.VARIABLE]

    def __call__(self, **variables: Array) -> Array:
        """Evaluate the function. The arrays of the variables all have one shape."""
        shape = next(iter(variables.values())).shape
        if not callable(self.given):
            return np.full(shape, self.given)
        with np.errstate(all="ignore"):
            if not self.uses:
                return np.full(shape, self._one_by_one([[a.value for a in self.arguments]])[0])
            points = {name: variables[name].ravel().tolist() for name in self.uses}
            count = len(points[self.uses[0]])
            columns = [points.get(a.name, [a.value] * count) for a in self.arguments]
            values = self._all_at_once(columns)
            if values is None:
                rising, values = np.argsort(points[self.uses[0]]), np.empty(count)
                values[rising] = self._one_by_one([column[i] for column in columns] for i in rising)
        return values.reshape(shape)

    def _all_at_once(self, columns: list[list[Any]]) -> Array | None:
        """Evaluate with one check at the end, and return None if any call or value is bad."""
        assert callable(self.given)
        needs_names = any(a.is_keyword_only for a in self.arguments)
        try:
            values = np.array(list(map(self._call if needs_names else self.given, *columns)))
        except Exception:  # _one_by_one meets it again, and can say where
            return None
        if values.ndim != 1 or values.dtype.kind not in "fiub":
            return None
        most = 1 if self.kind.allowed is SHARE else np.finfo(float).max
        return values.astype(float) if ((values >= 0) & (values <= most)).all() else None

    def _one_by_one(self, calls: Iterable[Sequence[Any]]) -> Array:
        """Evaluate with a check after each call, so that an error names the first bad one."""
        allowed, values = self.kind.allowed, []
        for inputs in calls:
            try:
                value = self._call(*inputs)
            except Exception as error:  # a reader's function may raise anything
                failure = f"raised {type(error).__name__}: {error}"
                raise ValueError(f"{self._written(inputs)} {failure}") from error
            try:
                values.append(allowed("", float(value) if isinstance(value, _BOOL) else value))
            except (TypeError, ValueError):
                failure = f"must be {allowed.words}, not {value!r}{_advice(values, value)}"
                raise ValueError(f"{self._written(inputs)} {failure}") from None
        return np.array(values)

    def _call(self, *inputs: Any) -> Any:
        assert callable(self.given)
        pairs = list(zip(self.arguments, inputs, strict=True))
        in_order = (x for argument, x in pairs if not argument.is_keyword_only)
        by_name = {argument.name: x for argument, x in pairs if argument.is_keyword_only}
        return self.given(*in_order, **by_name)

    def _written(self, inputs: Sequence[Any]) -> str:
        """Write a call for a message, as in demand(t=2.5)."""
        pairs = zip(self.arguments, inputs, strict=True)
        shown = (f"{argument.name}={x:.6g}" for argument, x in pairs if type(x) is float)
        return f"{self.name}({', '.join(shown)})"


def _advice(earlier: list[float], value: object) -> str:
    """Advise on a negative value. Clipping at 0 is no cure if the function has passed a pole."""
    if not (isinstance(value, Real) and value < 0):
        return ""
    if len(earlier) > 1 and earlier[-1] > earlier[-2]:
        return f". Just before that it had risen to {earlier[-1]:.6g}"
    return ". If it should stop at 0, write max(0, ...) around it"
