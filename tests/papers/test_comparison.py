"""A paper's tables in its own layout, under each reading, read back from their HTML."""

import pytest
from bs4 import BeautifulSoup

import eoqlib
from eoqlib import report
from eoqlib.papers import PAPERS

TABLES = [
    (name, table) for name, paper in PAPERS.items() for table in paper.numbers().table.unique()
]


def views(paper, table):
    page = BeautifulSoup(report.compare(paper, table)._repr_html_(), "html.parser")
    return {box.summary.text: box for box in page.select("details")}


def lines(view):
    return [[cell.text.replace("\xa0", " ") for cell in line] for line in view.select("tr")]


@pytest.mark.parametrize(("paper", "table"), TABLES)
def test_every_printed_number_is_open_and_every_reading_has_the_same_grid(paper, table):
    found, numbers = views(paper, table), eoqlib.audit(paper).query("table == @table")
    shown = [td.find(string=True, recursive=False) for td in found["Printed"].select("td[title]")]
    assert sorted(shown) == sorted(numbers.printed)
    assert [view.has_attr("open") for view in found.values()] == [True] + [False] * (len(found) - 1)
    assert len({tuple(map(len, lines(view))) for view in found.values()}) == 1


@pytest.mark.parametrize(("paper", "table"), TABLES)
def test_a_computed_line_is_one_policy_and_a_column_has_one_format(paper, table):
    numbers = PAPERS[paper].numbers().query("table == @table")
    columns = numbers.column.unique()
    horizons = [PAPERS[paper].stated(table, row).horizon for row in numbers.row.unique()]
    for view in [*views(paper, table).values()][1:]:
        cells = [[td.text.strip("()*") for td in line("td")] for line in view.select("tbody tr")]
        for column in zip(*cells, strict=True):
            assert len({len(x.partition(".")[2]) for x in column if x not in ("", "–")}) <= 1
        for line, horizon in zip(cells, horizons, strict=True) if {"n", "T"} <= {*columns} else ():
            row = dict(zip(columns, line, strict=True))
            if row["n"].isdigit() and row["T"]:
                assert int(row["n"]) * float(row["T"]) == pytest.approx(horizon, rel=2e-3)


def test_the_paper_s_headings_and_stars_and_a_mark_that_needs_no_colour():
    found = views("rajoria", "Table 1")
    printed, equations, corrected = map(lines, found.values())
    assert printed[0] == ["m", "k(m)", "T", "t₁", "Q", "TC(m, k)"]
    assert (printed[18][0], printed[18][4], equations[18][4]) == ("19", "‡ 244.56", "244.86")
    stars = [[x[0] for x in grid if "*" in x[0]] for grid in (printed, equations, corrected)]
    assert stars == [["18*"], ["18*"], ["17*"]]
    assert len(found["Equations"].select("tr")[18].select("b")) == 4  # all agree but Q


def test_ratios_run_across_as_they_are_printed():
    shop = eoqlib.example("uthayakumar-geetha-2")
    base, halved = eoqlib.solve(shop), eoqlib.solve(shop.replace(order_cost=175))
    header, *grid = lines(views("uthayakumar-geetha", "Table 5")["Corrected"])
    assert header[2:] == ["−50%", "−25%", "0%", "+25%", "+50%"] and len(grid) == 22
    at = [line[0] for line in grid].index("A")
    assert grid[at][1:3] == ["Q′/Q", f"{halved.order_quantity / base.order_quantity:.4f}"]
    assert grid[at + 1][:2] == ["TC′/TC", f"{halved.value / base.value:.4f}"]


def test_several_tables_share_a_switch_and_a_given_number_is_in_brackets():
    found = views("stochastic-inflation", ["Table 4.2.1", "Table 4.2.7"])
    assert list(found) == ["Printed", "Equations", "Recovered", "Corrected"]
    assert found["Printed"]("caption")[1].text == "Table 4.2.7: credit period"
    assert lines(found["Printed"])[1][:2] == ["0.005", "? 14"]
    assert lines(found["Recovered"])[1][1] == "(14)"
    best = eoqlib.solve(eoqlib.example("stochastic-inflation-4.2.7").replace(carrying_rate=0.005))
    assert lines(found["Corrected"])[1][4] == f"{best.value:.0f}"


def test_each_parameter_has_its_block():
    blocks = views("mehta-shah", "Section 6 table")["Printed"]("table")
    assert [len(block.select("tbody tr")) for block in blocks] == [6] * 9
    assert blocks[1].caption.text == "horizon"


def test_stars_are_explained_wherever_they_appear():
    for paper, table in TABLES:
        for view in views(paper, table).values():
            has_stars = any("*" in grid.text for grid in view("table"))
            assert has_stars == ("star" in view.p.text.lower())


def test_the_list_of_numbers_that_do_not_match():
    page = BeautifulSoup(report.unmatched("roy-chaudhuri", "Table I")._repr_html_(), "html.parser")
    found = {tuple(line[:2]): line[2:] for line in lines(page)}
    assert found["c₁₁ −20%", "% change in C*(n*, k*)"] == [
        "‡ 0.08912",
        "-0.089116",
        "misprint: differs by its sign from the recovered calculation (fitted)",
    ]
    assert "no misprint: the row's Q follows" in found["n = 2", "k"][2]
    assert found["A +50%", "n*"][:2] == ["? 11", "5"] and "n = 10 costs" in found["A +50%", "n*"][2]


def test_the_parameters_of_several_examples():
    models = {str(i): eoqlib.example(f"uthayakumar-geetha-{i}") for i in (1, 2)}
    grid = lines(BeautifulSoup(report.parameters(models)._repr_html_(), "html.parser"))
    assert ["π", "1.8", "1.2", "cost of a lost sale", "lost_sale_cost"] in grid and len(grid) == 13
