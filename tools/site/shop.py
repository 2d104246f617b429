"""The shop in the front page's picture, and every plan that its sliders reach."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import eoqlib

SHOP = eoqlib.Custom(
    horizon=2,
    demand=1200,
    unit_cost=10,
    order_cost=100,
    holding_cost=2,
    deterioration_rate=0.2,
    shortage_cost=10,
)
ORDERS = list(range(4, 19))
SHARES = [percent / 100 for percent in range(50, 101, 5)]
INFLATION = [percent / 100 for percent in range(0, 31, 5)]


def costs(inflation: float) -> NDArray[np.float64]:
    """For each of ORDERS and SHARES, the costs of ordering, keeping stock and running out.

    They sum to the plan's cost, less the price of each unit sold on the day that it is asked for,
    which no plan can change. So keeping stock includes what spoils, less what buying early saves,
    and running out includes what buying late adds.
    """
    shop = SHOP.replace(net_discount_rate=-np.log1p(inflation))
    # A sale that is lost at the unit cost is a unit paid for on the day that it is asked for.
    on_the_day = shop.replace(backlog_fraction=0, lost_sale_cost=shop.unit_cost)
    goods = on_the_day.replace(closing_order=True).breakdown(1, 0)["lost_sales"]
    n, k = np.array(ORDERS)[:, None], np.array(SHARES)
    parts = on_the_day.breakdown(n, k)
    keeping = parts["holding"] + parts["purchases"] + parts["lost_sales"] - goods
    running_out = shop.value(n, k) - goods - parts["ordering"] - keeping
    return np.stack(np.broadcast_arrays(parts["ordering"], keeping, running_out), axis=-1)


def cycle(n: int, k: float) -> list[tuple[float, int]]:
    """Points on the stock's path through one cycle: the share of it gone, and the level."""
    one = SHOP.replace(horizon=SHOP.horizon / n, closing_order=True)
    path = eoqlib.simulate(one, 1, k).path
    # From just after the first delivery to just before the next.
    falling = path.iloc[int(path.stock.argmax()) :].drop_duplicates("time")
    gone = np.unique([0, k / 2, k, 1])
    levels = np.interp(gone * one.horizon, falling.time, falling.stock)
    return [(round(x, 3), round(y)) for x, y in zip(gone.tolist(), levels.tolist(), strict=True)]


def plans() -> dict[str, Any]:
    """All that the picture shows. Its best plans are the best that the sliders reach."""
    tables = np.array([costs(rate) for rate in INFLATION])
    best = [np.unravel_index(total.argmin(), total.shape) for total in tables.sum(axis=-1)]
    return {
        "months": 12 * SHOP.horizon,
        "orders": ORDERS,
        "shares": SHARES,
        "inflation": INFLATION,
        "cycles": [[cycle(n, k) for k in SHARES] for n in ORDERS],
        "costs": tables.round().astype(int).tolist(),
        "best": [{"orders": int(row), "share": int(column)} for row, column in best],
    }
