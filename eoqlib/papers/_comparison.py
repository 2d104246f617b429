"""A paper's tables in its own layout, with each reading of them as numbers and as HTML.

The four readings of a table are its printed numbers, and those that come from the paper's
equations, from the recovered calculation and from the corrected model.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from html import escape
from itertools import groupby
from math import floor, log10
from statistics import median
from typing import Any, Literal
from unicodedata import normalize

import pandas as pd

from eoqlib import _html
from eoqlib._solver.solve import solve
from eoqlib.models._parameters import declared
from eoqlib.papers import PAPERS, _marks
from eoqlib.papers._audit import audit, recomputed
from eoqlib.papers._paper import Numbers, Paper, Row, fixed_n, percent_change
from eoqlib.papers._verdicts import MATCHES, VERDICTS, last_place, matches, parse

_MEANINGS = {
    "reproduced": "the paper's equations give it",
    "recovered": "another calculation gives it",
    "close": "a calculation comes within 0.1%",
    "misprint": "one slip, such as a digit, spoils a match",
    "unexplained": "we found nothing that gives it",
}
# The star has no width, so that the digits of its column stay aligned.
_STAR = '<span style="display:inline-block;width:0">*</span>'
_AGREES = "A bold number agrees with the printed one."
#: Each reading has a title and a description.
_READINGS = {
    "printed": ("Printed", ""),
    "equations": ("Equations", f"What the paper's own equations give. {_AGREES}"),
    "recovered": ("Recovered", f"What an altered formula, found by trial, gives. {_AGREES}"),
    "corrected": ("Corrected", f"What our model of the paper's assumptions gives. {_AGREES}"),
}
_OTHER_SYMBOLS = {
    "n": "number of cycles",
    "μ": "mean inflation",
    "w₁": "first period's internal weight",
    "w₂": "second period's internal weight",
}


@dataclass(frozen=True)
class Layout:
    """How a paper lays out one of its tables.

    Attributes
    ----------
    headings : mapping of str to str
        The paper's heading for each column that it does not name as we do.
    starred : str
        The label of the row that the paper marks with stars.
    settings : {"down", "across", "blocks"}
        Whether the parameters' values run down the table, across it, or down a separate block for
        each parameter.
    """

    headings: Mapping[str, str] = field(default_factory=dict)
    starred: str = ""
    settings: Literal["down", "across", "blocks"] = "down"


_CYCLES_AS_M = Layout({"n": "m", "TC": "TC(m, k)"})
_BY_M = {"n": "m", "k": "k(m)", "TC": "TC(m, k)"}
_OPTIMA = Layout({"n": "m*", "k": "k*", "t₁": "t₁*", "T": "T*", "Q": "Q*", "TC": "TC*(m, k)"})
_RATIOS = Layout({"Q ratio": "Q′/Q", "TC ratio": "TC′/TC"}, settings="across")

#: The layouts are listed by paper and table. The entry under "" is for a paper's other tables.
_LAYOUTS = {
    "rajoria": {"": _CYCLES_AS_M, "Table 1": Layout(_BY_M, starred="n = 18"), "Table 3": _OPTIMA},
    "uthayakumar-geetha": {
        "": _CYCLES_AS_M,
        "Table 1": Layout(_BY_M, starred="n = 12"),
        "Table 2": Layout(_BY_M, starred="n = 9"),
        "Table 4": _RATIOS,
        "Table 5": _RATIOS,
    },
    "roy-chaudhuri": {
        "Table I": Layout({"C": "C(n, k)"}, starred="n = 12"),
        "Table II": Layout({"n": "n*", "k": "k*", "T": "T*", "% change": "% change in C*(n*, k*)"}),
    },
    "mehta-shah": {
        "Section 5 table": Layout(starred="n = 56"),
        "Section 6 table": Layout(settings="blocks"),
    },
}


def layout(paper: str, table: str) -> Layout:
    layouts = _LAYOUTS.get(paper, {})
    return layouts.get(table) or layouts.get("") or Layout()


def cells(paper: str, table: str) -> pd.DataFrame:
    """Return the audit of one table, with the first word of each row's label as ``symbol``."""
    found = audit(paper).loc[PAPERS[paper]._cells(table).index]
    return found.assign(symbol=found.row.str.split().str[0])


