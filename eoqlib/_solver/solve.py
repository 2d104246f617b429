"""The optimal policy of one model, or of each n."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from eoqlib import _html, _messages
from eoqlib._custom import limits
from eoqlib._numerics import Array
from eoqlib._solver import walls
from eoqlib._solver.search import LIMIT, Best, best_for_each, search
from eoqlib.models._base import OVERFLOW, Model, check_share
from eoqlib.models._parameters import check_n, single


@dataclass(frozen=True)
class Solution:
    """An optimal policy."""

    #: The number of cycles.
    n: int
    #: The share of a cycle in stock (short, in :class:`RoyChaudhuri`); 1 if it has no effect.
    k: float
    #: The horizon divided by n.
    cycle_length: float
    #: The units bought for the first cycle: its opening stock plus its backlog.
    order_quantity: float
    #: The present value: a cost, or an expected profit.
    value: float

    def __repr__(self) -> str:
        return f"Solution({', '.join(f'{name}={text}' for name, text in self._shown().items())})"

    def _repr_html_(self) -> str:
        return _html.table(self._shown(), [self._shown().values()])

    def _shown(self) -> dict[str, str]:
        digits = {"value": ".9g", "k": ".5g"}
        return {name: format(v, digits.get(name, ".6g")) for name, v in vars(self).items()}


COLUMNS = [field.name for field in fields(Solution)]


def solve(model: Model, n: int | None = None, k: float | None = None) -> Solution:
    """The best policy with equal cycles: the best n and k, apart from any that you fix.

    ``k=1`` never runs short (``k=0`` in :class:`RoyChaudhuri`). Raises ValueError if the best n
    may exceed 10,000, if the value overflows, or if no policy keeps the model's limits.

    >>> best = eoqlib.solve(eoqlib.example("uthayakumar-geetha-1"))
    >>> best.n, round(best.k, 6), round(best.value, 4)
    (12, 0.266832, 11038.8361)
    >>> round(eoqlib.solve(eoqlib.example("rajoria"), n=12).k, 4)
    0.5219
    >>> eoqlib.solve(eoqlib.example("rajoria"), k=1).n
    24
    """
    check_model(model)
    share = None if k is None else single("k", check_share(model, k))
    if n is not None:
        columns = _at(model, np.array([single("n", check_n(n, LIMIT))]), share)
    else:
        with np.errstate(all="ignore"):
            best, (reason,) = search(model, 1, share)
            if reason:
                raise ValueError(reason)
            columns = describe(model, best)
    return Solution(*(column.item() for column in columns))


def sweep(model: Model, n: ArrayLike | Iterable[int] | None = None) -> pd.DataFrame:
    """The best k for each ``n``, one row each, with the columns of :class:`Solution`.

    By default n runs from 1 to twice its best value, and at least to 10. An n at which no k keeps
    the model's limits has no row, and gets a warning if you asked for it.

    >>> eoqlib.sweep(eoqlib.example("roy-chaudhuri"), n=range(5, 8))[["n", "k", "value"]].round(2)
       n     k    value
    0  5  0.45  1040.94
    1  6  0.41  1038.57
    2  7  0.38  1040.55
    """
    check_model(model)
    is_asked = n is not None
    if n is None:
        n = range(1, min(max(2 * solve(model).n, 10), LIMIT) + 1)
    counts = check_n(list(n) if isinstance(n, Iterator | set) else n, LIMIT).ravel()
    table = pd.DataFrame(dict(zip(COLUMNS, _at(model, counts), strict=True)))
    if is_asked and walls.has_limits(model) and (missing := np.setdiff1d(counts, table.n)).size:
        listed = ", ".join(map(str, missing[:8])) + (" and others" if len(missing) > 8 else "")
        kept = limits.written(model._terms, limits.given(model._terms))
        _messages.warn(f"sweep leaves out n = {listed}, where no policy keeps {kept}")
    return table


def check_model(model: Any, name: str = "model") -> None:
    if not isinstance(model, Model):
        raise TypeError(f"{name} must be a model, such as eoqlib.example('rajoria'), not {model!r}")


def _at(model: Model, n: Array, k: float | None = None) -> list[Array]:
    """The columns for these n, less any that the limits rule out."""

    def has_one(fewer: Model) -> bool:
        return bool(np.isfinite(best_for_each(fewer, np.zeros_like(n), n, k).loss).any())

    with np.errstate(all="ignore"):
        best = best_for_each(model, np.zeros_like(n), n, k)
        fails = np.isinf(best.loss)
        if fails.any() and not walls.has_limits(model):
            raise ValueError(f"at n = {n[fails][0]}, {OVERFLOW}")
        if fails.any() and fails.all():
            what = f"policy with {f'n = {n[0]}' if len(n) == 1 else 'any of these n'}"
            what += "" if k is None else f" and k = {k:g}"
            raise ValueError(walls.why_none(model, has_one, what))
        return describe(model, Best(*(column[~fails] for column in best)))


def order_quantity(model: Model, T: Array, k: Array) -> Array:
    lot = model._lot(T, k)
    return limits.tidied(model._terms, lot) if walls.has_walls(model) else lot


def describe(model: Model, best: Best) -> list[Array]:
    T = model.horizon / best.n
    return [
        best.n,
        best.k,
        T,
        order_quantity(model, T, best.k),
        -best.loss if model.maximise else best.loss,
    ]
