"""The papers' numerical examples, with their parameters as stated."""

from typing import Any

from eoqlib.models._base import Model
from eoqlib.models._inflation import Normal, Regime
from eoqlib.models.mehta_shah import MehtaShah
from eoqlib.models.rajoria import Rajoria
from eoqlib.models.roy_chaudhuri import RoyChaudhuri
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.models.uthayakumar_geetha import UthayakumarGeetha

# fmt: off
_TWO_RATES = {
    "internal_holding_cost": 0.2, "external_holding_cost": 0.4,
    "internal_shortage_cost": 0.8, "external_shortage_cost": 0.6,
    "discount_rate": 0.2, "external_inflation": 0.14,
}
_UTHAYAKUMAR_GEETHA = UthayakumarGeetha(
    horizon=10, order_cost=250, unit_cost=2, base_demand=1000, stock_sensitivity=0.2,
    deterioration_rate=0.08, fresh_time=0.0833, backlog_fraction=0.56, holding_cost=1.2,
    shortage_cost=2.2, lost_sale_cost=1.8, net_discount_rate=0.2,
)
_THESIS = StochasticInflation(
    horizon=5, order_cost=250, unit_cost=20, price=25, base_demand=2000, price_sensitivity=0.1,
    deterioration_rate=0.3, carrying_rate=0.05, shortage_cost=1.5, interest_earned=0.12,
    interest_charged=0.15, credit_period=0.1, discount_rate=0.14,
    inflation=Normal(mean=0.08, variance=0.04),
)

EXAMPLES: dict[str, Model] = {
    "rajoria": Rajoria(
        horizon=10, order_cost=300, unit_cost=12, base_demand=500, stock_sensitivity=0.05,
        demand_trend=0.5, deterioration_rate=0.1, deterioration_trend=0.01, impatience=0.5,
        holding_cost=2, shortage_cost=10, lost_sale_cost=15, net_discount_rate=0.2,
    ),
    "uthayakumar-geetha-1": _UTHAYAKUMAR_GEETHA,
    "uthayakumar-geetha-2": _UTHAYAKUMAR_GEETHA.replace(
        order_cost=350, base_demand=800, stock_sensitivity=0.25, deterioration_rate=0.02,
        backlog_fraction=0.5, holding_cost=1.5, shortage_cost=2.4, lost_sale_cost=1.2,
    ),
    "roy-chaudhuri": RoyChaudhuri(
        horizon=10, order_cost=30, unit_cost=6, demand_scale=15, stock_elasticity=0.1,
        shortage_demand=20.92, internal_inflation=0.1, **_TWO_RATES,
    ),
    "mehta-shah": MehtaShah(
        horizon=0.5, order_cost=100, unit_cost=5, base_demand=200, demand_growth=0.03,
        deterioration_rate=0.04, internal_inflation=0.08, **_TWO_RATES,
    ),
    "stochastic-inflation-4.2.1": _THESIS,
    "stochastic-inflation-4.2.2": _THESIS.replace(shortage_cost=0.5, carrying_rate=0.04),
    "stochastic-inflation-4.2.7": _THESIS.replace(
        unit_cost=200, price=230, deterioration_rate=0.1, shortage_cost=4,
    ),
    "stochastic-inflation-4.3.1": _THESIS.replace(
        horizon=20, order_cost=5000, unit_cost=200, price=220, base_demand=20000,
        deterioration_rate=0.02, shortage_cost=15,
        inflation=[
            Regime(start=0, internal=Normal(mean=0.08, variance=0.004),
                   external=Normal(mean=0.06, variance=0.002), internal_weight=0.4),
            Regime(start=10, internal=Normal(mean=0.10, variance=0.008),
                   external=Normal(mean=0.07, variance=0.004), internal_weight=0.5),
        ],
    ),
}
# fmt: on


def example(name: str) -> Any:
    """Get the corrected model with the parameters of one of the papers' examples.

    Parameters
    ----------
    name : str
        One of ``rajoria``, ``roy-chaudhuri``, ``mehta-shah``, ``uthayakumar-geetha-1`` and ``-2``,
        and ``stochastic-inflation-4.2.1``, ``-4.2.2``, ``-4.2.7`` and ``-4.3.1``.

    Returns
    -------
    Model
        The model, whose parameters :meth:`Model.replace` can change.

    Raises
    ------
    ValueError
        If there is no example of that name.

    Examples
    --------
    >>> eoqlib.example("mehta-shah").horizon
    0.5
    """
    if not isinstance(name, str) or name not in EXAMPLES:
        raise ValueError(f"there is no example {name!r}; the examples are {', '.join(EXAMPLES)}")
    return EXAMPLES[name]
