"""The problems that each explorer offers, and what it shows of each, solved at build time."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import eoqlib
from eoqlib import Normal, Regime, Uniform
from eoqlib.models._parameters import declared
from eoqlib.papers import PAPERS

STEPS = (-75, -50, -25, 0, 25, 50, 75, 100)
BASE = "the base case"
Case = dict[str, Any]
Slider = dict[str, eoqlib.Model]  # the label of each position, and its problem


@dataclass(frozen=True)
class Explorer:
    model: eoqlib.Model
    #: Values that the chapter's exercises give to one parameter. They join its slider.
    values: dict[str, list[float]] = field(default_factory=dict)
    #: The exercises' other problems: for each slider's title, each position's label and changes.
    #: A slider is compared with ``model``, unless one of its own labels names the base case.
    others: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)


def _redrawn(years: int) -> list[Regime]:
    rate = Uniform(low=0, high=0.16)
    return [
        Regime(start=t, internal=rate, external=0, internal_weight=1) for t in range(0, 20, years)
    ]


_EARLY, _LATE = eoqlib.example("stochastic-inflation-4.3.1").inflation
_TEXTBOOK = {
    "backlog_fraction": 1,
    "deterioration_rate": 0,
    "stock_sensitivity": 0,
    "net_discount_rate": 0,
}
EXPLORERS = {
    "rajoria": Explorer(
        eoqlib.example("rajoria"), {"impatience": [5, 50, 500], "net_discount_rate": [-0.2]}
    ),
    "uthayakumar-geetha-1": Explorer(
        eoqlib.example("uthayakumar-geetha-1"),
        {"fresh_time": [0, 0.1, 0.2, 0.3, 1]},
        {"Exercise 3: back to the textbook": {"δ = 1, and θ = b = R = 0": _TEXTBOOK}},
    ),
    "roy-chaudhuri": Explorer(
        eoqlib.example("roy-chaudhuri"),
        {
            "external_inflation": [0.17, 0.2],
            "stock_elasticity": [0.5],
            "discount_rate": [0.5, 1, 2],
        },
    ),
    "mehta-shah": Explorer(
        eoqlib.example("mehta-shah").replace(horizon=10),
        {"horizon": [0.5]},
        {
            "Exercise 1: order cost, over half a year": {
                f"A = {cost}" + f" ({BASE})" * (cost == 100): {"horizon": 0.5, "order_cost": cost}
                for cost in (0.001, 0.0046, 0.01, 0.1, 1, 100)
            },
            "Exercise 3: growth that cancels discounting": {
                "i₁ = 0.14, b = 0.06": {"internal_inflation": 0.14, "demand_growth": 0.06}
            },
        },
    ),
    "stochastic-inflation-4.2.1": Explorer(
        eoqlib.example("stochastic-inflation-4.2.1"),
        others={
            "Exercise 1: variance of inflation": {
                f"σ² = {variance}": {"inflation": Normal(mean=0.08, variance=variance)}
                for variance in (0.01, 0.0036, 0)
            }
        },
    ),
    "stochastic-inflation-4.3.1": Explorer(
        eoqlib.example("stochastic-inflation-4.3.1"),
        {"interest_charged": [0.2, 0.25]},
        {
            "Exercise 1: order of the periods": {
                "swapped": {"inflation": [replace(_LATE, start=0), replace(_EARLY, start=10)]}
            },
            "Exercise 4: uniform inflation, redrawn": {
                f"every {years} years" if years > 1 else "every year": {
                    "inflation": _redrawn(years)
                }
                for years in (20, 5, 1)
            },
        },
    ),
}


def sliders(explorer: Explorer) -> dict[str, Slider]:
    """A slider for each parameter, by its name, and then the exercises' other sliders."""
    model, found = explorer.model, {}
    table = eoqlib.sensitivity(model, percentages=STEPS).query("note == ''")
    for name in declared(type(model)):
        rows, stops = table[table.parameter == name], []
        for step, value in zip(rows.change_percent, rows.parameter_value, strict=True):
            change = f"{step:+.0f}%" if step else BASE
            is_number = isinstance(value, float)
            label = f"{_short(value):,g} ({change})" if is_number else f"mean: {change}"
            stops.append((step, label, value))
        for value in explorer.values.get(name, []):
            step = 100 * (value / getattr(model, name) - 1)
            if not np.isclose(STEPS, step).any():
                stops.append((step, f"{value:g}", value))
        stops.sort(key=lambda stop: stop[0])
        found[name] = {label: model.replace(**{name: value}) for _, label, value in stops}
    for title, stops_by_label in explorer.others.items():
        changed = {label: model.replace(**changes) for label, changes in stops_by_label.items()}
        has_base = any(BASE in label for label in changed)
        found[title] = changed if has_base else {BASE: model, **changed}
    return found


