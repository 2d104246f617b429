"""How the stock moves: its differential equation in each stage of a cycle."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from eoqlib._numerics import Array, Values
from eoqlib._simulation.integrate import ENDS, integrate
from eoqlib._simulation.rules import Rules

#: The rows of the levels, which have a column for each cycle. A backlog is negative OWN stock.
#: TAKINGS counts the units sold from stock before the bill fell due.
LEVELS = OWN, RENTED, TAKINGS = range(3)


class Stage(NamedTuple):
    """A part of every cycle, in which demand is met in one way. It may be empty in some."""

    begin: Array
    end: Array
    sells_from: Literal["own", "rented"] | None  # None in a shortage
    is_making: bool = False
    # Which side the stage is on of the rules' switch, and of the bill. Motion.pieces sets these.
    is_late: bool = False
    is_overdue: bool = False


class Moment(NamedTuple):
    """How fast each level changes, and everything on which a charge may be accruing."""

    slopes: list[Values]
    accruing: dict[str, Values]


@dataclass(frozen=True)
class Motion:
    """The rules, applied to stock whose age counts from ``delivery``."""

    rules: Rules
    delivery: Array

    def nothing(self) -> Array:
        """The levels of an empty shop."""
        return np.zeros((len(LEVELS), len(self.delivery)))

    def pieces(self, stage: Stage) -> list[Stage]:
        """A stage, cut at the ages at which the rules for stock change."""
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
        """What is happening at a time in one of the pieces."""
        moment = self._selling(piece, t, levels) if piece.sells_from else self._short(t, levels)
        if piece.is_making:
            made = moment.accruing["made"] = self.rules.production_rate or 0.0
            moment.slopes[OWN] = moment.slopes[OWN] + made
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
            accruing["takings"] = levels[TAKINGS]
        banked = 0.0 if piece.is_overdue else sold
        return Moment([-own_sold - own_spoilt, -rented_sold - rented_spoilt, banked], accruing)

    def _short(self, t: Array, levels: Array) -> Moment:
        unmet = self.rules.unmet(t)
        lost = unmet * self.rules.leaving(t)
        accruing = {"backordered": unmet - lost, "lost": lost, "backlog": -levels[OWN]}
        return Moment([lost - unmet, 0.0, 0.0], accruing)

    def follow(self, stage: Stage, levels: Array, *, backwards: bool = False) -> Array:
        """The levels at a stage's end from those at its start, or the other way about."""
        for piece in self.pieces(stage)[:: -1 if backwards else 1]:

            def slopes(t: Array, levels: Array, piece: Stage = piece) -> list[Values]:
                return self.at(piece, t, levels).slopes

            size, phase = self.size(stage, levels), (piece.begin, piece.end)
            path = integrate(
                slopes, phase, levels, size, self.rules.sudden, backwards=backwards, steps=ENDS
            )
            levels = path[..., 0 if backwards else -1]
        return levels

    def size(self, stage: Stage, levels: Array) -> Array:
        """About how many units a stage deals with, which sets the integrator's tolerance."""
        r = self.rules
        rate = r.demand(stage.end, 0 * stage.end) if stage.sells_from else r.unmet(stage.begin)
        return (rate + r.usual_demand) * (stage.end - stage.begin) + abs(levels).sum(axis=0)
