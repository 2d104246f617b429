"""The book's figures, in one colour-blind-safe style. Nothing is told apart by colour alone.

Each figure works at any width from 4 inches to 8, on a light page or a dark one. Each function
draws on ``ax`` if that is given. One with several panels takes a list of axes, or divides the
space of a single one.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.legend_handler import HandlerTuple
from matplotlib.ticker import MaxNLocator

import eoqlib
from eoqlib import _style
from eoqlib._numerics import Array
from eoqlib._style import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, Where, axes, use_style
from eoqlib.papers._plots import printed_and_corrected, verdicts

__all__ = [
    "BLUE", "GREEN", "GREY", "ORANGE", "PINK", "RED", "SKY", "Where",
    "axes", "by_n", "landscape", "mark_times", "printed_and_corrected", "response", "stock",
    "tornado", "use_style", "value_label", "verdicts",
]  # fmt: skip


def value_label(model: eoqlib.Model) -> str:
    """Return the axis label for a model's objective.

    Parameters
    ----------
    model : Model
        The inventory model.

    Returns
    -------
    str
        "total cost", "total profit" or "expected profit".

    Examples
    --------
    >>> value_label(eoqlib.example("rajoria"))
    'total cost'
    """
    if not model.maximise:
        return "total cost"
    return "total profit" if isinstance(model, eoqlib.Custom) else "expected profit"


def stock(path: pd.DataFrame, until: float | None = None, ax: Axes | None = None) -> Axes:
    """Plot the inventory level over time, with stock above zero and the backlog below.

    Parameters
    ----------
    path : pandas.DataFrame
        The ``path`` of a result of :func:`eoqlib.simulate`, with the columns ``time`` and
        ``stock``. A column ``rented`` is shaded separately.
    until : float, optional
        The last time to show. By default, the whole path is shown.
    ax : Axes, optional
        Where to draw. By default, a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot()
    >>> path = pd.DataFrame({"time": [0, 1, 1, 2], "stock": [80, -20, 80, -20]})
    >>> stock(path, ax=ax).get_legend_handles_labels()[1]
    ['stock', 'backlog']
    """
    ax = axes("time (years)", "inventory level", ax)
    shown = path if until is None else path[path.time <= until * (1 + 1e-9)]
    t, q = shown.time, shown.stock
    ax.fill_between(t, q.clip(lower=0), color=SKY, alpha=0.4, lw=0, label="stock")
    if "rented" in shown and shown.rented.any():
        crossed: dict[str, Any] = {"facecolor": (ORANGE, 0.5), "edgecolor": GREY, "hatch": "xxx"}
        ax.fill_between(t, q - shown.rented, q, label="of which rented", lw=0, **crossed)
    if q.min() < -1e-9 * q.abs().max():
        style: dict[str, Any] = {"facecolor": (RED, 0.15), "edgecolor": RED, "hatch": "////"}
        ax.fill_between(t, q.clip(upper=0), label="backlog", lw=0, **style)
    ax.plot(t, q, color=BLUE, ls="-")
    ax.axhline(0, color="black", lw=0.8)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)
    ax.grid(visible=False)
    return ax


def mark_times(ax: Axes, times: Mapping[str, float]) -> None:
    """Replace the ticks on an inventory diagram's time axis with named times.

    Parameters
    ----------
    ax : Axes
        The diagram.
    times : mapping of str to float
        The time that each label marks.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot()
    >>> mark_times(ax, {"t₁": 0.8, "T": 1.0})
    >>> ax.get_xticks().tolist()
    [0.8, 1.0]
    """
    ax.set_xticks(list(times.values()), list(times))
    ax.set_xlabel("time")
    for time in times.values():
        ax.axvline(time, color=GREY, lw=0.6, ls=":")


def by_n(
    curves: Mapping[str, "pd.Series[Any]"],
    ylabel: str = "total cost",
    *,
    maximise: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Plot curves against the number of cycles, with a dot at each one's optimum.

    An optimum at the end of a curve has no dot unless it is at n = 1, because a better n may lie
    outside the plot.

    Parameters
    ----------
    curves : mapping of str to pandas.Series
        The values of each curve, indexed by n, under its label in the legend.
    ylabel : str, default "total cost"
        The label of the vertical axis.
    maximise : bool, default False
        If True, the optimum is the greatest value.
    ax : Axes, optional
        Where to draw. By default, a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot()
    >>> cost = pd.Series({1: 90, 2: 70, 3: 80})
    >>> by_n({"cost": cost}, ax=ax).lines[-1].get_xydata().tolist()
    [[2.0, 70.0]]
    """
    ax = axes("number of cycles, n", ylabel, ax)
    for label, curve in curves.items():
        (line,) = ax.plot(curve.index, curve, label=label)
        at = int(curve.argmax() if maximise else curve.argmin())
        if 0 < at < len(curve) - 1 or curve.index[at] == 1:
            ax.plot(curve.index[at], curve.iloc[at], "o", color=line.get_color(), ls="none")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.legend()
    return ax


