"""What a reader's functions are given. Each case gives what was meant, or a warning."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import interpolate

import eoqlib

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
BASE = {"horizon": 12, "order_cost": 50, "holding_cost": 0.2, "demand": 80}
growth = 3


def shop(**keywords):
    return eoqlib.Custom(**BASE | keywords)


def cost(model):
    return model.value(4, 1)


def rising(t, growth):
    return 80 + growth * t


def test_a_parameter_that_no_function_takes_is_named_wherever_it_is_changed():
    with pytest.warns(UserWarning, match="'growth' in parameters has no effect") as caught:
        model = shop(demand=lambda t: 80 + 3 * t, parameters={"growth": 3})
    assert caught[0].filename == __file__
    for change in (lambda: model.replace(growth=30), lambda: eoqlib.sensitivity(model, "growth")):
        with pytest.warns(UserWarning, match="'growth' in parameters has no effect") as caught:
            change()
        assert caught[0].filename == __file__


def test_a_misspelt_parameter():
    with pytest.warns(UserWarning, match="'grwoth' in parameters has no effect.* mean 'growth'"):
        shop(demand=lambda t, growth=3: 80 + growth * t, parameters={"grwoth": 30})


def test_a_function_that_reads_the_name_from_outside():
    with pytest.warns(UserWarning, match="demand reads a variable growth from outside"):
        shop(
            demand=lambda t: 80 + growth * t,
            holding_cost=lambda growth: growth / 10,
            parameters={"growth": 3},
        )
    unit_cost = 4
    model = shop(unit_cost=unit_cost, holding_cost=lambda: 0.1 * unit_cost)
    with pytest.warns(UserWarning, match="holding_cost reads a variable unit_cost from outside"):
        model.replace(unit_cost=8)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"demand": lambda time=0: 100 + 50 * time}, "demand's argument time .* t for the date"),
        ({"demand": lambda x=0: 100 + 50 * x}, "demand's argument x always keeps its default"),
        ({"demand": lambda age, time=0: 100 + age + time}, "argument time always keeps"),
        ({"demand": lambda order_cost, day=0: order_cost + day}, "argument day always keeps"),
        ({"demand": lambda age, date=0: 100 + age + date}, "argument date always keeps"),
        ({"holding_cost": lambda unit_cost: 0.2 * unit_cost}, "model's unit_cost, which is 0"),
        ({"demand": lambda t, wait=0: 100 + t + wait}, "argument wait always keeps"),
        ({"shortage_cost": 1, "backlog_fraction": lambda w=0: 1 / (1 + w)}, "name it wait for"),
        ({"backlog_fraction": 0.5}, "backlog_fraction has no effect without shortage_cost"),
        ({"backlog_fraction": lambda wait: 0.5}, "backlog_fraction has no effect"),
        ({"lost_sale_cost": 3}, "lost_sale_cost has no effect without shortage_cost and backlog"),
        ({"lost_sale_cost": 3, "shortage_cost": 1}, "no effect without backlog_fraction"),
        ({"fresh_time": 0.1}, "fresh_time has no effect without deterioration_rate"),
        ({"disposal_cost": 1}, "disposal_cost has no effect without deterioration_rate"),
    ],
)
def test_what_has_no_effect_is_named(keywords, message):
    for make in (shop, shop().replace):
        with pytest.warns(UserWarning, match=message):
            make(**keywords)


def warned(message, make=shop, **keywords):
    """A model that gets exactly one warning."""
    with pytest.warns(UserWarning, match=message) as caught:
        model = make(**keywords)
    assert len(caught) == 1
    return model


def test_a_value_bound_by_partial_yields_only_to_parameters_and_time():
    expected = cost(shop(demand=lambda t: 80 + 7 * t))
    assert cost(shop(demand=partial(rising, growth=7))) == pytest.approx(expected)
    clash = "given the value in parameters, and not the 3 from functools.partial"
    model = warned(clash, demand=partial(rising, growth=3), parameters={"growth": 3})
    assert cost(warned(clash, model.replace, growth=7)) == pytest.approx(expected)
    model = warned("given the date", demand=partial(rising, t=2), parameters={"growth": 7})
    assert cost(model) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keywords", "released"),
    [
        ({"demand": lambda t, horizon=52: 100 + 50 * t / horizon}, 554.62),
        ({"demand": partial(lambda t, horizon: 100 + 50 * t / horizon, horizon=52)}, 554.62),
        ({"demand": 100, "holding_cost": lambda t, demand=5: 0.02 * demand}, 380),
    ],
)
def test_an_argument_s_own_value_outranks_a_keyword(keywords, released):
    model = warned("keeps .* and is not given the model's", **keywords)
    assert eoqlib.solve(model).value == pytest.approx(released, abs=0.005)


def test_a_keyword_at_its_default_is_like_any_other():
    def demand(t, net_discount_rate=0.5):
        return 100 + net_discount_rate * t

    models = [warned("keeps its default", demand=demand, net_discount_rate=R) for R in (0, 1e-9)]
    assert cost(models[0]) == pytest.approx(cost(models[1]))


def helper(t):
    return 80 + growth * t


class Forecast:
    def at(self, t):
        return helper(t)

    def __call__(self, t):
        return sum(growth * x for x in (1, t))


@pytest.mark.parametrize("demand", [helper, lambda t: helper(t), Forecast().at, Forecast()])
def test_an_outside_variable_is_found_through_helpers_and_gets_one_warning(demand):
    warned("reads a variable growth from outside", demand=demand, parameters={"growth": 3})


def test_an_outside_variable_that_disagrees_with_a_keyword():
    unit_cost = 4
    warned("reads a variable unit_cost", unit_cost=8, holding_cost=lambda: 0.1 * unit_cost)


def test_a_misspelt_argument():
    warned("meant the model's unit_cost", holding_cost=lambda t, unit_cots=1: unit_cots)
    with pytest.raises(ValueError, match=r"asks for 'growth'.* same as 'grwoth'"):
        shop(demand=rising, parameters={"grwoth": 30})


def test_every_argument_that_may_be_time_is_named():
    warned("arguments base and m always", demand=lambda base=100, m=0: base + 50 * m)


def test_a_function_cannot_ask_for_another():
    with pytest.raises(ValueError, match=r"demand is a function.* call that function yourself"):
        shop(demand=helper, holding_cost=lambda t, demand: demand / 400)


def test_one_name_with_two_possible_meanings():
    with pytest.warns(UserWarning, match="holding_cost's argument a .* demand also takes.* 0.2"):
        shop(demand=lambda a: a, holding_cost=lambda age, a=0.2: a, parameters={"a": 80})


def test_a_function_may_ask_for_any_keyword_that_is_a_number():
    model = shop(unit_cost=4, holding_cost=lambda unit_cost, demand: unit_cost * demand / 1600)
    assert cost(model) == pytest.approx(cost(shop(unit_cost=4)))
    dearer = shop(unit_cost=8, holding_cost=0.4)
    assert cost(model.replace(unit_cost=8)) == pytest.approx(cost(dearer))
    assert eoqlib.sensitivity(model, "unit_cost", [100]).n[0] == eoqlib.solve(dearer).n
    with pytest.raises(ValueError, match="asks for 'shortage_cost'"):  # it is None
        shop(holding_cost=lambda shortage_cost: 1)


@pytest.mark.parametrize(
    "keywords",
    [
        {"demand": lambda t, growth=3: 80 + growth * t},
        {"demand": lambda t, demand0=80: demand0 + 3 * t},
        {"demand": lambda t, growth=1: 80 + growth * t, "parameters": {"growth": 3}},
        {"demand": lambda t, horizon: 80 + 36 * t / horizon},
        {"demand": lambda t, order_cost=(80, 3): order_cost[0] + order_cost[1] * t},
        {"demand": lambda t, fresh_time: 80 + fresh_time * t, "fresh_time": 3},
        {
            "demand": lambda t, a=1: 80 + a * t,
            "holding_cost": lambda a=1: a / 15,
            "parameters": {"a": 3},
        },
    ],
)
def test_clear_input_gets_no_warning(keywords):
    assert cost(shop(**keywords)) == pytest.approx(cost(shop(demand=lambda t: 80 + 3 * t)))


def test_a_number_that_is_written_out_is_meant():
    assert cost(shop(deterioration_rate=0, disposal_cost=3).replace(horizon=12)) == cost(shop())
    model = shop(shortage_cost=1, backlog_fraction=0.5)
    assert cost(model.replace(backlog_fraction=1, lost_sale_cost=2)) == cost(shop())


def test_a_parameter_that_is_left_behind_gets_no_warning():
    assert cost(shop(demand=rising, parameters={"growth": 3}).replace(demand=80)) == cost(shop())


def test_forbidding_shortage_in_a_copy_warns_as_it_does_in_a_new_model():
    model = shop(shortage_cost=1, backlog_fraction=0.5)
    copy = warned("backlog_fraction has no effect", model.replace, shortage_cost=None)
    assert eoqlib.solve(copy) == eoqlib.solve(shop())


def test_the_display_shows_what_each_function_takes_and_from_where():
    model = shop(
        unit_cost=4,
        demand=lambda t, growth, base=80, note="<b>": base + growth * t,
        holding_cost=partial(lambda unit_cost, share: share * unit_cost, share=0.05),
        parameters={"growth": 3},
    )
    rows = model._repr_html_().split("<table>")[-1].split("<tr>")[2:]
    assert [" ".join(re.sub("<.*?>", " ", row).replace("&#x27;", "'").split()) for row in rows] == [
        "demand t varies the date",
        "demand growth 3 parameters",
        "demand base 80 the function's own default",
        "demand note a str the function's own default",
        "holding_cost unit_cost 4 the model's keyword",
        "holding_cost share 0.05 functools.partial",
    ]


MONTHLY = pd.Series([77.0] * 12, index=range(1, 13))


def test_demand_that_is_looked_up_and_never_found():
    warned(r"demand is 0 nearly everywhere.*table\[int", demand=lambda t: MONTHLY.get(t, 0))
    assert cost(shop(demand=lambda t: 1000 * (5 < t < 5.03))) > cost(shop(demand=0))


@pytest.mark.parametrize("given", [MONTHLY, MONTHLY.get, list(MONTHLY), MONTHLY.to_numpy()])
def test_the_error_for_a_table_shows_a_lambda_that_works(given):
    with pytest.raises(TypeError, match=r"not a table.*table = list\(figures\)") as error:
        shop(demand=given)
    assert "77" not in str(error.value)
    model = shop(demand=eval(str(error.value).split("demand=")[1], {"table": list(MONTHLY)}))
    expected = eoqlib.solve(shop(demand=77))
    assert eoqlib.solve(model).value == pytest.approx(expected.value)


DATES, SALES = [0, 4, 8, 12], [80, 92, 104, 116]


@pytest.mark.parametrize(
    "f",
    [
        interpolate.interp1d(DATES, SALES),
        interpolate.CubicSpline(DATES, SALES),
        interpolate.PchipInterpolator(DATES, SALES),
        interpolate.Akima1DInterpolator(DATES, SALES),
        interpolate.make_interp_spline(DATES, SALES, k=1),
        interpolate.UnivariateSpline(DATES, SALES),
        np.poly1d([3, 80]),
        np.polynomial.Polynomial([80, 3]),
        np.vectorize(lambda *x: 80 + 3 * x[0]),
    ],
    ids=lambda f: type(f).__name__,
)
def test_the_error_for_an_interpolator_shows_a_lambda_that_works(f):
    with pytest.raises((ValueError, TypeError), match=type(f).__name__) as error:
        shop(demand=f)
    written = re.search(r"demand=(lambda t: f\(t\)) for the date", str(error.value))[1]
    model = shop(demand=eval(written, {"f": f}))
    assert cost(model) == pytest.approx(cost(shop(demand=lambda t: 80 + 3 * t)))


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("lead_time", "A lead time is not modelled.* place each order"),
        ("moq", ".*'min_order'"),
        ("expiry", ".*'shelf_life'"),
        ("storage_cost", ""),
        ("backorder_cost", "Did you mean 'shortage_cost'"),
        ("discount_rate", "Did you mean 'net_discount_rate'"),
        ("ordering_cost", "Did you mean 'order_cost'"),
        ("deterioration", "Did you mean 'deterioration_rate'"),
        ("leadtime", "A lead time is not modelled"),
        ("min_order_quantity", ".*'min_order'"),
        ("x", ""),
        ("K", ""),
        ("inflation", "This model takes net_discount_rate"),
        ("purchase_cost", "Did you mean 'unit_cost'"),
        ("initial_stock", "A plan starts and ends with no stock"),
        ("max_orders", "A policy is not part of a model"),
        ("n", "A policy is not part of a model"),
        ("deteriation_rate", "Did you mean 'deterioration_rate'"),
        ("Holding_cost", "Did you mean 'holding_cost'"),
        ("horizen", "Did you mean 'horizon'"),
    ],
)
def test_only_a_real_misspelling_gets_a_suggestion(name, hint):
    for make in (shop, shop().replace, eoqlib.example("uthayakumar-geetha-1").replace):
        with pytest.raises(TypeError, match=rf"no parameter '{name}'\. {hint or 'Its param'}"):
            make(**{name: 1})


@pytest.mark.parametrize(("period", "rate"), [(30, 0.07), (1 / 12, 7)])
def test_credit_in_the_wrong_unit_gets_a_warning(period, rate):
    with pytest.warns(UserWarning, match="same unit of time"):
        eoqlib.Custom(
            horizon=1,
            demand=1200,
            order_cost=100,
            unit_cost=10,
            holding_cost=2,
            credit_period=period,
            interest_earned=rate,
        )


@pytest.mark.filterwarnings("error")
def test_a_length_of_time_and_a_zero_that_is_written_get_no_warning():
    plain = cost(shop(holding_cost=lambda age: age / 365))
    assert cost(shop(holding_cost=lambda age, year=365: age / year)) == plain
    assert cost(shop(holding_cost=lambda age, unit_cost: age / 365, unit_cost=0)) == plain
