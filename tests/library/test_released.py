"""Models and results that were written for earlier versions."""

import copy
import pickle
from dataclasses import dataclass
from importlib import import_module

import pytest

import eoqlib
from eoqlib.models import parameter, record
from tools import ROOT

RELEASED = ROOT / "tests/data/released"
SHOP = {"horizon": 12, "order_cost": 50, "holding_cost": 0.2, "demand": 100}


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
def test_the_contributor_s_bakery_works_with_every_solver(version):
    names = {}
    exec((RELEASED / f"bakery-{version}.txt").read_text("utf-8"), names)
    bakery, best = names["bakery"], names["best"]
    assert tuple(vars(best).values()) == pytest.approx((9, 0.75, 1 / 3, 400, 37_800))
    assert bakery.value(9, 0.75) == pytest.approx(37_800)
    assert eoqlib.sweep(bakery).value.min() == pytest.approx(37_800)
    assert eoqlib.free_schedule(bakery).value == pytest.approx(37_800)
    assert eoqlib.sensitivity(bakery, ["order_cost", "demand"], [300]).n.tolist() == [5, 18]


def test_a_subclass_of_a_paper_s_model_that_adds_to_its_floor():
    old = import_module("eoqlib._parameters")

    @dataclass(frozen=True, kw_only=True)
    class Taxed(eoqlib.UthayakumarGeetha):
        tax: float = old.parameter("τ", "tax on an order", "money", old.POSITIVE)

        def _flows(self, T, k, weights):
            return super()._flows(T, k, weights) | {"tax": self.tax * weights[0]}

        def _floor(self, shortest, longest):
            return super()._floor(shortest, longest) + self.tax

    shop = eoqlib.example("uthayakumar-geetha-1")
    table = eoqlib.solve_all(Taxed(**vars(shop), tax=tax) for tax in (1, 150))
    assert table.n.tolist() == [12, eoqlib.solve(shop.replace(order_cost=400)).n]


def test_a_subclass_of_custom():
    @record
    class Taxed(import_module("eoqlib.models.custom").Custom):
        def _flows(self, T, k, weights):
            return super()._flows(T, k, weights) | {"tax": 30 * weights[0]}

    shop = {"horizon": 3, "holding_cost": 2, "demand": lambda t: 100 + 50 * t}
    same = eoqlib.solve(eoqlib.Custom(order_cost=50, **shop))
    assert vars(eoqlib.solve(Taxed(order_cost=20, **shop))) == pytest.approx(vars(same))


def test_a_model_that_sums_over_cycles_as_the_thesis_s_did():
    class Copied(eoqlib.StochasticInflation):
        def _weights(self, cycles):
            def terms(t):
                return *self._worth(t, t), self._worth(t + cycles.length, t)[1]

            return cycles.smooth_total(terms, breaks=[])

    trader = eoqlib.example("stochastic-inflation-4.2.1")
    assert Copied(**vars(trader)).value(50, 0.4) == pytest.approx(trader.value(50, 0.4))


@pytest.mark.parametrize("version", ["0.2.0", "0.3.0"])
def test_pickled_models_and_results(version):
    for model, then in pickle.loads((RELEASED / f"solved-{version}.pickle").read_bytes()):
        assert vars(eoqlib.solve(model)) == pytest.approx(vars(then), rel=1e-7)


def sets_it_early(self):
    vars(self).update(price=30)
    eoqlib.Custom.__post_init__(self)


def sets_it_late(self, **keywords):
    eoqlib.Custom.__init__(self, **keywords)
    self.price = 30


class Priced:
    price = 30


@dataclass(frozen=True, kw_only=True)
class PricedRecord:
    price: float = 30


def subclass(*bases, **body):
    return type("Shop", bases or (eoqlib.Custom,), body)


WITH_ITS_OWN_PRICE = {
    "an attribute": lambda: subclass(price=30),
    "an attribute of a record": lambda: record(subclass(price=30)),
    "a field": lambda: record(subclass(price=30, __annotations__={"price": float})),
    "a property": lambda: subclass(price=property(lambda self: 0.3 * self.demand)),
    "a method": lambda: subclass(price=lambda self: 30),
    "set in __post_init__": lambda: record(subclass(__post_init__=sets_it_early)),
    "assigned in __init__": lambda: subclass(__init__=sets_it_late),
    "a mixin before": lambda: subclass(Priced, eoqlib.Custom),
    "a mixin after": lambda: subclass(eoqlib.Custom, Priced),
    "a dataclass mixin": lambda: record(subclass(PricedRecord, eoqlib.Custom)),
}


