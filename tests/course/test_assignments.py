"""The assignments' parameters, worked solutions and student notebooks."""

import json

import pytest

import eoqlib
from eoqlib import coursework
from tools import ROOT
from tools.course.source import NAMES, solutions

every_assignment = pytest.mark.parametrize("name", NAMES)


def test_an_id_is_read_without_case_spaces_or_unicode_form():
    forms = ["Zoë7", "  ZOË7\t", "zoe\u03087\u00a0"]
    assert len({repr(coursework.parameters("rajoria", form)) for form in forms}) == 1
    assert coursework.parameters("rajoria", "zoe7") != coursework.parameters("rajoria", "zoë7")
    for bad in (" ", 1234, None):
        with pytest.raises((ValueError, TypeError), match="student_id"):
            coursework.parameters("rajoria", bad)


def test_released_parameters_never_change():
    released = json.loads((ROOT / "tests/data/parameters.json").read_bytes())
    assert sorted(released) == NAMES
    for name, students in released.items():
        assert {s: vars(coursework.parameters(name, s)) for s in students} == students


@every_assignment
def test_500_ids_get_different_well_posed_problems(name):
    worked = solutions(name)
    problems = [coursework.parameters(name, f"s{number:05}") for number in range(500)]
    assert len(set(map(repr, problems))) == 500
    for p in problems:
        n, k, value = worked["best_policy"](p)
        assert 3 <= n <= 14 and 0.1 < k < 0.95 and value > 0
        # The feature that the written question asks about must be at work.
        if name == "roy-chaudhuri":
            assert worked["stock"](p, (1 - k) * p.horizon / n) > 1.2 * p.shelf_size
        if name == "uthayakumar-geetha":
            assert k * p.horizon / n > p.fresh_time


def cousin(example, p, **values):
    """An eoqlib model with an assignment's parameters where the names agree, and else zeros."""
    model = eoqlib.example(example)
    return model.replace(**{name: getattr(p, name, 0) for name in vars(model)} | values)


def external(p):
    return {"external_holding_cost": p.holding_cost, "external_shortage_cost": p.shortage_cost}


# For each assignment: the change that removes its twist, and the nearest model in eoqlib.
COUSINS = {
    "rajoria": ({"impatience": 1e-7}, lambda p: cousin("rajoria", p, base_demand=p.demand)),
    "uthayakumar-geetha": (
        {"disposal_cost": 0},
        lambda p: cousin("uthayakumar-geetha-1", p, base_demand=p.demand),
    ),
    "roy-chaudhuri": (
        {"shelf_size": 1e9},
        lambda p: cousin("roy-chaudhuri", p, discount_rate=p.net_discount_rate, **external(p)),
    ),
    "mehta-shah": (
        {"demand_slope": 0},
        lambda p: cousin(
            "mehta-shah", p, demand_growth=p.demand_slope / p.base_demand, **external(p)
        ),
    ),
    "stochastic-inflation": (
        {"backlog_fraction": 1, "chance_of_high": 1},
        lambda p: cousin(
            "stochastic-inflation-4.2.1",
            p,
            carrying_rate=p.holding_cost / p.unit_cost,
            inflation=p.high_inflation,
        ),
    ),
}


@every_assignment
def test_solutions_match_eoqlib_without_the_twist_and_not_with_it(name):
    (untwist, nearest), worked = COUSINS[name], solutions(name)
    value, p = worked.get("cost") or worked["profit"], coursework.parameters(name, "test")
    plain = p.replace(**untwist)
    for n, k in ((1, 0.4), (5, 0), (6, 0.55), (9, 0.05), (4, 1)):
        assert value(plain, n, k) == pytest.approx(nearest(plain).value(n, k), rel=1e-7)
    assert value(p, 6, 0.55) != pytest.approx(nearest(p).value(6, 0.55), rel=1e-4)


@pytest.mark.parametrize("result", [None, ..., "x", float("nan"), [1.0, 1.0], 1.001, {}])
def test_a_check_fails_politely(result):
    assert coursework.fault(lambda: result, 1.0).startswith("it returned")
