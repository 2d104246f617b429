"""What eoqlib's figures plot, against numbers found by another route."""

import io
import re
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pytest

import eoqlib
from eoqlib import plots
from eoqlib.papers._marks import COLOURS

shop = eoqlib.example("uthayakumar-geetha-1")
trader = eoqlib.example("stochastic-inflation-4.2.1")
AGAINST_N = "uthayakumar-geetha", ["Table 1", "Table 2"], "TC"


@pytest.fixture(autouse=True)
def _own_figures():
    plt.switch_backend("agg")
    with plt.rc_context():
        plots.use_style()
        yield
    plt.close("all")


def curve(ax, label):
    (line,) = (line for line in ax.lines if line.get_label() == label)
    return line.get_xydata()


def test_stock_is_above_zero_and_the_backlog_below():
    plain = shop.replace(stock_sensitivity=0, deterioration_rate=0, backlog_fraction=1)
    ax = plots.stock(eoqlib.simulate(plain, n=10, k=0.75).path, until=1)
    time, stock = ax.lines[0].get_xydata().T
    inside = (time > 0) & (time < 1)
    assert stock[inside] == pytest.approx(1000 * (0.75 - time[inside]), abs=1e-6)
    assert time.max() == pytest.approx(1) and not ax.yaxis_inverted()
    heights = {area.get_label(): area.get_paths()[0].vertices[:, 1] for area in ax.collections}
    assert [heights["stock"].min(), heights["stock"].max()] == pytest.approx([0, 750])
    assert [heights["backlog"].min(), heights["backlog"].max()] == pytest.approx([-250, 0])


@pytest.mark.parametrize("model", [shop, trader], ids=["cost", "profit"])
def test_landscape(model):
    plots.landscape(model, range(5, 26), printed_k=0.9)
    (upper, lower), best = plt.gcf().axes, eoqlib.solve(model)
    expected = [(n, eoqlib.solve(model, n).value) for n in range(5, 26)]
    name = "profit at the best k" if model.maximise else "cost at the best k"
    assert curve(upper, name) == pytest.approx(np.array(expected))
    assert upper.lines[1].get_xydata()[0] == pytest.approx([best.n, best.value])
    k, values = curve(lower, f"n = {best.n}").T
    assert values == pytest.approx(model.value(best.n, k))
    assert curve(lower, "best k")[0] == pytest.approx([best.k, best.value])
    assert curve(lower, "printed k")[0] == pytest.approx([0.9, model.value(best.n, 0.9)])


def test_each_bar_of_the_tornado_belongs_to_its_label():
    plots.tornado(shop, percent=25)
    left, right = plt.gcf().axes
    names = [label.get_text().replace(" ", "_") for label in left.get_yticklabels()]
    for bars, label, factor in zip(left.containers, ("down", "up"), (0.75, 1.25), strict=True):
        moved = [eoqlib.solve(shop.replace(**{x: getattr(shop, x) * factor})) for x in names]
        changes = [100 * (best.value / eoqlib.solve(shop).value - 1) for best in moved]
        assert bars.get_label() == f"{label} 25%"
        assert [bar.get_width() for bar in bars] == pytest.approx(changes, abs=1e-7)
        assert curve(right, f"{label} 25%")[:, 0].tolist() == [best.n for best in moved]


def test_response():
    models = {cost: shop.replace(order_cost=cost) for cost in (50, 500)}
    plots.response(models, "order cost")
    for ax, column in zip(plt.gcf().axes, ("n", "k", "value"), strict=True):
        expected = [(cost, getattr(eoqlib.solve(m), column)) for cost, m in models.items()]
        assert ax.lines[0].get_xydata() == pytest.approx(np.array(expected))


def arrows(ax, symbol):
    """In a parameter's row, the ticks of the printed and corrected arrows, and their heads."""
    names = [label.get_text() for label in ax.get_yticklabels()]
    (row,) = (i for i, name in enumerate(names) if re.search(rf"\s{symbol}(:|$)", name))
    lines = [line for line in ax.lines[:-1] if round(line.get_ydata()[0]) == row]
    heads = [(line.get_xdata()[0], line.get_marker()) for line in lines[1::2]]
    return {line.get_label(): list(line.get_xdata()) for line in lines[::2]}, heads


