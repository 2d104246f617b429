"""One cycle that repeats for ever: the length and k with the least cost per unit of time."""

from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.optimize import minimize_scalar

from eoqlib._custom import limits, takings
from eoqlib._custom.model import Custom
from eoqlib._numerics import Array
from eoqlib._solver import walls
from eoqlib._solver.edges import edges
from eoqlib._solver.search import best_k
from eoqlib._solver.solve import check_model, order_quantity
from eoqlib.models._base import OVERFLOW, Model, check_share
from eoqlib.models._integrals import stream
from eoqlib.models._net_rate import NetRateModel
from eoqlib.models._parameters import POSITIVE, single
from eoqlib.models._plan import Plan

Steady: TypeAlias = NetRateModel | Custom

_LENGTHS = 2 ** np.arange(-30, 30, 0.25)
_BEYOND = 16  # past this many times the best length so far, the scan takes long strides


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
        if cycle_length is not None:
            T = np.array([POSITIVE("cycle_length", cycle_length)])
            model, what = _up_to(model, T[0]), f"cycle of length {T[0]:.10g}{and_k}"
            if np.isinf(_price(model, T, share)[1][0]):
                why = walls.why_none(model, lambda m: _price(m, T, share)[1][0] < np.inf, what)
                raise ValueError(why)
            return _solution(model, T[0], share)
        lengths, rates, problem, on_edges = _candidates(model, share)
        if np.isinf(rates).all():
            why = walls.why_none(model, lambda fewer: _has_a_cycle(fewer, share), f"cycle{and_k}")
            beyond = f". Longer cycles cannot be priced, because {problem}" if problem else ""
            raise ValueError(why + beyond)
        best = _lowest_valley(model, lengths, rates, share, on_edges)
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


def _price(model: Steady, T: Array, k: float | None) -> tuple[Array, Array]:
    """The best k, and the cost per unit of time, for each length."""
    shares, cost = best_k(Plan.single(model, 0 * T, T), k)
    return shares, cost / stream(T, discount=model.net_discount_rate)


def _up_to(model: Steady, length: float) -> Steady:
    """The model, ready to price cycles of up to this length."""
    return model._surveyed_to(length) if isinstance(model, Custom) else model


def _cost_rates(model: Steady, lengths: Array, k: float | None) -> Array:
    """Overflow is an error here. Taken as a high cost, it would pass for the side of a valley."""
    model = _up_to(model, lengths[-1])
    shares, rates = _price(model, lengths, k)
    overflows = np.isinf(rates)
    if overflows.any() and walls.has_limits(model):  # breaking a limit is a high cost
        T = lengths[overflows]
        parts = Plan.single(model, 0 * T, T).parts(shares[overflows])
        overflows = sum((parts[name] for name in limits.given(model._terms)), 0 * T) == 0
    if overflows.any() or (k is None and _machine_overflows(model, lengths[-1:])):
        raise ValueError("the stock or its cost overflows")
    return rates


def _machine_overflows(model: Steady, T: Array) -> bool:
    """A machine's stock stays small, so overflow at a high k does not mean that k costs much."""
    if not (isinstance(model, Custom) and model._terms.production_rate):
        return False
    return not np.isfinite(model._lot(T, walls.greatest_k(model, T))).all()


def _worth_trying(model: Steady, k: float | None) -> Array:
    """The lengths, less those that are too short or too long to matter."""
    R, to_beat = model.net_discount_rate, np.inf
    lengths = _LENGTHS[abs(R) * _LENGTHS < 60]  # later money is worth nothing
    if k and walls.has_limits(model) and model._terms.shelf_life:
        lengths = lengths[: np.searchsorted(lengths, model._terms.shelf_life / k) + 2]
    for length in np.array([1, 2**-8, 2**-16]) / max(1, abs(R)):
        with suppress(ValueError):  # any one that can be priced will do
            rate = _cost_rates(model, np.array([length]), k)[0]
            to_beat = max(rate, 0) + _most_takings(model, length)
        if to_beat < np.inf:
            break
    orders_alone = model.order_cost / stream(2 * lengths, discount=R)
    return lengths[~(orders_alone > to_beat) | (lengths >= length / 2)]


def _most_takings(model: Steady, length: float) -> float:
    """More than short cycles, of up to this length, take in a unit of time."""
    if not isinstance(model, Custom):
        return 0.0
    sale = takings.most_per_sale(model._terms, model.unit_cost, model.net_discount_rate)
    return sale and 4 * sale * model._surveyed_to(length)._survey.peaks["demand"]


