"""The optimal policies of many models at once."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from eoqlib._messages import Progress
from eoqlib._solver.batch import layout, stack
from eoqlib._solver.search import search
from eoqlib._solver.solve import COLUMNS, check_model, describe
from eoqlib.models._base import Model

_SCENARIOS = 256  # models stacked at once, which bounds memory


def solve_all(
    models: Iterable[Model] | Mapping[Any, Model], errors: Literal["raise", "note"] = "raise"
) -> pd.DataFrame:
    """:func:`solve` for many models of any kinds at once: one row each, in order.

    The rows keep the labels of a Series or the keys of a mapping. A model that cannot be solved
    raises an error that names its row. With ``errors="note"`` it keeps its row instead, with
    missing results and the reason in a column ``note``.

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
        return noted(items).set_axis(labels)
    for label, item in zip(labels, items, strict=True):
        check_model(item, f"models[{label!r}]")
    table, reasons = _optima(items)
    for label, reason in zip(labels, reasons, strict=True):
        if reason:
            raise ValueError(f"models[{label!r}]: {reason}")
    return table.set_axis(labels)


def noted(items: Sequence[Any]) -> pd.DataFrame:
    """Each item's optimum, or missing results and a ``note`` that says why it has none."""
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
                best, reasons[rows] = search(stacked, len(rows))
                table[:, rows] = describe(stacked, best)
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
            progress(f"{done:,} of {len(items):,} models are solved")
            solve_together(rows := group[begin : begin + _SCENARIOS])
            done += len(rows)
    return pd.DataFrame(table.T, columns=COLUMNS).astype({"n": int}), reasons.tolist()