def parameter_names(paper: str, table: str) -> dict[str, str]:
    """Map each symbol that a table's rows can change to its name in words."""
    model = PAPERS[paper].stated(table, "base")
    names = {p.symbol: name.replace("_", " ") for name, p in declared(type(model)).items()}
    return names | _OTHER_SYMBOLS


@cache
def readings(paper: str, table: str) -> dict[str, dict[str, Numbers]]:
    """Return each row's numbers under "printed", "recovered", "equations" and "corrected".

    Each reading comes from a single calculation, so its n, T and value belong together.
    """
    entry, found = PAPERS[paper], {}
    for label, printed in cells(paper, table).groupby("row", sort=False):
        row = recomputed(paper)[table, str(label)]
        lines: dict[str, Numbers] = {
            "printed": dict(zip(printed.column, printed.printed.map(parse), strict=True)),
            "recovered": _recovered(row, entry.stated(table, str(label)).horizon),
            "equations": row.printed,
            "corrected": _corrected(entry, table, str(label)),
        }
        found[str(label)] = {name: numbers for name, numbers in lines.items() if numbers}
    return found


def _recovered(row: Row, horizon: float) -> Numbers:
    numbers = {**row.recovered, **row.given}
    if "n" in numbers:
        numbers["T"] = horizon / numbers["n"]
    return numbers


def _corrected(paper: Paper, table: str, row: str) -> Numbers:
    """Solve the corrected model, and return its optimum under every column name in the papers."""
    if row.startswith("case"):  # the corrected model has no cases
        return {}
    best, base = solve(paper.stated(table, row), fixed_n(row)), solve(paper.stated(table, "base"))
    in_stock, change = best.k * best.cycle_length, percent_change(best.value, base.value)
    return {
        "n": best.n,
        "k": best.k,
        "T": best.cycle_length,
        "t₁": in_stock,
        "T₁": in_stock,
        "Q": best.order_quantity,
        paper.value_column: best.value,
        "Q ratio": best.order_quantity / base.order_quantity,
        "TC ratio": best.value / base.value,
        "% change": change,
        "% rise": change,
        "% fall": -change,
    }


def html(paper: str, tables: list[str], *, fold: bool) -> str:
    """Format some of a paper's tables as HTML, with a folding box for each reading."""
    parts, boxes = [cells(paper, table) for table in tables], []
    for reading, (title, key) in _READINGS.items():
        if not any(reading in row for t in tables for row in readings(paper, t).values()):
            continue
        grids = [_Grid(part, reading) for part in parts]
        key = _key(pd.concat(parts)) if reading == "printed" else key
        if any(grid.starred for grid in grids):
            whose = "the paper's optimum" if reading == "printed" else "the row of least cost"
            key += f" Stars mark {whose}."
        elif any("*" in heading for grid in grids for heading in grid.layout.headings.values()):
            key += " A star on a heading means the optimal value."
        notes = " ".join(dict.fromkeys(note for grid in grids for note in grid.notes()))
        shown, is_open = [grid.html() for grid in grids], reading == "printed" and not fold
        boxes.append(_marks.reading(title, key, shown, notes, is_open=is_open))
    return f'<div class="eoq-compare">{"".join(boxes)}</div>'


def _key(numbers: pd.DataFrame) -> str:
    found = set(numbers.verdict)
    return " ".join(f"{_marks.swatch(v)}: {_MEANINGS[v]}." for v in VERDICTS if v in found)


def unmatched(paper: str, tables: str) -> str:
    """List each number that is not a match beside the computed one, in HTML, table by table."""
    numbers = audit(paper)
    left = numbers[numbers.table.str.contains(tables, regex=False) & ~numbers.verdict.isin(MATCHES)]
    lists = []
    for table, part in left.groupby("table", sort=False):
        lines = "\n".join(map(_listed, part.to_dict("records")))
        headings = ["row", "column", "printed", "computed", "verdict"]
        lists.append(_table(escape(str(table)), headings, [f"<tbody>{lines}</tbody>"]))
    return f'<div class="eoq-unmatched">{"".join(lists)}</div>'


