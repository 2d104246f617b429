"""Sequential linear programming (SLP), for a schedule with constraints or price breaks.

When constraints are active, no date can move unless its neighbours do. So each iteration linearises
the objective and the constraints in all the dates and all the k, and solves a linear programme
within a trust region. Each lot keeps the price tier that it started in, which turns its break into
one more constraint. The result is feasible, and is usually close to a local optimum for those
tiers, but the iterations are limited and stationarity is not tested.

scipy's SLSQP finds equally good optima, but its dense algebra is much slower with many cycles.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from eoqlib._numerics import Array
from eoqlib._solver.local_search import Candidate, LocalSearch, snapped
from eoqlib._solver.wagner_whitin import on_fine_grid
from eoqlib.models._base import Model
from eoqlib.models._contract import TOLERANCE
from eoqlib.models._plan import Plan

_MIN_RADIUS = 2e-5  # of the trust region, as a share of a cycle
_PENALTY = 1e4  # the weight of the ℓ1 penalty on violations; the costs are scaled to at most 1
_NEAR = 0.05  # a lot that is short of a break by less than this share may be worth raising to it


class ConstrainedSearch(LocalSearch):
    """The steps of free_schedule, with a finer grid to start from and SLP to improve on it."""

    _incumbent = Candidate(np.inf, np.empty(0))  # the best that SLP has found so far

    def starting_points(self, n: int) -> list[Array]:
        fine = on_fine_grid(self.model, n, self._progress)
        return fine if fine and self.model._only_k else [*fine, *super().starting_points(n)]

    def improved(self, lengths: Array) -> Candidate:
        if lengths is self._incumbent.lengths:
            return self._incumbent
        k, objective = self.evaluate(lengths)
        best = Candidate(float(objective.sum()), lengths)
        dates = np.append(0, lengths.cumsum())
        dates[-1] = self.model.horizon
        lots = Plan.single(self.model, dates[:-1], lengths).lots(k)
        life = self.model._constraints.shelf_life or np.inf
        spans_idle = (k * lengths > life * (1 + TOLERANCE)) & (objective < np.inf)
        idle_until = np.where(spans_idle, dates[:-1] + k * lengths, np.nan)
        reached, nearly_reached = map(self.model._constraints.tier, (lots, lots / (1 - _NEAR)))
        for tiers in np.unique([reached, nearly_reached], axis=0):
            self._progress(f"moving the dates of {len(lengths):,} cycles")
            problem = _Subproblem(self.model, tiers, dates[:-1], idle_until)
            incumbent = min(best.objective, self._incumbent.objective)
            solved = problem.solved(np.append(dates, k), incumbent)
            if solved is None:
                continue
            for x in (solved, problem.on_breakpoints(solved)):  # a tie goes to the second
                moved = problem.lengths(x)
                total = float(self.evaluate(moved)[1].sum())
                if total <= best.objective + 1e-13 * abs(total):
                    best = Candidate(total, moved)
        self._incumbent = min(self._incumbent, best, key=lambda candidate: candidate.objective)
        return best


class _Linearised(NamedTuple):
    """The objective and the constraints' slack at a point, with their first derivatives."""

    objective: float
    gradient: Array
    slack: Array
    jacobian: sparse.csr_matrix


