"""Ways to improve a schedule, which is a list of cycle lengths that sum to the horizon.

Each cycle is priced by itself, at its own best k.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from eoqlib._custom.model import Custom
from eoqlib._messages import Progress
from eoqlib._numerics import Array
from eoqlib._solver.search import best_k
from eoqlib.models._base import Model
from eoqlib.models._plan import Plan, blocks

_MANY = 200  # for more cycles than this, a grid of dates is too slow


class Trial(NamedTuple):
    """A schedule, and its loss."""

    loss: float
    lengths: Array


def starts(lengths: Array) -> Array:
    return np.append(0, lengths[:-1].cumsum())


class Scheduler:
    """The steps of free_schedule, for one model."""

    def __init__(self, model: Model) -> None:
        self.model, self._progress = model, Progress()
        self._corners = _dates_in_tables(model)

    def price(self, lengths: Array) -> tuple[Array, Array]:
        """The best k and the loss of each cycle of a schedule."""
        is_last = np.arange(len(lengths)) == len(lengths) - 1
        return self._price_apart(starts(lengths), lengths, is_last)

    def _price_apart(self, start: Array, length: Array, is_last: Array) -> tuple[Array, Array]:
        """The best k and the loss of any cycles. ``is_last`` marks those that end the horizon."""
        k, loss = np.empty(len(start)), np.empty(len(start))
        for rows in blocks(self.model, np.ones(len(start), dtype=int)):
            self._progress(f"pricing cycle {rows.start + 1:,} of {len(start):,} possible ones")
            plan = Plan.single(self.model, start[rows], length[rows])
            k[rows], loss[rows] = best_k(plan)
            if self.model._full_last_cycle and is_last[rows].any():
                k[rows] = np.where(is_last[rows], 1, k[rows])
                loss[rows] = plan.loss(k[rows])
        return k, loss

    def beginnings(self, n: int) -> list[Array]:
        """Schedules of about n cycles that are worth polishing, apart from equal ones."""
        return [] if n > _MANY else self.on_grid(n)

    def on_grid(self, n: int) -> list[Array]:
        """The best schedule whose dates lie on a grid that suits about n cycles, if any does."""
        steps_per_cycle = max(120 // n, 10)
        last = n * steps_per_cycle
        step = self.model.horizon / last
        longest = last if last <= 240 else 5 * steps_per_cycle
        end, steps = np.meshgrid(np.arange(last + 1), np.arange(1, longest + 1), indexing="ij")
        is_tried = steps <= end
        if len(self._corners):  # a long cycle spans much of a table, so fewer of them are tried
            is_on_coarse_grid = ((last - end) % 4 == 0) & ((steps % 4 == 0) | (steps == end))
            is_tried &= (steps <= 2 * steps_per_cycle) | is_on_coarse_grid
        end, steps = end[is_tried], steps[is_tried]
        loss = np.full((last + 1, longest + 1), np.inf)
        loss[end, steps] = self._price_apart((end - steps) * step, steps * step, end == last)[1]
        return shortest_path(loss, step)

    def polished(self, lengths: Array) -> Trial:
        """A local optimum nearby, with the same number of cycles."""
        return self._stepped(lengths) if len(self._corners) else self._slid(lengths)

    def _stepped(self, lengths: Array) -> Trial:
        """Let every date stay or take a step either way, and shorten the step when none gains.

        A table puts a corner in the loss at each of its dates, and the best dates often lie on
        them. Following slopes then takes a hundred rounds or more. This takes about 20.
        """
        best, share = Trial(np.inf, lengths), 1 / 4
        while share > 5e-5:
            self._progress(f"moving the dates of {len(lengths):,} cycles")
            dates = best.lengths.cumsum()[:-1]
            step = share * np.minimum(best.lengths[:-1], best.lengths[1:])
            moved = [snapped(dates + way * step, self._corners, 0.9 * step) for way in (-1, 1)]
            found = self._best_path(np.column_stack([dates, *moved]))
            if not found.loss < best.loss - 1e-2 * share**2 * self.model.order_cost:
                share /= 4
            best = found
        return best

    def _best_path(self, choices: Array) -> Trial:
        """The best schedule that takes one date from each row of choices."""
        H, width = self.model.horizon, choices.shape[1]
        dates = np.vstack([np.zeros(width), choices, np.full(width, H)])
        start, end = np.broadcast_arrays(dates[:-1, :, None], dates[1:, None, :])
        loss = self._price_apart(start.ravel(), (end - start).ravel(), end.ravel() == H)[1]
        to_reach, came_from = np.zeros(width), []
        for cycle in loss.reshape(start.shape):  # by its choice of start, and of end
            options = to_reach[:, None] + cycle
            to_reach = options.min(axis=0)
            came_from.append(options.argmin(axis=0))
        path = [0]
        for choice in reversed(came_from):
            path.append(choice[path[-1]])
        return Trial(float(to_reach[0]), np.diff(dates[np.arange(len(dates)), path[::-1]]))

    def _slid(self, lengths: Array) -> Trial:
        """Follow the slopes of a smooth loss."""
        H, first = self.model.horizon, Trial(float(self.price(lengths)[1].sum()), lengths)
        scale = self.model.order_cost  # the size of what a cycle's length can change

        def loss_and_slope(z: Array) -> tuple[float, Array]:
            T = H * softmax(z)  # so any z gives lengths that are above 0 and sum to the horizon
            self._progress(f"moving the dates of {len(T):,} cycles")
            k, loss = self.price(T)
            by_length = self._slopes(T, k)
            if not np.isfinite(by_length).all():
                return np.inf, np.zeros(len(z))
            by_z = T * (by_length - by_length @ T / H)
            return (loss.sum() - first.loss) / scale, by_z / scale

        z, rounding = np.log(lengths), 1e-13 * abs(first.loss) / scale
        found = minimize(
            loss_and_slope,
            z,
            jac=True,
            method="L-BFGS-B",
            bounds=[(x - 5, x + 5) for x in z],
            options={"ftol": max(1e-11, rounding), "gtol": 1e-7, "maxiter": 300},
        )
        if found.fun < 0:
            return Trial(first.loss + scale * found.fun, H * softmax(found.x))
        return first

    def _slopes(self, T: Array, k: Array) -> Array:
        """How fast the loss grows with each cycle's length, which also delays all later cycles.

        Each k is already at its best, so it can stay fixed while the dates move.
        """
        start, h = starts(T), 1e-5 * T
        earlier_start = np.maximum(start - h, 0)  # the first cycle's delay is never used
        moved = Plan.single(
            self.model,
            np.array([start + h, earlier_start, start, start]),
            np.array([T, T, T + h, T - h]),
        )
        later, earlier, longer, shorter = moved.loss(k)
        by_delay, by_length = (later - earlier) / (2 * h), (longer - shorter) / (2 * h)
        return by_length + by_delay.sum() - by_delay.cumsum()

    def with_best_count(self, best: Trial) -> Trial:
        """Try one cycle more and one fewer, and then where those losses point, until none helps."""
        tried = {0: Trial(np.inf, np.empty(0)), len(best.lengths): best}

        def loss(count: int) -> float:
            if count not in tried:  # start from the best schedule's shape
                n, dates = len(best.lengths), np.append(0, best.lengths.cumsum())
                respaced = np.interp(np.linspace(0, n, count + 1), np.arange(n + 1), dates)
                tried[count] = self.polished(np.diff(respaced))
            return tried[count].loss

        while True:
            n = len(best.lengths)
            fewer, more = loss(n - 1), loss(n + 1)
            if not min(fewer, more) < best.loss:
                return best
            bend = fewer + more - 2 * best.loss
            if np.isfinite(bend):  # jump to the bottom of the parabola through the three
                step = (fewer - more) / (2 * bend) if bend > 0 else np.sign(fewer - more) * n / 32
                loss(n + round(np.clip(step, -n / 4, n / 4)))
            best = min(tried.values(), key=lambda trial: trial.loss)

    def joined(self, lengths: Array) -> Array:
        """The schedule with runs of cycles made into one, wherever a sample of such runs gains.

        That is how one long cycle comes to span a season in which nothing sells.
        """
        n, dates = len(lengths), np.append(0, lengths.cumsum())
        ends = np.unique(np.linspace(1, n, 200).round().astype(int))
        sizes = np.unique(np.geomspace(2, max(n, 2), 16).round().astype(int))
        end, size = np.meshgrid(ends, sizes)
        begin, end = (end - size)[size <= end], end[size <= end]  # a run is cycles[begin:end]
        as_one = self._price_apart(dates[begin], dates[end] - dates[begin], end == n)[1]
        so_far = np.append(0, self.price(lengths)[1].cumsum())
        gain = so_far[end] - so_far[begin] - as_one

        is_taken, keeps_date = np.zeros(n, dtype=bool), np.ones(n + 1, dtype=bool)
        for run in np.argsort(-gain):
            cycles = slice(begin[run], end[run])
            if gain[run] > 1e-6 * self.model.order_cost and not is_taken[cycles].any():
                is_taken[cycles] = True
                keeps_date[begin[run] + 1 : end[run]] = False
        return lengths if keeps_date.all() else np.diff(dates[keeps_date])


def shortest_path(loss: Array, step: float) -> list[Array]:
    """The lengths of the best schedule on a grid, in a list that is empty if none is possible.

    ``loss[end, steps]`` is that of the cycle of so many steps that ends on that date. The best way
    to reach a date is the best way to reach some earlier one, and then one cycle more.
    """
    last, longest = len(loss) - 1, loss.shape[1] - 1
    to_reach, final_steps = np.zeros(last + 1), np.zeros(last + 1, dtype=int)
    for date in range(1, last + 1):
        back = np.arange(1, min(date, longest) + 1)
        options = to_reach[date - back] + loss[date, back]
        to_reach[date], final_steps[date] = options.min(), back[options.argmin()]
    lengths, date = [], last
    while date:
        lengths.append(final_steps[date] * step)
        date -= final_steps[date]
    return [np.array(lengths[::-1])] if to_reach[last] < np.inf else []


def _dates_in_tables(model: Model) -> Array:
    """The dates of a model's steps and kinks, if it has as many as a monthly table."""
    if isinstance(model, Custom) and model._survey.is_sudden and len(model._survey.cuts["t"]) > 16:
        return model._survey.cuts["t"]
    return np.empty(0)


def snapped(dates: Array, corners: Array, reach: Array) -> Array:
    """Each date, moved to the nearest corner if that is within reach."""
    after = np.clip(np.searchsorted(corners, dates), 1, len(corners) - 1)
    left, right = corners[after - 1], corners[after]
    nearest = np.where(dates - left < right - dates, left, right)
    return np.where(abs(nearest - dates) < reach, nearest, dates)
