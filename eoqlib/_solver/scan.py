"""A first look at a steady model: its cost per unit of time, from very short cycles to very long.

The scan takes small steps until it is well past the best length so far, and then long strides,
in case a far longer cycle is cheaper still. It ends early if a cycle cannot be priced.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from eoqlib._custom import limits, takings
from eoqlib._custom.model import Custom
from eoqlib._numerics import Array
from eoqlib._solver import walls
from eoqlib._solver.edges import edges
from eoqlib._solver.search import best_k
from eoqlib.models._base import OVERFLOW
from eoqlib.models._integrals import stream
from eoqlib.models._net_rate import NetRateModel
from eoqlib.models._plan import Plan

Steady: TypeAlias = NetRateModel | Custom

_LENGTHS = 2 ** np.arange(-30, 30, 0.25)
_STEPS_AT_ONCE = 8
_STRIDE = 16  # as a ratio of lengths; strides begin at this many times the best length so far


class Scan(NamedTuple):
    """Rising lengths and their cost rates. A rate is infinite where a limit is broken."""

    lengths: Array
    rates: Array
    #: Why longer cycles cannot be priced, if that is what ended the scan.
    problem: ValueError | None = None
    #: Those of the lengths at which a cycle meets a price break or a limit.
    on_edges: Array = np.empty(0)

    def followed_by(self, more: "Scan") -> "Scan":
        lengths, rates = np.append(self.lengths, more.lengths), np.append(self.rates, more.rates)
        return Scan(lengths, rates, more.problem or self.problem)


def price(model: Steady, T: Array, k: float | None) -> tuple[Array, Array]:
    """The best k, and the cost per unit of time, for each length. A k that is given is kept."""
    shares, cost = best_k(Plan.single(model, 0 * T, T), k)
    return shares, cost / stream(T, discount=model.net_discount_rate)


def up_to(model: Steady, length: float) -> Steady:
    """The model, ready to price cycles of up to this length."""
    return model._surveyed_to(length) if isinstance(model, Custom) else model


def scan(model: Steady, k: float | None) -> Scan:
    """The whole scan, made finer round any price breaks and limits."""
    found = _coarse(model, k)
    if not walls.has_walls(model):
        return found
    while True:
        try:
            return _finer(model, found, k)
        except ValueError as error:  # leave out the longest cycles, and try again
            is_kept = found.lengths <= found.lengths[-1] / _STRIDE
            if not is_kept.any():
                raise
            found = Scan(found.lengths[is_kept], found.rates[is_kept], error)


def has_a_cycle(model: Steady, k: float | None) -> bool:
    """Whether any keeps the limits. A coarse scan usually finds one, but can step over a few."""
    if np.isfinite(_coarse(model, k, until_one=True).rates).any():
        return True
    return bool(np.isfinite(scan(model, k).rates).any())


def _coarse(model: Steady, k: float | None, *, until_one: bool = False) -> Scan:
    """``until_one`` stops it at the first cycle that keeps the limits."""
    found = Scan(np.empty(0), np.empty(0))
    waiting, at_once = _worth_trying(model, k), _STEPS_AT_ONCE
    while len(waiting):
        more = _until_one_fails(model, waiting[:at_once], k)
        found, waiting = found.followed_by(more), waiting[len(more.lengths) :]
        if found.problem or (until_one and np.isfinite(more.rates).any()):
            break
        longest, best = found.lengths[-1], found.lengths[found.rates.argmin()]
        at_once = _STEPS_AT_ONCE
        if longest > _STRIDE * best:
            # Well past the best, go on in long strides, and end with the longest length of all.
            waiting, at_once = np.union1d(waiting[waiting >= _STRIDE * longest], waiting[-1:]), 1
    if not len(found.lengths):
        raise found.problem or ValueError(OVERFLOW)
    return _up_to_the_failure(model, found, waiting[0], k) if found.problem else found


def _until_one_fails(model: Steady, lengths: Array, k: float | None) -> Scan:
    """These rising lengths, as far as they can be priced."""
    try:
        return Scan(lengths, _cost_rates(model, lengths, k))
    except ValueError as error:
        if len(lengths) == 1:
            return Scan(np.empty(0), np.empty(0), error)
    shorter, longer = np.array_split(lengths, 2)
    found = _until_one_fails(model, shorter, k)
    return found if found.problem else found.followed_by(_until_one_fails(model, longer, k))


def _up_to_the_failure(model: Steady, found: Scan, failed: float, k: float | None) -> Scan:
    """Halve the gap before a length that failed, for as long as the best cycle may lie in it."""
    while failed > 1.000001 * (longest := found.lengths[-1]):
        is_rising = len(found.rates) > 1 and found.rates[-1] > found.rates[-2]
        if_it_cost_no_more = found.rates[-1] * longest / failed  # the rate at the gap's far end
        if is_rising and if_it_cost_no_more > found.rates.min():
            break
        middle = np.sqrt(longest * failed)
        more = _until_one_fails(model, np.array([middle]), k)
        found = found.followed_by(more)
        if more.problem:
            failed = middle
    return found


def _finer(model: Custom, found: Scan, k: float | None) -> Scan:
    """Twelve lengths to each doubling, from well before the edges and the best to well after."""
    lengths, rates = found.lengths, found.rates
    on_edges = edges(model._surveyed_to(lengths[-1]), lengths, k)
    marked = np.append(on_edges, lengths[rates.argmin()])
    low, high = max(marked.min() / _STRIDE, lengths[0]), min(marked.max() * _STRIDE, lengths[-1])
    fine = np.geomspace(low, high, 2 + int(12 * np.log2(high / low)))
    is_clear_of_edges = (abs(fine[:, None] / on_edges - 1) > 1e-5).all(axis=1)
    # A length on either side of an edge tells a valley at the edge from one beside it.
    fine = np.union1d(fine[is_clear_of_edges], np.outer(on_edges, [1 - 1e-6, 1, 1 + 1e-6]))
    before, after = lengths < fine[0] * (1 - 1e-5), lengths > fine[-1] * (1 + 1e-5)
    return Scan(
        np.concatenate([lengths[before], fine, lengths[after]]),
        np.concatenate([rates[before], _cost_rates(model, fine, k), rates[after]]),
        found.problem,
        on_edges,
    )


def _cost_rates(model: Steady, lengths: Array, k: float | None) -> Array:
    """Overflow is an error here. Taken as a high cost, it would pass for the side of a valley."""
    model = up_to(model, lengths[-1])
    shares, rates = price(model, lengths, k)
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
    """The lengths, less those that are too short or too long to matter.

    A cycle is too short if its orders alone cost more than the whole of some other cycle.
    """
    R = model.net_discount_rate
    lengths = _LENGTHS[abs(R) * _LENGTHS < 60]  # later money is worth nothing
    if k and walls.has_limits(model) and model._terms.shelf_life:
        lengths = lengths[: np.searchsorted(lengths, model._terms.shelf_life / k) + 2]
    for other in np.array([1, 2**-8, 2**-16]) / max(1, abs(R)):
        try:
            rate = _cost_rates(model, np.array([other]), k)[0]
            to_beat = max(rate, 0) + _most_takings(model, other)
        except ValueError:
            continue  # any one that can be priced will do
        if to_beat < np.inf:
            # The factors of 2 leave some lengths on the short side of the best, to make a valley.
            is_too_short = model.order_cost / stream(2 * lengths, discount=R) > to_beat
            return lengths[~is_too_short | (lengths >= other / 2)]
    return lengths


def _most_takings(model: Steady, length: float) -> float:
    """More than short cycles, of up to this length, take in a unit of time."""
    if not isinstance(model, Custom):
        return 0.0
    sale = takings.most_per_sale(model._terms, model.unit_cost, model.net_discount_rate)
    return 4 * sale * model._surveyed_to(length)._survey.peaks["demand"] if sale else 0.0