class _Subproblem:
    """The problem in which each lot must reach its tier. A point x holds the dates, then each k.

    A cycle may outlast the shelf life if nothing sells until its stockout, whose date is then in
    ``idle_until``. It stays feasible if it starts no earlier, and runs out no later, than it does.
    """

    def __init__(self, model: Model, tiers: Array, start: Array, idle_until: Array) -> None:
        self._start, self._idle_until = start, idle_until
        self._model, self._tiers, self._n = model, tiers, len(tiers)
        self._least = np.maximum(tiers, model._constraints.min_order or 0)
        cycle = np.arange(self._n)
        #: The places in x of each cycle's three variables: its start, its end and its k.
        self._places = np.array([cycle, cycle + 1, self._n + 1 + cycle])

    def lengths(self, x: Array) -> Array:
        return np.diff(x[: self._n + 1])

    def solved(self, x: Array, incumbent: float) -> Array | None:
        """Return a local optimum near x, or None if no feasible point is found near there.

        It stops early once 30 more steps like the last would not beat the incumbent.
        """
        x, is_feasible = self._restore_feasibility(x)
        if not is_feasible:
            return None
        radius, last_move = np.full(len(x), 0.05), np.zeros(len(x))
        for iteration in range(80):
            step = radius * self._scales(x)
            linear = self._linearise(x, step / 2)
            cost_of_rising = linear.gradient * step
            cost_of_rising /= abs(cost_of_rising).max() or 1
            move = self._solve_lp(x, step, linear, (cost_of_rising, -cost_of_rising), radius.max())
            x = x + move * step

            # A variable that keeps going one way takes longer steps, and any other shorter ones.
            # After 25 iterations the largest radius shrinks too, so that the search must end.
            if iteration:
                radius *= np.where(move * last_move > 0.5, 1.25, 0.5)
            largest = 0.1 * 0.85 ** max(iteration - 25, 0)
            radius, last_move = np.clip(radius, _MIN_RADIUS / 2, largest), move
            is_hopeless = linear.objective - 30 * abs(linear.gradient @ (move * step)) > incumbent
            if radius.max() < _MIN_RADIUS or (is_hopeless and iteration > 2):
                break
        return self._restore_feasibility(x)[0]

    def on_breakpoints(self, x: Array) -> Array:
        """Move the dates that are almost on one of the model's breakpoints exactly onto it."""
        breakpoints, inner, x = self._model._profile.breakpoints, slice(1, self._n), x.copy()
        if len(breakpoints) > 1:
            x[inner] = snapped(x[inner], breakpoints, 20 * _MIN_RADIUS * self._scales(x)[inner])
        return self._restore_feasibility(x)[0]

    def _restore_feasibility(self, x: Array) -> tuple[Array, bool]:
        """Seek the nearest feasible point by Newton's method, and say if one was reached."""
        violation = self._violation(x)
        # A date that is on a breakpoint is moved only as a last resort.
        costs = np.where(np.isin(x, self._model._profile.breakpoints), 100.0, 1.0)
        for _ in range(30):
            if not 1e-14 < violation < np.inf:
                break
            scales, size = self._scales(x), min(0.3, 10 * self._n * violation)
            linear = self._linearise(x, np.clip(violation / 10, 1e-9, 0.01) * scales)
            step = size * scales
            moved = x + step * self._solve_lp(x, step, linear, (costs, costs), size)
            if not (now := self._violation(moved)) < 0.95 * violation:
                break
            x, violation = moved, now
        return x, violation < TOLERANCE / 10

    def _solve_lp(
        self, x: Array, step: Array, linear: _Linearised, costs: tuple[Array, Array], size: float
    ) -> Array:
        """Solve the linear programme, and return each variable's move in steps, from -1 to 1.

        The unknowns are each variable's rise, its fall, and each constraint's violation. The slack
        is divided by the ``size`` of the steps, so that linprog's tolerance shrinks with them.
        """
        cost_up, cost_down = costs
        if not np.isfinite([*cost_up, *linear.slack, *linear.jacobian.data]).all():
            return np.zeros(len(x))
        constraints, is_k = len(linear.slack), np.arange(len(x)) > self._n

        def most_steps(gap: Array) -> Array:
            """Allow one step, or less if the variable is fixed or is a k near 0 or 1."""
            return np.where(step > 0, np.where(is_k, np.clip(gap / step, 0, 1), 1), 0)

        most = np.concatenate([most_steps(1 - x), most_steps(x), np.full(constraints, np.inf)])
        effect = linear.jacobian @ sparse.diags(step / size)
        found = linprog(
            np.concatenate([cost_up, cost_down, np.full(constraints, _PENALTY)]),
            A_ub=sparse.hstack([-effect, effect, -sparse.identity(constraints)]),
            b_ub=np.minimum(linear.slack / size, 1e6),
            bounds=np.column_stack([np.zeros(len(most)), most]),
        )
        if not found.success:
            return np.zeros(len(x))
        rise, fall, _violations = np.split(found.x, [len(x), 2 * len(x)])
        return rise - fall

    def _scales(self, x: Array) -> Array:
        """Return the scale of each variable, which is 0 for those that cannot move."""
        lengths = self.lengths(x)
        of_k = np.full(self._n, float(self._model._only_k is None))
        if self._model._full_last_cycle:
            of_k[-1] = 0
        return np.concatenate([[0], np.minimum(lengths[:-1], lengths[1:]), [0], of_k])

    def _violation(self, x: Array) -> float:
        """Return the total violation of the constraints."""
        _, slack = self._evaluate(*x[self._places])
        return float(np.maximum(-slack, 0).sum())

    def _linearise(self, x: Array, h: Array) -> _Linearised:
        """Linearise the problem at x, by central differences.

        Each cycle depends on only three variables, so seven versions of it are enough: as it is,
        with each of the three raised by h, and with each lowered.
        """
        as_it_is, raised, lowered = 0, slice(1, 4), slice(4, 7)
        deltas = np.eye(3)[:, :, None] * h[self._places]  # by version, variable and cycle
        versions = x[self._places] + np.concatenate([np.zeros((1, 3, self._n)), deltas, -deltas])
        start, end, k = versions.swapaxes(0, 1)
        np.clip(k, 0, 1, out=k)
        apart = (versions[raised] - versions[lowered]).sum(axis=1)

        def derivative(f: Array) -> Array:
            return np.where(apart > 0, (f[raised] - f[lowered]) / apart, 0)

        plan, slacks = self._evaluate(start, end, k)
        tiers = np.resize(self._tiers, k.size)
        objective = plan.relaxed_objective(k.ravel(), tiers).reshape(k.shape)
        gradient = np.bincount(self._places.ravel(), derivative(objective).ravel())
        slack = np.concatenate([each[as_it_is] for each in slacks])
        # The matrix has a row for each constraint on each cycle, and three entries in each row.
        row, column = np.broadcast_arrays(
            np.arange(len(slack)).reshape(-1, 1, self._n), self._places
        )
        entries = np.ravel([derivative(each) for each in slacks])
        jacobian = sparse.csr_matrix((entries, (row.ravel(), column.ravel())), (len(slack), len(x)))
        return _Linearised(objective[as_it_is].sum(), gradient, slack, jacobian)

    def _evaluate(self, start: Array, end: Array, k: Array) -> tuple[Plan, Array]:
        """Return some versions of the cycles as a plan, and their slack in each constraint."""
        plan = Plan.single(self._model, start.ravel(), (end - start).ravel())
        lot = plan.lots(k.ravel()).reshape(k.shape)
        slack = self._model._constraints.slack(age=k * (end - start), lot=lot)
        slack["min_order"] = np.where(self._least > 0, lot / self._least - 1, 1)
        if (spans_idle := ~np.isnan(self._idle_until)).any():
            life, stockout = self._model._constraints.shelf_life, start + k * (end - start)
            slack["start"] = np.where(spans_idle, (start - self._start) / life, 1)
            slack["shelf_life"] = np.where(
                spans_idle, (self._idle_until - stockout) / life, slack["shelf_life"]
            )
        return plan, np.array(list(slack.values()))
