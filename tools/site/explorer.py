"""The chapters' explorers as HTML. The page only picks among cases that are already solved."""

import base64
import io
import json
import re
import shutil
from html import escape
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, NumeralTickFormatter
from bokeh.models.annotations.legends import Legend
from bokeh.plotting import figure
from bokeh.util.paths import static_path
from docutils import nodes
from matplotlib.figure import Figure
from sphinx.application import Sphinx

import eoqlib
from eoqlib import _html, plots
from eoqlib.models._parameters import declared
from tools.site.cases import EXPLORERS, Case, case, first_policy, sliders

_PLACEHOLDER = re.compile(r'<p data-explorer="([^"]+)">')


def _labels(model: eoqlib.Model) -> dict[str, tuple[str, str]]:
    lost = "profit lost" if model.maximise else "extra cost"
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
    if kind == "curve":
        source = ColumnDataSource({"x": [], "y": []}, name="yours")
        mark = chart.scatter(
            "x", "y", source=source, marker="x", color=plots.RED, size=12, line_width=3
        )
        items.append(("yours", [mark]))
    chart.add_layout(Legend(items=items, orientation="horizontal", border_line_alpha=0), "above")
    return json_item(chart)


def _still(labels: dict[str, tuple[str, str]], steps: list[Case]) -> str:
    """The same two charts for three order costs, as a PNG for print."""
    image = io.BytesIO()
    with plt.rc_context():
        plots.use_style()
        still = Figure(figsize=(7, 3.3))
        for ax, kind in zip(still.subplots(1, 2), labels, strict=True):
            plots.axes(*labels[kind], ax)
            for shown in steps:
                if shown["is_base"] or shown["label"].endswith(("(-50%)", "(+100%)")):
                    ax.plot(shown[kind]["x"], shown[kind]["y"], label=shown["label"])
        still.legend(
            *ax.get_legend_handles_labels(), loc="outside upper center", ncols=3, title="order cost"
        )
        still.savefig(image, format="png")
    return base64.b64encode(image.getvalue()).decode()


def _json(data: object) -> str:
    return json.dumps(data, separators=(",", ":"), allow_nan=False)


def _solve(key: str, first: tuple[int, float], static: Path) -> dict[str, list[Case]]:
    """Every slider's cases. Their tables of losses are large, so each slider's go in a file."""
    explorer, found = EXPLORERS[key], {}
    base = eoqlib.solve(explorer.model)
    static.mkdir(parents=True, exist_ok=True)
    for number, (name, slider) in enumerate(sliders(explorer).items()):
        found[name] = [case(label, model, base, first) for label, model in slider.items()]
        losses = _json([one.pop("losses") for one in found[name]])
        script = f"eoqLosses[{number}]={losses}"  # a script, since a file:// page cannot fetch
        (static / f"{key}-{number}.js").write_text(script, encoding="utf-8")
    return found


def _options(key: str) -> str:
    explorer = EXPLORERS[key]
    parameters = "".join(
        f'<option value="{name}"{" selected" * (name == "order_cost")}>'
        f"{escape(name.replace('_', ' '))} ({escape(p.symbol.replace('_', ''))})</option>"
        for name, p in declared(type(explorer.model)).items()
    )
    others = "".join(f"<option>{escape(title)}</option>" for title in explorer.others)
    return parameters + (others and f'<optgroup label="From the exercises">{others}</optgroup>')


def _slider(key: str, name: str, label: str, low: int) -> str:
    return (
        f'<label for="{key}-{name}">{label} <output name="{name}"></output>'
        f'<input id="{key}-{name}" name="{name}" type="range" min="{low}" step="1"></label>'
    )


def render(key: str, static: Path) -> str:
    model, first = EXPLORERS[key].model, first_policy(key)
    found, labels = _solve(key, first, static), _labels(model)
    (base,) = (one for one in found["order_cost"] if one["is_base"])
    data = {
        "cases": found,
        "charts": [_chart(kind, labels[kind], base) for kind in labels],
        "first": first,
        "folder": f"../_static/explorer/{key}",
    }
    header = ["", "best n", "best k", "lot", plots.value_label(model)]
    readout = _html.table(header, [[row, *base["numbers"]] for row in ("base", "changed")])
    charts = "".join(
        f'<div id="{key}-{kind}" role="img" aria-label="Chart of {y} against {x}"></div>'
        for kind, (x, y) in labels.items()
    )
    start = (
        "best"
        if first[0] == base["optimum"]["n"] and first[1] == base["optimum"]["k"]
        else "printed"
    )
    return f"""<div class="eoq-explorer">
<div class="eoq-live">
<p>Pick a parameter, then drag its slider or use the arrow keys.</p>
<div class="eoq-controls">
<label>Parameter <select>{_options(key)}</select></label>
{_slider(key, "value", "Value:", 0)}
</div>
<div aria-live="polite">{readout}</div>
<div class="eoq-charts">{charts}</div>
<p>The first chart shows the stock under the best policy. The second shows what each number of
cycles loses, at its best k. Now set a policy of your own for the changed problem. It starts at
the {start} policy, and the cross in the second chart marks it.</p>
<div class="eoq-controls">
{_slider(key, "n", "Your n:", 1)}
{_slider(key, "k", "Your k:", 0)}
</div>
<p><strong class="eoq-loss" aria-live="polite"></strong></p>
<p><button type="button" class="btn btn-outline-primary">Go to the best policy</button></p>
</div>
<div class="eoq-still">
<img src="data:image/png;base64,{_still(labels, found["order_cost"])}"
 alt="The stock path, and the value against the number of cycles, for three order costs.">
<p>A dearer order calls for longer cycles (left), and moves the best n down (right).</p>
</div>
<script type="application/json">{_json(data)}</script>
</div>"""


def insert(app: Sphinx, tree: Any) -> None:
    """Replace each placeholder, which reads as a plain sentence in Jupyter, by its explorer."""
    for node in list(tree.findall(nodes.raw)):
        if found := _PLACEHOLDER.match(node.astext()):
            html = render(found[1], Path(app.outdir) / "_static" / "explorer")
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