def _listed(cell: Mapping[Any, Any]) -> str:
    """Format one unmatched number as a table row.

    The audit's reason is shortened to the calculation's name, whether anything was fitted, and why
    the number is no misprint.
    """
    reason, printed = cell["reason"], cell["printed"]
    why = re.split(r" \(|;", reason)[0] + " (fitted)" * ("(fitted" in reason)
    why += "".join(re.findall(", but is no misprint[^;]*", reason))
    why = ". ".join(filter(None, [f"{cell['verdict']}: {why}", cell["refutation"]]))
    computed = _marks.beside(printed, cell["computed"])
    heading = layout(cell["paper"], cell["table"]).headings.get(cell["column"], cell["column"])
    number = f"{_marks.mark(cell['verdict'])}{escape(printed)}"
    return (
        f'<tr><th scope="row">{_html.text(cell["row"].replace(" -", " −"))}</th>'
        f"<td>{_html.text(heading)}</td>"
        f'<td class="eoq-number" data-listed="{_name(cell)}" {_marks.tint(cell["verdict"])}>'
        f'{number}</td><td class="eoq-number">{computed}</td><td>{_html.text(why)}</td></tr>'
    )


def _name(cell: Mapping[Any, Any]) -> str:
    """Return the identifier with which the site links a printed number to its evidence."""
    text = f"{cell['table']} {cell['row'].replace(' +', ' up').replace(' -', ' down')}"
    return re.sub(r"[^\w.]+", "-", normalize("NFKC", f"{text} {cell['column']}"))


