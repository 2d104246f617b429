"""Price breaks: what a unit costs in a lot of a given size."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from eoqlib._custom.functions import Frozen
from eoqlib._custom.terms import ROUNDING, Terms
from eoqlib._numerics import Array, Values
from eoqlib.models._parameters import NON_NEGATIVE, Range

_LEAST_LOT = Range("above 0, since unit_cost applies below the first break", lambda x: x > 0)


def checked(name: str, given: Any) -> Frozen[float] | None:
    """The breaks in order of size, or None if there are none."""
    if not isinstance(given, Mapping | None):
        raise TypeError(
            f"{name} must map each least lot to its unit cost, as in {{100: 3.8}}, not {given!r}"
        )
    pairs = sorted(
        (_LEAST_LOT(f"each lot in {name}", lot), NON_NEGATIVE(f"each cost in {name}", cost))
        for lot, cost in (given or {}).items()
    )
    return Frozen(dict(pairs)) if pairs else None


def refuse_if_rising(terms: Terms, unit_cost: float) -> None:
    """If a larger lot cost more, the best one would lie just short of a break, and so not exist."""
    for (_, before), (lot, cost) in pairwise([(0, unit_cost), *(terms.price_breaks or {}).items()]):
        if cost > before:
            raise ValueError(
                f"price_breaks may not raise the cost of a unit, but it goes from {before:g} to "
                f"{cost:g} at a lot of {lot:g}. Below the first break it is unit_cost"
            )


def cost_of_a_unit(terms: Terms, unit_cost: float, lot: Array) -> Values:
    """The mean cost of the units in each lot."""
    if not terms.price_breaks:
        return unit_cost
    mean, before = np.full(lot.shape, unit_cost), unit_cost
    for least, cost in terms.price_breaks.items():
        if terms.incremental:
            mean -= (before - cost) * (1 - least / np.maximum(lot, least))
        else:
            mean[lot >= least * (1 - ROUNDING)] = cost
        before = cost
    return mean
