"""What a contributor meets: the page's example, the contract, floors, help and type checks."""

import inspect
import math
import pydoc
import re
import subprocess
import sys

import numpy as np
import pytest

import eoqlib
from eoqlib.models import parameter, record
from eoqlib.models._contract import Contract
from eoqlib.models._parameters import declared
from tools import ROOT

TEXT, PAGE = (ROOT / "book/contributing.md").read_text("utf-8"), {}
exec(re.search(r"(?s)```python\n(.*?)```", TEXT)[1], PAGE)
Bakery, bakery = PAGE["Bakery"], PAGE["bakery"]


def test_the_page_s_model_works_with_every_solver():
    best = PAGE["best"]
    assert (best.n, best.k, best.value) == pytest.approx((9, 0.75, 37_800))
    assert eoqlib.free_schedule(bakery).value == pytest.approx(best.value)
    table = eoqlib.sensitivity(bakery.replace(town="Bath"), percentages=[300])
    assert table.set_index("parameter").n[["order_cost", "demand"]].tolist() == [5, 18]
    assert "town" not in table.parameter.tolist() and "rate of demand" in bakery._repr_html_()


def test_plain_fields_of_any_kind_reach_the_model_whole():
    @record
    class Chain(Bakery):
        fees: object = 0.0

        def _flows(self, T, k, weights):
            return super()._flows(T, k, weights) | {"fees": np.sum(self.fees) * weights[0]}

    fees = [np.array([100.0, 200.0]), 300.0, (1.0, 299.0), 0.0]
    models = [Chain(**vars(bakery), fees=fee) for fee in fees]
    assert eoqlib.solve_all(models).n.tolist() == [5, 5, 5, 9]


def test_a_missing_decorator_is_named():
    class Forgetful(Bakery):
        rent: float = parameter("r", "rent", "money/time")

    with pytest.raises(TypeError, match="needs the decorator"):
        Forgetful(**vars(bakery), rent=1)


def test_the_page_s_table_is_the_whole_contract():
    table = re.findall(r"(?m)^\| `(\w+)", TEXT[TEXT.index("| Name | Default |") :])
    ours = vars(Contract).keys() - declared(Contract).keys() - {"_abc_impl"}
    assert set(table) == {name for name in ours if not name.startswith("__")}


def best_of_all(model):
    """By brute force."""
    values = model.value(np.arange(1, 101)[:, None], np.linspace(0, 1, 401))
    values = values.max(axis=1) if model.maximise else values.min(axis=1)
    n = 1 + (values.argmax() if model.maximise else values.argmin())
    return n, pytest.approx(values[n - 1], rel=1e-6)


def discounted(rate):
    class Discounted(Bakery):
        def _weights(self, cycles):
            return (cycles.discounted(rate),)

    return Discounted


@pytest.mark.parametrize("rate", [0.02, 0.1])
def test_a_model_needs_no_floor(rate):
    model = discounted(rate)(**vars(bakery))
    best = eoqlib.solve(model)
    assert (best.n, best.value) == best_of_all(model)
    assert rate != 0.02 or (best.n, round(best.value, 2)) == (10, 36_808.25)
    with pytest.raises(ValueError, match="limit of 10,000"):
        eoqlib.solve(model.replace(order_cost=1e-6))


@pytest.mark.parametrize("weak", [0, 30_000.0])
def test_a_weak_floor_is_no_worse_than_none(weak):
    class Floored(discounted(0.02)):
        def _floor(self, shortest, longest):
            return weak

    model = Floored(**vars(bakery))
    best = eoqlib.solve(model)
    assert (best.n, round(best.value, 2)) == (10, 36_808.25)
    with pytest.raises(ValueError, match="limit of 10,000"):
        eoqlib.solve(model.replace(order_cost=1e-6))


def test_a_profit_needs_no_floor_and_pays_for_its_closing_order():
    class Seller(Bakery):
        maximise, _closing_order = True, True

        def _flows(self, T, k, weights):
            costs = {name: -part for name, part in super()._flows(T, k, weights).items()}
            return costs | {"sales": weights[0] * 15 * self.demand * T}

    seller = Seller(**vars(bakery))
    best = eoqlib.solve(seller)
    assert (best.n, best.k, best.value) == pytest.approx((9, 0.75, 54_000 - 37_800 - 100))
    assert eoqlib.free_schedule(seller).value == pytest.approx(best.value)


