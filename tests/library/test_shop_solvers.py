"""The solvers where price breaks and limits put jumps and walls in the cost."""

import math

import numpy as np
import pytest

import eoqlib
from eoqlib import Custom
from eoqlib._solver.lower_bounds import lower_bound

pytestmark = pytest.mark.slow

PLAIN = Custom(horizon=3, order_cost=70, unit_cost=4, holding_cost=1.5, demand=100)


def random_shop(seed, dated):
    """Its breaks and limits lie near the lots that it would like."""
    rng = np.random.default_rng(seed)
    u, growth, spoiling = rng.uniform, rng.uniform(-25, 50), rng.uniform(0, 1)
    terms = {"demand": (lambda t: 100 + growth * t) if dated else lambda age: 100 + 20 * age}
    options = [
        {"net_discount_rate": u(-0.05, 0.2)},
        {"deterioration_rate": lambda age: spoiling * age, "fresh_time": u(0, 0.3)},
        {"price": u(3, 12)},
        {"shelf_life": u(0.3, 1.2)},
        {"min_order": u(30, 110)},
        {"max_order": u(110, 160)},
        {"carrying_rate": u(0, 0.4)},
    ]
    if is_short := u() < 0.7:
        terms |= {"shortage_cost": u(1, 8), "closing_order": u() < 0.5}
    if u() < 0.2:
        terms["production_rate"] = u(1500, 4000) if not dated else u(270, 600)
        options.append({"stock_sensitivity": u(0, 0.4)})
    else:
        terms["price_breaks"] = {u(50, 110): u(3.8, 4), u(110, 200): u(3.5, 3.8)}
        options += [
            {"credit_period": u(0, 1), "interest_earned": u(0, 0.2), "interest_charged": u(0, 0.2)},
            {"incremental": u() < 0.5},
            {"own_capacity": u(20, 90), "rented_holding_cost": 3, "rented_deterioration_rate": 0.1}
            if u() < 0.5
            else {"stock_sensitivity": u(0, 0.4)},
        ]
        if is_short:
            options.append(
                {"backlog_fraction": lambda wait: 1 / (1 + 2 * wait), "lost_sale_cost": 6}
            )
    for option in options:
        terms |= option if u() < 0.5 else {}
    return PLAIN.replace(**terms)


def losses(model, n, k):
    """On a grid, with infinity where a limit is broken."""
    n, k = np.broadcast_arrays(n[:, None], k if model.shortage_cost else np.ones(1))
    found, allowed = np.full(n.shape, np.inf), model._is_feasible(n, k)
    found[allowed] = model.value(n[allowed], k[allowed]) * (-1 if model.maximise else 1)
    return found


@pytest.mark.parametrize("seed", range(30))
def test_no_grid_beats_solve_and_the_floor_holds(seed):
    model, n = random_shop(seed, dated=seed % 3), np.arange(1, 17)
    grid, sign = losses(model, n, np.linspace(0, 1, 401)).min(axis=1), -1 if model.maximise else 1
    with np.errstate(all="ignore"):
        assert (lower_bound(model, 3 / n, 3 / n) <= grid).all()
    try:
        best = eoqlib.solve(model)
    except ValueError as error:
        assert "min_order" in str(error) and np.isinf(grid).all()
        return
    assert sign * best.value <= grid.min() + 1e-7
    assert model.value(best.n, best.k) == pytest.approx(best.value, rel=1e-12)
    table = eoqlib.sweep(model, n[np.isfinite(grid)])
    assert (sign * table.value <= grid[np.isfinite(grid)] + 1e-7).all()


@pytest.mark.parametrize("seed", range(100, 116))
def test_no_grid_beats_solve_steady(seed):
    # With a closing order that is not counted, n cycles in a long horizon are a steady policy.
    model = random_shop(seed, dated=False).replace(horizon=40, closing_order=True)
    R, n = model.net_discount_rate, np.arange(14, 200)
    grid = losses(model, n, np.linspace(0, 1, 201)).min() - 70 * math.exp(-40 * R)
    try:
        best = eoqlib.solve_steady(model)
    except ValueError as error:
        assert (
            "no cycle satisfies" in str(error) and grid == np.inf
        ) or "no cycle length is best" in str(error)
        return
    assert best.cost_rate <= grid / (-math.expm1(-40 * R) / R if R else 40) + 1e-7
    again = eoqlib.solve_steady(model, best.cycle_length, best.k)
    assert again.cost_rate == pytest.approx(best.cost_rate, rel=1e-10)


