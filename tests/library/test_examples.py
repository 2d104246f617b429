"""The examples' optima, the classic limit, and hard cases for the search."""

import numpy as np
import pytest

import eoqlib
from eoqlib._solver.lower_bounds import lower_bound

# From two programs written separately from this one and from each other.
REFERENCE = {
    "roy-chaudhuri": (6, 0.413686, 1038.5698),
    "rajoria": (17, 0.544719, 30625.8627),
    "uthayakumar-geetha-1": (12, 0.266832, 11038.8361),
    "uthayakumar-geetha-2": (9, 0.160702, 8764.9773),
    "mehta-shah": (1, 1, 623.9045),
    "stochastic-inflation-4.2.1": (16, 0.197099, 44485.2441),
    "stochastic-inflation-4.2.2": (14, 0.112594, 45638.1389),
    "stochastic-inflation-4.2.7": (32, 0.333856, 291413.2843),
    "stochastic-inflation-4.3.1": (112, 0.557969, 4267782.0660),
}

ONE_RATE = {"base_demand": 1300, "holding_cost": 0.225, "shortage_cost": 5}
TWO_RATES = {"external_holding_cost": 0.225, "internal_shortage_cost": 5}
CLASSIC = {
    "rajoria": ONE_RATE,
    "uthayakumar-geetha-1": ONE_RATE | {"backlog_fraction": 1},
    "roy-chaudhuri": TWO_RATES | {"demand_scale": 1300, "shortage_demand": 1300},
    "mehta-shah": TWO_RATES | {"base_demand": 1300},
    "stochastic-inflation-4.2.1": {"base_demand": 1300, "carrying_rate": 0.225, "shortage_cost": 5},
}


def classic_model(name, cycles, nearly_zero=0):
    model, cycle = eoqlib.example(name), eoqlib.classic_eoq(8, 0.225, 1300, 5).cycle_length
    shared = {"horizon": cycles * cycle, "order_cost": 8, "unit_cost": 1}
    return model.replace(**dict.fromkeys(vars(model), nearly_zero) | shared | CLASSIC[name])


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_optimum(name):
    best, (n, k, value) = eoqlib.solve(eoqlib.example(name)), REFERENCE[name]
    assert (best.n, best.k) == (n, pytest.approx(k, abs=1e-6))
    assert best.value == pytest.approx(value, abs=1e-4)


@pytest.mark.parametrize(
    ("shortage_cost", "expected"), [(None, (304.046780, 68.410526)), (5, (310.812555, 66.921364))]
)
def test_classic_eoq_gives_stockpyls_values(shortage_cost, expected):
    best = eoqlib.classic_eoq(8, 0.225, 1300, shortage_cost)
    assert (best.order_quantity, best.cost_rate) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("name", CLASSIC)
@pytest.mark.parametrize(("cycles", "nearly_zero"), [(400, 0), (400, 1e-13), (3000, 0)])
def test_each_model_reaches_the_classic_answer(name, cycles, nearly_zero):
    model = classic_model(name, cycles, nearly_zero)
    best = eoqlib.solve(model)
    assert best.n == cycles
    assert best.order_quantity == pytest.approx(310.812555, rel=1e-7)
    # The closing order, or the full last cycle, is one cycle's worth of difference.
    assert abs(best.value) / model.horizon - 1300 == pytest.approx(66.921364, rel=1 / cycles)


def test_the_limit_is_ten_thousand_cycles():
    assert eoqlib.solve(classic_model("uthayakumar-geetha-1", 10_000)).n == 10_000
    with pytest.raises(ValueError, match="limit of 10,000"):
        eoqlib.solve(classic_model("uthayakumar-geetha-1", 10_001))


@pytest.mark.parametrize("name", CLASSIC)
def test_far_too_many_cycles_are_refused(name):
    with pytest.raises(ValueError, match=r"limit of 10,000.*order_cost"):
        eoqlib.solve(eoqlib.example(name).replace(order_cost=1e-12))


def test_solve_looks_past_the_first_rise():
    model = eoqlib.example("rajoria").replace(order_cost=150)
    costs = eoqlib.sweep(model, [1, 2]).value
    assert costs[0] < costs[1]
    assert eoqlib.solve(model).n == 25


@pytest.mark.parametrize(("lost_sale_cost", "k"), [(0, 0), (50, 1)])
def test_an_optimum_at_an_end_is_exact(lost_sale_cost, k):
    model = eoqlib.example("uthayakumar-geetha-1").replace(lost_sale_cost=lost_sale_cost)
    assert eoqlib.solve(model, n=12).k == k


def test_an_optimum_where_the_credit_ends():
    model = eoqlib.example("stochastic-inflation-4.2.1").replace(
        shortage_cost=10, interest_charged=1e7
    )
    best = eoqlib.solve(model, n=16)
    assert best.k * best.cycle_length == pytest.approx(model.credit_period, rel=1e-4)


def test_overflow_at_small_n_does_not_hide_the_optimum():
    model = eoqlib.example("mehta-shah").replace(deterioration_rate=2000)
    with pytest.raises(ValueError, match="overflows"):
        model.value(n=1, k=1)
    best = eoqlib.solve(model)
    assert eoqlib.simulate(model, best.n, best.k).value == pytest.approx(best.value, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("rajoria", {"net_discount_rate": -0.15, "deterioration_trend": 0}),  # cancels a + β
        ("rajoria", {"net_discount_rate": -0.5}),  # cancels δ
        ("rajoria", {"impatience": 1e6}),
        ("uthayakumar-geetha-1", {"net_discount_rate": -0.2}),
        ("uthayakumar-geetha-1", {"net_discount_rate": -0.28 + 1e-12}),
        ("mehta-shah", {"demand_growth": 0.06}),
        ("mehta-shah", {"demand_growth": -0.04}),
        ("mehta-shah", {"demand_growth": 0.08}),
        ("roy-chaudhuri", {"stock_elasticity": 0.99, "demand_scale": 150}),
    ],
)
def test_rates_that_cancel_and_steep_cases(name, changes):
    model = eoqlib.example(name).replace(**changes)
    assert model.value(7, 0.45) == pytest.approx(eoqlib.simulate(model, 7, 0.45).value, rel=1e-9)


@pytest.mark.parametrize("name", REFERENCE)
def test_value_broadcasts(name):
    model, n, k = eoqlib.example(name), [[1], [5], [40]], [0, 0.3, 0.8, 1]
    one_by_one = [[model.value(row[0], share) for share in k] for row in n]
    np.testing.assert_allclose(model.value(n, k), one_by_one, rtol=1e-11)
    assert {part.shape for part in model.breakdown(n, k).values()} == {(3, 4)}


def test_rajoria_s_floor_is_feasible_for_customers_who_are_cheaper_to_lose():
    free = dict.fromkeys(["holding_cost", "shortage_cost", "net_discount_rate"], 0)
    model = eoqlib.example("rajoria").replace(lost_sale_cost=1, impatience=5, **free)
    table = eoqlib.sweep(model, [1, 5, 20, 100])
    lengths = table.cycle_length.to_numpy()
    assert (lower_bound(model, lengths, lengths) <= table.value).all()