@pytest.mark.parametrize("rate", [0.02, 0.1])
def test_a_floor_that_a_policy_contradicts_is_named(rate):
    class Floored(discounted(rate)):
        def _floor(self, shortest, longest):
            return self.horizon * (self.order_cost / longest + self.unit_cost * self.demand)

    model = Floored(**vars(bakery))
    with pytest.raises(ValueError, match=r"Floored\._floor is wrong.* n = \d+ is below"):
        eoqlib.solve(model)
    assert "_floor is wrong" in eoqlib.solve_all([model, model], errors="note").note[1]


@pytest.mark.parametrize(("order_cost", "wrong_from"), [(126, 8), (70, 7)])
def test_a_floor_that_is_wrong_only_where_no_guess_falls(order_cost, wrong_from):
    """The best n is 8, and then 11. It lies just above, and then just below, those left open."""

    class Floored(Bakery):
        def _floor(self, shortest, longest):
            n = np.round(self.horizon / longest)
            true_floor = 36_000 + self.order_cost * n + 2700 * shortest
            return np.where((wrong_from <= n) & (n <= 11), 1e9, true_floor)

    with pytest.raises(ValueError, match="_floor is wrong"):
        eoqlib.solve(Floored(**vars(bakery)).replace(order_cost=order_cost))


@pytest.mark.parametrize("floor", [0, 38_700 * (1 + 1e-9)])
def test_a_floor_that_is_weak_or_high_by_rounding_changes_nothing(floor):
    class Floored(Bakery):
        def _floor(self, shortest, longest):
            return floor

    best = eoqlib.solve(Floored(**vars(bakery)).replace(order_cost=225), k=0.75)
    assert (best.n, best.value) == pytest.approx((6, 38_700))


def test_a_full_last_cycle_and_a_closing_order_together():
    class Both(Bakery):
        _full_last_cycle, _closing_order = True, True

    assert Both(**vars(bakery)).value(1, 0.3) == pytest.approx(bakery.value(1, 1) + 100)
    assert eoqlib.solve(Both(**vars(bakery)), n=1, k=0.3).k == 1


def test_a_subclass_is_not_held_to_the_library_s_floor():
    class Subsidised(eoqlib.UthayakumarGeetha):
        def _flows(self, T, k, weights):
            return super()._flows(T, k, weights) | {"subsidy": -230 * weights[0]}

    model = Subsidised(**vars(eoqlib.example("uthayakumar-geetha-1")))
    best = eoqlib.solve(model)
    assert (best.n, best.value) == best_of_all(model)


def test_a_subclass_s_optimum_may_lie_where_the_paper_s_floor_never_looks():
    class Rebated(eoqlib.UthayakumarGeetha):
        def _flows(self, T, k, weights):
            rebate = np.where(np.isclose(self.horizon / T, 90), -1e6, 0)
            return super()._flows(T, k, weights) | {"rebate": rebate}

    assert eoqlib.solve(Rebated(**vars(eoqlib.example("uthayakumar-geetha-1")))).n == 90


def test_the_other_spelling_of_maximise_is_refused():
    with pytest.raises(TypeError, match="Write maximise"):

        class Seller(Bakery):
            maximize = True


@pytest.mark.parametrize("larger", [max, math.hypot])
def test_methods_that_cannot_take_arrays_of_parameters_still_work_in_a_batch(larger):
    class Scalar(Bakery):
        def _weights(self, cycles):
            return (cycles.discounted(0 * larger(self.order_cost, 1)),)

    table = eoqlib.solve_all(Scalar(**vars(bakery) | {"order_cost": A}) for A in (100, 400))
    assert table.n.tolist() == [9, 5]


def test_help_gives_each_parameter_s_meaning_and_unit():
    entry = r"impatience : float\W+Backlogging parameter \(δ, 1/time\)"
    assert re.search(entry, pydoc.render_doc(eoqlib.Rajoria))
    assert f"version: {eoqlib.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.parametrize("name", eoqlib.__all__)
def test_every_public_name_has_a_numpydoc_docstring(name):
    thing = getattr(eoqlib, name)
    sections = dict(re.findall(r"(?ms)^(\w+)\n-{3,}\n(.*?)(?=^\w+\n---|\Z)", inspect.getdoc(thing)))
    assert "Examples" in sections
    if inspect.isclass(thing):
        assert {"Parameters", "Attributes"} & sections.keys()
    else:
        assert "Returns" in sections
        entries = re.findall(r"(?m)^([\w, ]+) : ", sections.get("Parameters", ""))
        described = re.findall(r"\w+", " ".join(entries))
        assert described == list(inspect.signature(thing).parameters)


