"""The papers' own solution procedures, against differentiation, their tables and solve."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import eoqlib
from eoqlib import example, papers, report
from eoqlib.papers.procedures import (
    mehta_shah,
    rajoria,
    roy_chaudhuri,
    section_4_2,
    section_4_3,
    uthayakumar_geetha,
)
from eoqlib.papers.stochastic_inflation import own_index
from eoqlib.papers.stochastic_inflation.section_4_2 import printed_profit

RAJORIA, FRESH = example("rajoria"), example("uthayakumar-geetha-1")
ROY, MEHTA = example("roy-chaudhuri"), example("mehta-shah")
TRADER, PERIODS = example("stochastic-inflation-4.2.1"), example("stochastic-inflation-4.3.1")
policies = pytest.mark.parametrize(("n", "k"), [(2, 0.3), (7, 0.55), (12, 0.8)])


def first(f, x, h=1e-5):
    return (f(x + h) - f(x - h)) / (2 * h)


def second(f, x, h=1e-3):
    return (f(x + h) - 2 * f(x) + f(x - h)) / h**2


@policies
def test_rajoria_13_is_the_slope_of_a_cycle_s_cost(n, k):
    copies = sum(np.exp(-0.2 * j * 10 / n) for j in range(n))
    expected = first(lambda k: papers.rajoria.printed_cost(RAJORIA, n, k), k) / copies
    assert rajoria.slope(RAJORIA, n, k) == pytest.approx(expected, rel=1e-5)
    assert rajoria.slope(RAJORIA, n, k, printed_signs=True) != pytest.approx(expected, rel=0.05)


def test_rajoria_s_procedure_gives_table_1():
    found = rajoria.run(RAJORIA)
    steps = found.steps.set_index("n")
    assert (found.n, steps.index[-1]) == (18, 28)
    assert found.value == pytest.approx(30837.7, abs=0.05)
    exact = papers.rajoria.printed_table(RAJORIA, steps.index)
    assert steps.k.tolist() == pytest.approx(exact.k.tolist(), abs=1e-6)
    bend = second(lambda k: papers.rajoria.printed_cost(RAJORIA, 18, k), found.k)
    assert steps.curvature[18] == pytest.approx(bend, rel=1e-5)
    stock = quad(lambda x: (500 + x / 2) * np.exp(0.15 * x + 0.005 * x**2), 0, found.k * 10 / 18)
    assert steps["maximum stock"][18] == pytest.approx(stock[0])


@policies
@pytest.mark.parametrize(
    ("procedure", "cost", "model"),
    [
        (uthayakumar_geetha, papers.uthayakumar_geetha.printed_cost, FRESH),
        (roy_chaudhuri, papers.roy_chaudhuri.printed_cost, ROY),
    ],
    ids=["19", "11"],
)
def test_the_slope_and_curvature_are_the_cost_s(procedure, cost, model, n, k):
    def f(k):
        return cost(model, n, k)

    assert procedure.slope(model, n, k) == pytest.approx(first(f, k), rel=1e-5)
    assert procedure.curvature(model, n, k) == pytest.approx(second(f, k), rel=1e-5)


@pytest.mark.parametrize("number", [1, 2])
def test_uthayakumar_and_geetha_s_steps_agree_with_solve(number):
    model = example(f"uthayakumar-geetha-{number}")
    found, best = uthayakumar_geetha.run(model), eoqlib.solve(model)
    assert (found.n, found.k, found.value) == pytest.approx((best.n, best.k, best.value), rel=1e-6)
    assert found.steps.n.iloc[-1] == best.n + 1
    peak = eoqlib.simulate(model, best.n, best.k).path.stock.max()
    assert found.steps["maximum stock"].iloc[-2] == pytest.approx(peak, rel=1e-6)


def test_roy_s_newton_converges_to_the_minimum_of_10():
    steps = roy_chaudhuri.run(ROY).steps
    exact = papers.roy_chaudhuri.printed_table(ROY, range(1, 17))
    assert steps.k.tolist() == pytest.approx(exact.k.tolist(), abs=1e-6)
    assert 20 not in roy_chaudhuri.run(ROY, [6, 20]).steps.n.tolist()  # its minimum is at k = 0


@pytest.mark.parametrize(
    "change", [{"demand_scale": 22.5}, {"shortage_demand": 10.46}, {"shortage_demand": 5}]
)
def test_roy_s_newton_finds_a_root_near_1(change):
    model = ROY.replace(**change)
    exact = papers.roy_chaudhuri.printed_table(model, range(1, 17))
    assert roy_chaudhuri.run(model).steps.value.tolist() == pytest.approx(exact.C.tolist())


def test_roy_s_lemmas():
    T, k = 10 / 12, 0.77139

    def purchases(k):
        return (20.92 * k * T + (13.5 * (1 - k) * T) ** (1 / 0.9)) * np.exp(-0.06 * k * T)

    by_differences = second(purchases, k, 1e-4) / (T**2 * np.exp(-0.06 * k * T))
    assert roy_chaudhuri.corrected_f(ROY, T, k) == pytest.approx(by_differences, rel=1e-5)
    assert by_differences == pytest.approx(9.264, abs=5e-4)

    # With T held fixed, a cycle's purchases over its other costs, orders aside, are -ψ.
    def cost(**changes):
        one = ROY.replace(horizon=T, order_cost=1e-12, **changes)
        return papers.roy_chaudhuri.printed_cost(one, 1, k)

    psi = -(cost() - cost(unit_cost=0)) / cost(unit_cost=0)
    assert roy_chaudhuri.lemma_1(ROY, 12, k) == pytest.approx(psi)


@policies
def test_mehta_6_is_the_slope_of_5(n, k):
    expected = first(lambda k: papers.mehta_shah.printed_cost(MEHTA, n, k), k) / (200 * 0.5 / n)
    assert mehta_shah.slope(MEHTA, n, k) == pytest.approx(expected, rel=1e-5)


def test_mehta_s_procedure_cannot_reach_the_printed_n():
    quadratic, exact = mehta_shah.run(MEHTA), mehta_shah.run(MEHTA, quadratic=False)
    assert (quadratic.n, exact.n, exact.steps.n.max()) == (2, 2, 12)
    assert exact.value == pytest.approx(papers.mehta_shah.printed_table(MEHTA, [2]).TC[0])
    assert exact.value < quadratic.value


def test_the_thesis_s_conditions_as_printed():
    x, K = 0.2, papers.stochastic_inflation.section_4_2._printed_sums(TRADER, np.asarray(20))
    right = 10 / 3 + 20 + 3 + 25 + 1.5 / 4 + 5 * K.K2 / K.K1
    one = np.exp(0.06) * (10 / 3 + 20 + 3 * np.exp(-0.03) + 20 * x) + (1.5 - 3) * x - right
    two = 6 * x + np.exp(0.06) * 10 / 3 + 3 * np.exp(0.03) + 1.5 * x - (right + 0.3)
    assert [section_4_2.condition(TRADER, 20, x, c) for c in (1, 2)] == pytest.approx([one, two])


def test_the_proof_of_theorem_4_2_1_differentiates_the_right_shortage_cost():
    """Its second derivative is (4.2.1)'s but for the sign of s and the last cycle's purchase."""
    K = papers.stochastic_inflation.section_4_2._printed_sums(TRADER, np.asarray(20))
    actual = second(lambda x: printed_profit(TRADER, 20, x, 1), 0.2)
    expected = actual - 2 * 1.5 * K.K1 + 20 * 0.3 * np.exp(0.06) * K.L
    assert section_4_2.curvature(TRADER, 20, 0.2, 1) == pytest.approx(expected, rel=1e-5)


def test_section_4_2_s_procedure():
    found = section_4_2.run(TRADER)
    steps = found.steps
    assert found.value == steps.value.max()
    for row in steps[steps.root].to_dict("records"):
        residual = section_4_2.condition(TRADER, row["n"], row["T₁"], row["case"])
        assert residual == pytest.approx(0, abs=1e-8)
    case_1 = steps[steps.case == 1].nlargest(1, "value").iloc[0]
    assert (case_1.n, case_1.k, steps.root.sum()) == (33, 1, 4)


def test_section_4_3_s_procedure():
    stops = [section_4_3.run(PERIODS, c, whole_periods=w) for c in (1, 2) for w in (False, True)]
    assert [found.n for found in stops] == [6, 6, 62, 142]
    assert stops[-1].value == pytest.approx(4854434.24, abs=0.01)
    at = section_4_3.derivatives(PERIODS, 142, stops[-1].k * 20 / 142, 2)
    assert abs(at["slope in T₁"]) < 1 and at["slope in T"] > 1e6
    assert at["curvature in T₁"] < 0 and at["curvature in T"] < 0


def test_the_thesis_s_own_index_with_certain_rates():
    """Against a plain loop over the cycles, each priced as a one-cycle plan with no inflation."""
    periods = [
        eoqlib.Regime(start=start, internal=rate, external=0, internal_weight=1)
        for start, rate in ((0, 0.05), (10, 0.09))
    ]
    model = PERIODS.replace(inflation=periods, price_sensitivity=5)
    for n in (6, 7, 58):
        T, k, total, backlog = 20 / n, 0.4, 0, 0
        for i in range(n):
            index = np.exp((0.05 if 2 * i < n else 0.09) * i * T)
            demand, x = 20000 - 5 * 220 * index, T if i == n - 1 else k * T
            stocked = model.replace(horizon=x, base_demand=demand, price_sensitivity=0).value(1, 1)
            cash = stocked + 20 * backlog - 15 * demand * (T - x) ** 2 / 2
            total, backlog = total + np.exp(-0.14 * i * T) * index * cash, demand * (T - x)
        assert own_index.profit(model, n, k) == pytest.approx(total)


def test_the_verdict_on_section_4_3_depends_on_the_index():
    k = 0.0896 / 0.141
    assert PERIODS.value(148, k) < 4855440.732 < own_index.profit(PERIODS, 148, k)
    best = own_index.table(PERIODS).nlargest(1, "value").iloc[0]
    assert (best.n, round(best.value)) == (110, 5006354)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rajoria.run(RAJORIA.replace(net_discount_rate=0)), "divides by R"),
        (lambda: rajoria.run(RAJORIA.replace(lost_sale_cost=0, shortage_cost=0)), "no root"),
        (lambda: rajoria.run(ROY), "must be a Rajoria"),
        (lambda: uthayakumar_geetha.run(FRESH.replace(stock_sensitivity=0)), "divides by b"),
        (lambda: uthayakumar_geetha.run(FRESH.replace(lost_sale_cost=30)), "no k from 0 to 1"),
        (lambda: uthayakumar_geetha.run(FRESH.replace(fresh_time=0.5)), "still fresh"),
        (lambda: uthayakumar_geetha.run(FRESH.replace(net_discount_rate=1e-9)), "too near 0"),
        (lambda: uthayakumar_geetha.maximum_stock(FRESH, -3, 0.5), "n must"),
        (lambda: rajoria.maximum_stock(RAJORIA, 18, -1), "k must"),
        (lambda: roy_chaudhuri.run(ROY.replace(horizon=50)), "largest that was tried"),
        (lambda: section_4_2.curvature(TRADER, 20, 0.2, 3), "case must"),
        (lambda: section_4_3.derivatives(PERIODS, 142, 0.09, 7), "case must"),
        (lambda: own_index.table(PERIODS.replace(price_sensitivity=10)), "turns negative"),
        (lambda: roy_chaudhuri.run(ROY, [30]), "for no n"),
        (lambda: roy_chaudhuri.run(ROY, [0]), "n must"),
        (lambda: mehta_shah.run(MEHTA, [56]), "for no n"),
        (lambda: section_4_2.run(TRADER, [1]), "K₁ is 0"),
        (lambda: section_4_2.run(PERIODS), "one rate"),
        (lambda: section_4_2.run(TRADER.replace(deterioration_rate=0)), "divides by θ"),
        (lambda: section_4_3.run(TRADER, 2), "two Regime"),
        (lambda: section_4_3.run(PERIODS, 3), "case must"),
        (lambda: own_index.table(TRADER), "two Regime"),
    ],
)
def test_a_procedure_that_cannot_run_says_why(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_claims_are_tested_by_order():
    sizes = pd.Series({"a": 44.0, "b": 50.0, "s": 32.0, "t": 32.0})
    assert report.in_order(sizes, "a b", "s t")
    assert not report.in_order(sizes, "a s", "b")
    assert not report.in_order(sizes, "b", "s", "t")  # a tie is no order