def test_each_parameter_has_a_row_and_the_one_that_matters_most_is_at_the_top():
    plots.printed_and_corrected("roy-chaudhuri", "Table II", "% change")
    (ax,), model = plt.gcf().axes, eoqlib.example("roy-chaudhuri")
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert len(names) == 13 and names[0] == "discount rate, r" and ax.yaxis_inverted()
    ticks, heads = arrows(ax, "A")
    assert ticks["printed"] == [-32.0192, -12.1991, 11.33, 28.228]
    assert heads[0] == (28.228, ">")
    ratio = eoqlib.solve(model.replace(order_cost=15)).value / eoqlib.solve(model).value
    assert ticks["corrected"][0] == pytest.approx(100 * (ratio - 1))


def test_arrows_point_apart_where_printed_and_corrected_move_apart():
    plots.printed_and_corrected("mehta-shah", "Section 6 table", "TC", relative=True)
    _, (printed, corrected) = arrows(plt.gcf().axes[0], "p")
    assert printed == (pytest.approx(100 * (1005967.45 / 1034939.15 - 1)), "<")
    assert corrected[0] > 100 and corrected[1] == ">"


def test_long_names_of_rows_do_not_overlap():
    tables = [f"Table 4.3.{number}" for number in range(1, 11)]
    plots.printed_and_corrected("stochastic-inflation", tables, "% change")
    plt.gcf().draw_without_rendering()
    boxes = [name.get_window_extent() for name in plt.gca().get_yticklabels()]
    assert len(boxes) == 10 and all(upper.y0 > lower.y1 for upper, lower in pairwise(boxes))


def test_tables_of_one_parameter_are_curves():
    plots.printed_and_corrected(*AGAINST_N)
    upper, lower = plt.gcf().axes
    assert [upper.get_title("left"), lower.get_title("left")] == ["Table 1", "Table 2"]
    assert curve(lower, "printed")[0].tolist() == [1, 19956]
    assert curve(upper, "corrected")[2] == pytest.approx([3, eoqlib.solve(shop, 3).value])


def test_a_list_of_axes_gets_a_curve_for_each_parameter():
    figure, listed = plt.subplots(13, layout="none")
    plots.printed_and_corrected("roy-chaudhuri", "Table II", "% change", ax=listed)
    assert listed[0].get_xlabel() == "change in A (%)" and len(figure.axes) == 13
    printed = [[-50, -32.0192], [-20, -12.1991], [20, 11.33], [50, 28.228]]
    assert curve(listed[0], "printed").tolist() == printed
    with pytest.raises(ValueError, match="a list of 13"):
        plots.printed_and_corrected("roy-chaudhuri", "Table II", "% change", ax=listed[:2])

    mine = plt.subplots()[1]
    plots.printed_and_corrected("roy-chaudhuri", "Table II", "% change", ax=mine)
    assert mine.has_data() and mine.figure.axes == [mine] and len(plt.get_fignums()) == 2


@pytest.mark.parametrize(
    "draw",
    [
        lambda: plots.stock(eoqlib.simulate(shop, n=10, k=0.6).path),
        lambda: plots.tornado(shop),
        lambda: plots.printed_and_corrected("roy-chaudhuri", "Table II", "% change"),
        lambda: plots.verdicts(eoqlib.audit("rajoria")),
    ],
)
def test_a_figure_fits_a_phone_and_paints_no_white(draw):
    draw()
    figure = plt.gcf()
    figure.set_figwidth(4)
    figure.savefig(drawing := io.StringIO(), format="svg", transparent=True)
    assert "#ffffff" not in drawing.getvalue()
    figure.draw_without_rendering()
    assert figure.get_tightbbox().x0 >= 0 and figure.get_tightbbox().x1 <= 4


def test_verdicts():
    numbers = eoqlib.audit()
    plots.verdicts(numbers)
    (ax,) = plt.gcf().axes
    assert ax.yaxis_inverted() and ax.texts[0].get_text().startswith("Rajoria")
    papers = numbers.groupby("paper", sort=False).verdict
    for bars in ax.containers:
        shares = [100 * (verdicts == bars.get_label()).mean() for _, verdicts in papers]
        assert [bar.get_width() for bar in bars] == pytest.approx(shares)
        assert [255 * x for x in bars[0].get_facecolor()[:3]] == list(COLOURS[bars.get_label()])
    assert [bar.get_x() + bar.get_width() for bar in bars] == pytest.approx([100] * 5)


