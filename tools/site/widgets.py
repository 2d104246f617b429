"""The pieces of HTML from which the front picture and the explorers are made."""

import io
import json
import re
from collections.abc import Callable
from html import escape

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eoqlib import plots

_SAMPLES = {
    "line": '<path class="eoq-line {}" d="M0,5 H16"/>',
    "cross": '<path class="eoq-line {}" d="M4,1 l8,8 m0,-8 l-8,8"/>',
    "area": '<path class="eoq-area {}" d="M0,0 H16 V10 H0 Z"/>',
}
_PAGE_COLOURS = {
    "#000000": "currentcolor",
    plots.GREY: "var(--eoq-muted)",
    plots.BLUE: "var(--eoq-accent)",
    plots.RED: "var(--eoq-orange)",
}


def compact(data: object) -> str:
    """JSON that can stand inside a script element."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")


def slider(picture: str, name: str, label: str, low: int, high: int, start: int) -> str:
    """The script fills in the output, and gives a screen reader the same words as the value."""
    return (
        f'<div class="eoq-control"><label for="{picture}-{name}">{label}</label>'
        f'<output name="{name}" aria-hidden="true"></output>'
        f'<input id="{picture}-{name}" name="{name}" type="range" min="{low}" max="{high}"'
        f' value="{start}" autocomplete="off"></div>'
    )


def chart(title: str, key: list[tuple[str, str, str]], x: str, description: str) -> str:
    """A title, a key, and a box to draw in. The key lists a shape, a CSS class and some words."""
    entries = "".join(
        f'<span><svg viewBox="0 0 16 10" aria-hidden="true">{_SAMPLES[shape].format(kind)}</svg>'
        f"{words}</span>"
        for shape, kind, words in key
    )
    return (
        f'<p class="eoq-title">{title}</p><div class="eoq-legend">{entries}</div>'
        f'<div class="eoq-chart" data-x="{x}" role="img" aria-label="{escape(description)}"></div>'
    )


def still(draw: Callable[[Axes], object], description: str) -> str:
    """A chart for print, and for a browser without scripts, as SVG in the page's colours."""
    text = io.StringIO()
    with plt.rc_context({"svg.fonttype": "none", "svg.hashsalt": description}):
        plots.use_style()
        figure = Figure(figsize=(3.8, 2.9))
        draw(figure.add_subplot())
        figure.savefig(text, format="svg", transparent=True)
    svg = text.getvalue()
    svg = svg[svg.index("<svg") :]
    # Its style sheet would apply to the whole page, and its groups' ids would be repeated there.
    svg = re.sub(r'<(metadata|style)\b.*?</\1>|(?<=<g) id="[^"]*"', "", svg, flags=re.DOTALL)
    for colour, variable in _PAGE_COLOURS.items():
        svg = svg.replace(f": {colour.lower()}", f": {variable}")
    svg = re.sub(r"\s+", " ", re.sub(r"(\.\d\d)\d{4}\b", r"\1", svg))
    return svg.replace("<svg", f'<svg role="img" aria-label="{escape(description)}"', 1)