class _Grid:
    """The HTML of one reading of one table."""

    def __init__(self, part: pd.DataFrame, reading: str) -> None:
        self.paper, self.table, self.reading = part.paper.iloc[0], part.table.iloc[0], reading
        self.layout = layout(self.paper, self.table)
        self.labels, self.columns = list(part.row.unique()), list(part.column.unique())
        self.printed = {(cell["row"], cell["column"]): cell for cell in part.to_dict("records")}
        self.rows = {x: recomputed(self.paper)[self.table, x] for x in self.labels}
        self.numbers = {
            x: readings(self.paper, self.table)[x].get(reading, {}) for x in self.labels
        }
        self.starred = self._starred()
        self.places = {column: self._places(column) for column in self.columns}

    def html(self) -> str:
        groups = {symbol: list(rows) for symbol, rows in groupby(self.labels, _symbol)}
        caption = f"<strong>{escape(self.table)}</strong>"
        if self.layout.settings == "across":
            return self._across(caption, groups)
        if self.layout.settings == "blocks":
            blocks = [self._down(self._varied(x), {x: rows}) for x, rows in groups.items()]
            return f"<div><p>{caption}</p>{_marks.side_by_side(blocks)}</div>"
        if len(groups) == 1 and (varied := self._varied(*groups)):
            caption += f": {varied}"
        return self._down(caption, groups)

    def notes(self) -> Iterator[str]:
        if self.reading != "recovered":
            return
        if any(row.given for row in self.rows.values()):
            yield "A number in brackets is taken from the paper, and not computed."
        for note in dict.fromkeys(row.note for row in self.rows.values() if row.note):
            first, *rest = (label for label, row in self.rows.items() if row.note == note)
            rows = ", ".join([first, *(label.rpartition(" = ")[2] for label in rest)])
            rows = " and ".join(rows.rsplit(", ", 1))
            yield _html.text(f"For {rows} in {self.table}, {note}.")

    def _varied(self, symbol: str) -> str:
        return parameter_names(self.paper, self.table).get(symbol, "")

    def _down(self, caption: str, groups: Mapping[str, list[str]]) -> str:
        """Lay out a line for each row. Labels take two columns if several parameters vary."""
        is_one_parameter = len(groups) == 1 and all(map(_setting, *groups.values()))
        is_grouped = len(groups) > 1 and all(len(rows) > 2 for rows in groups.values())
        if is_one_parameter:
            corner = [self._heading(*groups)]
        elif is_grouped:
            corner = ["parameter", "change" if self.labels[0].endswith("%") else "value"]
        else:
            corner = ["row"] if len(self.labels) > 1 else []
        bodies = []
        for symbol, labels in groups.items():
            lines = []
            for label in labels:
                text = _setting(label) if is_one_parameter or is_grouped else _html.text(label)
                start = f'<th scope="row">{text}</th>' * bool(corner)
                line = start + "".join(self._cell(label, c) for c in self.columns)
                is_starred = label == self.starred
                lines.append(re.sub("(?=</t[dh]>)", _STAR, line) if is_starred else line)
            bodies.append(_body(lines, symbol if is_grouped else ""))
        return _table(caption, [*corner, *map(self._heading, self.columns)], bodies)

    def _across(self, caption: str, groups: Mapping[str, list[str]]) -> str:
        """Lay out a line for each column of each parameter, with the base case in the middle."""
        bodies = []
        for symbol, labels in groups.items():
            lines = []
            for column in self.columns:
                line = [self._cell(label, column) for label in labels]
                line.insert(len(line) // 2, '<td class="eoq-number">1</td>')
                lines.append(f'<th scope="row">{self._heading(column)}</th>{"".join(line)}')
            bodies.append(_body(lines, symbol))
        settings = [_setting(label) for label in labels]
        settings.insert(len(settings) // 2, "0%")
        return _table(caption, ["parameter", "ratio", *settings], bodies)

    def _heading(self, column: str) -> str:
        return _html.text(self.layout.headings.get(column, column))

    def _starred(self) -> str:
        """Return the row that the paper stars or, in a calculation, an interior minimum of cost."""
        if self.reading == "printed" or not self.layout.starred:
            return self.layout.starred
        column = PAPERS[self.paper].value_column
        least = min(self.labels, key=lambda label: self.numbers[label].get(column, 0))
        return least if least in self.labels[1:-1] else ""

    def _places(self, column: str) -> int:
        """Return a column's decimals: the most that are printed, and enough for four digits."""
        texts = [cell["printed"] for (_, c), cell in self.printed.items() if c == column]
        places = round(max(-log10(last_place(text)) for text in texts))
        size = median([abs(row.get(column, 0)) for row in self.numbers.values()])
        return 0 if column == "n" else max(places, 3 - floor(log10(size)) if size > 1e-4 else 0)

    def _cell(self, label: str, column: str) -> str:
        printed, number = self.printed.get((label, column)), self.numbers[label].get(column)
        if printed and self.reading == "printed":
            return _marked(printed)
        if not printed or number is None:
            text = "–" if printed else ""
        elif self.reading == "recovered" and column in self.rows[label].given:
            text = f"({number:z.{self.places[column]}f})"
        else:
            text = f"{number:z.{self.places[column]}f}"
            place = self.rows[label].last_place.get(column)
            is_same = number == parse(printed["printed"]) or (
                column != "n" and matches(printed["printed"], number, place)
            )
            text = f"<b>{text}</b>" if is_same else text
        return f'<td class="eoq-number">{text}</td>'


def _symbol(label: str) -> str:
    return label.split()[0]


def _setting(label: str) -> str:
    """Return the "0.04" of "θ = 0.04" or the "+50%" of "A +50%", and "" for other labels."""
    rest = label.partition(" ")[2]
    return escape(rest.removeprefix("= ").replace("-", "−")) if rest[:1] in ("=", "+", "-") else ""


def _marked(cell: Mapping[Any, Any]) -> str:
    """Format a printed number as a cell, with the colour and the mark of its verdict."""
    verdict = cell["verdict"]
    why = ". ".join(filter(None, [f"{verdict}: {cell['reason']}", cell["refutation"]]))
    name = "" if verdict in MATCHES else f' data-marked="{_name(cell)}"'
    about = f'class="eoq-number"{name} title="{escape(why)}" {_marks.tint(verdict)}'
    return f"<td {about}>{_marks.mark(verdict)}{escape(cell['printed'])}</td>"


def _body(lines: list[str], symbol: str) -> str:
    """Group lines in a table body, with one heading for their parameter if ``symbol`` is given."""
    shared = f'<th scope="rowgroup" rowspan="{len(lines)}">{_html.symbol(symbol)}</th>'
    return f"<tbody><tr>{shared * bool(symbol)}{'</tr><tr>'.join(lines)}</tr></tbody>"


def _table(caption: str, headings: list[str], bodies: list[str]) -> str:
    header = "".join(f'<th scope="col">{heading}</th>' for heading in headings)
    head = f"<caption>{caption}</caption><thead><tr>{header}</tr></thead>"
    return _html.scrolling(head + "\n".join(bodies))