@pytest.mark.filterwarnings("ignore:Shop defines its own price")
@pytest.mark.parametrize("make", WITH_ITS_OWN_PRICE.values(), ids=WITH_ITS_OWN_PRICE)
def test_a_subclass_keeps_a_name_that_has_become_a_keyword(make):
    class Charged(make()):
        def _flows(self, T, k, weights):
            fee = self.price() if callable(self.price) else self.price
            return super()._flows(T, k, weights) | {"fee": fee * weights[0]}

    model = Charged(**SHOP).replace(order_cost=20, max_order=150)
    same = eoqlib.solve(eoqlib.Custom(**SHOP, max_order=150))
    assert vars(eoqlib.solve(model)) == pytest.approx(vars(same))
    assert not copy.copy(model).maximise and copy.copy(model).max_order == 150


def test_a_subclass_s_own_init_may_give_a_new_keyword():
    @record
    class Local(eoqlib.Custom):
        town: str = ""

    class Milk(Local):
        def __init__(self):
            super().__init__(**SHOP, shelf_life=0.5)

    assert eoqlib.solve(Milk()).n == 24


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("slots", [False, True])
def test_any_other_subclass_has_the_new_keywords(slots):
    @dataclass(frozen=True, kw_only=True, slots=slots)
    class Shop(eoqlib.Custom):
        town: str = ""

    assert Shop(**SHOP, price=5).maximise
    assert eoqlib.free_schedule(Shop(**SHOP, max_order=150)).n == 8
    assert repr(Shop(**SHOP, price=5, town="Bath")).endswith("town='Bath', price=5.0)")


def test_a_keyword_that_a_subclass_has_taken_is_refused():
    with pytest.warns(UserWarning, match="its own shelf_life") as said:

        class Milk(eoqlib.Custom):
            shelf_life = 1

    assert [warning.filename for warning in said] == [__file__]
    with pytest.raises(TypeError, match="Milk has no parameter 'shelf_life'"):
        Milk(**SHOP, shelf_life=1)


def test_a_copy_holds_only_keywords():
    model = eoqlib.Custom(**SHOP)
    for other in (copy.copy(model), pickle.loads(pickle.dumps(model))):
        assert eoqlib.Custom(**vars(other)) == model


def test_sensitivity_changes_a_subclass_s_parameter_that_is_at_its_default():
    @record
    class Charged(eoqlib.Custom):
        fee: float = parameter("f", "fee", "money", default=5.0)

    table = eoqlib.sensitivity(Charged(**SHOP), percentages=[10])
    assert set(table.parameter) == {*SHOP, "fee"}


class Halved(eoqlib.Custom):
    def _flows(self, T, k, weights):
        return {name: part / 2 for name, part in super()._flows(T, k, weights).items()}


def test_a_subclass_of_custom_that_lowers_its_floor():
    class Floored(Halved):
        def _floor(self, shortest, longest):
            return super()._floor(shortest, longest) / 2

    shop = SHOP | {"demand": lambda t: 100 + 5 * t, "unit_cost": 5}
    whole, half = eoqlib.solve(eoqlib.Custom(**shop)), eoqlib.solve(Floored(**shop))
    assert (half.n, half.value) == pytest.approx((whole.n, whole.value / 2))


def test_a_subclass_of_custom_that_contradicts_its_floor():
    model = Halved(**SHOP, unit_cost=5)
    assert eoqlib.solve(model).value == pytest.approx((6000 + 538) / 2)
    for order_cost in (50, 1):
        shop = SHOP | {"demand": lambda t: 100 + 5 * t, "unit_cost": 5, "order_cost": order_cost}
        with pytest.warns(UserWarning, match=r"better than Custom\._floor allows"):
            half = eoqlib.solve(Halved(**shop))
        whole = eoqlib.solve(eoqlib.Custom(**shop))
        assert (half.n, half.value) == pytest.approx((whole.n, whole.value / 2))
