"""Improving a schedule whose cycles press against limits and price breaks.

Such cycles form chains, in which no date can move unless the others do. So all the dates and all
the k move together, by a linear programme on the slopes, in steps that shrink as they settle. Each
lot keeps the price that it began with, which makes its break one more limit.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from eoqlib._custom.model import Custom
from eoqlib._custom.terms import ROUNDING
from eoqlib._numerics import Array
from eoqlib._solver import fine_grid
from eoqlib._solver.unequal import Scheduler, Trial, snapped
from eoqlib.models._cycles import Cycles

_NEAR = 0.05  # a lot that is short of a break by less than this share may be worth raising to it
_FINEST = 2e-5  # step, as a share of a cycle
_PENALTY = 1e4  # on breaking a limit, where the most that one variable's step gains is 1


class TightScheduler(Scheduler):
    """The steps of free_schedule, for a model with limits or price breaks."""

    model: Custom
    _leader = Trial(np.inf, np.empty(0))  # the best that has been polished

    def beginnings(self, n: int) -> list[Array]:
        fine = fine_grid.schedules(self.model, n, self._progress)
        return fine if fine and self.model._only_k else [*fine, *super().beginnings(n)]

    def polished(self, lengths: Array) -> Trial:
        if lengths is self._leader.lengths:
            return self._leader
        k, loss = self.price(lengths)
        best = Trial(float(loss.sum()), lengths)
        dates = np.append(0, lengths.cumsum())
        dates[-1] = self.model.horizon
        lots = self.model._runs(Cycles(dates[:-1], lengths, 1)).play(np.arange(len(k)), k).lot
        for least in np.unique(
            [self._break_below(lots / (1 - x)) for x in (ROUNDING, _NEAR)], axis=0
        ):
            self._progress(f"moving the dates of {len(lengths):,} cycles")
            chain = _Chain(self.model, least)
            if (
                settled := chain.settled(np.append(dates, k), min(best.loss, self._leader.loss))
            ) is None:
                continue
            for x in (settled, chain.on_corners(settled)):  # of equals, the second is tidier
                found = np.diff(x[: len(dates)])
                if (total := float(self.price(found)[1].sum())) <= best.loss + 1e-13 * abs(total):
                    best = Trial(total, found)
        self._leader = min(self._leader, best, key=lambda trial: trial.loss)
        return best

    def _break_below(self, lots: Array) -> Array:
        """The greatest break that each lot reaches, or 0. An incremental one makes no jump."""
        terms = self.model._terms
        breaks = np.array([0.0, *(() if terms.incremental else terms.price_breaks or ())])
        return breaks[np.searchsorted(breaks, lots, side="right") - 1]


class _Slopes(NamedTuple):
    """A schedule, to first order. A constraint's ``room`` is negative where it is broken."""

    loss: float
    of_loss: Array
    room: Array
    of_room: sparse.csr_matrix


