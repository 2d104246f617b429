"""Local search over a schedule's dates, by L-BFGS-B or pattern search, and over its size n.

A schedule is a list of cycle lengths that sum to the horizon, and each cycle has its own best k.
Smooth objectives get L-BFGS-B with finite-difference gradients. A step in a rate puts kinks in
the objective, which then gets a pattern search. Either way the result is only a local optimum.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from eoqlib._messages import Progress
from eoqlib._numerics import Array
from eoqlib._solver.best_k import best_k
from eoqlib._solver.wagner_whitin import date_grid, wagner_whitin
from eoqlib.models._base import Model
from eoqlib.models._plan import Plan, blocks

_MANY = 200  # for more cycles than this, a grid of dates is too slow
_FEW = 16  # with more breakpoints than this, gradients are of no use


class Candidate(NamedTuple):
    """A schedule, and its objective."""

    objective: float
    lengths: Array


def starts(lengths: Array) -> Array:
    return np.append(0, lengths[:-1].cumsum())


class LocalSearch:
    """The steps of free_schedule, for a model with no constraints."""

    def __init__(self, model: Model) -> None:
        self.model, self._progress = model, Progress()
        profile = model._profile
        self._breakpoints = np.empty(0) if profile.is_smooth else profile.breakpoints

    def evaluate(self, lengths: Array) -> tuple[Array, Array]:
        """Return the best k and the objective of each cycle of a schedule."""
        is_last = np.arange(len(lengths)) == len(lengths) - 1
        return self._evaluate_cycles(starts(lengths), lengths, is_last)

    def _evaluate_cycles(self, start: Array, length: Array, is_last: Array) -> tuple[Array, Array]:
        """Return the best k and objective of any cycles. ``is_last`` marks those that end at H."""
        k, objective = np.empty(len(start)), np.empty(len(start))
        for rows in blocks(self.model, np.ones(len(start), dtype=int)):
            self._progress(f"evaluating cycle {rows.start + 1:,} of {len(start):,} possible ones")
            plan = Plan.single(self.model, start[rows], length[rows])
            k[rows], objective[rows] = best_k(plan)
            if self.model._full_last_cycle and is_last[rows].any():
                k[rows] = np.where(is_last[rows], 1, k[rows])
                objective[rows] = plan.objective(k[rows])
        return k, objective

    def starting_points(self, n: int) -> list[Array]:
        """Return schedules of about n cycles to start from, apart from equal cycles."""
        return [] if n > _MANY else self._on_coarse_grid(n)

    def _on_coarse_grid(self, n: int) -> list[Array]:
        """Run the Wagner-Whitin recursion on a coarse grid that suits about n cycles."""
        per_cycle = max(120 // n, 10)
        grid = date_grid(self.model, n * per_cycle, n / 5 if n > 24 else 1, shortages=True)
        dates, (begin, end), last = grid.dates, grid.cycles(), len(grid.dates) - 1
        if len(self._breakpoints) > _FEW or len(begin) > 100_000:  # then thin out the long cycles
            is_on_coarser_grid = ((last - end) % 4 == 0) & (
                ((last - begin) % 4 == 0) | (begin == 0)
            )
            is_tried = (end - begin <= 2 * per_cycle) | is_on_coarser_grid
            begin, end = begin[is_tried], end[is_tried]
        _, objective = self._evaluate_cycles(dates[begin], dates[end] - dates[begin], end == last)
        return wagner_whitin(dates, begin, end, objective)

    def improved(self, lengths: Array) -> Candidate:
        """Find a local optimum nearby, with the same number of cycles."""
        if len(self._breakpoints) > _FEW:
            return self._pattern_search(lengths)
        found = self._l_bfgs_b(lengths)  # which can stall at a kink
        return self._pattern_search(found.lengths) if len(self._breakpoints) else found

    def _pattern_search(self, lengths: Array) -> Candidate:
        """Let every date stay or take a step either way, and shorten the step when none gains.

        A table puts a kink in the objective at each of its breakpoints, and the best dates often
        lie on them. A gradient method converges very slowly there.
        """
        best, share = Candidate(np.inf, lengths), 1 / 4
        while share > 5e-5:
            self._progress(f"moving the dates of {len(lengths):,} cycles")
            dates = best.lengths.cumsum()[:-1]
            step = share * np.minimum(best.lengths[:-1], best.lengths[1:])
            moved = [snapped(dates + way * step, self._breakpoints, 0.9 * step) for way in (-1, 1)]
            found = self._best_path(np.column_stack([dates, *moved]))
            if not found.objective < best.objective - 1e-2 * share**2 * self.model.order_cost:
                share /= 4
            best = found
        return best

    def _best_path(self, choices: Array) -> Candidate:
        """Choose one date from each row of choices, by dynamic programming."""
        H, width = self.model.horizon, choices.shape[1]
        dates = np.vstack([np.zeros(width), choices, np.full(width, H)])
        start, end = np.broadcast_arrays(dates[:-1, :, None], dates[1:, None, :])
        objective = self._evaluate_cycles(start.ravel(), (end - start).ravel(), end.ravel() == H)[1]
        to_reach, came_from = np.zeros(width), []
        for cycle in objective.reshape(start.shape):  # by its choice of start, and of end
            options = to_reach[:, None] + cycle
            to_reach = options.min(axis=0)
            came_from.append(options.argmin(axis=0))
        path = [0]
        for choice in reversed(came_from):
            path.append(choice[path[-1]])
        return Candidate(float(to_reach[0]), np.diff(dates[np.arange(len(dates)), path[::-1]]))

    def _l_bfgs_b(self, lengths: Array) -> Candidate:
        """Minimise a smooth objective over the logarithms of the lengths."""
        H, first = self.model.horizon, Candidate(float(self.evaluate(lengths)[1].sum()), lengths)
        scale = self.model.order_cost  # the size of what a cycle's length can change

        def objective_and_gradient(z: Array) -> tuple[float, Array]:
            T = H * softmax(z)  # so any z gives lengths that are above 0 and sum to the horizon
            self._progress(f"moving the dates of {len(T):,} cycles")
            k, objective = self.evaluate(T)
            by_length = self._gradient(T, k)
            if not np.isfinite(by_length).all():
                return np.inf, np.zeros(len(z))
            by_z = T * (by_length - by_length @ T / H)
            return (objective.sum() - first.objective) / scale, by_z / scale

        z, rounding = np.log(lengths), 1e-13 * abs(first.objective) / scale
        found = minimize(
            objective_and_gradient,
            z,
            jac=True,
            method="L-BFGS-B",
            bounds=[(x - 5, x + 5) for x in z],
            options={"ftol": max(1e-11, rounding), "gtol": 1e-7, "maxiter": 300},
        )
        if found.fun < 0:
            return Candidate(first.objective + scale * found.fun, H * softmax(found.x))
        return first

    def _gradient(self, T: Array, k: Array) -> Array:
        """Differentiate by each cycle's length, which also delays all the later cycles.

        Each k is optimal, so by the envelope theorem it can stay fixed while the dates move.
        """
        start, h = starts(T), 1e-5 * T
        earlier_start = np.maximum(start - h, 0)  # the first cycle's delay is never used
        moved = Plan.single(
            self.model,
            np.array([start + h, earlier_start, start, start]),
            np.array([T, T, T + h, T - h]),
        )
        later, earlier, longer, shorter = moved.objective(k)
        by_delay, by_length = (later - earlier) / (2 * h), (longer - shorter) / (2 * h)
        return by_length + by_delay.sum() - by_delay.cumsum()

    def with_best_count(self, best: Candidate) -> Candidate:
        """Search over the number of cycles by parabolic interpolation, until no step gains."""
        tried = {0: Candidate(np.inf, np.empty(0)), len(best.lengths): best}

        def objective(count: int) -> float:
            if count not in tried:  # start from the best schedule's shape
                n, dates = len(best.lengths), np.append(0, best.lengths.cumsum())
                respaced = np.interp(np.linspace(0, n, count + 1), np.arange(n + 1), dates)
                tried[count] = self.improved(np.diff(respaced))
            return tried[count].objective

        while True:
            n = len(best.lengths)
            fewer, more = objective(n - 1), objective(n + 1)
            if not min(fewer, more) < best.objective:
                return best
            curvature = fewer + more - 2 * best.objective
            if np.isfinite(curvature):  # jump to the vertex of the parabola through the three
                step = (
                    (fewer - more) / (2 * curvature)
                    if curvature > 0
                    else np.sign(fewer - more) * n / 32
                )
                objective(n + round(np.clip(step, -n / 4, n / 4)))
            best = min(tried.values(), key=lambda candidate: candidate.objective)

    def merged(self, lengths: Array) -> Array:
        """Merge runs of neighbouring cycles into one, wherever a sample of such runs gains.

        That is how one long cycle comes to span a season in which nothing sells.
        """
        n, dates = len(lengths), np.append(0, lengths.cumsum())
        ends = np.unique(np.linspace(1, n, 200).round().astype(int))
        sizes = np.unique(np.geomspace(2, max(n, 2), 16).round().astype(int))
        end, size = np.meshgrid(ends, sizes)
        begin, end = (end - size)[size <= end], end[size <= end]  # a run is cycles[begin:end]
        as_one = self._evaluate_cycles(dates[begin], dates[end] - dates[begin], end == n)[1]
        so_far = np.append(0, self.evaluate(lengths)[1].cumsum())
        gain = so_far[end] - so_far[begin] - as_one

        is_taken, keeps_date = np.zeros(n, dtype=bool), np.ones(n + 1, dtype=bool)
        for run in np.argsort(-gain):
            cycles = slice(begin[run], end[run])
            if gain[run] > 1e-6 * self.model.order_cost and not is_taken[cycles].any():
                is_taken[cycles] = True
                keeps_date[begin[run] + 1 : end[run]] = False
        return lengths if keeps_date.all() else np.diff(dates[keeps_date])


def snapped(dates: Array, breakpoints: Array, radius: Array) -> Array:
    """Move each date to the nearest breakpoint, if that is within the radius."""
    after = np.clip(np.searchsorted(breakpoints, dates), 1, len(breakpoints) - 1)
    left, right = breakpoints[after - 1], breakpoints[after]
    nearest = np.where(dates - left < right - dates, left, right)
    return np.where(abs(nearest - dates) < radius, nearest, dates)
