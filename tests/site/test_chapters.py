"""The chapters as lessons, and the released chapters against today's library."""

import contextlib
import json
import os
import re
import subprocess
import sys

import nbformat
import pandas as pd
import pytest

import eoqlib
from eoqlib.models._examples import EXAMPLES
from tools import ROOT, by_hand
from tools.bench import scenarios
from tools.site.cases import EXPLORERS, sliders
from tools.site.pages import SOLUTION

BOOK = {path.stem: nbformat.read(path, 4).cells for path in sorted((ROOT / "book").glob("*.ipynb"))}
PAPERS = [name for name, cells in BOOK.items() if "data-explorer" in json.dumps(cells)]
LESSONS = [name for name in BOOK if not name.endswith("-evidence")]
RELEASED = {
    f"{path.stem}-{name}": cells
    for path in sorted(ROOT.glob("tests/data/chapters-*.json"))
    for name, cells in json.loads(path.read_bytes()).items()
}


def tags(cell):
    return set(cell.metadata.get("tags", []))


def is_visible_code(cell):
    return cell.cell_type == "code" and not tags(cell) & {"hide-input", "remove-input"}


def prose(name):
    cells = BOOK[name]
    said = [o.get("data", {}).get("text/markdown", "") for c in cells for o in c.get("outputs", [])]
    return "\n".join([*said, *(cell.source for cell in cells if cell.cell_type == "markdown")])


