"""The front page's picture as HTML. The page only picks among plans that are already costed."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

import eoqlib
from eoqlib import plots
from tools.site import widgets
from tools.site.shop import INFLATION, ORDERS, SHARES, SHOP, plans

_PARTS = [
    ("placing orders", "eoq-ordering", plots.GREY),
    ("keeping stock", "eoq-keeping", plots.BLUE),
    ("running out", "eoq-short", plots.RED),
]
_STOCK = "The stock jumps at each delivery, and then falls until customers have to wait."
_COSTS = "More orders cost more to place, but less in keeping stock and in running out."
_START = {"orders": 5, "share": 0.75, "inflation": 0.05}  # a plan that the reader can improve


def _stills(shop: dict[str, Any]) -> str:
    """The best plan at the starting inflation, and the costs of other numbers of orders."""
    rate = INFLATION.index(_START["inflation"])
    best = shop["best"][rate]
    n, k = ORDERS[best["orders"]], SHARES[best["share"]]
    parts = np.array(shop["costs"][rate])[:, best["share"]].T

    def stock(ax: Axes) -> None:
        path = eoqlib.simulate(SHOP, n, k).path
        plots.axes("month", "units in stock", ax).plot(12 * path.time, path.stock)
        ax.axhline(0, color="black", lw=0.8)

    def costs(ax: Axes) -> None:
        plots.axes("number of orders", "cost", ax).grid(visible=False, axis="x")
        bottoms = parts.cumsum(axis=0) - parts
        for (name, _, colour), part, bottom in zip(_PARTS, parts, bottoms, strict=True):
            ax.bar(ORDERS, part, bottom=bottom, color=colour, label=name)
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.legend(reverse=True, loc="upper center", borderaxespad=0, labelspacing=0.2)
        ax.margins(y=0.35)

    return f"""<div class="eoq-pair">
{widgets.still(stock, _STOCK)}{widgets.still(costs, _COSTS)}</div>
<p>{_STOCK} {_COSTS} With inflation at {_START["inflation"]:.0%} a year, the best plan has {n}
orders, and is in stock for {k:.0%} of the time between deliveries.</p>"""


def _slider(name: str, label: str, stops: list[Any]) -> str:
    return widgets.slider("front", name, label, 0, len(stops) - 1, stops.index(_START[name]))


def files() -> dict[str, str]:
    """The picture's HTML, by its file name. Its numbers are few, so they are inside it."""
    shop = plans()
    shelf = [
        ("area", "eoq-keeping eoq-shaded", "on the shelf"),
        ("area", "eoq-short eoq-shaded", "owed to waiting customers"),
    ]
    stock = widgets.chart("A shop's stock, in units", shelf, "month", _STOCK)
    amounts = [("area", kind, f'{name} <b class="eoq-amount"></b>') for name, kind, _ in _PARTS]
    costs = widgets.chart("Costs, besides the goods sold", amounts, "number of orders", _COSTS)
    page = f"""<div class="eoq-picture eoq-front">
<div class="eoq-live">
{stock}
<div class="eoq-pair">
<div>
{_slider("orders", "Number of orders", ORDERS)}
{_slider("share", "Time in stock between deliveries", SHARES)}
{_slider("inflation", "Inflation", INFLATION)}
<p class="eoq-sentence" aria-live="polite"></p>
<button type="button">Show the best plan</button>
</div>
<div>{costs}</div>
</div>
</div>
<div class="eoq-still">{_stills(shop)}</div>
<p class="eoq-small">The goods sold, at each day's price, cost the same in every plan, so they are
left out. Keeping stock costs storage and spoiled goods, less what is saved by buying before prices
rise. The last delivery must cover all the demand that remains.</p>
<script type="application/json">{widgets.compact(shop)}</script>
</div>"""
    return {"picture.html": page}
