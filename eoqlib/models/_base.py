"""What every model offers a reader: its value, the parts of that value, and changed copies."""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from eoqlib import _html
from eoqlib._numerics import Array
from eoqlib.models._contract import VIOLATIONS, Contract
from eoqlib.models._contract import Flows as Flows
from eoqlib.models._contract import Weights as Weights
from eoqlib.models._cycles import Cycles as Cycles
from eoqlib.models._integrals import least_present_value
from eoqlib.models._parameters import check_k, check_n, declared, record
from eoqlib.models._plan import policy_flows

PER_UNIT = "money/unit"
PER_UNIT_TIME = "money/unit/time"
DEMAND = "units/time"
RATE = "1/time"

OVERFLOW = (
    "the value overflows: stock, demand or prices grow past 1e308 within the horizon. "
    "Check that the rates are fractions (0.08, not 8) in the horizon's unit of time"
)


@record
class Model(Contract):
    """The base class of all models. A model takes keywords only, and cannot be changed.

    A policy divides the planning horizon into ``n`` equal cycles. ``k`` is the share of each cycle
    with inventory on hand, except in :class:`RoyChaudhuri`, where it is the share without.

    Examples
    --------
    >>> isinstance(eoqlib.example("rajoria"), eoqlib.Model)
    True
    """

    def replace(self, **changes: Any) -> Self:
        """Make a copy with some parameters changed.

        Parameters
        ----------
        changes : keyword arguments
            The new values, by the names of their parameters.

        Returns
        -------
        Model
            A model of the same class.

        Raises
        ------
        TypeError
            If a name is not a parameter, or a value has the wrong type.
        ValueError
            If a value is outside its parameter's range.

        Examples
        --------
        >>> eoqlib.example("rajoria").replace(order_cost=150).order_cost
        150.0
        """
        return dataclasses.replace(self, **changes)

    def value(self, n: ArrayLike, k: ArrayLike) -> Any:
        """Compute the present value of a policy: its cost, or its expected profit.

        Parameters
        ----------
        n : int or array_like
            The number of equal cycles, from 1 to 1,000,000.
        k : float or array_like
            The share of each cycle in stock, from 0 to 1. It is broadcast against ``n``.

        Returns
        -------
        float or ndarray
            The present value of each policy.

        Raises
        ------
        ValueError
            If ``n`` or ``k`` is out of range, if a policy violates one of the model's
            constraints, or if the value overflows.

        Examples
        --------
        >>> model = eoqlib.example("uthayakumar-geetha-1")
        >>> round(model.value(n=12, k=0.29), 2)
        11042.14
        >>> model.value(n=[6, 12, 24], k=0.29).round()
        array([11619., 11042., 11724.])
        """
        return sum(self.breakdown(n, k).values())

    def breakdown(self, n: ArrayLike, k: ArrayLike) -> dict[str, Any]:
        """Split the present value of a policy into its kinds of cash flow.

        Parameters
        ----------
        n : int or array_like
            The number of equal cycles.
        k : float or array_like
            The share of each cycle in stock.

        Returns
        -------
        dict
            The parts by name, which sum to :meth:`value`. In a profit, costs are negative.

        Raises
        ------
        ValueError
            Whenever :meth:`value` does.

        Examples
        --------
        >>> parts = eoqlib.example("mehta-shah").breakdown(n=1, k=1)
        >>> {name: round(part, 2) for name, part in parts.items()}
        {'ordering': 100.0, 'purchases': 508.85, 'holding': 15.05, 'shortage': 0.0}
        """
        cycles, share = check_n(n, limit=10**6), check_share(self, k)
        try:
            shape = np.broadcast_shapes(cycles.shape, share.shape)
        except ValueError:
            raise ValueError(
                f"n and k must broadcast together, not have shapes {cycles.shape} and {share.shape}"
            ) from None
        with np.errstate(all="ignore"):
            parts = policy_flows(self, cycles, share)
            for name in self._constraints.names:
                is_violated, each_n, each_k = np.broadcast_arrays(
                    parts.pop(name) > 0, cycles, share
                )
                if is_violated.any():
                    raise ValueError(
                        f"the policy n = {each_n[is_violated][0]}, "
                        f"k = {each_k[is_violated][0]:.10g} {VIOLATIONS[name]} "
                        f"{self._constraints.describe([name])}. "
                        "eoqlib.sweep(model) lists feasible policies"
                    )
            if not np.isfinite(sum(parts.values())).all():
                raise ValueError(OVERFLOW)
        zero = np.zeros(shape)
        return {name: part + zero if shape else float(part) + 0.0 for name, part in parts.items()}

    def _is_feasible(self, n: ArrayLike, k: ArrayLike) -> Array:
        """Mark the policies that satisfy every constraint."""
        with np.errstate(all="ignore"):
            parts = policy_flows(self, np.asarray(n), np.asarray(k, dtype=float))
        zero = np.zeros(np.broadcast_shapes(np.shape(n), np.shape(k)))
        return sum((parts[name] for name in self._constraints.names), zero) == 0

    def _least_worth(self, rate: float, T: Array, growth: float = 0.0) -> Array:
        """The ``_floor`` of a model written for version 0.1.0 or 0.2.0 may call this."""
        return least_present_value(self.horizon, discount=rate, within=T, growth=growth)

    def _repr_html_(self) -> str:
        return self._table_of(declared(type(self)))

    def _table_of(self, names: Iterable[str]) -> str:
        rows, notes = [], ""
        for name in names:
            p, value = declared(type(self))[name], getattr(self, name)
            if isinstance(value, float | bool | None):
                shown = f"{value:.10g}" if isinstance(value, float) else str(value)
            elif callable(value) and not hasattr(value, "mgf"):
                shown = f"function of {', '.join(inspect.signature(value).parameters)}"
            else:
                shown, parts = "see below", value if type(value) is tuple else [value]
                notes += "".join(f"<p>{name}: {_html.code(repr(part))}</p>" for part in parts)
            rows.append((_html.symbol(p.symbol), shown, p.meaning, p.unit, _html.code(name)))
        return _html.table(["symbol", "value", "meaning", "unit", "name"], rows) + notes


def check_share(model: Model, k: Any) -> Array:
    """Check that the model allows these values of k, and return them as a float array."""
    shares = check_k(k)
    if model._only_k is not None and (wrong := shares[shares != model._only_k]).size:
        can_allow_it = getattr(model, "shortage_cost", 0) is None
        allows = "shortage. Give it a shortage_cost to allow one" if can_allow_it else "other"
        raise ValueError(
            f"k must be {model._only_k:g}, not {wrong[0]}, because this model allows no {allows}"
        )
    return shares
