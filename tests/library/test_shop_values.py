"""A real shop's terms against known values, outside examples and closed forms."""

import dataclasses
import inspect
import math
import pickle

import known_shops
import numpy as np
import pytest
from known_shops import BREAKS, CREDIT, IMPATIENT, RENTED, VALUES

import eoqlib
from eoqlib import Custom
from eoqlib.models import parameter, record

BASE = Custom(**known_shops.BASE)


def steady(**keywords):
    return eoqlib.solve_steady(Custom(horizon=1, **keywords))


@pytest.mark.parametrize(("terms", "value"), VALUES)
def test_values_from_solving_the_differential_equations(terms, value):
    model = BASE.replace(**terms)
    assert model.value(4, 0.8) == pytest.approx(value, abs=5e-5)
    assert model.maximise == ("price" in terms)


def test_the_parts_and_their_signs():
    cost = BASE.replace(**CREDIT, shelf_life=1, closing_order=True)
    costs, profits = cost.breakdown(4, 0.8), cost.replace(price=9).breakdown(4, 0.8)
    assert list(costs) == [*BASE.breakdown(4, 0.8), "interest_earned", "interest_charged"]
    assert {name for name, x in costs.items() if x < 0} == {"interest_earned"}
    assert {name for name, x in profits.items() if x > 0} == {"sales", "interest_earned"}
    assert profits["ordering"] == -costs["ordering"]
    assert profits["interest_earned"] == pytest.approx(-9 / 4 * costs["interest_earned"])


def test_stockpyl_s_examples():
    bulk = {"order_cost": 8, "demand": 1300, "holding_cost": 0, "carrying_rate": 0.3}
    bulk |= {"unit_cost": 0.75, "price_breaks": {400: 0.72, 800: 0.68}}
    best = steady(**bulk)
    assert best.order_quantity == 800 <= 1300 * best.cycle_length
    assert best.cost_rate == pytest.approx(978.60, rel=1e-10)
    best = steady(**bulk, incremental=True)
    assert (best.order_quantity, best.cost_rate) == pytest.approx((304.04678, 1043.41053))
    best = steady(order_cost=4, holding_cost=0.08, demand=80, production_rate=110)
    assert (best.order_quantity, best.cost_rate) == pytest.approx((171.2697677, 3.7367949))


def test_inventorymodel_s_example():
    best = steady(
        order_cost=600, holding_cost=9.6, shortage_cost=100, demand=500, production_rate=600
    )
    assert (best.order_quantity, best.cost_rate) == pytest.approx((641.0928, 935.9019))


def test_the_example_of_wang_and_others_at_its_printed_price():
    best = steady(
        order_cost=100, unit_cost=4, holding_cost=0.02, deterioration_rate=0.05, price=8.2112,
        demand=lambda price, age: (120 - 10 * price) * math.exp(-0.05 * age),
    )  # fmt: skip
    assert (best.cycle_length, best.order_quantity) == pytest.approx((3.7238, 141.0897), rel=2e-5)
    assert best.profit_rate == -best.cost_rate == pytest.approx(104.12687, abs=1e-5)


@pytest.mark.parametrize("shortage_cost", [None, 7])
@pytest.mark.parametrize("rate", [310, 900, 1e7])
def test_the_production_lot(rate, shortage_cost):
    best = steady(
        order_cost=50, demand=300, holding_cost=2, unit_cost=3,
        production_rate=rate, shortage_cost=shortage_cost,
    )  # fmt: skip
    share = shortage_cost / (shortage_cost + 2) if shortage_cost else 1
    holding = 2 * (1 - 300 / rate) * share
    assert best.order_quantity == pytest.approx(math.sqrt(2 * 50 * 300 / holding))
    assert best.cost_rate == pytest.approx(900 + math.sqrt(2 * 50 * 300 * holding), rel=1e-11)
    assert best.k == pytest.approx(share)


@pytest.mark.parametrize(("M", "ends_in_time"), [(0.05, False), (0.6, True)])
def test_the_credit_model_in_both_cases(M, ends_in_time):
    A, D, h, c, earned, charged = 50, 300, 2, 10, 0.08, 0.15
    best = steady(
        order_cost=A, demand=D, holding_cost=h, unit_cost=c,
        credit_period=M, interest_earned=earned, interest_charged=charged,
    )  # fmt: skip
    if ends_in_time:
        T = math.sqrt(2 * A / (D * (h + c * earned)))
        interest = -c * earned * D * (M - T / 2)
    else:
        T = math.sqrt((2 * A + D * c * M**2 * (charged - earned)) / (D * (h + c * charged)))
        interest = c * D * (charged * (T - M) ** 2 - earned * M**2) / (2 * T)
    assert (T < M) == ends_in_time and best.cycle_length == pytest.approx(T)
    assert best.cost_rate == pytest.approx(A / T + c * D + h * D * T / 2 + interest, rel=1e-11)


def test_digits_survive_where_nearly_all_the_stock_would_spoil():
    rotting = Custom(horizon=200, order_cost=1, demand=10, holding_cost=1, deterioration_rate=1)
    # The machine holds 20 units, and they last for log 3 once it stops.
    made = 30 * (200 - math.log(3))
    assert rotting.replace(production_rate=30).value(1, 1) == pytest.approx(1 + made - 2000)
    # The own store's 50 units all spoil, and the rented one meets all the demand.
    two = rotting.replace(own_capacity=50, rented_deterioration_rate=0)
    assert two.value(1, 1) == pytest.approx(1 + 50 + 10 * 200**2 / 2)


