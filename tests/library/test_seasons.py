"""free_schedule on shops with idle spells and slow seasons, against a dynamic programme."""

import numpy as np
import pytest

import eoqlib
from eoqlib import Custom

IDLE = [10] * 5 + [0] * 11 + [10] * 5
CLOSED = Custom(
    horizon=21, order_cost=10, unit_cost=1, holding_cost=0.1, shelf_life=5,
    demand=lambda t: IDLE[int(t)],
)  # fmt: skip
SEASONAL = Custom(
    horizon=90, order_cost=12, holding_cost=0.2, unit_cost=2, min_order=60,
    demand=lambda t: 1 if 20 <= t < 70 else 40,
)  # fmt: skip


@pytest.mark.parametrize("terms", [{}, {"min_order": 30}, {"shortage_cost": 1e6}])
def test_a_cycle_can_span_an_idle_spell_that_is_longer_than_the_shelf_life(terms):
    model = CLOSED.replace(**terms)
    plan = eoqlib.free_schedule(model)
    assert (plan.n, plan.value) == pytest.approx((2, 145))
    assert eoqlib.simulate(model, schedule=plan).value == pytest.approx(145)


@pytest.mark.parametrize(
    "demand", [lambda t: 10 * (t < 5), lambda age: 10 * (age < 5), lambda t, age: 10 * (age < 5)]
)
def test_the_shelf_life_limits_only_stock_that_is_on_the_shelf(demand):
    model = CLOSED.replace(demand=demand)
    assert eoqlib.solve(model).value == pytest.approx(72.5)
    assert eoqlib.simulate(model, 1).value == pytest.approx(72.5)
    for evaluate in (Custom.value, eoqlib.simulate):
        with pytest.raises(ValueError, match="shelf_life"):
            evaluate(model.replace(shelf_life=4.999), 1, 1)


def test_the_best_k_may_pass_the_shelf_life_while_nothing_sells():
    model = CLOSED.replace(shortage_cost=0.01, closing_order=True, shelf_life=6, holding_cost=0)
    best = eoqlib.solve(model, n=1)
    assert best.value == pytest.approx(20 + 100 + 0.01 * 125) and best.k == pytest.approx(16 / 21)


@pytest.mark.parametrize("terms", [{}, {"max_order": 80}])
def test_one_long_cycle_bridges_a_slow_season(terms):
    model = SEASONAL.replace(**terms)
    plan = eoqlib.free_schedule(model)
    assert plan.value < 4115.63
    assert eoqlib.simulate(model, schedule=plan).value == pytest.approx(plan.value)


def test_a_failed_search_claims_no_more_than_it_knows():
    with pytest.raises(ValueError, match=r"no schedule was found .* does not prove"):
        eoqlib.free_schedule(CLOSED.replace(min_order=51))


@pytest.mark.parametrize("terms", [{}, {"min_order": 25, "shelf_life": None}, {"shortage_cost": 3}])
def test_an_idle_start_is_pointed_out(terms):
    with pytest.warns(UserWarning, match="nothing sells at first"):
        eoqlib.free_schedule(CLOSED.replace(demand=lambda t: 10 * (t >= 16), **terms))


def test_a_few_steps_in_demand_do_not_stall_the_search():
    model = Custom(
        horizon=12, order_cost=200, holding_cost=1, demand=lambda t: [100, 400, 50, 300][int(t / 3)]
    )
    assert eoqlib.free_schedule(model).value == pytest.approx(3231.25)


def test_a_break_that_max_order_puts_out_of_reach_gets_a_warning():
    with pytest.warns(UserWarning, match="no effect, because max_order") as said:
        SEASONAL.replace(price_breaks={70: 1.9, 80: 1.8}, max_order=80).replace(max_order=79)
    assert len(said) == 1


def random_shop(seed):
    """Daily sales in seasons, some slow and some idle, with breaks and limits near the lots."""
    rng = np.random.default_rng(seed)
    u, days = rng.uniform, int(rng.integers(20, 70))
    levels = rng.choice([0, 1, 3, 20, 40], 5, p=[0.25, 0.15, 0.1, 0.25, 0.25]).astype(float)
    levels[0] = rng.choice([20, 40])
    sales = levels[np.searchsorted(np.sort(u(2, days, 4)), np.arange(days))]
    sales *= u(0.7, 1.3, days) if seed % 3 == 0 else 1
    terms = {"horizon": days, "order_cost": u(10, 60), "unit_cost": 2, "holding_cost": u(0.02, 0.2)}
    options = {
        "shelf_life": u(4, 15),
        "min_order": u(40, 100),
        "max_order": u(110, 200),
        "price_breaks": {u(80, 220): u(1.7, 1.95)},
    }
    return sales, terms | {name: x for name, x in options.items() if u() < 0.5}


def dynamic_programme(sales, terms, per_day=24):
    """The best schedule on a grid of hours, with every cycle allowed and priced by its formula."""
    rate = np.repeat(sales, per_day) / per_day
    t = np.arange(len(rate) + 1) / per_day
    sold, moment = np.append(0, rate.cumsum()), np.append(0, (rate * (t[:-1] + t[1:]) / 2).cumsum())
    last_sale = np.append(0, np.maximum.accumulate(t[1:] * (rate > 0)))
    best = np.zeros(len(t))
    for j in range(1, len(t)):
        lot, price = sold[j] - sold[:j], np.full(j, 2.0)
        for least, cost in terms.get("price_breaks", {}).items():
            price[lot >= least] = cost
        held = moment[j] - moment[:j] - t[:j] * lot
        total = best[:j] + terms["order_cost"] + price * lot + terms["holding_cost"] * held
        is_allowed = (terms.get("min_order", 0) <= lot) & (lot <= terms.get("max_order", np.inf))
        is_allowed &= last_sale[j] - t[:j] <= terms.get("shelf_life", np.inf)
        best[j] = total[is_allowed].min(initial=np.inf)
    return best[-1]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:a break in price_breaks")
@pytest.mark.parametrize("seed", range(24))
def test_no_schedule_on_a_dense_grid_does_better(seed):
    sales, terms = random_shop(seed)
    if seed % 8 == 7:  # backorders can only help
        terms["shortage_cost"] = 1
    model, best = Custom(**terms, demand=lambda t: sales[int(t)]), dynamic_programme(sales, terms)
    try:
        plan = eoqlib.free_schedule(model)
    except ValueError as error:
        assert "no schedule was found" in str(error) and best == np.inf
    else:
        assert plan.value <= best * (1 + 1e-4)
        assert eoqlib.simulate(model, schedule=plan).value == pytest.approx(plan.value)
