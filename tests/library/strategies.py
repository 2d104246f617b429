"""Models drawn from wide ranges, with zeros, tiny rates and cancelling rates made likely."""

import math

from hypothesis import reject
from hypothesis import strategies as st

import eoqlib


def spread(low, high):
    """Even on a logarithmic scale."""
    return st.integers(0, 1000).map(lambda i: low * (high / low) ** (i / 1000))


def or_tiny(ordinary):
    return st.one_of(ordinary, ordinary, st.sampled_from([0, 1e-14, 1e-9, 1e-6, 1e-4, 0.1]))


def between(low, high):
    return st.integers(0, 1000).map(lambda i: low + (high - low) * i / 1000)


share = st.one_of(between(0, 1), st.sampled_from([0, 1, 1e-9, 1 - 1e-9]))
rate = or_tiny(spread(0.005, 2))
signed_rate = or_tiny(between(-0.3, 0.5))
cost = st.one_of(spread(0.05, 50), spread(0.05, 50), st.just(0))
demand = spread(5, 5000)
duration = or_tiny(spread(0.01, 20))
common = {"horizon": spread(0.2, 15), "order_cost": spread(5, 2000), "unit_cost": cost}
two_rates = {
    **dict.fromkeys(["internal_holding_cost", "external_holding_cost"], cost),
    **dict.fromkeys(["internal_shortage_cost", "external_shortage_cost"], cost),
    **dict.fromkeys(["discount_rate", "internal_inflation", "external_inflation"], signed_rate),
}
net_rate = {
    **dict.fromkeys(["holding_cost", "shortage_cost", "lost_sale_cost"], cost),
    **dict.fromkeys(["stock_sensitivity", "deterioration_rate"], rate),
    "base_demand": demand,
    "net_discount_rate": signed_rate,
}
one_rate = st.one_of(
    signed_rate,
    st.builds(eoqlib.Normal, mean=signed_rate, variance=or_tiny(spread(1e-4, 0.02))),
    st.builds(
        lambda a, b: eoqlib.Uniform(low=a, high=a + b), signed_rate, or_tiny(between(0, 0.3))
    ),
)


@st.composite
def periods(draw):
    starts = sorted({0, *draw(st.lists(between(0.05, 10), max_size=3))})
    return [
        eoqlib.Regime(
            start=start,
            internal=draw(one_rate),
            external=draw(one_rate),
            internal_weight=draw(share),
        )
        for start in starts
    ]


def stochastic(**parameters):
    try:
        return eoqlib.StochasticInflation(**parameters)
    except ValueError as error:
        assert "turns negative" in str(error)
        reject()


MODELS = {
    "rajoria": st.builds(
        eoqlib.Rajoria,
        **common,
        **net_rate,
        demand_trend=or_tiny(spread(0.1, 500)),
        deterioration_trend=or_tiny(spread(0.001, 0.3)),
        impatience=or_tiny(spread(0.05, 200)),
    ),
    "uthayakumar-geetha": st.builds(
        eoqlib.UthayakumarGeetha, **common, **net_rate, fresh_time=duration, backlog_fraction=share
    ),
    "roy-chaudhuri": st.builds(
        eoqlib.RoyChaudhuri,
        **common,
        **two_rates,
        demand_scale=spread(1, 100),
        shortage_demand=spread(1, 500),
        stock_elasticity=or_tiny(between(0, 0.95)),
    ),
    "mehta-shah": st.builds(
        eoqlib.MehtaShah,
        **common,
        **two_rates,
        base_demand=demand,
        demand_growth=signed_rate,
        deterioration_rate=rate,
    ),
    "stochastic-inflation": st.builds(
        stochastic,
        **common,
        price=spread(1, 100),
        base_demand=spread(200, 5000),
        price_sensitivity=or_tiny(spread(0.001, 1)),
        deterioration_rate=rate,
        carrying_rate=rate,
        shortage_cost=cost,
        interest_earned=or_tiny(between(0, 0.4)),
        interest_charged=or_tiny(between(0, 0.4)),
        credit_period=duration,
        discount_rate=signed_rate,
        inflation=st.one_of(one_rate, periods()),
    ),
}


# Custom, with the keywords of a real shop. Each feature draws its own keywords, in proportion to
# a usual cycle and its lot, so that breaks and limits fall where they matter.


