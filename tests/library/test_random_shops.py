"""What must hold for any mixture of Custom's keywords, with simulate as the judge."""

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from strategies import between, shops

import eoqlib

pytestmark = pytest.mark.slow

LIMITS = ("shelf_life", "min_order", "max_order")


def examples(times_the_usual):
    return settings(max_examples=round(times_the_usual * settings.default.max_examples))


def without_limits(keywords):
    return eoqlib.Custom(**{name: x for name, x in keywords.items() if name not in LIMITS})


def unless_limited(function, *arguments):
    """The result, or None if it is refused in the name of a limit."""
    try:
        return function(*arguments)
    except ValueError as error:
        if not any(name in str(error) for name in LIMITS):
            raise
        return None


def allowed_values(keywords, n, near_k):
    """The values of those policies on a grid that keep the limits. It is finest near one k."""
    near = np.clip(near_k + np.outer([-1, 1], np.logspace(-6, -2, 9)), 0, 1)
    k = np.union1d(np.linspace(0, 1, 201), near) if "shortage_cost" in keywords else np.ones(1)
    is_allowed = eoqlib.Custom(**keywords)._is_feasible(n[:, None], k)
    return without_limits(keywords).value(n[:, None], k)[is_allowed]


def turnover(run):
    """The size of the cash flows. A profit can be near zero when they are not."""
    return run.cash_flows.present_value.abs().sum()


def loss(model, value):
    return -value if model.maximise else value


@examples(times_the_usual=1)
@given(keywords=shops(), n=st.integers(1, 9), k=between(0.2, 1) | st.sampled_from([0, 1]))
def test_each_part_agrees_units_balance_and_both_routes_refuse_alike(keywords, n, k):
    model, k = eoqlib.Custom(**keywords), k if "shortage_cost" in keywords else 1
    run = unless_limited(eoqlib.simulate, model, n, k)
    assert (unless_limited(model.value, n, k) is None) == (run is None)
    if run is None:
        model = without_limits(keywords)
        run = eoqlib.simulate(model, n, k)
    parts, booked = model.breakdown(n, k), run.cash_flows.groupby("kind").present_value.sum()
    for name in {*parts, *booked.index}:
        close = pytest.approx(parts.get(name, 0), rel=1e-6, abs=1e-9 * turnover(run))
        assert booked.get(name, 0) == close, name
    assert run.bought == pytest.approx(run.sold + run.deteriorated, rel=1e-7)


@examples(times_the_usual=0.6)
@given(shops())
def test_solve_simulates_to_its_value_and_no_dense_grid_beats_it(keywords):
    model = eoqlib.Custom(**keywords)
    best = unless_limited(eoqlib.solve, model)
    values = allowed_values(keywords, np.arange(1, 31), best.k if best else 1)
    if best is None:
        assert not values.size
        return
    run = eoqlib.simulate(model, best.n, best.k)
    tolerance = 1e-7 * turnover(run)
    assert best.value == pytest.approx(run.value, abs=tolerance)
    assert (loss(model, values) >= loss(model, best.value) - tolerance).all()


@examples(times_the_usual=0.1)
@given(shops())
def test_a_free_schedule_keeps_the_limits_and_simulates_to_its_value(keywords):
    model = eoqlib.Custom(**keywords)
    equal = unless_limited(eoqlib.solve, model) or reject()
    plan = eoqlib.free_schedule(model)
    run = eoqlib.simulate(model, schedule=plan)  # which refuses a plan that breaks a limit
    assert plan.value == pytest.approx(run.value, abs=1e-7 * turnover(run))
    assert loss(model, plan.value) <= loss(model, equal.value)


def cost_rate(model, value):
    """The steady payment that is worth as much as a model's cycles, less its closing order."""
    R, H = model.net_discount_rate, model.horizon
    cost = loss(model, value) - model.closing_order * model.order_cost * np.exp(-R * H)
    return cost * (R / -np.expm1(-R * H) if R else 1 / H)


@examples(times_the_usual=0.4)
@given(shops(variables=["age"]))
def test_a_steady_cycle_simulates_to_its_cost_rate_and_no_dense_grid_beats_it(keywords):
    try:
        best = eoqlib.solve_steady(eoqlib.Custom(**keywords))
    except ValueError as error:
        assert any(cause in str(error) for cause in ["never to order", "still falling", *LIMITS])
        reject()
    alike = keywords | {"closing_order": "shortage_cost" in keywords}  # the last cycle too
    one = eoqlib.Custom(**alike | {"horizon": best.cycle_length})
    run = eoqlib.simulate(one, 1, best.k)
    tolerance = 1e-7 * turnover(run) / best.cycle_length
    assert best.cost_rate == pytest.approx(cost_rate(one, run.value), abs=tolerance)
    assert best.order_quantity == pytest.approx(run.bought, rel=1e-7)

    many = alike | {"horizon": 50 * best.cycle_length}
    n = np.unique(np.geomspace(6, 500, 200).astype(int))
    values = allowed_values(many, n, best.k)
    assert (cost_rate(eoqlib.Custom(**many), values) >= best.cost_rate - tolerance).all()