@pytest.mark.parametrize(
    ("terms", "lot"),
    [
        ({"price_breaks": {130: 3.5}}, 130),
        ({"min_order": 170}, 170),
        ({"max_order": 33}, 33),
        ({"min_order": 41.7, "max_order": 41.7}, 41.7),
        ({"price_breaks": {130: 3.5}, "max_order": 130}, 130),
    ],
)
@pytest.mark.parametrize(
    "more", [{}, {"shortage_cost": 9, "deterioration_rate": lambda age: 0.1 * age**-0.5}]
)
def test_a_steady_lot_sits_exactly_on_its_break_or_limit(terms, lot, more):
    model = PLAIN.replace(**terms, **more)
    best = eoqlib.solve_steady(model)
    assert best.order_quantity == lot
    cycle = model.replace(horizon=best.cycle_length, closing_order=True)
    assert cycle.value(1, best.k) - 70 == pytest.approx(best.cost_rate * best.cycle_length)


def test_k_stops_exactly_at_a_break_or_a_limit():
    model = PLAIN.replace(deterioration_rate=0.5, shortage_cost=2, closing_order=True)
    assert 0.3 < eoqlib.solve(model, n=3).k < 0.4
    for terms in ({"price_breaks": {115: 3}}, {"min_order": 115}, {"max_order": 101}):
        best = eoqlib.solve(model.replace(**terms), n=3)
        lot = 200 * math.expm1(best.k / 2) + 100 * (1 - best.k)
        if "max_order" in terms:
            assert 101 - 1e-8 < lot <= best.order_quantity == 101
        else:
            assert 115 + 1e-8 > lot >= best.order_quantity == 115
    assert 0.2 - 1e-15 < eoqlib.solve(model.replace(shelf_life=0.2), n=3).k <= 0.2


def test_rounding_does_not_lose_a_lot_that_is_just_enough():
    for horizon in (0.3, 0.7, 1.1, 2.3):
        model = PLAIN.replace(horizon=7 * horizon, shelf_life=horizon, min_order=100 * horizon)
        assert eoqlib.solve(model).n == eoqlib.free_schedule(model).n == 7


def test_a_policy_that_breaks_a_limit_is_never_priced():
    rising = PLAIN.replace(demand=lambda t: 100 + 50 * t, shortage_cost=5)
    for terms, message in [
        ({"shelf_life": 0.9}, "n = 3, k = 0.5 keeps inventory for longer than shelf_life=0.9"),
        ({"max_order": 200}, "has a lot above max_order=200"),  # only the last one is
        ({"min_order": 130}, "has a lot below min_order=130"),
    ]:
        model, (name,) = rising.replace(**terms), terms
        with pytest.raises(ValueError, match=message):
            model.value([3, 3], 0.5)
        with pytest.raises(ValueError, match=f"no policy with n = 3 satisfies {name}"):
            eoqlib.solve(model, n=3)
        with pytest.warns(UserWarning, match=f"leaves out n = .*3.* {name}"):
            assert 3 not in eoqlib.sweep(model, range(1, 9)).n.tolist()
    with pytest.raises(ValueError, match="no cycle of length 2 satisfies shelf_life=1"):
        eoqlib.solve_steady(PLAIN.replace(shelf_life=1, max_order=900), cycle_length=2)


@pytest.mark.parametrize("solver", [eoqlib.solve, eoqlib.solve_steady, eoqlib.free_schedule])
def test_only_the_limits_that_clash_are_named(solver):
    with pytest.raises(ValueError, match=r"satisfies shelf_life=0\.5 and min_order=60\. Relax"):
        solver(PLAIN.replace(shelf_life=0.5, min_order=60, max_order=90))


def test_a_machine_that_should_never_stop_has_no_best_cycle():
    model = PLAIN.replace(production_rate=101, deterioration_rate=1, shortage_cost=5)
    with pytest.raises(ValueError, match="still falling"):
        eoqlib.solve_steady(model)


def test_a_profit_from_demand_that_starts_out_infinite():
    model = PLAIN.replace(price=9, demand=lambda age: 50 * age**-0.5)
    n = np.arange(1, 200)
    profits = n * (500 * (3 / n) ** 0.5 - 50 * (3 / n) ** 1.5 - 70)
    best = eoqlib.solve(model)
    assert (best.n, best.value) == pytest.approx((n[profits.argmax()], profits.max()))


