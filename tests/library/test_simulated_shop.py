"""simulate on the keywords of a real shop, against values that were found without the library."""

import math

import numpy as np
import pandas as pd
import pytest
from known_shops import BASE, VALUES

import eoqlib

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("keywords", "value"), VALUES)
def test_the_values_of_a_separate_solution_of_the_equations(keywords, value):
    run = eoqlib.simulate(eoqlib.Custom(**BASE, **keywords), 4, 0.8)
    assert run.value == pytest.approx(value, abs=5e-5)
    assert run.bought == pytest.approx(run.sold + run.deteriorated, rel=1e-9)
    assert (np.diff(run.path.time) > -1e-12).all()


def steady(**keywords):
    """A shop that sells 100 units in each unit of time, and whose sums can be done on paper."""
    plain = {"horizon": 2, "order_cost": 10, "unit_cost": 4, "holding_cost": 1, "demand": 100}
    return eoqlib.Custom(**plain | keywords)


def schedule(lengths, k=1.0):
    return eoqlib.Schedule(len(lengths), 0.0, 0.0, pd.DataFrame({"length": lengths, "k": k}))


def booked(run, kind):
    """The first cycle's payments of one kind: from when, until when, and their worth."""
    rows = run.cash_flows[(run.cash_flows.cycle == 1) & (run.cash_flows.kind == kind)]
    return rows[["time", "until", "present_value"]].to_numpy()


def level(run, dates, column="stock"):
    return np.interp(dates, run.path.time, run.path[column])


def test_a_sale_is_paid_for_at_once_and_a_backorder_at_the_end():
    run = eoqlib.simulate(steady(price=9, shortage_cost=2), 2, 0.8)
    np.testing.assert_allclose(booked(run, "sales"), [[0, 0.8, 720], [1, 1, 180]])
    np.testing.assert_allclose(booked(run, "purchases"), [[0, 0, -320], [1, 1, -80]])


def test_takings_earn_interest_until_the_bill_is_due_even_after_the_cycle():
    shop = steady(price=10, shortage_cost=2, credit_period=1.5, interest_earned=0.1)
    while_selling, after_selling, backorders = 80 * 0.8 / 2, 80 * 0.7, 20 * 1.5
    np.testing.assert_allclose(
        booked(eoqlib.simulate(shop, 2, 0.8), "interest_earned"),
        [[0, 0.8, while_selling], [0.8, 1.5, after_selling], [1, 2.5, backorders]],
    )


def test_interest_is_charged_on_what_the_unsold_stock_cost():
    shop = steady(credit_period=0.4, interest_charged=0.1, price_breaks={90: 3})
    run = eoqlib.simulate(shop, 2)
    np.testing.assert_allclose(booked(run, "interest_charged"), [[0.4, 1, 0.3 * 60 * 0.6 / 2]])


@pytest.mark.parametrize(
    ("incremental", "bills"),
    [(False, [30 * 4, 50 * 3, 120 * 2]), (True, [30 * 4, 50 * 4, 50 * 4 + 50 * 3 + 20 * 2])],
)
def test_each_lot_of_a_schedule_has_its_own_price_and_one_on_a_break_earns_it(incremental, bills):
    shop = steady(price_breaks={50: 3, 100: 2}, incremental=incremental)
    flows = eoqlib.simulate(shop, schedule=schedule([0.3, 0.5, 1.2])).cash_flows
    np.testing.assert_allclose(flows[flows.kind == "purchases"].present_value, bills)


def test_a_machine_stops_in_time_and_restarts_in_time():
    run = eoqlib.simulate(steady(production_rate=400, shortage_cost=2), 2, 0.8)
    np.testing.assert_allclose(booked(run, "purchases"), [[0, 0.2, 320], [0.95, 1, 80]])
    np.testing.assert_allclose(booked(run, "ordering"), [[0, 0, 10]])
    np.testing.assert_allclose(level(run, [0, 0.2, 0.8, 0.95, 1]), [0, 60, 0, -15, 0], atol=1e-7)


def test_the_own_store_spoils_untouched_while_the_rented_one_is_sold():
    shop = steady(own_capacity=60, deterioration_rate=0.5, rented_deterioration_rate=0)
    run = eoqlib.simulate(shop, 2)
    # The own store's 60 units last from this age to 1: 60 = 200·(exp(0.5) - exp(0.5·age)).
    emptied = 2 * math.log(math.exp(0.5) - 0.3)
    assert run.path.rented.max() == pytest.approx(100 * emptied)
    assert level(run, emptied, "rented") == pytest.approx(0, abs=1e-6)
    assert level(run, emptied) == pytest.approx(60 * math.exp(-0.5 * emptied))


def test_a_lot_that_fits_the_own_store_rents_nothing():
    run = eoqlib.simulate(steady(own_capacity=100, rented_holding_cost=9), 4)
    assert not run.path.rented.any()
    assert run.value == pytest.approx(eoqlib.simulate(steady(), 4).value)


@pytest.mark.parametrize(
    ("name", "mark", "tighter", "cycle"),
    [("shelf_life", 0.9, -1, 3), ("min_order", 30, 1, 1), ("max_order", 90, -1, 3)],
)
def test_a_policy_may_sit_on_a_limit_but_not_break_it(name, mark, tighter, cycle):
    plan = schedule([0.3, 0.8, 0.9])
    assert eoqlib.simulate(steady(**{name: mark}), schedule=plan).bought == pytest.approx(200)
    with pytest.raises(ValueError, match=f"violates {name}=.* cycle {cycle} "):
        eoqlib.simulate(steady(**{name: mark * (1 + 1e-6 * tighter)}), schedule=plan)


def test_a_lot_includes_its_backlog_and_the_last_cycle_is_held_to_the_shelf_life():
    with pytest.raises(ValueError, match=r"max_order=90: cycle 1 has a lot of 100"):
        eoqlib.simulate(steady(max_order=90, shortage_cost=2), 2, 0.5)
    with pytest.raises(ValueError, match=r"shelf_life=0.6: cycle 2 has inventory to an age of 1"):
        eoqlib.simulate(steady(shelf_life=0.6, shortage_cost=2), 2, 0.5)


def test_stock_is_not_asked_how_it_spoils_beyond_its_shelf_life():
    milk = steady(shelf_life=0.5, deterioration_rate=lambda age: 0.5 - age)
    assert eoqlib.simulate(milk, 4).value == pytest.approx(milk.value(4, 1))
    with pytest.raises(ValueError, match="violates shelf_life"):
        eoqlib.simulate(milk, 3)


def test_a_machine_that_is_too_slow_only_late_in_a_late_cycle_is_refused():
    def demand(t, age):
        return 500 if t > 1.5 and 0.6 < age < 0.9 else 100

    shop = steady(production_rate=400, demand=demand)
    with pytest.raises(ValueError, match="cannot meet demand"):
        eoqlib.simulate(shop, 2)


def test_the_path_follows_a_daily_table_whose_steps_fall_differently_in_each_cycle():
    daily = np.random.default_rng(0).uniform(10, 30, 60)
    run = eoqlib.simulate(steady(horizon=60, demand=lambda t: daily[int(t)]), 7)

    def sold_by(date):
        return np.interp(date, np.arange(61), np.append(0, daily.cumsum()))

    cycle = run.path.time * 7 / 60
    inside = run.path[abs(cycle - cycle.round()) > 1e-6]
    next_delivery = np.ceil(inside.time * 7 / 60) * 60 / 7
    assert len(inside) > 100
    np.testing.assert_allclose(inside.stock, sold_by(next_delivery) - sold_by(inside.time))