def first_policy(name: str) -> tuple[int, float]:
    """Where the reader's own policy starts: at the printed one, or else at the best."""
    if name == "stochastic-inflation-4.3.1":  # its n contradicts its T, so take its tables' n
        row = PAPERS["stochastic-inflation"].shown("Table 4.3.1", "I = 0.05")
        return int(row["n"]), float(row["T₁"]) / float(row["T"])
    for policy in (policy for paper in PAPERS.values() for policy in paper.policies()):
        if policy.example == name and policy.k is not None:
            return policy.n, policy.k
    best = eoqlib.solve(EXPLORERS[name].model)
    return best.n, best.k


def solved(key: str) -> dict[str, list[Case]]:
    """Every case of every slider of an explorer, as plain data. All its computing is here."""
    explorer, first = EXPLORERS[key], first_policy(key)
    base = eoqlib.solve(explorer.model)
    return {
        name: [case(label, model, base, first) for label, model in slider.items()]
        for name, slider in sliders(explorer).items()
    }


def case(label: str, model: eoqlib.Model, base: eoqlib.Solution, first: tuple[int, float]) -> Case:
    """A problem's optimum and curves, and what each policy that the reader can set loses in it."""
    best = eoqlib.solve(model)
    low, high = max(best.n // 2, 1), max(2 * best.n, first[0], 6)
    curve = eoqlib.sweep(model, np.union1d(np.geomspace(low, high, 30).round(), best.n))
    n = np.arange(1, max(high, 2 * base.n, 30) + 1)
    k = np.union1d(np.arange(21) / 20, [best.k, first[1]])
    losses = abs(model.value(n, k[:, None]) - best.value)
    return {
        "label": label,
        "stock": _stock(model, best, until=max(3 * base.cycle_length, best.cycle_length)),
        "curve": _points(curve.n, abs(curve.value - best.value)),
        "numbers": [best.n, f"{best.k:.3f}", f"{best.order_quantity:,.1f}", f"{best.value:,.0f}"],
        "optimum": {"n": best.n, "k": best.k, "value": best.value},
        "shares": k.tolist(),
        "losses": [_packed(row, best.value) for row in losses],
    }


def _stock(model: eoqlib.Model, best: eoqlib.Solution, until: float) -> list[list[float]]:
    """The path up to a date: its corners, and enough other points to show how it bends."""
    path = eoqlib.simulate(model, best.n, best.k).path.round(6).drop_duplicates()
    path = path[path.time.shift(fill_value=0) <= until]
    kept = path.time.duplicated(keep=False) | (path.stock == 0) | (np.arange(len(path)) % 5 == 0)
    kept.iloc[-1] = True
    return _points(path.time[kept], path.stock[kept])


def _short(number: float) -> float:
    return float(f"{number:.4g}")


def _points(x: Iterable[float], y: Iterable[float]) -> list[list[float]]:
    return [[_short(a), _short(b)] for a, b in zip(x, y, strict=True)]


def _packed(losses: NDArray[np.float64], value: float) -> tuple[int, list[int]]:
    """Losses as whole numbers of small parts, differenced three times so that few digits remain.

    They are cut short, since the page rounds them, and rounding twice can change the last digit.
    """
    # The page shows no decimals from 100 up, and half a unit is nothing as a share of a million.
    parts_in_one = 2 if losses.min() >= 100 and abs(value) >= 1e6 else 1000
    parts = [int(parts_in_one * loss) for loss in losses]
    if max(parts) >= 2**50:
        raise ValueError(f"a loss of {losses.max():g} is too large for the page to add up exactly")
    return parts_in_one, np.diff([0, 0, 0, *parts], 3).tolist()
