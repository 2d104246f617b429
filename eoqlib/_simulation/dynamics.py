"""The inventory level by numerical integration (DOP853), and its switching times by shooting.

A policy gives the stockout time. The opening inventory is found by integrating backwards from it,
and the moment when production stops or a warehouse empties by matching a forward and a backward
solution. The relative tolerance is 1e-11, and the integrator restarts at every known breakpoint.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize.elementwise import find_root

from eoqlib._numerics import Array, Values
from eoqlib._numerics.groups import members
from eoqlib._simulation.rules import Rules

STEPS = np.linspace(0, 1, 17)  # where the path is recorded, as shares of a phase
ENDS = np.array([0.0, 1.0])  # for a phase whose path is not wanted
OVERFLOW = "the simulation overflows: stock, demand or prices grow past 1e308 within the horizon"


def integrate(
    derivatives: Callable[[Array, Array], list[Values]],
    phase: tuple[Array, Array],
    y: Array,
    size: Array,
    breakpoints: tuple[Array, Array],
    *,
    backwards: bool = False,
    steps: Array = STEPS,
) -> Array:
    """Solve y' = derivatives(t, y) over a phase, forwards or backwards. Return y at each step.

    The solver starts afresh at each of the ``breakpoints``, given as cycles and times.
    All cycles run to their own first breakpoint together, then to their second, and so on.
    """
    begin, span = phase[0], phase[1] - phase[0]
    atol = 1e-14 * np.broadcast_to(size, y.shape).ravel() + 1e-305
    path = np.repeat(y[..., None], len(steps), axis=-1)
    if not span.any():
        return path

    def scaled(x: float, flat: Array, low: Array, high: Array) -> Array:
        """x runs from 0 to 1 as each cycle runs from one share of the phase to another."""
        # A rate may jump at either end, so it is read just inside them.
        inside = np.clip(low + x * (high - low), low * (1 + 1e-11), high * (1 - 1e-11))
        rates = derivatives(begin + inside * span, flat.reshape(y.shape))
        return np.concatenate([rate * span * (high - low) for rate in rates])

    order = -1 if backwards else 1
    legs, ends = list(pairwise(_stops(begin, span, breakpoints)))[::order], ENDS[::order]
    for low, high in legs:
        if not np.isfinite(scaled(ends[0], y.ravel(), low, high)).all():
            raise ValueError(OVERFLOW)
        options = {"rtol": 1e-11, "atol": atol, "first_step": 0.2, "args": (low, high)}
        run = solve_ivp(scaled, ends, y.ravel(), "DOP853", dense_output=True, **options)
        if not (run.success and np.isfinite(run.y).all()):
            raise ValueError(f"{OVERFLOW}, or a rate is too steep to follow")
        y = run.y[:, -1].reshape(y.shape)

        cycle, step = np.nonzero((low[:, None] < steps) & (steps <= high[:, None]))
        places = (steps[step] - low[cycle]) / (high - low)[cycle]
        for x in np.unique(places):
            here = places == x
            path[:, cycle[here], step[here]] = run.sol(x).reshape(y.shape)[:, cycle[here]]
    path[..., 0 if backwards else -1] = y
    return path


def _stops(begin: Array, span: Array, breakpoints: tuple[Array, Array]) -> Array:
    """Make a column for each cycle: 0, its breakpoints as shares of the phase, and then 1s."""
    cycle, time = breakpoints
    shares = (time - begin[cycle]) / span[cycle]
    is_inside = (shares > 0) & (shares < 1)
    counts = np.bincount(cycle[is_inside], minlength=len(span))
    stops = np.ones((counts.max() + 2, len(span)))
    stops[0] = 0
    owner, place = members(counts)
    stops[place + 1, owner] = shares[is_inside][np.lexsort((shares[is_inside], cycle[is_inside]))]
    return stops


#: The rows of the levels, which have a column for each cycle. A backlog is negative OWN stock.
#: BANKED counts the units sold from stock before the bill fell due.
LEVELS = OWN, RENTED, BANKED = range(3)


class Stage(NamedTuple):
    """A part of every cycle, in which demand is met in one way. It may be empty in some."""

    begin: Array
    end: Array
    sells_from: Literal["own", "rented"] | None  # None in a shortage
    is_producing: bool = False
    # Which side the stage is on of the rules' switch, and of the bill. Dynamics.pieces sets these.
    is_late: bool = False
    is_overdue: bool = False


class Moment(NamedTuple):
    """The derivative of each level, and every quantity on which a charge may be accruing."""

    derivatives: list[Values]
    accruing: dict[str, Values]


@dataclass(frozen=True)
class Dynamics:
    """The rules, applied to stock whose age counts from ``delivery``."""

    rules: Rules
    delivery: Array

    def nothing(self) -> Array:
        """Return the levels when there is no inventory and no backlog."""
        return np.zeros((len(LEVELS), len(self.delivery)))

    def pieces(self, stage: Stage) -> list[Stage]:
        """Split a stage at the ages at which the rules for stock change."""
        if not stage.sells_from:
            return [stage]
        switch, due = self.rules.switch, self.rules.credit_period
        ages = [-np.inf, *sorted({switch, due} if due else {switch}), np.inf]
        return [
            stage._replace(
                begin=np.clip(self.delivery + young, stage.begin, stage.end),
                end=np.clip(self.delivery + old, stage.begin, stage.end),
                is_late=young >= switch,
                is_overdue=max(young, 0) >= due,
            )
            for young, old in pairwise(ages)
        ]

    def at(self, piece: Stage, t: Array, levels: Array) -> Moment:
        """Evaluate the right-hand side of the inventory equation in one of the pieces."""
        moment = self._selling(piece, t, levels) if piece.sells_from else self._short(t, levels)
        if piece.is_producing:
            made = moment.accruing["made"] = self.rules.production_rate or 0.0
            moment.derivatives[OWN] = moment.derivatives[OWN] + made
        return moment

    def _selling(self, piece: Stage, t: Array, levels: Array) -> Moment:
        r, from_rented = self.rules, piece.sells_from == "rented"
        own, rented = levels[OWN], levels[RENTED] if from_rented else 0.0
        spoils = piece.is_late or r.decays_early
        own_spoilt = r.decay(t) * own if spoils else 0.0
        rented_spoilt = r.rented_decay(t) * rented if spoils and from_rented else 0.0
        sold = r.demand(t, own + rented)
        own_sold, rented_sold = (0.0, sold) if from_rented else (sold, 0.0)

        accruing: dict[str, Values] = {"sales": sold, "spoilt": own_spoilt + rented_spoilt}
        accruing |= {"stock": own + rented, "own": own}
        if from_rented:
            accruing["rented"] = rented
        if piece.is_overdue:
            accruing["overdue"] = own + rented
        else:
            accruing["banked"] = levels[BANKED]
        banked = 0.0 if piece.is_overdue else sold
        return Moment([-own_sold - own_spoilt, -rented_sold - rented_spoilt, banked], accruing)

    def _short(self, t: Array, levels: Array) -> Moment:
        unmet = self.rules.unmet(t)
        lost = unmet * self.rules.leaving(t)
        accruing = {"backordered": unmet - lost, "lost": lost, "backlog": -levels[OWN]}
        return Moment([lost - unmet, 0.0, 0.0], accruing)

    def follow(self, stage: Stage, levels: Array, *, backwards: bool = False) -> Array:
        """Integrate the levels from a stage's start to its end, or backwards from its end."""
        for piece in self.pieces(stage)[:: -1 if backwards else 1]:

            def derivatives(t: Array, levels: Array, piece: Stage = piece) -> list[Values]:
                return self.at(piece, t, levels).derivatives

            size, phase = self.size(stage, levels), (piece.begin, piece.end)
            path = integrate(
                derivatives,
                phase,
                levels,
                size,
                self.rules.breakpoints,
                backwards=backwards,
                steps=ENDS,
            )
            levels = path[..., 0 if backwards else -1]
        return levels

    def size(self, stage: Stage, levels: Array) -> Array:
        """Estimate the units that a stage handles, to set the integrator's tolerance."""
        r = self.rules
        rate = r.demand(stage.end, 0 * stage.end) if stage.sells_from else r.unmet(stage.begin)
        return (rate + r.usual_demand) * (stage.end - stage.begin) + abs(levels).sum(axis=0)


