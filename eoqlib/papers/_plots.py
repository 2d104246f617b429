"""Figures of the papers' printed numbers. They are public as part of :mod:`eoqlib.plots`."""

import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from eoqlib import _style
from eoqlib._style import BLUE, RED, Where
from eoqlib.papers import PAPERS
from eoqlib.papers._comparison import cells, parameter_names, readings
from eoqlib.papers._marks import COLOURS
from eoqlib.papers._verdicts import VERDICTS

_CURVES: dict[str, dict[str, Any]] = {
    "corrected": {"color": BLUE, "ls": "-", "marker": "."},
    "printed": {"color": RED, "ls": "none", "marker": "x"},
}
_ARROWS: dict[str, dict[str, Any]] = {
    "printed": {"color": RED, "ls": (0, (2, 1)), "lw": 1.3, "markerfacecolor": "none"},
    "corrected": {"color": BLUE, "ls": "-", "lw": 2},
}
_LANES = {"printed": -0.19, "corrected": 0.19}  # offsets from the middle of a row
_HATCHES = {"recovered": "///", "close": "....", "misprint": "xxx", "unexplained": "\\\\\\"}


@dataclass(frozen=True)
class _Varied:
    """The values of one column of a table as one parameter is varied."""

    table: str
    symbol: str
    name: str
    in_percent: bool  # whether the settings are percentage changes, or the parameter's values
    numbers: pd.DataFrame  # "printed" and "corrected", for each setting from the lowest up

    @property
    def settings(self) -> str:
        form = "{:+g}%" if self.in_percent else "{:g}"
        return " to ".join(map(form.format, self.numbers.index[[0, -1]])).replace("-", "−")


def _varied(paper: str, table: str, column: str, relative: bool) -> list[_Varied]:
    found = []
    for symbol, part in cells(paper, table).groupby("symbol", sort=False):
        rows, lines = part.row.unique(), readings(paper, table)
        numbers = pd.DataFrame(
            {reading: [lines[row][reading][column] for row in rows] for reading in _CURVES},
            index=[float(row.split()[-1].removesuffix("%")) for row in rows],
        ).sort_index()
        if relative:
            numbers = 100 * (numbers / numbers.iloc[0] - 1)
        name = parameter_names(paper, table).get(str(symbol), "")
        found.append(_Varied(table, str(symbol), name, rows[0].endswith("%"), numbers))
    return found


def _subscripted(text: str) -> str:
    return re.sub(r"_(.)", r"$_\1$", text)


def printed_and_corrected(
    paper: str,
    tables: str | Iterable[str],
    column: str,
    *,
    relative: bool = False,
    ax: Where = None,
) -> None:
    """Plot one column of a paper's sensitivity tables, as printed and as corrected.

    Several parameters get a row each, on one scale, with the one that matters most at the top. An
    arrow follows the column from the parameter's lowest setting to its highest. A single parameter
    gets a curve for each table, and so does every parameter if ``ax`` is a list.

    Parameters
    ----------
    paper : str
        The paper's name, as :func:`eoqlib.audit` takes it.
    tables : str or iterable of str
        The names of the tables.
    column : str
        The column to plot.
    relative : bool, default False
        If True, plot each number's percentage change from the lowest setting. That compares printed
        and corrected numbers whose sizes are far apart.
    ax : Axes or list of Axes, optional
        One Axes for each panel, or a single one to divide. By default, a new figure is made.

    Raises
    ------
    ValueError
        If there is no such paper or table.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot()
    >>> printed_and_corrected("rajoria", "Table 1", "TC", ax=ax)
    >>> [line.get_label() for line in ax.lines]
    ['corrected', 'printed']
    """
    names = [tables] if isinstance(tables, str) else tables
    parts = [part for table in names for part in _varied(paper, table, column, relative)]
    label = f"change in {column} (%)" if relative else column
    if len({part.symbol for part in parts}) > 1 and (ax is None or isinstance(ax, Axes)):
        unchanged = 0 if relative or "%" in column else 1 if "ratio" in column else None
        _rows_of_arrows(parts, label, unchanged, ax)
    else:
        _curves(parts, label, ax)


def _curves(parts: list[_Varied], label: str, ax: Where) -> None:
    _, panels = _style.panels(ax, len(parts), max(2.3 * len(parts), _style.HEIGHT))
    for panel, part in zip(panels, parts, strict=True):
        symbol = _subscripted(part.symbol)
        _style.axes(f"change in {symbol} (%)" if part.in_percent else symbol, label, panel)
        for reading, style in _CURVES.items():
            panel.plot(part.numbers.index, part.numbers[reading], label=reading, **style)
        if part.symbol == "n":
            panel.set_xlabel("number of cycles, n")
            panel.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        if parts[0].table != parts[-1].table:
            panel.set_title(part.table)
    panels[0].legend()


