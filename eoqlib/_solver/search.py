"""The best number of cycles: rule out ranges of n by a floor, and try every n that is left.

Everything here works on a batch of scenarios at once. One model is a batch of one.
"""

from typing import NamedTuple

import numpy as np

from eoqlib._custom import limits
from eoqlib._custom.model import Custom
from eoqlib._messages import Progress, warn
from eoqlib._numerics import Array
from eoqlib._numerics.groups import members
from eoqlib._numerics.minimise import minimise
from eoqlib._solver import floors, walls
from eoqlib._solver.batch import take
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
_BEYOND = np.append(_FIRST[1:], 10**18)
_GUESSED_N = np.array([1, 3, 6, 12, 24, 48, 96, 192])
_GUESSED_K = np.array([0, 0.2, 0.5, 0.8, 1])
_MANY = 1000  # beyond this n, sample the ranges before trying every n in them


class Best(NamedTuple):
    """Policies and their losses. A loss is a cost, or a profit negated."""

    n: Array
    k: Array
    loss: Array


class _FloorContradicted(ValueError):
    """A policy's loss is below the floor for its n."""


def best_k(plan: Plan, k: float | None = None) -> tuple[Array, Array]:
    """The best k, and its loss, for each row of a plan. A k that is given is kept."""
    model = plan.model
    k = model._only_k if k is None else k
    if k is not None:
        shares = np.full(plan.T.shape, k)
        return shares, plan.loss(shares)
    if walls.has_walls(model):
        return walls.best_k(model, plan)
    rough = isinstance(model, Custom) and model._survey.is_sudden
    return minimise(
        plan.loss, lambda rows: plan.rows(rows, take(model, rows)).loss, smooth=not rough
    )


def best_for_each(model: Model, scenario: Array, n: Array, k: float | None = None) -> Best:
    """The best k for each pair of a scenario and an n."""
    shares, loss = np.empty(n.shape), np.empty(n.shape)
    order, progress = n.argsort(kind="stable"), Progress()
    for block in blocks(model, n[order]):
        rows = order[block]
        progress(f"trying n = {n[rows[0]]:,}, on the way to {n[order[-1]]:,}")
        shares[rows], loss[rows] = best_k(Plan.equal(take(model, scenario[rows]), n[rows]), k)
    if model._full_last_cycle and model._only_k is None:
        shares[n == 1] = 1
    return Best(n, shares, loss)


def search(model: Model, count: int, k: float | None = None) -> tuple[Best, list[str]]:
    """The optimum of each of ``count`` stacked scenarios, and the reason where there is none."""
    best, reasons = _search(model, count, k)
    if not (reasons[0] and walls.has_limits(model)):
        return best, reasons
    if reasons[0] == TOO_MANY:
        reason = f"{TOO_MANY}, unless {' or '.join(limits.given(model._terms))} is the cause"
    else:
        with_k = "" if k is None else f" with k = {k:g}"
        what = f"policy of equal cycles{with_k} over horizon={model.horizon:g}"
        reason = walls.why_none(model, lambda fewer: has_policy(fewer, k), what)
    return best, [reason] * count  # the scenarios of a Custom are all the same one


def has_policy(model: Model, k: float | None = None) -> bool:
    """Whether some equal cycles keep the model's limits, and do not overflow."""
    return _search(model, 1, k)[1] != [OVERFLOW]


def _search(model: Model, count: int, k: float | None) -> tuple[Best, list[str]]:
    horizons = model.horizon * np.ones(count)
    shortest, longest = horizons / _BEYOND[:, None], horizons / _FIRST[:, None]
    no_floor = np.full(longest.shape, -np.inf)
    if floors.has_its_own(model):
        return _Search(model, model._floor(shortest, longest) + np.zeros(longest.shape), k).run()
    try:
        return _Search(model, floors.inherited(model, shortest, longest), k).run()
    except _FloorContradicted:  # a subclass has changed something that the floor rests on
        if isinstance(model, Custom) and model._dated:
            return _search_small_n(model, no_floor, k)
        return _Search(model, no_floor, k).run()


def _search_small_n(model: Custom, no_floor: Array, k: float | None) -> tuple[Best, list[str]]:
    """Try every n until well past the best. Where cycles differ, all n would take hours."""
    for most in (32, 128, 512, 2048, LIMIT):
        best, reasons = _Search(model, no_floor, k, most).run()
        if not reasons[0] and 2 * best.n[0] <= most:
            break
    warn(
        f"{type(model).__name__} has a policy that does better than Custom._floor allows, so n "
        "beyond twice the best was not ruled out. To be sure, give the class a _floor of its own, "
        "such as super()._floor(shortest, longest) less the most that it saves"
    )
    return best, reasons


