"""What a student's notebook needs: parameters from an ID, and checks that give hints.

``import eoqlib`` does not load this module, and it needs no grading software.

The source of ``Parameters``, ``canonical_id``, ``parameters`` and ``_draw`` is copied into every
handout, so their docstrings are kept short.
"""

import hashlib
import unicodedata
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

# Handed-out assignments depend on these ranges and on _draw: neither may ever change.
# Each range is (lowest, highest, decimal places).
# fmt: off
_RANGES = {
    "rajoria": {
        "horizon": (4, 6, 0), "order_cost": (250, 400, 0), "unit_cost": (10, 14, 1),
        "demand": (400, 600, 0), "deterioration_rate": (0.05, 0.2, 2), "impatience": (0.5, 2, 2),
        "holding_cost": (1.5, 3, 1), "shortage_cost": (6, 12, 1), "lost_sale_cost": (16, 22, 1),
        "net_discount_rate": (0.05, 0.2, 2),
    },
    "uthayakumar-geetha": {
        "horizon": (4, 6, 0), "order_cost": (200, 320, 0), "unit_cost": (1.8, 2.4, 2),
        "demand": (800, 1200, 0), "deterioration_rate": (0.4, 0.9, 2),
        "fresh_time": (0.05, 0.12, 2), "disposal_cost": (0.8, 2, 1),
        "backlog_fraction": (0.7, 0.9, 2), "holding_cost": (1, 1.5, 2),
        "shortage_cost": (2, 3, 1), "lost_sale_cost": (2.6, 3.2, 1),
        "net_discount_rate": (0.05, 0.2, 2),
    },
    "roy-chaudhuri": {
        "horizon": (8, 11, 0), "order_cost": (40, 60, 0), "unit_cost": (4, 6, 1),
        "demand_scale": (19, 21, 1), "stock_elasticity": (0.18, 0.22, 2),
        "shelf_size": (5, 8, 0), "shortage_demand": (27, 30, 1), "holding_cost": (2, 3, 1),
        "shortage_cost": (3, 4, 1), "net_discount_rate": (0.05, 0.1, 2),
    },
    "mehta-shah": {
        "horizon": (4, 5, 0), "order_cost": (100, 150, 0), "unit_cost": (4, 6, 1),
        "base_demand": (150, 250, 0), "demand_slope": (30, 80, 0),
        "deterioration_rate": (0.05, 0.2, 2), "holding_cost": (0.5, 0.9, 2),
        "shortage_cost": (1.3, 2, 1), "discount_rate": (0.16, 0.2, 2),
        "internal_inflation": (0.04, 0.08, 2), "external_inflation": (0.1, 0.14, 2),
    },
    "stochastic-inflation": {
        "horizon": (3, 4, 0), "order_cost": (350, 500, 0), "unit_cost": (18, 21, 1),
        "price": (24, 27, 1), "base_demand": (1800, 2200, 0), "price_sensitivity": (10, 16, 1),
        "holding_cost": (2, 3, 1), "shortage_cost": (3, 5, 1),
        "backlog_fraction": (0.95, 0.98, 2), "credit_period": (0.04, 0.08, 2),
        "interest_earned": (0.06, 0.1, 2), "interest_charged": (0.12, 0.18, 2),
        "discount_rate": (0.1, 0.15, 2), "low_inflation": (0.01, 0.04, 2),
        "high_inflation": (0.12, 0.18, 2), "chance_of_high": (0.2, 0.5, 2),
    },
}
# fmt: on


class Parameters(SimpleNamespace):
    """An assignment's parameters, as attributes."""

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"there is no parameter {name!r}; there are {', '.join(vars(self))}")

    def replace(self, **changes: float) -> "Parameters":
        """A copy with some values changed."""
        for name in changes.keys() - vars(self).keys():
            raise TypeError(f"there is no parameter {name!r}; there are {', '.join(vars(self))}")
        return Parameters(**vars(self) | changes)


def canonical_id(student_id: str) -> str:
    """The ID without its letter case or surrounding spaces."""
    if not isinstance(student_id, str):
        raise TypeError(f"student_id must be text in quotation marks, not {student_id!r}")
    plain = unicodedata.normalize("NFKC", student_id).strip().casefold()
    if not plain:
        raise ValueError(f"student_id must not be blank, but is {student_id!r}")
    return plain


def parameters(assignment: str, student_id: str) -> Parameters:
    """A student's own parameters: the same on every machine and in every release.

    >>> parameters("rajoria", " AB123 ") == parameters("rajoria", "ab123")
    True
    """
    if assignment not in _RANGES:
        raise ValueError(f"there is no assignment {assignment!r}; there are {', '.join(_RANGES)}")
    seed = f"{assignment}/{canonical_id(student_id)}"
    ranges = _RANGES[assignment]
    return Parameters(**{name: _draw(f"{seed}/{name}", *ranges[name]) for name in ranges})


def _draw(seed: str, low: float, high: float, places: int) -> float:
    first, last = round(low * 10**places), round(high * 10**places)
    number = int.from_bytes(hashlib.sha256(seed.encode()).digest(), "big")
    return (first + number % (last - first + 1)) / 10**places


def fault(call: Callable[[], Any], expected: ArrayLike, tolerance: ArrayLike = 0.0) -> str:
    """Describe what is wrong with the result of a student's function.

    Parameters
    ----------
    call : callable
        A function of no arguments that returns the student's answer.
    expected : array_like
        The right answer.
    tolerance : array_like, default 0
        An absolute error to allow, on top of a relative error of 1e-6.

    Returns
    -------
    str
        What the call returned or raised, or "" if its result is right.

    Examples
    --------
    >>> fault(lambda: 41, 42)
    'it returned 41.0, where 42 was expected'
    """
    try:
        result = call()
    except Exception as error:  # a student's code may raise anything
        return f"it raised {type(error).__name__}: {error}"
    if result is None or result is ...:
        return "it returned nothing yet"
    wanted = np.asarray(expected)
    try:
        found = np.asarray(result, dtype=float)
    except (TypeError, ValueError):
        return f"it returned {result!r}, where {wanted.tolist()} was expected"
    right = (
        found.shape == wanted.shape
        and (abs(found - wanted) <= 1e-6 * abs(wanted) + np.asarray(tolerance)).all()
    )
    return "" if right else f"it returned {found.tolist()}, where {wanted.tolist()} was expected"


def check(
    call: Callable[[], Any], expected: ArrayLike, hint: str, tolerance: ArrayLike = 0.0
) -> None:
    """Print whether a student's function gives the expected result.

    Parameters
    ----------
    call : callable
        A function of no arguments that returns the student's answer.
    expected : array_like
        The right answer.
    hint : str
        Advice to print after a wrong result. It is not printed if the call raises an exception.
    tolerance : array_like, default 0
        An absolute error to allow, on top of a relative error of 1e-6.

    Examples
    --------
    >>> check(lambda: 41, 42, "Count the last order too.")
    ✗ Not yet: it returned 41.0, where 42 was expected.
      Hint: Count the last order too.
    """
    problem = fault(call, expected, tolerance)
    print(f"✗ Not yet: {problem}." if problem else "✓ Passed.")
    if problem and not problem.startswith("it raised"):  # the hint is about the model
        print(f"  Hint: {hint}")
