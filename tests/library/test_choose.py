"""Choosing parameters, and sensitivity tables from any solver, against closed forms."""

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
        ([{"price": (13, 15)}], "none of the 9 choices.*at price=14: demand"),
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
    assert choose(model, {"price": (0, 200)}).values["price"] == pytest.approx(8.4167, abs=1e-4)
    with pytest.warns(UserWarning, match="nothing is ordered"):
        choose(model, {"price": (0, 10_000)})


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
