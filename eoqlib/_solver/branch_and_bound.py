"""Branch and bound over n, the number of equal cycles.

The values of n are divided into ranges. A few guesses give an incumbent, each range whose lower
bound exceeds it is discarded, and every n that remains is evaluated at its best k. So if the bound
is valid, the result is the best n up to 10,000, however many local minima there are. Larger n are
only sampled, and the search refuses to answer if one of those samples is best. If a subclass
invalidates its inherited bound, the search may stop at twice the best n, and it then warns.

Everything here works on a batch of scenarios at once. One model is a batch of one.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eoqlib._messages import Progress, warn
from eoqlib._numerics import Array
from eoqlib._numerics.groups import members
from eoqlib._solver import lower_bounds
from eoqlib._solver.batch import take
from eoqlib._solver.best_k import best_k
from eoqlib.models._base import OVERFLOW, Model
from eoqlib.models._plan import Plan, blocks

LIMIT = 10_000
TOO_MANY = (
    f"the best number of cycles may lie beyond the limit of {LIMIT:,}: order_cost is very small "
    "beside the other costs over this horizon. Shorten the horizon or raise order_cost"
)

# Range i holds the n from _FIRST[i] up to, but not including, _BEYOND[i].
_WITHIN_LIMIT = np.unique(np.geomspace(1, LIMIT, 80).round().astype(int))
_FIRST = np.array([*_WITHIN_LIMIT, LIMIT + 1, *LIMIT * 2 ** np.arange(1, 8)])
_BEYOND = np.append(_FIRST[1:], 2**31 - 1)
_GUESSED_N = np.array([1, 3, 6, 12, 24, 48, 96, 192])
_GUESSED_K = np.array([0, 0.2, 0.5, 0.8, 1])
_MANY = 1000  # beyond this n, sample the ranges before trying every n in them


class Best(NamedTuple):
    """Some policies, and the objective of each."""

    n: Array
    k: Array
    objective: Array


class _BoundContradicted(ValueError):
    """A policy's objective is below the lower bound for its n."""


def best_for_each(model: Model, scenario: Array, n: Array, k: float | None = None) -> Best:
    """Find the best k for each pair of a scenario and an n."""
    shares, objective = np.empty(n.shape), np.empty(n.shape)
    order, progress = n.argsort(kind="stable"), Progress()
    for block in blocks(model, n[order]):
        rows = order[block]
        progress(f"trying n = {n[rows[0]]:,}, on the way to {n[order[-1]]:,}")
        shares[rows], objective[rows] = best_k(Plan.equal(take(model, scenario[rows]), n[rows]), k)
    if model._full_last_cycle and model._only_k is None:
        shares[n == 1] = 1
    return Best(n, shares, objective)


def branch_and_bound(model: Model, count: int, k: float | None) -> tuple[Best, list[str]]:
    """Return each stacked scenario's optimum, and TOO_MANY or OVERFLOW where it has none."""
    horizons = model.horizon * np.ones(count)
    shortest, longest = horizons / _BEYOND[:, None], horizons / _FIRST[:, None]
    shortest[-1] = horizons / 1e18  # the last range has no end
    try:
        return _Search(model, lower_bounds.applicable(model, shortest, longest), k).run()
    except _BoundContradicted:
        if lower_bounds.is_supplied(model):
            raise
    # A subclass has changed something that the library's bound rests on.
    no_bound = np.full(longest.shape, -np.inf)
    if model._profile.is_dated:
        return _search_small_n(model, no_bound, k)
    return _Search(model, no_bound, k).run()


def _search_small_n(model: Model, no_bound: Array, k: float | None) -> tuple[Best, list[str]]:
    """Evaluate every n up to at least twice the best, where all of them would take hours."""
    for most in (32, 128, 512, 2048, LIMIT):
        best, reasons = _Search(model, no_bound, k, most).run()
        if not reasons[0] and 2 * best.n[0] <= most:
            break
    warn(
        f"{type(model).__name__} has a policy that does better than {model._floor.__qualname__} "
        "allows, so n beyond twice the best was not ruled out. To be sure, give the class a lower "
        "bound of its own, such as super()._floor(shortest, longest) less the most that it saves"
    )
    return best, reasons