def test_spoiling_need_not_be_defined_beyond_the_shelf_life():
    def milk(spoiling):
        return Custom(
            horizon=60, order_cost=90, unit_cost=1, demand=40, holding_cost=0.01, shortage_cost=1,
            shelf_life=7, deterioration_rate=spoiling,
        )  # fmt: skip

    short, whole = milk(lambda age: 0.1 / (8 - age)), milk(lambda age: 0.1 / max(8 - age, 1))
    assert eoqlib.solve(short).value == pytest.approx(eoqlib.solve(whole).value)
    assert eoqlib.solve_steady(short).cost_rate == pytest.approx(
        eoqlib.solve_steady(whole).cost_rate
    )


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"production_rate": 400, **IMPATIENT}, "production_rate together with backlog_fraction"),
        ({"production_rate": 400, **CREDIT}, "production_rate together with credit_period"),
        ({"production_rate": 400, **BREAKS}, "production_rate together with price_breaks"),
        ({"production_rate": 400, **RENTED}, "production_rate together with own_capacity"),
        ({"stock_sensitivity": 0.1, **RENTED}, "own_capacity together with stock_sensitivity"),
        ({"production_rate": 249}, "cannot meet demand: production_rate is 249, .* reaches 249.9"),
        ({"production_rate": 100, "demand": 100}, "cannot meet demand"),
        ({"min_order": 9, "max_order": 8}, "min_order=9 and max_order=8 conflict"),
        ({"price_breaks": {10: 3, 20: 3.5}}, "from 3 to 3.5 at a lot of 20"),
        ({"price_breaks": {0: 3}}, "unit_cost applies below the first"),
        ({"price_breaks": {10: math.nan}}, "each cost in price_breaks"),
        ({"price_breaks": [(10, 3)]}, "must map break quantities"),
        ({"shelf_life": 0}, "shelf_life must be a finite number above 0"),
        ({"price": -1}, "price must be"),
        ({"incremental": 1}, "True or False"),
        (RENTED | {"rented_holding_cost": lambda t: 1 - t}, r"rented_holding_cost\(t=1"),
    ],
)
def test_refusals(terms, message):
    with pytest.raises((TypeError, ValueError), match=message):
        BASE.replace(**terms)


@pytest.mark.parametrize(
    "terms",
    [
        {"credit_period": 1},
        {"interest_earned": 1},
        {"incremental": True},
        {"rented_holding_cost": 1},
    ],
)
def test_a_term_that_does_nothing_alone_gets_a_warning(terms):
    with pytest.warns(UserWarning, match=f"{next(iter(terms))} has no effect without"):
        BASE.replace(**terms)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["price", "shelf_life", "carrying_rate", "credit_period"])
def test_a_released_program_may_use_a_new_name_for_its_own_number(name):
    expected = BASE.replace(demand=90).value(4, 0.8)
    older = BASE.replace(demand=eval(f"lambda {name}: 100 - {name}"), parameters={name: 0.01})
    assert older.replace(**{name: 10}).value(4, 0.8) == expected
    assert (
        eoqlib.sensitivity(older, {name: [10]}).value[0]
        == eoqlib.solve(BASE.replace(demand=90)).value
    )
    by_default = BASE.replace(demand=eval(f"lambda t, {name}=10: 100 - {name}"))
    assert by_default.value(4, 0.8) == pytest.approx(expected)
    with pytest.raises(ValueError, match=f"{name} is given both"):
        Custom(**older.__getstate__() | {name: 5})


def test_a_released_subclass_keeps_its_own_price():
    with pytest.warns(UserWarning, match="Priced defines its own price"):

        @record
        class Priced(Custom):
            price: float = parameter("v", "for the demand alone", "money/unit")

    own = Priced(**BASE.__getstate__() | {"price": 10, "demand": lambda price: 100 - price})
    assert own.value(4, 0.8) == BASE.replace(demand=90).value(4, 0.8) and not own.maximise


def test_a_model_with_breaks_is_frozen_and_shows_only_the_terms_in_use():
    breaks = {np.int64(50): 3}
    model = BASE.replace(demand=100, deterioration_rate=0, price_breaks=breaks)
    breaks[50] = 1
    assert model.price_breaks == {50: 3} and pickle.loads(pickle.dumps(model)) in {model}
    assert "price_breaks" in model._repr_html_() and "shelf_life" not in model._repr_html_()


def test_a_term_is_a_keyword_and_an_attribute_like_any_other():
    model = dataclasses.replace(BASE.replace(price=9), shelf_life=2)
    assert (model.price, model.shelf_life, BASE.price) == (9, 2, None)
    assert model != BASE and model.replace(price=None, shelf_life=None) == BASE
    assert inspect.signature(Custom).parameters["credit_period"].default == 0
    assert "_terms" not in inspect.signature(Custom).parameters and "price :" in Custom.__doc__
    assert not hasattr(model, "prize") and "price" in dir(model)


def test_a_repr_shows_what_was_given():
    text = "Custom(horizon=3.0, order_cost=7.0, demand=9.0, holding_cost=1.5, max_order=8.0)"
    assert repr(eval(text)) == text
