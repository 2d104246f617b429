"""plan_orders, against known values, an exhaustive search, and a shop that follows its plans."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog, milp

from eoqlib import plan_orders
from eoqlib._solver import lot_sizing

MILK = pd.Series([17, 18, 19, 21, 26, 34, 30] * 2, pd.date_range("2027-01-04", periods=14))
COSTS = {"order_cost": 12, "holding_cost": 0.02, "unit_cost": 1.2}
SPOILS = {"deterioration_rate": lambda age: 0.01 * age, "net_discount_rate": 0.001}
PACKS = {"pack_size": 12, "min_order": 60, "initial_stock": 35}
EVERYTHING = SPOILS | PACKS | {"price_breaks": {150: 1.05}, "shelf_life": 7, "max_stock": 170}
EVERYTHING |= {"lead_time": 2, "initial_stock": 40, "delivery_days": ["Mon", "Wed", "Fri"]}


@pytest.mark.parametrize(
    ("terms", "value"),
    [
        ({}, 442.34),
        ({"shelf_life": 4}, 452.38),
        (SPOILS, 452.5916),
        ({"price_breaks": {150: 1.05}, "shelf_life": 6}, 409.46),
        (PACKS, 400.02),
        (EVERYTHING, 397.0287),
    ],
)
def test_values_from_a_separate_program(terms, value):
    plan = plan_orders(MILK, **COSTS, **terms)
    assert (plan.value, plan.gap) == (pytest.approx(value, abs=5e-5), 0)


def test_the_orders_are_dated():
    orders = plan_orders(MILK, **COSTS, **EVERYTHING).orders
    assert (orders.delivery_date - orders.order_date == pd.Timedelta(days=2)).all()
    assert set(orders.delivery_date.dt.day_name()) <= {"Monday", "Wednesday", "Friday"}
    assert orders.order_date.min() >= MILK.index[0]


def random_problem(seed, n):
    rng = np.random.default_rng(seed)
    u, slope = rng.uniform, rng.uniform(0, 0.3)
    terms = {"order_cost": u(0, 30, n), "holding_cost": u(0, 1, n), "unit_cost": u(2, 3, n)}
    options = {
        "price_breaks": {u(10, 30): 1.7},
        "net_discount_rate": u(-0.05, 0.2),
        "deterioration_rate": slope if seed % 2 else lambda age: slope * age,
        "shelf_life": int(rng.integers(1, 4)),
        "min_order": u(5, 20),
        "max_order": u(12, 35),
        "pack_size": u(8, 14),
        "max_stock": u(15, 40),
        "initial_stock": u(0, 25),
        "delivery_days": np.flatnonzero(u(size=n) < 0.75).tolist(),
        "lead_time": int(u() < 0.5),
    }
    chance = 0.1 if seed % 5 == 0 else 0.45
    terms |= {name: x for name, x in options.items() if u() < chance}
    return u(2, 12, n) * (u(size=n) < 0.85), terms


def read(terms, n):
    """The keywords with their defaults, and the share of a delivery that is left at each age."""
    none = {"price_breaks": {}, "shelf_life": n, "max_order": math.inf, "max_stock": 1e9}
    zero = "net_discount_rate deterioration_rate min_order pack_size initial_stock lead_time"
    p = SimpleNamespace(
        **dict.fromkeys(zero.split(), 0) | none | {"delivery_days": range(n)} | terms
    )
    rate, age = p.deterioration_rate, np.arange(n + 1)
    p.alive = np.exp(-age * (rate(age / 2) if callable(rate) else rate))  # the rate is linear
    p.worth = np.exp(-p.net_discount_rate * age[:-1])
    p.days = [t for t in p.delivery_days if t >= p.lead_time]
    p.price = lambda t, q: min(
        [p.unit_cost[t], *(c for b, c in p.price_breaks.items() if q >= b - 1e-7)]
    )
    return p


def exhaustive(demand, terms):
    """Try every set of orders, in every size or price tier, and share each out by an LP."""
    n = len(demand)
    p = read(terms, n)
    if p.pack_size:
        sizes = [(q, q) for q in p.pack_size * np.arange(1, 10) if p.min_order <= q <= p.max_order]
    else:
        sizes = [(max(b, p.min_order), p.max_order) for b in (0, *p.price_breaks)]
    choices = [
        [None, *(s for s in sizes if s[0] <= s[1])] if t in p.days else [None] for t in range(n)
    ]
    # The unknowns: what source i buys for period j, and then each source's quantity.
    arrives = [*range(n), 0]
    arcs = [(i, j) for i, t in enumerate(arrives) for j in range(t, min(t + p.shelf_life, n))]
    i, j = np.array(arcs).T
    since, t = np.array(arrives)[i], np.arange(n)[:, None]
    on_hand = np.where((since <= t) & (t <= j), p.alive[t - since], 0)
    holding = (p.holding_cost * p.worth) @ (on_hand * (t < j))
    sold = np.hstack([on_hand * (t == j), np.zeros((n, n + 1))])
    supply = np.hstack([i == np.arange(n + 1)[:, None], -np.eye(n + 1)])
    stock = np.hstack([on_hand * (i != t), np.eye(n, n + 1)])
    best = math.inf
    for orders in itertools.product(*choices):
        days = [t for t in range(n) if orders[t]]
        prices = (
            np.array([p.price(t, size[0]) if size else 0 for t, size in enumerate(orders)])
            * p.worth
        )
        fees = (p.order_cost * p.worth)[days].sum()
        if fees + sum(prices[t] * orders[t][0] for t in days) < best:
            bounds = (
                [(0, None)] * len(arcs) + [s or (0, 0) for s in orders] + [(0, p.initial_stock)]
            )
            limits = np.vstack([supply, stock[days]]), [0] * (n + 1) + [p.max_stock] * len(days)
            found = linprog([*holding, *prices, 0], *limits, sold, demand, bounds)
            best = min(best, fees + found.fun if found.success else math.inf)
    return best


@pytest.mark.filterwarnings("ignore:a break in price_breaks")
@pytest.mark.parametrize("seed", range(80))
def test_no_exhaustive_search_does_better(seed):
    n = 3 if "pack_size" in random_problem(seed, 4)[1] else 4
    demand, terms = random_problem(seed, n)
    if (best := exhaustive(demand, terms)) < math.inf:
        assert plan_orders(demand, **terms).value == pytest.approx(best, rel=1e-6, abs=1e-9)
    else:
        first = next(
            t for t in range(n) if exhaustive(demand * (np.arange(n) <= t), terms) == math.inf
        )
        with pytest.raises(ValueError, match=f"no plan can meet the demand in period {first},"):
            plan_orders(demand, **terms)


@pytest.mark.filterwarnings("ignore:a break in price_breaks")
@pytest.mark.parametrize("seed", range(60))
def test_a_shop_can_follow_the_plan_day_by_day(seed):
    demand, terms = random_problem(seed, 12)
    if "delivery_days" in terms or "lead_time" in terms:  # make most of them possible
        demand[:2] = 0
    p = read(terms, 12)
    try:
        plan = plan_orders(demand, **terms)
    except ValueError as error:
        assert any(name in str(error) for name in terms)
        return
    orders, stock = plan.orders.set_index("delivery_date"), plan.stock
    shelf, value = [[0, p.initial_stock]], 0
    before = stock.eval("closing + spoiled + sold - delivered")[0] + orders.surplus.get(0, 0)
    assert -1e-6 < before < p.initial_stock + 1e-6
    for t, day in stock.iterrows():
        if quantity := orders.quantity.get(t, 0):
            assert t in p.days and p.min_order - 1e-6 < quantity < p.max_order + 1e-6
            assert not p.pack_size or abs(math.remainder(quantity, p.pack_size)) < 1e-9
            assert before + quantity < p.max_stock + 1e-6
            assert orders.cost[t] == pytest.approx(
                p.order_cost[t] + p.price(t, quantity) * quantity
            )
            shelf.append([0, quantity - orders.surplus[t]])
        wanted = demand[t]
        for lot in shelf:  # sell the oldest first
            sold = min(lot[1], wanted) * (lot[0] < p.shelf_life)
            lot[:] = lot[0] + 1, (lot[1] - sold) * p.alive[lot[0] + 1] / p.alive[lot[0]]
            wanted -= sold
        assert wanted < 1e-6 and (day.sold, day.delivered) == (demand[t], quantity)
        left = before + quantity - orders.surplus.get(t, 0) - demand[t]
        assert left == pytest.approx(day.closing + day.spoiled, abs=1e-6)
        value += p.worth[t] * (orders.cost.get(t, 0) + p.holding_cost[t] * left)
        before = day.closing
    assert (value, before) == pytest.approx((plan.value, 0), abs=1e-6)


@pytest.mark.parametrize("rate", [0, 0.03])
def test_the_recursion_and_the_programme_agree_on_a_long_plan(rate):
    """At a rate of 0, the programme pools its old stock, and some of these orders last long."""
    rng = np.random.default_rng(0)
    demand = rng.uniform(0, 20, 200) * (np.arange(200) % 100 < 30)
    terms = {"order_cost": 900, "holding_cost": 0.01, "unit_cost": rng.uniform(1, 2, 200)}
    plain = plan_orders(demand, **terms, deterioration_rate=rate)
    limited = plan_orders(demand, **terms, deterioration_rate=rate, max_stock=1e4)
    pd.testing.assert_frame_equal(plain.stock, limited.stock, atol=1e-5)
    assert limited.value == pytest.approx(plain.value) and (rate or len(plain.orders) == 1)


@pytest.mark.parametrize(("units", "money"), [(1e-5, 1), (1e7, 1), (1, 1e-7), (1, 1e8)])
def test_the_units_of_measure_do_not_matter(units, money):
    costs = {"order_cost": 12 * money, "holding_cost": 0.02 * money / units}
    terms = {name: x * units for name, x in PACKS.items()} | {"unit_cost": 1.2 * money / units}
    assert plan_orders(MILK * units, **costs, **terms).value == pytest.approx(400.02 * money)


@pytest.mark.parametrize("sales", [1e3, 5e4, 1e6, 1e10])
def test_tiny_packs_change_almost_nothing(sales):
    demand = sales * np.random.default_rng(0).uniform(0.5, 1.5, 10)
    costs = {"order_cost": 1.2 * sales, "holding_cost": 0.1, "unit_cost": 1}
    loose, packed = plan_orders(demand, **costs), plan_orders(demand, **costs, pack_size=1)
    assert packed.value == pytest.approx(loose.value, rel=1e-6, abs=2 * len(loose.orders))
    assert (packed.orders.quantity % 1 == 0).all()
    steady = plan_orders([sales] * 14, order_cost=1.2 * sales, holding_cost=0.1, pack_size=1)
    assert steady.value == pytest.approx(6.2 * sales)


def test_a_warning_if_stock_is_thrown_away_because_more_is_free():
    with pytest.warns(UserWarning, match="Give a unit_cost"):
        plan_orders([10] * 14, order_cost=12, holding_cost=0.1, initial_stock=140)


def test_a_delivery_date_needs_no_time_of_day():
    plan = plan_orders(MILK.shift(9, freq="h"), **COSTS, delivery_days=["2027-01-04"])
    assert plan.orders.quantity.tolist() == [330]


def test_free_units_are_not_bought_without_need():
    with pytest.warns(UserWarning, match="throws stock away"):
        plan = plan_orders([5, 0, 7, 0], order_cost=0, holding_cost=1, pack_size=2, max_order=99)
    assert plan.orders[["quantity", "surplus"]].to_numpy().tolist() == [[6, 1], [8, 1]]


@pytest.mark.parametrize("terms", [{}, {"min_order": 5}, {"initial_stock": 9, "lead_time": 7}])
def test_nothing_is_ordered_if_nothing_sells(terms):
    plan = plan_orders([0, 0, 0], **COSTS, **terms)
    assert (plan.value, plan.gap, len(plan.orders), len(plan.stock)) == (0, 0, 0, 3)


def stopped_early(monkeypatch, **changes):
    """Make HiGHS's answer look as it does at its time limit, with no dependence on the clock."""

    def stopped(c, **problem):
        found = milp(c, **problem)
        if "options" in problem:
            assert 0 < problem["options"]["time_limit"] <= 900
            found.update(status=1, success=False, mip_dual_bound=0.9 * found.fun, **changes)
        return found

    monkeypatch.setattr(lot_sizing, "milp", stopped)


