"""A geometric grid search over the length of a repeating cycle, to bracket its local minima.

The grid runs from 2⁻³⁰ to 2³⁰. It has four lengths to each doubling until it is well past the best
so far, and then multiplies the length by 16 at each step, in case a far longer cycle is cheaper. It
ends early if a cycle cannot be evaluated. The optimum often lies at a *critical length*, where a
cycle meets a price break or a constraint, so those are found exactly and added.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from eoqlib._numerics import Array
from eoqlib._numerics.roots import bracketed_root
from eoqlib._solver.best_k import best_k
from eoqlib.models._base import OVERFLOW, Model
from eoqlib.models._contract import MARGIN
from eoqlib.models._integrals import stream
from eoqlib.models._plan import Plan

_LENGTHS = 2 ** np.arange(-30, 30, 0.25)
_STEPS_AT_ONCE = 8
_STRIDE = 16  # as a ratio of lengths; strides begin at this many times the best length so far


class Grid(NamedTuple):
    """Increasing lengths and their cost rates. A rate is infinite if the cycle is infeasible."""

    lengths: Array
    rates: Array
    #: Why longer cycles cannot be evaluated, if that is what ended the search.
    problem: ValueError | None = None
    #: Those of the lengths at which a cycle meets a price break or a constraint.
    critical_lengths: Array = np.empty(0)

    def followed_by(self, more: "Grid") -> "Grid":
        lengths, rates = np.append(self.lengths, more.lengths), np.append(self.rates, more.rates)
        return Grid(lengths, rates, more.problem or self.problem)


def cost_rate(model: Model, T: Array, k: float | None) -> tuple[Array, Array]:
    """Return the best k and the cost per unit of time for each length. A given k is kept."""
    shares, cost = best_k(Plan.single(model, 0 * T, T), k)
    return shares, cost / stream(T, discount=model._steady_state().discount_rate)


def evaluate_grid(model: Model, k: float | None) -> Grid:
    """Evaluate the whole grid, refined around any critical lengths."""
    found = _coarse(model, k)
    if model._constraints.are_absent:
        return found
    while True:
        try:
            return _refined(model, found, k)
        except ValueError as error:  # leave out the longest cycles, and try again
            is_kept = found.lengths <= found.lengths[-1] / _STRIDE
            if not is_kept.any():
                raise
            found = Grid(found.lengths[is_kept], found.rates[is_kept], error)


def has_feasible_cycle(model: Model, k: float | None) -> bool:
    """Tell whether any cycle is feasible. The coarse grid is tried first, as it is quicker."""
    if np.isfinite(_coarse(model, k, until_feasible=True).rates).any():
        return True
    return bool(np.isfinite(evaluate_grid(model, k).rates).any())


def _coarse(model: Model, k: float | None, *, until_feasible: bool = False) -> Grid:
    """Evaluate the grid without refinement, or only until its first feasible cycle."""
    found = Grid(np.empty(0), np.empty(0))
    remaining, at_once = _candidates(model, k), _STEPS_AT_ONCE
    while len(remaining):
        more = _until_one_fails(model, remaining[:at_once], k)
        found, remaining = found.followed_by(more), remaining[len(more.lengths) :]
        if found.problem or (until_feasible and np.isfinite(more.rates).any()):
            break
        longest, best = found.lengths[-1], found.lengths[found.rates.argmin()]
        at_once = _STEPS_AT_ONCE
        if longest > _STRIDE * best:
            # Well past the best, go on in long strides, and end with the longest length of all.
            remaining = np.union1d(remaining[remaining >= _STRIDE * longest], remaining[-1:])
            at_once = 1
    if not len(found.lengths):
        raise found.problem or ValueError(OVERFLOW)
    return _up_to_the_failure(model, found, remaining[0], k) if found.problem else found


def _until_one_fails(model: Model, lengths: Array, k: float | None) -> Grid:
    """Evaluate increasing lengths, and stop before the first that raises an error."""
    try:
        return Grid(lengths, _cost_rates(model, lengths, k))
    except ValueError as error:
        if len(lengths) == 1:
            return Grid(np.empty(0), np.empty(0), error)
    shorter, longer = np.array_split(lengths, 2)
    found = _until_one_fails(model, shorter, k)
    return found if found.problem else found.followed_by(_until_one_fails(model, longer, k))


def _up_to_the_failure(model: Model, found: Grid, failed: float, k: float | None) -> Grid:
    """Bisect the gap before a length that failed, for as long as the optimum may lie in it."""
    while failed > 1.000001 * (longest := found.lengths[-1]):
        is_rising = len(found.rates) > 1 and found.rates[-1] > found.rates[-2]
        if_it_cost_no_more = found.rates[-1] * longest / failed  # the rate at the gap's far end
        if is_rising and if_it_cost_no_more > found.rates.min():
            break
        middle = np.sqrt(longest * failed)
        more = _until_one_fails(model, np.array([middle]), k)
        found = found.followed_by(more)
        if more.problem:
            failed = middle
    return found


def _refined(model: Model, found: Grid, k: float | None) -> Grid:
    """Refine the grid to 12 lengths per doubling, around the critical and best lengths."""
    lengths, rates = found.lengths, found.rates
    critical_lengths = _critical_lengths(model._steady_state().up_to(lengths[-1]), lengths, k)
    marked = np.append(critical_lengths, lengths[rates.argmin()])
    low, high = max(marked.min() / _STRIDE, lengths[0]), min(marked.max() * _STRIDE, lengths[-1])
    fine = np.geomspace(low, high, 2 + int(12 * np.log2(high / low)))
    is_clear = (abs(fine[:, None] / critical_lengths - 1) > 1e-5).all(axis=1)
    # A length on either side of a critical one tells a minimum on it from one beside it.
    fine = np.union1d(fine[is_clear], np.outer(critical_lengths, [1 - 1e-6, 1, 1 + 1e-6]))
    before, after = lengths < fine[0] * (1 - 1e-5), lengths > fine[-1] * (1 + 1e-5)
    return Grid(
        np.concatenate([lengths[before], fine, lengths[after]]),
        np.concatenate([rates[before], _cost_rates(model, fine, k), rates[after]]),
        found.problem,
        critical_lengths,
    )


def _cost_rates(model: Model, lengths: Array, k: float | None) -> Array:
    """Evaluate some lengths. Overflow raises, since as a high cost it would fake a minimum."""
    model = model._steady_state().up_to(lengths[-1])
    shares, rates = cost_rate(model, lengths, k)
    overflows = np.isinf(rates)
    if overflows.any() and model._constraints.names:  # an infeasible cycle is not an overflow
        T = lengths[overflows]
        parts = Plan.single(model, 0 * T, T).parts(shares[overflows])
        overflows = sum((parts[name] for name in model._constraints.names), 0 * T) == 0
    if overflows.any() or (k is None and _hides_overflow(model, lengths[-1:])):
        raise ValueError("the inventory or its cost overflows")
    return rates


def _hides_overflow(model: Model, T: Array) -> bool:
    """Detect overflow at a high k where inventory is bounded, and so the true cost may be low."""
    if not model._steady_state().is_inventory_bounded:
        return False
    return not np.isfinite(model._lot(T, model._constraints.max_k(T))).all()


def _candidates(model: Model, k: float | None) -> Array:
    """Return the grid's lengths, without those that are too short or too long to be optimal.

    A cycle is too short if its orders alone cost more than the whole of some other cycle.
    """
    R = model._steady_state().discount_rate
    lengths = _LENGTHS[abs(R) * _LENGTHS < 60]  # to keep the discount factor in range
    if k and (shelf_life := model._constraints.shelf_life):
        fewer, may_go_on = lengths[: np.searchsorted(lengths, shelf_life / k) + 2], False
        with suppress(ValueError):  # longer cycles are feasible only if demand has stopped by then
            plan = Plan.single(model._steady_state().up_to(fewer[-1]), np.zeros(1), fewer[-1:])
            may_go_on = plan.parts(np.array([k]))["shelf_life"][0] == 0
        lengths = lengths if may_go_on else fewer
    for other in np.array([1, 2**-8, 2**-16]) / max(1, abs(R)):
        try:
            rate = _cost_rates(model, np.array([other]), k)[0]
            incumbent = max(rate, 0) + model._steady_state().max_revenue_rate(other)
            # A cycle of almost no length costs only its order, which a subclass may have changed.
            instant = Plan.single(
                model._steady_state().up_to(other), np.zeros(1), _LENGTHS[:1] * other
            )
            order_cost = instant.relaxed_objective(np.ones(1), tier=np.zeros(1))[0]
        except ValueError:
            continue  # any one that can be evaluated will do
        if incumbent < np.inf:
            # The factors of 2 leave some lengths below the best, to bracket the minimum.
            is_too_short = (
                min(order_cost, model.order_cost) / stream(2 * lengths, discount=R) > incumbent
            )
            return lengths[~is_too_short | (lengths >= other / 2)]
    return lengths


def _critical_lengths(model: Model, lengths: Array, k: float | None) -> Array:
    """Find the critical lengths within the range of a grid. A given k is kept."""
    constraints, found = model._constraints, [np.empty(0)]
    if constraints.shelf_life and k != 0:
        found.append(np.array([constraints.shelf_life / (k or 1)]))
    if lots := constraints.critical_lots:
        targets = np.array(
            [lot * (1 - MARGIN if lot == constraints.max_order else 1 + MARGIN) for lot in lots]
        )
        found.append(_where_lot_is(targets, model, lengths, k))
        if k is None:
            found.append(_where_lot_is(targets, model, lengths, 0.0))
    every = np.concatenate(found)
    return np.unique(every[(lengths[0] <= every) & (every <= lengths[-1])])


def _where_lot_is(targets: Array, model: Model, lengths: Array, k: float | None) -> Array:
    """Find the lengths that give these lots. If k is None, it is the greatest that is allowed."""

    def lot(T: Array) -> Array:
        return model._lot(T, model._constraints.max_k(T) if k is None else np.full(len(T), k))

    lots = lot(lengths)
    is_short = lots < targets[:, None]
    target, i = np.nonzero(is_short[:, :-1] != is_short[:, 1:])
    short, long = np.where(is_short[target, i], [i, i + 1], [i + 1, i])  # a lot can fall with T
    return bracketed_root(
        lambda _, T: lot(T),
        targets[target],
        (lengths[short], lengths[long]),
        (lots[short], lots[long]),
    )