def _candidates(model: Steady, k: float | None) -> tuple[Array, Array, ValueError | None, Array]:
    """A scan, made finer round any breaks and limits, and the lengths that lie on those."""
    lengths, rates, problem = _scan(model, k)
    if not walls.has_walls(model):
        return lengths, rates, problem, np.empty(0)
    while True:
        try:
            finer, finer_rates, on_edges = _refined(model, lengths, rates, k)
            return finer, finer_rates, problem, on_edges
        except ValueError as error:  # as in the scan, cycles that cannot be priced are left out
            is_kept, problem = lengths <= lengths[-1] / _BEYOND, error
            if not is_kept.any():
                raise
            lengths, rates = lengths[is_kept], rates[is_kept]


def _refined(
    model: Custom, lengths: Array, rates: Array, k: float | None
) -> tuple[Array, Array, Array]:
    on_edges = edges(model._surveyed_to(lengths[-1]), lengths, k)
    marked = np.append(on_edges, lengths[rates.argmin()])
    low, high = max(marked.min() / _BEYOND, lengths[0]), min(marked.max() * _BEYOND, lengths[-1])
    fine = np.geomspace(low, high, 2 + int(12 * np.log2(high / low)))
    fine = fine[(abs(fine[:, None] / on_edges - 1) > 1e-5).all(axis=1)]
    # A length on either side of an edge tells a valley at the edge from one beside it.
    fine = np.union1d(fine, np.outer(on_edges, [1 - 1e-6, 1, 1 + 1e-6]))
    before, after = lengths < fine[0] * (1 - 1e-5), lengths > fine[-1] * (1 + 1e-5)
    rates = np.concatenate([rates[before], _cost_rates(model, fine, k), rates[after]])
    return np.concatenate([lengths[before], fine, lengths[after]]), rates, on_edges


def _has_a_cycle(model: Steady, k: float | None) -> bool:
    """Whether any keeps the limits. A scan can step over the few that do, but usually finds one."""
    rates = _scan(model, k, until_one=True)[1]
    return bool(np.isfinite(rates).any() or np.isfinite(_candidates(model, k)[1]).any())


def _scan(
    model: Steady, k: float | None, *, until_one: bool = False
) -> tuple[Array, Array, ValueError | None]:
    """Rising lengths, their cost rates, and any error that stopped the scan."""
    waiting, at_once, problem = _worth_trying(model, k), 8, None
    lengths, rates = np.empty(0), np.empty(0)
    while len(T := waiting[:at_once]):
        try:
            found = _cost_rates(model, T, k)
        except ValueError as error:
            at_once, problem = max(at_once // 2, 1), error
            if len(T) > 1:
                continue
            # This length is the first to fail. If costs were still falling, the best cycle may
            # lie just short of it, so creep up to the edge.
            is_rising = len(rates) > 1 and rates[-1] > rates[-2]
            if not len(rates) or T[0] < (1.2 if is_rising else 1.000001) * lengths[-1]:
                break
            waiting = np.array([np.sqrt(lengths[-1] * T[0]), T[0]])
            continue
        lengths, rates, waiting = np.append(lengths, T), np.append(rates, found), waiting[len(T) :]
        if until_one and np.isfinite(found).any():
            break
        if T[-1] > _BEYOND * lengths[rates.argmin()]:
            is_last = waiting == waiting[-1:]
            waiting, at_once = waiting[(waiting >= _BEYOND * T[-1]) | is_last], 1
        elif not problem:
            at_once = 8
    if not len(rates):
        raise problem or ValueError(OVERFLOW)
    return lengths, rates, problem


def _lowest_valley(
    model: Steady, lengths: Array, rates: Array, k: float | None, on_edges: Array
) -> SteadySolution | None:
    inner = rates[1:-1]
    is_level = ~(abs(inner / rates[-1] - 1) > 1e-9)  # with the longest cycles, but for rounding
    is_valley = (inner <= rates[:-2]) & (inner <= rates[2:]) & (inner < np.inf)
    valleys = 1 + np.flatnonzero(is_valley & ~is_level)
    lowest = valleys[rates[valleys].argsort(kind="stable")[:3]]
    found = (
        _solution(_up_to(model, lengths[i]), lengths[i], k)
        if lengths[i] in on_edges
        else _descend(model, lengths[i - 1], lengths[i + 1], k)
        for i in lowest
    )
    return min(found, key=lambda solution: solution.cost_rate, default=None)


def _descend(model: Steady, low: float, high: float, k: float | None) -> SteadySolution:
    model = _up_to(model, high)
    found = minimize_scalar(
        lambda T: _price(model, np.array([T]), k)[1][0],
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-9 * low},
    )
    return _solution(model, found.x, k)


def _solution(model: Steady, length: float, k: float | None) -> SteadySolution:
    T = np.array([length])
    share, rate = _price(model, T, k)
    if np.isinf(rate).any():
        raise ValueError(OVERFLOW)
    return SteadySolution(
        T.item(), share.item(), order_quantity(model, T, share).item(), rate.item()
    )
