"""Vectorisation over scenarios: many models as one, whose parameters are arrays.

One solve makes about a hundred numpy calls on small arrays, and their overhead is most of its
time. A batch shares that overhead, and gives the answers of separate solves, up to rounding.

Scenarios always lie along the last axis. Grids, nodes and dates go on axes in front of it.
"""

from collections.abc import Hashable, Sequence
from typing import Any, TypeVar

import numpy as np

from eoqlib._numerics import Array
from eoqlib.models._base import Model
from eoqlib.models._inflation import Normal, Regime, Uniform
from eoqlib.models._parameters import declared

T = TypeVar("T")
_RECORDS = (Normal, Uniform, Regime)


def _is_record(item: object) -> bool:
    """Tell whether an item has parameters that may be arrays."""
    return type(item) in _RECORDS or (isinstance(item, Model) and item._takes_arrays)


def _parameters(record: Any) -> dict[str, Any]:
    values = vars(record)
    return {name: values[name] for name in declared(type(record))}


def layout(item: Any) -> Hashable:
    """Return a key that is equal for models that differ only in their numerical parameters."""
    if type(item) is tuple:
        return tuple(map(layout, item))
    if _is_record(item):
        known = declared(type(item))
        plain_fields = [(name, id(x)) for name, x in vars(item).items() if name not in known]
        not_numbers = [
            (name, layout(x)) for name, x in _parameters(item).items() if type(x) is not float
        ]
        return (type(item), *plain_fields, *not_numbers)
    return id(item)


def stack(items: Sequence[Any]) -> Any:
    """Combine items with one layout into one, with an array wherever their numbers differ."""
    first = items[0]
    if all(item is first for item in items):
        return first
    if type(first) is tuple:
        return tuple(map(stack, zip(*items, strict=True)))
    if _is_record(first):
        names = _parameters(first)
        return _unchecked(first, {name: stack([vars(i)[name] for i in items]) for name in names})
    return first if all(item == first for item in items) else np.array(items)


def take(item: Any, rows: Array) -> Any:
    """Select some scenarios of a stacked item, in any order and with repeats."""
    if type(item) is float:
        return item
    if type(item) is np.ndarray:
        return item[rows]
    if type(item) is tuple:
        return tuple([take(part, rows) for part in item])
    if _is_record(item):
        return _unchecked(item, {name: take(v, rows) for name, v in _parameters(item).items()})
    return item


def _unchecked(like: T, changes: dict[str, Any]) -> T:
    record = object.__new__(type(like))
    vars(record).update(vars(like), **changes)
    return record
