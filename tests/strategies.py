"""Models drawn from wide ranges, with zeros, tiny rates and cancelling rates made likely."""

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
