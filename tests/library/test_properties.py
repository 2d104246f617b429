"""What must hold for every model, whatever its parameters."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from strategies import MODELS, between, share, spread

import eoqlib
from eoqlib._solver.lower_bounds import lower_bound
from eoqlib.models._parameters import declared

every_model = pytest.mark.parametrize("models", MODELS.values(), ids=MODELS)


def turnover(model, n, k):
    """The size of the cash flows. A profit can be near zero when they are not."""
    return sum(abs(part) for part in model.breakdown(n, k).values())


def loss(model, value):
    return -value if model.maximise else value


def solved(model):
    try:
        return eoqlib.solve(model)
    except ValueError as error:
        assert "beyond the limit" in str(error)
        reject()


@every_model
@given(data=st.data(), n=st.integers(1, 40), k=share)
def test_simulation_agrees_part_by_part_and_units_balance(models, data, n, k):
    model = data.draw(models)
    run = eoqlib.simulate(model, n, k)
    booked = run.cash_flows.groupby("kind").present_value.sum()
    tolerance = 1e-8 * turnover(model, n, k)
    assert run.value == pytest.approx(model.value(n, k), abs=tolerance)
    for name, part in model.breakdown(n, k).items():
        assert booked.get(name, 0) == pytest.approx(part, abs=tolerance)
    assert run.bought == pytest.approx(run.sold + run.deteriorated, rel=1e-8)


@every_model
@settings(max_examples=settings().max_examples // 4)
@given(data=st.data(), n=st.integers(2, 12), k=between(0.1, 0.9))
def test_the_lot_is_what_the_simulator_buys_for_the_first_cycle(models, data, n, k):
    model = data.draw(models)
    flows = eoqlib.simulate(model, n, k).cash_flows.query("cycle == 1 and kind == 'purchases'")
    assert eoqlib.solve(model, n, k).order_quantity == pytest.approx(flows.quantity.sum(), rel=1e-7)


@every_model
@given(data=st.data())
def test_no_dense_grid_beats_solve(models, data):
    model = data.draw(models)
    best = solved(model)
    n = np.unique(np.r_[1:40, np.geomspace(40, 600, 20), best.n + np.arange(-3, 4)].astype(int))
    grid = model.value(n[n > 0, None], np.linspace(0, 1, 101))
    near = model.value(best.n, np.clip(best.k + np.outer([-1, 1], np.logspace(-8, 0, 33)), 0, 1))
    tolerance = 1e-10 * turnover(model, best.n, best.k)
    assert best.value == pytest.approx(model.value(best.n, best.k), abs=tolerance)
    assert loss(model, best.value) <= loss(model, np.append(grid, near)).min() + tolerance


@every_model
@given(data=st.data(), n=st.integers(1, 12))
def test_no_dense_grid_beats_solve_at_a_fixed_n(models, data, n):
    model = data.draw(models)
    best = eoqlib.solve(model, n=n)
    grid = loss(model, model.value(n, np.linspace(0, 1, 2001)))
    assert loss(model, best.value) <= grid.min() + 1e-10 * turnover(model, n, best.k)


@every_model
@given(data=st.data(), n=spread(1, 3000).map(round))
def test_the_bound_on_n_never_exceeds_the_best_value(models, data, n):
    model = data.draw(models)
    best = eoqlib.solve(model, n=n)
    with np.errstate(all="ignore"):
        floor = lower_bound(model, *np.full((2, 1, 1), best.cycle_length)).item()
    assert floor <= loss(model, best.value) + 1e-12 * turnover(model, n, best.k)


@every_model
@given(data=st.data())
def test_a_higher_cost_never_helps(models, data):
    model = data.draw(models)
    dearer = [name for name in vars(model) if name.endswith(("_cost", "_charged", "carrying_rate"))]
    name = data.draw(st.sampled_from(dearer))
    before, after = (
        solved(model),
        solved(model.replace(**{name: getattr(model, name) * 1.3 + 0.01})),
    )
    tolerance = 1e-10 * turnover(model, before.n, before.k)
    assert loss(model, after.value) >= loss(model, before.value) - tolerance


def in_other_units(item, money, time):
    """Convert every parameter by the unit that it declares."""
    if isinstance(item, tuple):
        return [in_other_units(period, money, time) for period in item]
    changes = {}
    for name, spec in declared(type(item)).items():
        value = getattr(item, name)
        above, *below = spec.unit.split("/")
        factors = {"money": money, "time": time, "time²": time**2}
        factor = factors.get(above, 1) / np.prod([factors.get(unit, 1) for unit in below])
        plain = isinstance(value, float)
        changes[name] = value * factor if plain else in_other_units(value, money, time)
    return dataclasses.replace(item, **changes)


@every_model
@given(data=st.data(), money=spread(1e-3, 1e3), time=st.sampled_from([1, 12, 365, 0.1]))
def test_the_policy_does_not_depend_on_units(models, data, money, time):
    model = data.draw(models)
    best, other = solved(model), solved(in_other_units(model, money, time))
    tolerance = 1e-9 * turnover(model, best.n, best.k)
    assert other.value / money == pytest.approx(best.value, abs=tolerance)
    # Where policies tie, either is right: the other one must be as good in the first units.
    assert model.value(other.n, other.k) == pytest.approx(best.value, abs=tolerance)


@given(st.lists(st.one_of(*MODELS.values()), min_size=2, max_size=12))
def test_a_batch_gives_each_model_its_own_optimum(models):
    alone = [solved(model) for model in models]
    for model, best, row in zip(models, alone, eoqlib.solve_all(models).itertuples(), strict=True):
        tolerance = 1e-10 * turnover(model, best.n, best.k)
        assert row.value == pytest.approx(best.value, abs=tolerance)
        assert model.value(row.n, row.k) == pytest.approx(best.value, abs=tolerance)
