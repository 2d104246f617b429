"""Time eoqlib against a reader's own loop, and print the tables of book/speed.md."""

import os
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import Any

import numpy as np
import pandas as pd

import eoqlib
from eoqlib.models._examples import EXAMPLES
from tools import by_hand, shop_by_hand

SCENARIOS = 200
SAMPLING = 20  # the loop is slow, so it is timed on one scenario in this many, and scaled up


def seconds(job: Callable[[], object], repeats: int) -> float:
    """The processor's time for the quickest of several runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def scenarios(model: eoqlib.Model, count: int) -> list[eoqlib.Model]:
    """Copies with every numeric parameter moved by up to 10%, independently."""
    rng = np.random.default_rng(0)
    numbers = {name: x for name, x in vars(model).items() if isinstance(x, float)}
    return [
        model.replace(**{name: x * rng.uniform(0.9, 1.1) for name, x in numbers.items()})
        for _ in range(count)
    ]


def compare(name: str, model: eoqlib.Model) -> tuple[float, float]:
    """Print one example's row, and return its two speed-ups."""
    most = 200 if name.endswith("4.3.1") else 80 if name.startswith("stochastic") else 40
    loop = seconds(partial(by_hand.solve, model, most), 5)
    one = seconds(partial(eoqlib.solve, model), 5)
    many = scenarios(model, SCENARIOS)
    some = many[::SAMPLING]
    loops = SAMPLING * sum(seconds(partial(by_hand.solve, m, most), 3) for m in some)
    batch = seconds(partial(eoqlib.solve_all, many), 3)
    differences = eoqlib.solve_all(many).value[::SAMPLING] - [by_hand.solve(m, most) for m in some]
    # A profit can be near zero, so differences are measured against the example's own value.
    gap = differences.abs().max() / eoqlib.solve(model).value
    if gap > 1e-8:
        sys.exit(f"{name}: the two methods differ by {gap:.1e}, so their times do not compare")
    print(
        f"| {name} | {loop * 1e3:.0f} | {one * 1e3:.1f} | {loop / one:.0f}× "
        f"| {loops:.1f} | {batch:.3f} | {loops / batch:.0f}× |",
        flush=True,
    )
    return loop / one, loops / batch


def cheese_shop(growth: float) -> eoqlib.Custom:
    return eoqlib.Custom(
        horizon=3,
        demand=(lambda t: 100 + growth * t) if growth else 100,
        order_cost=70,
        unit_cost=4,
        holding_cost=1.5,
        deterioration_rate=lambda age: 0.4 * age,
        backlog_fraction=lambda wait: 1 / (1 + 2 * wait),
        shortage_cost=5,
        lost_sale_cost=8,
        net_discount_rate=0.07,
    )


def compare_custom(name: str, growth: float) -> None:
    loop = partial(by_hand.search, partial(by_hand.cheese_cost, growth), 40)
    compare_with_loop(name, loop, partial(cheese_shop, growth))


def compare_real_shops() -> None:
    for name, (terms, _) in shop_by_hand.CASES.items():
        loop = partial(shop_by_hand.solve, name, 40)
        compare_with_loop(name, loop, partial(shop_by_hand.shop, terms))


def compare_with_loop(
    name: str, by_loop: Callable[[], float], make: Callable[[], eoqlib.Custom]
) -> None:
    """Print a row. Our time includes making the model, which inspects its functions."""
    jobs = (by_loop, lambda: eoqlib.solve(make()).value)
    if abs(jobs[0]() / jobs[1]() - 1) > 1e-8:
        sys.exit(f"{name}: the two methods differ, so their times do not compare")
    loop, ours = (seconds(job, 3) for job in jobs)
    print(f"| {name} | {loop * 1e3:.0f} | {ours * 1e3:.1f} | {loop / ours:.0f}× |", flush=True)


def demands() -> dict[str, Callable[[float], float]]:
    """The cheese shop's demand as a straight line, and as made-up tables that scatter about it."""
    rng = np.random.default_rng(0)

    def figures(count: int) -> list[float]:
        return (np.linspace(100, 150, count) * rng.uniform(0.7, 1.3, count)).tolist()

    weekly, daily = figures(52), figures(365)
    return {
        "a straight line": lambda t: 100 + 50 * t,
        "52 weekly figures": lambda t: weekly[int(52 * t)],
        "the same, joined by `np.interp`": lambda t: np.interp(51 * t, range(52), weekly).item(),
        "365 daily figures": lambda t: daily[int(365 * t)],
    }


def compare_tables() -> None:
    """Print a row for each demand. The time includes making the model."""
    rich = cheese_shop(50).replace(horizon=1, order_cost=2)
    plain = eoqlib.Custom(horizon=1, order_cost=1, holding_cost=1.5, demand=100)

    def schedule(shop: eoqlib.Custom, demand: Callable[[float], float]) -> None:
        eoqlib.free_schedule(shop.replace(demand=demand))

    line: list[float] = []
    for name, demand in demands().items():
        times = [seconds(partial(schedule, s, demand), 1 if line else 3) for s in (plain, rich)]
        line = line or times
        cells = (f"{t:.2f} | {t / base:.1f}×" for t, base in zip(times, line, strict=True))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def daily_sales(days: int) -> "pd.Series[float]":
    """A cafe's made-up week, repeated with some scatter."""
    week = np.resize([17, 18, 19, 21, 26, 34, 30], days)
    litres = (week * np.random.default_rng(0).uniform(0.9, 1.1, days)).round()
    return pd.Series(litres, pd.date_range("2027-01-04", periods=days))