def test_what_a_type_checker_sees(tmp_path):
    script = tmp_path / "shop.py"
    script.write_text("""import eoqlib
eoqlib.Custom(horizon=1, order_cost=2, demand=lambda t: t)
breaks = {150: 1.05}
shop = eoqlib.Custom(horizon=1, order_cost=2, demand=3, holding_cost=4, price_breaks=breaks)
reveal_type(eoqlib.choose(shop, {"price": (1, 2)}).model.price)
reveal_type(eoqlib.choose(shop, {"price": (1, 2)}).solution.n)
reveal_type(eoqlib.choose(shop, {"price": (1, 2)}, eoqlib.solve_steady).solution.cost_rate)
""")
    command = [sys.executable, "-m", "mypy", "--hide-error-codes", script]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert re.findall(
        r"shop.py:\d: (?:error: |note: (?=Rev))(.*)", said.replace("builtins.", "")
    ) == [
        'Missing named argument "holding_cost" for "Custom"',
        'Revealed type is "float | None"',
        'Revealed type is "int"',
        'Revealed type is "float"',
    ]


class WithFee(eoqlib.Custom):
    """It pays 30 more for each order, through a weight and a cash flow of its own."""

    def _weights(self, cycles):
        return *super()._weights(cycles), cycles.discounted(self.net_discount_rate)

    def _flows(self, T, k, weights):
        return super()._flows(T, k, weights) | {"fee": 30 * weights[-1]}


class WithRent(eoqlib.Custom):
    """It pays for storage by a formula, as a holding cost 1 higher would at a demand of 100."""

    def _flows(self, T, k, weights):
        return super()._flows(T, k, weights) | {"rent": 50 * (k * T) ** 2 * weights[0]}


@pytest.mark.parametrize(
    "terms", [{"max_order": 140}, {"min_order": 60}, {"shelf_life": 2}, {"price_breaks": {95: 3.7}}]
)
@pytest.mark.parametrize(
    ("kind", "shop", "same"),
    [
        (WithFee, {"demand": lambda t: 20 + 60 * t}, {"order_cost": 50}),
        (WithRent, {"demand": 100, "shortage_cost": 4}, {"holding_cost": 2.5}),
    ],
)
def test_a_constrained_schedule_counts_a_subclass_s_cash_flow(kind, shop, same, terms):
    shop = {"horizon": 3, "order_cost": 20, "unit_cost": 4, "holding_cost": 1.5} | shop | terms
    ours, plain = map(eoqlib.free_schedule, (kind(**shop), eoqlib.Custom(**shop | same)))
    assert (ours.n, ours.value) == pytest.approx((plain.n, plain.value), rel=1e-7)


def test_solve_steady_follows_a_subclass_that_lowers_the_order_cost():
    class Subsidised(eoqlib.Custom):
        def _flows(self, T, k, weights):
            return super()._flows(T, k, weights) | {"subsidy": -69 * weights[0]}

    best = eoqlib.solve_steady(Subsidised(horizon=1, order_cost=70, holding_cost=2, demand=100))
    assert best.order_quantity == pytest.approx(10, rel=1e-6)


def test_solve_steady_notices_a_subclass_that_depends_on_the_date():
    class Rising(WithFee):
        def _weights(self, cycles):
            return *super()._weights(cycles), *cycles.total(lambda t: t)

    with pytest.warns(UserWarning, match="depend on the date"):
        eoqlib.solve_steady(Rising(horizon=1, order_cost=70, holding_cost=2, demand=100))


def test_simulate_says_that_it_leaves_a_subclass_s_cash_flow_out():
    class Named(eoqlib.Custom):
        def _floor(self, shortest, longest):
            return 0

    shop = {"horizon": 3, "order_cost": 20, "holding_cost": 1.5, "demand": 100}
    with pytest.warns(UserWarning, match="WithRent changes in _flows") as said:
        eoqlib.simulate(Named(**shop), 3)
        eoqlib.simulate(WithRent(**shop), 3)
    assert [warning.filename for warning in said] == [__file__]


@pytest.mark.parametrize(
    "weights",
    [
        lambda _, cycles: cycles.discounted(0.02),
        lambda _, cycles: cycles.total(lambda t: np.exp(-0.02 * t)),
    ],
)
def test_one_array_stands_for_a_tuple_of_one(weights):
    best = eoqlib.solve(type("Slip", (Bakery,), {"_weights": weights})(**vars(bakery)))
    assert (best.n, best.value) == pytest.approx((10, 36_808.25), abs=0.005)


def test_a_model_with_one_k_is_solved_at_it_and_refuses_another():
    class Fixed(Bakery):
        _only_k, _full_last_cycle = 0.5, True

    model = Fixed(**vars(bakery))
    best = eoqlib.solve(model, n=1)
    assert model.value(best.n, best.k) == pytest.approx(best.value)
    with pytest.raises(ValueError, match=r"k must be 0\.5, .* allows no other"):
        model.value(3, 1)
