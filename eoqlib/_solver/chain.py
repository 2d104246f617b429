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
from eoqlib._solver.unequal import snapped
from eoqlib.models._cycles import Cycles

_FINEST = 2e-5  # step, as a share of a cycle
_PENALTY = 1e4  # on breaking a limit, where the most that one variable's step gains is 1


class _Slopes(NamedTuple):
    """A schedule, to first order. A limit's ``room`` is negative where it is broken."""

    loss: float
    of_loss: Array
    room: Array
    of_room: sparse.csr_matrix


class Chain:
    """Cycles whose lots must each reach some break. A point x holds all the dates, then each k."""

    def __init__(self, model: Custom, breaks: Array) -> None:
        self._model, self._breaks, self._n = model, breaks, len(breaks)
        self._least = np.maximum(breaks, model._terms.min_order or 0)
        cycle = np.arange(self._n)
        #: The places in x of each cycle's three variables: its start, its end and its k.
        self._places = np.array([cycle, cycle + 1, self._n + 1 + cycle])

    def lengths(self, x: Array) -> Array:
        return np.diff(x[: self._n + 1])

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
            cost_of_rising = slopes.of_loss * step
            cost_of_rising /= abs(cost_of_rising).max() or 1
            move = self._move(x, step, slopes, (cost_of_rising, -cost_of_rising), share.max())
            x = x + move * step

            # A variable that keeps going one way takes longer steps, and any other shorter ones.
            # After 25 turns the longest step allowed shrinks too, so that the search must end.
            if turn:
                share *= np.where(move * last_move > 0.5, 1.25, 0.5)
            longest = 0.1 * 0.85 ** max(turn - 25, 0)
            share, last_move = np.clip(share, _FINEST / 2, longest), move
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
        """The cheapest move, in steps from -1 to 1, given what each costs upwards and downwards.

        The programme's unknowns are each variable's rise, its fall, and each limit's breach. Room
        is divided by the ``size`` of the steps, so that linprog's tolerance shrinks with them.
        """
        cost_up, cost_down = costs
        if not np.isfinite([*cost_up, *slopes.room, *slopes.of_room.data]).all():
            return np.zeros(len(x))
        limits, is_k = len(slopes.room), np.arange(len(x)) > self._n

        def most_steps(gap: Array) -> Array:
            """One, unless the variable is fixed, or is a k that is nearer than that to 0 or 1."""
            return np.where(step > 0, np.where(is_k, np.clip(gap / step, 0, 1), 1), 0)

        most = np.concatenate([most_steps(1 - x), most_steps(x), np.full(limits, np.inf)])
        effect = slopes.of_room @ sparse.diags(step / size)
        found = linprog(
            np.concatenate([cost_up, cost_down, np.full(limits, _PENALTY)]),
            A_ub=sparse.hstack([-effect, effect, -sparse.identity(limits)]),
            b_ub=np.minimum(slopes.room / size, 1e6),
            bounds=np.column_stack([np.zeros(len(most)), most]),
        )
        if not found.success:
            return np.zeros(len(x))
        rise, fall, _breach = np.split(found.x, [len(x), 2 * len(x)])
        return rise - fall

    def _sizes(self, x: Array) -> Array:
        """What each variable's steps are measured in. It is 0 for those that cannot move."""
        lengths = self.lengths(x)
        of_k = np.full(self._n, float(self._model._only_k is None))
        if self._model._full_last_cycle:
            of_k[-1] = 0
        return np.concatenate([[0], np.minimum(lengths[:-1], lengths[1:]), [0], of_k])

    def _shortfall(self, x: Array) -> float:
        """By how much, in all, the limits are broken."""
        _, room = self._measured(*x[self._places])
        return float(np.maximum(-room, 0).sum())

    def _slopes(self, x: Array, h: Array) -> _Slopes:
        """By central differences. Each cycle depends on only three variables, so seven versions
        of it are enough: as it is, with each of the three raised by h, and with each lowered.
        """
        as_it_is, raised, lowered = 0, slice(1, 4), slice(4, 7)
        nudges = np.eye(3)[:, :, None] * h[self._places]  # by version, variable and cycle
        versions = x[self._places] + np.concatenate([np.zeros((1, 3, self._n)), nudges, -nudges])
        start, end, k = versions.swapaxes(0, 1)
        np.clip(k, 0, 1, out=k)
        apart = (versions[raised] - versions[lowered]).sum(axis=1)

        def slope(f: Array) -> Array:
            return np.where(apart > 0, (f[raised] - f[lowered]) / apart, 0)

        loss, rooms = self._measured(start, end, k)
        of_loss = np.bincount(self._places.ravel(), slope(loss).ravel())
        room = np.concatenate([one_limit[as_it_is] for one_limit in rooms])
        # The matrix has a row for each limit on each cycle, and three entries in each row.
        row, column = np.broadcast_arrays(
            np.arange(len(room)).reshape(-1, 1, self._n), self._places
        )
        entries = np.ravel([slope(one_limit) for one_limit in rooms])
        of_room = sparse.csr_matrix((entries, (row.ravel(), column.ravel())), (len(room), len(x)))
        return _Slopes(loss[as_it_is].sum(), of_loss, room, of_room)

    def _measured(self, start: Array, end: Array, k: Array) -> tuple[Array, Array]:
        """Each cycle's loss, and its room under each limit. The cycles lie along the last axis."""
        model, terms = self._model, self._model._terms
        breaks, least = (np.resize(each, k.size) for each in (self._breaks, self._least))
        runs = model._runs(Cycles(start.ravel(), (end - start).ravel(), 1))
        cycles = runs.play(np.arange(k.size), k.ravel())
        loss = model._prices.loss(cycles, priced_as=None if terms.incremental else breaks)
        rooms = [np.where(least > 0, cycles.lot / least - 1, 1)]
        if terms.max_order:
            rooms.append(1 - cycles.lot / terms.max_order)
        if terms.shelf_life:
            rooms.append(1 - cycles.stockout / terms.shelf_life)
        return loss.reshape(k.shape), np.reshape(rooms, (len(rooms), *k.shape))