def in_stock(dynamics: Dynamics, empty: Array) -> tuple[Array, list[Stage]]:
    """Return the opening levels, and the stages in which inventory lasts until ``empty``."""
    r, opening = dynamics.rules, dynamics.nothing()
    selling = Stage(dynamics.delivery, empty, "own")
    if r.production_rate is not None:
        return opening, _match(dynamics, opening, selling._replace(is_producing=True), selling)
    if r.lot:
        durations, cycle = np.unique(empty - dynamics.delivery, return_inverse=True)
        opening[OWN] = np.array([r.lot(x) for x in durations])[cycle]
    else:
        opening[OWN] = dynamics.follow(selling, opening, backwards=True)[OWN]
    if r.own_capacity is None:
        return opening, [selling]

    opening[OWN] = np.minimum(opening[OWN], r.own_capacity)
    renting, selling = _match(dynamics, opening, selling._replace(sells_from="rented"), selling)
    once_emptied = dynamics.nothing()
    once_emptied[OWN] = dynamics.follow(renting, opening)[OWN]
    opening[RENTED] = dynamics.follow(renting, once_emptied, backwards=True)[RENTED]
    return opening, [renting, selling]


def short(dynamics: Dynamics, begin: Array, end: Array) -> list[Stage]:
    """Return the stages of a shortage. Production restarts in time to clear the backlog."""
    waiting = Stage(begin, end, None)
    if dynamics.rules.production_rate is None:
        return [waiting]
    return _match(dynamics, dynamics.nothing(), waiting, waiting._replace(is_producing=True))


def _match(dynamics: Dynamics, levels: Array, first: Stage, second: Stage) -> list[Stage]:
    """Find where one stage gives way to the next, so that the owned level ends at zero.

    The first runs forwards from these levels and the second backwards from zero, until they meet.
    """

    def overshoot(turn: Array) -> Array:
        has = dynamics.follow(first._replace(end=turn), levels)[OWN]
        needs = dynamics.follow(second._replace(begin=turn), dynamics.nothing(), backwards=True)[
            OWN
        ]
        spare = has - needs if first.sells_from else needs - has  # a backlog is negative
        return np.where(abs(spare) <= 1e-10 * abs(needs), 0, spare)

    turn = _crossing(overshoot, first.begin, second.end)
    return [first._replace(end=turn), second._replace(begin=turn)]


def _crossing(f: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Find where f rises through 0 in each cycle, or else the end that is nearer to doing so."""
    f_low, f_high = f(low), f(high)
    x = np.where(f_low >= 0, low, high)
    which = np.flatnonzero((f_low < 0) & (f_high > 0))

    def in_some_cycles(trial: Array, cycle: Array) -> Array:
        x[cycle] = trial
        return f(x)[cycle]

    if len(which):
        bracket, tolerances = (low[which], high[which]), {"xatol": 1e-13 * high.min()}
        found = find_root(in_some_cycles, bracket, args=(which,), tolerances=tolerances)
        if not found.success.all():
            raise ValueError(f"{OVERFLOW}, or a rate is too steep to follow")
        x[which] = found.x
    return x