def curves(level, span, variables):
    """A number or a function of some of these variables, between 0 and twice the level."""
    shapes = [level]
    if "age" in variables:
        shapes += [
            lambda age: level * math.exp(-2 * age / span),
            lambda age: level * (0.5 if age < 0.07 * span else 1.5),
        ]
    if "t" in variables:
        shapes += [
            lambda t: level * (0.5 + t / span),
            lambda t: level * (1 + 0.8 * math.sin(9 * t / span)),
            lambda t: level * (0.6 if t < 0.43 * span else 1.7),
            lambda t, age: level * (1 + (t - 1.4 * age) / span / 2),
        ]
    return st.sampled_from(shapes)


def _features(draw, horizon, usual_demand, unit_cost, variables):
    """For each feature, a function that draws its keywords."""
    cycle = horizon / draw(spread(1.5, 8))
    lot = usual_demand * cycle

    def rate_of(low, high):
        return draw(between(low, high)) / horizon

    def curve(level):
        return draw(curves(level, horizon, variables))

    def breaks():
        lots = sorted(draw(st.sets(between(0.4, 2.5), min_size=1, max_size=3)))
        cut = draw(between(0.01, 0.2))
        return {lot * x: unit_cost * (1 - cut) ** (i + 1) for i, x in enumerate(lots)}

    def rented():
        own = {"own_capacity": lot * draw(between(0.05, 1.5))}
        dearer = {"rented_holding_cost": curve(unit_cost * rate_of(0, 4))}
        other = {"rented_deterioration_rate": curve(rate_of(0, 2))}
        return own | draw(st.sampled_from([dearer | other, dearer, other, {}]))

    return {
        "spoiling": lambda: {
            "deterioration_rate": curve(rate_of(0, 2.5)),
            "fresh_time": cycle * draw(st.just(0) | between(0, 1)),
            "disposal_cost": unit_cost * draw(between(0, 1)),
        },
        "display": lambda: {"stock_sensitivity": rate_of(0.01, 1)},
        "discounting": lambda: {"net_discount_rate": rate_of(-0.3, 0.9)},
        "shortage": lambda: {
            "shortage_cost": unit_cost * rate_of(0.3, 8),
            "closing_order": draw(st.booleans()),
        },
        "lost sales": lambda: {
            "shortage_cost": unit_cost * rate_of(0.3, 8),
            "lost_sale_cost": unit_cost * draw(between(0.3, 3)),
            "backlog_fraction": draw(st.sampled_from([0.6, lambda wait: 1 / (1 + wait / cycle)])),
        },
        "price": lambda: {"price": unit_cost * draw(between(1.1, 3))},
        "credit": lambda: {
            "credit_period": cycle * draw(spread(0.1, 4)),
            "interest_earned": rate_of(0.01, 0.6),
            "interest_charged": rate_of(0, 0.9),
        },
        "breaks": lambda: {"price_breaks": breaks(), "incremental": draw(st.booleans())},
        "carrying": lambda: {"carrying_rate": rate_of(0.01, 1.5)},
        "production": lambda: {"production_rate": usual_demand * draw(spread(2.05, 30))},
        "rented": rented,
        "shelf life": lambda: {"shelf_life": cycle * draw(between(0.5, 1.5))},
        "least": lambda: {"min_order": lot * draw(between(0.3, 1))},
        "most": lambda: {"max_order": lot * draw(between(1.01, 2.5))},
    }


#: The features that Custom does not combine with a given one.
CLASHES = {"production": {"lost sales", "credit", "breaks", "rented"}, "rented": {"display"}}


@st.composite
def shops(draw, variables=("t", "age")):
    """The keywords of a Custom with some of the features, in any mixture that it takes."""
    horizon, usual_demand, unit_cost = draw(spread(0.2, 400)), draw(demand), draw(spread(0.5, 50))
    keywords = {
        "horizon": horizon,
        "unit_cost": unit_cost,
        "order_cost": unit_cost * usual_demand * horizon * draw(spread(0.004, 0.15)),
        "demand": draw(curves(usual_demand, horizon, variables)),
        "holding_cost": draw(
            curves(unit_cost * draw(spread(0.2, 3)) / horizon, horizon, variables)
        ),
    }
    features, chosen = _features(draw, horizon, usual_demand, unit_cost, variables), []
    others = draw(st.permutations(list(features)))[: draw(st.sampled_from([7, 3, 5, 10]))]
    first = draw(st.sampled_from([*CLASHES, "breaks"]))  # or the others would crowd them out
    for name in dict.fromkeys([first, *others]):
        if not any(name in CLASHES.get(x, ()) or x in CLASHES.get(name, ()) for x in chosen):
            chosen.append(name)
            keywords |= features[name]()
    return keywords
