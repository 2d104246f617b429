"""sweep, solve_all and sensitivity."""

import dataclasses
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import eoqlib
from eoqlib.models._examples import EXAMPLES

shop = eoqlib.example("uthayakumar-geetha-1")


def test_sweep_keeps_the_order_asked_for():
    table = eoqlib.sweep(shop, [700, 3, 12, 3])
    assert table.n.tolist() == [700, 3, 12, 3]
    assert table.iloc[2].to_dict() == pytest.approx(dataclasses.asdict(eoqlib.solve(shop)))


def test_sweep_goes_to_twice_the_best_n_and_at_least_to_10():
    assert eoqlib.sweep(shop).n.tolist() == list(range(1, 25))
    assert len(eoqlib.sweep(eoqlib.example("mehta-shah"))) == 10


def test_empty_input_gives_empty_tables():
    assert eoqlib.solve_all([]).shape == eoqlib.sweep(shop, []).shape == (0, 5)
    assert eoqlib.sensitivity(shop, parameters=[]).empty


def test_solve_all_keeps_order_across_batches_and_kinds():
    models = [shop.replace(order_cost=20 + i) for i in range(600)]
    models[300] = eoqlib.example("rajoria")
    table = eoqlib.solve_all(models)
    for i in (0, 255, 256, 300, 599):
        assert table.iloc[i].to_dict() == pytest.approx(vars(eoqlib.solve(models[i])))


@pytest.mark.parametrize("model", EXAMPLES.values(), ids=EXAMPLES)
def test_sensitivity_equals_solving_each_change(model):
    table, base = eoqlib.sensitivity(model, percentages=[10]), eoqlib.solve(model).value
    assert table.parameter.tolist() == list(vars(model))
    for row in table.itertuples():
        best = eoqlib.solve(model.replace(**{row.parameter: row.parameter_value}))
        assert (row.n, row.note) == (best.n, "")
        assert row.value_change_percent == pytest.approx(100 * (best.value / base - 1), abs=1e-8)


def test_a_step_that_cannot_be_solved_keeps_its_row():
    table = eoqlib.sensitivity(shop, values={"order_cost": [-1, 1e-9, 500]})
    assert "above 0" in table.note[0] and "limit" in table.note[1]
    assert table.value.isna().tolist() == [True, True, False]
    assert table.change_percent[2] == 100


def test_a_percentage_moves_the_mean_of_inflation():
    table = eoqlib.sensitivity(eoqlib.example("stochastic-inflation-4.2.1"), "inflation", [50])
    assert table.parameter_value[0] == eoqlib.Normal(mean=0.12, variance=0.04)


def test_a_percentage_moves_the_mean_of_every_kind_of_rate_and_keeps_its_spread():
    def raised(inflation):
        trader = eoqlib.example("stochastic-inflation-4.2.1").replace(inflation=inflation)
        return eoqlib.sensitivity(trader, "inflation", [50]).parameter_value[0]

    assert vars(raised(eoqlib.Uniform(low=0.04, high=0.12))) == pytest.approx(
        {"low": 0.08, "high": 0.16}
    )
    assert raised(stats.gamma(4, scale=0.02)).mgf(2) == pytest.approx(np.exp(0.08) / 0.96**4)
    (period,) = raised([eoqlib.Regime(start=0, internal=0.1, external=0.04, internal_weight=0.3)])
    assert (period.internal, period.external, period.internal_weight) == (0.15, 0.06, 0.3)


def test_no_percentage_of_a_zero_base():
    trader = eoqlib.example("stochastic-inflation-4.2.1")
    table = eoqlib.sensitivity(trader.replace(credit_period=0), values={"credit_period": [0.1]})
    assert table.change_percent.isna().all() and table.n[0] == 16


def test_solve_all_keeps_labels():
    models = {"tea": shop, "rice": shop.replace(order_cost=100)}
    for given in (models, pd.Series(models)):
        assert eoqlib.solve_all(given).n.to_dict() == {"tea": 12, "rice": 19}
    shuffled = pd.Series(list(models.values()) * 2, index=[7, 0, 7, 1])
    assert eoqlib.solve_all(shuffled, errors="note").n.index.tolist() == [7, 0, 7, 1]


def test_every_failure_names_its_row():
    rajoria = eoqlib.example("rajoria")
    models = {"a": rajoria, "b": rajoria.replace(net_discount_rate=2e4), "c": rajoria}
    with pytest.raises(ValueError, match=r"models\['b'\]: a rate times"):
        eoqlib.solve_all(models)
    table = eoqlib.solve_all(models | {"d": np.nan, "e": shop.replace(order_cost=1e-9)}, "note")
    assert table.n.fillna(0).tolist() == [17, 0, 17, 0, 0]
    assert table.value.isna().tolist() == (table.note != "").tolist()
    assert "not nan" in table.note["d"] and "limit" in table.note["e"]

    table = eoqlib.sensitivity(rajoria, values={"net_discount_rate": [2e4, None, pd.NA, 0.2]})
    assert table.n.fillna(0).tolist() == [0, 0, 0, 17] and "not None" in table.note[1]


def test_values_in_place_of_parameters_are_used():
    for given in ({"order_cost": [100, 400]}, pd.DataFrame({"order_cost": [100, 400]})):
        assert eoqlib.sensitivity(shop, given).n.tolist() == [19, 9]
    with pytest.warns(UserWarning, match="percentages are ignored"):
        eoqlib.sensitivity(shop, {"order_cost": [100]}, [10])


@pytest.mark.parametrize("model", EXAMPLES.values(), ids=EXAMPLES)
@pytest.mark.parametrize("k", [0, 0.3, 1])
def test_the_best_n_at_a_fixed_k(model, k):
    best, values = eoqlib.solve(model, k=k), model.value(np.arange(1, 601), k)
    assert best.n == 1 + (values.argmax() if model.maximise else values.argmin())
    assert best.value == pytest.approx(values[best.n - 1]) and (best.k == k or best.n == 1)
    assert vars(eoqlib.solve(model, best.n, k)) == pytest.approx(vars(best))


@pytest.mark.parametrize("name", ["rajoria", "stochastic-inflation-4.3.1"])
def test_a_large_grid_takes_little_memory_in_either_form(name):
    model, n, k = EXAMPLES[name], np.arange(1200, 0, -1), np.linspace(0, 1, 251)
    tracemalloc.start()
    grid = model.value(n[:, None], k)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 25 * grid.nbytes
    assert np.allclose(model.value(*np.meshgrid(n, k)), grid.T, rtol=1e-10)
    assert grid[-7, 100] == pytest.approx(model.value(7, 0.4), rel=1e-10)


def test_a_smaller_loss_is_a_rise_in_profit():
    trader = eoqlib.example("stochastic-inflation-4.2.1").replace(price=15)
    base, row = eoqlib.solve(trader).value, eoqlib.sensitivity(trader, "price", [10]).iloc[0]
    assert base < row.value < 0
    assert row.value_change_percent == pytest.approx(100 * (row.value - base) / -base)
