"""One cycle for ever."""

import math

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st
from strategies import MODELS

import eoqlib

PLAIN = eoqlib.Custom(horizon=1, order_cost=8, unit_cost=3, holding_cost=0.225, demand=1300)
SLOW_TO_LEAVE = eoqlib.example("rajoria").replace(
    net_discount_rate=0, demand_trend=0, lost_sale_cost=6, impatience=0.02, order_cost=20
)


@pytest.mark.parametrize("horizon", [1e-4, 1, 1e6])
@pytest.mark.parametrize("shortage_cost", [None, 5])
def test_the_classic_order_quantity_whatever_the_horizon(horizon, shortage_cost):
    best = eoqlib.solve_steady(PLAIN.replace(horizon=horizon, shortage_cost=shortage_cost))
    known = eoqlib.classic_eoq(8, 0.225, 1300, shortage_cost or math.inf)
    expected = (
        known.cycle_length,
        known.in_stock_share,
        known.order_quantity,
        known.cost_rate + 3900,
    )
    assert tuple(vars(best).values()) == pytest.approx(expected, rel=1e-6)


def rates(model, lengths):
    """From plans of one cycle, less their closing order."""
    R = model.net_discount_rate
    for T in lengths:
        cost = eoqlib.solve(model.replace(horizon=T), n=1).value - model.order_cost * math.exp(
            -R * T
        )
        yield cost * (R / -math.expm1(-R * T) if R else 1 / T)


@given(st.one_of(MODELS["rajoria"], MODELS["uthayakumar-geetha"]))
def test_no_length_does_better(model):
    try:
        best = eoqlib.solve_steady(model)
    except ValueError as error:
        assert "never to order again" in str(error)
        reject()
    if abs(model.net_discount_rate) * best.cycle_length > 3:
        reject()  # the closing order would swamp the cycle's cost
    same, *others = rates(model, best.cycle_length * np.array([1, 0.03, 0.5, 0.999, 1.001, 2, 5]))
    assert best.cost_rate == pytest.approx(same, rel=1e-9) and same <= min(others) * (1 + 1e-9)


def test_a_long_horizon_tends_to_it():
    model = eoqlib.example("rajoria").replace(horizon=200)
    steady, long = eoqlib.solve_steady(model), eoqlib.solve(model)
    assert steady.cost_rate == pytest.approx(0.2 * long.value, rel=1e-6)
    assert (steady.cycle_length, steady.k) == pytest.approx((long.cycle_length, long.k), rel=3e-3)


def test_a_rule_that_fails_after_the_best_cycle_is_no_obstacle():
    fading = PLAIN.replace(unit_cost=0, demand=lambda age: 1300 * (1 - age / 50))
    assert eoqlib.solve_steady(fading.replace(shortage_cost=None)).cycle_length < 0.24
    table = PLAIN.replace(horizon=0.2, holding_cost=lambda age: [0.225][int(age / 0.237)])
    assert eoqlib.solve_steady(table).order_quantity == pytest.approx(304.04678)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (eoqlib.example("mehta-shah"), "all alike.* not MehtaShah"),
        (PLAIN.replace(holding_cost=lambda t: t), "holding_cost depends on the date t"),
        (PLAIN.replace(holding_cost=0), "never to order again"),
        (PLAIN.replace(shortage_cost=1, backlog_fraction=0), "never to order again"),
        (SLOW_TO_LEAVE, r"never to order again.* local minimum .*cycle_length=0\.1698"),
        (PLAIN.replace(demand=lambda age: 1e4 * math.exp(-0.01 * age)), "never to order again"),
        (PLAIN.replace(order_cost=1e6, demand=lambda age: 2 - age), r"demand\(age=2"),
    ],
)
def test_a_model_with_no_steady_best_is_refused(model, message):
    with pytest.raises((ValueError, TypeError), match=message):
        eoqlib.solve_steady(model)


SHOP = eoqlib.Custom(horizon=1, order_cost=70, unit_cost=4, holding_cost=1.5, demand=150)


