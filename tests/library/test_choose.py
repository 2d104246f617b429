"""Choosing parameters, and sensitivity tables from any solver, against closed forms."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import exp, sqrt
from threading import Event

import numpy as np
import pytest

import eoqlib
from eoqlib import Custom, choose, sensitivity, solve, solve_steady

pytestmark = pytest.mark.filterwarnings("error")
CLASSIC = Custom(horizon=1, order_cost=8, holding_cost=0.225, demand=1300)


def holding(function, **parameters):
    """The classic shop, which is at its best where its holding cost is least."""
    return CLASSIC.replace(holding_cost=function, parameters=parameters)


def stall(**changes):
    usual = {"horizon": 30, "order_cost": 100, "unit_cost": 4, "holding_cost": 0.5, "price": 8}
    return Custom(**usual | {"demand": lambda price: 120 - 10 * price} | changes)


def test_the_example_of_wang_and_others():
    """With the unit cost of 4 that the authors' code has. Demand is 0 at the range's top."""
    model = stall(
        holding_cost=0.02,
        deterioration_rate=0.05,
        demand=lambda age, price: (120 - 10 * price) * exp(-0.05 * age),
    )
    best = choose(model, {"price": (5, 12)}, solver=solve_steady)
    p, T, Q = best.values["price"], best.solution.cycle_length, best.solution.order_quantity
    assert (p, T, Q) == pytest.approx((8.2112, 3.7238, 141.0897), abs=5e-5)
    sold = (120 - 10 * p) / 0.05 * (1 - exp(-0.05 * T))
    profit = (p * sold - 100 - 4 * Q - 0.02 * (Q - sold) / 0.05) / T
    assert best.solution.profit_rate == pytest.approx(profit, rel=1e-9)
    assert best.model.price == p


@pytest.mark.parametrize("order_cost", [55, 70, 89, 91, 110, 113])
def test_the_best_price_of_every_number_of_orders_is_considered(order_cost):
    n = np.arange(1, 60)
    unit = 4 + 0.5 * 30 / n / 2  # what it costs to buy a unit and hold it until its sale
    price = (12 + unit) / 2
    profit = np.where(unit < 12, 30 * (price - unit) * (120 - 10 * price) - order_cost * n, 0)
    best = choose(stall(order_cost=order_cost), {"price": (5, 11)})
    assert best.solution.n == n[profit.argmax()]
    assert best.values["price"] == pytest.approx(price[profit.argmax()], abs=1e-5)
    assert best.solution.value == pytest.approx(profit.max(), rel=1e-10)


def test_a_paper_s_model_is_chosen_for_profit():
    model = eoqlib.example("stochastic-inflation-4.2.1").replace(price_sensitivity=10, horizon=1)
    prices = np.linspace(50, 150, 101)
    best = choose(model, {"price": (prices[0], prices[-1])})
    grid = eoqlib.solve_all(model.replace(price=price) for price in prices).value
    assert grid.max() <= best.solution.value < 1.001 * grid.max()


def test_the_deeper_of_two_dips_wins_though_the_scan_favours_the_other():
    model = holding(lambda x: min(1 + (x - 2) ** 2, 0.9 + (x - 6.45) ** 2), x=0)
    assert choose(model, {"x": (0, 8)}).values["x"] == pytest.approx(6.45, abs=1e-5)


def test_a_dip_midway_between_two_scanned_values():
    model = holding(lambda x: 1 + (x - 2.5) ** 2, x=0)
    assert choose(model, {"x": (0, 8)}).values["x"] == pytest.approx(2.5, abs=1e-4)


def test_three_parameters_of_which_one_ends_on_a_bound():
    model = holding(lambda x, y, z: 1 + (x - 0.3) ** 2 + (y - x - 0.4) ** 2 + z, x=0, y=0, z=0)
    ranges = {"x": (0, 1), "y": (0, 2), "z": (0.5, 3)}
    with pytest.warns(UserWarning, match="the best z is 0.5, an end of its range") as caught:
        best = choose(model, ranges, solver=partial(solve, n=4))
    assert best.values == pytest.approx({"x": 0.3, "y": 0.7, "z": 0.5}, abs=1e-4)
    assert best.solution.n == 4 and [warning.filename for warning in caught] == [__file__]


def test_an_end_of_the_range_is_returned_exactly():
    with pytest.warns(UserWarning, match="the best price is 7.3, an end"):
        assert choose(stall(), {"price": (5, 7.3)}).values == {"price": 7.3}


def test_an_answer_beside_values_that_cannot_be_solved_is_doubted():
    model = holding(lambda x: 1 + sqrt(x - 0.3), x=1)
    with pytest.warns(UserWarning, match="borders on values that cannot be solved.*holding_cost"):
        best = choose(model, {"x": (0, 1)}, solver=partial(solve, n=4))
    assert best.values["x"] == pytest.approx(0.3, abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["price"], "ranges must be like"),
        ([{}], "one, two or three parameters, not 0"),
        ([dict.fromkeys("abcd", (0, 1))], "one, two or three parameters, not 4"),
        ([{"prise": (5, 12)}], "Did you mean 'price'"),
        ([{"price": 8}], "range of price must be a pair"),
        ([{"price": [5, 8, 12]}], "range of price must be a pair"),
        ([{"price": (12, 5)}], "lower end first"),
        ([{"price": (5, np.inf)}], "each end of the range of price must be a finite"),
        ([{"unit_cost": (-1, 5)}], "unit_cost must be .* not -1"),
        ([{"closing_order": (0, 1)}], "closing_order must be True or False"),
        ([{"price": (13, 15)}], "none of the 17 choices.*at price=14: demand"),
        ([{"price": (5, 12)}, "steady"], "solver must be a function"),
        ([{"price": (5, 12)}, eoqlib.sweep], "solver must return"),
        ([{"horizon": (5, 12)}, solve_steady], "horizon cannot be chosen.*no difference"),
    ],
)
def test_a_bad_request_is_refused(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        choose(stall(), *arguments)


def test_a_steady_sensitivity_table_is_the_square_root_law():
    table = sensitivity(CLASSIC, percentages=[-100, 300], solver=solve_steady)
    assert set(table.parameter) == {"order_cost", "demand", "holding_cost"}
    raised, zero = table[table.change_percent == 300], table[table.change_percent == -100]
    assert raised.cost_rate.tolist() == pytest.approx([2 * sqrt(2 * 8 * 0.225 * 1300)] * 3)
    assert raised.value_change_percent.tolist() == pytest.approx([100] * 3)
    assert zero.cost_rate.isna().all() and zero.note.str.len().all() and not raised.note.any()


def test_a_steady_table_of_profit_shows_a_gain_as_a_rise():
    (row,) = sensitivity(stall(), {"unit_cost": [3]}, solver=solve_steady).itertuples()
    before = 4 * 40 - sqrt(2 * 100 * 0.5 * 40)
    assert row.profit_rate == pytest.approx(before + 40)
    assert row.value_change_percent == pytest.approx(100 * 40 / before)


def test_a_table_can_choose_the_price_again_in_each_row():
    def solver(model):
        return choose(model, {"price": (5, 11)}, solver=partial(solve, n=10))

    table = sensitivity(stall(), {"unit_cost": [3, 5]}, solver=solver)
    assert table.price.tolist() == pytest.approx([(12 + c + 0.75) / 2 for c in (3, 5)])


def test_a_profit_is_not_given_as_a_percentage_of_a_cost():
    table = sensitivity(CLASSIC, {"price": [2], "order_cost": [9]})
    assert table.value_change_percent.isna().tolist() == [True, False]


def test_price_breaks_and_switches_have_no_row_unless_they_are_named():
    model = CLASSIC.replace(unit_cost=0.75, price_breaks={400: 0.72}, incremental=True)
    table = sensitivity(model, percentages=[10], solver=solve_steady)
    assert set(table.parameter) == {"order_cost", "unit_cost", "demand", "holding_cost"}


def test_a_solver_that_does_not_suit_the_model_is_refused():
    with pytest.raises(ValueError, match="cycles that are all alike"):
        sensitivity(CLASSIC.replace(demand=lambda t: 1 + t), solver=solve_steady)


def test_a_range_in_which_most_prices_sell_nothing():
    model = stall(demand=lambda price: max(0, 120 - 10 * price))
    for high in (200, 10_000, 1e8):
        best = choose(model.replace(price=0), {"price": (0, high)})
        assert best.values["price"] == pytest.approx(8.4167, abs=1e-4)
    with pytest.warns(UserWarning, match="nothing is ordered"):
        choose(model.replace(unit_cost=20), {"price": (5, 20)})


MILK = Custom(
    horizon=28, order_cost=12, holding_cost=0.005, unit_cost=1.2, price_breaks={150: 1.05},
    shelf_life=7, price=2, demand=lambda price: 60 - 20 * price,
)  # fmt: skip


@pytest.mark.parametrize("prices", [(1.5, 2.5), (1, 10), (0, 1000), (1.92, 1.93)])
def test_the_milk_s_best_price_is_found_in_any_range(prices):
    assert choose(MILK, {"price": prices}).solution.value == pytest.approx(468.6429, abs=1e-4)


@pytest.mark.parametrize("most", [219, 211])
def test_a_narrow_window_between_a_break_and_a_limit(most):
    terms = {"order_cost": 40, "holding_cost": 0.02, "shelf_life": 10, "max_order": most}
    best = choose(MILK.replace(**terms, price_breaks={151: 1.1, 211: 1.0}), {"price": (1.5, 2.5)})
    assert (best.values["price"], best.solution.value) == pytest.approx((1.8696, 371.40), abs=5e-3)


def test_several_parameters_under_constraints_come_with_a_warning():
    model = CLASSIC.replace(max_order=900)
    with pytest.warns(UserWarning) as caught:
        choose(model, {"order_cost": (5, 9), "demand": (900, 1300)}, partial(solve, n=4))
    assert "narrow optima" in str(caught[0].message)


def random_shop(seed):
    """Sales by the day at a price of 2, which may have idle days, and terms near its lots."""
    rng = np.random.default_rng(seed)
    u, low = rng.uniform, rng.uniform(90, 200)
    week = (
        rng.choice([0, 0.3, 1, 1.5], 4, p=[0.15, 0.15, 0.4, 0.3]) if seed % 3 == 0 else np.ones(4)
    )
    week[0] = 1
    terms = {"order_cost": u(5, 50), "holding_cost": u(0.002, 0.03)}
    terms["price_breaks"] = {low: u(1.05, 1.15), (high := low * u(1.1, 1.6)): u(0.9, 1.05)}
    options = {"shelf_life": u(5, 14), "min_order": u(40, low), "max_order": high * u(1, 1.15)}
    terms |= {name: x for name, x in options.items() if u() < 0.6}
    curves = [lambda p: 60 - 20 * p, lambda p: np.maximum(0, 60 - 20 * p), lambda p: 160 / p**3]
    return week, curves[rng.integers(3)], terms, (u(0.8, 1.3), rng.choice([3, 10, 500]))


def best_on_a_dense_grid(week, curve, terms):
    """Each n at 20,000 prices, by the formulas of the classic EOQ on a grid of dates."""
    price, best = np.linspace(1.3, 2.99, 20_000)[:, None], -np.inf
    for n in range(1, 30):
        t = np.linspace(0, 28, 4 * n + 1)  # which has the dates of both the orders and the weeks
        sales = np.repeat(week, n).reshape(n, 4) * t[1]
        lot, held = curve(price) * sales.sum(axis=1), sales @ (np.arange(4) + 0.5) * t[1]
        cost = np.full(lot.shape, 1.2)
        for least, lower in terms["price_breaks"].items():
            cost[lot >= least] = lower
        profit = (price - cost) * lot - terms["holding_cost"] * curve(price) * held
        is_allowed = (terms.get("min_order", 0) <= lot) & (lot <= terms.get("max_order", np.inf))
        if ((sales > 0) * np.arange(1, 5) * t[1]).max() <= terms.get("shelf_life", 28):
            profit = profit.sum(axis=1)[is_allowed.all(axis=1)] - n * terms["order_cost"]
            best = max(best, profit.max(initial=-np.inf))
    return best


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(18))
def test_no_price_on_a_dense_grid_does_better(seed):
    warnings.filterwarnings("ignore", "the best (choice borders|price is)")
    week, curve, terms, prices = random_shop(seed)
    model = Custom(horizon=28, unit_cost=1.2, price=2, **terms, demand=lambda price: curve(price))
    if (week != 1).any():
        model = model.replace(demand=lambda t, price: week[int(t / 7)] * curve(price))
    best = best_on_a_dense_grid(week, curve, terms)
    try:
        assert choose(model, {"price": prices}).solution.value >= best - 1e-4 * abs(best)
    except ValueError as error:
        assert "can be solved" in str(error) and best == -np.inf


def test_a_search_in_one_thread_does_not_silence_another():
    shop = eoqlib.Custom(horizon=3, order_cost=9, holding_cost=2, demand=900)
    is_searching, may_go_on = Event(), Event()

    def solver(model):
        is_searching.set()
        may_go_on.wait(60)
        return eoqlib.solve(model)

    with pytest.warns(UserWarning) as caught, ThreadPoolExecutor(1) as pool:
        pool.submit(eoqlib.choose, shop, {"order_cost": (5, 10)}, solver)
        is_searching.wait(60)
        shop.replace(lost_sale_cost=3)
        may_go_on.set()
    assert "lost_sale_cost has no effect" in str(caught[0].message)
