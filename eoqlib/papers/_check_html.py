"""How a checked table is shown: as printed and with marks, and then as computed."""

from collections import Counter
from collections.abc import Callable, Mapping
from html import escape
from itertools import groupby
from typing import TypeAlias

import pandas as pd

from eoqlib import _html
from eoqlib.papers import _marks
from eoqlib.papers._verdicts import Judgement

Judgements: TypeAlias = Mapping[tuple[int, int], Judgement]
_MEANINGS = {
    "close": "within 0.1%, and within a tenth of its column's range",
    "misprint": "one slip, such as a digit, spoils the match",
    "unexplained": "neither close nor a misprint",
}
_LONG = 30  # rows. A longer table of several parameters is shown as a block for each.


def as_text(printed: pd.DataFrame, computed: pd.DataFrame, found: Judgements) -> str:
    """The printed table, with a mark and the computed number wherever the two do not match."""
    cells = [[""] * printed.shape[1] for _ in printed.index]
    for (i, j), (verdict, _) in found.items():
        cells[i][j] = text = str(printed.iat[i, j])
        if verdict != "reproduced":
            number = _marks.beside(text, computed.to_numpy(object)[i, j])
            cells[i][j] = f"{_marks.MARKS[verdict]} {text} ({number})"
    return pd.DataFrame(cells, printed.index, printed.columns).to_string()


def html(printed: pd.DataFrame, computed: pd.DataFrame, found: Judgements) -> str:
    texts, numbers = printed.to_numpy(object), computed.to_numpy(object)

    def as_printed(i: int, j: int) -> str:
        return _marks.mark(found[i, j].verdict) + escape(texts[i, j])

    def as_computed(i: int, j: int) -> str:
        return _marks.beside(texts[i, j], numbers[i, j])

    def with_both(i: int, j: int) -> str:
        if found[i, j].verdict == "reproduced":
            return as_printed(i, j)
        return f"{as_printed(i, j)}<br><small>({as_computed(i, j)})</small>"

    counts = Counter(judgement.verdict for judgement in found.values())
    key = " ".join(
        f"{_marks.swatch(verdict)} ({counts[verdict]}): {meaning}."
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
        + _marks.reading("Printed", key, _tables(printed, found, with_both), is_open=True)
        + _marks.reading(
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
    """The table in the layout that it was given, with ``show`` for the content of each cell."""
    has_levels = isinstance(printed.index, pd.MultiIndex)
    labels = [label if has_levels else (label,) for label in printed.index]
    names = ["" if name is None else name for name in printed.index.names]

    def cell(i: int, j: int) -> str:
        if (i, j) not in found:
            return "<td></td>"
        verdict = found[i, j].verdict
        return f'<td class="eoq-number" title="{verdict}" {_marks.tint(verdict)}>{show(i, j)}</td>'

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
