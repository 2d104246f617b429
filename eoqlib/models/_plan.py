"""From the cash flows of a run of cycles to the value of a whole policy."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from eoqlib._numerics import Array
from eoqlib.models._contract import Contract, Flows, Weights
from eoqlib.models._cycles import Cycles, as_tuple

_ROWS = 1024  # of a plan, held at once
_POLICIES = 8192  # pairs of n and k, priced at once


@dataclass(frozen=True)
class Plan:
    """Cycles of a model, with everything that does not depend on k worked out once.

    Each entry of T is a *row*: one way to cut up the horizon, or one cycle by itself.
    """

    model: Contract
    T: Array
    weights: Weights
    #: The flows that k cannot change: a closing order, or a last cycle with no shortage.
    fixed: Flows

    @classmethod
    def equal(cls, model: Contract, n: Array) -> Self:
        """The whole horizon as n equal cycles."""
        T = np.asarray(model.horizon / n)
        fixed = closing_flows(model, T.shape)
        if model._full_last_cycle:
            n = n - 1
            last = model._flows(T, np.ones(T.shape), _weights(model, Cycles(n * T, T, 1)))
            fixed = _added(last, fixed)
        return cls(model, T, _weights(model, Cycles(0.0, T, n)), fixed)

    @classmethod
    def single(cls, model: Contract, start: Array, T: Array) -> Self:
        """One cycle for each start and length."""
        return cls(model, T, _weights(model, Cycles(start, T, 1)), {})

    def rows(self, rows: Array, model: Contract) -> "Plan":
        """Some of the rows, in any order and with repeats. ``model`` holds their scenarios."""

        def pick(item: Any) -> Any:
            return item[rows] if isinstance(item, np.ndarray) and item.ndim else item

        fixed = {name: pick(part) for name, part in self.fixed.items()}
        return Plan(model, self.T[rows], tuple(map(pick, self.weights)), fixed)

    def parts(self, k: Array) -> Flows:
        return _added(self.model._flows(self.T, k, self.weights), self.fixed)

    def loss(self, k: Array) -> Array:
        """What the solver minimises: cost, or profit negated. Overflow counts as infinite."""
        total = sum(self.parts(k).values(), np.zeros(k.shape))
        return np.where(np.isfinite(total), -total if self.model.maximise else total, np.inf)


def _weights(model: Contract, cycles: Cycles) -> Weights:
    return as_tuple(model._weights(cycles), like=cycles.length)


def _added(flows: Flows, more: Flows) -> Flows:
    return flows | {name: flows.get(name, 0) + part for name, part in more.items()}


def closing_flows(model: Contract, shape: tuple[int, ...] = ()) -> Flows:
    """The order at the horizon that fills the last backlog, in the models that have one."""
    if not model._closing_order:
        return {}
    worth = _weights(model, Cycles(model.horizon, np.zeros(shape), 1))[0]
    cost = model.order_cost * worth
    return {"ordering": -cost if model.maximise else cost}


def blocks(model: Contract, n: Array) -> Iterator[slice]:
    """Cut an ascending array of n into runs that each make a plan that fits in memory.

    A sum over cycles takes as long for every row as for the plan's largest n. So a run also ends
    at n = 512, 1024, 2048 and so on.
    """
    plans_filled = np.cumsum(model._load(n)) // _ROWS
    doublings = np.frexp(n // 512)[1]
    run = plans_filled + doublings  # neither ever falls, so this changes when either does
    edges = [0, *(np.flatnonzero(run[1:] != run[:-1]) + 1).tolist(), len(n)] if len(n) else []
    return (slice(begin, end) for begin, end in pairwise(edges))


def priced(model: Contract, n: Array, k: Array) -> Flows:
    """The parts of the value of each policy. Each distinct n is prepared only once."""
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
