"""Refusing a policy that breaks a limit."""

import numpy as np

from eoqlib._numerics import Array
from eoqlib._simulation.rules import Limits

#: The best lot often sits exactly on a limit or a price break, and the simulated one differs from
#: it by the integrator's error. So anything within this share of such a mark counts as on it.
SLACK = 1e-7


def check_ages(limits: Limits, oldest: Array) -> None:
    """``oldest`` is the age at which each cycle's stock runs out."""
    if (life := limits.shelf_life) is not None:
        _refuse(oldest > life * (1 + SLACK), "shelf_life", life, "stock to an age of", oldest)


def check_lots(limits: Limits, lot: Array) -> None:
    if (least := limits.min_order) is not None:
        _refuse(lot < least * (1 - SLACK), "min_order", least, "a lot of", lot)
    if (most := limits.max_order) is not None:
        _refuse(lot > most * (1 + SLACK), "max_order", most, "a lot of", lot)


def _refuse(is_broken: Array, name: str, limit: float, what: str, found: Array) -> None:
    if is_broken.any():
        first = np.argmax(is_broken)
        raise ValueError(
            f"this policy breaks {name}={limit:.9g}: cycle {first + 1} has {what} "
            f"{found[first]:.9g}"
        )
