"""Equal cycles over a finite horizon, by branch and bound over n with the best k for each n.

These are the public functions. See ``branch_and_bound`` and ``best_k`` for what they guarantee.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from eoqlib import _html
from eoqlib._messages import IS_SILENCED, Progress, warn
from eoqlib._numerics import Array
from eoqlib._solver.batch import layout, stack
from eoqlib._solver.branch_and_bound import LIMIT, TOO_MANY, Best, best_for_each, branch_and_bound
from eoqlib.models._base import OVERFLOW, Model, check_share
from eoqlib.models._contract import with_constraints
from eoqlib.models._parameters import check_n, single

_SCENARIOS = 256  # models that are stacked at once, which bounds memory


@dataclass(frozen=True)
class Solution:
    """An optimal policy with equal cycles, as :func:`solve` returns it.

    Attributes
    ----------
    n : int
        The number of cycles.
    k : float
        The share of a cycle in stock (short, in :class:`RoyChaudhuri`). It is 1 if it has no
        effect.
    cycle_length : float
        The planning horizon divided by n.
    order_quantity : float
        The units bought for the first cycle: its opening inventory plus its backlog.
    value : float
        The present value, which is a cost or an expected profit.

    Examples
    --------
    >>> eoqlib.solve(eoqlib.example("uthayakumar-geetha-1")).n
    12
    """

    n: int
    k: float
    cycle_length: float
    order_quantity: float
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
    r"""Find the best policy with equal cycles.

    For a cost V, this solves

    .. math:: \min_{n = 1, 2, \ldots} \; \min_{0 \le k \le 1} V(n, k)

    by branch and bound over n, with a grid search and Newton's method for k. A profit is
    maximised. Every n up to 10,000 is either evaluated or ruled out by a lower bound.

    Parameters
    ----------
    model : Model
        The model to solve.
    n : int, optional
        A number of cycles to keep fixed, from 1 to 10,000.
    k : float, optional
        A share of each cycle in stock to keep fixed. ``k=1`` allows no shortage (``k=0`` in
        :class:`RoyChaudhuri`).

    Returns
    -------
    Solution
        The best policy and its present value.

    Raises
    ------
    ValueError
        If ``n`` or ``k`` is out of range, if the best n may exceed 10,000, if the value overflows,
        or if no policy satisfies the model's constraints.

    Examples
    --------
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
        columns = _columns_at(model, np.array([single("n", check_n(n, LIMIT))]), share)
    else:
        with np.errstate(all="ignore"):
            best, (reason,) = _optimum(model, 1, share)
            if reason:
                raise ValueError(reason)
            columns = _columns(model, best)
    return Solution(*(column.item() for column in columns))


def sweep(model: Model, n: ArrayLike | Iterable[int] | None = None) -> pd.DataFrame:
    """Find the best k for each number of cycles.

    Parameters
    ----------
    model : Model
        The model to solve.
    n : int or iterable of int, optional
        The numbers of cycles. By default they run from 1 to twice the best, and at least to 10.

    Returns
    -------
    DataFrame
        A row for each n, with the columns of :class:`Solution`. An n at which no k is feasible has
        no row, and gets a warning if you asked for it.

    Raises
    ------
    ValueError
        If an n is out of range, if a value overflows, or if no n is feasible.

    Examples
    --------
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
    table = pd.DataFrame(dict(zip(COLUMNS, _columns_at(model, counts), strict=True)))
    constraints = model._constraints
    if is_asked and constraints.names and (missing := np.setdiff1d(counts, table.n)).size:
        listed = ", ".join(map(str, missing[:8])) + (" and others" if len(missing) > 8 else "")
        unmet = constraints.describe(constraints.names)
        warn(f"sweep leaves out n = {listed}, where no policy satisfies {unmet}")
    return table


def check_model(model: Any, name: str = "model") -> None:
    if not isinstance(model, Model):
        raise TypeError(f"{name} must be a model, such as eoqlib.example('rajoria'), not {model!r}")


def _columns_at(model: Model, n: Array, k: float | None = None) -> list[Array]:
    """Return the columns for these n, leaving out any n that is infeasible."""

    def has_solution(relaxed: Model) -> bool:
        return bool(np.isfinite(best_for_each(relaxed, np.zeros_like(n), n, k).objective).any())

    with np.errstate(all="ignore"):
        best = best_for_each(model, np.zeros_like(n), n, k)
        fails = np.isinf(best.objective)
        if fails.any() and not model._constraints.names:
            raise ValueError(f"at n = {n[fails][0]}, {OVERFLOW}")
        if fails.any() and fails.all():
            what = f"policy with {f'n = {n[0]}' if len(n) == 1 else 'any of these n'}"
            what += "" if k is None else f" and k = {k:g}"
            raise ValueError(explain_infeasibility(model, has_solution, what))
        return _columns(model, Best(*(column[~fails] for column in best)))


def _optimum(model: Model, count: int, k: float | None = None) -> tuple[Best, list[str]]:
    """Return the optimum of each stacked scenario, and the reason where there is none."""
    best, reasons = branch_and_bound(model, count, k)
    if not (reasons[0] and (names := model._constraints.names)):
        return best, reasons
    if reasons[0] == TOO_MANY:
        reason = f"{TOO_MANY}, unless {' or '.join(names)} is the cause"
    else:
        with_k = "" if k is None else f" with k = {k:g}"
        what = f"policy of equal cycles{with_k} over horizon={model.horizon:g}"
        advice = ", or try free_schedule, whose cycles can differ"
        reason = explain_infeasibility(model, lambda relaxed: is_feasible(relaxed, k), what, advice)
    return best, [reason] * count  # a constrained model is stacked only with itself


def is_feasible(model: Model, k: float | None = None) -> bool:
    """Tell whether some equal cycles satisfy the model's constraints without overflowing."""
    return branch_and_bound(model, 1, k)[1] != [OVERFLOW]


