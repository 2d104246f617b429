"""From the cash flows of a run of cycles to the value of a whole policy."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from eoqlib._numerics import Array
from eoqlib.models._contract import Contract, Flows, Weights, with_constraints
from eoqlib.models._cycles import Cycles, as_tuple

_MAX_LOAD = 1024  # the total ``_load`` of one plan
_POLICIES = 8192  # pairs of n and k that are evaluated at once


@dataclass(frozen=True)
class Plan:
    """Some cycles of a model, with everything that does not depend on k computed once.

    Each entry of T is a *row*: a division of the horizon into equal cycles, or a single cycle.
    """

    model: Contract
    T: Array
    weights: Weights
    #: The flows that k cannot change: a closing order, or a last cycle with no shortage.
    fixed: Flows

    @classmethod
    def equal(cls, model: Contract, n: Array) -> Self:
        """Make a row for each n, which divides the whole horizon into n equal cycles."""
        T = np.asarray(model.horizon / n)
        fixed = closing_flows(model, T.shape)
        if model._full_last_cycle:
            n = n - 1
            last = model._flows(T, np.ones(T.shape), _weights(model, Cycles(n * T, T, 1)))
            fixed = _added(last, fixed)
        return cls(model, T, _weights(model, Cycles(0.0, T, n)), fixed)

    @classmethod
    def single(cls, model: Contract, start: Array, T: Array, truncated: bool = False) -> Self:
        """Make a row for each start and length, which holds that one cycle."""
        return cls(model, T, _weights(model, Cycles(start, T, 1, truncated)), {})

    def rows(self, rows: Array, model: Contract) -> "Plan":
        """Select some rows, in any order and with repeats. ``model`` holds their scenarios."""

        def pick(item: Any) -> Any:
            return item[rows] if isinstance(item, np.ndarray) and item.ndim else item

        fixed = {name: pick(part) for name, part in self.fixed.items()}
        return Plan(model, self.T[rows], tuple(map(pick, self.weights)), fixed)

    def parts(self, k: Array) -> Flows:
        return _added(self.model._flows(self.T, k, self.weights), self.fixed)

    def lots(self, k: Array) -> Array:
        """Return the lot sizes, in a plan that has one cycle in each row."""
        return self.model._lots(self.T, self.weights).at(np.arange(len(k)), k)

    def objective(self, k: Array) -> Array:
        """Return the cost, or the negated profit. It is infinite if infeasible or overflowing."""
        total = sum(self.parts(k).values(), np.zeros(k.shape))
        return np.where(np.isfinite(total), -total if self.model.maximise else total, np.inf)

    def relaxed_objective(self, k: Array, tier: Array) -> Array:
        """Return the objective with no constraints, and each row's lot priced at a given tier."""
        objective = np.empty(len(k))
        for each in np.unique(tier):
            rows = np.flatnonzero(tier == each)
            relaxed = with_constraints(self.model, self.model._constraints.relaxed_at(each))
            objective[rows] = self.rows(rows, relaxed).objective(k[rows])
        return objective


def _weights(model: Contract, cycles: Cycles) -> Weights:
    return as_tuple(model._weights(cycles), like=cycles.length)


def _added(flows: Flows, more: Flows) -> Flows:
    return flows | {name: flows.get(name, 0) + part for name, part in more.items()}


def closing_flows(model: Contract, shape: tuple[int, ...] = ()) -> Flows:
    """Return the cost of the order at the horizon, in a model that has such an order."""
    if not model._closing_order:
        return {}
    discount_factor = _weights(model, Cycles(model.horizon, np.zeros(shape), 1))[0]
    cost = model.order_cost * discount_factor
    return {"ordering": -cost if model.maximise else cost}


def blocks(model: Contract, n: Array) -> Iterator[slice]:
    """Split an increasing array of n into runs that each make a plan that fits in memory.

    A sum over cycles takes as long for every row as for the plan's largest n. So a run also ends
    at n = 512, 1024, 2048 and so on.
    """
    plans_filled = np.cumsum(model._load(n)) // _MAX_LOAD
    doublings = np.frexp(n // 512)[1]
    run = plans_filled + doublings  # neither ever falls, so this changes when either does
    ends = [0, *(np.flatnonzero(run[1:] != run[:-1]) + 1).tolist(), len(n)] if len(n) else []
    return (slice(begin, end) for begin, end in pairwise(ends))


def policy_flows(model: Contract, n: Array, k: Array) -> Flows:
    """Return the parts of each policy's value. Each distinct n is prepared only once."""
    shape = np.broadcast_shapes(n.shape, k.shape)
    if n.size * k.size == 0 or (n.size == 1 and k.size <= _POLICIES):
        return Plan.equal(model, n).parts(k)
    distinct, row = np.unique(n, return_inverse=True)
    row = np.broadcast_to(row.reshape(n.shape), shape).ravel()  # each policy's place in distinct
    k = np.broadcast_to(k, shape).ravel()
    parts: Flows = {}
    for block in blocks(model, distinct):
        plan = Plan.equal(model, distinct[block])
        wanted = np.flatnonzero((block.start <= row) & (row < block.stop))
        for begin in range(0, len(wanted), _POLICIES):
            some = wanted[begin : begin + _POLICIES]
            for name, part in plan.rows(row[some] - block.start, model).parts(k[some]).items():
                if name not in parts:
                    parts[name] = np.empty(len(k))
                parts[name][some] = part
    return {name: part.reshape(shape) for name, part in parts.items()}
