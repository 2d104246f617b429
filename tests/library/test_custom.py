"""Custom against the papers' models, the simulator, the assignments and exact integrals."""

import math
import pickle
import random

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st
from scipy.special import gamma, gammainc
from strategies import MODELS, share

import eoqlib
from eoqlib import Custom, coursework
from eoqlib._solver.lower_bounds import lower_bound
from tools.course.source import solutions

# The tests here switch features on and off freely. test_arguments.py has the warnings.
pytestmark = pytest.mark.filterwarnings("ignore:.*(has no effect|from outside):UserWarning")
SHOP = Custom(
    horizon=3, order_cost=70, unit_cost=4, holding_cost=1.5, net_discount_rate=0.07,
    demand=lambda t, growth: 100 + growth * t, deterioration_rate=lambda age: 0.4 * age,
    shortage_cost=5, lost_sale_cost=8, backlog_fraction=lambda wait: 1 / (1 + 2 * wait),
    disposal_cost=1, parameters={"growth": 50},
)  # fmt: skip
PLAIN = Custom(horizon=3, order_cost=70, unit_cost=1, holding_cost=2, demand=100)


def like(source, **rules):
    """A Custom with the parameters whose names agree, and a closing order unless told otherwise."""
    shared = {name: x for name, x in vars(source).items() if name in Custom.__dataclass_fields__}
    return Custom(**shared | {"closing_order": True} | rules)


def twin(m):
    if isinstance(m, eoqlib.Rajoria):
        return m, like(
            m,
            demand=lambda age: m.base_demand + m.demand_trend * age,
            deterioration_rate=lambda age: m.deterioration_rate + m.deterioration_trend * age,
            backlog_fraction=lambda wait: math.exp(-m.impatience * wait),
        )
    if isinstance(m, eoqlib.UthayakumarGeetha):
        return m, like(m, demand=m.base_demand)
    return m.replace(internal_inflation=m.external_inflation), like(
        m,
        demand=lambda t: m.base_demand * math.exp(m.demand_growth * t),
        holding_cost=m.internal_holding_cost + m.external_holding_cost,
        shortage_cost=m.internal_shortage_cost + m.external_shortage_cost,
        net_discount_rate=m.discount_rate - m.external_inflation,
        closing_order=False,
    )