def _rows_of_arrows(
    parts: list[_Varied], label: str, unchanged: float | None, given: Axes | None
) -> None:
    parts = sorted(parts, key=lambda part: -np.ptp(part.numbers.corrected.to_numpy()))
    same_settings = len({part.settings for part in parts}) == 1
    names = [_row_name(part, with_settings=not same_settings) for part in parts]
    row_height = 0.185 * max(2, *(len(name.splitlines()) for name in names))  # inches
    _, (ax,) = _style.panels(given, 1, 1.25 + row_height * len(parts))
    for row, part in enumerate(parts):
        for reading, style in _ARROWS.items():
            _arrow(ax, part.numbers[reading], row + _LANES[reading], style, reading)
    if unchanged is not None:
        ax.axvline(unchanged, color=_style.GREY, lw=0.8, ls="-", zorder=1)

    ax.set_yticks(range(len(parts)), names, fontsize=9.5, linespacing=1)
    ax.set_yticks(np.arange(len(parts)) - 0.5, minor=True)
    ax.set(xlabel=label, ylim=(len(parts) - 0.5, -0.5))
    ax.tick_params(axis="y", which="both", length=0)
    ax.grid(visible=False)
    ax.grid(visible=True, axis="y", which="minor")
    ax.spines["left"].set_visible(False)
    ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(_style.THOUSANDS)

    keys = [
        Line2D([], [], marker=">", label=reading, **style) for reading, style in _ARROWS.items()
    ]
    span = parts[0].settings if same_settings else "low to high"
    title = f"as each parameter goes from {span}"
    _style.legend(given, ax, keys, list(_ARROWS), loc="right", ncols=2, title=title)


def _arrow(
    ax: Axes, numbers: "pd.Series[float]", y: float, style: dict[str, Any], label: str
) -> None:
    """Draw a line with a tick at each number, and an arrowhead at the last."""
    x = numbers.dropna().to_numpy()
    if not x.size:
        return
    ax.plot(np.sort(x), np.full(x.size, y), marker="|", ms=5, label=label, **style)
    if not np.isnan(numbers.iloc[-1]):
        head = ">" if x[-1] > x[0] else "<" if x[-1] < x[0] else "o"
        ax.plot(x[-1], y, marker=head, ms=6.5, **style)


def _row_name(part: _Varied, with_settings: bool) -> str:
    """Label a parameter in words and as a symbol, in lines short enough for a phone."""
    if with_settings:
        lines = [*textwrap.wrap(part.name, 28), f"{part.symbol}: {part.settings}"]
    else:
        lines = textwrap.wrap(f"{part.name}, {part.symbol}" if part.name else part.symbol, 28)
    return _subscripted("\n".join(lines))


def verdicts(audit: pd.DataFrame, ax: Axes | None = None) -> None:
    """Plot the share of each paper's numbers that gets each verdict, as stacked bars.

    Parameters
    ----------
    audit : pandas.DataFrame
        The result of :func:`eoqlib.audit`, or some of its rows.
    ax : Axes, optional
        Where to draw. By default, a new figure is made.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot()
    >>> verdicts(eoqlib.audit("rajoria"), ax)
    >>> ax.get_xlabel()
    "share of the paper's printed results (%)"
    """
    kind = "independent" if np.all(audit.get("independent", False)) else "printed"
    counts = pd.crosstab(audit.paper, audit.verdict)
    counts = counts.reindex(index=audit.paper.unique(), columns=VERDICTS, fill_value=0)
    shares = 100 * counts.div(counts.sum(axis=1), axis=0)
    starts = shares.cumsum(axis=1) - shares
    given, ax = ax, _style.panels(ax, 1, 1.2 + 0.55 * len(counts))[1][0]
    y = np.arange(len(counts))
    for verdict in VERDICTS:
        colour = "#{:02x}{:02x}{:02x}".format(*COLOURS[verdict])
        style = {"color": colour, "hatch": _HATCHES.get(verdict), **_style.HATCHED}
        ax.barh(y, shares[verdict], height=0.45, left=starts[verdict], label=verdict, **style)
    for place, name, total in zip(y, counts.index, counts.sum(axis=1), strict=True):
        words = f"{PAPERS[name].title}: {total:,} numbers"
        ax.text(0, place - 0.27, words, va="bottom", fontsize=10)
    ax.set(xlabel=f"share of the paper's {kind} results (%)", xlim=(0, 100), yticks=[])
    ax.set_ylim(len(counts) - 0.6, -0.65)
    ax.spines["left"].set_visible(False)
    ax.grid(visible=False)
    _style.legend(given, ax, loc="left", ncols=3, handlelength=1.4)
