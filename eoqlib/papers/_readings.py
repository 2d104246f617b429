"""A paper's table as numbers: as printed, and as each calculation gives it."""

from functools import cache

import pandas as pd

from eoqlib._solver.solve import solve
from eoqlib.models._parameters import declared
from eoqlib.papers import PAPERS
from eoqlib.papers._audit import audit, recomputed
from eoqlib.papers._paper import Numbers, Paper, Row, fixed_n, percent_change
from eoqlib.papers._verdicts import parse

_OTHER_SYMBOLS = {
    "n": "number of cycles",
    "μ": "mean inflation",
    "w₁": "first period's internal weight",
    "w₂": "second period's internal weight",
}


def cells(paper: str, table: str) -> pd.DataFrame:
    """The audit of one table. ``symbol`` is the first word of each row's label."""
    numbers = audit(paper)
    found = numbers[numbers.table == table]
    if found.empty:
        raise ValueError(f"{paper} has no {table!r}; it has {', '.join(numbers.table.unique())}")
    return found.assign(symbol=found.row.str.split().str[0])


def parameter_names(paper: str, table: str) -> dict[str, str]:
    """The words for each symbol that a table's rows can change."""
    model = PAPERS[paper].stated(table, "base")
    names = {p.symbol: name.replace("_", " ") for name, p in declared(type(model)).items()}
    return names | _OTHER_SYMBOLS


@cache
def readings(paper: str, table: str) -> dict[str, dict[str, Numbers]]:
    """For each row, its numbers as "printed", "recovered", by the "equations" and "corrected".

    Each reading is one calculation, so its n, T and value belong together.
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
    """The corrected optimum, under every name that a paper gives to a column."""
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
