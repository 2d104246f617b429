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
    """The policy that a paper's procedure ends with, and the steps on the way."""

    #: The number of cycles.
    n: int
    #: The share of a cycle in stock (short, in Roy and Chaudhuri).
    k: float
    #: The cost or profit, by the paper's printed equations.
    value: float
    #: One row for each policy that the procedure priced, starting with n, k and value.
    steps: pd.DataFrame


def outcome(steps: list[dict[str, Any]], chosen: dict[str, Any]) -> Outcome:
    return Outcome(
        int(chosen["n"]), float(chosen["k"]), float(chosen["value"]), pd.DataFrame(steps)
    )


def best_of(steps: list[dict[str, Any]], tried: list[int], *, maximise: bool = False) -> Outcome:
    """The best of a list of policies; of equals, the last. The list must go past its best n."""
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
    """Where f is zero, if it changes sign between two limits."""
    return float(brentq(f, low, high, xtol=1e-13)) if f(low) * f(high) < 0 else None