class _Search:
    """One search. ``floor`` has a row for each range, and a column for each scenario.

    Ranges that start beyond ``most`` cycles are not searched.
    """

    def __init__(self, model: Model, floor: Array, k: float | None, most: float = np.inf) -> None:
        self.model, self.k = model, model._only_k if k is None else k
        self.floor, self.count = floor.copy(), floor.shape[1]
        self.is_too_far = _FIRST[:, None] > most
        #: The least loss that each scenario has reached so far.
        self.to_beat = np.full(self.count, np.inf)
        #: Limits may allow only a few n, so that infinite losses elsewhere say nothing of those.
        self.is_limited = walls.has_limits(model)
        self.overflows = np.zeros(self.count, dtype=bool)
        self.too_many = np.zeros(self.count, dtype=bool)

    def run(self) -> tuple[Best, list[str]]:
        self._guess()
        if not self.is_limited:
            self.overflows = np.isinf(self.to_beat) & ~(self.floor[-1] < np.inf)
        self._sample_large_n()
        best = self._best_of(*self._every_open_n())
        outcomes = zip(self.too_many & ~self.overflows, np.isinf(best.loss), strict=True)
        return best, [TOO_MANY if many else OVERFLOW if none else "" for many, none in outcomes]

    def _open(self) -> Array:
        """The ranges that may still hold a scenario's optimum."""
        is_ruled_out = self.floor > self.to_beat + 1e-12 * abs(self.to_beat)
        is_ruled_out |= (self.floor == np.inf) | self.is_too_far
        return ~(is_ruled_out | self.overflows | self.too_many)

    def _guess(self) -> None:
        """Price a few policies, to have a loss to beat."""
        shares = _GUESSED_K if self.k is None else np.array([self.k])
        guesses = _GUESSED_N
        if self.is_limited:  # which may call for more cycles than any of those
            allowed = _BEYOND[(self.floor < np.inf).any(axis=1).argmax()]
            guesses = np.append(guesses, allowed) if guesses[-1] < allowed <= LIMIT else guesses
        for block in blocks(self.model, guesses):
            n = np.repeat(guesses[block, None], self.count, axis=1)
            scenario = np.arange(n.size) % self.count
            loss = Plan.equal(self.model, n).loss(shares[:, None, None]).min(axis=0)
            self._note(scenario, n.ravel(), loss.ravel())
            if (loss[-1] > self.to_beat).all():
                break

    def _sample_large_n(self) -> None:
        """Where large n are open, price the first of each range. That closes most of them.

        A scenario has too many cycles if its best sample lies beyond the limit. The floor only
        spares samples, so a weak one gives the same answer as none.
        """
        is_far = self._open()[_FIRST > _MANY].any(axis=0)
        if not is_far.any():
            return
        lowest = np.full(self.count, np.inf)
        # The ranges well beyond the limit are slow to price, so they wait for the others.
        for ranges in (_FIRST <= LIMIT + 1, _FIRST > LIMIT + 1):
            i, scenario = np.nonzero(self._open() & is_far & ranges[:, None])
            sampled = self._best_of(scenario, _FIRST[i])
            self.too_many |= (sampled.n > LIMIT) & (sampled.loss < lowest)
            lowest = np.minimum(lowest, sampled.loss)
        if not self.is_limited:
            self.overflows |= is_far & np.isinf(lowest)

    def _every_open_n(self) -> tuple[Array, Array]:
        """Pairs of a scenario and an n, in rising order of n for each scenario.

        Where an open range meets a closed one, the nearest closed n is included. If the floor
        has wrongly cut off a falling curve, that n contradicts it.
        """
        is_open = self._open()[: len(_WITHIN_LIMIT)]
        i, scenario = np.nonzero(is_open)
        before, after = np.maximum(i - 1, 0), np.minimum(i + 1, len(is_open) - 1)
        # At either end a range is its own neighbour, so it is not widened there.
        first = np.where(is_open[before, scenario], _FIRST[i], _FIRST[i] - 1)
        beyond = np.where(is_open[after, scenario], _BEYOND[i], _BEYOND[i] + 1)
        pair, place = members(beyond - first)
        return scenario[pair], first[pair] + place

    def _best_of(self, scenario: Array, n: Array) -> Best:
        """Price these pairs, and give each scenario's best; of equals, the first."""
        tried = best_for_each(self.model, scenario, n, self.k)
        self._note(scenario, n, tried.loss)
        ones = np.ones(self.count)
        best = Best(ones.astype(int), ones, np.full(self.count, np.inf))
        np.minimum.at(best.loss, scenario, tried.loss)
        winners = np.flatnonzero(tried.loss == best.loss[scenario])
        found, first = np.unique(scenario[winners], return_index=True)
        best.n[found], best.k[found] = tried.n[winners[first]], tried.k[winners[first]]
        return best

    def _note(self, scenario: Array, n: Array, loss: Array) -> None:
        """Take in some losses that policies reach, and hold the floor to them."""
        place = np.searchsorted(_FIRST, n, side="right") - 1, scenario
        floor = self.floor[place]
        for i in np.flatnonzero(floor > loss + 1e-6 * abs(loss))[:1]:
            loss_is = "negated profit" if self.model.maximise else "cost"
            raise _FloorContradicted(
                f"{type(self.model).__name__}._floor is wrong: it says that no {loss_is} with "
                f"n = {n[i]} is below {floor[i]:.8g}, but one is {loss[i]:.8g}. Correct it, or "
                "delete it, since a model needs no floor"
            )
        np.minimum.at(self.floor, place, loss)  # so that rounding cannot close the best range
        np.minimum.at(self.to_beat, scenario, loss)
