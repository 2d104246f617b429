"""The integrator: one phase of every cycle at once."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from eoqlib._numerics import Array, Values
from eoqlib._numerics.groups import members

STEPS = np.linspace(0, 1, 17)  # where the path is recorded, as shares of a phase
ENDS = np.array([0.0, 1.0])  # for a phase whose path is not wanted
OVERFLOW = "the simulation overflows: stock, demand or prices grow past 1e308 within the horizon"


def integrate(
    slopes: Callable[[Array, Array], list[Values]],
    phase: tuple[Array, Array],
    y: Array,
    size: Array,
    sudden: tuple[Array, Array],
    *,
    backwards: bool = False,
    steps: Array = STEPS,
) -> Array:
    """Solve y' = slopes(t, y) over a phase, from its start or from its end; y at each step.

    The solver starts afresh at each of the ``sudden`` cycles and times, so that it steps over none.
    All cycles run to their own first such time together, then to their second, and so on.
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
        rates = slopes(begin + inside * span, flat.reshape(y.shape))
        return np.concatenate([rate * span * (high - low) for rate in rates])

    order = -1 if backwards else 1
    legs, ends = list(pairwise(_stops(begin, span, sudden)))[::order], ENDS[::order]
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


def _stops(begin: Array, span: Array, sudden: tuple[Array, Array]) -> Array:
    """A column for each cycle: 0, its sudden times as shares of the phase, and then 1s."""
    cycle, time = sudden
    shares = (time - begin[cycle]) / span[cycle]
    is_inside = (shares > 0) & (shares < 1)
    counts = np.bincount(cycle[is_inside], minlength=len(span))
    stops = np.ones((counts.max() + 2, len(span)))
    stops[0] = 0
    owner, place = members(counts)
    stops[place + 1, owner] = shares[is_inside][np.lexsort((shares[is_inside], cycle[is_inside]))]
    return stops