class _Search:
    """One search. ``bound`` has a row for each range, and a column for each scenario.

    Ranges that start beyond ``most`` cycles are not searched.
    """

    def __init__(self, model: Model, bound: Array, k: float | None, most: float = np.inf) -> None:
        self.model, self.k = model, model._only_k if k is None else k
        self.bound, self.count = bound.copy(), bound.shape[1]
        self.is_too_far = _FIRST[:, None] > most
        #: The least objective that each scenario has reached so far.
        self.incumbent = np.full(self.count, np.inf)
        #: Constraints may leave only a few n feasible, so infinite samples do not show overflow.
        self.is_constrained = bool(model._constraints.names)
        self.overflows = np.zeros(self.count, dtype=bool)
        self.too_many = np.zeros(self.count, dtype=bool)

    def run(self) -> tuple[Best, list[str]]:
        self._guess()
        if not self.is_constrained:
            self.overflows = np.isinf(self.incumbent) & ~(self.bound[-1] < np.inf)
        self._sample_large_n()
        best = self._best_of(*self._every_open_n())
        outcomes = zip(self.too_many & ~self.overflows, np.isinf(best.objective), strict=True)
        return best, [TOO_MANY if many else OVERFLOW if none else "" for many, none in outcomes]

    def _open_ranges(self) -> Array:
        """Mark the ranges that may still hold a scenario's optimum."""
        is_ruled_out = self.bound > self.incumbent + 1e-12 * abs(self.incumbent)
        is_ruled_out |= (self.bound == np.inf) | self.is_too_far
        return ~(is_ruled_out | self.overflows | self.too_many)

    def _guess(self) -> None:
        """Evaluate a few policies, to get a first incumbent."""
        shares = _GUESSED_K if self.k is None else np.array([self.k])
        for guesses in self._guesses():
            n = np.repeat(guesses[:, None], self.count, axis=1)
            scenario = np.arange(n.size) % self.count
            objective = Plan.equal(self.model, n).objective(shares[:, None, None]).min(axis=0)
            self._update(scenario, n.ravel(), objective.ravel())
            if (objective[-1] > self.incumbent).all():
                break

    def _guesses(self) -> Iterator[Array]:
        yield from (_GUESSED_N[block] for block in blocks(self.model, _GUESSED_N))
        # Constraints may call for more cycles than that.
        is_possible = (self.bound < np.inf).any(axis=1) & (_GUESSED_N[-1] < _FIRST)
        for n in _FIRST[is_possible & (_FIRST <= LIMIT)][1::2]:
            if self.is_constrained and np.isinf(self.incumbent).any():
                yield np.array([n])

    def _sample_large_n(self) -> None:
        """Evaluate the first n of each large range that is open, which discards most of them.

        A scenario has too many cycles if its best sample lies beyond the limit. The bound only
        saves samples, so a weak one gives the same answer as none.
        """
        is_far = self._open_ranges()[_FIRST > _MANY].any(axis=0)
        if not is_far.any():
            return
        lowest = np.full(self.count, np.inf)
        # The ranges well beyond the limit are slow to evaluate, so they wait for the others.
        for ranges in (_FIRST <= LIMIT + 1, _FIRST > LIMIT + 1):
            i, scenario = np.nonzero(self._open_ranges() & is_far & ranges[:, None])
            sampled = self._best_of(scenario, _FIRST[i])
            self.too_many |= (sampled.n > LIMIT) & (sampled.objective < lowest)
            lowest = np.minimum(lowest, sampled.objective)
        if not self.is_constrained:
            self.overflows |= is_far & np.isinf(lowest)

    def _every_open_n(self) -> tuple[Array, Array]:
        """List the open pairs of a scenario and an n, in increasing order of n for each scenario.

        Where an open range meets a closed one, the nearest closed n is included. If the bound
        has wrongly cut off a falling objective, that n contradicts it.
        """
        is_open = self._open_ranges()[: len(_WITHIN_LIMIT)]
        i, scenario = np.nonzero(is_open)
        before, after = np.maximum(i - 1, 0), np.minimum(i + 1, len(is_open) - 1)
        # At either end a range is its own neighbour, so it is not widened there.
        first = np.where(is_open[before, scenario], _FIRST[i], _FIRST[i] - 1)
        beyond = np.where(is_open[after, scenario], _BEYOND[i], _BEYOND[i] + 1)
        pair, place = members(beyond - first)
        return scenario[pair], first[pair] + place

    def _best_of(self, scenario: Array, n: Array) -> Best:
        """Evaluate these pairs, and return each scenario's best. A tie goes to the first."""
        tried = best_for_each(self.model, scenario, n, self.k)
        self._update(scenario, n, tried.objective)
        ones = np.ones(self.count)
        best = Best(ones.astype(int), ones, np.full(self.count, np.inf))
        np.minimum.at(best.objective, scenario, tried.objective)
        winners = np.flatnonzero(tried.objective == best.objective[scenario])
        found, first = np.unique(scenario[winners], return_index=True)
        best.n[found], best.k[found] = tried.n[winners[first]], tried.k[winners[first]]
        return best

    def _update(self, scenario: Array, n: Array, objective: Array) -> None:
        """Update the incumbents with some objectives, and check the bound against them."""
        place = np.searchsorted(_FIRST, n, side="right") - 1, scenario
        bound = self.bound[place]
        for i in np.flatnonzero(bound > objective + 1e-6 * abs(objective))[:1]:
            meaning = "negated profit" if self.model.maximise else "cost"
            raise _BoundContradicted(
                f"{type(self.model).__name__}._floor is wrong: it says that no {meaning} with "
                f"n = {n[i]} is below {bound[i]:.8g}, but one is {objective[i]:.8g}. Correct "
                "it, or delete it, since a model needs no lower bound"
            )
        np.minimum.at(
            self.bound, place, objective
        )  # so that rounding cannot discard the best range
        np.minimum.at(self.incumbent, scenario, objective)
