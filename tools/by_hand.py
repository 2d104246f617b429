"""What a reader would write without eoqlib: a chapter's own function, in a loop over n.

The function is read from the chapter's cells tagged "formula", so that there is one copy of it.
"""

import json
from collections.abc import Callable
from functools import cache, partial
from math import exp
from types import CodeType
from typing import Any

from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import eoqlib
from tools import ROOT

_CHAPTERS = {
    eoqlib.Rajoria: "rajoria",
    eoqlib.UthayakumarGeetha: "uthayakumar-geetha",
    eoqlib.RoyChaudhuri: "roy-chaudhuri",
    eoqlib.MehtaShah: "mehta-shah",
    eoqlib.StochasticInflation: "stochastic-inflation",
}


@cache
def _code(chapter: str) -> CodeType:
    cells = json.loads((ROOT / "book" / f"{chapter}.ipynb").read_bytes())["cells"]
    tagged = [cell for cell in cells if "formula" in cell["metadata"].get("tags", [])]
    return compile("\n".join("".join(cell["source"]) for cell in tagged), chapter, "exec")


def formula(model: eoqlib.Model) -> Any:
    """The chapter's cost(n, k) or profit(n, k) for this model, with nothing yet in its cache."""
    has_periods = isinstance(getattr(model, "inflation", None), tuple)
    names: dict[str, Any] = {"model": model}
    exec(_code("changing-inflation" if has_periods else _CHAPTERS[type(model)]), names)
    return names["profit" if model.maximise else "cost"]


def solve(model: eoqlib.Model, most: int) -> float:
    """The best value over n = 1, ..., most."""
    return search(formula(model), most, -1 if model.maximise else 1)


def cheese_cost(growth: float, n: int, k: float) -> float:
    """The shop of "Solve your own problem", with the spoiling integrated on paper."""
    T, R = 3 / n, 0.07

    def cycle(start: float, x: float) -> float:
        def stock(age: float) -> float:
            bought = quad(lambda u: (100 + growth * (start + u)) * exp(0.2 * u * u), age, x)[0]
            return bought * exp(-0.2 * age * age)

        def staying(age: float) -> float:
            return (100 + growth * (start + age)) / (1 + 2 * (T - age))

        def short(age: float) -> float:
            leaving = 100 + growth * (start + age) - staying(age)
            return (5 * quad(staying, x, age)[0] + 8 * leaving) * exp(-R * age)

        bought = stock(0) + quad(staying, x, T)[0] * exp(-R * T)
        held = quad(lambda age: stock(age) * exp(-R * age), 0, x)[0]
        return 70 + 4 * bought + 1.5 * held + quad(short, x, T)[0]

    starts, last = [j * T for j in range(n - 1)], cycle(3 - T, T) * exp(-R * (3 - T))
    if growth == 0:  # the cycles are copies of the first
        return cycle(0, k * T) * sum(exp(-R * start) for start in starts) + last
    return sum(cycle(start, k * T) * exp(-R * start) for start in starts) + last


def search(value: Callable[[int, float], float], most: int, sign: int = 1) -> float:
    """The best of a cost (or, with ``sign`` -1, a profit) over n = 1, ..., most."""

    def loss(n: int, k: float) -> float:
        return sign * value(n, float(k))  # Python's own floats are quicker here than numpy's

    best_k = partial(minimize_scalar, bounds=(0, 1), method="bounded", options={"xatol": 1e-8})
    return sign * min(best_k(partial(loss, n)).fun for n in range(1, most + 1))


def wagner_whitin(
    demand: list[float], order_cost: float, holding_cost: float, unit_cost: float
) -> float:
    """The textbook recursion, with each run's holding cost built up from that of the last."""
    best = [0.0]
    for end in range(len(demand)):
        least, units, held = float("inf"), 0.0, 0.0
        for start in range(end, -1, -1):
            held += holding_cost * units
            units += demand[start]
            least = min(least, best[start] + order_cost + held)
        best.append(least)
    return best[-1] + unit_cost * sum(demand)
