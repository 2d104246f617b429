"""How verdicts are displayed: their marks and colours, and the result of ``check_table``.

Each view of a table is a folding box, and colours are inline, since JupyterLab drops styles and
scripts. The site turns the boxes into one switch.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from html import escape
from itertools import groupby
from math import floor, log10
from typing import TypeAlias

import pandas as pd

from eoqlib import _html
from eoqlib.papers._verdicts import Judgement, is_count, last_place, significant_digits

MARKS = {"reproduced": "", "recovered": "†", "close": "≈", "misprint": "‡", "unexplained": "?"}
#: These are colours of the Okabe-Ito palette, as red, green and blue.
COLOURS = {
    "reproduced": (0, 158, 115),
    "recovered": (86, 180, 233),
    "close": (204, 121, 167),
    "misprint": (240, 228, 66),
    "unexplained": (213, 94, 0),
}
Judgements: TypeAlias = Mapping[tuple[int, int], Judgement]
_MEANINGS = {
    "close": "within 0.1%, and within a tenth of its column's range",
    "misprint": "one slip, such as a digit, spoils the match",
    "unexplained": "neither close nor a misprint",
}
# A table of several parameters with more rows than this is shown as a block for each.
_LONG = 30


def tint(verdict: str) -> str:
    """Return a style attribute whose background is faint enough for a light page or a dark one."""
    return 'style="background-color:rgba({},{},{},0.22)"'.format(*COLOURS[verdict])


def mark(verdict: str) -> str:
    """Return the superscript before a printed number, which shows its verdict without colour."""
    return f"<sup>{MARKS[verdict]}\xa0</sup>" if MARKS[verdict] else ""


def swatch(verdict: str) -> str:
    """Return a verdict's mark and name on its colour, for use in a key."""
    return f"<span {tint(verdict)}>{f'{MARKS[verdict]} {verdict}'.strip()}</span>"


def beside(printed: str, computed: float) -> str:
    """Format a computed number with one more digit than the printed one, or as a whole number."""
    places = 0
    if not is_count(printed, computed):
        size = floor(log10(abs(computed))) if abs(computed) > 1e-9 else 0
        places = max(significant_digits(printed) - size, round(-log10(last_place(printed))), 0)
    return f"{computed:z{',' * (',' in printed)}.{places}f}"


def side_by_side(tables: Iterable[str]) -> str:
    style = "display:flex;flex-wrap:wrap;align-items:flex-start"
    return f'<div class="eoq-grids" style="{style}">{"".join(tables)}</div>'


def reading(title: str, key: str, tables: Iterable[str], notes: str = "", *, is_open: bool) -> str:
    """Put one view of some tables in a folding box, with a key above and any notes below."""
    return (
        f'<details class="eoq-reading"{" open" * is_open}><summary>{title}</summary>'
        f'<p class="eoq-key">{key}</p>{side_by_side(tables)}'
        + (f'<p class="eoq-key">{notes}</p>' if notes else "")
        + "</details>"
    )


def check_as_text(printed: pd.DataFrame, computed: pd.DataFrame, found: Judgements) -> str:
    """Format a checked table as text. Each mismatch has a mark and its computed number."""
    cells = [[""] * printed.shape[1] for _ in printed.index]
    for (i, j), (verdict, _) in found.items():
        cells[i][j] = text = str(printed.iat[i, j])
        if verdict != "reproduced":
            number = beside(text, computed.to_numpy(object)[i, j])
            cells[i][j] = f"{MARKS[verdict]} {text} ({number})"
    return pd.DataFrame(cells, printed.index, printed.columns).to_string()


def check_as_html(printed: pd.DataFrame, computed: pd.DataFrame, found: Judgements) -> str:
    """Format a checked table as HTML, first as printed and with marks, and then as computed."""
    texts, numbers = printed.to_numpy(object), computed.to_numpy(object)

    def as_printed(i: int, j: int) -> str:
        return mark(found[i, j].verdict) + escape(texts[i, j])

    def as_computed(i: int, j: int) -> str:
        return beside(texts[i, j], numbers[i, j])

    def with_both(i: int, j: int) -> str:
        if found[i, j].verdict == "reproduced":
            return as_printed(i, j)
        return f"{as_printed(i, j)}<br><small>({as_computed(i, j)})</small>"

    counts = Counter(judgement.verdict for judgement in found.values())
    key = " ".join(
        f"{swatch(verdict)} ({counts[verdict]}): {meaning}."
        for verdict, meaning in _MEANINGS.items()
        if counts[verdict]
    )
    key += (
        " The computed number is in brackets."
        if key
        else "Each agrees to within one unit of its last digit."
    )
    share = f"{counts['reproduced']} of the {len(found)} printed number{'s' * (len(found) > 1)}"
    return (
        f"<p><strong>This calculation matches {share}.</strong></p>"
        '<div class="eoq-compare">'
        + reading("Printed", key, _tables(printed, found, with_both), is_open=True)
        + reading(
            "Computed",
            "What the calculation gives. Each number has the colour of its verdict.",
            _tables(printed, found, as_computed),
            is_open=False,
        )
        + "</div>"
    )


def _label(label: object) -> str:
    parts = label if isinstance(label, tuple) else [label]
    return " ".join(_html.text(f"{x:.12g}" if isinstance(x, float) else x) for x in parts)


def _tables(printed: pd.DataFrame, found: Judgements, show: Callable[[int, int], str]) -> list[str]:
    """Lay out a table as it was given. ``show(i, j)`` returns the content of each cell."""
    has_levels = isinstance(printed.index, pd.MultiIndex)
    labels = [label if has_levels else (label,) for label in printed.index]
    names = ["" if name is None else name for name in printed.index.names]

    def cell(i: int, j: int) -> str:
        if (i, j) not in found:
            return "<td></td>"
        verdict = found[i, j].verdict
        return f'<td class="eoq-number" title="{verdict}" {tint(verdict)}>{show(i, j)}</td>'

    def table(rows: list[int], first_level: int, caption: str = "") -> str:
        header = "".join(
            f'<th scope="col">{_label(name)}</th>' if name != "" else "<td></td>"
            for name in [*names[first_level:], *printed.columns]
        )
        lines = [
            "".join(f'<th scope="row">{_label(part)}</th>' for part in labels[i][first_level:])
            + "".join(cell(i, j) for j in range(printed.shape[1]))
            for i in rows
        ]
        body = "\n".join(f"<tr>{line}</tr>" for line in lines)
        caption = caption and f"<caption>{caption}</caption>"
        return _html.scrolling(f"{caption}<thead><tr>{header}</tr></thead><tbody>{body}</tbody>")

    rows = list(range(len(labels)))
    if len(names) == 1 or len(rows) <= _LONG:
        return [table(rows, 0)]
    groups = groupby(rows, lambda i: _label(labels[i][0]))
    return [table(list(group), 1, parameter) for parameter, group in groups]