def test_the_time_limit_gives_the_gap_and_a_warning(monkeypatch):
    stopped_early(monkeypatch)
    with pytest.warns(UserWarning, match=r"time_limit=900 .* 10\.00% less"):
        assert plan_orders(MILK, **COSTS, shelf_life=4, time_limit=900).gap == pytest.approx(0.1)
    stopped_early(monkeypatch, x=None)
    with pytest.raises(ValueError, match="no plan was found within time_limit"):
        plan_orders(MILK, **COSTS, shelf_life=4, time_limit=900)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        (EVERYTHING | {"initial_stock": 35}, "Tue 2027-01-05, because of lead_time.*initial_stock"),
        (
            SPOILS | {"delivery_days": "Mon", "shelf_life": 5},
            "Sat 2027-01-09, .* shelf_life and delivery_days",
        ),
        (
            {"pack_size": 25, "min_order": 30, "max_order": 45, "shelf_life": 9},
            r"of pack_size and min_order and max_order\.",
        ),
        ({"max_stock": 30}, r"Sat 2027-01-09, because of max_stock\."),
        ({"delivery_days": ["Moon"]}, "'Moon'"),
        ({"delivery_days": [0, 3]}, "weekdays such as 'Mon'"),
        ({"delivery_days": ["04/01/2027"]}, "dates such as"),
        ({"shelf_life": 2.5}, "shelf_life must be a whole number"),
        ({"lead_time": -1}, "lead_time must be"),
        ({"holding_cost": [1, 2]}, "14 numbers, not 2"),
        ({"unit_cost": MILK.shift(1, freq="D")}, "same dates"),
        ({"order_cost": MILK.replace(21, np.nan)}, "order_cost on Thu 2027-01-07"),
        ({"price_breaks": {50: 1.3}}, "may not raise"),
        ({"deterioration_rate": lambda t: t}, "function of age"),
        ({"deterioration_rate": lambda age: 3 - age}, r"deterioration_rate\(age=3"),
        ({"deterioration_rate": lambda age: 1 / age}, "cannot be integrated"),
        ({"net_discount_rate": 50}, "rate for one period"),
    ],
)
def test_what_cannot_be_planned_is_named(terms, words):
    with pytest.raises((TypeError, ValueError), match=words):
        plan_orders(MILK, **COSTS | terms)


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        (MILK.drop("2027-01-07"), "no entry on Thu 2027-01-07"),
        (MILK.drop("2027-01-05"), "no entry on Tue 2027-01-05"),
        (MILK[MILK.index.day_of_week < 5], "no entry on Sat 2027-01-09"),
        (MILK.drop("2027-01-07").to_period("D"), "no entry in period 2027-01-07"),
        (pd.concat([MILK, MILK[3:4]]), "more than one entry on Thu 2027-01-07"),
        (MILK.replace(21, np.nan), "demand on Thu 2027-01-07 .* not nan"),
        (MILK.astype("Int64").replace(21, pd.NA), "demand on Thu 2027-01-07"),
        (MILK.replace(21, -1), "demand on Thu 2027-01-07 .* not -1"),
        (MILK.astype(str), "demand on Mon 2027-01-04 .* not '17'"),
        (MILK.set_axis(MILK.index.strftime("%d/%m/%Y")), "not '04/01/2027'"),
        (pd.Series(1, pd.to_datetime(["2027-01-01", "2027-02-01", "2027-04-01"])), "2027-03-01"),
        (pd.Series(1, [1, 2, 4]), "no entry in period 3"),
        ([1, None], "demand in period 1"),
        (MILK.to_frame(), "not a DataFrame"),
        ([], "1 to 5,000 periods"),
        ([1] * 5001, "1 to 5,000 periods"),
    ],
)
def test_bad_demand_is_refused_with_its_date(demand, words):
    with pytest.raises((TypeError, ValueError), match=words):
        plan_orders(demand, **COSTS)


