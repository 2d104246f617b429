"""What a paper's procedure returns, and the steps that several of them share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
from scipy.optimize import brentq

from eoqlib._numerics import Array, Values
from eoqlib.models._base import Model
from eoqlib.models._parameters import check_n

LIMIT = 1000  # a procedure that has not stopped by this n is refused


@dataclass(frozen=True, eq=False)
class Outcome:
    """The policy that a paper's procedure ends with, and the steps on the way.

    Attributes
    ----------
    n : int
        The number of cycles.
    k : float
        The share of each cycle with stock (without stock, in Roy and Chaudhuri).
    value : float
        The cost or profit, by the paper's printed equations.
    steps : pandas.DataFrame
        One row for each policy that the procedure evaluated. The first columns are ``n``, ``k`` and
        ``value``.

    Examples
    --------
    >>> from eoqlib.papers.procedures import mehta_shah
    >>> mehta_shah.run(eoqlib.example("mehta-shah")).steps.columns.tolist()
    ['n', 'k', 'value']
    """

    n: int
    k: float
    value: float
    steps: pd.DataFrame


def outcome(steps: list[dict[str, Any]], chosen: dict[str, Any]) -> Outcome:
    return Outcome(
        int(chosen["n"]), float(chosen["k"]), float(chosen["value"]), pd.DataFrame(steps)
    )


def best_of(steps: list[dict[str, Any]], tried: list[int], *, maximise: bool = False) -> Outcome:
    """Choose the best policy, or the last of several equals. Refuse one at the largest n tried."""
    chosen = min(reversed(steps), key=lambda step: -step["value"] if maximise else step["value"])
    if chosen["n"] == max(tried) > min(tried):
        raise ValueError(f"the best n is the largest that was tried, {max(tried)}; try more of n")
    return outcome(steps, chosen)


def cycle_length(model: Model, n: Values) -> Array:
    return model.horizon / check_n(n, LIMIT)


def check_case(case: object) -> None:
    if case not in (1, 2):
        raise ValueError(f"case must be 1 or 2, not {case!r}")


def check_kind(model: object, kind: type[Model]) -> None:
    if not isinstance(model, kind):
        raise TypeError(f"model must be a {kind.__name__}, not a {type(model).__name__}")


def root(f: Callable[[float], Any], low: float, high: float) -> float | None:
    """Find a bracketed root of f by Brent's method, or return None if f does not change sign."""
    return float(brentq(f, low, high, xtol=1e-13)) if f(low) * f(high) < 0 else None
