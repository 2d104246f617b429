"""One cycle that repeats for ever: the length and k with the least cost per unit of time."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from eoqlib._custom.model import Custom
from eoqlib._solver import walls
from eoqlib._solver.scan import Scan, Steady, has_a_cycle, price, scan, up_to
from eoqlib._solver.solve import check_model, order_quantity
from eoqlib.models._base import OVERFLOW, Model, check_share
from eoqlib.models._net_rate import NetRateModel
from eoqlib.models._parameters import POSITIVE, single

_VALLEYS = 3  # that are followed down, since the scan's lowest point may not be in the deepest


@dataclass(frozen=True)
class SteadySolution:
    """The best cycle to repeat for ever."""

    #: The time between orders.
    cycle_length: float
    #: The share of a cycle in stock.
    k: float
    #: The units bought for one cycle: its opening stock plus its backlog.
    order_quantity: float
    #: The cost per unit of time, purchases included, less any takings.
    cost_rate: float

    @property
    def profit_rate(self) -> float:
        """The profit per unit of time, which is the negative of ``cost_rate``."""
        return -self.cost_rate


def solve_steady(
    model: Model, cycle_length: float | None = None, k: float | None = None
) -> SteadySolution:
    """The best policy with no horizon, for a model in which every cycle is alike.

    That is :class:`Rajoria`, :class:`UthayakumarGeetha`, or a :class:`Custom` that does not use
    ``t``. If a cycle of length T costs V at its start, ``cost_rate`` is V/T. Under discounting it
    is V·R/(1 - exp(-RT)), the steady payment with the same present value.

    A ``cycle_length`` or ``k`` that you give is kept, so giving both prices that policy.
    The model's horizon is ignored. If one of its functions stops being valid at some greater
    age or wait, only cycles shorter than that are considered. If never ordering again is cheaper
    than any cycle, as it can be when demand dies away or sales are cheap to lose, the error says
    so and gives any local minimum.

    >>> shop = eoqlib.Custom(horizon=1, order_cost=8, holding_cost=0.225, demand=1300)
    >>> best = eoqlib.solve_steady(shop)
    >>> round(best.order_quantity, 3), round(best.cost_rate, 6)
    (304.047, 68.410526)
    """
    check_model(model)
    if not isinstance(model, NetRateModel | Custom):
        raise TypeError(
            "solve_steady needs one discount rate and cycles that are all alike. It takes Rajoria, "
            f"UthayakumarGeetha and Custom, not {type(model).__name__}"
        )
    if isinstance(model, Custom) and model._dated:
        raise ValueError(
            f"solve_steady needs cycles that are all alike, but {model._dated[0]} depends on the "
            "date t. For the time since a delivery, name the argument age"
        )
    share = model._only_k if k is None else single("k", check_share(model, k))
    and_k = "" if k is None else f" with k = {share:g}"
    with np.errstate(all="ignore"):
        if cycle_length is None:
            return _best_length(model, share, f"cycle{and_k}")
        length = POSITIVE("cycle_length", cycle_length)
        return _given_length(model, length, share, f"cycle of length {length:.10g}{and_k}")


def _given_length(model: Steady, length: float, k: float | None, what: str) -> SteadySolution:
    """``what`` is what an error calls the cycle that was asked for."""

    def can_be_priced(ready: Steady) -> bool:
        return price(ready, np.array([length]), k)[1][0] < np.inf

    model = up_to(model, length)
    if not can_be_priced(model):
        raise ValueError(walls.why_none(model, can_be_priced, what))
    return _solution(model, length, k)


def _best_length(model: Steady, k: float | None, what: str) -> SteadySolution:
    found = scan(model, k)
    lengths, rates, problem = found.lengths, found.rates, found.problem
    if np.isinf(rates).all():
        why = walls.why_none(model, lambda fewer: has_a_cycle(fewer, k), what)
        beyond = f". Longer cycles cannot be priced, because {problem}" if problem else ""
        raise ValueError(why + beyond)
    best = _deepest_valley(model, found, k)
    if best and best.cost_rate < min(rates[0], rates[-1]):
        return best
    if rates.argmin() == 0 and len(rates) > 1:
        raise ValueError(f"the best cycle is shorter than {lengths[0]:.0e}; check order_cost")
    dip = f". There is a local minimum at {best}" if best else ""
    if problem:
        raise ValueError(
            f"the best cycle cannot be found: the cost rate is still falling at a length of "
            f"{lengths[-1]:.4g}, and longer cycles cannot be priced, because {problem}{dip}"
        )
    raise ValueError(
        "no cycle length is best: the cost rate falls as cycles grow long, so it is cheapest "
        f"never to order again{dip}"
    )


def _deepest_valley(model: Steady, found: Scan, k: float | None) -> SteadySolution | None:
    lengths, rates, inner = found.lengths, found.rates, found.rates[1:-1]
    is_level = ~(abs(inner / rates[-1] - 1) > 1e-9)  # with the longest cycles, but for rounding
    is_valley = (inner <= rates[:-2]) & (inner <= rates[2:]) & (inner < np.inf)
    valleys = 1 + np.flatnonzero(is_valley & ~is_level)
    bottoms = []
    for i in valleys[rates[valleys].argsort(kind="stable")[:_VALLEYS]]:
        if lengths[i] in found.on_edges:
            bottoms.append(_solution(up_to(model, lengths[i]), lengths[i], k))
        else:
            bottoms.append(_descend(model, lengths[i - 1], lengths[i + 1], k))
    return min(bottoms, key=lambda solution: solution.cost_rate, default=None)


def _descend(model: Steady, low: float, high: float, k: float | None) -> SteadySolution:
    model = up_to(model, high)
    found = minimize_scalar(
        lambda T: price(model, np.array([T]), k)[1][0],
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-9 * low},
    )
    return _solution(model, found.x, k)


def _solution(model: Steady, length: float, k: float | None) -> SteadySolution:
    T = np.array([length])
    share, rate = price(model, T, k)
    if np.isinf(rate).any():
        raise ValueError(OVERFLOW)
    return SteadySolution(
        T.item(), share.item(), order_quantity(model, T, share).item(), rate.item()
    )