@pytest.mark.parametrize(
    "dates",
    [
        MILK.index.date,
        MILK.index.strftime("%Y-%m-%d"),
        MILK.index.to_period(),
        pd.date_range("2027-03-20", periods=14, tz="Europe/London"),
        pd.date_range("2027-01-03", periods=14, freq="W"),
        pd.date_range("2027-01-01", periods=14, freq="MS"),
        pd.date_range("2027-01-31", periods=14, freq=pd.offsets.MonthEnd()),
        pd.date_range("2027-01-01", periods=14, freq="8h"),
        range(2001, 2015),
    ],
)
def test_any_evenly_spaced_dates_in_any_order(dates):
    demand, days = MILK.set_axis(dates), [dates[0], dates[8]]
    plan = plan_orders(demand[::-1], **COSTS, delivery_days=days)
    assert plan.orders.quantity.tolist() == [182, 148]


def test_a_problem_that_is_too_large_is_refused():
    with pytest.raises(ValueError, match=r"too large.*shelf_life"):
        plan_orders([1] * 3653, **COSTS, deterioration_rate=0.001, pack_size=2)


@pytest.mark.parametrize("limit", ["max_order", "max_stock"])
def test_a_break_out_of_reach_gets_a_warning(limit):
    with pytest.warns(UserWarning, match=f"no effect, because {limit}"):
        plan_orders(MILK, **COSTS, price_breaks={150: 1}, **{limit: 149})
