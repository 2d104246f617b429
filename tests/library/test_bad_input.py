"""Bad input gets an error that names its cause."""

import dataclasses
import pickle

import pytest

import eoqlib
from eoqlib import Normal, Regime, Uniform
from eoqlib.models._examples import EXAMPLES

shop, trader = eoqlib.example("uthayakumar-geetha-1"), eoqlib.example("stochastic-inflation-4.2.1")
SIGNED = ("inflation", "discount_rate", "demand_growth")


@pytest.mark.parametrize("model", EXAMPLES.values(), ids=EXAMPLES)
@pytest.mark.parametrize("bad", [float("nan"), float("inf"), "1", None, True, 1j, {}, -1])
def test_every_parameter_refuses(model, bad):
    for name in vars(model):
        if bad != -1 or not name.endswith(SIGNED):
            with pytest.raises((ValueError, TypeError), match=f"^{name} must be .*, not") as error:
                model.replace(**{name: bad})
            assert str(bad) in str(error.value)


def period(start):
    return Regime(start=start, internal=0.1, external=0.1, internal_weight=0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: shop.replace(order_cost=0), "order_cost must be a finite number above 0, not 0"),
        (lambda: shop.replace(horizon=0), "horizon must be a finite number above 0"),
        (lambda: shop.replace(backlog_fraction=1.2), "from 0 to 1, not 1.2"),
        (lambda: EXAMPLES["roy-chaudhuri"].replace(stock_elasticity=1), "not including, 1"),
        (lambda: shop.replace(holding_cots=1), "Did you mean 'holding_cost'"),
        (lambda: shop.replace(theta=1), "θ is called 'deterioration_rate'"),
        (lambda: shop.replace(td=1), "t_d is called 'fresh_time'"),
        (lambda: eoqlib.Rajoria(a=1), "a is called 'deterioration_rate'"),
        (lambda: eoqlib.MehtaShah(c11=1), "is called 'internal_holding_cost'"),
        (lambda: shop.value(2.5, 0.5), "n must be a whole number .* not 2.5"),
        (lambda: shop.value([3, 0], 0.5), "n must be .* not 0"),
        (lambda: shop.value(3, float("nan")), "k must be a number from 0 to 1, not nan"),
        (lambda: shop.value(3, "half"), "k must be .* not 'half'"),
        (lambda: shop.value([1, 2], [0, 0.5, 1]), "broadcast"),
        (lambda: eoqlib.solve(shop, n=10_001), "from 1 to 10,000"),
        (lambda: eoqlib.solve(shop, n=[1, 2]), "single number"),
        (lambda: eoqlib.solve(shop, k=50), "k must be a number from 0 to 1, not 50"),
        (lambda: shop.replace(shortage_cost=float("inf")), r"solve\(model, k=1\)"),
        (lambda: shop.replace(horizon=float("inf")), r"solve_steady\(model\)"),
        (lambda: eoqlib.solve_all([shop], errors="ignore"), "'raise' or 'note'"),
        (lambda: eoqlib.solve("rajoria"), "must be a model"),
        (lambda: eoqlib.solve_all([shop, None]), r"models\[1\] must be a model"),
        (lambda: eoqlib.solve_all([shop, shop.replace(order_cost=1e-9)]), r"models\[1\]: .*limit"),
        (lambda: eoqlib.solve(shop.replace(net_discount_rate=-99)), "overflows"),
        (lambda: eoqlib.simulate(shop.replace(net_discount_rate=-99), 3, 0.5), "overflows"),
        (lambda: eoqlib.simulate(shop, 3), "k must be .* not None"),
        (lambda: eoqlib.sensitivity(shop, "pi"), "π is called 'lost_sale_cost'"),
        (lambda: eoqlib.sensitivity(shop, percentages=["10%"]), "percentages"),
        (lambda: eoqlib.classic_eoq(8, 0, 1300), "holding_cost"),
        (lambda: eoqlib.example("roy"), "the examples are .*roy-chaudhuri"),
        (lambda: eoqlib.audit("roy"), "the papers are .*roy-chaudhuri"),
        (lambda: trader.replace(horizon=30), "expected demand.* turns negative by time 10"),
        (lambda: trader.replace(price_sensitivity=100), "turns negative by time 0,"),
        (lambda: Normal(mean=0.1, variance=-1), "variance must be"),
        (lambda: Uniform(low=0.2, high=0.1), "high must be at least low"),
        (lambda: trader.replace(inflation=[]), "must start at 0"),
        (lambda: trader.replace(inflation=[period(1)]), "must start at 0"),
        (lambda: trader.replace(inflation=[period(0), period(2), period(2)]), "and then rise"),
        (lambda: trader.replace(inflation=[0.1]), "only Regime"),
    ],
)
def test_the_message_names_the_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_models_are_frozen_and_can_be_stored():
    with pytest.raises(dataclasses.FrozenInstanceError):
        shop.horizon = 1
    for model in EXAMPLES.values():
        assert pickle.loads(pickle.dumps(model)) in {model}