def test_cycles_too_long_to_integrate_do_not_hide_the_best_one():
    model = PLAIN.replace(
        shortage_cost=5, lost_sale_cost=8, backlog_fraction=lambda wait: math.exp(-30 * wait),
        deterioration_rate=0.3,
    )  # fmt: skip
    bulk = eoqlib.solve_steady(model.replace(price_breaks={60: 3.5}))
    assert bulk.cost_rate == pytest.approx(
        eoqlib.solve_steady(model.replace(unit_cost=3.5)).cost_rate
    )


def test_tables_note_a_clash():
    model = PLAIN.replace(min_order=200)
    assert eoqlib.solve_all([model, model]).n.tolist() == [1, 1]
    table = eoqlib.sensitivity(model, {"min_order": [100, 301]})
    assert table.n[0] == 3 and "over horizon=3 satisfies min_order=301" in table.note[1]


def test_limits_that_call_for_many_cycles_or_few():
    assert eoqlib.solve(PLAIN.replace(shelf_life=0.002)).n == 1500
    assert eoqlib.solve(PLAIN.replace(min_order=0.2399, max_order=0.2401)).n == 1250
    assert eoqlib.free_schedule(PLAIN.replace(order_cost=1e-9, min_order=50)).n == 6
    with pytest.raises(ValueError, match=r"10,000.*shelf_life"):
        eoqlib.solve(PLAIN.replace(shelf_life=1e-4))


def cafe(day, **more):
    """Eight weeks of made-up sales of milk, where a day is this long."""
    noise = np.random.default_rng(0).uniform(0.85, 1.15, 56)
    sales = (np.tile([30, 28, 30, 33, 40, 55, 48], 8) * np.linspace(0.85, 1.2, 56) * noise).tolist()
    terms = {"demand": lambda t: sales[min(int(t / day), 55)] / day, "price_breaks": {250: 1}}
    return Custom(
        horizon=56 * day, order_cost=12, unit_cost=1.1, price=3, holding_cost=0.01 / day,
        deterioration_rate=0.01 / day, shelf_life=7 * day, credit_period=30 * day,
        interest_earned=1e-4 / day, interest_charged=3e-4 / day, net_discount_rate=2e-4 / day,
        **terms | more,
    )  # fmt: skip


def test_results_are_the_same_in_days_and_in_years():
    days, years = cafe(1), cafe(1 / 365)
    for solver in (eoqlib.solve, eoqlib.free_schedule):
        a, b = solver(days), solver(years)
        assert (a.n, a.value) == pytest.approx((b.n, b.value), rel=1e-7)
    a, b = (eoqlib.solve_steady(cafe(day, demand=30 / day)) for day in (1, 1 / 365))
    assert (a.cycle_length, a.profit_rate) == pytest.approx(
        (365 * b.cycle_length, b.profit_rate / 365)
    )


def test_unequal_cycles_keep_limits_that_equal_ones_cannot():
    model = cafe(1, min_order=225, max_order=265)
    with pytest.raises(ValueError, match="no policy of equal cycles"):
        eoqlib.solve(model)
    plan = eoqlib.free_schedule(model)
    run = eoqlib.simulate(model, schedule=plan)
    lots = run.cash_flows.query("kind == 'purchases'").groupby("cycle").quantity.sum()
    assert lots.between(225 - 1e-5, 265 + 1e-5).all() and (abs(lots - 250) < 1e-5).any()
    assert plan.gain == np.inf and run.value == pytest.approx(plan.value, rel=1e-7)


def test_a_schedule_puts_a_chain_of_lots_on_the_break():
    # Only a lot of just 131 earns the break. No equal cycles have that, and the best have 25.
    model = PLAIN.replace(horizon=4, order_cost=5, price_breaks={131: 3}, max_order=131)
    plan = eoqlib.free_schedule(model)
    assert sorted(plan.cycles.length) == pytest.approx([0.07, 1.31, 1.31, 1.31], rel=1e-9)
    assert plan.value == pytest.approx(20 + 3 * 393 + 4 * 7 + 75 * (3 * 1.31**2 + 0.07**2))


def test_limits_that_never_bind_change_nothing():
    model = PLAIN.replace(demand=lambda t: 100 + 50 * t, shortage_cost=5, deterioration_rate=0.2)
    limited = model.replace(shelf_life=50, min_order=1, max_order=1e5)
    for solver in (eoqlib.solve, eoqlib.free_schedule):
        assert solver(limited).value == pytest.approx(solver(model).value, rel=1e-8)