def explain_infeasibility(
    model: Model, has_solution: Callable[[Model], Any], what: str, advice: str = ""
) -> str:
    """Name an irreducible set of constraints that leave no solution, or else blame overflow.

    This is the deletion filter: a constraint is dropped for good if the problem still has no
    solution without it. ``what`` says what was sought, and ``has_solution`` repeats the search.
    """
    needed = model._constraints
    for name in [] if IS_SILENCED.get() else needed.names:  # choose's trials need no such detail
        if not has_solution(with_constraints(model, needed.without(name))):
            needed = needed.without(name)
    if not (names := needed.names):
        return OVERFLOW
    relax = "Relax one of them" if names[1:] else "Relax that constraint"
    return f"no {what} satisfies {needed.describe(names)}. {relax}{advice}"


def _columns(model: Model, best: Best) -> list[Array]:
    T = model.horizon / best.n
    return [
        best.n,
        best.k,
        T,
        model._constraints.rounded(model._lot(T, best.k)),
        -best.objective if model.maximise else best.objective,
    ]


def solve_all(
    models: Iterable[Model] | Mapping[Any, Model], errors: Literal["raise", "note"] = "raise"
) -> pd.DataFrame:
    """Solve many models at once. The answers are those of :func:`solve`, but come sooner.

    Parameters
    ----------
    models : iterable, Series or mapping of Model
        The models, which may be of different kinds.
    errors : {"raise", "note"}, default "raise"
        With ``"note"``, a model that cannot be solved keeps its row, with missing results and the
        reason in a column ``note``.

    Returns
    -------
    DataFrame
        A row for each model, in order, with the columns of :class:`Solution`. The rows keep the
        labels of a Series or the keys of a mapping.

    Raises
    ------
    TypeError, ValueError
        If an item is not a model or cannot be solved, unless ``errors="note"``. The message names
        its row.

    Examples
    --------
    >>> model = eoqlib.example("rajoria")
    >>> eoqlib.solve_all(model.replace(order_cost=A) for A in (100, 300, 900)).n.tolist()
    [30, 17, 10]
    >>> eoqlib.solve_all({"tea": model, "rice": None}, errors="note").n.to_dict()
    {'tea': 17, 'rice': None}
    """
    if errors not in ("raise", "note"):
        raise ValueError(f"errors must be 'raise' or 'note', not {errors!r}")
    if not isinstance(models, Iterable) or isinstance(models, str | pd.DataFrame):
        raise TypeError(f"models must be a list, Series or mapping of models, not {models!r}")
    items = list(models.values() if isinstance(models, Mapping) else models)
    labels: pd.Index[Any] = pd.RangeIndex(len(items))
    if isinstance(models, pd.Series | Mapping):
        labels = models.index if isinstance(models, pd.Series) else pd.Index(list(models))
    if errors == "note":
        return solve_with_notes(items).set_axis(labels)
    for label, item in zip(labels, items, strict=True):
        check_model(item, f"models[{label!r}]")
    table, reasons = _optima(items)
    for label, reason in zip(labels, reasons, strict=True):
        if reason:
            raise ValueError(f"models[{label!r}]: {reason}")
    return table.set_axis(labels)


def solve_with_notes(items: Sequence[Any]) -> pd.DataFrame:
    """Return each item's optimum, or missing results and a ``note`` that says why it has none."""
    table, reasons = _optima(items)
    solved = np.array([not reason for reason in reasons], dtype=bool)
    results = table[solved].astype("Float64").astype({"n": "Int64"})
    return results.reindex(table.index).assign(note=reasons)


def _optima(items: Sequence[Any]) -> tuple[pd.DataFrame, list[str]]:
    table = np.zeros((len(COLUMNS), len(items)))
    reasons = np.empty(len(items), dtype=object)

    def solve_together(rows: list[int]) -> None:
        try:
            check_model(items[rows[0]], "this")
        except TypeError as error:
            reasons[rows] = str(error)
            return
        try:
            stacked = stack([items[row] for row in rows])
            with np.errstate(all="ignore"):
                best, reasons[rows] = _optimum(stacked, len(rows))
                table[:, rows] = _columns(stacked, best)
        except (TypeError, ValueError) as error:
            if len(rows) > 1:  # one model spoils the batch, or its methods cannot take arrays
                solve_together(rows[: len(rows) // 2])
                solve_together(rows[len(rows) // 2 :])
            elif isinstance(error, ValueError):
                reasons[rows] = str(error)
            else:
                raise

    groups: dict[Hashable, list[int]] = defaultdict(list)
    for position, item in enumerate(items):
        groups[layout(item) if isinstance(item, Model) else position].append(position)
    progress, done = Progress(), 0
    for group in groups.values():
        for begin in range(0, len(group), _SCENARIOS):
            progress(f"{done:,} of {len(items):,} models solved")
            solve_together(rows := group[begin : begin + _SCENARIOS])
            done += len(rows)
    return pd.DataFrame(table.T, columns=COLUMNS).astype({"n": int}), reasons.tolist()
