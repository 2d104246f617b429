"""What a reader's functions are given. Each case gives what was meant, or a warning."""

import re
from functools import partial

import numpy as np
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
    assert eoqlib.solve(model.replace(order_cost=5)).n > eoqlib.solve(model).n  # and only there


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


def test_a_value_bound_by_partial_is_kept():
    expected = cost(shop(demand=lambda t: 80 + 7 * t))
    assert cost(shop(demand=partial(rising, growth=7))) == pytest.approx(expected)
    with pytest.warns(UserWarning, match="keeps the value that functools.partial gave it"):
        model = shop(
            demand=partial(rising, growth=7),
            holding_cost=lambda growth: growth / 10,
            parameters={"growth": 2},
        )
    assert cost(model) == pytest.approx(expected)
    with pytest.warns(UserWarning, match="functools.partial"):
        doubled = eoqlib.sensitivity(model, "demand", [100]).value[0]
    assert doubled == pytest.approx(eoqlib.solve(shop(demand=lambda t: 160 + 14 * t)).value)
    frozen = shop(demand=partial(rising, t=2), parameters={"growth": 5})
    assert cost(frozen) == pytest.approx(cost(shop(demand=90)))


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


def test_a_keyword_s_name_with_a_default():
    def holding(unit_cost=2):
        return unit_cost / 10

    with pytest.warns(UserWarning, match="given the model's unit_cost, and not its default of 2"):
        model = shop(unit_cost=5, holding_cost=holding)
    assert cost(model) == pytest.approx(cost(shop(unit_cost=5, holding_cost=0.5)))
    with pytest.warns(UserWarning, match="keeps its default of 2, though the model's unit_cost"):
        assert cost(shop(holding_cost=holding)) == pytest.approx(cost(shop()))


@pytest.mark.parametrize(
    "keywords",
    [
        {"demand": lambda t, growth=3: 80 + growth * t},
        {"demand": lambda t, growth=1: 80 + growth * t, "parameters": {"growth": 3}},
        {"demand": lambda t, horizon=12: 80 + 36 * t / horizon},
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


def test_switching_something_off_gets_no_warning():
    model = shop(shortage_cost=1, backlog_fraction=0.5, lost_sale_cost=2)
    assert eoqlib.solve(model.replace(shortage_cost=None)) == eoqlib.solve(shop())


def test_a_number_that_is_written_out_is_meant():
    assert cost(shop(deterioration_rate=0, disposal_cost=3)) == cost(shop())
    model = shop(shortage_cost=1, backlog_fraction=0.5)
    assert cost(model.replace(backlog_fraction=1, lost_sale_cost=2)) == cost(shop())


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
        ("backorder_cost", ""),
        ("x", ""),
        ("deteriation_rate", "Did you mean 'deterioration_rate'"),
        ("Holding_cost", "Did you mean 'holding_cost'"),
        ("horizen", "Did you mean 'horizon'"),
    ],
)
def test_only_a_real_misspelling_gets_a_suggestion(name, hint):
    for make in (shop, shop().replace, eoqlib.example("uthayakumar-geetha-1").replace):
        with pytest.raises(TypeError, match=rf"no parameter '{name}'\. {hint or 'Its param'}"):
            make(**{name: 1})