def compare_daily_orders() -> None:
    """Print plan_orders beside the textbook loop, and then on harder problems."""
    costs: dict[str, Any] = {"order_cost": 12, "holding_cost": 0.02, "unit_cost": 1.2}
    print("\n| days | loop, ms | `plan_orders`, ms | ratio | peak, MB |\n|--:|--:|--:|--:|--:|")
    for days in (365, 3650):
        sales = daily_sales(days)
        loop = partial(by_hand.wagner_whitin, sales.tolist(), **costs)
        ours = partial(eoqlib.plan_orders, sales, **costs)
        if abs(loop() / ours().value - 1) > 1e-8:
            sys.exit(f"{days} days: the two methods differ, so their times do not compare")
        slow, fast = seconds(loop, 3), seconds(ours, 3)
        times = f"{slow * 1e3:.0f} | {fast * 1e3:.1f} | {slow / fast:.1f}×"
        print(f"| {days:,} | {times} | {peak_megabytes(ours):.1f} |", flush=True)

    bulk = {"price_breaks": {150: 1.05}, "shelf_life": 7}
    everything = bulk | {"deterioration_rate": lambda age: 0.01 * age, "net_discount_rate": 0.001}
    everything |= {"min_order": 60, "max_order": 168, "pack_size": 12, "max_stock": 170}
    everything |= {"initial_stock": 40, "lead_time": 2, "delivery_days": ["Mon", "Wed", "Fri"]}
    print("\n| days | with | time, s | gap |\n|--:|---|--:|--:|")
    problems = {
        "every keyword": (everything, 28, 91),
        "a shelf life and a break": (bulk, 365, 3650),
    }
    for name, (terms, *lengths) in problems.items():
        for days in lengths:
            start = time.process_time()
            with warnings.catch_warnings(action="ignore"):  # the table gives the gap
                gap = eoqlib.plan_orders(daily_sales(days), **costs | terms).gap
            print(
                f"| {days:,} | {name} | {time.process_time() - start:.1f} | {gap:.1%} |", flush=True
            )


def large_jobs() -> dict[str, Callable[[], object]]:
    thesis, rajoria = EXAMPLES["stochastic-inflation-4.3.1"], EXAMPLES["rajoria"]
    grid = np.meshgrid(np.arange(1, 1001), np.linspace(0, 1, 201))
    weibull = cheese_shop(50).replace(deterioration_rate=lambda age: 0.05 * age**-0.5)
    milk = eoqlib.Custom(
        horizon=28, order_cost=12, holding_cost=0.005, unit_cost=1.2, price_breaks={150: 1.05},
        shelf_life=7, price=2, demand=lambda price: 60 - 20 * price,
    )  # fmt: skip
    return {
        "`solve`: 4.3.1 with 8,831 cycles": partial(eoqlib.solve, thesis.replace(order_cost=2)),
        "`solve`: the cheese shop with 202 cycles": partial(
            eoqlib.solve, cheese_shop(50).replace(order_cost=0.03)
        ),
        "`free_schedule`: rajoria with 1,923 cycles": partial(
            eoqlib.free_schedule, rajoria.replace(order_cost=0.025)
        ),
        "`free_schedule`: 4.3.1 with 2,281 cycles": partial(
            eoqlib.free_schedule, thesis.replace(order_cost=30)
        ),
        "`free_schedule`: the cheese shop with Weibull deterioration of shape 0.5": partial(
            eoqlib.free_schedule, weibull
        ),
        "`choose`: the milk's price from 1 to 10, with a break and a shelf life": partial(
            eoqlib.choose, milk, {"price": (1, 10)}
        ),
        "`value`: 4.3.1 on a meshgrid of 1,000 n by 201 k": partial(thesis.value, *grid),
        "`audit`: all five papers": eoqlib.audit,
    }


def peak_megabytes(job: Callable[[], object]) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def growth(model: eoqlib.Model, count: int) -> str:
    job = partial(eoqlib.solve_all, scenarios(model, count))
    return f"{seconds(job, 1):.2f} s, {peak_megabytes(job):.0f} MB"


def main() -> None:
    os.environ["EOQLIB_QUIET"] = "1"
    print(
        f"| example | loop, ms | `solve`, ms | ratio | {SCENARIOS} loops, s | `solve_all`, s "
        "| ratio |\n|---|--:|--:|--:|--:|--:|--:|"
    )
    ratios = [compare(name, model) for name, model in EXAMPLES.items()]
    one, batch = map(geometric_mean, zip(*ratios, strict=True))
    print(f"| **geometric mean** | | | **{one:.0f}×** | | | **{batch:.0f}×** |")
    print("\n| the cheese shop | loop, ms | `Custom` and `solve`, ms | ratio |\n|---|--:|--:|--:|")
    compare_custom("as it is, with demand that uses `t`", 50)
    compare_custom("with steady demand, so that all cycles are alike", 0)
    print("\n| a shop with | loop, ms | `Custom` and `solve`, ms | ratio |\n|---|--:|--:|--:|")
    compare_real_shops()
    print("\n| demand | plain shop, s | ratio | cheese shop, s | ratio |\n|---|--:|--:|--:|--:|")
    compare_tables()
    compare_daily_orders()
    print("\n| example | 1,000 scenarios | 5,000 scenarios |\n|---|--:|--:|")
    for name in ("rajoria", "uthayakumar-geetha-1", "stochastic-inflation-4.2.1"):
        print(f"| {name} | {growth(EXAMPLES[name], 1000)} | {growth(EXAMPLES[name], 5000)} |")
    print("\n| job | time, s |\n|---|--:|")
    for name, job in large_jobs().items():
        print(f"| {name} | {seconds(job, 1):.2f} |", flush=True)


if __name__ == "__main__":
    main()
