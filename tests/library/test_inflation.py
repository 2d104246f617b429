import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import eoqlib
from eoqlib import Normal, Regime, Uniform

trader = eoqlib.example("stochastic-inflation-4.2.1")


class TextbookUniform:
    """Takes scalars only, and divides by zero at t = 0."""

    def mgf(self, t):
        return (math.exp(0.12 * t) - math.exp(0.04 * t)) / (0.08 * t)

    def __repr__(self):
        return "<script>uniform</script>"


class Exponential:
    def mgf(self, t):
        return 1 / (1 - 0.2 * t)


def value(inflation):
    return trader.replace(inflation=inflation).value(n=7, k=0.4)


def test_a_supplied_distribution_works_everywhere():
    supplied = trader.replace(inflation=TextbookUniform())
    built_in = trader.replace(inflation=Uniform(low=0.04, high=0.12))
    table = eoqlib.solve_all([supplied, built_in, supplied.replace(order_cost=100)])
    assert table.value[0] == pytest.approx(table.value[1], rel=1e-12)
    assert eoqlib.simulate(supplied, 7, 0.4).value == pytest.approx(built_in.value(7, 0.4))
    assert "<script>" not in supplied._repr_html_()


def test_an_mgf_that_does_not_reach_the_horizon_is_refused():
    with pytest.raises(ValueError, match=r"mgf.*finite and above 0"):
        value(Exponential())


def test_a_function_that_is_no_mgf_is_refused():
    with pytest.raises(ValueError, match="must approach 1"):
        value(SimpleNamespace(mgf=lambda t: 0.08 * t))


def test_a_subclass_of_a_built_in_distribution():
    class Forecast(Normal):
        pass

    assert value(Forecast(mean=0.08, variance=0.04)) == pytest.approx(trader.value(7, 0.4))


def test_certain_inflation_in_four_forms():
    periods = [Regime(start=t, internal=0.2, external=0, internal_weight=0.4) for t in (0, 1.1, 9)]
    for form in (Normal(mean=0.08, variance=0), Uniform(low=0.08, high=0.08), periods):
        assert value(form) == pytest.approx(value(0.08), rel=1e-13)


def test_prices_compound_through_a_change_inside_a_cycle():
    periods = [
        Regime(start=0, internal=0.1, external=0, internal_weight=1),
        Regime(start=1, internal=0, external=0.3, internal_weight=0),
    ]
    ordering = trader.replace(inflation=periods).breakdown(n=2, k=1)["ordering"]
    assert ordering == pytest.approx(-250 * (1 + math.exp(0.1 + 0.3 * 1.5 - 0.14 * 2.5)))


RATES = np.array([0.02, 0.05, 0.09])


@pytest.mark.parametrize(
    "form",
    [
        SimpleNamespace(mgf=lambda t: np.mean([np.exp(r * t) for r in RATES])),
        SimpleNamespace(mgf=lambda t: np.mean(np.exp(RATES * t))),
        SimpleNamespace(mgf=lambda t: np.exp(t[:, None] * RATES).mean(axis=1)),
        stats.rv_discrete(values=(RATES, [1 / 3] * 3)),
        stats.rv_discrete(values=(RATES - 1, [1 / 3] * 3))(loc=1),
    ],
)
def test_three_scenarios_however_they_are_written(form):
    model = trader.replace(inflation=form)
    assert round(eoqlib.solve(model).value, 2) == 35359.18
    for n in (3, 4):  # as many dates as there are rates
        exact = SimpleNamespace(mgf=lambda t: sum(math.exp(r * t) for r in RATES) / 3)
        assert model.value(n, 0.4) == pytest.approx(trader.replace(inflation=exact).value(n, 0.4))


def triangular(t):
    a, c, b = 0.02, 0.05, 0.12
    return quad(lambda r: np.interp(r, [a, c, b], [0, 20, 0]) * math.exp(r * t), a, b, points=[c])[
        0
    ]


@pytest.mark.parametrize(
    ("given", "same"),
    [
        (stats.norm(0.08, 0.2), Normal(mean=0.08, variance=0.04)),
        (stats.uniform(0.04, 0.08), Uniform(low=0.04, high=0.12)),
        (stats.skewnorm(0, 0.08, 0.1), Normal(mean=0.08, variance=0.01)),
        (stats.gamma(4, scale=0.02), SimpleNamespace(mgf=lambda t: (1 - 0.02 * t) ** -4)),
        (stats.triang(0.3, 0.02, 0.1), SimpleNamespace(mgf=triangular)),
    ],
)
def test_scipy_s_distributions(given, same):
    assert value(given) == pytest.approx(value(same), rel=1e-8)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (stats.t(5, 0.05, 0.01), "tail is too heavy"),
        (stats.lognorm(0.5, scale=0.05), "tail is too heavy"),
        (stats.expon(scale=0.2), "tail is too heavy"),
        (stats.rv_histogram(([3, 0, 4], [0, 0.01, 0.1, 0.11]), density=False), "has gaps"),
        (stats.norm, "with its arguments"),
        (stats.norm(0.08, -1), "one valid value"),
        (stats.norm([0.04, 0.08], 0.1), "one valid value"),
    ],
)
def test_a_scipy_distribution_that_cannot_serve_is_refused(given, message):
    with pytest.raises((ValueError, TypeError), match=message):
        value(given)
