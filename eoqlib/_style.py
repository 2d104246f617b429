"""What the book's figures share: colours, axes, panels and legends."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

# All but the grey are from the Okabe-Ito palette.
BLUE, RED, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PINK, SKY, GREY = "#CC79A7", "#56B4E9", "#666666"
HATCHED: dict[str, Any] = {"edgecolor": "#00000059", "lw": 0}  # faint dark hatching for bars

HEIGHT = 3.2  # inches, for one panel
THOUSANDS = FuncFormatter(lambda x, _: f"{round(x, 10):,.10g}".replace("-", "−"))
Where: TypeAlias = Axes | Sequence[Axes] | None


def use_style() -> None:
    """Make the book's style matplotlib's default.

    Examples
    --------
    >>> with plt.rc_context():
    ...     use_style()
    ...     print(plt.rcParams["axes.grid"])
    True
    """
    plt.rc("figure", figsize=(6.5, HEIGHT), dpi=100)
    plt.rc("figure.constrained_layout", use=True)
    plt.rc("axes.spines", top=False, right=False)
    plt.rc("axes", grid=True, axisbelow=True, titlesize=10.5, titlelocation="left")
    plt.rc("axes", facecolor="none", edgecolor=GREY)
    plt.rc("xtick", color=GREY, labelcolor="black", labelsize=10)
    plt.rc("ytick", color=GREY, labelcolor="black", labelsize=10)
    plt.rc("grid", color="#808080", alpha=0.2)
    plt.rc("hatch", linewidth=0.6)
    plt.rc("lines", linewidth=1.8)
    plt.rc("font", size=10.5)
    plt.rc("legend", frameon=False, fontsize=10, columnspacing=1)
    dashes = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1))]
    plt.rc("axes", prop_cycle=cycler(color=[BLUE, RED, GREEN, ORANGE, PINK], linestyle=dashes))
    if "inline" in plt.get_backend():  # a notebook can show figures at double resolution
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        set_matplotlib_formats("retina")  # type: ignore[no-untyped-call]


def axes(xlabel: str, ylabel: str, ax: Axes | None = None) -> Axes:
    """Label a pair of axes, and write the vertical one's numbers with thousands separators.

    Parameters
    ----------
    xlabel, ylabel : str
        The labels of the horizontal and vertical axes.
    ax : Axes, optional
        The axes to label. By default, a new figure is made.

    Returns
    -------
    Axes
        The labelled axes.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot()
    >>> axes("time", "cost", ax).yaxis.get_major_formatter()(12500)
    '12,500'
    """
    ax = ax or plt.subplots()[1]
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.yaxis.set_major_formatter(THOUSANDS)
    return ax


def panels(
    ax: Where, count: int, height: float, across: int = 1, **grid: Any
) -> tuple[Any, list[Axes]]:
    """Return a figure and ``count`` axes in it: those given, or parts of one, or new ones."""
    if ax is not None and not isinstance(ax, Axes):
        given = list(np.ravel(np.array(ax, dtype=object)))
        if len(given) != count or not all(isinstance(one, Axes) for one in given):
            raise ValueError(f"ax must be one Axes or a list of {count}, not {ax!r}")
        return given[0].figure, given
    first = ax or plt.figure(figsize=(plt.rcParams["figure.figsize"][0], height)).add_subplot()
    if count == 1:
        return first.figure, [first]
    if (space := first.get_subplotspec()) is None:
        raise ValueError(f"ax must be a subplot, which can be divided, or a list of {count} Axes")
    shape = -(-count // across), across
    places = space.subgridspec(*shape, **grid) if ax else first.figure.add_gridspec(*shape, **grid)
    first.set_subplotspec(places[0])
    return first.figure, [first, *(first.figure.add_subplot(places[i]) for i in range(1, count))]


def legend(ax: Where, first: Axes, *entries: Any, loc: str, **style: Any) -> None:
    """Add a legend above the figure if ``ax`` is None, and otherwise inside its first panel."""
    if ax is None:
        first.figure.legend(*entries, **style | {"loc": f"outside upper {loc}"})
    else:
        first.legend(*entries, **style)
