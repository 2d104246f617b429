"""What a policy leaves to be worked out: the opening stock, and when each stage ends.

All of it is found by trial, running the stock forwards or backwards in time.
"""

from collections.abc import Callable

import numpy as np

from eoqlib._numerics import Array
from eoqlib._simulation.integrate import OVERFLOW
from eoqlib._simulation.motion import OWN, RENTED, Motion, Stage


def in_stock(motion: Motion, empty: Array) -> tuple[Array, list[Stage]]:
    """The levels at the delivery, and the stages in which the stock lasts until ``empty``."""
    r, opening = motion.rules, motion.nothing()
    selling = Stage(motion.delivery, empty, "own")
    if r.production_rate is not None:
        return opening, _hand_over(motion, opening, selling._replace(is_making=True), selling)
    if r.lot:
        durations, cycle = np.unique(empty - motion.delivery, return_inverse=True)
        opening[OWN] = np.array([r.lot(x) for x in durations])[cycle]
    else:
        opening[OWN] = motion.follow(selling, opening, backwards=True)[OWN]
    if r.own_capacity is None:
        return opening, [selling]

    opening[OWN] = np.minimum(opening[OWN], r.own_capacity)
    renting, selling = _hand_over(motion, opening, selling._replace(sells_from="rented"), selling)
    once_emptied = motion.nothing()
    once_emptied[OWN] = motion.follow(renting, opening)[OWN]
    opening[RENTED] = motion.follow(renting, once_emptied, backwards=True)[RENTED]
    return opening, [renting, selling]


def short(motion: Motion, begin: Array, end: Array) -> list[Stage]:
    """The stages of a shortage. A machine restarts in time to leave no backlog at its end."""
    waiting = Stage(begin, end, None)
    if motion.rules.production_rate is None:
        return [waiting]
    return _hand_over(motion, motion.nothing(), waiting, waiting._replace(is_making=True))


def _hand_over(motion: Motion, levels: Array, first: Stage, second: Stage) -> list[Stage]:
    """Share a span of time between two stages, so that the own store ends it at zero.

    The first runs forwards from these levels and the second backwards from zero, until they meet.
    """

    def overshoot(turn: Array) -> Array:
        has = motion.follow(first._replace(end=turn), levels)[OWN]
        needs = motion.follow(second._replace(begin=turn), motion.nothing(), backwards=True)[OWN]
        spare = has - needs if first.sells_from else needs - has  # a backlog is negative
        return np.where(abs(spare) <= 1e-10 * abs(needs), 0, spare)

    turn = _crossing(overshoot, first.begin, second.end)
    return [first._replace(end=turn), second._replace(begin=turn)]


def _crossing(f: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Where f rises through 0 in each cycle, or else the end that it would do so beyond.

    This is the Illinois form of false position. It serves all cycles with each call of f, which
    scipy's bracketing methods can do only from version 1.15. It is not the solver's root finder,
    since that is one of the things that the simulator checks.
    """
    other, f_other, x, f_x = low, f(low), high, f(high)
    is_open = (f_other < 0) & (f_x > 0)
    x = np.where(f_other >= 0, low, high)
    for _ in range(300):
        if not is_open.any():
            return x
        trial = np.where(is_open, np.clip(x - f_x * (x - other) / (f_x - f_other), low, high), x)
        f_trial = f(trial)
        has_crossed = (f_trial > 0) != (f_x > 0)
        other, f_other = np.where(has_crossed, x, other), np.where(has_crossed, f_x, f_other / 2)
        x, f_x = trial, f_trial
        is_open &= (f_x != 0) & (abs(x - other) > 1e-13 * high)
    raise ValueError(f"{OVERFLOW}, or a rate is too steep to follow")
