import numpy as np
import pytest
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st
from strategies import MODELS

import eoqlib
from eoqlib.models._examples import EXAMPLES

decade = eoqlib.example("mehta-shah").replace(horizon=10)


def confirm(model):
    equal, plan = eoqlib.solve(model), eoqlib.free_schedule(model)
    gain = plan.value - equal.value if model.maximise else equal.value - plan.value
    assert gain == plan.gain >= 0
    assert plan.cycles.length.sum() == pytest.approx(model.horizon)
    run = eoqlib.simulate(model, schedule=plan)
    assert run.value == pytest.approx(
        plan.value, abs=1e-8 * run.cash_flows.present_value.abs().sum()
    )
    deliveries = run.cash_flows.query("kind == 'ordering'").time[: plan.n]
    assert deliveries.tolist() == pytest.approx(plan.cycles.delivery_time.tolist())
    in_stock = run.path.stock > 1e-6 * run.bought
    for cycle in plan.cycles.itertuples():
        share = 1 - cycle.k if model._shortage_first else cycle.k
        assert cycle.stockout_time - cycle.delivery_time == pytest.approx(share * cycle.length)
        after = run.path.time.between(cycle.stockout_time, cycle.start + cycle.length * 0.999999)
        after &= run.path.time > cycle.delivery_time + 1e-9 * model.horizon
        assert not (in_stock & after).any()
    return plan.gain / equal.value


@pytest.mark.parametrize("model", EXAMPLES.values(), ids=EXAMPLES)
def test_examples(model):
    confirm(model)


@pytest.mark.parametrize(("growth", "percent"), [(0.03, 0.47), (0.3, 0.86)])
def test_the_gain_under_growth(growth, percent):
    assert round(100 * confirm(decade.replace(demand_growth=growth)), 2) == percent


@settings(max_examples=settings().max_examples // 2)
@given(st.one_of(*MODELS.values()))
def test_random_models(model):
    try:
        assume(eoqlib.solve(model).n <= 40)
    except ValueError:
        reject()
    confirm(model)


def test_many_unequal_cycles_follow_the_square_root_of_demand():
    rates = ["discount_rate", "internal_inflation", "external_inflation", "deterioration_rate"]
    model = decade.replace(demand_growth=0.3, order_cost=0.3, **dict.fromkeys(rates, 0))
    fewer = np.expm1(1.5) / 0.15 / np.sqrt(10 * np.expm1(3) / 0.3)  # ∫√D over √(H·∫D)
    assert eoqlib.free_schedule(model).n == pytest.approx(fewer * eoqlib.solve(model).n, abs=2)


def test_equal_cycles_are_best_when_nothing_changes():
    shop = eoqlib.example("uthayakumar-geetha-1").replace(net_discount_rate=0)
    assert confirm(shop) < 1e-12


def test_a_schedule_for_another_horizon_is_refused():
    with pytest.raises(ValueError, match="sum to the horizon, 5; they sum to 10"):
        eoqlib.simulate(decade.replace(horizon=5), schedule=eoqlib.free_schedule(decade))


def test_one_long_cycle_spans_a_season_in_which_nothing_sells():
    shop = eoqlib.Custom(
        horizon=1, order_cost=0.2, holding_cost=1, demand=lambda t: 1000 if t < 0.5 else 0
    )
    plan = eoqlib.free_schedule(shop)
    assert eoqlib.solve(shop).n > 30 and plan.n == 25
    assert plan.value == pytest.approx(25 * 0.2 + 1000 * 0.5**2 / 2 / 25, rel=1e-6)


SALES = np.random.default_rng(0).uniform(500, 1500, 26).tolist()


def test_a_table_of_demand_does_at_least_as_well_as_delivering_only_on_its_dates():
    shop = eoqlib.Custom(
        horizon=26, order_cost=400, holding_cost=0.1, demand=lambda t: SALES[int(t)]
    )
    least = [0.0]  # to reach each week
    for end in range(1, 27):
        held = [
            sum(SALES[w] * (w + 0.5 - start) for w in range(start, end)) for start in range(end)
        ]
        least.append(min(before + 400 + 0.1 * h for before, h in zip(least, held, strict=True)))
    plan = eoqlib.free_schedule(shop)
    assert plan.value <= least[-1] * (1 + 1e-9)
    off_the_table = abs(plan.cycles.start - plan.cycles.start.round())[1:]
    assert off_the_table[off_the_table < 1e-3].max() < 1e-9  # on a week's start, not beside it
    assert eoqlib.simulate(shop, schedule=plan).value == pytest.approx(plan.value, rel=1e-8)


def test_a_table_is_not_looked_up_again_for_every_cycle():
    calls = []

    def demand(t):
        calls.append(t)
        return np.interp(t, range(26), SALES)

    shop = eoqlib.Custom(
        horizon=25, order_cost=900, holding_cost=0.1, demand=demand, shortage_cost=1
    )
    assert confirm(shop) > 0
    calls.clear()
    eoqlib.sweep(shop, range(1, 50))
    assert len(calls) < 2000


def test_a_schedule_that_gains_nothing_is_the_equal_one_with_its_full_last_cycle():
    one_size = {"min_order": 100, "max_order": 100}
    shop = eoqlib.Custom(
        horizon=4, order_cost=10, holding_cost=1, demand=100, shortage_cost=3, **one_size
    )
    assert confirm(shop) < 1e-12
    assert eoqlib.free_schedule(shop).cycles.k.tolist() == pytest.approx([0.75, 0.75, 0.75, 1])