@pytest.mark.parametrize(
    ("demand", "spoiling", "message"),
    [
        (lambda age: max(0, 200 - 20 * age), 0.1, r"never to order again.*cycle_length=0\.7056"),
        (lambda age: max(0, 200 - 20 * age), lambda age: 0.1 * age, r"never.*length=0\.7707"),
        (lambda age: 200 * math.exp(-0.1 * age), 0.05, "never to order again"),
        (lambda age: 200 * math.exp(-0.1 * age), 0.099, "still falling.*overflows.*local minimum"),
    ],
)
def test_the_point_of_overflow_is_not_an_optimum(demand, spoiling, message):
    with pytest.raises(ValueError, match=message):
        eoqlib.solve_steady(SHOP.replace(demand=demand, deterioration_rate=spoiling))


def test_a_best_length_just_before_overflow():
    expiring = SHOP.replace(order_cost=7000, deterioration_rate=1e6, fresh_time=1.1)
    assert eoqlib.solve_steady(expiring).cycle_length == pytest.approx(1.1, rel=1e-4)


def test_a_rule_that_fails_before_the_best_cycle_is_refused_with_the_cure():
    shop = SHOP.replace(holding_cost=0.2, shortage_cost=5, lost_sale_cost=8, backlog_fraction=0.5)
    with pytest.raises(ValueError, match=r"cannot be found.* 1\.111.*backlog_fraction.*max\(0, "):
        eoqlib.solve_steady(shop.replace(backlog_fraction=lambda wait: 1 - 0.9 * wait))
    cured = shop.replace(backlog_fraction=lambda wait: max(0, 1 - 0.9 * wait))
    assert eoqlib.solve_steady(cured).cycle_length == pytest.approx(2.18614, rel=1e-5)


def test_a_given_length_or_k_is_kept():
    shop = PLAIN.replace(shortage_cost=5)
    by_hand = 8 / 2 + 3900 + 1300 * (0.225 * 1.5**2 + 5 * 0.5**2) / 2 / 2
    assert tuple(vars(eoqlib.solve_steady(shop, 2, 0.75)).values()) == pytest.approx(
        (2, 0.75, 2600, by_hand)
    )
    assert eoqlib.solve_steady(shop, cycle_length=2).k == pytest.approx(5 / 5.225)
    assert eoqlib.solve_steady(shop, k=1).cost_rate == pytest.approx(3968.410526)


def test_rounding_is_not_mistaken_for_roughness():
    calls = []

    def patient(wait):
        calls.append(wait)
        return 1 / (1 + 1e-9 * wait)

    shop = PLAIN.replace(shortage_cost=5, lost_sale_cost=4, backlog_fraction=patient)
    assert shop.value(100, 0.5) == pytest.approx(shop.replace(backlog_fraction=1).value(100, 0.5))
    assert len(calls) < 6000


def test_a_best_length_at_a_corner():
    shop = PLAIN.replace(order_cost=200, demand=lambda age: 1300 if age < 1 else 9000)
    assert eoqlib.solve_steady(shop).cycle_length == pytest.approx(1)


@pytest.mark.parametrize("end", [1.5, 0.5])
def test_the_horizon_does_not_matter_to_a_rule_that_ends(end):
    def shop(horizon):
        return SHOP.replace(horizon=horizon, deterioration_rate=lambda age: 1 / (end - age))

    best = eoqlib.solve_steady(shop(0.4))
    assert best.cycle_length < end
    assert eoqlib.solve_steady(shop(2)) == eoqlib.solve_steady(shop(1e4)) == best
    for job in (eoqlib.solve, lambda model: model.value(9, 1)):
        with pytest.raises(ValueError, match=r"deterioration_rate.*risen.*solve_steady") as error:
            job(shop(2))
        assert "max(0" not in str(error.value)


def test_a_function_that_asks_for_the_horizon_gets_the_model_s():
    shop = SHOP.replace(horizon=3, demand=lambda horizon: 50 * horizon)
    assert eoqlib.solve_steady(shop) == eoqlib.solve_steady(SHOP)


@pytest.mark.parametrize("order_cost", [7.8649, 7.8651])
def test_the_deeper_of_two_valleys_that_nearly_tie(order_cost):
    """Demand drops from 100 to 13 at age 1.1, and each side of that has a classic optimum."""
    shop = eoqlib.Custom(
        horizon=1,
        order_cost=order_cost,
        holding_cost=1,
        demand=lambda age: 100 if age < 1.1 else 13,
    )
    short, long = 2 * order_cost * 100, (2 * order_cost + 87 * 1.1**2) * 13
    assert eoqlib.solve_steady(shop).cost_rate == pytest.approx(min(short, long) ** 0.5, rel=1e-9)
