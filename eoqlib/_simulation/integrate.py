"""The integrator: one phase of every cycle at once."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from eoqlib._numerics import Array, Values

STEPS = np.linspace(0, 1, 17)  # where the path is recorded, as shares of a phase
OVERFLOW = "the simulation overflows: stock, demand or prices grow past 1e308 within the horizon"


def integrate(
    slopes: Callable[[Array, Array], list[Values]],
    phase: tuple[Array, Array],
    y: Array,
    size: Array,
    sudden: tuple[Array, Array],
    *,
    backwards: bool = False,
) -> Array:
    """Solve y' = slopes(t, y) over a phase, from its start or from its end; y at each step.

    The solver starts afresh at each of the ``sudden`` cycles and times, so that it steps over none.
    """
    (begin, end), (cycle, time) = phase, sudden
    span = end - begin

    def scaled(s: float, flat: Array) -> Array:
        rates = slopes(begin + s * span, flat.reshape(y.shape))
        return np.concatenate([rate * span for rate in rates])

    shares, order = (time - begin[cycle]) / span[cycle], -1 if backwards else 1
    stops = np.union1d([0, 1], shares[(shares > 0) & (shares < 1)])[::order]
    states = {stops[0]: y.ravel()}
    if not np.isfinite(scaled(stops[0], y.ravel())).all():
        raise ValueError(OVERFLOW)
    atol = 1e-14 * np.broadcast_to(size, y.shape).ravel() + 1e-305
    for a, b in pairwise(stops):
        wanted = [*STEPS[(min(a, b) < STEPS) & (max(a, b) > STEPS)][::order], b]
        first = min(0.05, abs(b - a))
        run = solve_ivp(
            scaled, (a, b), states[a], "DOP853", wanted, rtol=1e-11, atol=atol, first_step=first
        )
        if not (run.success and np.isfinite(run.y).all()):
            raise ValueError(f"{OVERFLOW}, or a rate is too steep to follow")
        states.update(zip(wanted, run.y.T, strict=True))
    return np.array([states[step] for step in STEPS]).T.reshape(*y.shape, -1)