class _Chain:
    """Cycles whose lots must each reach some break. A point x holds all the dates, then each k."""

    def __init__(self, model: Custom, breaks: Array) -> None:
        self._model, self._breaks, self._n = model, breaks, len(breaks)
        self._least = np.maximum(breaks, model._terms.min_order or 0)

    def settled(self, x: Array, to_beat: float) -> Array | None:
        """A local optimum near x, or None if the limits cannot be kept near there.

        It stops early once 30 more steps like the last would not beat a given loss.
        """
        x, is_kept = self._within_limits(x)
        if not is_kept:
            return None
        share, last_move = np.full(len(x), 0.05), np.zeros(len(x))
        for turn in range(80):
            step = share * self._sizes(x)
            slopes = self._slopes(x, step / 2)
            gain = slopes.of_loss * step
            gain /= abs(gain).max() or 1
            move = self._move(x, step, slopes, costs=(gain, -gain), size=share.max())
            x = x + move * step
            share *= np.where(move * last_move > 0.5, 1.25, 0.5 if turn else 1)
            share, last_move = np.clip(share, _FINEST / 2, 0.1 * 0.85 ** max(turn - 25, 0)), move
            is_hopeless = slopes.loss - 30 * abs(slopes.of_loss @ (move * step)) > to_beat
            if share.max() < _FINEST or (is_hopeless and turn > 2):
                break
        return self._within_limits(x)[0]

    def on_corners(self, x: Array) -> Array:
        """The same point, with dates that are all but on a table's own dates put on them."""
        corners, inner, x = self._model._survey.cuts["t"], slice(1, self._n), x.copy()
        if len(corners) > 1:
            x[inner] = snapped(x[inner], corners, 20 * _FINEST * self._sizes(x)[inner])
        return self._within_limits(x)[0]

    def _within_limits(self, x: Array) -> tuple[Array, bool]:
        """The nearest point that keeps the limits, by Newton's method, and whether it does."""
        short = self._shortfall(x)
        costs = np.where(np.isin(x, self._model._survey.cuts["t"]), 100.0, 1.0)  # corners stay
        for _ in range(30):
            if not 1e-14 < short < np.inf:
                break
            sizes, size = self._sizes(x), min(0.3, 10 * self._n * short)
            slopes = self._slopes(x, np.clip(short / 10, 1e-9, 0.01) * sizes)
            moved = x + size * sizes * self._move(x, size * sizes, slopes, (costs, costs), size)
            if not (now := self._shortfall(moved)) < 0.95 * short:
                break
            x, short = moved, now
        return x, short < ROUNDING / 10

    def _move(
        self, x: Array, step: Array, slopes: _Slopes, costs: tuple[Array, Array], size: float
    ) -> Array:
        """The cheapest move, in steps from -1 to 1, given what each costs upwards and downwards."""
        count, is_k = len(slopes.room), np.arange(len(x)) > self._n
        if not np.isfinite([*costs[0], *slopes.room, *slopes.of_room.data]).all():
            return np.zeros(len(x))
        up, down = (np.where(is_k, np.clip(gap / step, 0, 1), 1) for gap in (1 - x, x))
        most = np.where(np.tile(step > 0, 2), np.append(up, down), 0)
        effect = slopes.of_room @ sparse.diags(step / size)
        found = linprog(
            np.concatenate([*costs, np.full(count, _PENALTY)]),
            A_ub=sparse.hstack([-effect, effect, -sparse.identity(count)]),
            b_ub=np.minimum(slopes.room / size, 1e6),
            bounds=np.column_stack([np.zeros(len(most) + count), [*most, *[np.inf] * count]]),
        )
        return found.x[: len(x)] - found.x[len(x) : 2 * len(x)] if found.success else 0 * x

    def _sizes(self, x: Array) -> Array:
        """What each variable's steps are measured in. It is 0 for those that cannot move."""
        lengths = np.diff(x[: self._n + 1])
        of_k = np.full(self._n, float(self._model._only_k is None))
        if self._model._full_last_cycle:
            of_k[-1] = 0
        return np.concatenate([[0], np.minimum(lengths[:-1], lengths[1:]), [0], of_k])

    def _shortfall(self, x: Array) -> float:
        return float(np.maximum(-self._measured(x[self._variables][None])[1:], 0).sum())

    @property
    def _variables(self) -> Array:
        """The places in x of each cycle's start, end and k."""
        return np.arange(self._n) + np.array([[0], [1], [self._n + 1]])

    def _slopes(self, x: Array, h: Array) -> _Slopes:
        places = self._variables
        nudges = np.eye(3)[:, :, None] * h[places]
        points = x[places] + np.concatenate([np.zeros((1, *places.shape)), nudges, -nudges])
        points[:, 2] = np.clip(points[:, 2], 0, 1)
        found, apart = self._measured(points), (points[1:4] - points[4:]).sum(axis=1)
        slopes = np.where(apart > 0, (found[:, 1:4] - found[:, 4:]) / apart, 0)
        room = found[1:, 0]
        rows, columns = np.broadcast_arrays(np.arange(room.size).reshape(-1, 1, self._n), places)
        entries = slopes[1:].ravel(), (rows.ravel(), columns.ravel())
        of_room = sparse.csr_matrix(entries, shape=(room.size, len(x)))
        of_loss = np.bincount(places.ravel(), slopes[0].ravel())
        return _Slopes(found[0, 0].sum(), of_loss, room.ravel(), of_room)

    def _measured(self, points: Array) -> Array:
        """The loss, and then each constraint's room, for some versions of every cycle."""
        model, terms = self._model, self._model._terms
        start, end, k = (points[:, i].ravel() for i in range(3))
        cycles = model._runs(Cycles(start, end - start, 1)).play(np.arange(len(k)), k)
        priced_as = None if terms.incremental else np.tile(self._breaks, len(points))
        least = np.tile(self._least, len(points))
        found = [
            model._prices.loss(cycles, priced_as),
            np.where(least > 0, cycles.lot / least - 1, 1),
        ]
        if terms.max_order:
            found.append(1 - cycles.lot / terms.max_order)
        if terms.shelf_life:
            found.append(1 - cycles.stockout / terms.shelf_life)
        return np.reshape(found, (len(found), len(points), self._n))