def printed_by(code, folder):
    """In a new process, where no other chapter's imports can stand in for a missing one."""
    script = "\n".join(code)
    environment = os.environ | {"MPLBACKEND": "agg", "PYTHONUTF8": "1"}
    done = subprocess.run(
        [sys.executable, "-"],
        input=script,
        encoding="utf-8",
        capture_output=True,
        cwd=folder,
        env=environment,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("name", BOOK)
def test_the_visible_code_needs_nothing_hidden(name, tmp_path):
    """Run alone, the cells that a reader sees print what the page shows."""
    cells = [cell for cell in BOOK[name] if is_visible_code(cell) or "formula" in tags(cell)]
    stored = "".join(output.get("text", "") for cell in cells for output in cell.outputs)
    assert printed_by((cell.source for cell in cells), tmp_path) == stored


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_chapter_still_runs(name, tmp_path):
    code = ["display = repr  # as Jupyter has", *RELEASED[name], "print('finished')"]
    assert printed_by(code, tmp_path).endswith("finished\n")


@pytest.mark.parametrize("model", EXAMPLES.values(), ids=EXAMPLES)
def test_a_chapter_s_function_is_the_library_s_model(model):
    for shop in scenarios(model, 3):
        value = by_hand.formula(shop)
        for n, k in [(1, 0.5), (7, 0), (12, 0.05), (12, 0.6), (30, 1)]:
            assert value(n, k) == pytest.approx(shop.value(n, k), rel=1e-8)


def test_there_are_six_chapters_on_papers():
    assert len(PAPERS) == len(EXPLORERS) == 6


@pytest.mark.parametrize("name", PAPERS)
def test_the_lesson_comes_before_the_audit(name):
    text = "\n".join(cell.source for cell in BOOK[name] if cell.cell_type == "markdown")
    sections = " / ".join(re.findall(r"(?m)^## (.*)", text))
    assert re.fullmatch(
        "The model / The formula as code / The optimum / The .* sensitivity tables / "
        "Why they differ / Reproducing [^/]* / Exercises / Next",
        sections,
    )


@pytest.mark.parametrize("name", ["primer", *PAPERS])
def test_each_exercise_has_a_folded_solution_and_one_changes_the_function(name):
    cells = BOOK[name]
    exercises = [i for i, cell in enumerate(cells) if cell.source.startswith("### Exercise ")]
    assert len(exercises) >= 4
    for number, i in enumerate(exercises, start=1):
        assert cells[i].source.startswith(f"### Exercise {number}: ")
        assert cells[i + 1].source == SOLUTION
        assert cells[i + 1].metadata["jp-MarkdownHeadingCollapsed"]
    solutions = "\n".join(cell.source for cell in cells[exercises[0] :])
    assert re.search(r"def \w*(cost|profit)\w*\(n, k, shop", solutions)


@pytest.mark.parametrize("name", BOOK)
def test_cells_suit_both_the_site_and_jupyter(name):
    for cell, following in zip(BOOK[name], [*BOOK[name][1:], None], strict=True):
        assert "# fmt:" not in cell.source
        if cell.cell_type == "markdown":
            assert not re.search(r"(?m)```\{|^:|^\(.*\)=$|\{\w+\}`", cell.source)
            continue
        assert "remove-input" in tags(cell) or max(map(len, cell.source.split("\n"))) <= 79
        assert cell.metadata.get("jupyter", {}).get("source_hidden", False) != is_visible_code(cell)
        for data in (output.get("data", {}) for output in cell.outputs):
            if "image/png" in data:
                assert "caption" in tags(following)
                assert " against " in data["text/plain"]  # what nbval compares: not the size


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_shows_few_stubs_and_no_checks_or_reprs(name):
    cells = BOOK[name]
    assert sum("hide-input" in tags(cell) for cell in cells) <= 3
    for cell in (cell for cell in cells if "remove-input" not in tags(cell)):
        is_check = cell.cell_type == "code" and re.search(r"(?m)^ *assert ", cell.source)
        assert not is_check or ("hide-input" in tags(cell) and cell.outputs), cell.source
    assert not re.search(r"(Regime|Normal)\(\w+=", json.dumps([c.get("outputs") for c in cells]))


@pytest.mark.parametrize("name", PAPERS)
def test_a_chapter_is_short_and_links_to_its_evidence(name):
    assert len(re.sub(r"(?s)\$\$.*?\$\$", "", prose(name)).split()) < 1950
    assert f"({name}-evidence.ipynb" in prose(name) and f"{name}-evidence" in BOOK


@pytest.mark.parametrize("name", BOOK)
def test_the_numbered_equations_are_those_that_the_text_refers_to(name):
    numbers = re.findall(r"\\tag\{(.*?)\}", prose(name))
    assert numbers == [f"E{i + 1}" for i in range(len(numbers))]
    assert set(re.findall(r"\((E\d+)\)", prose(name))) == set(numbers)


def reproduced(name, old="", new=""):
    """The check that a chapter's cell ends with, when it is run with only eoqlib imported."""
    (cell,) = (cell for cell in BOOK[name] if "eoqlib.check_table(" in cell.source)
    assert is_visible_code(cell) and len(cell.source.splitlines()) <= 17 and old in cell.source
    *steps, last = cell.source.replace(old, new).splitlines()
    names = {"eoqlib": eoqlib}
    exec("\n".join(steps), names)
    return eval(last, names)


#: For each chapter: its table, the change that its text invites, and a column that then breaks.
REPRODUCED = {
    "rajoria": ("Table 1", "demand_trend=0.5", "demand_trend=2", "TC"),
    "uthayakumar-geetha": ("Table 3", "order_cost=250", "order_cost=251", "TC"),
    "roy-chaudhuri": ("Table II", "order_cost=30", "order_cost=31", "k"),
    "mehta-shah": ("Section 6 table", "constant = 4.852", "constant = 0", "TC"),
    "stochastic-inflation": ("Table 4.2.1", "_rate=0.2", "_rate=0.1", "profit"),
    "changing-inflation": ("Table 4.3.1", "order_cost=5000", "order_cost=5001", "profit"),
}


@pytest.mark.parametrize("name", PAPERS)
def test_a_chapter_reproduces_its_table_as_the_audit_does_until_an_input_changes(name):
    table, old, new, column = REPRODUCED[name]
    audit = eoqlib.audit(name.replace("changing", "stochastic"))
    audit = audit[audit.table == table]
    for heading, verdicts in reproduced(name).verdicts.items():
        expected = audit.verdict[audit.column == heading].replace("recovered", "reproduced")
        assert verdicts.tolist() == expected.tolist()
    assert "reproduced" not in reproduced(name, old, new).verdicts[column].tolist()


@pytest.mark.parametrize("name", PAPERS)
def test_the_explorer_reaches_the_values_that_exercises_loop_over(name):
    text = "\n".join(cell.source for cell in BOOK[name])
    (key,) = re.findall(r'data-explorer="(.*?)"', text)
    offered = [m for slider in sliders(EXPLORERS[key]).values() for m in slider.values()]
    loops = re.findall(
        r"for (\w+) in (\[[\d., ]+\]):\n.*model\.replace\((\w+=.*?\1.*?)\)(?=\)|\n)",
        text[text.index("## Exercises") :],
    )
    assert loops
    for variable, values, change in loops:
        for value in json.loads(values):
            names = {"eoqlib": eoqlib, "model": eoqlib.example(key), variable: value}
            unclosed = change.count("(") - change.count(")")
            wanted = eval(f"model.replace({change}{')' * unclosed})", names)
            assert wanted in offered, (change, value)


def own_sales(folder, text, **settings):
    """Run the last cell of "A real shop" alone, on a reader's file, and read its list of orders."""
    (code,) = (cell.source for cell in BOOK["real-shop"] if "my-sales.csv" in cell.source)
    (folder / "sales.csv").write_text(text, encoding="utf-8-sig")
    shop = {"order_cost": 1, "holding_cost": 9}  # so that each day has its own order
    for name, value in ({"file": "sales.csv", "shop": shop} | settings).items():
        code, count = re.subn(rf"(?m)^{name} = .*", f"{name} = {value!r}", code)
        assert count == 1
    with contextlib.chdir(folder):
        exec(code, {})
    return pd.read_csv(folder / "orders.csv", parse_dates=["delivery_date"])


@pytest.mark.parametrize("days", range(14, 21))
@pytest.mark.parametrize(
    ("row", "settings"),
    [
        ("{:%Y-%m-%d %H:%M},{}.25", {}),
        (
            "{:%d/%m/%Y};{},25",
            {"date_format": "%d/%m/%Y", "separator, decimal, thousands": (";", ",", ".")},
        ),
    ],
)
def test_a_reader_s_sales_give_each_weekday_its_own_lot(tmp_path, days, row, settings):
    """The shop has two sales a day, is shut on Wednesdays, and lists its newest sales first."""
    dates = pd.date_range("2027-01-04 09:30", periods=days)[::-1].repeat(2)
    rows = [row.format(day, day.day_of_week + 1) for day in dates if day.day_of_week != 2]
    heading = "date;litres" if settings else "date,litres"
    orders = own_sales(tmp_path, "\n".join([heading, *rows]), **settings)
    weekdays = orders.delivery_date.dt.day_of_week
    assert len(orders) == 24 and 2 not in set(weekdays)
    assert orders.quantity.tolist() == (2 * weekdays + 2.5).tolist()


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        ("date,litres\n01/02/2027,3", {}, "01/02/2027.*date_format"),
        ("date;litres\n2027-02-01;1.250", {}, "separator"),
        ('date,litres\n2027-02-01,"3,5"', {}, "3,5.*decimal"),
        (
            "date;litres\n2027-02-01;1.250",
            {"separator, decimal, thousands": (";", ",", "")},
            r"1\.250",
        ),
        ("date,litres\n2027-02-01,3\n2027-02-02,", {}, "2027-02-02 is not a number"),
        ("Day,Sold\n2027-02-01,3", {}, "headings.*Sold"),
    ],
)
def test_a_reader_s_sales_are_never_misread(tmp_path, text, settings, words):
    with pytest.raises(ValueError, match=words):
        own_sales(tmp_path, text, **settings)