@pytest.mark.parametrize(
    ("draw", "count"),
    [
        (lambda ax: plots.landscape(shop, range(5, 20), ax=ax), 2),
        (lambda ax: plots.tornado(shop, ax=ax), 2),
        (lambda ax: plots.response({1: shop, 2: shop}, "x", ax=ax), 3),
        (lambda ax: plots.printed_and_corrected(*AGAINST_N, ax=ax), 2),
    ],
)
def test_a_plot_stays_in_the_axes_that_it_is_given(draw, count):
    figure, (mine, other) = plt.subplots(1, 2, layout="none")
    draw(mine)
    drawn = [ax for ax in figure.axes if ax.has_data()]
    assert (
        len(drawn) == count and max(ax.get_position().x1 for ax in drawn) < other.get_position().x0
    )
    listed = plt.subplots(count)[1]
    draw(listed)
    assert all(ax.has_data() for ax in listed) and len(plt.get_fignums()) == 2
    with pytest.raises(ValueError, match=f"a list of {count}"):
        draw([other])


@pytest.mark.parametrize("shortage_cost", [None, 4])
def test_the_plots_take_a_custom_model(shortage_cost):
    own = eoqlib.Custom(
        horizon=1, order_cost=9, holding_cost=2, shortage_cost=shortage_cost,
        demand=lambda t, slope: slope * t, parameters={"slope": 900},
    )  # fmt: skip
    plots.landscape(own, range(1, 12))
    assert len(plt.gcf().axes) == (2 if shortage_cost else 1)
    assert curve(plt.gcf().axes[0], "cost at the best k")[:, 1].min() == eoqlib.solve(own).value
    plots.tornado(own)
    left = plt.gcf().axes[0]
    names = [label.get_text() for label in left.get_yticklabels()]
    widths = dict(zip(names, (bar.get_width() for bar in left.containers[1]), strict=True))
    assert widths["slope"] == pytest.approx(widths["demand"]) and widths["slope"] > 10


DAIRY = eoqlib.Custom(
    horizon=12, demand=100, order_cost=90, unit_cost=2, holding_cost=0.2, shortage_cost=1, price=3
)


def test_the_rented_part_of_the_stock_is_marked():
    ax = plots.stock(eoqlib.simulate(DAIRY.replace(own_capacity=120), n=4, k=1).path)
    heights = {area.get_label(): area.get_paths()[0].vertices[:, 1] for area in ax.collections}
    assert heights["of which rented"].max() == pytest.approx(300)
    start = ax.collections[1].get_paths()[0].vertices
    assert set(start[start[:, 0] == 0, 1].round(6)) == {0, 120, 300}


def test_a_landscape_has_gaps_where_a_limit_is_broken():
    model = DAIRY.replace(shelf_life=2, closing_order=True, max_order=310)
    with pytest.warns(UserWarning, match="leaves out n = 1, 2, 3"):
        plots.landscape(model, range(1, 10))
    (upper, lower), best = plt.gcf().axes, eoqlib.solve(model)
    n, profit = upper.lines[0].get_xydata().T
    assert n[np.isnan(profit)].tolist() == [1, 2, 3] and upper.get_ylabel() == "total profit"
    assert upper.lines[1].get_xydata()[0] == pytest.approx([best.n, best.value])
    k, profit = curve(lower, f"n = {best.n}").T
    assert np.isnan(profit).tolist() == (k * best.cycle_length > 2 + 1e-9).tolist()
    assert np.nanmax(profit) == pytest.approx(best.value, rel=1e-12)


def test_a_tornado_has_no_mark_for_a_move_that_leaves_no_policy():
    plots.tornado(DAIRY.replace(shortage_cost=None, min_order=290, max_order=310))
    left, right = plt.gcf().axes
    names = [label.get_text() for label in left.get_yticklabels()]
    n = dict(zip(names, curve(right, "up 25%")[:, 0], strict=True))
    assert np.isnan(n["min order"]) and n["price"] == 4


def test_a_response_shows_a_policy_that_does_not_move_as_level():
    plots.response({price: DAIRY.replace(price=price) for price in (2.5, 3, 4)}, "price")
    orders, shares, _ = plt.gcf().axes
    assert np.ptp(shares.get_ylim()) == pytest.approx(0.1)
    assert all(tick == round(tick) for tick in orders.get_yticks())