def landscape(
    model: eoqlib.Model, n: Iterable[int], printed_k: float | None = None, ax: Where = None
) -> None:
    """Plot the objective against n at the best k and, if k is free, against k at the best n.

    A curve has a gap where its policies are infeasible.

    Parameters
    ----------
    model : Model
        The inventory model.
    n : iterable of int
        The numbers of cycles to show.
    printed_k : float, optional
        A paper's k, to mark with a cross.
    ax : Axes or list of Axes, optional
        One Axes for each panel, or a single one to divide. By default, a new figure is made.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot()
    >>> landscape(eoqlib.example("rajoria"), range(10, 30), ax=ax)
    >>> [panel.get_xlabel() for panel in ax.figure.axes]
    ['number of cycles, n', 'in-stock share, k']
    """
    best, label = eoqlib.solve(model), value_label(model)
    is_free = model._only_k is None
    _, panels = _style.panels(ax, 2, 4.8) if is_free else _style.panels(ax, 1, _style.HEIGHT)
    counts = list(n)
    curve = eoqlib.sweep(model, counts).set_index("n").value
    if len(curve) < len(counts):
        curve = curve.reindex(counts)
    name = f"{'profit' if model.maximise else 'cost'} at the best k"
    by_n({name: curve}, label, maximise=model.maximise, ax=panels[0])
    if not is_free:
        return
    lower = panels[1]
    axes(f"{'shortage' if model._shortage_first else 'in-stock'} share, k", label, lower)
    lower.plot(*_against_k(model, best), label=f"n = {best.n}")
    lower.plot(best.k, best.value, "o", color=BLUE, ls="none", label="best k")
    if printed_k is not None:
        value = model.value(best.n, printed_k)
        lower.plot(printed_k, value, "x", color=RED, ls="none", ms=8, mew=2, label="printed k")
    lower.legend()


def _against_k(model: eoqlib.Model, best: eoqlib.Solution) -> tuple[Array, Array]:
    """Return a grid of k and the objective there at the best n, with NaN where k is infeasible."""
    k = np.linspace(0, 1, 101)
    if not isinstance(model, eoqlib.Custom):
        return k, model.value(best.n, k)
    k = np.union1d(k, best.k)  # the best k may lie on a price break or a constraint
    allowed, values = model._is_feasible(best.n, k), np.full(len(k), np.nan)
    values[allowed] = model.value(best.n, k[allowed])
    return k, values


def tornado(model: eoqlib.Model, percent: float = 25, ax: Where = None) -> None:
    """Draw a tornado diagram of the optimal value and n as each parameter moves down and up.

    A change that cannot be solved, as when it leaves no feasible policy, has no bar or mark.

    Parameters
    ----------
    model : Model
        The inventory model.
    percent : float, default 25
        How far each parameter is moved, in percent.
    ax : Axes or list of Axes, optional
        One Axes for each panel, or a single one to divide. By default, a new figure is made.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot()
    >>> tornado(eoqlib.example("uthayakumar-geetha-1"), ax=ax)
    >>> [panel.get_xlabel() for panel in ax.figure.axes]
    ['change in cost (%)', 'best n']
    """
    table = eoqlib.sensitivity(model, percentages=[-percent, percent])
    table["size"] = table.value_change_percent.abs()
    names = table.groupby("parameter")["size"].max().sort_values().index
    _, (left, right) = _style.panels(ax, 2, 1.2 + 0.27 * len(names), across=2, width_ratios=[3, 2])
    right.sharey(left)
    right.tick_params(labelleft=False, left=False)
    left.tick_params(left=False)
    left.grid(visible=False, axis="y")
    y = np.arange(len(names))
    for sign, colour, hatch, marker in ((-1, BLUE, "", "v"), (1, ORANGE, "////", "^")):
        rows = table[table.change_percent == sign * percent].set_index("parameter").loc[names]
        change, n = rows.value_change_percent.astype(float), rows.n.astype(float)
        label = f"{'down' if sign < 0 else 'up'} {percent:g}%"
        left.barh(y, change, 0.65, color=colour, hatch=hatch, label=label, **_style.HATCHED)
        right.plot(n, y, marker=marker, color=colour, ls="none", label=label)
    left.set_yticks(y, [name.replace("_", " ") for name in names])
    left.set_ylim(-0.7, len(names) - 0.3)
    left.set_xlabel(f"change in {'profit' if model.maximise else 'cost'} (%)")
    left.axvline(0, color="black", lw=0.8)
    right.axvline(eoqlib.solve(model).n, color="black", lw=0.8)
    right.set_xlabel("best n")
    right.margins(x=0.12)
    right.xaxis.set_major_locator(MaxNLocator(3, integer=True))
    (bars, labels), (marks, _) = (side.get_legend_handles_labels() for side in (left, right))
    pairs: list[Any] = list(zip(bars, marks, strict=True))
    joined = {tuple: HandlerTuple(ndivide=None)}
    _style.legend(ax, left, pairs, labels, handler_map=joined, handlelength=3, loc="right", ncols=2)


def response(models: Mapping[float, eoqlib.Model], xlabel: str, ax: Where = None) -> None:
    """Plot the optimal n, k and value of several models against the parameter that varies.

    Parameters
    ----------
    models : mapping of float to Model
        The model for each value of the parameter.
    xlabel : str
        The parameter's name, for the horizontal axis.
    ax : Axes or list of Axes, optional
        One Axes for each panel, or a single one to divide. By default, a new figure is made.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot()
    >>> model = eoqlib.example("uthayakumar-geetha-1")
    >>> response({A: model.replace(order_cost=A) for A in (200, 300)}, "order cost", ax)
    >>> [panel.get_ylabel() for panel in ax.figure.axes]
    ['best n', 'best k', 'total cost']
    """
    table = eoqlib.solve_all(models.values())
    labels = {"n": "best n", "k": "best k", "value": value_label(next(iter(models.values())))}
    _, panels = _style.panels(ax, 3, 4.4)
    for panel, (column, label) in zip(panels, labels.items(), strict=True):
        axes("", label, panel).plot(list(models), table[column], marker=".")
        panel.tick_params(labelbottom=panel is panels[-1])
    panels[0].yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    if np.ptp(table.k) < 1e-6:  # autoscaling would magnify the solver's rounding error
        panels[1].set_ylim(table.k[0] - 0.05, table.k[0] + 0.05)
    panels[-1].set_xlabel(xlabel)
    panels[0].figure.align_ylabels(panels)
