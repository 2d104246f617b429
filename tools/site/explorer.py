"""The chapters' explorers as HTML. The page only picks among cases that are already solved."""

from html import escape

import numpy as np
from matplotlib.axes import Axes

from eoqlib import _html, plots
from eoqlib.models._parameters import declared
from tools.site import widgets
from tools.site.cases import BASE, EXPLORERS, Case, first_policy, solved

_TIME, _CYCLES = "time (years)", "number of cycles, n"
_KEY = [("line", "eoq-base", "base"), ("line", "eoq-changed", "changed")]


def files(key: str) -> dict[str, str]:
    """The explorer's HTML, and a script that holds each slider's cases, by their file names."""
    found = solved(key)
    scripts = {
        f"{key}-{number}.js": f'eoq.cases["{key}-{number}"]={widgets.compact(cases)}'
        for number, cases in enumerate(found.values())
    }
    return {"picture.html": _page(key, found), **scripts}


def _base(cases: list[Case]) -> int:
    return next(i for i, case in enumerate(cases) if BASE in case["label"])


def _options(key: str) -> str:
    explorer = EXPLORERS[key]
    parameters = "".join(
        f'<option value="{name}"{" selected" * (name == "order_cost")}>'
        f"{escape(name.replace('_', ' '))} ({escape(p.symbol.replace('_', ''))})</option>"
        for name, p in declared(type(explorer.model)).items()
    )
    others = "".join(f"<option>{escape(title)}</option>" for title in explorer.others)
    return parameters + (others and f'<optgroup label="From the exercises">{others}</optgroup>')


def _still(cases: list[Case], curve: str, xlabel: str, ylabel: str) -> str:
    """One of the two charts, for three order costs."""
    shown = {"half": "(-50%)", "base": f"({BASE})", "double": "(+100%)"}

    def draw(ax: Axes) -> None:
        plots.axes(xlabel, ylabel, ax)
        for name, ending in shown.items():
            (case,) = (case for case in cases if case["label"].endswith(ending))
            ax.plot(*np.transpose(case[curve]), label=name)
        ax.figure.legend(loc="outside upper right", ncols=3, title="order cost")

    return widgets.still(draw, f"Chart of {ylabel} against {xlabel}, for three order costs.")


def _page(key: str, found: dict[str, list[Case]]) -> str:
    model, first = EXPLORERS[key].model, first_policy(key)
    order_costs = found["order_cost"]
    base = order_costs[_base(order_costs)]
    stops = [
        {"labels": [case["label"] for case in cases], "base": _base(cases)}
        for cases in found.values()
    ]
    header = ["problem", "best n", "best k", "lot size", plots.value_label(model)]
    readout = _html.table(header, [[row, *base["numbers"]] for row in ("base", "changed")])
    lost = "profit lost" if model.maximise else "extra cost"
    stock = widgets.chart(
        "Inventory level under the best policy", _KEY, _TIME, "Chart of inventory against time"
    )
    losses = widgets.chart(
        f"{lost.capitalize()} for each n, at its best k",
        [*_KEY, ("cross", "eoq-yours", "yours")],
        _CYCLES,
        f"Chart of {lost} against the number of cycles",
    )
    start = "best" if first == (base["optimum"]["n"], base["optimum"]["k"]) else "printed"
    return f"""<div class="eoq-picture eoq-explorer">
<div class="eoq-live">
<p>Pick a parameter, then drag its slider or use the arrow keys.</p>
<div class="eoq-pair">
<div class="eoq-control"><label for="{key}-parameter">Parameter</label>
<select id="{key}-parameter" autocomplete="off">{_options(key)}</select></div>
{widgets.slider(key, "value", "Value", 0, 1, 0)}
</div>
<div aria-live="polite">{readout}</div>
<div class="eoq-pair"><div>{stock}</div><div>{losses}</div></div>
<p>Now set a policy of your own for the changed problem. It starts at the {start} policy, and the
cross marks it.</p>
<div class="eoq-pair">
{widgets.slider(key, "n", "Your n", 1, first[0], first[0])}
{widgets.slider(key, "k", "Your k", 0, 1, 0)}
</div>
<p class="eoq-sentence" aria-live="polite">Loading…</p>
<button type="button">Go to the best policy</button>
</div>
<div class="eoq-still">
<div class="eoq-pair">
{_still(order_costs, "stock", _TIME, "inventory level")}
{_still(order_costs, "curve", _CYCLES, lost)}
</div>
<p class="eoq-small">A higher ordering cost calls for longer cycles, and so for a smaller n.</p>
</div>
<script type="application/json">
{widgets.compact({"key": key, "stops": stops, "first": first})}
</script>
</div>"""