@pytest.mark.parametrize("kind", ["rajoria", "uthayakumar-geetha", "mehta-shah"])
@given(data=st.data(), n=st.integers(1, 40), k=share)
def test_it_equals_the_papers_models(kind, data, n, k):
    paper, own = twin(data.draw(MODELS[kind]))
    parts, tolerance = own.breakdown(n, k), 1e-9 * paper.value(n, k)
    for name, part in paper.breakdown(n, k).items():
        assert parts[name] == pytest.approx(part, abs=tolerance)
    best = eoqlib.solve_all([paper], errors="note").iloc[0]
    if best.note or best.n > 60:
        reject()
    assert eoqlib.solve(own).value == pytest.approx(best.value, rel=1e-9)
    same = eoqlib.solve(own, int(best.n), best.k)
    assert same.order_quantity == pytest.approx(best.order_quantity, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("student", ["a", "b", "c"])
@pytest.mark.parametrize("name", ["rajoria", "uthayakumar-geetha"])
def test_it_gives_the_worked_values_of_assignments_1_and_2(name, student):
    p, worked = coursework.parameters(name, student), solutions(name)
    own = like(p)
    if name == "rajoria":
        own = own.replace(backlog_fraction=lambda wait: 1 / (1 + p.impatience * wait))
    assert own.value(7, 0.63) == pytest.approx(worked["cost"](p, 7, 0.63), rel=1e-10)
    best = eoqlib.solve(own)
    assert (best.n, best.k, best.value) == pytest.approx(worked["best_policy"](p), rel=1e-4)


def test_rising_demand_with_no_shortage():
    shop = Custom(horizon=1, order_cost=9, holding_cost=2, demand=lambda t: 900 * t)
    plan = eoqlib.free_schedule(shop)
    assert (plan.n, round(plan.value, 4)) == (7, 125.2604) and (plan.cycles.k == 1).all()
    assert eoqlib.simulate(shop, schedule=plan).value == pytest.approx(plan.value, rel=1e-9)


ROUGH = {
    "smooth": {},
    "ramp": {"demand": lambda t: 300 * min(t, 0.77)},
    "step": {"demand": lambda t: 0 if t < 1 else 200},
    "one day's promotion": {"demand": lambda t: 9000 if 1.3 < t < 1.3 + 1 / 365 else 100},
    "a narrow bump": {"demand": lambda t: 100 + 9000 * math.exp(-(((t - 1.9) / 0.002) ** 2))},
    "seasons": {"demand": lambda t: 100 + 90 * math.sin(40 * t)},
    "weekly figures": {"demand": lambda t: 100 + 17 * (int(t * 52 / 3) % 7)},
    "power demand": {"demand": lambda age: 50 * age**-0.5},
    "date and age": {"demand": lambda t, age: 100 * (2 - abs(t - 1.1)) * (1 if age < 0.1 else 0.6)},
    "a moving step": {"holding_cost": lambda t, age: 4 if age > 0.3 - t / 11 else 0},
    "Weibull 0.5": {"deterioration_rate": lambda age: 0.3 * 0.5 * age**-0.5},
    "Weibull 0.15": {"deterioration_rate": lambda age: 0.3 * 0.15 * age**-0.85},
    "late Weibull": {"fresh_time": 0.1, "deterioration_rate": lambda age: (age - 0.1) ** -0.3},
    "a deadline": {"backlog_fraction": lambda wait: wait < 0.06},
    "great impatience": {"backlog_fraction": lambda wait: math.exp(-9000 * wait)},
}
every_shape = pytest.mark.parametrize("rules", ROUGH.values(), ids=ROUGH)


@every_shape
@pytest.mark.parametrize(("n", "k"), [(1, 0.6), (3, 0.9), (7, 0)])
def test_the_simulator_agrees_across_kinks_steps_and_infinities(rules, n, k):
    shop = SHOP.replace(closing_order=n != 3, stock_sensitivity=0.1, **rules)
    run = eoqlib.simulate(shop, n, k)
    booked = run.cash_flows.groupby("kind").present_value.sum()
    for name, part in shop.breakdown(n, k).items():
        assert booked.get(name, 0) == pytest.approx(part, abs=2e-8 * run.value)
    assert run.bought == pytest.approx(run.sold + run.deteriorated, rel=1e-7)


@every_shape
def test_no_grid_beats_solve_and_the_floor_holds(rules):
    shop = SHOP.replace(**rules)
    best, n = eoqlib.solve(shop), np.arange(1, 21)
    grid = shop.value(n[:, None], np.linspace(0, 1, 201)).min(axis=1)
    near = shop.value(best.n, np.clip(best.k + np.outer([-1, 1], np.logspace(-8, -1, 50)), 0, 1))
    assert best.value <= min(grid.min(), near.min()) * (1 + 1e-8)
    assert (eoqlib.sweep(shop, n).value <= grid * (1 + 1e-8)).all()
    assert (lower_bound(shop, 3 / n, 3 / n) <= grid).all()


@pytest.mark.parametrize("backlog_fraction", [0.2, lambda wait: wait < 0.05])
@pytest.mark.parametrize(
    "demand",
    [
        100,
        lambda age: 100 if age < 0.1 else 5,
        lambda age: 5 if age < 0.5 else 100,
        lambda t: 9 * (t > 2),
        lambda t: 1000 * t,
    ],
)
@pytest.mark.parametrize(("lost_sale_cost", "discount"), [(0.5, 0), (0.5, 0.6), (9, -0.6)])
def test_the_floor_holds_where_it_is_tight(backlog_fraction, demand, lost_sale_cost, discount):
    """Nothing is paid for but orders and units, and a lost sale may be cheaper than a unit."""
    shop = PLAIN.replace(
        unit_cost=4, holding_cost=0, shortage_cost=0, closing_order=True, order_cost=0.1,
        demand=demand, backlog_fraction=backlog_fraction, lost_sale_cost=lost_sale_cost,
        net_discount_rate=discount,
    )  # fmt: skip
    n = np.array([1, 2, 5, 20, 50, 100])
    floor, best = lower_bound(shop, 3 / n, 3 / n), eoqlib.sweep(shop, n).value.to_numpy()
    assert (floor <= best).all() and floor[-1] > 0.9 * best[-1]


@pytest.mark.parametrize("shape", [0.05, 0.3, 0.5, 0.9, 2.5])
def test_weibull_spoiling_against_its_series(shape):
    shop = PLAIN.replace(deterioration_rate=lambda age: 0.4 * shape * age ** (shape - 1))
    terms = (0.4**j * 1.5 ** (j * shape + 1) / gamma(j + 1) / (j * shape + 1) for j in range(40))
    assert shop.breakdown(2, 1)["purchases"] == pytest.approx(200 * sum(terms), rel=1e-7)


@pytest.mark.parametrize("fresh", [0.01, 0.2, 1.4])
@pytest.mark.parametrize("shape", [0.1, 0.3, 0.4, 0.45, 0.5, 0.6])
def test_weibull_spoiling_that_starts_late_is_right_or_refused(shape, fresh):
    """Just after the fresh time, floats are too far apart to follow the steepest shapes."""
    terms = (
        2**j * (1.5 - fresh) ** (j * shape + 1) / gamma(j + 1) / (j * shape + 1) for j in range(60)
    )
    try:
        shop = PLAIN.replace(
            fresh_time=fresh,
            deterioration_rate=lambda age: 2 * shape * (age - fresh) ** (shape - 1),
        )
        bought = shop.breakdown(2, 1)["purchases"]
    except ValueError as error:
        assert shape < 0.5 and "cannot be integrated" in str(error)
    else:
        assert bought == pytest.approx(200 * (fresh + sum(terms)), rel=1e-6)


def test_features_against_their_exact_integrals():
    def bought(demand, n=1, **more):
        return PLAIN.replace(demand=demand, **more).breakdown(n, 1)["purchases"]

    for date in np.random.default_rng(0).uniform(0, 2.99, 12):
        for n in (1, 5):
            pulse = bought(lambda t, date=date: 1000 * (date < t < date + 0.001), n)
            ramp = bought(lambda t, date=date: min(t, date), n)
            assert (pulse, ramp) == pytest.approx((1, 3 * date - date**2 / 2), rel=1e-7)
    singular = bought(lambda age: age**-0.7 * math.exp(-age))
    assert singular == pytest.approx(gammainc(0.3, 3) * gamma(0.3), rel=1e-7)


def test_narrow_features_in_wait_and_in_age_beside_the_date():
    waits = PLAIN.replace(
        shortage_cost=1, closing_order=True, backlog_fraction=lambda wait: 0.7 < wait < 0.702
    )
    assert waits.breakdown(1, 0)["purchases"] == pytest.approx(0.2, rel=1e-7)
    for young in (0.11, 0.13, 0.15, 0.17):
        ages = PLAIN.replace(demand=lambda t, age, a=young: 1000 * (a < age < a + 1e-4))
        assert ages.breakdown(2, 1)["purchases"] == pytest.approx(0.2, rel=1e-7)


def test_money_that_loses_its_worth_between_two_nodes():
    holding = PLAIN.replace(net_discount_rate=1e6).breakdown(1, 1)["holding"]
    assert holding == pytest.approx(2 * (300 / 1e6 - 100 / 1e12), rel=1e-7)


def test_ways_to_write_a_function():
    def keywords(*, growth, t, base=100):
        return base + growth * t

    forms = [
        keywords,
        lambda growth, age, t: np.mean([100, 100 + 2 * growth * t]),
        lambda t: np.interp(t, [0, 3], [100, 250]),
        lambda t, slope=50: np.array(100 + slope * t),
    ]
    for form in forms:
        assert SHOP.replace(demand=form).value(4, 0.7) == pytest.approx(SHOP.value(4, 0.7))
    constant = SHOP.replace(holding_cost=lambda growth: growth * 0.03)
    assert constant.value(4, 0.7) == pytest.approx(SHOP.value(4, 0.7))


def test_named_parameters_in_every_table():
    faster = SHOP.replace(demand=lambda t: 100 + 75 * t)
    expected = eoqlib.solve(faster).value
    assert SHOP.replace(growth=75).parameters == {"growth": 75} != SHOP.parameters
    table = eoqlib.solve_all([SHOP.replace(growth=75), eoqlib.example("rajoria"), faster, faster])
    assert table.value[[0, 2, 3]].tolist() == pytest.approx([expected] * 3)
    assert eoqlib.sensitivity(SHOP, {"growth": [75]}).value[0] == pytest.approx(expected)

    table = eoqlib.sensitivity(SHOP, percentages=[50]).set_index("parameter")
    assert table.value["growth"] == pytest.approx(expected) and "fresh_time" not in table.index
    steeper = SHOP.replace(deterioration_rate=lambda age: 0.6 * age)
    assert table.value["deterioration_rate"] == pytest.approx(eoqlib.solve(steeper).value)
    assert "from 0 to 1" in table.note["backlog_fraction"] and table.value.isna().sum() == 1


@pytest.mark.parametrize("name", ["smooth", "ramp", "step", "Weibull 0.5"])
def test_unequal_cycles(name):
    shop = SHOP.replace(**ROUGH[name])
    plan = eoqlib.free_schedule(shop)
    assert plan.value < eoqlib.solve(shop).value
    assert eoqlib.simulate(shop, schedule=plan).value == pytest.approx(plan.value, rel=1e-7)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand": lambda t: 100 - 50 * t}, r"demand\(t=2\.00\d*\) must be .* 0 or more, not -0"),
        ({"demand": lambda t: math.log(t - 1)}, r"demand\(t=.*\) raised ValueError"),
        ({"demand": lambda t: math.nan if t > 2.5 else 1}, r"demand\(t=2\.5.*not nan"),
        ({"demand": lambda t: None}, "not None"),
        ({"demand": lambda t: "100"}, "not '100'"),
        ({"demand": lambda t: (t, 1)}, r"not \("),
        ({"demand": lambda t: (t - 1) ** 0.5}, r"j\)"),
        ({"holding_cost": lambda growth: -growth}, r"holding_cost\(growth=50\) must be"),
        ({"backlog_fraction": lambda wait: 0.5 + wait}, r"backlog_fraction\(wait=0\.5.* 0 to 1"),
        ({"backlog_fraction": lambda t: 1}, "asks for 't'.* may be named wait, growth"),
        ({"demand": lambda x: 1}, "asks for 'x'.* may be named t, age, growth"),
        ({"demand": lambda *t: 1}, "must name its arguments"),
        ({"demand": lambda t: random.random()}, "demand cannot be integrated"),
        ({"deterioration_rate": lambda age: 1 / age}, "deterioration_rate cannot .* age = 0"),
        ({"deterioration_rate": lambda age: age**-0.995}, "deterioration_rate cannot"),
        ({"demand": -1}, "demand must be .* or a function of t and age, not -1"),
        ({"unit_cost": lambda t: 1}, "unit_cost must be a finite number"),
        ({"shortage_cost": math.inf}, "shortage_cost=None"),
        ({"closing_order": 1}, "True or False"),
        ({"parameters": {"growth": 1, "age": 2}}, "cannot have the name 'age'"),
        ({"growth": math.nan}, "growth must be a finite number"),
        ({"grwoth": 1}, "Did you mean 'growth'"),
    ],
)
def test_a_bad_rule_is_refused_by_name(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        SHOP.replace(**change)


def test_no_shortage_means_k_is_1():
    assert eoqlib.solve(PLAIN).k == 1 and eoqlib.simulate(PLAIN, 3).value == pytest.approx(810)
    for call in (
        PLAIN.value,
        lambda n, k: eoqlib.solve(PLAIN, n, k),
        lambda n, k: eoqlib.simulate(PLAIN, n, k),
    ):
        with pytest.raises(ValueError, match=r"k must be 1, not 0\.5, because .* no shortage"):
            call(3, 0.5)


def test_extremes_get_an_answer_or_a_reason():
    rotting = SHOP.replace(deterioration_rate=2000, shortage_cost=None, order_cost=5, demand=100)
    with pytest.raises(ValueError, match="overflows"):
        rotting.value(1, 1)
    assert eoqlib.solve(rotting).n > 1000
    with pytest.raises(ValueError, match="limit of 10,000"):
        eoqlib.solve(SHOP.replace(order_cost=1e-9))
    assert pickle.loads(pickle.dumps(PLAIN)) in {PLAIN}
    assert "function of t, growth" in SHOP._repr_html_()


def test_stock_that_nobody_demands_cannot_overflow():
    brief = PLAIN.replace(demand=lambda age: 100 if age < 1 else 0, deterioration_rate=0.5)
    bought = 200 * math.expm1(0.5)
    held = (bought - 100) / 0.5
    assert brief.replace(horizon=2000).value(1, 1) == pytest.approx(70 + bought + 2 * held)


@pytest.mark.parametrize(
    "job",
    [
        eoqlib.solve,
        eoqlib.free_schedule,
        lambda model: model.value(3, 1),
        lambda model: model.replace(order_cost=5),
        lambda model: eoqlib.solve_all([model]),
        lambda model: eoqlib.simulate(model, 3, 1),
    ],
)
def test_a_function_that_changes_behind_the_model_s_back_is_refused(job):
    x = 1
    rules = [lambda: 100 * x, lambda t: 100 + x * t, lambda t: 900 if x < t < x + 0.002 else 100]
    models = [PLAIN.replace(demand=rule) for rule in rules]
    x = 2
    for model in models:
        with pytest.raises(ValueError, match=r"demand no longer gives.* parameters"):
            job(model)
    assert models[0].replace(demand=rules[0]).value(1, 1) == pytest.approx(70 + 600 + 1800)


def test_a_rate_that_starts_late_and_infinite_is_pointed_to_fresh_time():
    def late(age, shape):
        return 0.05 * (age - 0.2) ** (shape - 1) if age > 0.2 else 0

    with pytest.raises(ValueError, match="fresh_time"):
        eoqlib.solve(PLAIN.replace(deterioration_rate=late, parameters={"shape": 0.3}))
    shop = PLAIN.replace(deterioration_rate=late, parameters={"shape": 0.5})
    told = shop.replace(fresh_time=0.2)
    assert told.value(3, 1) == pytest.approx(eoqlib.simulate(told, 3, 1).value)
    assert shop.value(3, 1) == pytest.approx(told.value(3, 1))


def test_one_changed_entry_of_a_long_table_is_noticed():
    sales = np.random.default_rng(0).uniform(50, 150, 365)
    shop = PLAIN.replace(horizon=365, demand=lambda t: sales[int(t)])
    assert shop.breakdown(7, 1)["purchases"] == pytest.approx(sales.sum(), rel=1e-10)
    sales[200] = 0
    with pytest.raises(ValueError, match="demand no longer gives"):
        shop.value(7, 1)
