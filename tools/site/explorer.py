"""The chapters' explorers. eoqlib solves every case at build time; the page only picks one."""

import base64
import io
import json
import re
import shutil
from html import escape
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, DataRange1d, NumeralTickFormatter
from bokeh.models.annotations.legends import Legend
from bokeh.plotting import figure
from bokeh.util.paths import static_path
from docutils import nodes
from matplotlib.figure import Figure
from sphinx.application import Sphinx

import eoqlib
from eoqlib import _html, plots
from eoqlib._parameters import declared

STEPS = (-75, -50, -25, 0, 25, 50, 75, 100)
_PLACEHOLDER = re.compile(r'<p data-explorer="([^"]+)"(?: data-horizon="([^"]+)")?>')
Case = dict[str, Any]


def cases(model: eoqlib.Model) -> dict[str, list[Case]]:
    """For each parameter, the optimum and the curves at each step that can be solved."""
    base, found = eoqlib.solve(model), {}
    table = eoqlib.sensitivity(model, percentages=STEPS).query("note == ''")
    for name, rows in table.groupby("parameter", sort=False):
        found[str(name)] = [
            _case(model.replace(**{str(name): value}), step, value, base)
            for step, value in zip(rows.change_percent, rows.parameter_value, strict=True)
        ]
    return found


def _case(model: eoqlib.Model, step: float, value: object, base: eoqlib.Solution) -> Case:
    best = eoqlib.solve(model)
    path = eoqlib.simulate(model, best.n, best.k).path.round(6).drop_duplicates()
    path = path[path.time.shift(fill_value=0) <= 3 * base.cycle_length]
    low, high = max(best.n // 2, 1), max(2 * best.n, 6)
    curve = eoqlib.sweep(model, np.union1d(np.geomspace(low, high, 30).round(), best.n))
    change = f"{step:+.0f}%" if step else "the base case"
    return {
        "step": step,
        "label": f"{value:.4g} ({change})" if isinstance(value, float) else f"mean: {change}",
        "stock": {"x": _short(path.time), "y": _short(path.stock)},
        "curve": {"x": curve.n.tolist(), "y": _short(abs(curve.value - best.value))},
        "best": {"x": [best.n], "y": [0]},
        "numbers": [best.n, f"{best.k:.3f}", f"{best.order_quantity:,.1f}", f"{best.value:,.0f}"],
    }


def _short(numbers: Any) -> list[float]:
    return [float(f"{x:.4g}") for x in numbers]


def _labels(model: eoqlib.Model) -> dict[str, tuple[str, str]]:
    lost = "profit below its best" if model.maximise else "cost above its best"
    return {"stock": ("time (years)", "stock"), "curve": ("number of cycles, n", lost)}


def _chart(kind: str, labels: tuple[str, str], base: Case) -> Any:
    chart: Any = figure(height=270, sizing_mode="stretch_width", tools="", toolbar_location=None)
    chart.xaxis.axis_label, chart.yaxis.axis_label = labels
    chart.axis.axis_label_text_font_style = "normal"
    chart.yaxis.formatter = NumeralTickFormatter(format="0,0.[00]")
    items = []
    for name, colour, dash in (("base", plots.GREY, "dashed"), ("changed", plots.BLUE, "solid")):
        source = ColumnDataSource(base[kind], name=f"{name} {kind}")
        line = chart.line("x", "y", source=source, color=colour, line_dash=dash, line_width=2)
        items.append((name, [line]))
        if kind == "curve":
            source = ColumnDataSource(base["best"], name=f"{name} best")
            chart.scatter("x", "y", source=source, color=colour, size=9)
    if kind == "stock":
        chart.x_range = DataRange1d(start=0, end=base[kind]["x"][-1])
    chart.add_layout(Legend(items=items, orientation="horizontal", border_line_alpha=0), "above")
    return json_item(chart)


def _still(labels: dict[str, tuple[str, str]], steps: list[Case]) -> str:
    """The same two charts for three order costs, as a PNG for print."""
    image = io.BytesIO()
    with plt.rc_context():
        plots.use_style()
        still = Figure()
        for ax, kind in zip(still.subplots(1, 2), labels, strict=True):
            plots.axes(*labels[kind], ax)
            for case in (case for case in steps if case["step"] in (-50, 0, 100)):
                ax.plot(case[kind]["x"], case[kind]["y"], label=case["label"])
        still.legend(
            *ax.get_legend_handles_labels(), loc="outside upper center", ncols=3, title="order cost"
        )
        still.savefig(image, format="png")
    return base64.b64encode(image.getvalue()).decode()


def render(model: eoqlib.Model, key: str) -> str:
    found, labels = cases(model), _labels(model)
    (base,) = (case for case in found["order_cost"] if not case["step"])
    data = {"cases": found, "charts": [_chart(kind, labels[kind], base) for kind in labels]}
    options = "".join(
        f'<option value="{name}"{" selected" * (name == "order_cost")}>'
        f"{escape(name.replace('_', ' '))} ({escape(p.symbol.replace('_', ''))})</option>"
        for name, p in declared(type(model)).items()
    )
    header = ["", "best n", "best k", "lot", plots.value_label(model)]
    readout = _html.table(header, [[row, *base["numbers"]] for row in ("base", "changed")])
    charts = "".join(
        f'<div id="{key}-{kind}" role="img" aria-label="Chart of {y} against {x}"></div>'
        for kind, (x, y) in labels.items()
    )
    return f"""<div class="eoq-explorer">
<div class="eoq-live">
<p>Pick a parameter, then drag the slider or use the arrow keys.</p>
<div class="eoq-controls">
<label>Parameter <select>{options}</select></label>
<label for="{key}-slider">Value: <output></output>
<input id="{key}-slider" type="range" min="0" step="1"></label>
</div>
<div class="eoq-charts">{charts}</div>
<div aria-live="polite">{readout}</div>
</div>
<img class="eoq-still" src="data:image/png;base64,{_still(labels, found["order_cost"])}"
 alt="The stock path, and the value against the number of cycles, for three order costs.">
<script type="application/json">{json.dumps(data, separators=(",", ":"), allow_nan=False)}</script>
</div>"""


def insert(app: Sphinx, tree: Any) -> None:
    """Replace each placeholder, which reads as a plain sentence in Jupyter, by its explorer."""
    for node in list(tree.findall(nodes.raw)):
        if found := _PLACEHOLDER.match(node.astext()):
            name, horizon = found.groups()
            model = eoqlib.example(name)
            html = render(model.replace(horizon=float(horizon or model.horizon)), name)
            node.replace_self(nodes.raw("", html, format="html", explorer=True))


def copy_bokeh(app: Sphinx) -> None:
    static = Path(app.outdir) / "_static"
    static.mkdir(parents=True, exist_ok=True)
    shutil.copy(static_path() / "js" / "bokeh.min.js", static)


def add_scripts(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """Load Bokeh only on the pages that need it."""
    if tree and any(node.get("explorer") for node in tree.findall(nodes.raw)):
        app.add_js_file("bokeh.min.js", loading_method="defer")
        app.add_js_file("explorer.mjs", loading_method="defer")
